"""The layers that say why the pipes lie as they do, and what they achieve."""

from collections.abc import Sequence

import shapely

from drainplan.deliverables.gis.model import Categories, Category, Fill, Labels, Layer, Marker
from drainplan.deliverables.layers import colours
from drainplan.deliverables.layers.fields import integer, number, text
from drainplan.deliverables.layers.survey import SURFACES_GROUP, area_layer
from drainplan.deliverables.results import DesignResult
from drainplan.formulas.auger_hole import K_CLASSES
from drainplan.messages import Message
from drainplan.spacing.model import Cell

_GROUP = Message("files.group_proof")


def proof_layers(result: DesignResult) -> list[Layer]:
    holes = result.proof.suggested_holes
    new_holes = Layer(
        "new_holes",
        Message("files.new_holes"),
        _GROUP,
        "Point",
        [shapely.Point(hole.x, hole.y) for hole in holes],
        [integer("rank", (hole.rank for hole in holes)), number("benefit_ha", (hole.benefit for hole in holes), 4)],
        Marker("#762a83", 3.2, "cross_fill", "#ffffff"),
        Labels('"rank"', "#762a83", 9),
        visible=False,
    )
    wet = Fill("#fc8d59", "#d7301f", opacity=0.5)
    left_out = Fill(colours.ALERT, colours.ALERT, pattern="b_diagonal")
    return [
        new_holes,
        area_layer("left_out", Message("files.left_out"), _GROUP, result.network.left_out, left_out),
        area_layer("wet_areas", Message("files.wet_areas"), _GROUP, result.proof.wet_areas, wet),
    ]


def cell_layer(cells: Sequence[Cell]) -> Layer:
    columns = [
        text("cell", (cell.name for cell in cells)),
        number("area_ha", (cell.area.area / 1e4 for cell in cells), 4),
        number("k_m_day", (cell.k_m_day for cell in cells), 6),
        text("k_class", (cell.k_class for cell in cells)),
        number("depth_m", (cell.water_depth_m for cell in cells), 3),
        number("spacing_m", (cell.spacing_m for cell in cells), 2),
        text("method", (cell.method for cell in cells)),
        integer("doubtful", (cell.doubtful for cell in cells)),
        text("held_at", (cell.limit for cell in cells)),
    ]
    legend = [
        Category(name, Message(f"spacing.class_{name}"), Fill(colour, "#ffffff", opacity=0.7))
        for name, colour in zip(K_CLASSES, colours.spread(colours.SLOW_TO_RAPID, len(K_CLASSES)), strict=True)
    ]
    marks = """if("held_at" IS NULL, '', ' *') || if("doubtful" = 1, ' ?', '')"""
    labels = Labels(f"""round("spacing_m", 1) || ' m' || {marks}""", max_scale=15_000)
    areas, style = [cell.area for cell in cells], Categories("k_class", legend)
    return Layer("cells", Message("files.cells"), SURFACES_GROUP, "MultiPolygon", areas, columns, style, labels, False)
