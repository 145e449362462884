"""The resistance that water meets where it converges on a drain.

Dupuit flow treats a drain as a slot down to the barrier. Hooghoudt's equivalent depth says how much less a real drain
takes; here that becomes a loss of potential at the drain, so that endless parallel drains give his result.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from drainplan.formulas.steady import equivalent_depth_m
from drainplan.raster import FloatArray
from drainplan.simulation.column import Columns
from drainplan.spacing.model import Basis

_WIDTH_LIMITS_M = (4.0, 1000.0)


@dataclass(frozen=True, eq=False)
class DrainSoil:
    """The soil at points on the drains."""

    basis: Basis
    below_m: FloatArray  # from the drain level to the barrier
    below_m2_day: FloatArray
    radial_m: FloatArray  # the uniform layer in which radial flow would meet the same resistance
    k_m_day: FloatArray  # of the layer that holds the drain
    k_above_m_day: FloatArray
    anisotropy: FloatArray

    @classmethod
    def at(cls, soil: Columns, level_m: FloatArray, basis: Basis) -> Self:
        layers_m = soil.thickness_m(soil.bottom_m[-1], level_m)
        own = soil.layer_at(level_m)
        k = soil.k_at(level_m)
        below_m, below_m2_day = layers_m.sum(axis=0), (layers_m * soil.k_m_day).sum(axis=0)
        # Follows Ernst's factor a: a much tighter layer below acts as the barrier, a much more open one gives a = 4.
        radial_m = (layers_m * np.minimum(soil.k_m_day / k, k / soil.k_m_day)).sum(axis=0)
        own_m = np.take_along_axis(layers_m, own[None], axis=0)[0]
        radial_m = np.maximum(radial_m, np.minimum(4 * own_m, below_m2_day / k))
        head_m = max(basis.drain_depth_m - basis.water_table_depth_m, 0.01)
        k_above = (soil.thickness_m(level_m, level_m + head_m) * soil.k_m_day).sum(axis=0) / head_m
        return cls(basis, below_m, below_m2_day, radial_m, k, np.maximum(k_above, 1e-9), soil.anisotropy[own, 0])

    def equivalent_m2_day(self, width_m: FloatArray) -> FloatArray:
        """The transmissivity below drain level that Hooghoudt's equation uses at a spacing of `width_m`."""
        excess = self._excess(width_m, self.radial_m, self.k_m_day)
        mean_k = self.below_m2_day / np.maximum(self.below_m, 1e-9)
        over_open_layer = mean_k > self.k_m_day * (1 + 1e-6)
        if over_open_layer.any():
            whole = self._excess(width_m, self.below_m, np.maximum(mean_k, self.k_m_day))
            excess = np.where(over_open_layer, np.maximum(excess, whole), excess)
        return self.below_m2_day / (1 + self.below_m2_day * excess)

    def resistance_m(self, inflow_m2_day: FloatArray) -> FloatArray:
        """Potential lost per unit of inflow a metre. The inflow tells how wide a strip the drain serves."""
        basis = self.basis
        width_m = np.clip(inflow_m2_day / basis.recharge_m_day, *_WIDTH_LIMITS_M)
        equivalent = self.equivalent_m2_day(width_m)
        at_entrance = equivalent + self.k_above_m_day * basis.entrance_head_m
        # Hooghoudt's equation, solved for the transmissivity at the midway water table.
        midway = np.sqrt(at_entrance**2 + self.k_above_m_day * basis.recharge_m_day * width_m**2 / 4)
        midway = np.minimum(midway, equivalent + self.k_above_m_day * basis.drain_depth_m)
        return np.asarray((self.below_m2_day - equivalent) * width_m / (4 * (at_entrance + midway)))

    def _excess(self, width_m: FloatArray, depth_m: FloatArray, k_m_day: FloatArray) -> FloatArray:
        """1/Kd − 1/KD of a uniform layer."""
        depth_m = np.maximum(depth_m, 1e-3)
        equivalent_m = equivalent_depth_m(width_m, depth_m, self.basis.radius_m, anisotropy=self.anisotropy)
        return np.asarray(np.maximum(1 / equivalent_m - 1 / depth_m, 0) / k_m_day)
