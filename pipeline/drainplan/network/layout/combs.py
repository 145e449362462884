"""A block as its laterals see it: where each can end, and how far it can run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from drainplan.network.layout.arrange import Arrangement
from drainplan.network.layout.blocks import Block
from drainplan.network.layout.hops import segments, unit
from drainplan.network.layout.rows import Frame
from drainplan.network.layout.service import serves
from drainplan.network.site import JUNCTION_DROP_M, Site
from drainplan.raster import BoolArray, FloatArray

CLEARANCE_M = 2.0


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
    frame: Frame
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
        reaches = (near_m <= 2 * CLEARANCE_M) & (far_m > near_m + CLEARANCE_M)
        np.minimum.at(first, ray[reaches], far_m[reaches])
        return np.where(np.isfinite(first), first, 0)


def comb_of(site: Site, arrangement: Arrangement, block: Block) -> Comb:
    collectors, floors = arrangement.collectors, arrangement.floors
    run, frame = collectors[block.collector], block.frame
    others = [other.line for other in collectors if other is not run]
    rest = (0, block.span_m[0] - 2 * CLEARANCE_M), (block.span_m[1] + 2 * CLEARANCE_M, run.length_m)
    others += [substring(run.line, *span) for span in rest if span[1] > span[0]]
    near_others = shapely.MultiLineString(others).buffer(CLEARANCE_M, quad_segs=2)
    at_m = np.union1d(block.span_m, np.clip(run.chainage_m, *block.span_m))
    v = frame.to_uv(run.at(at_m))[:, 1]
    order = np.argsort(v)
    heading = frame.heading * (2 * block.side - 1)
    pipes = shapely.MultiLineString([each.line for each in collectors])
    shapely.prepare(pipes)

    def mouths(offsets: FloatArray) -> Mouths:
        # A lateral that would just miss the collector's end moves onto it.
        join_m = np.interp(np.clip(offsets, v.min() + 0.1, v.max() - 0.1), v[order], at_m[order])
        xy = run.at(join_m)
        flow = frame.to_uv(unit(run.at(join_m + 0.1) - run.at(join_m - 0.1)))
        clear = ~shapely.intersects(pipes, segments(xy + 0.02 * heading, xy + 3 * CLEARANCE_M * heading))
        usable = (
            clear
            & serves(flow, (True, True))[:, block.side]
            & (np.abs(frame.to_uv(xy)[:, 1] - offsets) < 2 * CLEARANCE_M)
        )
        return Mouths(xy, floors[block.collector].at(join_m) + JUNCTION_DROP_M + 0.005, usable)

    # The land beyond the collector's ends is drained by the outermost laterals too.
    area_v = frame.to_uv(shapely.get_coordinates(block.area))[:, 1]
    span_v = max(area_v.min(), v.min() - 3), min(area_v.max(), v.max() + 3)
    parent = None if arrangement.pattern == "singular" else block.collector
    return Comb(site, block.area.difference(near_others), frame, heading, span_v, mouths, parent)
