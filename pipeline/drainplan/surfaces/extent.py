"""The grid that all surfaces share."""

from dataclasses import replace

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.raster import Grid
from drainplan.survey.limits import MAX_CELLS, MAX_OUTLET_DISTANCE_M
from drainplan.survey.model import Survey

Bounds = tuple[float, float, float, float]

CELLS_M = (5.0, 10.0, 20.0, 25.0, 50.0, 100.0)
USUAL_CELLS = 600_000  # over the field; the default cell is the finest that stays within this
MARGIN_M = 30.0
NEAR_RUN_M = 500.0  # a run this long to a receiver is covered from any side of the field


def choose_grid(survey: Survey, cell_m: float | None) -> Grid:
    """It covers the field, the runs to the receivers and a margin; on the DEM's own cells where they suit."""
    west, south, east, north = survey.field.bounds
    width_m, height_m = east - west, north - south
    usual_m = next((cell for cell in CELLS_M if width_m * height_m / cell**2 <= USUAL_CELLS), CELLS_M[-1])
    bounds = shapely.GeometryCollection([survey.boundary, *outlet_runs(survey)]).bounds
    dem = survey.dem.grid if survey.dem else None
    if dem and (np.isclose(dem.cell_m, cell_m) if cell_m else 0.75 * usual_m <= dem.cell_m <= 2 * usual_m):
        grid = _window(dem, bounds)
    else:
        grid = Grid.covering(bounds, cell_m or usual_m, max(MARGIN_M, 2 * (cell_m or usual_m)))
    if grid.rows * grid.columns > MAX_CELLS:
        raise InputError(
            f"The field measures {width_m / 1000:,.1f} by {height_m / 1000:,.1f} km and would need "
            f"{grid.rows * grid.columns:,} cells of {grid.cell_m:g} m; the limit is {MAX_CELLS:,}.\n"
            "Raise surfaces.cell_m, or look for a mistyped coordinate in the boundary or the wells."
        )
    if grid.inside(survey.field).sum() < 4:
        raise InputError(
            f"The field of {survey.field.area:,.0f} m² holds fewer than four cells of {grid.cell_m:g} m.\n"
            "Lower surfaces.cell_m, or check that the boundary is in the project's coordinates."
        )
    return grid


def outlet_runs(survey: Survey) -> list[shapely.LineString]:
    """Straight runs from the field to each receiver within reach, the shortest of each receiver first."""
    corners = shapely.points(shapely.get_coordinates(survey.boundary.convex_hull))
    runs = []
    for receiver in survey.receivers:
        shortest = shapely.shortest_line(survey.boundary, receiver.shape)
        if shortest.length <= MAX_OUTLET_DISTANCE_M:
            others = shapely.shortest_line(corners, receiver.shape)
            runs += [shortest, *others[shapely.length(others) <= NEAR_RUN_M]]
    return runs


def _window(dem: Grid, bounds: Bounds) -> Grid:
    """The DEM's cells that hold `bounds`, and as much of the margin as the DEM has."""
    origin = np.array([dem.west, dem.north] * 2)
    needed, available = np.array(bounds), np.array(dem.bounds)
    low = np.minimum(needed[:2], np.maximum(needed[:2] - MARGIN_M, available[:2] + 1e-6))
    high = np.maximum(needed[2:], np.minimum(needed[2:] + MARGIN_M, available[2:] - 1e-6))
    west, south, east, north = np.r_[low, high] - origin
    local = Grid.covering((west, south, east, north), dem.cell_m)
    return replace(local, west=local.west + dem.west, north=local.north + dem.north)
