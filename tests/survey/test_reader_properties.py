"""Whatever a file holds, reading it ends in a result or in our own error."""

import contextlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drainplan.errors import InputError
from drainplan.project import load_project
from drainplan.survey.read import read_survey
from drainplan.survey.tables import Column, read_table
from tests.fields import WEST_DITCH, gentle_slope, write_ground
from tests.survey.forms import BOUNDARY, HEADER, ROWS, Site

PIECES = [
    b"",
    *(text.encode() for text in ',;"\n\t .-:[]{}=\\#°ñ09'),
    b"\xff",
    b"\x00",
    b"1e308",
    b"NaN",
    b"dry",
    b"null",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=4)
AUGER = [["well", "radius_cm", "hole_depth_cm", "water_depth_cm", "time_s", "reading_cm"]]
FILES = {
    "wells.csv": {},
    "rounds.txt": {"wells": "rounds.txt", "boundary": None, "crs": None},
    "wells.xlsx": {"wells": "wells.xlsx"},
    "auger.csv": {"auger_holes": "auger.csv"},
    "book.csv": {"boundary": "book.csv", "traverse_start": [500_000, 2_800_000]},
    "boundary.geojson": {},
    "outlets.geojson": {"outlets": "outlets.geojson"},
    "b.kml": {"boundary": "b.kml"},
    "b.shp": {"boundary": "b.shp"},
    "g.tif": {"dem": "g.tif"},
    "points.csv": {"dem": "points.csv"},
    "project.toml": {},
}


@pytest.fixture(scope="module")
def full_site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site"))
    lines = [[*HEADER, "date"], *([*row, date] for date in ("15/03/2024", "15/04/2024") for row in ROWS[:6])]
    (site.folder / "rounds.txt").write_text(
        "\n".join("".join(f"{c:<15}" for c in line) for line in lines), encoding="utf-8"
    )
    book = openpyxl.Workbook()
    for row in [HEADER, *ROWS]:
        book.active.append(row)
    book.save(site.folder / "wells.xlsx")
    site.write("auger.csv", AUGER + [["A1", 5, 240, 50, 60 * i, 200 - 3 * i] for i in range(4)])
    site.write("book.csv", [["bearing", "distance_m"], ["N 90°00' E", 200], [0, 150], [270, 200], ["S", 150]])
    site.write("points.csv", [["x", "y", "z"], *(row[1:4] for row in ROWS)])
    site.shapes("outlets.geojson", [WEST_DITCH[0]], [{"water_m": 97.6}])
    site.layer("b.kml", [BOUNDARY], to_crs=4326)
    site.layer("b.shp", [BOUNDARY])
    write_ground(site.folder / "g.tif", gentle_slope, (-30, -30, 230, 180), 20.0)
    return site


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=25)
@given(edits=EDITS)
def test_a_damaged_file_gives_a_sound_survey_or_our_error(full_site, name, edits):
    project, path = full_site.project(**FILES[name]), full_site.folder / name
    clean = damaged = path.read_bytes()
    for where, cut, piece in edits:
        at = int(where * len(damaged))
        damaged = damaged[:at] + piece + damaged[at + cut :]
    path.write_bytes(damaged)
    try:
        with contextlib.suppress(InputError):
            survey = read_survey(load_project(project.path))
            assert np.isfinite([survey.wells.x, survey.wells.y]).all()
            assert survey.field.is_valid
            assert survey.dem is None or np.isfinite(survey.dem.values).all()
    finally:
        path.write_bytes(clean)


@given(content=st.binary(max_size=200) | st.text(max_size=80).map(lambda text: f"name,date,level_m\n{text}".encode()))
def test_any_bytes_give_a_table_or_our_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        found = read_table(path, [Column("name", "text"), Column("date", "date"), Column("level_m")])
        assert len(found["level_m"]) == len(found) > 0


@given(
    values=st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=6),
    decimals=st.integers(0, 4),
    marks=st.sampled_from([",.", ".,", " ,"]),
    grouping=st.sampled_from(["", ","]),
)
def test_a_number_is_read_right_or_refused(tmp_path_factory, values, decimals, marks, grouping):
    numbers = [value / 10**decimals for value in values if value / 10**decimals not in (-9999, -99999)] or [1.0]
    cells = [f"{number:{grouping}.{decimals}f}".translate(str.maketrans(",.", marks)) for number in numbers]
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    path.write_text("name;x\n" + "".join(f"a;{cell}\n" for cell in cells), encoding="utf-8")
    with contextlib.suppress(InputError):
        assert read_table(path, [Column("name", "text"), Column("x")])["x"].tolist() == numbers
