"""Groundwater flow lines: evenly spaced paths down the slope of the water level."""

import numpy as np
import shapely
from scipy import ndimage

from drainplan.raster import FloatArray, Grid, Raster

LINES_ACROSS = 11
STEPS_BETWEEN_LINES = 8
MOST_STEPS = 300
LEAST_SLOPE = 1e-5  # a centimetre in a kilometre is level
SMOOTHING = 0.2  # of the distance between lines: the water table does not follow every furrow of a DEM


def flow_lines(level: Raster, field: shapely.Geometry) -> tuple[shapely.LineString, ...]:
    """Each is drawn downstream, and ends at the field's edge, in a hollow, or where it meets another."""
    grid = level.grid
    gap_m = max(np.sqrt(field.area) / LINES_ACROSS, 2 * grid.cell_m)
    rise_south, rise_east = np.gradient(level.values, grid.cell_m)
    falls = [
        Raster(grid, ndimage.gaussian_filter(fall, SMOOTHING * gap_m / grid.cell_m, mode="nearest"))
        for fall in (-rise_east, rise_south)
    ]
    lattice = Grid.covering(field.bounds, gap_m / 2)
    seeds = np.column_stack([axis[lattice.inside(field)] for axis in lattice.centres()])
    step_m = gap_m / STEPS_BETWEEN_LINES
    upstream, downstream = (_trace(falls, field, seeds, step) for step in (-step_m, step_m))
    paths = [np.vstack([up[:0:-1], down]) for up, down in zip(upstream, downstream, strict=True)]
    lines = []
    for path in _spaced(paths, gap_m):
        start_m, end_m = level.sample(*path[[0, -1]].T)
        if start_m > end_m:
            lines.append(shapely.LineString(path).simplify(step_m / 50))
    return tuple(line for line in lines if field.covers(line))


def _trace(falls: list[Raster], field: shapely.Geometry, seeds: FloatArray, step_m: float) -> list[FloatArray]:
    """The path from each seed, all advanced together by the midpoint rule."""

    def heading(points: FloatArray) -> FloatArray:
        fall = np.column_stack([each.sample(*points.T) for each in falls])
        slope = np.hypot(*fall.T)[:, None]
        return np.where(slope > LEAST_SLOPE, fall / np.maximum(slope, LEAST_SLOPE), 0.0)

    paths = np.empty((len(seeds), MOST_STEPS + 1, 2))
    paths[:, 0] = seeds
    moving, lengths = np.arange(len(seeds)), np.ones(len(seeds), dtype=int)
    for step in range(MOST_STEPS):
        here = paths[moving, step]
        first = heading(here)
        middle = heading(here + step_m / 2 * first)
        there = here + step_m * middle
        # A sharp turn within one step means that a hollow or a crest was crossed.
        straight = np.minimum((first * middle).sum(axis=1), (middle * heading(there)).sum(axis=1)) > 0.5
        going = straight & shapely.contains_xy(field, *there.T)
        moving = moving[going]
        if not len(moving):
            break
        paths[moving, step + 1] = there[going]
        lengths[moving] += 1
    return [path[:length] for path, length in zip(paths, lengths, strict=True)]


def _spaced(paths: list[FloatArray], gap_m: float) -> list[FloatArray]:
    """Longest first, each path keeps its longest stretch that is clear of those kept before."""
    paths = sorted((path for path in paths if len(path) > 1.5 * STEPS_BETWEEN_LINES), key=len, reverse=True)
    if not paths:
        return []
    origin, cell_m = np.vstack(paths).min(axis=0), gap_m / STEPS_BETWEEN_LINES
    radius = int(0.7 * STEPS_BETWEEN_LINES)
    disc = np.argwhere(np.hypot(*np.mgrid[-radius : radius + 1, -radius : radius + 1]) <= radius) - radius
    taken = np.zeros((np.ptp(np.vstack(paths), axis=0) / cell_m).astype(int) + 2 * radius + 2, dtype=bool)
    kept = []
    for path in paths:
        cells = ((path - origin) / cell_m).astype(int) + radius
        blocked = np.flatnonzero(np.r_[True, taken[tuple(cells.T)], True])
        longest = np.diff(blocked).argmax()
        clear = slice(blocked[longest], blocked[longest + 1] - 1)
        if clear.stop - clear.start > max(1.5 * STEPS_BETWEEN_LINES, len(path) / 3):
            kept.append(path[clear])
            taken[tuple((cells[clear, None] + disc).reshape(-1, 2).T)] = True
    return kept
