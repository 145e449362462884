"""What the engineer should know about a plan that breaks no rule."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from drainplan.formulas import channels, storms
from drainplan.geometry import polygons
from drainplan.messages import Message
from drainplan.raster import BoolArray, Grid
from drainplan.runoff.courses import Course
from drainplan.runoff.ditch_layout import DitchLayout
from drainplan.runoff.ditch_rows import Hillside
from drainplan.runoff.flow_paths import FlowPaths
from drainplan.runoff.model import Channel
from drainplan.runoff.rain import DesignStorm
from drainplan.survey.runoff_inputs import Site

_COVERAGE_POINTS = 10_000
_LONGEST_FALL = 1.5  # vertical intervals
_WORTH_A_WARNING = 0.02  # of the field
_RUN_ON = 2.0  # times its own strip
_LEFT_OUT_RULES = {
    "runoff.shortened": ("length",),
    "runoff.left_out_no_outlet": ("outlet",),
    "runoff.left_out_overloaded": ("velocity", "max_depth"),
}


def channel_warnings(works: Sequence[Channel], storm: DesignStorm) -> Iterator[Message]:
    def names(chosen: Iterator[Channel], key: str) -> list[Message]:
        ids = [work.id for work in chosen]
        return (
            [Message(key, ids=", ".join(ids[:12]) + (f" (+{len(ids) - 12})" if len(ids) > 12 else ""))] if ids else []
        )

    yield from names((w for w in works if w.catchment.cut_off), "runoff.cut_off")
    yield from names((w for w in works if w.peak.area_ha > storms.LARGEST_TABULATED_HA), "runoff.large_catchment")
    steepest_pct = storms.STEEPEST_TABULATED_PCT + 0.1
    yield from names((w for w in works if (w.catchment.slope_pct or 0) > steepest_pct), "runoff.steep_catchment")
    yield from names((w for w in works if not w.strip and w.peak.area_ha < 0.05), "runoff.no_catchment")
    yield from names((w for w in works if _shoots(w)), "runoff.supercritical")
    yield from names((w for w in works if any(w.spills_to == other.id for other in works)), "runoff.spills")
    yield from names((w for w in works if _takes_run_on(w)), "runoff.run_on")
    yield from next(filter(None, (storm.cautions(work.peak.concentration_min) for work in works)), ())


def layout_warnings(layout: DitchLayout, courses: Sequence[Course]) -> Iterator[Message]:
    if not layout.rows:
        yield Message("runoff.no_ditches")
    if added := [course.id for course in courses if course.kind == "waterway" and not course.settings]:
        yield Message("runoff.waterways_added", ids=", ".join(added))
    for key, rules in _LEFT_OUT_RULES.items():
        if lengths_m := [one.line.length for one in layout.left_out if one.rule in rules]:
            yield Message(key, count=len(lengths_m), length=sum(lengths_m))


def unchecked_outfalls(works: Sequence[Channel], site: Site) -> list[Message]:
    """A channel that ends in the open is a pond until something lower takes its water."""
    ends = [
        f"{work.id} ({float(site.ground.sample(*work.line.coords[-1])) - work.profile.invert_m[-1]:.2f} m)"
        for work in works
        if work.kind != "ditch" and not work.to_id and work.limits.outlet_water_m is None
    ]
    return [Message("runoff.unchecked_outfalls", ids=", ".join(ends))] if ends else []


def outfall_facts(works: Sequence[Channel]) -> Iterator[Message]:
    for work in works:
        if work.kind != "ditch" and not any(work.to_id == other.id for other in works):
            yield Message("runoff.outfall", id=work.id, flow=work.peak.flow_m3_s, invert=work.profile.invert_m[-1])
    if at_edge := [work for work in works if work.kind == "ditch" and not (work.to_id or work.spills_to)]:
        flow_ls = 1000 * sum(work.peak.flow_m3_s for work in at_edge)
        yield Message("runoff.edge_outfalls", count=len(at_edge), flow=flow_ls)


def unserved_land(
    site: Site, hillside: Hillside, lines: Sequence[shapely.LineString]
) -> tuple[shapely.MultiPolygon, list[Message]]:
    """The land whose water falls far more than an interval before any line, or the field's edge, stops it."""
    assert site.field is not None
    grid = Grid.covering(site.field.bounds, float(np.sqrt(site.field.area / _COVERAGE_POINTS)))
    xy = np.stack(grid.centres(), axis=-1)[grid.inside(site.field)]
    ends = FlowPaths(hillside.ground, [*lines, *shapely.get_parts(hillside.edge)]).follow(xy).xy
    slope_pct = np.round(hillside.slope_pct.sample(*xy.T), 1)
    gentlest_pct, steepest_pct = channels.DITCH_SLOPES_PCT
    fall_m = hillside.ground.sample(*xy.T) - hillside.ground.sample(*ends.T)
    far = hillside.suits(xy) & (fall_m > _LONGEST_FALL * channels.ditch_interval_m(slope_pct))
    shares: dict[str, BoolArray] = {
        "runoff.unserved": far,
        "runoff.too_flat": slope_pct < gentlest_pct,
        "runoff.too_steep": slope_pct > steepest_pct,
    }
    warnings = [
        Message(key, area=share.mean() * site.field.area / 1e4, pct=100 * share.mean())
        for key, share in shares.items()
        if share.mean() > _WORTH_A_WARNING
    ]
    squares = shapely.buffer(shapely.points(xy[far]), grid.cell_m * 0.501, cap_style="square")
    return polygons(shapely.union_all(squares).intersection(site.field)), warnings


def _shoots(work: Channel) -> bool:
    section, flow_m3_s = work.section, work.peak.flow_m3_s
    shape = (section.bottom_width_m, section.side_slope)
    depth_m = channels.normal_depth_m(flow_m3_s, *shape, work.profile.grades.max(), section.manning_n)
    return bool(channels.froude_number(flow_m3_s, depth_m, *shape) > 1)


def _takes_run_on(work: Channel) -> bool:
    if work.strip is None:
        return False
    strip_ha = work.line.length * work.strip.interval_m / work.strip.slope_pct / 100
    return bool(work.catchment.area_ha > max(_RUN_ON * strip_ha, strip_ha + 0.1))
