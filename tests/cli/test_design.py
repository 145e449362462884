"""`drainplan design` and `drainplan survey`, run as a user runs them."""

import json
import os
import subprocess
import sys

import pytest
import shapely

import drainplan
from tests.fields import write_field, write_shapes

QUICK = {"well_step_m": 75, "network": {"pattern": "double_gridiron", "lateral_bearing_deg": 0}}


def command(*arguments, **environment):
    line = [sys.executable, "-m", "drainplan", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", env=os.environ | environment, check=False)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    project = write_field(folder, well_step_m=75, network={"lateral_bearing_deg": 0}, name="[red]Peña", language="es")
    ended = command("design", project, "--out", folder / "out", "--no-drawings", PYTHONIOENCODING="cp1252")
    return project, folder / "out", ended


def test_a_design_ends_with_a_summary_and_keeps_progress_apart(designed):
    _, out, ended = designed
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert ended.returncode == 0
    assert ended.stdout.startswith("[red]Peña\n")
    assert f"{summary['pipe_m']:,.0f} m" in ended.stdout
    assert str(out) in ended.stdout
    assert "Trazando la red" in ended.stderr
    assert "Trazando" not in ended.stdout


def test_python_gives_the_same_files_as_the_command(designed, tmp_path):
    project, out, _ = designed
    outcome = drainplan.run_design(project, tmp_path, drawings=False)
    assert outcome.summary == json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert (tmp_path / "design.gpkg").read_bytes() == (out / "design.gpkg").read_bytes()


def test_bad_input_gives_one_message_and_leaves_the_results_whole(designed, tmp_path):
    _, out, _ = designed
    project, before = write_field(tmp_path, **QUICK), contents(out)
    wells = tmp_path / "wells.csv"
    wells.write_text(wells.read_text(encoding="utf-8").rstrip().rpartition(",")[0] + ",-3", encoding="utf-8")
    ended = command("design", project, "--out", out)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "wells.csv, row 10 (well W9): k_m_day is -3" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert contents(out) == before


def test_a_broken_rule_is_written_listed_and_ends_with_status_1(tmp_path):
    project = write_field(tmp_path, **QUICK, outlets=[(shapely.LineString([(-5, 0), (-5, 150)]), 99.6)])
    write_shapes(tmp_path / "plan.geojson", [shapely.LineString([(190, 75), (-5, 75)])])
    ended = command(
        "design", project, "--out", tmp_path / "out", "--no-drawings", "--layout", tmp_path / "plan.geojson"
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert ended.returncode == 1
    assert [violation["rule"] for violation in summary["violations"]] == ["cover"]
    assert summary["violations"][0]["message"] in ended.stderr


def test_a_survey_needs_no_criteria_and_no_outlet(tmp_path):
    project = write_field(tmp_path, **QUICK, survey={"outlets": None}, criteria=None, soil=None)
    ended = command("survey", project, "--out", tmp_path / "out", "--no-drawings")
    assert ended.returncode == 0
    assert "3.0 ha, 9 wells" in ended.stdout
    assert (tmp_path / "out" / "rasters" / "water_depth.tif").is_file()


def test_the_version_and_the_public_names():
    assert command("--version").stdout.split() == ["drainplan", drainplan.__version__]
    assert all(callable(getattr(drainplan, name)) for name in drainplan.__all__)
