"""The field cut into the squares of the survey's own grid, each centred on a well's place."""

from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.raster import BoolArray, FloatArray, Grid, IntArray, Raster
from drainplan.survey.model import Survey, WellGrid

_LEAST_AREA_M2 = 1e-3  # less is a rounding sliver along a boundary that follows the grid


@dataclass(frozen=True, eq=False)
class Squares:
    names: tuple[str, ...]
    areas: tuple[shapely.Polygon | shapely.MultiPolygon, ...]
    grid: Grid
    owner: IntArray  # for each raster cell of the field, its square; -1 elsewhere

    def means(self, values: FloatArray) -> FloatArray:
        """Over each square; for a sliver that holds no raster cell, the value at a point in it."""
        held = self.owner >= 0
        counts = np.bincount(self.owner[held], minlength=len(self.areas))
        sums = np.bincount(self.owner[held], values[held], minlength=len(self.areas))
        points = shapely.get_coordinates(shapely.point_on_surface(self.areas))
        return np.where(counts > 0, sums / np.maximum(counts, 1), Raster(self.grid, values).sample(*points.T))


def _axes(well_grid: WellGrid) -> FloatArray:
    """One step along a row and one up a column, as rows of east and north."""
    turn = np.radians((well_grid.bearing_deg + 45) % 90 - 45)
    return np.asarray(well_grid.step_m * np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]))


def _in_steps(well_grid: WellGrid, x: FloatArray, y: FloatArray) -> FloatArray:
    return np.stack([x - well_grid.x, y - well_grid.y], axis=-1) @ np.linalg.inv(_axes(well_grid))


def survey_squares(survey: Survey, grid: Grid, inside: BoolArray) -> Squares:
    well_grid = survey.well_grid
    outline = np.rint(_in_steps(well_grid, *shapely.get_coordinates(survey.field).T)).astype(int)
    low, counts = outline.min(axis=0), np.ptp(outline, axis=0) + 1
    nodes = np.indices(counts[::-1]).reshape(2, -1).T[:, ::-1] + low
    corners = nodes[:, None] + np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    whole = shapely.polygons(corners @ _axes(well_grid) + [well_grid.x, well_grid.y])
    areas = [_polygonal(piece) for piece in shapely.intersection(whole, survey.field)]
    kept = np.flatnonzero(shapely.area(areas) > _LEAST_AREA_M2)

    square_at = np.full(len(nodes), -1)
    square_at[kept] = np.arange(len(kept))
    steps = np.clip(np.rint(_in_steps(well_grid, *grid.centres())).astype(int) - low, 0, counts - 1)
    owner = np.where(inside, square_at[steps[..., 1] * counts[0] + steps[..., 0]], -1)
    return Squares(_names(survey, nodes[kept], low), tuple(areas[index] for index in kept), grid, owner)


def _polygonal(shape: shapely.Geometry) -> shapely.Polygon | shapely.MultiPolygon:
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, shapely.Polygon)]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _names(survey: Survey, nodes: IntArray, low: IntArray) -> tuple[str, ...]:
    """A square takes the name of the well nearest its centre; one with no well, its row and column."""
    steps = _in_steps(survey.well_grid, survey.wells.x, survey.wells.y)
    nearest = np.rint(steps).astype(int)
    farthest_first = np.argsort(-np.hypot(*(steps - nearest).T), kind="stable")
    wells = {tuple(nearest[index]): survey.wells.name[index] for index in farthest_first}
    return tuple(wells.get(tuple(node), f"r{node[1] - low[1] + 1}c{node[0] - low[0] + 1}") for node in nodes)
