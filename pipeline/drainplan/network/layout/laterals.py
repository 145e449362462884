"""Straight parallel laterals across the blocks, as far apart as the soil and the depth there allow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage

from drainplan.network.layout.arrange import Arrangement
from drainplan.network.layout.combs import CLEARANCE_M, Comb, comb_of
from drainplan.network.layout.offsets import SPACING_STEP_M, lateral_offsets
from drainplan.network.site import SHORTEST_LATERAL_M, Site
from drainplan.network.tree import Run
from drainplan.raster import FloatArray, IntArray

_CORNER_M = 50.0
_SEAM_M = 12.0
_NUDGES_M = (1.5, -1.5, 3.0, -3.0, 5.0, -5.0)
_END_SETBACK = 0.1  # a pipe drains the land beyond its end too, for about this share of the spacing
_TIGHT_SOIL_POWER = 14.0  # the mean along a lateral leans this hard toward its closest need

# (points, the spacing that the formula asks for there) -> the spacing to lay.
SpacingRule = Callable[[FloatArray, FloatArray], FloatArray]
_Ray = tuple[Comb, FloatArray, float]  # a lateral's comb, mouth and length


@dataclass(frozen=True, eq=False)
class Demand:
    """What the soil asks for across blocks that lie side by side, and so share one series of spacings."""

    combs: Sequence[Comb]
    seams_v: FloatArray  # where one comb gives way to the next
    edges_v: FloatArray  # of narrow strips, each sampled along its middle
    length_m: FloatArray  # of a lateral in each strip
    strip: IntArray  # of each sample
    points: FloatArray
    needed_m: FloatArray
    corners: list[int]  # the edges at which the boundary or an obstacle suddenly cuts the laterals short


def demands_of(site: Site, arrangement: Arrangement) -> list[Demand]:
    groups: list[list[Comb]] = []
    for comb in sorted(
        (comb_of(site, arrangement, block) for block in arrangement.blocks), key=lambda each: each.span_v
    ):
        if comb.span_v[1] - comb.span_v[0] < 1:
            continue
        if group := next((group for group in groups if _side_by_side(group[-1], comb)), None):
            group.append(comb)
        else:
            groups.append([comb])
    return [demand for group in groups if (demand := _demand(site, group)).needed_m.size]


def _side_by_side(one: Comb, other: Comb) -> bool:
    return bool(
        one.frame == other.frame
        and one.heading @ other.heading > 0
        and abs(other.span_v[0] - one.span_v[1]) < min(_SEAM_M, np.ptp(one.span_v), np.ptp(other.span_v))
        and one.room.dwithin(other.room, _SEAM_M + 2 * CLEARANCE_M)
    )


def _demand(site: Site, combs: Sequence[Comb]) -> Demand:
    step_m = float(np.clip(site.land.area**0.5 / 100, 4, 10))
    seams_v = [(one.span_v[1] + other.span_v[0]) / 2 for one, other in pairwise(combs)]
    edges_v, samples, lengths_m, hemmed_in = [combs[0].span_v[0]], [], [], []
    for comb, end_v in zip(combs, [*seams_v, combs[-1].span_v[1]], strict=True):
        own_v = np.linspace(edges_v[-1], end_v, max(int((end_v - edges_v[-1]) / step_m), 1) + 1)
        mouths, length_m, points, needed_m = comb.rays((own_v[1:] + own_v[:-1]) / 2, 1.5 * step_m)
        known = np.isfinite(needed_m)
        samples.append((np.nonzero(known)[0] + len(edges_v) - 1, points[known], needed_m[known]))
        lengths_m.append(np.where(mouths.usable, length_m, np.nan))
        hemmed_in.append(~shapely.contains_xy(site.land, *(mouths.xy + (length_m[:, None] + 1) * comb.heading).T))
        edges_v += own_v[1:].tolist()
    change_m, hemmed = np.diff(np.concatenate(lengths_m)), np.concatenate(hemmed_in)
    corners = np.flatnonzero((np.abs(change_m) > _CORNER_M) & np.where(change_m > 0, hemmed[:-1], hemmed[1:])) + 1
    strip, points, needed_m = (np.concatenate(parts) for parts in zip(*samples, strict=True))
    length_m = np.nan_to_num(np.concatenate(lengths_m))
    return Demand(combs, np.array(seams_v), np.array(edges_v), length_m, strip, points, needed_m, corners.tolist())


def lay_laterals(site: Site, demand: Demand, rule: SpacingRule) -> list[Run]:
    rules = site.rules
    # The limits themselves need not be whole or half metres.
    least_m = rules.spacing_m or min(-(-rules.min_spacing_m // SPACING_STEP_M) * SPACING_STEP_M, rules.max_spacing_m)
    most_m = rules.spacing_m or max(rules.max_spacing_m // SPACING_STEP_M * SPACING_STEP_M, least_m)
    crowding = np.clip(rule(demand.points, demand.needed_m), least_m, most_m) ** -_TIGHT_SOIL_POWER
    served, counts = np.unique(demand.strip, return_counts=True)
    wished_m = (np.bincount(demand.strip, crowding)[served] / counts) ** (-1 / _TIGHT_SOIL_POWER)
    wished_m = np.interp(np.arange(len(demand.edges_v) - 1), served, wished_m)
    v, spacing_m = lateral_offsets(demand.edges_v, wished_m, demand.corners, least_m, most_m)
    setback_m = np.maximum(_END_SETBACK * spacing_m, CLEARANCE_M)
    return [
        Run(np.array([mouth + comb.heading * (length_m - setback), mouth]), "lateral", comb.parent, spacing_m=spacing)
        for (comb, mouth, length_m), setback, spacing in zip(
            _nudged(demand, v), setback_m, spacing_m.tolist(), strict=True
        )
        if length_m - setback >= SHORTEST_LATERAL_M
    ]


def _nudged(demand: Demand, v: FloatArray) -> list[_Ray]:
    """A lateral that would fall on a junction, or between two collectors, moves aside instead of going missing."""
    rays = _rays(demand, v)
    middles_v = (demand.edges_v[1:] + demand.edges_v[:-1]) / 2
    expected_m = np.interp(v, middles_v, ndimage.median_filter(demand.length_m, 5, mode="nearest"))
    for shift_m in _NUDGES_M:
        lost = np.flatnonzero([ray[2] < length_m / 3 for ray, length_m in zip(rays, expected_m, strict=True)])
        for number, ray in zip(lost, _rays(demand, v[lost] + shift_m), strict=True):
            if ray[2] >= expected_m[number] / 2 and (np.abs(np.delete(v, number) - v[number] - shift_m) > 5).all():
                rays[number] = ray
    return rays


def _rays(demand: Demand, v: FloatArray) -> list[_Ray]:
    """For rising offsets."""
    rays: list[_Ray] = []
    for comb, own_v in zip(demand.combs, np.split(v, np.searchsorted(v, demand.seams_v)), strict=True):
        if own_v.size:
            mouths, length_m, _, _ = comb.rays(own_v, 2.0)
            rays += [(comb, *ray) for ray in zip(mouths.xy, length_m.tolist(), strict=True)]
    return rays
