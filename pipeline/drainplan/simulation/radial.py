"""The resistance that water meets where it converges on a drain.

Dupuit flow treats a drain as a slot down to the barrier. Hooghoudt's equivalent depth says how much less a real drain
takes; here that becomes a loss of potential at the drain, so that endless parallel drains give his result.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from drainplan.formulas.layered import layered_transmissivity_m2_day
from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.steady import equivalent_depth_m
from drainplan.raster import FloatArray
from drainplan.simulation.column import Columns
from drainplan.spacing.model import Basis

_WIDTH_LIMITS_M = (4.0, 1000.0)


@dataclass(frozen=True, eq=False)
class DrainSoil:
    """The soil at points on the drains."""

    basis: Basis
    profile: Profile  # with depths from the drain level
    below_m: FloatArray  # from the drain level to the barrier
    below_m2_day: FloatArray
    k_above_m_day: FloatArray

    @classmethod
    def at(cls, soil: Columns, level_m: FloatArray, basis: Basis) -> Self:
        level_m = np.maximum(level_m, soil.bottom_m[-1])
        profile = Profile(tuple(map(Layer, level_m - soil.bottom_m, soil.k_m_day, soil.anisotropy[:, 0])))
        below_m = level_m - soil.bottom_m[-1]
        below_m2_day = np.asarray(profile.transmissivity_m2_day(0.0, below_m))
        return cls(basis, profile, below_m, below_m2_day, np.asarray(profile.k_above_m_day(0.0, basis.head_m)))

    def equivalent_m2_day(self, width_m: FloatArray) -> FloatArray:
        """The transmissivity below drain level that Hooghoudt's equation uses at a spacing of `width_m`."""
        radius_m, (top, *lower) = self.basis.radius_m, self.profile.layers
        if lower:
            return np.asarray(layered_transmissivity_m2_day(self.profile, 0.0, width_m, radius_m))
        return np.asarray(top.k_m_day * equivalent_depth_m(width_m, self.below_m, radius_m, anisotropy=top.anisotropy))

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
