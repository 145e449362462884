"""Synthetic soils and drains, built without the stages before the simulation."""

from types import SimpleNamespace

import numpy as np
import shapely
from shapely import affinity

from drainplan.raster import Grid, Raster
from drainplan.simulation.steady import prepare_aquifer
from drainplan.spacing.model import Basis, Soil, SoilLayer

GROUND_M = 100.0
# The worked example of Silva Olivares (1994).
CRITERIA = {"drain_depth_m": 1.8, "water_table_depth_m": 0.9, "recharge_m_day": 0.00405, "entrance_head_m": 0.0}


def make_aquifer(field, layers=((2.7, 0.225),), *, ground=GROUND_M, cell_m=5.0, anisotropy=1.0, ditch=None, **criteria):
    """`layers` holds (bottom depth, K) from the top. Each, like `ground`, is a number or a function of x, y."""
    grid = Grid.covering(field.bounds, 2.5, 20)

    def raster(value):
        return Raster(grid, np.zeros(grid.shape) + (value(*grid.centres()) if callable(value) else value))

    fixed = {"method": "hooghoudt", "steady": True, "radius_m": 0.05, "drainable_porosity": 0.07, "working": ()}
    basis = Basis(**fixed | CRITERIA | criteria, ditch=ditch)
    soil = Soil(tuple(SoilLayer(raster(bottom_m), raster(k), anisotropy) for bottom_m, k in layers))
    return prepare_aquifer(field, raster(ground), SimpleNamespace(basis=basis), soil, cell_m)


def parallel_drains(spacing_m, *, count=7, length_m=150.0, angle_deg=0.0, invert_m=GROUND_M - 1.85, shift_m=1.3):
    """A rectangular field that ends half a spacing beyond its outer drains, the drains, and the central midway line."""

    def placed(shape):
        return affinity.translate(affinity.rotate(shape, angle_deg, origin=(0, 0)), shift_m, shift_m)

    across = (np.arange(count) + 0.5) * spacing_m
    drains = [placed(shapely.LineString([(x, 0, invert_m), (x, length_m, invert_m)])) for x in across]
    midway = shapely.MultiPoint([(count // 2 * spacing_m, y) for y in np.linspace(0.3, 0.7, 25) * length_m])
    return placed(shapely.box(0, 0, count * spacing_m, length_m)), drains, shapely.get_coordinates(placed(midway)).T
