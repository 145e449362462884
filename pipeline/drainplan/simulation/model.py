"""The steady water table under a set of drains, and how sure it is."""

from collections.abc import Callable
from dataclasses import dataclass

import shapely
from numpy.typing import ArrayLike

from drainplan.messages import Message
from drainplan.raster import FloatArray, Raster
from drainplan.spacing.model import DRAINED_TOLERANCE_M as DRAINED_TOLERANCE_M


@dataclass(frozen=True, eq=False)
class WaterTable:
    depth_m: Raster  # on the solver's grid; NaN outside the field
    drained_share: float
    drain_flow_m3_day: FloatArray  # into each drain, in the order given
    runoff_m3_day: float
    balance_error: float  # (recharge − drains − runoff) / recharge
    depth_at: Callable[[ArrayLike, ArrayLike], FloatArray]  # at any (x, y), with the mound between the cell centres


@dataclass(frozen=True)
class SuggestedHole:
    """A place where one more auger hole would help; rank 1 helps most."""

    rank: int
    x: float
    y: float
    benefit: float


@dataclass(frozen=True)
class Proof:
    water_table: WaterTable
    wet_areas: shapely.MultiPolygon
    probability: Raster  # that the target is met, given the uncertainty in K; NaN outside the field
    suggested_holes: tuple[SuggestedHole, ...]
    warnings: tuple[Message, ...]
