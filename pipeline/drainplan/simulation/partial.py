"""A field of which only the wet land is drained: the rest keeps the water table that was surveyed."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.special import ndtr

from drainplan.raster import FloatArray, Grid, Raster
from drainplan.simulation.model import WaterTable
from drainplan.surfaces.model import Surface


def _depth_at(
    table: WaterTable, wet_land: shapely.Geometry, surveyed: Surface, x: ArrayLike, y: ArrayLike
) -> FloatArray:
    x, y = np.broadcast_arrays(x, y)
    return np.where(shapely.contains_xy(wet_land, x, y), table.depth_at(x, y), surveyed.values.sample(x, y))


def with_surveyed_rest(
    table: WaterTable,
    probability: Raster,
    wet_land: shapely.Geometry,
    field: shapely.Geometry,
    surveyed: Surface,
    least_depth_m: float,
) -> tuple[WaterTable, Raster]:
    """The simulated water table and probability of `wet_land`, extended to the whole field."""
    cell_m = table.depth_m.grid.cell_m
    grid = Grid.covering(field.bounds, cell_m, margin_m=2 * cell_m)
    in_field, simulated = grid.inside(field), grid.inside(wet_land)
    depth_at = partial(_depth_at, table, wet_land, surveyed)
    depth_m = depth_at(*grid.centres())
    chance = ndtr((depth_m - least_depth_m) / np.maximum(surveyed.sd.on(grid).values, 1e-6))
    # Both grids lie on whole multiples of the cell, so the one is a window of the other.
    own = probability.grid
    rows, columns = np.nonzero(np.isfinite(probability.values) & (not wet_land.is_empty))
    down, across = round((grid.north - own.north) / cell_m), round((own.west - grid.west) / cell_m)
    chance[rows + down, columns + across] = probability.values[rows, columns]
    dry_rest = depth_m[in_field & ~simulated] >= least_depth_m
    part = wet_land.area / field.area
    whole = replace(
        table,
        depth_m=Raster(grid, np.where(in_field, depth_m, np.nan)),
        drained_share=part * table.drained_share + (1 - part) * (float(dry_rest.mean()) if dry_rest.size else 1.0),
        depth_at=depth_at,
    )
    return whole, Raster(grid, np.where(in_field, chance, np.nan))
