"""Following the water from many points at once, down the ground until it meets a line.

Paths take the true direction of steepest descent. Routing from cell to cell in eight directions bends them towards
the grid's axes, which can put a hillside catchment out by half.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from drainplan.raster import BoolArray, FloatArray, Grid, IntArray, Raster
from drainplan.runoff.terrain import drain, routing_grid

NOWHERE = -1
_BANK_CELLS = 1.5  # water that stops this near a line, or runs along it, is in it
_ALONG_COSINE = 0.9


@dataclass(frozen=True, eq=False)
class Arrivals:
    line: IntArray  # the index of the line that each path met, or NOWHERE
    xy: FloatArray  # where it ended
    length_m: FloatArray


class FlowPaths:
    def __init__(self, ground: Raster, lines: Sequence[shapely.LineString], unsurveyed: Raster | None = None) -> None:
        """`unsurveyed` is 1 where the ground is not known: water that gets there is lost from sight."""
        self.ground, self.lines, self.grid = ground, lines, routing_grid(ground.grid)
        self._lost = unsurveyed.on(self.grid).values > 0.5 if unsurveyed else np.zeros(self.grid.shape, dtype=bool)
        pieces = [
            shapely.get_coordinates(shapely.segmentize(shapely.remove_repeated_points(line), 2 * self.grid.cell_m))
            for line in lines
        ]
        self._owner = np.repeat(np.arange(len(lines)), [len(xy) - 1 for xy in pieces])
        self._pieces = np.concatenate([np.empty((0, 2, 2)), *(np.stack([xy[:-1], xy[1:]], axis=1) for xy in pieces)])
        self._tree = shapely.STRtree(shapely.linestrings(self._pieces))
        self._crossed = cells_under(self.grid, lines)
        self._near = ndimage.binary_dilation(self._crossed, np.ones((5, 5)))
        self._bearing = np.zeros((self._near.size, 2))  # of the nearest line, as a unit vector
        self._clear_m = np.zeros(self._near.size)  # no part of the cell is nearer than this to a line
        near = np.flatnonzero(self._near)
        if len(near):
            centres = shapely.points(self._centres(near))
            (_, piece), apart_m = self._tree.query_nearest(centres, return_distance=True, all_matches=False)
            self._clear_m[near] = apart_m - 0.71 * self.grid.cell_m
            ahead = np.diff(self._pieces[piece], axis=1)[:, 0]
            self._bearing[near] = ahead / np.hypot(*ahead.T)[:, None]
        self._drainage = drain(ground.on(self.grid), self._crossed | self._lost)

    def follow(self, starts: FloatArray, trail: list[FloatArray] | None = None) -> Arrivals:
        """Every step lowers a path, so every path ends. `trail` collects the points passed."""
        xy, line, length_m = starts.copy(), np.full(len(starts), NOWHERE), np.zeros(len(starts))
        level = self._drainage.level.sample(*xy.T)
        moving = np.flatnonzero(self.in_sight(xy))
        while len(moving):
            here = xy[moving]
            there, lower, smooth = self._step(here, level[moving])
            stopped = lower >= level[moving]
            cell = self._cell(here)
            near = self._near.ravel()[cell]
            met = np.full(len(here), NOWHERE)
            close = near & (self._clear_m[cell] <= np.hypot(*(there - here).T))
            if close.any():
                met[close], there[close] = self._first_crossing(here[close], there[close])
            along = ((there - here) * self._bearing[cell]).sum(axis=1) > _ALONG_COSINE * self.grid.cell_m
            # A line drawn along a valley floor lies beside the water's path, which may never cross it.
            beside = near & (met == NOWHERE) & (stopped | ~smooth | along)
            if beside.any():
                met[beside] = self._line_beside(here[beside], stopped[beside])
            length_m[moving] += np.hypot(*(there - here).T)
            xy[moving], level[moving], line[moving] = there, lower, met
            if trail is not None:
                trail.append(there)
            moving = moving[(met == NOWHERE) & ~stopped & self.in_sight(there)]
        return Arrivals(line, xy, length_m)

    def in_sight(self, xy: FloatArray) -> BoolArray:
        """Whether points lie on known ground."""
        west, south, east, north = self.grid.bounds
        x, y = xy.T
        return np.asarray((x > west) & (x < east) & (y > south) & (y < north) & ~self._lost.ravel()[self._cell(xy)])

    def _cell(self, xy: FloatArray) -> IntArray:
        return _cell_index(self.grid, xy)

    def _centres(self, cell: IntArray) -> FloatArray:
        return np.column_stack([self.grid.x[cell % self.grid.columns], self.grid.y[cell // self.grid.columns]])

    def _heading(self, xy: FloatArray) -> FloatArray:
        fall = np.column_stack([self._drainage.east.sample(*xy.T), self._drainage.north.sample(*xy.T)])
        return np.asarray(fall / np.maximum(np.hypot(*fall.T), 1e-30)[:, None])

    def _step(self, here: FloatArray, level: FloatArray) -> tuple[FloatArray, FloatArray, BoolArray]:
        """One cell's length down the slope; where that leads no lower, as in a gully, on to a lower cell."""
        grid, surface = self.grid, self._drainage.level
        there = here + grid.cell_m * self._heading(here + grid.cell_m / 2 * self._heading(here))
        lower = surface.sample(*there.T)
        smooth = lower < level - 1e-11
        if not smooth.all():
            rough, heights = np.flatnonzero(~smooth), surface.values.ravel()
            offsets = 0.499 * grid.cell_m * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
            around = np.array([self._cell(here[rough] + offset) for offset in offsets])
            cell = around[np.argmin(heights[around], axis=0), np.arange(len(rough))]
            cell = np.where(heights[cell] < level[rough], cell, self._drainage.lower[cell])
            there[rough] = self._centres(cell)
            lower[rough] = heights[cell]
        return there, lower, smooth

    def _first_crossing(self, here: FloatArray, there: FloatArray) -> tuple[IntArray, FloatArray]:
        """The first line that each step crosses, and the step's end cut back to it."""
        step, piece = self._tree.query(shapely.linestrings(np.stack([here, there], axis=1)))
        run, start = (there - here)[step], self._pieces[piece, 0]
        side, offset = self._pieces[piece, 1] - start, start - here[step]
        with np.errstate(divide="ignore", invalid="ignore"):
            share, along = _cross(offset, side) / _cross(run, side), _cross(offset, run) / _cross(run, side)
        hits = np.flatnonzero((np.abs(share - 0.5) <= 0.5 + 1e-9) & (np.abs(along - 0.5) <= 0.5 + 1e-9))
        hits = hits[np.argsort(share[hits], kind="stable")]
        first = hits[np.unique(step[hits], return_index=True)[1]]
        met, ends = np.full(len(here), NOWHERE), there.copy()
        met[step[first]] = self._owner[piece[first]]
        ends[step[first]] = here[step[first]] + share[first, None] * run[first]
        return met, ends

    def _line_beside(self, xy: FloatArray, stopped: BoolArray) -> IntArray:
        """Water that runs past a line's end is not beside it."""
        reach_m = _BANK_CELLS * self.grid.cell_m
        point, piece = self._tree.query_nearest(shapely.points(xy), max_distance=reach_m, all_matches=False)
        line, met = self._owner[piece], np.full(len(xy), NOWHERE)
        start, end = self._pieces[piece, 0], self._pieces[piece, 1]
        along = ((xy[point] - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
        owners = np.r_[NOWHERE, self._owner, NOWHERE]
        past = ((along < 0) & (owners[piece] != line)) | ((along > 1) & (owners[piece + 2] != line))
        met[point] = np.where(past & ~stopped[point], NOWHERE, line)
        return met


def cells_under(grid: Grid, lines: Sequence[shapely.LineString]) -> BoolArray:
    under = np.zeros(grid.rows * grid.columns, dtype=bool)
    for line in lines:
        under[_cell_index(grid, shapely.get_coordinates(shapely.segmentize(line, grid.cell_m / 2)))] = True
    return under.reshape(grid.shape)


def _cell_index(grid: Grid, xy: FloatArray) -> IntArray:
    row, column = (grid.north - xy[:, 1]) / grid.cell_m, (xy[:, 0] - grid.west) / grid.cell_m
    return np.asarray(np.ravel_multi_index((row.astype(np.int64), column.astype(np.int64)), grid.shape, mode="clip"))


def _cross(first: FloatArray, second: FloatArray) -> FloatArray:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
