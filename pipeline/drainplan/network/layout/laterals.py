"""Straight parallel laterals across a block, as far apart as the soil and the depth there allow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from drainplan.network.layout.arrange import Arrangement
from drainplan.network.layout.blocks import Block
from drainplan.network.layout.hops import segments, unit
from drainplan.network.layout.offsets import SPACING_STEP_M, lateral_offsets
from drainplan.network.layout.service import serves
from drainplan.network.site import JUNCTION_DROP_M, SHORTEST_LATERAL_M, Site
from drainplan.network.tree import Run
from drainplan.raster import BoolArray, FloatArray

_CLEARANCE_M = 2.0
_CORNER_M = 50.0
_END_SETBACK = 0.1  # a pipe drains the land beyond its end too, for about this share of the spacing
_TIGHT_SOIL_POWER = 14.0  # the mean along a lateral leans this hard toward its closest need

# (points, the spacing that the formula asks for there) -> the spacing to lay.
SpacingRule = Callable[[FloatArray, FloatArray], FloatArray]


@dataclass(frozen=True, eq=False)
class Mouths:
    """Where laterals at given offsets across a block would end."""

    xy: FloatArray
    floor_m: FloatArray
    usable: BoolArray


@dataclass(frozen=True, eq=False)
class Comb:
    """A block, ready to take laterals at any spacing."""

    site: Site
    room: shapely.Geometry  # where its laterals may lie
    heading: FloatArray  # upstream along a lateral
    span_v: tuple[float, float]
    mouths: Callable[[FloatArray], Mouths]
    parent: int | None

    def rays(self, v: FloatArray, step_m: float) -> tuple[Mouths, FloatArray, FloatArray, FloatArray]:
        """For a lateral at each offset: its mouth, its length, points along it and the spacing needed at each."""
        site, mouths = self.site, self.mouths(v)
        length_m = np.minimum(self._free_lengths_m(mouths.xy), site.longest_lateral_m) * mouths.usable
        distance_m = np.arange(0, length_m.max(initial=0) + step_m, step_m)
        points = mouths.xy[:, None] + distance_m[:, None] * self.heading
        flattened_m = site.ground(points) - site.grade * distance_m
        lowest_m = np.maximum.accumulate(flattened_m, axis=1) - site.deepest_m
        depth_m = flattened_m - np.maximum(mouths.floor_m[:, None], lowest_m)
        in_bank = distance_m < (8.0 if self.parent is None else 0.0)
        laid = (distance_m <= length_m[:, None]) & ((depth_m >= site.shallowest_lateral_m) | in_bank)
        laid = np.logical_and.accumulate(laid, axis=1)
        needed_m = np.zeros(laid.shape)
        needed_m[laid] = site.needed_m(points[laid], np.minimum(depth_m[laid], site.design_depth_m))
        useful = needed_m > 0.25 * site.rules.min_spacing_m
        useful[useful] = shapely.intersects_xy(site.target, *points[useful].T)
        last_m = (useful * distance_m).max(axis=1)
        length_m = np.where(last_m + step_m > length_m, length_m, last_m)
        return mouths, length_m, points, np.where(useful, needed_m, np.nan)

    def _free_lengths_m(self, starts: FloatArray) -> FloatArray:
        lines = segments(starts, starts + self.heading * (self.site.longest_lateral_m + 100))
        pieces, ray = shapely.get_parts(shapely.intersection(lines, self.room), return_index=True)
        ray, pieces = ray[shapely.length(pieces) > 0], pieces[shapely.length(pieces) > 0]
        tips = [
            (shapely.get_coordinates(shapely.get_point(pieces, tip)) - starts[ray]) @ self.heading for tip in (0, -1)
        ]
        near_m, far_m = np.minimum(*tips), np.maximum(*tips)
        first = np.full(len(starts), np.inf)
        reaches = (near_m <= 2 * _CLEARANCE_M) & (far_m > near_m + _CLEARANCE_M)
        np.minimum.at(first, ray[reaches], far_m[reaches])
        return np.where(np.isfinite(first), first, 0)


@dataclass(frozen=True, eq=False)
class Demand:
    """What the soil asks for across a comb."""

    comb: Comb
    v: FloatArray
    points: FloatArray
    needed_m: FloatArray  # [offset, point]; NaN where no lateral would lie
    corners: list[int]  # the offsets at which the boundary or an obstacle suddenly cuts the laterals short


def comb_of(site: Site, arrangement: Arrangement, block: Block) -> Comb:
    collectors, floors = arrangement.collectors, arrangement.floors
    run, frame = collectors[block.collector], block.frame
    others = [other.line for other in collectors if other is not run]
    rest = (0, block.span_m[0] - 2 * _CLEARANCE_M), (block.span_m[1] + 2 * _CLEARANCE_M, run.length_m)
    others += [substring(run.line, *span) for span in rest if span[1] > span[0]]
    near_others = shapely.MultiLineString(others).buffer(_CLEARANCE_M, quad_segs=2)
    at_m = np.union1d(block.span_m, np.clip(run.chainage_m, *block.span_m))
    v = frame.to_uv(run.at(at_m))[:, 1]
    order = np.argsort(v)
    heading = frame.heading * (2 * block.side - 1)
    pipes = shapely.MultiLineString([each.line for each in collectors])
    shapely.prepare(pipes)

    def mouths(offsets: FloatArray) -> Mouths:
        join_m = np.interp(offsets, v[order], at_m[order])
        xy = run.at(join_m)
        flow = frame.to_uv(unit(run.at(join_m + 0.1) - run.at(join_m - 0.1)))
        clear = ~shapely.intersects(pipes, segments(xy + 0.02 * heading, xy + 3 * _CLEARANCE_M * heading))
        usable = clear & serves(flow, (True, True))[:, block.side] & (np.abs(frame.to_uv(xy)[:, 1] - offsets) < 0.01)
        return Mouths(xy, floors[block.collector].at(join_m) + JUNCTION_DROP_M + 0.005, usable)

    # The land beyond the collector's ends is drained by the outermost laterals too.
    area_v = frame.to_uv(shapely.get_coordinates(block.area))[:, 1]
    span_v = max(area_v.min(), v.min() - 3), min(area_v.max(), v.max() + 3)
    parent = None if arrangement.pattern == "singular" else block.collector
    return Comb(site, block.area.difference(near_others), heading, span_v, mouths, parent)


def demand_of(comb: Comb) -> Demand:
    step_m = float(np.clip(comb.site.land.area**0.5 / 100, 4, 10))
    edges = np.linspace(*comb.span_v, max(int((comb.span_v[1] - comb.span_v[0]) / step_m), 1) + 1)
    v = (edges[1:] + edges[:-1]) / 2
    mouths, length_m, points, needed_m = comb.rays(v, 1.5 * step_m)
    hemmed_in = ~shapely.contains_xy(comb.site.land, *(mouths.xy + (length_m[:, None] + 1) * comb.heading).T)
    change_m = np.diff(length_m)
    corners = (np.abs(change_m) > _CORNER_M) & np.where(change_m > 0, hemmed_in[:-1], hemmed_in[1:])
    return Demand(comb, v, points, needed_m, (np.flatnonzero(corners) + 1).tolist())


def lay_laterals(demand: Demand, rule: SpacingRule) -> list[Run]:
    comb, rules = demand.comb, demand.comb.site.rules
    known = np.isfinite(demand.needed_m)
    if not known.any():
        return []
    # The limits themselves need not be whole or half metres.
    least_m = rules.spacing_m or min(
        np.ceil(rules.min_spacing_m / SPACING_STEP_M) * SPACING_STEP_M, rules.max_spacing_m
    )
    most_m = rules.spacing_m or max(np.floor(rules.max_spacing_m / SPACING_STEP_M) * SPACING_STEP_M, least_m)
    crowding = np.zeros(known.shape)
    crowding[known] = np.clip(rule(demand.points[known], demand.needed_m[known]), least_m, most_m) ** -_TIGHT_SOIL_POWER
    served = known.any(axis=1)
    wished_m = (crowding.sum(axis=1)[served] / known.sum(axis=1)[served]) ** (-1 / _TIGHT_SOIL_POWER)
    wished_m = np.interp(demand.v, demand.v[served], wished_m)
    edges_v = np.linspace(*comb.span_v, len(demand.v) + 1)
    v, spacing_m = lateral_offsets(edges_v, wished_m, demand.corners, least_m, most_m)
    mouths, length_m, _, _ = comb.rays(v, 2.0)
    length_m = length_m - np.maximum(_END_SETBACK * spacing_m, _CLEARANCE_M)
    return [
        Run(np.array([xy + comb.heading * length, xy]), "lateral", comb.parent, spacing_m=float(spacing))
        for xy, length, spacing in zip(mouths.xy, length_m, spacing_m, strict=True)
        if length >= SHORTEST_LATERAL_M
    ]
