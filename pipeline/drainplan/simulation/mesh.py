"""The field as cells, each a node, and the links that join neighbouring nodes."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from drainplan.raster import BoolArray, FloatArray, Grid, IntArray

_SPLIT = 9  # parts of a cell's side, to measure how much of an edge cell is field


@dataclass(frozen=True, eq=False)
class Mesh:
    grid: Grid
    inside: BoolArray  # the cells whose centre is in the field
    node: IntArray  # of each cell; beyond the field, the nearest
    x: FloatArray  # of each node
    y: FloatArray
    area_m2: FloatArray  # of field in each node's cell
    link: IntArray  # (axis, row, column): the link to the cell east (0) or south (1); -1 where there is none
    first: IntArray  # the nodes of each link; the same one twice where the link leaves the field
    second: IntArray
    axis: IntArray
    openness: FloatArray  # the share of the side between the two cells that water can cross

    def position(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Column and row, whole at cell centres."""
        return (x - self.grid.west) / self.grid.cell_m - 0.5, (self.grid.north - y) / self.grid.cell_m - 0.5


def build_mesh(field: shapely.Geometry, cell_m: float) -> Mesh:
    grid = Grid.covering(field.bounds, cell_m, margin_m=2 * cell_m)
    parts = _parts_in_field(field, grid)
    share = np.count_nonzero(parts, axis=(2, 3)) / _SPLIT**2
    active = share > 0
    own = np.where(active, active.cumsum().reshape(grid.shape) - 1, -1)
    nearest = ndimage.distance_transform_edt(~active, return_distances=False, return_indices=True)

    openness = np.zeros((2, *grid.shape))
    openness[0, :, :-1] = (parts[:, :-1, :, -1] & parts[:, 1:, :, 0]).mean(axis=2)
    openness[1, :-1] = (parts[:-1, :, -1] & parts[1:, :, 0]).mean(axis=2)
    start = np.stack([own, own])
    end = np.stack([np.roll(own, -1, axis=1), np.roll(own, -1, axis=0)])
    linked = (start >= 0) | (end >= 0)
    x, y = grid.centres()
    return Mesh(
        grid=grid,
        inside=parts[:, :, _SPLIT // 2, _SPLIT // 2].copy(),
        node=own[tuple(nearest)],
        x=x[active],
        y=y[active],
        area_m2=share[active] * cell_m**2,
        link=np.where(linked, linked.cumsum().reshape(linked.shape) - 1, -1),
        first=np.where(start >= 0, start, end)[linked],
        second=np.where(end >= 0, end, start)[linked],
        axis=np.nonzero(linked)[0],
        openness=openness[linked],
    )


def _parts_in_field(field: shapely.Geometry, grid: Grid) -> BoolArray:
    """By row, column, and row and column within the cell. Only cells on the field's edge are looked into."""

    def cells(points: shapely.Geometry) -> tuple[IntArray, IntArray]:
        x, y = shapely.get_coordinates(points).T
        return ((grid.north - y) // grid.cell_m).astype(int), ((x - grid.west) // grid.cell_m).astype(int)

    parts = np.tile(grid.inside(field)[:, :, None, None], (_SPLIT, _SPLIT))
    on_edge = np.zeros(grid.shape, dtype=bool)
    on_edge[cells(shapely.segmentize(field.boundary, grid.cell_m / _SPLIT))] = True
    rows, columns = np.nonzero(on_edge)
    offset_m = (np.arange(_SPLIT) - _SPLIT // 2) * grid.cell_m / _SPLIT
    x, y = grid.x[columns, None, None] + offset_m, grid.y[rows, None, None] - offset_m[:, None]
    parts[rows, columns] = shapely.contains_xy(field, x, y)
    if not parts.any():  # a field too small to hold one test point
        parts[cells(field.point_on_surface())] = True
    return parts
