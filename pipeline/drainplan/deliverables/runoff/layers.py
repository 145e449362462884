"""The GIS layers of the runoff job, with their styles."""

from collections.abc import Sequence

import numpy as np
import shapely

from drainplan.deliverables.gis.model import Categories, Category, Fill, Labels, Layer, Line, Marker, RasterLayer
from drainplan.deliverables.layers import colours
from drainplan.deliverables.runoff import columns
from drainplan.deliverables.runoff.columns import number, text
from drainplan.deliverables.runoff.stakes import Stakes, invert_line
from drainplan.messages import Message
from drainplan.runoff.model import RunoffPlan
from drainplan.surfaces.contours import contour_lines
from drainplan.surfaces.model import Contour
from drainplan.survey.runoff_inputs import Site

KIND_COLOURS = {"diversion": "#762a83", "collector": "#01665e", "waterway": "#d95f02", "ditch": "#1f5fa8"}
EXISTING = "#5aa7d8"
_WORKS, _LAND = Message("runoff.group_works"), Message("runoff.group_land")
_INTERVALS_M = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 25.0, 50.0)


def works_outline(plan: RunoffPlan, site: Site) -> shapely.Geometry:
    """The field and the ground beside every line."""
    lines = shapely.MultiLineString([work.line for work in plan.channels]).buffer(15)
    return lines if site.boundary is None else lines.union(site.boundary)


def whole_extent(plan: RunoffPlan, site: Site) -> shapely.Polygon:
    """The works and all the land that drains to them."""
    shapes = [works_outline(plan, site), *(work.catchment.shape for work in plan.works)]
    return shapely.box(*shapely.total_bounds(shapes))


def ground_contours(plan: RunoffPlan, site: Site) -> tuple[Contour, ...]:
    known = shapely.box(*site.ground.grid.bounds).buffer(-site.ground.grid.cell_m / 2)
    area = whole_extent(plan, site).buffer(40).envelope.intersection(known)
    inside = site.ground.grid.inside(area)
    relief_m = float(np.ptp(site.ground.values[inside]))
    interval_m = next((step_m for step_m in _INTERVALS_M if relief_m / step_m <= 40), 100.0)
    return contour_lines(site.ground, area, interval_m)


def runoff_layers(
    plan: RunoffPlan, site: Site, staked: Sequence[Stakes], contours: Sequence[Contour]
) -> list[Layer | RasterLayer]:
    return [*_point_layers(plan, staked), *_line_layers(plan, site), *_land_layers(plan, site, contours)]


def _point_layers(plan: RunoffPlan, staked: Sequence[Stakes]) -> list[Layer]:
    found = plan.violations
    about = [
        text("rule", (one.rule for one in found)),
        text("id", (one.id for one in found)),
        text("message", (one.message for one in found)),
    ]
    drops = [work.line.interpolate(drop.chainage_m) for work in plan.channels for drop in work.drops]
    pegs = [shapely.Point(*xy, z) for stakes in staked for xy, z in zip(stakes.xy, stakes.invert_m, strict=True)]
    return [
        Layer(
            "violations", Message("runoff.violations"), _WORKS, "Point", [one.where for one in found], about,
            Marker(colours.ALERT, 4, "star"), Labels('"id"', colours.ALERT),
        ),
        Layer(
            "drops", Message("runoff.drops"), _WORKS, "Point", drops, columns.drop_columns(plan.channels),
            Marker("#ffffff", 1.8, "square"), Labels('"height_m"', max_scale=1000),
        ),
        Layer(
            "stations", Message("runoff.stations"), _WORKS, "Point Z", pegs, columns.stake_columns(staked),
            Marker("#232323", 1), Labels('"cut_m"', max_scale=1000), visible=False,
        ),
    ]  # fmt: skip


def _line_layers(plan: RunoffPlan, site: Site) -> list[Layer]:
    kinds = [
        Category(kind, Message(f"runoff.kind_{kind}"), Line(colour, 0.9, arrows=True))
        for kind, colour in KIND_COLOURS.items()
        if kind != "ditch"
    ]
    channels, ditches = ([invert_line(w, site.ground) for w in works] for works in (plan.channels, plan.ditches))
    return [
        Layer(
            "channels", Message("runoff.channels"), _WORKS, "LineString Z", channels,
            columns.work_columns(plan.channels), Categories("kind", kinds), Labels('"id"'),
        ),
        Layer(
            "ditches", Message("runoff.ditches"), _WORKS, "LineString Z", ditches, columns.ditch_columns(plan.ditches),
            Line(KIND_COLOURS["ditch"], 0.4, arrows=True), Labels('"id"', size_pt=7, max_scale=2500),
        ),
        Layer(
            "left_out", Message("runoff.left_out"), _WORKS, "LineString", [one.line for one in plan.left_out],
            [text("rule", (one.rule for one in plan.left_out))], Line(colours.ALERT, 0.3, "dash"),
        ),
        Layer(
            "waterways", Message("runoff.existing_waterways"), _LAND, "LineString",
            [line for _, line in site.waterways], [text("name", (name for name, _ in site.waterways))],
            Line(EXISTING, 0.9), Labels('"name"'),
        ),
    ]  # fmt: skip


def _land_layers(plan: RunoffPlan, site: Site, contours: Sequence[Contour]) -> list[Layer | RasterLayer]:
    shed = [work for work in plan.works if not work.catchment.shape.is_empty]
    about = [
        text("id", (work.id for work in shed)),
        text("kind", (work.kind for work in shed)),
        number("area_ha", (work.catchment.shape.area / 1e4 for work in shed), 3),
        number("slope_pct", (work.catchment.slope_pct for work in shed), 1),
        number("cut_off", (work.catchment.cut_off for work in shed), 0),
    ]
    tints = [
        Category(kind, Message(f"runoff.kind_{kind}"), Fill(colour, colour, opacity=0.2))
        for kind, colour in KIND_COLOURS.items()
    ]
    boundary, unserved = [] if site.boundary is None else [site.boundary], list(plan.unserved.geoms)
    return [
        Layer(
            "boundary", Message("files.boundary"), _LAND, "MultiPolygon", boundary,
            [number("area_ha", (area.area / 1e4 for area in boundary), 3)], Fill("#ffffff", "#232323", 0.5, "no"),
        ),
        Layer(
            "ground_contours", Message("runoff.contours"), _LAND, "LineString", [one.line for one in contours],
            [number("level_m", (one.level_m for one in contours), 2)], Line(colours.GROUND, 0.15),
            Labels('"level_m"', colours.GROUND, 7, on_line=True),
        ),
        Layer(
            "unserved", Message("runoff.unserved_land"), _LAND, "Polygon", unserved,
            [number("area_ha", (area.area / 1e4 for area in unserved), 3)],
            Fill(colours.ALERT, colours.ALERT, pattern="b_diagonal"),
        ),
        Layer(
            "catchments", Message("runoff.catchments"), _LAND, "MultiPolygon",
            [work.catchment.shape for work in shed], about, Categories("kind", tints),
        ),
        RasterLayer("ground", Message("runoff_fields.ground_m"), _LAND, site.ground, colours.LOW_TO_HIGH_GROUND),
    ]  # fmt: skip
