"""The variables that are kriged, and what sets each apart."""

from dataclasses import dataclass

import numpy as np

from drainplan.messages import Message


@dataclass(frozen=True)
class Variable:
    """`usual_sd` and `notable` are in the kriged unit: metres, or a natural logarithm."""

    key: str  # in `Surfaces.fits` and under `[surfaces]`
    label: Message
    unit: str
    usual_sd: float  # assumed at least, where the wells are too few to tell
    notable: float  # a smaller cross-validation error is never called an outlier
    is_height: bool = False  # above the datum, so that a slope across the field is to be expected
    is_logarithm: bool = False
    is_positive: bool = False

    def worded(self, kriged: float) -> str:
        """A kriged value as the user measured it, with its unit."""
        return f"{np.exp(kriged):.3g} {self.unit}" if self.is_logarithm else f"{kriged:.2f} {self.unit}"


GROUND = Variable("ground", Message("surfaces.ground"), "m", 0.2, 0.25, is_height=True)
WATER_DEPTH = Variable("water_depth", Message("surfaces.water_depth"), "m", 0.3, 0.25)
WATER_LEVEL = Variable("water_level", Message("surfaces.water_level"), "m", 0.3, 0.25, is_height=True)
CONDUCTIVITY = Variable("conductivity", Message("surfaces.conductivity"), "m/d", 0.7, 0.7, is_logarithm=True)
BARRIER_DEPTH = Variable("barrier_depth", Message("surfaces.barrier_depth"), "m", 0.5, 0.5, is_positive=True)
SALINITY = Variable("salinity", Message("surfaces.salinity"), "dS/m", 0.5, 0.7, is_logarithm=True)
