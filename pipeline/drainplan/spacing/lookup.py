"""The spacing needed at any place and drain depth, fast enough for the layout search.

The method is solved once, over conductivity, barrier depth and drain depth. The table holds L²/K, which changes
almost linearly with all three.
"""

import math

import numpy as np
from scipy import ndimage

from drainplan.raster import FloatArray
from drainplan.spacing.methods import design_spacing_m
from drainplan.spacing.model import Basis
from drainplan.spacing.soil import SoilMap
from drainplan.spacing.steady import Case

_DEPTH_STEP_M = 0.05
_MOST_DEPTHS = 60


def _axis(values: FloatArray, step: float, most: int) -> tuple[FloatArray, FloatArray]:
    """Nodes evenly spaced in the logarithm that span the values, and each value's place among them."""
    logs = np.log(values).ravel()
    low, high = float(logs.min()), float(logs.max())
    count = min(math.ceil((high - low) / step) + 1, most)
    return np.exp(np.linspace(low, high, count)), (logs - low) * (count - 1) / max(high - low, 1e-12)


class SpacingLookup:
    """Call it with x, y and the drain depth. The soil is that of the raster cell that holds each point."""

    def __init__(self, soil: SoilMap, basis: Basis, deepest_m: float) -> None:
        self._grid, self._k = soil.grid, soil.design_k_m_day.ravel()
        k_nodes, k_places = _axis(soil.design_k_m_day, 0.15, 20)
        barrier_nodes, barrier_places = _axis(soil.barrier_depth_m, 0.06, 36)
        self._places = [k_places, barrier_places] if len(barrier_nodes) > 1 else [k_places]

        # The depth with no head and the design depth are both nodes.
        no_head = max(basis.water_table_depth_m, basis.criteria.fallow_water_table_depth_m or 0) + basis.entrance_head_m
        step = max(_DEPTH_STEP_M, (deepest_m - no_head) / _MOST_DEPTHS)
        self._first_m, to_design = no_head, basis.drain_depth_m - no_head
        self._step_m = to_design / math.ceil(to_design / step - 1e-9)
        depths = no_head + self._step_m * np.arange(math.ceil((deepest_m - no_head) / self._step_m) + 1)

        k = k_nodes[:, None, None]
        spacing = design_spacing_m(Case.at(soil.profile(k, barrier_nodes[:, None]), basis, depths))
        table = np.array(np.broadcast_to(spacing**2 / k, (len(k_nodes), len(barrier_nodes), len(depths))))
        table[..., 0] = 0
        self._table = table if len(barrier_nodes) > 1 else table[:, 0]

    def __call__(self, x: FloatArray, y: FloatArray, drain_depth_m: FloatArray) -> FloatArray:
        grid = self._grid
        x, y, depth = np.broadcast_arrays(x, y, drain_depth_m)
        row = np.clip((grid.north - y.ravel()) / grid.cell_m, 0, grid.rows - 1).astype(np.intp)
        column = np.clip((x.ravel() - grid.west) / grid.cell_m, 0, grid.columns - 1).astype(np.intp)
        cell = row * grid.columns + column
        places = [*(place[cell] for place in self._places), (depth.ravel() - self._first_m) / self._step_m]
        per_k = ndimage.map_coordinates(self._table, places, order=1, mode="nearest")
        return np.asarray(np.sqrt(per_k * self._k[cell]).reshape(x.shape))
