"""Which land needs drains, and which of it gravity cannot serve."""

from dataclasses import dataclass

import numpy as np
import rasterio.features
import shapely

from drainplan.geometry import SLIVER_M2, polygons
from drainplan.network.layout.outflow import Outflow
from drainplan.network.layout.routes import Routes
from drainplan.network.site import JUNCTION_DROP_M, Site
from drainplan.raster import BoolArray, Grid, Raster

_LEAST_PATCH_M2 = 1000.0
_WET_FRINGE_M = 10.0


@dataclass(frozen=True)
class GravityReach:
    out_of_reach: shapely.MultiPolygon  # no useful drain can lie here and still reach a ditch
    shallow_share: float  # of the land to be drained, where drains cannot lie at the design depth


def gravity_reach(site: Site, routes: Routes) -> GravityReach:
    grid = Grid.covering(site.field.bounds, routes.step_m / 3)
    inside = grid.inside(site.target)
    points = np.stack(grid.centres(), axis=-1)[inside]
    gap_m, near = routes.tree.query(points, k=list(range(1, min(12, len(routes.nodes)) + 1)))
    node_floors_m = Outflow(site, routes, (), may_add_outlet=True).node_floors_m
    floor_m = (node_floors_m[near] + site.grade * gap_m).min(axis=1, initial=np.inf) + JUNCTION_DROP_M
    depth_m = np.clip(site.ground(points) - floor_m, 0, site.design_depth_m)
    at_design_depth_m = site.needed_m(points, np.full_like(depth_m, site.design_depth_m))
    too_tight = site.needed_m(points, depth_m) < 0.75 * np.minimum(site.rules.min_spacing_m, at_design_depth_m)
    low = np.zeros(grid.shape, dtype=bool)
    low[inside] = (depth_m < site.shallowest_lateral_m - 0.02) | too_tight
    shallow_share = float(np.mean(depth_m < site.design_depth_m - 0.1)) if depth_m.size else 0.0
    return GravityReach(_patches(grid, low, site.target, grid.cell_m / 2), shallow_share)


def wet_land(field: shapely.Geometry, water_depth: Raster, target_depth_m: float) -> shapely.MultiPolygon:
    """Where the surveyed water table is above the target, with a fringe."""
    return _patches(water_depth.grid, water_depth.values < target_depth_m, field, _WET_FRINGE_M)


def _patches(grid: Grid, cells: BoolArray, within: shapely.Geometry, fringe_m: float) -> shapely.MultiPolygon:
    traced = [
        shapely.geometry.shape(shape)
        for shape, _ in rasterio.features.shapes(cells.astype(np.uint8), cells, transform=grid.transform)
    ]
    smooth = shapely.union_all(traced).buffer(fringe_m, quad_segs=2).simplify(grid.cell_m / 2)
    parts = shapely.get_parts(polygons(smooth.intersection(within), SLIVER_M2))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) >= min(_LEAST_PATCH_M2, within.area / 20)]))
