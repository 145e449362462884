"""The ground as water sees it: its slope, and a surface on which every cell drains."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from drainplan.raster import BoolArray, FloatArray, Grid, IntArray, Raster

_MOST_CELLS = 600_000
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1), (0, -1), (-1, 0), (-1, -1), (-1, 1))
# Levels are rounded to a micrometre, so this tilt of a flat cannot lift it over its banks.
_FLAT_FALL_M = 1e-10


@dataclass(frozen=True, eq=False)
class Drainage:
    """The ground with its hollows filled and its flats tilted towards their way out."""

    level: Raster
    east: Raster  # the fall for each metre eastward
    north: Raster
    lower: IntArray  # for each cell, the flat index of its steepest lower neighbour; its own where water leaves


def slope_pct(ground: Raster) -> Raster:
    south, east = np.gradient(ground.values, ground.grid.cell_m)
    return Raster(ground.grid, np.asarray(100 * np.hypot(south, east)))


def smoothed(ground: Raster, sigma_m: float) -> Raster:
    """A Gaussian mean that leaves a plane as it is, up to its edges."""
    if not sigma_m:
        return ground
    sigma = sigma_m / ground.grid.cell_m
    rim = math.ceil(4 * sigma)
    padded = np.pad(ground.values, rim, mode="reflect", reflect_type="odd")
    return Raster(ground.grid, ndimage.gaussian_filter(padded, sigma)[rim:-rim, rim:-rim])


def routing_grid(grid: Grid) -> Grid:
    """The grid itself, or a coarser one within it where it has too many cells to route water over."""
    factor = math.ceil(math.sqrt(grid.rows * grid.columns / _MOST_CELLS))
    return Grid(grid.west, grid.north, grid.cell_m * factor, grid.rows // factor, grid.columns // factor)


def drain(ground: Raster, sinks: BoolArray) -> Drainage:
    """Water leaves at the edge of the grid and in `sinks`; elsewhere a hollow fills until it spills."""
    grid, exits = ground.grid, sinks.copy()
    exits[[0, -1]] = exits[:, [0, -1]] = True
    level = np.round(ground.values, 6)
    if _stagnant(level, exits).any():
        level = _tilt_flats(_fill(level, exits), exits)
    south, east = np.asarray(np.gradient(level, grid.cell_m))
    return Drainage(Raster(grid, level), Raster(grid, -east), Raster(grid, south), _steepest_neighbour(level))


def _stagnant(level: FloatArray, exits: BoolArray) -> BoolArray:
    return np.asarray((ndimage.minimum_filter(level, 3, mode="nearest") >= level) & ~exits)


def _pairs(shape: tuple[int, ...]) -> tuple[IntArray, IntArray]:
    """Every two cells that touch, by flat index."""
    index = np.arange(shape[0] * shape[1]).reshape(shape)
    first = (index[:, :-1], index[:-1], index[:-1, :-1], index[:-1, 1:])
    second = (index[:, 1:], index[1:], index[1:, 1:], index[1:, :-1])
    return np.concatenate([part.ravel() for part in first]), np.concatenate([part.ravel() for part in second])


def _fill(level: FloatArray, exits: BoolArray) -> FloatArray:
    """Raise each cell to the highest point of its lowest way out, which a minimum spanning tree holds."""
    outside, (first, second) = level.size, _pairs(level.shape)
    heights = np.append(level.ravel(), level.min())
    first, second = np.r_[first, np.flatnonzero(exits)], np.r_[second, np.full(exits.sum(), outside)]
    passes = np.maximum(heights[first], heights[second]) - level.min() + 1
    tree = csgraph.minimum_spanning_tree(sparse.csr_matrix((passes, (first, second)), shape=(outside + 1,) * 2))
    onward = csgraph.breadth_first_order(tree, outside, directed=False)[1]
    onward[outside] = outside
    while (onward != outside).any():  # each pass doubles the stretch of the way that a cell has seen
        heights, onward = np.maximum(heights, heights[onward]), onward[onward]
    return heights[:-1].reshape(level.shape)


def _tilt_flats(level: FloatArray, exits: BoolArray) -> FloatArray:
    flat, heights, (first, second) = _stagnant(level, exits).ravel(), level.ravel(), _pairs(level.shape)
    on_flat = (heights[first] == heights[second]) & (flat[first] | flat[second])
    first, second = first[on_flat], second[on_flat]
    if not len(first):
        return level
    straight = np.isin(second - first, (1, level.shape[1]))
    graph = sparse.csr_matrix((np.where(straight, 1, math.sqrt(2)), (first, second)), shape=(level.size,) * 2)
    members = np.union1d(first, second)
    cells_to_go = csgraph.dijkstra(graph, directed=False, indices=members[~flat[members]], min_only=True)
    return np.asarray(heights + _FLAT_FALL_M * np.where(flat, cells_to_go, 0)).reshape(level.shape)


def _steepest_neighbour(level: FloatArray) -> IntArray:
    rows, columns = level.shape
    index = np.arange(level.size).reshape(level.shape)
    padded, lower, steepest = np.pad(level, 1, constant_values=np.inf), index, np.zeros(level.shape)
    for down, right in _NEIGHBOURS:
        fall = (level - padded[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]) / math.hypot(down, right)
        lower, steepest = np.where(fall > steepest, index + down * columns + right, lower), np.maximum(fall, steepest)
    return lower.ravel()
