"""The rounds folder, from a dated well table as a user keeps it."""

import csv
import json

import geopandas
import numpy as np
import pytest
import rasterio
from pypdf import PdfReader

from drainplan.deliverables.results import SurveyResult
from drainplan.deliverables.rounds.pack import write_rounds
from drainplan.project import load_project
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.surfaces.build import build_surfaces
from drainplan.surfaces.rounds import map_rounds
from drainplan.survey.read import read_survey
from tests.fields import SOUTH, WEST, write_field

# The field is 200 by 150 m. The water lies this deep along its west side, and 0.5 m deeper for each 100 m east.
WEST_DEPTH_M = {"2024-01-15": 0.75, "2024-04-15": 0.25, "2024-07-15": 1.25}
NAMES = ["=1+1", "Peña", "$x_1$", *(f"W{number}" for number in range(3, 20))]


def write_rounds_of(project_file, *, drawings):
    project = load_project(project_file)
    survey = read_survey(project)
    conductivity = assess_conductivity(project, survey)
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    result = SurveyResult(project, {}, survey, conductivity, surfaces)
    write_rounds(result, map_rounds(project, survey, surfaces), project_file.parent / "out", drawings=drawings)
    return project_file.parent / "out" / "rounds"


def write_wells(folder, depths_m):
    rows = ["well,x,y,date,water_depth_m,hole_depth_m,ec_ds_m"]
    for date, west_m in depths_m.items():
        for name, (x, y) in zip(NAMES, np.mgrid[0:201:50, 0:151:50].reshape(2, -1).T, strict=True):
            depth_m = west_m + x / 200
            if (name, date) != ("W9", "2024-01-15"):
                depth, ec = "dry" if depth_m > 2.2 else depth_m, 2 + y / 50 if west_m == 0.25 else ""
                rows.append(f"{name},{WEST + x},{SOUTH + y},{date},{depth},2.2,{ec}")
    (folder / "wells.csv").write_text("\n".join(rows), encoding="utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    project_file = write_field(tmp_path_factory.mktemp("rounds"), language="es", note="Datos sintéticos")
    write_wells(project_file.parent, WEST_DEPTH_M)
    return write_rounds_of(project_file, drawings=True)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_hectares_by_class_are_those_of_the_sloping_water_table(folder):
    """Each class is a strip of the field 100 m wide, 1.5 ha, or half of one at either side."""
    rows = table(folder / "depth_classes.csv")
    areas_ha = [[float(row["area_ha"]) for row in rows if row["date"] == date] for date in list(WEST_DEPTH_M)[:2]]
    np.testing.assert_allclose(areas_ha, [[0, 0.75, 1.5, 0.75, 0], [0.75, 1.5, 0.75, 0, 0]], atol=0.005)
    layer = geopandas.read_file(folder / "rounds.gpkg", layer="depth_classes")
    assert set(layer["map"]) == {*WEST_DEPTH_M, "shallowest", "mean", "deepest"}
    np.testing.assert_allclose(layer.area.groupby(layer["map"]).sum(), 30_000)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("water_depth_2024-01-15", 1.0125),
        ("water_level_2024-01-15", 100.3125 - 1.0125),
        ("water_depth_shallowest", 0.5125),
        ("water_depth_mean", 1.0125),
        ("water_depth_deepest", 1.5125),
        ("water_rise", -0.5),
        ("salinity_2024-04-15", 4.05),
    ],
)
def test_rasters_hold_the_known_values(folder, name, expected):
    with rasterio.open(folder / "rasters" / f"{name}.tif") as raster:
        assert next(raster.sample([(WEST + 52.5, SOUTH + 102.5)]))[0] == pytest.approx(expected, abs=0.03)


def test_hydrographs_hold_every_reading_and_no_other(folder):
    rows = table(folder / "hydrographs.csv")
    assert len(rows) == 59
    assert [row["date"] for row in rows if row["well"] == "W9"] == ["2024-04-15", "2024-07-15"]
    dry = {(row["well"], row["date"], row["water_depth_m"]) for row in rows if row["dry"] == "1"}
    assert dry == {(name, "2024-07-15", "") for name in NAMES[-4:]}
    sheet = "\n".join(page.extract_text() for page in PdfReader(folder / "hydrographs.pdf").pages)
    assert all(words in sheet for words in [*NAMES, "Datos sintéticos", "Hidrogramas"])


def test_each_map_is_drawn_and_the_summary_names_the_design_round(folder):
    depths = {f"isobaths_{name}" for name in [*WEST_DEPTH_M, "shallowest", "mean", "deepest"]}
    assert {path.stem for path in (folder / "maps").iterdir()} == depths | {"water_rise", "salinity_2024-04-15"}
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["design_round"] == "2024-04-15"
    assert [(each["wells"], each["dry"]) for each in summary["rounds"]] == [(19, 0), (20, 0), (20, 4)]


def test_one_undated_round_writes_nothing(tmp_path):
    assert not write_rounds_of(write_field(tmp_path), drawings=True).exists()


def test_salinity_needs_no_dates(tmp_path):
    project_file = write_field(tmp_path)
    write_wells(tmp_path, {"": 0.25})
    folder = write_rounds_of(project_file, drawings=False)
    assert {path.name for path in folder.rglob("*.tif")} == {"salinity.tif", "salinity_sd.tif"}
    assert not (folder / "maps").exists()
