"""Ground points to a raster: levelled points are joined by planes, a dense GPS log is smoothed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

from drainplan.raster import BoolArray, FloatArray, Grid
from drainplan.survey.limits import MAX_CELLS

_DENSE_COUNT, _DENSE_SPACING_M = 1000, 15.0
_SMOOTHING_PER_PASS, _SMOOTHING_ROUNDS = 0.8, 3  # takes out a stripe that alternates from pass to pass
_LEAST_SPIKE_M, _LEAST_LOST_FIX_M, _LEAST_LEVELLED_BLUNDER_M = 0.3, 1.5, 0.75
_NEIGHBOURS = 8
_NORMAL_PER_MEDIAN = 1.4826


@dataclass(frozen=True, eq=False)
class Gridded:
    grid: Grid
    values: FloatArray  # NaN where no point is near enough
    smoothing_m: float
    blunders: BoolArray  # left out where there is smoothing, else only flagged


def grid_points(
    xy: FloatArray, z: FloatArray, bounds: tuple[float, float, float, float], smoothing_m: float | None
) -> Gridded:
    """Needs three points that are not in one line. Both methods work on what the best plane leaves over."""
    tree = KDTree(xy)
    hull = shapely.convex_hull(shapely.linestrings(xy))
    spacing_m = float(np.sqrt(hull.area / len(z)))
    dense = len(z) >= _DENSE_COUNT and spacing_m < _DENSE_SPACING_M
    if smoothing_m is None:
        smoothing_m = round(_SMOOTHING_PER_PASS * _pass_width_m(tree, hull, spacing_m), 1) if dense else 0.0
    grid = Grid.covering(bounds, float(np.clip(np.floor(smoothing_m / 2 or spacing_m / 4), 1, 5)))
    while grid.rows * grid.columns > MAX_CELLS / (4 if smoothing_m else 1):
        grid = Grid.covering(bounds, 2 * grid.cell_m)
    x, y = grid.centres()
    origin = xy.mean(axis=0)
    tilt = np.linalg.lstsq(xy - origin, z - z.mean(), rcond=None)[0]
    rest = z - z.mean() - (xy - origin) @ tilt
    if smoothing_m:
        values, blunders = _smoothed(grid, tree, rest, smoothing_m)
        values[~grid.inside(hull.buffer(2 * grid.cell_m))] = np.nan  # local slopes are not carried on outwards
    else:
        values = LinearNDInterpolator(xy - origin, rest)(x - origin[0], y - origin[1])
        blunders = _unlike_neighbours(tree, rest, _LEAST_LEVELLED_BLUNDER_M)
    if np.isnan(values).all():
        return Gridded(grid, values, smoothing_m, blunders)
    values = filled_from_nearest(values) + z.mean() + (x - origin[0]) * tilt[0] + (y - origin[1]) * tilt[1]
    reach_m = max(2 * spacing_m, 3 * smoothing_m, 20.0)
    far = np.isinf(tree.query(np.stack([x, y], axis=-1), distance_upper_bound=reach_m)[0])
    return Gridded(grid, np.where(far, np.nan, values), smoothing_m, blunders)


def filled_from_nearest(values: FloatArray) -> FloatArray:
    nearest = ndimage.distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True)
    return np.asarray(values[tuple(nearest)])


def _pass_width_m(tree: KDTree, hull: shapely.Polygon, spacing_m: float) -> float:
    """Between evenly spaced passes, the median distance to the nearest one is a quarter of their width."""
    probes = Grid.covering(hull.bounds, float(np.sqrt(hull.envelope.area / 20_000)))
    distances = tree.query(np.stack(probes.centres(), axis=-1)[probes.inside(hull)])[0]
    distances = distances[distances < 5 * spacing_m + 15]  # bays of the outline are no gaps between passes
    return max(4 * float(np.median(distances)), 2.0) if len(distances) else 2.0


def _unlike_neighbours(tree: KDTree, rest: FloatArray, least_m: float) -> BoolArray:
    if len(rest) <= _NEIGHBOURS:
        return np.zeros(len(rest), dtype=bool)
    return _outlying(rest - np.median(rest[tree.query(tree.data, k=_NEIGHBOURS + 1)[1]], axis=1), least_m)


def _outlying(off_m: FloatArray, least_m: float) -> BoolArray:
    return np.abs(off_m) > max(least_m, 8 * _NORMAL_PER_MEDIAN * float(np.median(np.abs(off_m))))


def _smoothed(grid: Grid, tree: KDTree, rest: FloatArray, smoothing_m: float) -> tuple[FloatArray, BoolArray]:
    """Each cell counts once, by its median, so that a machine standing still does not outweigh its passes."""
    xy = tree.data
    row, column = (grid.north - xy[:, 1]) / grid.cell_m, (xy[:, 0] - grid.west) / grid.cell_m
    inside = (row >= 0) & (row < grid.rows) & (column >= 0) & (column < grid.columns)
    if not inside.any():
        return np.full(grid.shape, np.nan), inside
    cell = row.astype(int) * grid.columns + column.astype(int)

    def binned(kept: BoolArray) -> FloatArray:
        medians = pd.Series(rest[kept]).groupby(cell[kept]).median()
        values = np.full(grid.shape, np.nan)
        values.flat[medians.index.to_numpy()] = medians.to_numpy()
        return values

    def off(surface: FloatArray) -> FloatArray:
        return np.asarray(rest - ndimage.map_coordinates(surface, [row - 0.5, column - 0.5], order=1, mode="nearest"))

    # A spike shows against the next points of its own pass; a lost fix only against the passes beside it.
    sigma = max(smoothing_m / grid.cell_m, 0.5)
    rough = ndimage.median_filter(filled_from_nearest(binned(inside)), size=2 * min(round(2 * sigma), 5) + 1)
    blunders = inside & (_unlike_neighbours(tree, rest, _LEAST_SPIKE_M) | _outlying(off(rough), _LEAST_LOST_FIX_M))
    cells, surface = binned(inside & ~blunders), np.zeros(grid.shape)
    for _ in range(_SMOOTHING_ROUNDS):  # smoothing what is left over gives hills and hollows their height back
        surface = surface + filled_from_nearest(_local_planes(cells - surface, sigma))
    return surface, blunders


def _local_planes(values: FloatArray, sigma: float) -> FloatArray:
    """At each cell, the height of the plane that best fits the values around it, with Gaussian weights."""
    offsets = np.arange(-np.ceil(3 * sigma), np.ceil(3 * sigma) + 1) / sigma
    kernels = [np.exp(-(offsets**2) / 2) * offsets**power for power in range(3)]

    def moment(field: FloatArray, down: int, across: int) -> FloatArray:
        partial = ndimage.correlate1d(field, kernels[down], axis=0, mode="constant")
        return np.asarray(ndimage.correlate1d(partial, kernels[across], axis=1, mode="constant"))

    known, heights = (~np.isnan(values)).astype(float), np.nan_to_num(values)
    weight = moment(known, 0, 0)
    weight[weight < 0.1] = np.nan
    u, v, z = moment(known, 1, 0) / weight, moment(known, 0, 1) / weight, moment(heights, 0, 0) / weight
    damping = 0.3  # keeps the slope across a lone pass, which nothing measures, at zero
    uu, vv = moment(known, 2, 0) / weight - u * u + damping, moment(known, 0, 2) / weight - v * v + damping
    uv = moment(known, 1, 1) / weight - u * v
    uz, vz = moment(heights, 1, 0) / weight - u * z, moment(heights, 0, 1) / weight - v * z
    return np.asarray(z - (u * (vv * uz - uv * vz) + v * (uu * vz - uv * uz)) / (uu * vv - uv * uv))
