"""The project and the styles in the real QGIS, after the folder has been moved."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

from drainplan.deliverables.layers.colours import diameter_colours
from tests.deliverables.data_files.hand_design import AWKWARD_TEXTS, DRY_WELL, NAME, NETWORK, NOTE, PIPES
from tests.fields import CRS

SYSTEM_PYTHON = "/usr/bin/python3"
CASES = ("by_hand", "spanish", "local_grid", "surveyed")
PIPE_COLOURS = diameter_colours([pipe.inner_mm for pipe in PIPES])


def has_qgis():
    look = [SYSTEM_PYTHON, "-I", "-c", "import importlib.util as u; raise SystemExit(not u.find_spec('qgis'))"]
    return Path(SYSTEM_PYTHON).exists() and subprocess.run(look, check=False).returncode == 0


@pytest.fixture(scope="module")
def opened(request, tmp_path_factory):
    """What QGIS found in each case, with the folder that it was moved to."""
    if not has_qgis():
        refuse = pytest.fail if os.environ.get("DRAINPLAN_REQUIRE_TOOLS") == "1" else pytest.skip
        refuse(f"QGIS is not installed for {SYSTEM_PYTHON} (Debian: python3-qgis and qgis-providers)")
    home = tmp_path_factory.mktemp("qgis")
    folders = [shutil.copytree(request.getfixturevalue(case).folder, home / f"año {case}") for case in CASES]
    command = [SYSTEM_PYTHON, Path(__file__).with_name("qgis_probe.py"), *(each / "project.qgz" for each in folders)]
    # A clean environment, or QGIS would take the PROJ and GDAL data of this Python's wheels.
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(home), "LANG": "C.UTF-8", "PATH": os.defpath}
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=240, check=False)
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    return {case: each | {"folder": folder} for case, each, folder in zip(CASES, found, folders, strict=True)}


@pytest.mark.parametrize("case", CASES)
def test_every_layer_is_valid_and_styled_in_the_moved_folder(opened, case):
    project = opened[case]
    files = [*project["folder"].glob("shapefiles/*.shp"), *project["folder"].glob("rasters/*.tif")]
    assert (project["read"], project["errors"]) == (True, [])
    assert set(project["layers"]) == {path.stem for path in files}
    assert all(source.startswith(str(project["folder"])) for source in project["sources"])
    for name, layer in project["layers"].items():
        assert layer["valid"], name
        if "aliases" in layer:
            assert all(layer["aliases"].values()), name
            assert all(layer["colours"]), name
        else:
            assert layer["renderer"] == "singlebandpseudocolor", name


@pytest.mark.parametrize("case", ["by_hand", "spanish"])
def test_a_layer_added_by_itself_has_the_same_style(opened, case):
    # Without a style QGIS picks a random colour, so equal colours show that ours was loaded.
    for name, layer in opened[case]["layers"].items():
        assert all(alone == layer for alone in opened[case]["alone"][name]), name


def test_the_project_opens_on_the_field_in_its_crs(opened, by_hand):
    project, field = opened["by_hand"], by_hand.result.survey.boundary
    assert (project["title"], project["note"], project["crs"]) == (NAME, NOTE, CRS)
    assert {layer["crs"] for layer in project["layers"].values()} == {CRS}
    view = shapely.box(*project["view"])
    assert view.contains(field)
    assert view.area < 2 * field.area
    assert opened["local_grid"]["crs"] == ""


def test_pipes_are_coloured_by_diameter_and_have_arrows(opened):
    laterals, collectors = (opened["by_hand"]["layers"][name] for name in ("laterals", "collectors"))
    assert collectors["colours"] + laterals["colours"] == [PIPE_COLOURS[pipe.inner_mm] for pipe in PIPES]
    assert laterals["strokes"] == collectors["strokes"] == ["MarkerLine", "SimpleLine"]


@pytest.mark.parametrize("case", ["by_hand", "local_grid"])
def test_the_collector_shows_in_the_rendered_map(opened, case):
    with Image.open(opened[case]["folder"] / "project.png") as picture:
        pixels = np.asarray(picture.convert("RGB"))
    # 105 m at about 6 pixels a metre, and at least two of them wide.
    assert (pixels == list(bytes.fromhex(PIPE_COLOURS[152.4][1:]))).all(axis=2).sum() > 1000


def test_contours_pipes_and_wells_are_labelled(opened):
    labels = opened["by_hand"]["labels"]
    assert set(labels["laterals"]) == {pipe.id for pipe in PIPES if pipe.role == "lateral"}
    assert set(labels["outlets"]) == {outlet.id for outlet in NETWORK.outlets}
    assert set(labels["wells"]) >= {*AWKWARD_TEXTS, f"{DRY_WELL} (dry)"}
    assert all(100 <= float(level) <= 101 for level in labels["ground_contours"])
    assert opened["surveyed"]["labels"]["isobaths"]


def test_pipes_and_wells_are_labelled_on_a_local_grid_too(opened):
    for name in ("laterals", "collectors", "wells"):
        assert set(opened["local_grid"]["labels"].get(name, ())) == set(opened["by_hand"]["labels"][name]), name


def test_layers_that_start_hidden_have_their_labels_ready(opened, by_hand):
    layers = opened["by_hand"]["layers"]
    assert layers["stations"]["texts"][1:3] == ["1.96", "1.92"]
    spacings_m = [float(text.split()[0]) for text in layers["cells"]["texts"]]
    assert spacings_m == pytest.approx([cell.spacing_m for cell in by_hand.result.spacing.cells], abs=0.056)


def test_the_spanish_project_uses_the_words_of_the_trade(opened):
    project = opened["spanish"]
    assert project["groups"][0] == "Red de drenaje"
    assert (project["names"]["laterals"], project["names"]["isobaths"]) == ("Drenes parcelarios", "Isobatas (m)")
    assert project["layers"]["stations"]["aliases"]["invert_m"] == "Cota de plantilla (m)"
    assert f"{DRY_WELL} (seco)" in project["labels"]["wells"]
