"""Filling one block of hillside with ditches, each a vertical interval from the last."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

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
_AROUND_M = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])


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

    def strip_of(self, line: shapely.LineString) -> Strip:
        slope_pct = self.slope_along(shapely.get_coordinates(line))
        return Strip(slope_pct, float(ditch_interval_m(slope_pct)))

    def climb(self, xy: FloatArray, rise_m: float) -> FloatArray:
        """The points so much higher, or lower, along the fall line."""
        level_m = self.ground.sample(*xy.T)
        for share in (0.25, 0.5, 0.75, 1, 1, 1):
            here_m, east_m, west_m, north_m, south_m = self.ground.sample(*(xy[:, None] + _AROUND_M).T)
            up = np.column_stack([east_m - west_m, north_m - south_m]) / 2
            xy = xy + up * ((level_m + share * rise_m - here_m) / np.maximum((up**2).sum(axis=1), 1e-4))[:, None]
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

    def shortened(self, hillside: Hillside) -> "Row":
        """The lower part, as long as the slope along that part allows. The ditch must have an outlet."""
        row = self
        while row.excess_m:
            line = shapely.ops.substring(row.line, row.excess_m + 0.01, row.line.length)
            row = replace(row, line=line, strip=hillside.strip_of(line))
        return row


class Rows:
    """The ditches of a block. They run with `hand` wherever that leads to an outlet."""

    def __init__(self, hillside: Hillside, block: shapely.Geometry, waterways: shapely.Geometry, hand: int) -> None:
        self._hillside, self._block, self._waterways, self._fence = hillside, block, waterways, block.boundary
        shapely.prepare([self._block, self._fence, self._waterways])
        self.rows: list[Row] = []
        self._lines = np.empty(0, dtype=object)
        self._tree = shapely.STRtree(self._lines)
        self._refused: dict[int, list[shapely.Geometry]] = {1: [], -1: []}  # so as not to trace them again
        for first in self._place(self._seeds(), hand):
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
                waiting.extend(self._place(seeds, row.hand))

    def _place(self, seeds: FloatArray, hand: int) -> Iterator[Row]:
        """Add a ditch through each of `seeds` that still has room for one when its turn comes."""
        seeds = self._roomy(seeds[shapely.contains_xy(self._block, *seeds.T) & self._hillside.suits(seeds)])
        while len(seeds):
            seed, seeds = (float(seeds[0, 0]), float(seeds[0, 1])), seeds[1:]
            row = self._through(seed, hand)
            if not (row and row.has_outlet):
                other = self._through(seed, -hand)
                row = other if other and (other.has_outlet or not row) else row
            if row:
                self.rows.append(row)
                self._lines = np.append(self._lines, np.array([row.line], dtype=object))
                self._tree = shapely.STRtree(self._lines)
                yield row
                seeds = self._roomy(seeds)

    def _roomy(self, xy: FloatArray) -> FloatArray:
        return xy[~self._crowded(xy, _CROWDED * self._spacing_m(xy))]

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
        return Row(line, hand, hillside.strip_of(line), has_outlet)

    def _spacing_m(self, xy: FloatArray) -> FloatArray:
        return np.asarray(ditch_spacing_m(np.clip(self._hillside.slope_pct.sample(*xy.T), *DITCH_SLOPES_PCT)))

    def _crowded(self, xy: FloatArray, within_m: FloatArray) -> BoolArray:
        """Where a ditch lies that near, with no waterway or divide between."""
        points, crowded = shapely.points(xy), np.zeros(len(xy), dtype=bool)
        point, line = self._tree.query(points, predicate="dwithin", distance=within_m)
        ways = shapely.get_coordinates(shapely.shortest_line(points[point], self._lines[line])).reshape(-1, 2, 2)
        ways[:, 1] += 0.01 * (ways[:, 0] - ways[:, 1])  # short of the ditch, which may end on the fence
        crowded[point[~shapely.intersects(self._fence, shapely.linestrings(ways))]] = True
        return crowded

    def _idle(self, line: shapely.LineString) -> bool:
        """Whether it hugs the block's upper edge, or another ditch, and so has little water to catch."""
        points = shapely.line_interpolate_point(line, np.linspace(0.1, 0.9, 7), normalized=True)
        xy = shapely.get_coordinates(points)
        above = self._hillside.climb(xy, _TOO_CLOSE * float(ditch_interval_m(self._hillside.slope_along(xy))))
        return len(self._roomy(xy)) < len(xy) / 2 or not shapely.contains_xy(self._block, *above.T).any()

    def _squeezed(self, line: shapely.LineString, xy: FloatArray) -> bool:
        if len(self._tree.query(line, predicate="intersects")):
            return True
        if not len(xy):
            return False
        least_m = _TOO_CLOSE * np.minimum(self._spacing_m(xy), ditch_spacing_m(self._hillside.slope_along(xy)))
        return bool(self._crowded(xy, least_m).any())
