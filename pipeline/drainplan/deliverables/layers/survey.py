"""The layers of a survey: what was measured, and what is drawn from the surfaces."""

from collections.abc import Sequence

import numpy as np
import shapely

from drainplan.deliverables.gis.model import Categories, Category, Fill, Labels, Layer, Line, Marker
from drainplan.deliverables.layers import colours
from drainplan.deliverables.layers.fields import integer, number, text
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.geometry import polygons
from drainplan.messages import Message, say
from drainplan.surfaces.model import Contour, DepthClass
from drainplan.survey.model import Survey

SURVEY_GROUP = Message("files.group_survey")
SURFACES_GROUP = Message("files.group_surfaces")
_RECEIVER_DOT_M = 1.0


def survey_layers(result: SurveyResult) -> list[Layer]:
    survey = result.survey
    obstacles = Fill("#636363", "#636363", pattern="diagonal_x")
    boundary = [text("name", [result.project.name]), number("area_ha", [survey.boundary.area / 1e4], 4)]
    edge = Fill("#000000", "#000000", 0.5, pattern="no")
    return [
        _wells(result),
        _ditches(survey),
        area_layer("obstacles", Message("files.obstacles"), SURVEY_GROUP, survey.obstacles, obstacles),
        Layer("boundary", Message("files.boundary"), SURVEY_GROUP, "MultiPolygon", [survey.boundary], boundary, edge),
    ]


def surface_layers(result: SurveyResult) -> list[Layer]:
    """A survey opens on its water table; a design opens on the ground, under its pipes."""
    surfaces, designed = result.surfaces, isinstance(result, DesignResult)
    flow_lines = Layer(
        "flow_lines",
        Message("files.flow_lines"),
        SURFACES_GROUP,
        "LineString",
        surfaces.flow_lines,
        [number("length_m", (line.length for line in surfaces.flow_lines), 1)],
        Line("#6a51a3", 0.2, arrows=True),
        visible=False,
    )
    return [
        _contours("isobaths", "depth_m", surfaces.isobaths, Line("#08519c", 0.3), visible=not designed),
        _contours("isohypses", "level_m", surfaces.isohypses, Line("#0e8a8a", 0.3, "dash"), visible=False),
        flow_lines,
        _contours(
            "ground_contours", "ground_m", surfaces.ground_contours, Line(colours.GROUND, 0.15), visible=designed
        ),
        _depth_classes(surfaces.depth_classes, visible=not designed),
    ]


def area_layer(name: str, title: Message, group: Message, areas: shapely.Geometry, style: Fill) -> Layer:
    """One feature for each polygon of `areas`."""
    parts = list(polygons(areas).geoms)
    return Layer(name, title, group, "Polygon", parts, [number("area_ha", (p.area / 1e4 for p in parts), 4)], style)


def _wells(result: SurveyResult) -> Layer:
    wells, reading = result.survey.wells, result.surfaces.round
    depth_m = np.where(reading.dry, np.nan, reading.water_depth_m)
    columns = [
        text("well", wells.name),
        text("status", np.select([reading.dry, np.isfinite(depth_m)], ["dry", "water"], "unread"), label="reading"),
        text("date", [reading.date] * len(wells.name)),
        number("ground_m", wells.ground_m, 3),
        number("depth_m", depth_m, 3),
        number("level_m", wells.ground_m - depth_m, 3),
        number("hole_m", wells.hole_depth_m, 3),
        number("k_m_day", result.conductivity.k_m_day, 6),
        integer("k_left_out", result.conductivity.left_out),
        number("barrier_m", wells.barrier_depth_m, 3),
        number("ec_ds_m", reading.ec_ds_m, 3),
    ]
    states = [
        Category("water", Message("files.well_water"), Marker(colours.WATER, 1.8, outline="#ffffff")),
        Category("dry", Message("files.well_dry"), Marker("#fdae61", 2.6, "triangle")),
        Category("unread", Message("files.well_unread"), Marker("#ffffff", 1.6)),
    ]
    dry = say("files.dry", result.project.language)
    labels = Labels(f""""well" || if("status" = 'dry', ' ({dry})', '')""", "#525252", 7, max_scale=10_000)
    points = shapely.points(wells.x, wells.y)
    style = Categories("status", states)
    return Layer("wells", Message("files.wells"), SURVEY_GROUP, "Point", points, columns, style, labels)


def _ditches(survey: Survey) -> Layer:
    """A shapefile holds one kind of shape, so a surveyed outlet point is drawn as a ring around it."""
    receivers = survey.receivers
    is_point = [isinstance(each.shape, shapely.Point) for each in receivers]
    lines = [
        shapely.LineString(each.shape.buffer(_RECEIVER_DOT_M, quad_segs=4).exterior) if point else each.shape
        for each, point in zip(receivers, is_point, strict=True)
    ]
    columns = [
        text("name", (each.name for each in receivers)),
        number("water_m", (each.water_m for each in receivers), 3),
        integer("is_point", is_point),
    ]
    labels = Labels("""round("water_m", 2) || ' m\'""", colours.WATER)
    style = Line("#74b9e0", 1.2)
    return Layer("ditches", Message("files.ditches"), SURVEY_GROUP, "LineString", lines, columns, style, labels)


def _contours(name: str, field: str, contours: Sequence[Contour], style: Line, *, visible: bool) -> Layer:
    return Layer(
        name,
        Message(f"files.{name}"),
        SURFACES_GROUP,
        "LineString",
        [contour.line for contour in contours],
        [number(field, (contour.level_m for contour in contours), 4)],
        style,
        Labels(f'"{field}"', style.colour, 7, on_line=True),
        visible,
    )


def _depth_classes(classes: Sequence[DepthClass], *, visible: bool) -> Layer:
    fills = [Fill(colour, opacity=0.7) for colour in colours.spread(colours.WET_TO_DRY, len(classes))]
    legend = [Category(_range(each), _range(each), fill) for each, fill in zip(classes, fills, strict=True)]
    present = [each for each in classes if not each.area.is_empty]
    columns = [
        text("class", map(_range, present), label="depth_class"),
        number("from_m", (each.from_m for each in present)),
        number("to_m", (each.to_m for each in present)),
        number("area_ha", (each.area_ha for each in present), 4),
    ]
    areas, style = [each.area for each in present], Categories("class", legend)
    title = Message("files.depth_classes")
    return Layer("depth_classes", title, SURFACES_GROUP, "MultiPolygon", areas, columns, style, visible=visible)


def _range(depths: DepthClass) -> str:
    if depths.to_m is None:
        return f"> {depths.from_m or 0:g} m"
    return f"< {depths.to_m:g} m" if depths.from_m is None else f"{depths.from_m:g} - {depths.to_m:g} m"
