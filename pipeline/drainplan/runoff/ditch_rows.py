"""Filling one block of hillside with ditches, each a vertical interval from the last."""

from collections import deque
from dataclasses import dataclass

import numpy as np
import shapely
import shapely.ops

from drainplan.formulas.channels import DITCH_SLOPES_PCT, ditch_interval_m, ditch_spacing_m, longest_ditch_m
from drainplan.raster import BoolArray, FloatArray, Grid, Raster
from drainplan.runoff.grade_lines import GradeTracer, Point
from drainplan.runoff.model import Strip

SLIT_M = 0.02  # half the width of the cut that a waterway or a divide makes in a block
_SHORTEST_M = 10.0
_HEAD_CLEARANCE_M = 2.0  # a ditch starts this far from a waterway, so as not to draw its water
_CROWDED = 0.6  # of the spacing, over much of a ditch
_TOO_CLOSE = 0.25  # of the spacing, anywhere along it
_LONGEST_TRACE_M = 1500.0


@dataclass(frozen=True, eq=False)
class Hillside:
    ground: Raster
    slope_pct: Raster
    tracer: GradeTracer
    edge: shapely.Geometry  # of the field

    def suits(self, xy: FloatArray) -> BoolArray:
        """Where the slope is one that the method covers."""
        slope_pct = np.round(self.slope_pct.sample(*xy.T), 1)
        return np.asarray((slope_pct >= DITCH_SLOPES_PCT[0]) & (slope_pct <= DITCH_SLOPES_PCT[1]))

    def slope_along(self, xy: FloatArray) -> float:
        return float(np.clip(np.median(self.slope_pct.sample(*xy.T)), *DITCH_SLOPES_PCT))

    def climb(self, xy: FloatArray, rise_m: float) -> FloatArray:
        """The points so much higher, or lower, along the fall line."""
        level_m, sample = self.ground.sample(*xy.T), self.ground.sample
        for share in (0.25, 0.5, 0.75, 1, 1, 1):
            x, y = xy.T
            up = np.column_stack([sample(x + 1, y) - sample(x - 1, y), sample(x, y + 1) - sample(x, y - 1)]) / 2
            xy = xy + up * ((level_m + share * rise_m - sample(x, y)) / np.maximum((up**2).sum(axis=1), 1e-4))[:, None]
        return xy


@dataclass(frozen=True, eq=False)
class Row:
    line: shapely.LineString  # drawn downstream
    hand: int
    strip: Strip
    has_outlet: bool

    @property
    def excess_m(self) -> float:
        """The length that breaks a rule."""
        allowed_m = float(longest_ditch_m(self.strip.slope_pct)) if self.has_outlet else 0.0
        return max(float(self.line.length) - allowed_m, 0.0)


