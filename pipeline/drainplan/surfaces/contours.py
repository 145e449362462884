"""Contour lines and depth classes of a raster, cut to the field."""

from collections.abc import Sequence
from itertools import pairwise

import contourpy
import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.raster import FloatArray, Raster
from drainplan.surfaces.model import Contour, DepthClass

INTERVALS_M = (0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
USUAL_LEVELS = 14
MOST_LEVELS = 500
NUDGE_M = 1.3e-7  # values exactly on a level would give lines and rings that touch themselves


def usual_interval_m(values: FloatArray) -> float:
    return next((step for step in INTERVALS_M if np.ptp(values) / step <= USUAL_LEVELS), INTERVALS_M[-1])


def contour_lines(raster: Raster, field: shapely.Geometry, interval_m: float) -> tuple[Contour, ...]:
    """Lines at every multiple of the interval. A flat surface has none."""
    values = raster.values[raster.grid.inside(field)]
    if np.ptp(values) / interval_m > MOST_LEVELS:
        raise InputError(
            f"A contour interval of {interval_m:g} m would draw more than {MOST_LEVELS} levels between "
            f"{values.min():.2f} and {values.max():.2f} m.\nRaise it under [surfaces], or leave it out."
        )
    generator = _generator(raster)
    contours = []
    for multiple in range(int(np.floor(values.min() / interval_m)), int(np.ceil(values.max() / interval_m)) + 1):
        level_m = round(multiple * interval_m, 6)
        lines = np.array([shapely.LineString(xy) for xy in generator.lines(level_m - NUDGE_M)], dtype=object)
        parts = shapely.get_parts(shapely.intersection(shapely.simplify(lines, raster.grid.cell_m / 100), field))
        contours += [Contour(level_m, part) for part in parts if part.length >= raster.grid.cell_m]
    return tuple(contours)


def depth_classes(depth: Raster, field: shapely.Geometry, limits_m: Sequence[float]) -> tuple[DepthClass, ...]:
    """Every class, shallowest first; together they fill the field. A depth on a limit is in the deeper class."""
    generator = _generator(depth)
    classes = []
    for from_m, to_m in pairwise([None, *limits_m, None]):
        lower, upper = -np.inf if from_m is None else from_m, np.inf if to_m is None else to_m
        filled = zip(*generator.filled(lower - NUDGE_M, upper - NUDGE_M), strict=True)
        rings = [np.split(xy, starts[1:-1]) for xy, starts in filled]
        polygons = np.array([shapely.Polygon(shell, holes) for shell, *holes in rings], dtype=object)
        parts = shapely.get_parts(shapely.intersection(shapely.make_valid(polygons, method="structure"), field))
        area = shapely.MultiPolygon([part for part in parts if part.area > 0])
        classes.append(DepthClass(from_m, to_m, area, area.area / 10_000))
    return tuple(classes)


def _generator(raster: Raster) -> contourpy.ContourGenerator:
    """South to north, and one cell wider all round, so that it reaches the grid's edge and not only the centres."""
    grid = raster.grid
    x = np.r_[grid.x[0] - grid.cell_m, grid.x, grid.x[-1] + grid.cell_m]
    y = np.r_[grid.y[0] + grid.cell_m, grid.y, grid.y[-1] - grid.cell_m]
    values = np.pad(raster.values, 1, mode="edge")
    return contourpy.contour_generator(x, y[::-1], values[::-1], line_type="Separate", fill_type="OuterOffset")
