"""The land that drains to each line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio import features
from scipy import ndimage

from drainplan.geometry import polygons
from drainplan.raster import FloatArray, Grid, IntArray, Raster
from drainplan.runoff.flow_paths import NOWHERE, FlowPaths, cells_under
from drainplan.runoff.terrain import slope_pct

_SCOUTING_POINTS = 40_000
_MOST_POINTS = 600_000
_POINTS_ACROSS_A_CELL = 4
_FIRST_STRIDE = 8


@dataclass(frozen=True)
class Catchment:
    shape: shapely.MultiPolygon  # empty where only the area is known
    area_ha: float
    slope_pct: float | None
    flow_length_m: float = 0.0  # of the longest path, to the line's lower end
    top_m: float = 0.0  # the ground where that path starts
    cut_off: bool = False  # it reaches the edge of the known ground, and may go on beyond


@dataclass(frozen=True, eq=False)
class _Lattice:
    """Where the water from each point of a grid goes. Only some are followed; `length_m` is NaN for the rest."""

    grid: Grid
    line: IntArray
    length_m: FloatArray
    end_xy: FloatArray


def delineate(paths: FlowPaths) -> list[Catchment]:
    """For each line, drawn downstream, the land whose water meets it before any other."""
    grid = _spread(_window(paths), _MOST_POINTS, paths.grid.cell_m / _POINTS_ACROSS_A_CELL)
    return _measure(_sort_points(paths, paths.lines, grid), paths, paths.ground, paths.lines)


def _window(paths: FlowPaths) -> tuple[float, float, float, float]:
    """Bounds that hold every catchment. A large model is scouted first, to spend the points where they count."""
    grid, lines = paths.grid, paths.lines
    if grid.rows * grid.columns * _POINTS_ACROSS_A_CELL**2 <= _MOST_POINTS:
        return grid.bounds
    scouted = _sort_points(paths, lines, _spread(grid.bounds, _SCOUTING_POINTS, grid.cell_m))
    x, y = (values[scouted.line != NOWHERE] for values in scouted.grid.centres())
    found = shapely.GeometryCollection([*lines, shapely.multipoints(np.column_stack([x, y]))]).envelope
    west, south, east, north = found.buffer(4 * scouted.grid.cell_m).intersection(shapely.box(*grid.bounds)).bounds
    return west, south, east, north


def given_catchment(shape: shapely.Geometry, ground: Raster) -> Catchment:
    """A drawn polygon; its slope is known only where the ground model covers most of it."""
    slopes = slope_pct(ground).values[ground.grid.inside(shape)]
    covered = len(slopes) * ground.grid.cell_m**2 > 0.8 * shape.area
    return Catchment(polygons(shape), shape.area / 1e4, float(slopes.mean()) if covered else None)


def _spread(bounds: tuple[float, float, float, float], points: int, finest_m: float) -> Grid:
    west, south, east, north = bounds
    step_m = max(finest_m, float(np.sqrt((east - west) * (north - south) / points)))
    rows, columns = (int(np.ceil(m / step_m / _FIRST_STRIDE)) * _FIRST_STRIDE + 1 for m in (north - south, east - west))
    return Grid(west, north, step_m, rows, columns)


def _sort_points(paths: FlowPaths, lines: Sequence[shapely.LineString], grid: Grid) -> _Lattice:
    """Follow every eighth point, then ever closer ones where neighbours disagree or a line passes."""
    points = np.stack(grid.centres(), axis=-1)
    found = _Lattice(grid, np.full(grid.shape, NOWHERE), np.full(grid.shape, np.nan), np.zeros_like(points))
    from_line = ndimage.distance_transform_cdt(~cells_under(grid, lines))
    stride = _FIRST_STRIDE
    doubtful = np.ones(found.line[::stride, ::stride].shape, dtype=bool)
    while True:
        view = np.s_[::stride, ::stride]
        new = doubtful & np.isnan(found.length_m[view])
        arrivals = paths.follow(points[view][new])
        found.line[view][new], found.length_m[view][new] = arrivals.line, arrivals.length_m
        found.end_xy[view][new] = arrivals.xy
        if stride == 1:
            return found
        known = found.line[view]
        mixed = (ndimage.maximum_filter(known, 3) != ndimage.minimum_filter(known, 3)) | (from_line[view] <= stride)
        stride //= 2
        finer = found.line[::stride, ::stride]
        coarse = np.ix_(np.arange(finer.shape[0]) // 2, np.arange(finer.shape[1]) // 2)
        finer[:], doubtful = known[coarse], mixed[coarse]


def _measure(
    lattice: _Lattice, paths: FlowPaths, ground: Raster, lines: Sequence[shapely.LineString]
) -> list[Catchment]:
    grid, label = lattice.grid, lattice.line.ravel()
    xy = np.stack(grid.centres(), axis=-1).reshape(-1, 2)
    slopes, outlines = slope_pct(ground), _outlines(lattice, len(lines))
    reach = paths.grid.cell_m * np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
    order = np.argsort(label, kind="stable")
    members = np.split(order, np.searchsorted(label[order], np.arange(len(lines))))[1:]
    catchments = []
    for line, own, outline in zip(lines, members, outlines, strict=True):
        followed = own[~np.isnan(lattice.length_m.ravel()[own])]
        if not len(followed):
            catchments.append(Catchment(outline, 0.0, None))
            continue
        entries = shapely.line_locate_point(line, shapely.points(lattice.end_xy.reshape(-1, 2)[followed]))
        length_m = lattice.length_m.ravel()[followed] + line.length - entries
        top_m = float(ground.sample(*xy[followed[[np.argmax(length_m)]]].T)[0])
        cut_off = not all(paths.in_sight(xy[followed] + step).all() for step in reach)
        area_ha = len(own) * grid.cell_m**2 / 1e4
        mean_pct = float(slopes.sample(*xy[own].T).mean())
        catchments.append(Catchment(outline, area_ha, mean_pct, float(length_m.max()), top_m, cut_off))
    return catchments


def _outlines(lattice: _Lattice, count: int) -> list[shapely.MultiPolygon]:
    grid = lattice.grid
    parts: list[list[shapely.Geometry]] = [[] for _ in range(count)]
    for shape, line in features.shapes(
        lattice.line.astype(np.int32), lattice.line != NOWHERE, transform=grid.transform
    ):
        parts[int(line)].append(shapely.geometry.shape(shape))
    return [polygons(shapely.MultiPolygon(own).simplify(grid.cell_m)) for own in parts]
