import csv
import re
from collections import defaultdict

import geopandas
import numpy as np
import pytest
import shapely
from pypdf import PdfReader

from drainplan.deliverables.crew.stations import stake_pipes
from drainplan.deliverables.data_files import write_data_files
from drainplan.deliverables.drawings.crew_plans import write_plans
from drainplan.deliverables.drawings.crew_profiles import pipe_profiles, write_profiles
from drainplan.deliverables.drawings.profile_sheets import Profile, add_profiles
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.project import Project
from tests.deliverables.drawings.pdf_marks import read_pages
from tests.fields import SOUTH, WEST, gentle_slope

both = pytest.mark.parametrize("case", ["plain", "awkward"])


def panels(path):
    """By name, the texts of each profile: a title is what stands before a statement of scales."""
    found = defaultdict(list)
    for page in read_pages(path):
        starts = [n - 1 for n, each in enumerate(page.texts) if each.text.startswith("H 1:")]
        for start, end in zip(starts, [*starts[1:], len(page.texts)], strict=True):
            found[page.texts[start].text.split(" (")[0]] += page.texts[start:end]
    return found


def band(texts):
    """Rows of chainage, ground, invert and cut, as a reader finds them: up the column above each chainage."""
    numbers = [each for each in texts if each.angle_deg == 90 and re.fullmatch(r"-?\d+\.\d+", each.text)]
    rows = []
    for foot in (each for each in numbers if re.search(r"\.\d\d$", each.text)):
        column = sorted((t for t in numbers if abs(t.x - foot.x) < 0.01 and 0 <= t.y - foot.y < 32), key=lambda t: t.y)
        rows.append([float(each.text) for each in column[:4]])
    return np.array(rows)


@both
def test_the_band_gives_the_levels_of_the_network(case, request):
    drawn = request.getfixturevalue(case)
    found = panels(drawn.folder / "crew" / "profiles.pdf")
    for pipe in drawn.result.network.pipes:
        chainage, ground, invert, cut = band(found[pipe.id]).T
        upstream = shapely.reverse(pipe.line)
        x, y, z = shapely.get_coordinates(shapely.line_interpolate_point(upstream, chainage), include_z=True).T
        assert (chainage[0], chainage[-1]) == pytest.approx((0, pipe.line.length), abs=0.005)
        assert invert == pytest.approx(z, abs=0.00055)  # printed to the millimetre
        assert ground == pytest.approx(gentle_slope(x - WEST, y - SOUTH), abs=0.00055)
        assert cut == pytest.approx(ground - invert, abs=1e-9)


def test_the_band_and_the_stake_out_agree_row_for_row(plain, tmp_path):
    write_data_files(plain.result, tmp_path)
    with (tmp_path / "crew" / "stakeout.csv").open(encoding="utf-8-sig", newline="") as file:
        stakes = list(csv.DictReader(file))
    for name, texts in panels(plain.folder / "crew" / "profiles.pdf").items():
        rows = [row for row in stakes if row["point"].startswith(f"{name}.")]
        staked = [[float(row[column]) for column in ("chainage_m", "ground_m", "invert_m", "cut_m")] for row in rows]
        assert band(texts) == pytest.approx(np.array(staked), abs=1e-9)


def test_the_sheets_of_a_searched_design_agree_with_its_layers(small_design, tmp_path):
    result, folder = small_design
    staked = stake_pipes(result.network, result.surfaces.terrain, 25)
    write_plans(result, staked, tmp_path / "plans.pdf")
    write_profiles(result, pipe_profiles(result, staked), tmp_path / "profiles.pdf")
    found, plan = panels(tmp_path / "profiles.pdf"), read_pages(tmp_path / "plans.pdf")[1]
    rows = [
        row
        for name in ("laterals", "collectors")
        for row in geopandas.read_file(folder / "design.gpkg", layer=name).itertuples()
    ]
    assert len(rows) == len(found) > 3
    for row in rows:
        chainage, _, invert, _ = band(found[row.id]).T
        laid = shapely.line_interpolate_point(shapely.reverse(row.geometry), chainage)
        # Half a millimetre of rounding, and the fall in half a centimetre of chainage.
        assert invert == pytest.approx(shapely.get_z(laid), abs=0.0007)
        assert f"{row.id}  Ø{row.inner_mm:g}  {row.geometry.length:.1f} m" in plan.words
    assert plan.overlaps() == []


