"""The rainy-season criterion: how fast the drains must react to keep to the allowed exceedances of a daily record."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drainplan.formulas.arrays import TINY, FloatArray, Floats, floats
from drainplan.formulas.reservoir import exceeded_storage_m

# Close together over the range of real drains, and far enough beyond it for heads of a millimetre.
_REACTIONS_PER_DAY = np.concatenate([np.geomspace(0.002, 2, 46), [4, 10, 100, 1e4]])


@dataclass(frozen=True, eq=False)
class RainResponse:
    """Call it with a head to get the least reaction factor, in 1/day, that passes that head seldom enough."""

    recharge_m_day: FloatArray
    drainable_porosity: float
    times_per_year: float

    @cached_property
    def heads_m(self) -> FloatArray:
        """For each tabulated reaction factor, falling. Worked out on first use, since a simulation never asks."""
        storage_m = exceeded_storage_m(self.recharge_m_day, _REACTIONS_PER_DAY, self.times_per_year)
        # Counting spells is not quite monotonic; where it wavers, take the higher head.
        return np.maximum.accumulate(np.maximum(storage_m, TINY)[::-1])[::-1] / self.drainable_porosity

    def __call__(self, head_m: Floats) -> Floats:
        return floats(np.exp(np.interp(-np.log(head_m), -np.log(self.heads_m), np.log(_REACTIONS_PER_DAY))))
