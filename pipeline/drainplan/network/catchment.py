"""How much land sends its water to each metre of drain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from drainplan.raster import BoolArray, FloatArray

_PLASTIC_NUMBER = 1.324717957244746


@dataclass(frozen=True, eq=False)
class Plots:
    """Points that each stand for an equal piece of an area."""

    xy: FloatArray
    area_m2: float  # of each

    def inside(self, area: shapely.Geometry) -> BoolArray:
        shapely.prepare(area)
        return np.asarray(shapely.contains_xy(area, *self.xy.T))


def spread_plots(area: shapely.Geometry) -> Plots:
    """Evenly spread but in no rows, since rows would beat against parallel laterals."""
    west, south, east, north = area.bounds
    box_m2 = (east - west) * (north - south)
    count = int(min(box_m2 / np.clip(area.area / 20_000, 2, 60), 2e6)) + 1
    unit = (0.5 + np.arange(count)[:, None] / np.array([_PLASTIC_NUMBER, _PLASTIC_NUMBER**2])) % 1
    xy = unit * [east - west, north - south] + [west, south]
    xy = xy[Plots(xy, 0.0).inside(area)]
    return Plots(xy, area.area / max(len(xy), 1))


def drained_areas_m2(plots: Plots, intakes: Sequence[FloatArray], reach_m: float) -> list[FloatArray]:
    """For each line's intake points, the area whose nearest intake each is. Land beyond `reach_m` drains to none."""
    counts = [len(points) for points in intakes]
    if not sum(counts):
        return [np.zeros(0) for _ in intakes]
    tree = KDTree(np.vstack(intakes), balanced_tree=False)
    _, nearest = tree.query(plots.xy, distance_upper_bound=reach_m)
    area_m2 = np.bincount(nearest, minlength=tree.n + 1)[:-1] * plots.area_m2
    return np.split(area_m2, np.cumsum(counts)[:-1])