def test_a_drop_shows_its_height_and_not_a_grade(tmp_path):
    at, bed = np.array([0, 40, 40.01, 80]), np.array([100, 99.8, 99.2, 99.0])
    sheets = SheetSet(Project(), None, "Profiles")
    add_profiles(sheets, [Profile("D1", "", "", at, bed, 0, at, bed + 1, at)], "Profiles")
    sheets.save(tmp_path / "drop.pdf")
    assert "0.500 0.60m 0.500" in read_pages(tmp_path / "drop.pdf")[0].words


def test_grades_junctions_and_the_outlets_water_are_shown(plain):
    found = {name: [t.text for t in texts] for name, texts in panels(plain.folder / "crew" / "profiles.pdf").items()}
    # fishbone(): a lateral rises 0.15 % and then 0.45 %; the first enters at 98.1 + 0.002 × 20 + 0.1.
    assert found["A-C3-L01"].index("0.150") + 1 == found["A-C3-L01"].index("0.450")
    assert "A-C3-L01 98.240" in found["A-C3"]
    assert "97.600" in found["A-C1"] and "97.600" not in found["A-C2"]
    assert "enters A-C3 at 6.00" in found["A-C3-L01"][2]


def test_a_profile_is_drawn_at_the_scales_that_it_states(plain):
    path = plain.folder / "crew" / "profiles.pdf"
    horizontal, vertical = map(int, re.findall(r"1:(\d+)", panels(path)["A-C3"][1].text))
    rise_mm = np.array([182 * 1000 / horizontal, 0.364 * 1000 / vertical])  # 182 m at 0.2 %
    assert any(np.allclose(line[-1] - line[0], rise_mm, atol=0.01) for line in read_pages(path)[0].lines)


@both
def test_no_text_overlaps_another(case, request):
    pages = read_pages(request.getfixturevalue(case).folder / "crew" / "profiles.pdf")
    assert [pair for page in pages for pair in page.overlaps()] == []
    assert len(pages) <= 47 / 3  # several to a page, even on A4


def test_bookmarks_list_each_collectors_pipes_and_lead_to_their_pages(plain):
    path = plain.folder / "crew" / "profiles.pdf"
    reader = PdfReader(path)
    assert [mark.title for mark in reader.outline[::2]] == ["A-C1", "A-C2", "A-C3"]
    marks = [mark for group in reader.outline[1::2] for mark in group]
    assert [mark.title for mark in marks] == [pipe.id for pipe in plain.result.network.pipes]
    assert all(read_pages(path)[reader.get_destination_page_number(mark)].find(mark.title) for mark in marks)


@pytest.mark.parametrize("interval_m", [2, 25, 5000])
def test_a_long_steep_run_continues_over_panels_and_loses_no_station(tmp_path, interval_m):
    length_m = 1500.0 if interval_m > 2 else 300.0
    ends, stations = np.array([0, length_m]), np.arange(0, length_m, interval_m)
    profile = Profile("D1", "", "", ends, 2300 - 0.05 * ends, 0, ends, 2301 - 0.05 * ends, stations)
    sheets = SheetSet(Project(drawings={"paper": "Letter"}), None, "Profiles")
    add_profiles(sheets, [profile], "Profiles")
    sheets.save(tmp_path / "long.pdf")
    pages = read_pages(tmp_path / "long.pdf")
    printed = {each.text for page in pages for each in page.texts}
    assert {f"{value:.2f}" for value in [*stations, length_m]} | {"5.000"} <= printed
    assert "D1 (2 of" in " ".join(printed)
    for page in pages:
        assert page.overlaps() == []
        assert max(line[:, 0].max() for line in page.lines[1:]) < page.size_mm[0] - 9.9
