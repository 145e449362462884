import csv
import json
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pypdf import PdfReader
from typer.testing import CliRunner

from drainplan.cli.main import app
from drainplan.errors import InputError
from drainplan.run import run_design, run_runoff
from tests.fields import write_field, write_shapes
from tests.hillsides import STORMS, write_hillside

NAME = "=1+1 <b>Peña</b> $x_1$"
FIELD = shapely.box(0, 0, 90, 50)
LINE = shapely.LineString([(-10, 75), (100, 53)])


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def calc(topic, options):
    return json.loads(run("calc", topic, *options.split(), "--json").stdout)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runoff")
    rain, top = {"record": str(STORMS), "kind": "storms"}, {"language": "es", "note": "Ladera sintética"}
    project = write_hillside(
        folder, boundary=FIELD, lines={NAME: (LINE, {"catchment_ha": 2})}, ditches={}, rain=rain, top=top, cell_m=4
    )
    (folder / "out").mkdir()
    (folder / "out" / "summary.json").write_text("a design's own", encoding="utf-8")
    assert run("runoff", project, "--out", folder / "out").exit_code == 0
    return folder / "out" / "runoff"


def test_what_else_is_in_the_folder_is_left_alone(results):
    assert (results.parent / "summary.json").read_text(encoding="utf-8") == "a design's own"


def test_layers_stakeout_and_summary_give_the_same_levels(results):
    summary = json.loads((results / "summary.json").read_text(encoding="utf-8"))
    (channel,), layer = summary["channels"], gpd.read_file(results / "runoff.gpkg", layer="channels")
    xyz = shapely.get_coordinates(layer.geometry[0], include_z=True)
    pegs = [row for row in table(results / "crew" / "stakeout.csv") if row["id"] == "'" + NAME]
    assert layer["id"][0] == channel["id"] == NAME
    assert (np.diff(xyz[:, 2]) < 0).all()
    assert [float(peg["invert_m"]) for peg in pegs if peg["point"] != "station"] == pytest.approx(xyz[:, 2], abs=0.0006)
    assert xyz[[0, -1], 2] == pytest.approx([channel["inv_up_m"], channel["inv_down_m"]], abs=0.0006)
    assert len(gpd.read_file(results / "shapefiles" / "drops.shp")) == summary["drops"] > 0
    earth_m3 = sum(float(row["earth_m3"]) for row in table(results / "crew" / "earthwork.csv"))
    assert earth_m3 == pytest.approx(summary["earth_m3"], abs=0.4)


@pytest.mark.parametrize("name", ["plans", "profiles", "sections"])
def test_every_sheet_carries_the_note_and_every_work_is_drawn(results, name):
    pages = [page.extract_text() for page in PdfReader(results / "crew" / f"{name}.pdf").pages]
    assert all("Ladera sintética" in page for page in pages)
    assert all(work in "".join(pages) for work in (NAME, "H01", "H04"))


def test_the_report_is_in_the_projects_language_and_keeps_names_as_text(results):
    report = (results / "report.html").read_text(encoding="utf-8")
    assert "Acequias de ladera" in report
    assert "Hillside" not in report
    assert "&lt;b&gt;Peña&lt;/b&gt;" in report


def test_a_broken_rule_is_mapped_and_gives_exit_status_one(tmp_path):
    project = write_hillside(tmp_path, lines={"D1": (LINE, {"outlet_water_m": 110})}, cell_m=5)
    assert run("runoff", project, "--out", tmp_path / "out", "--no-drawings").exit_code == 1
    assert gpd.read_file(tmp_path / "out/runoff/runoff.gpkg", layer="violations")["rule"].tolist() == ["outfall"]


def test_rain_alone_needs_no_ground(tmp_path):
    text = f'[runoff.rain]\nrecord = {json.dumps(str(STORMS))}\nkind = "storms"'
    (tmp_path / "project.toml").write_text(text, encoding="utf-8")
    folder = run_runoff(tmp_path / "project.toml", tmp_path / "out", drawings=False).folder
    design = [row for row in table(folder / "rain" / "idf.csv") if row["method"] == "design"]
    assert float(design[0]["intensity_mm_h"]) == 134.4


def test_the_example_meets_every_rule_and_says_that_it_is_synthetic(example_project, tmp_path):
    summary = run_runoff(example_project.with_name("chinchina-hillside.toml"), tmp_path, drawings=False).summary
    assert summary["violations"] == []
    assert "Synthetic" in summary["note"]
    assert summary["unserved_ha"] < 0.01


def test_calc_gives_the_published_channel_and_says_that_it_is_too_small():
    section = "--flow-m3-s 0.3656 --bottom-width-m 1.5 --side-slope 2 --grade-pct 0.5 --manning-n 0.035"
    found = calc("channel", section)
    assert (round(found["depth_m"], 3), round(found["velocity_m_s"], 2)) == (0.262, 0.69)
    assert "carries 0.335" in calc("channel", section + " --depth-m 0.25")["warnings"][0]


def test_calc_gives_the_published_peak_and_ditch():
    peak = calc("peak-flow", "--area-ha 1 --runoff-coefficient 0.75 --five-minute-mm-h 135 --concentration-min 2")
    assert round(peak["flow_m3_s"], 3) == 0.366
    ditch = calc("hillside-ditch", "--slope-pct 30 --length-m 270 --runoff-coefficient 0.7 --intensity-mm-h 135")
    found = [ditch[key] for key in ("spacing_m", "flow_m3_s", "capacity_m3_s", "dig_depth_m")]
    assert found == pytest.approx([6.0, 0.0425, 0.0496, 0.25], abs=0.00005)


def test_calc_refuses_a_five_minute_intensity_for_a_slower_catchment():
    with pytest.raises(InputError, match=r"12\.0 min"):
        calc("peak-flow", "--area-ha 20 --runoff-coefficient 0.5 --five-minute-mm-h 135")


def test_calc_idf_loads_no_gis_library():
    script = (
        "import sys; from drainplan.cli.main import app;"
        "app(['calc', 'idf', sys.argv[1], '--duration-min', '30', '--json'], standalone_mode=False);"
        "assert not {'shapely', 'rasterio', 'geopandas', 'pyproj'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, STORMS], capture_output=True, check=True)
    assert json.loads(done.stdout)["intensity_mm_h"] == pytest.approx(79.4)


def test_a_design_discharges_into_an_open_collector_and_stays_whole_when_that_is_drawn(tmp_path):
    write_shapes(tmp_path / "collector.geojson", [shapely.LineString([(-5, 110), (-5, -10)])])
    collector = {"name": "C1", "line": "collector.geojson", "receives_drains": True, "min_depth_m": 2.0}
    runoff = {"cover": "pasture", "soil": "loam", "rain": {"record": str(STORMS), "kind": "storms"}}
    tables = {"runoff": runoff | {"channels": [collector]}, "survey": {"outlets": None}}
    tables["network"] = {"pattern": "double_gridiron", "lateral_bearing_deg": 0}
    project, out = write_field(tmp_path, boundary=shapely.box(0, 0, 100, 100), **tables), tmp_path / "out"
    design = run_design(project, out, drawings=False).summary
    before = {path: path.read_bytes() for path in out.glob("[!.]*/*")} | {
        path: path.read_bytes() for path in out.glob("[!.]*.*")
    }
    (channel,) = run_runoff(project, out, drawings=False).summary["channels"]
    assert design["outlets"]
    for outlet in design["outlets"]:
        assert channel["inv_down_m"] < outlet["water_m"] < channel["inv_up_m"] + 0.2
    assert before == {path: path.read_bytes() for path in before}
