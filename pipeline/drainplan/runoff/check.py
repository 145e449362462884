"""Every rule, checked afresh on the finished lines and levels."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from drainplan.formulas import channels as formulas
from drainplan.messages import Message
from drainplan.raster import FloatArray
from drainplan.runoff.cross_sections import STEEPEST_HILLSIDE_SHARE, stations_along
from drainplan.runoff.model import JOINING_M, Channel, Violation
from drainplan.survey.runoff_inputs import Site

_SLACK_M = 0.001


def check_works(site: Site, works: Sequence[Channel]) -> tuple[Violation, ...]:
    by_id, found = {work.id: work for work in works}, list(_crossings(site, works))
    for work in works:
        found += [*_levels(site, work), *_drops(work), *_mouth(work, by_id.get(work.to_id)), *_place(site, work)]
    return tuple(found)


def _breach(work: Channel, chainage_m: float, message: Message) -> Violation:
    rule = message.key.removeprefix("runoff.breach_")
    return Violation(rule, work.id, work.line.interpolate(chainage_m), message)


def _levels(site: Site, work: Channel) -> Iterator[Violation]:
    section, limits, profile = work.section, work.limits, work.profile
    stations = stations_along(site.ground, work.line)
    chainage_m, shape = stations.chainage_m, (section.bottom_width_m, section.side_slope)
    reach = np.clip(np.searchsorted(profile.reaches[:, 0], chainage_m - 1e-6) - 1, 0, None)
    depths_m = formulas.normal_depth_m(work.peak.flow_m3_s, *shape, profile.grades, section.manning_n)
    grade, flow_depth_m = profile.grades[reach], np.asarray(depths_m)[reach]
    velocity_m_s = work.peak.flow_m3_s / np.asarray(formulas.flow_area_m2(flow_depth_m, *shape))
    bank_m = stations.lower_bank_m(section) - profile.above(chainage_m)
    steepest_across = STEEPEST_HILLSIDE_SHARE / max(section.side_slope, 1e-9)

    def worst(key: str, values: FloatArray, limit: float, sense: int, slack: float) -> Iterator[Violation]:
        at = int(np.argmax(sense * values))
        if sense * (values[at] - limit) > slack:
            message = Message(key, id=work.id, at=chainage_m[at], value=values[at], limit=limit)
            yield _breach(work, chainage_m[at], message)

    cut_m = stations.ground_m() - profile.below(chainage_m)
    yield from worst("runoff.breach_grade", 100 * grade, 100 * limits.min_grade, -1, 1e-6)
    yield from worst("runoff.breach_velocity", velocity_m_s, limits.velocity_m_s, 1, 1e-6)
    yield from worst("runoff.breach_freeboard", bank_m - flow_depth_m, limits.freeboard_m, -1, _SLACK_M)
    yield from worst("runoff.breach_min_depth", bank_m, limits.min_depth_m, -1, _SLACK_M)
    yield from worst("runoff.breach_max_depth", cut_m, limits.max_depth_m, 1, _SLACK_M)
    yield from worst("runoff.breach_side_slope", 100 * stations.cross_slope(), 100 * steepest_across, 1, 0)


def _drops(work: Channel) -> Iterator[Violation]:
    steps_m = -np.diff(work.profile.invert_m)[np.diff(work.profile.chainage_m) == 0]
    room_m = [b - a for a, b in pairwise([*(drop.chainage_m for drop in work.drops), work.line.length])]
    for drop, step_m, clear_m in zip(work.drops, steps_m, room_m, strict=True):
        at = {"id": work.id, "at": drop.chainage_m}
        if step_m > work.limits.max_drop_m + _SLACK_M:
            message = Message("runoff.breach_drop", value=step_m, limit=work.limits.max_drop_m, **at)
            yield _breach(work, drop.chainage_m, message)
        if clear_m < drop.apron_m - _SLACK_M:
            yield _breach(
                work, drop.chainage_m, Message("runoff.breach_apron", value=clear_m, limit=drop.apron_m, **at)
            )


def _mouth(work: Channel, receiver: Channel | None) -> Iterator[Violation]:
    invert_m, length_m, outlet_water_m = work.profile.invert_m[-1], work.line.length, work.limits.outlet_water_m
    if receiver:
        at_m = np.array([receiver.line.project(shapely.Point(work.line.coords[-1]))])
        if (below_m := receiver.profile.above(at_m)[0] - invert_m) > _SLACK_M:
            yield _breach(
                work, length_m, Message("runoff.breach_junction", id=work.id, other=receiver.id, value=below_m)
            )
    highest_m = invert_m + work.section.depth_m - work.limits.freeboard_m
    if outlet_water_m is not None and outlet_water_m > highest_m + _SLACK_M:
        message = Message("runoff.breach_outfall", id=work.id, value=highest_m, limit=outlet_water_m)
        yield _breach(work, length_m, message)


def _place(site: Site, work: Channel) -> Iterator[Violation]:
    length_m = work.line.length
    blocked = work.line.intersection(site.obstacles.buffer(-0.05))
    if not blocked.is_empty:
        at_m = work.line.project(blocked.representative_point())
        yield _breach(work, at_m, Message("runoff.breach_obstacle", id=work.id, at=at_m))
    if work.strip is None or site.boundary is None:
        return
    if length_m > (longest_m := float(formulas.longest_ditch_m(work.strip.slope_pct))):
        yield _breach(work, longest_m, Message("runoff.breach_length", id=work.id, value=length_m, limit=longest_m))
    edges = [part.exterior for part in shapely.get_parts(site.boundary)]
    if not work.to_id and not shapely.dwithin(edges, shapely.Point(work.line.coords[-1]), JOINING_M).any():
        yield _breach(work, length_m, Message("runoff.breach_outlet", id=work.id))


def _crossings(site: Site, works: Sequence[Channel]) -> Iterator[Violation]:
    """Lines may meet only where one of them ends on a channel or a waterway."""
    lines = np.array([work.line for work in works] + [line for _, line in site.waterways], dtype=object)
    for first, second in shapely.STRtree(lines).query(lines, predicate="intersects").T:
        if first >= second or first >= len(works):
            continue
        work, other = works[first], works[second] if second < len(works) else None
        met = lines[first].intersection(lines[second])
        if not (other and work.kind == other.kind == "ditch"):
            ends = shapely.union_all([lines[first].boundary, lines[second].boundary])
            met = met.difference(ends.buffer(JOINING_M * 1.01))
        if not met.is_empty:
            name = other.id if other else Message("runoff.an_existing_waterway")
            at_m = work.line.project(met.representative_point())
            yield _breach(work, at_m, Message("runoff.breach_crossing", id=work.id, other=name, at=at_m))