class Rows:
    """The ditches of a block. They run with `hand` wherever that leads to an outlet."""

    def __init__(self, hillside: Hillside, block: shapely.Geometry, waterways: shapely.Geometry, hand: int) -> None:
        self._hillside, self._block, self._waterways, self._fence = hillside, block, waterways, block.boundary
        shapely.prepare([self._block, self._fence, self._waterways])
        self.rows: list[Row] = []
        self._lines = np.empty(0, dtype=object)
        self._refused: dict[int, list[shapely.Geometry]] = {1: [], -1: []}  # so as not to trace them again
        for seed in self._seeds():
            if first := self._place(seed[None], hand):
                self._spread(first)

    def _seeds(self) -> FloatArray:
        """Points all over the block, highest first, each moved one interval down."""
        hillside = self._hillside
        grid = Grid.covering(self._block.bounds, max(float(np.sqrt(self._block.area / 400)), 2.0))
        inside = np.stack(grid.centres(), axis=-1)[grid.inside(self._block)]
        rim = shapely.get_coordinates(shapely.segmentize(self._block.buffer(-0.1).boundary, grid.cell_m))
        xy = np.concatenate([inside, rim])
        xy = xy[hillside.suits(xy)]
        if not len(xy):
            return xy
        xy = xy[np.argsort(-np.round(hillside.ground.sample(*xy.T), 3), kind="stable")]
        return hillside.climb(xy, -float(ditch_interval_m(hillside.slope_along(xy[:10]))))

    def _spread(self, first: Row) -> None:
        waiting, hillside = deque([first]), self._hillside
        while waiting:
            row = waiting.popleft()
            # From the middle outwards, since the interval drifts a little along a ditch.
            count = max(round(row.line.length / 15), 1)
            shares = 0.5 + np.array(sorted(range(-count, count + 1), key=abs)) / (2 * count + 1)
            xy = shapely.get_coordinates(shapely.line_interpolate_point(row.line, shares, normalized=True))
            for sense in (-1, 1):
                halfway = hillside.climb(xy, sense * row.strip.interval_m / 2)
                seeds = hillside.climb(xy, sense * float(ditch_interval_m(hillside.slope_along(halfway))))
                while placed := self._place(seeds, row.hand):
                    waiting.append(placed)

    def _place(self, seeds: FloatArray, hand: int) -> Row | None:
        """Add a ditch through the first of `seeds` that has room for one."""
        seeds = seeds[shapely.contains_xy(self._block, *seeds.T) & self._hillside.suits(seeds)]
        for seed, spacing_m in zip(seeds, self._spacing_m(seeds), strict=True):
            if self._crowded(shapely.Point(seed), _CROWDED * spacing_m):
                continue
            row = self._through((seed[0], seed[1]), hand)
            if not (row and row.has_outlet):
                other = self._through((seed[0], seed[1]), -hand)
                row = other if other and (other.has_outlet or not row) else row
            if row:
                self.rows.append(row)
                self._lines = np.append(self._lines, np.array([row.line], dtype=object))
                return row
        return None

    def _through(self, seed: Point, hand: int) -> Row | None:
        hillside, refused = self._hillside, self._refused[hand]
        if shapely.dwithin(refused, shapely.Point(seed), 0.15 * self._spacing_m(np.array([seed]))).any():
            return None
        down, up = (hillside.tracer.trace(seed, hand, way, self._fence, _LONGEST_TRACE_M) for way in (True, False))
        if len(down.points) + len(up.points) < 3:
            return None
        line = shapely.remove_repeated_points(shapely.LineString(up.points[::-1] + down.points[1:]), 1e-6)
        end = shapely.Point(down.points[-1])
        has_outlet = down.stopped and bool(shapely.dwithin([hillside.edge, self._waterways], end, 2 * SLIT_M).any())
        if down.stopped and not has_outlet:  # it runs into a divide or an obstacle
            refused.append(line)
            return None
        if self._waterways.dwithin(shapely.Point(up.points[-1]), 2 * SLIT_M):
            line = shapely.ops.substring(line, _HEAD_CLEARANCE_M, max(line.length, _HEAD_CLEARANCE_M))
        xy = shapely.get_coordinates(line)
        # Across a divide, two ditches start back to back.
        clear = np.hypot(*(xy - xy[0]).T) > _TOO_CLOSE * self._spacing_m(xy) + 1
        if line.length < _SHORTEST_M or not line.is_simple or self._squeezed(line, xy[clear]) or self._idle(line):
            refused.append(line)
            return None
        slope_pct = hillside.slope_along(xy)
        return Row(line, hand, Strip(slope_pct, float(ditch_interval_m(slope_pct))), has_outlet)

    def _spacing_m(self, xy: FloatArray) -> FloatArray:
        return np.asarray(ditch_spacing_m(np.clip(self._hillside.slope_pct.sample(*xy.T), *DITCH_SLOPES_PCT)))

    def _crowded(self, point: shapely.Point, within_m: float) -> bool:
        """Whether a ditch lies that near, with no waterway or divide between."""
        near = self._lines[shapely.dwithin(self._lines, point, within_m)]
        ways = shapely.shortest_line(point, near)
        middles = (shapely.ops.substring(way, 0, 0.99, normalized=True) for way in ways if way.length > 0)
        return bool((shapely.length(ways) == 0).any()) or any(not self._fence.intersects(way) for way in middles)

    def _idle(self, line: shapely.LineString) -> bool:
        """Whether it hugs the block's upper edge, or another ditch, and so has little water to catch."""
        points = shapely.line_interpolate_point(line, np.linspace(0.1, 0.9, 7), normalized=True)
        xy = shapely.get_coordinates(points)
        above = self._hillside.climb(xy, _TOO_CLOSE * float(ditch_interval_m(self._hillside.slope_along(xy))))
        crowded = sum(self._crowded(point, _CROWDED * m) for point, m in zip(points, self._spacing_m(xy), strict=True))
        return crowded > len(points) / 2 or not shapely.contains_xy(self._block, *above.T).any()

    def _squeezed(self, line: shapely.LineString, xy: FloatArray) -> bool:
        if shapely.intersects(self._lines, line).any():
            return True
        if not len(xy):
            return False
        least_m = _TOO_CLOSE * np.minimum(self._spacing_m(xy), ditch_spacing_m(self._hillside.slope_along(xy)))
        near = self._lines[shapely.dwithin(self._lines, line, least_m.max())]
        points = shapely.points(xy)
        close = shapely.dwithin(near[:, None], points, least_m).any(axis=0)
        return any(self._crowded(point, m) for point, m in zip(points[close], least_m[close], strict=True))
