"""The soil of a field on the solver's mesh: everything that does not depend on the drains."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.raster import FloatArray, Raster
from drainplan.simulation.column import Columns
from drainplan.simulation.mesh import Mesh, build_mesh
from drainplan.spacing.model import Basis, Soil, Spacing
from drainplan.survey.limits import MAX_CELLS

_CELLS_M = (2.5, 5.0, 10.0, 25.0)
_SMALL_FIELD_M2 = 50_000
_LEAST_PROBES, _PROBE_AREA_M2 = 10_000, 10.0
# Steps of the R2 sequence, whose points cover a square evenly but never line up with a row of drains.
_R2 = (0.7548776662466927, 0.5698402909980532)


@dataclass(frozen=True, eq=False)
class Aquifer:
    field: shapely.Geometry
    terrain: Raster
    basis: Basis
    mesh: Mesh
    ground_m: FloatArray  # at each node
    node_soil: Columns
    link_soil: Columns
    vertical_loss: FloatArray  # at each node
    probes: FloatArray  # rows x, y and ground of the points on which the drained share is counted

    @property
    def ceiling_m(self) -> FloatArray:
        """The head at which the water table reaches the surface."""
        return self.ground_m - self.vertical_loss * self.basis.drain_depth_m

    def with_k_times(self, factor: FloatArray) -> Self:
        """The same aquifer with the conductivity of all layers multiplied by a factor at each node."""
        soil = replace(self.node_soil, k_m_day=self.node_soil.k_m_day * factor)
        return replace(
            self,
            node_soil=soil,
            link_soil=soil.between(self.mesh.first, self.mesh.second),
            vertical_loss=soil.vertical_loss(self.ground_m, self.basis),
        )


def prepare_aquifer(
    field: shapely.Geometry, terrain: Raster, spacing: Spacing, soil: Soil, cell_m: float | None = None
) -> Aquifer:
    """Lay the soil on a mesh once, for any number of solves."""
    mesh = build_mesh(field, _cell_m(field, cell_m))
    ground_m = terrain.sample(mesh.x, mesh.y)
    node_soil = Columns.sample(soil, mesh.x, mesh.y, ground_m)
    x, y = _probes(field, mesh)
    return Aquifer(
        field=field,
        terrain=terrain,
        basis=spacing.basis,
        mesh=mesh,
        ground_m=ground_m,
        node_soil=node_soil,
        link_soil=node_soil.between(mesh.first, mesh.second),
        vertical_loss=node_soil.vertical_loss(ground_m, spacing.basis),
        probes=np.array([x, y, terrain.sample(x, y)]),
    )


def _cell_m(field: shapely.Geometry, asked_m: float | None) -> float:
    """By default 5 m; finer on a small field, and coarser where the grid would pass the limit."""
    west, south, east, north = field.bounds
    usual_m = _CELLS_M if field.area <= _SMALL_FIELD_M2 else _CELLS_M[1:]
    for cell_m in (asked_m,) if asked_m else usual_m:
        cells = round((east - west) * (north - south) / cell_m**2)
        if cells <= MAX_CELLS:
            return cell_m
    raise InputError(
        f"Simulating the field would take {cells:,} cells of {cell_m:g} m, and the limit is {MAX_CELLS:,}. "
        + ("Raise simulation.cell_m, or divide the land." if cell_m < _CELLS_M[-1] else "Divide the land.")
    )


def _probes(field: shapely.Geometry, mesh: Mesh) -> tuple[FloatArray, FloatArray]:
    """Points spread evenly over the field, the same number in every cell."""
    cell_m = mesh.grid.cell_m
    each = int(np.ceil(max(min(cell_m**2 / _PROBE_AREA_M2, 10), _LEAST_PROBES / mesh.x.size)))
    count = np.arange(each * mesh.x.size)
    x = np.repeat(mesh.x, each) + (count * _R2[0] % 1 - 0.5) * cell_m
    y = np.repeat(mesh.y, each) + (count * _R2[1] % 1 - 0.5) * cell_m
    inside = shapely.contains_xy(field, x, y)
    return (x[inside], y[inside]) if inside.any() else (mesh.x, mesh.y)
