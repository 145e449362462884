import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from PIL import Image
from pypdf import PdfReader

from drainplan.deliverables.drawings import map_frame
from drainplan.deliverables.drawings.design_maps import draw_design_maps
from drainplan.deliverables.drawings.figure import DPI, saved_figure
from drainplan.deliverables.drawings.lettering import width_mm, wrap
from drainplan.deliverables.drawings.map_frame import Classes, saved_map
from drainplan.deliverables.drawings.pack import write_drawings
from drainplan.deliverables.drawings.survey_maps import MapFolder, draw_survey_maps
from drainplan.deliverables.results import SurveyResult
from drainplan.project import Project
from drainplan.raster import Grid, Raster
from tests.deliverables.drawings.designs import HOSTILE, NOTE
from tests.fields import SOUTH, WEST

WATER_MAPS = {"isobaths", "isohypses", "ground", "water_depth_sd", "water_level_sd"}
DESIGN_MAPS = {"spacing", "layout", "water_depth_after", "before_after", "probability"}


def test_a_design_gets_every_map(plain):
    names = {path.stem for path in (plain.folder / "maps").glob("*.png")}
    assert names == WATER_MAPS | DESIGN_MAPS | {"conductivity", "conductivity_sd"}


def test_a_survey_without_conductivity_gets_its_water_maps_and_nothing_else(fishbone_design, tmp_path):
    full = fishbone_design
    survey = SurveyResult(full.project, {}, full.survey, full.conductivity, replace(full.surfaces, conductivity=None))
    write_drawings(survey, {}, tmp_path)
    assert {path.stem for path in tmp_path.rglob("*.*")} == WATER_MAPS


def test_every_map_is_lettered_with_the_note_and_the_names_as_typed(awkward, tmp_path, monkeypatch):
    lettered = {}

    def keep_text(page, path, title):
        lettered[path.stem] = [mark.text for mark in page.marks if hasattr(mark, "text")]

    monkeypatch.setattr(map_frame, "save_picture", keep_text)
    proof, wet_land = awkward.result.proof, shapely.box(WEST, SOUTH, WEST + 100, SOUTH + 100)
    proof = replace(proof, water_table=replace(proof.water_table, drained_share=0.9), wet_areas=wet_land)
    result = replace(awkward.result, proof=proof, network=replace(awkward.result.network, wet_land=wet_land))
    folder = MapFolder(result, tmp_path, {})
    draw_survey_maps(folder)
    draw_design_maps(folder, result)
    assert len(lettered) == 12
    assert all({NOTE, HOSTILE, "N", "m"} <= set(texts) for texts in lettered.values())
    assert set(HOSTILE.split()) <= set(lettered["isobaths"])
    assert "Isohipsas (m)" in lettered["isohypses"]
    assert {"! 1", "Queda sin drenar (0.10 ha)"} <= set(lettered["layout"])  # 40 m by 25 m
    words = {name: " ".join(texts) for name, texts in lettered.items()}
    assert "Sigue demasiado húmedo (0.30 ha)" in words["layout"]  # a tenth of 3 ha, as in the report's table
    assert "Tubería de impulsión" in words["layout"]
    assert "Con drenes y recarga de 8 mm/día" in words["before_after"]
    assert all("Zona húmeda simulada" in words[name] for name in ("before_after", "water_depth_after", "probability"))


def test_a_place_has_the_colour_of_its_class_and_a_hole_has_none(tmp_path):
    field = shapely.box(0, 0, 400, 200).difference(shapely.box(280, 30, 320, 70))
    grid = Grid.covering(field.bounds, 5)
    x, y = grid.centres()
    classes = Classes([300, 500], ["#ff0000", "#00ff00", "#0000ff"], ["low", "middle", "high"])
    with saved_map(tmp_path / "map.png", Project(), None, field.bounds, "Map") as view:
        view.fill(Raster(grid, x + 2 * y), classes, field, "Value")
    with Image.open(tmp_path / "map.png") as picture:
        for place, colour in [((21, 21), "red"), ((21, 179), "lime"), ((379, 179), "blue"), ((310, 40), "white")]:
            column, row = view.to_page(place) * DPI / 25.4
            assert picture.getpixel((column, picture.height - row))[:3] == tuple(255 * np.array(to_rgb(colour)))


@pytest.mark.parametrize(
    ("values", "names"), [([1.5, 1.5], ["1.5"]), ([99.95, 100.25], ["< 100", "100 – 100.05", "100.05 – 100.1"])]
)
def test_classes_have_round_limits_and_a_flat_surface_has_one(values, names):
    assert Classes.spanning(np.array(values), ("#ffffff", "#000000")).names[:3] == names


def test_a_chart_keeps_text_literal_and_leaves_the_users_matplotlib_settings_alone(tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        before = dict(matplotlib.rcParams.copy())
        with saved_figure(tmp_path / "chart.pdf", note=NOTE) as figure:
            figure.subplots().set_title(r"$x_1$ $\nonsense$ Peña")
        assert dict(matplotlib.rcParams.copy()) == before
    text = PdfReader(tmp_path / "chart.pdf").pages[0].extract_text()
    assert r"$x_1$ $\nonsense$ Peña" in text and "synthetic" in text


def test_charts_load_no_gis_library_and_no_pyplot():
    code = "import sys, drainplan.deliverables.drawings.figure; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"shapely", "pyproj", "rasterio", "geopandas", "matplotlib.pyplot"} & set(loaded)


def test_text_is_as_wide_as_helveticas_metrics_say():
    # Adobe's widths in thousandths of the size: Ø 778, a digit 556, ñ 556.
    assert width_mm("Ø10ñ", 72, pdf=True) == pytest.approx(25.4 * (0.778 + 3 * 0.556))


def test_wrapping_loses_nothing_even_of_one_long_word():
    lines = wrap("a\nb " + "x" * 200, 30, 7)
    assert "".join(lines) == "a b" + "x" * 200
    assert max(width_mm(line, 7) for line in lines) <= 30
