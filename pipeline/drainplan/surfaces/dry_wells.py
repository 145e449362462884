"""Dry wells: all that they tell is that the water lies below their bottom, and the surface must say the same."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import erfcx

from drainplan.raster import FloatArray, Raster
from drainplan.surfaces.model import Surface
from drainplan.survey.model import Round, Wells

BELOW_BOTTOM_M = 0.01
NEIGHBOURS = 7


def hole_bottoms_m(wells: Wells, reading: Round) -> FloatArray:
    """The depth of each dry hole, NaN for the other wells.

    A hole of unknown depth is taken to be as deep as the others usually are, or else as the deepest water found.
    """
    known, found = (each[np.isfinite(each)] for each in (wells.hole_depth_m, reading.water_depth_m))
    assumed = np.median(known) if len(known) else found.max() if len(found) else np.nan
    return np.where(reading.dry, np.where(np.isfinite(wells.hole_depth_m), wells.hole_depth_m, assumed), np.nan)


def expected_below(bottom_m: FloatArray, estimate_m: FloatArray, sd_m: FloatArray) -> FloatArray:
    """The mean of a normal depth, given that it exceeds `bottom_m`."""
    sd_m = np.maximum(sd_m, 1e-6)
    hazard = np.sqrt(2 / np.pi) / erfcx(np.maximum((bottom_m - estimate_m) / sd_m, -20) / np.sqrt(2))
    return np.asarray(np.maximum(estimate_m + sd_m * hazard, bottom_m + BELOW_BOTTOM_M))


def respect_dry_wells(depth: Surface, wet_xy: FloatArray, dry_xy: FloatArray, bottom_m: FloatArray) -> FloatArray:
    """The depths kriged from the wet wells, deepened around each dry one and unchanged at each wet one.

    Kriging a guessed depth as if it were a reading would claim to know it, and a smooth model would ring around it.
    """
    grid = depth.values.grid
    estimate_m = depth.values.sample(*dry_xy.T)
    shortfall_m = expected_below(bottom_m, estimate_m, depth.sd.sample(*dry_xy.T)) - estimate_m
    points = np.column_stack([axis.ravel() for axis in grid.centres()])
    deepening_m = _spread(np.vstack([dry_xy, wet_xy]), np.r_[shortfall_m, np.zeros(len(wet_xy))], points)
    return _deep_at_holes(Raster(grid, depth.values.values + deepening_m.reshape(grid.shape)), dry_xy, bottom_m)


def _spread(xy: FloatArray, values: FloatArray, points: FloatArray) -> FloatArray:
    """Inverse-distance weights that fade to nothing at the farthest neighbour: exact, local and never overshooting."""
    distance, nearest = KDTree(xy).query(points, list(range(1, min(NEIGHBOURS, len(xy)) + 1)))
    distance = np.maximum(distance, 1e-6)
    fading = 1 / (1.001 * distance[:, -1:]) if len(xy) > NEIGHBOURS else 0.0
    weight = (1 / distance - fading) ** 2
    return np.asarray((weight * values[nearest]).sum(axis=1) / weight.sum(axis=1))


def _deep_at_holes(depth: Raster, dry_xy: FloatArray, bottom_m: FloatArray) -> FloatArray:
    """The four cells around each hole lie below its bottom, so it holds however a GIS samples the raster."""
    grid, values = depth.grid, depth.values.copy()
    rows = np.floor((grid.north - dry_xy[:, 1]) / grid.cell_m - 0.5).astype(int)
    columns = np.floor((dry_xy[:, 0] - grid.west) / grid.cell_m - 0.5).astype(int)
    for row, column, bottom in zip(rows, columns, bottom_m, strict=True):
        around = values[max(row, 0) : max(row + 2, 0), max(column, 0) : max(column + 2, 0)]
        np.maximum(around, bottom + BELOW_BOTTOM_M, out=around)
    return values
