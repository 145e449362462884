"""The water table over time, for each class of spacing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from drainplan.messages import Message
from drainplan.raster import FloatArray

Kind = Literal["record", "season", "drawdown"]


@dataclass(frozen=True, eq=False)
class Hydrograph:
    """Midway between the laterals of one strip."""

    spacing_m: float
    k_m_day: float
    drain_depth_m: float
    reaction_per_day: float
    depth_m: FloatArray  # for each day
    criterion_depth_m: float  # on the criterion's day after the last peak; NaN for a record


@dataclass(frozen=True, eq=False)
class Year:
    """What one hydrograph does in a calendar year of the record, or in the season."""

    year: int | None
    days: int  # simulated
    days_above: int  # the target
    events: int
    exceedances: int  # events, a long one counted again each week
    shallowest_m: float
    growing_depth_m: float  # mean over the crop's months; NaN if the record lacks part of them
    yield_pct: float  # NaN if the crop has no yield table


@dataclass(frozen=True, eq=False)
class SpacingClass:
    from_m: float  # the least and greatest spacing in it
    to_m: float
    area_ha: float
    typical: Hydrograph  # the middle fifth of its area, ranked by wetness
    wettest: Hydrograph  # the wettest fifth
    discharge_m_day: FloatArray  # over its whole area
    years: tuple[Year, ...]
    wettest_years: tuple[Year, ...]


@dataclass(frozen=True)
class WaterBalance:
    """Totals over the served area, in metres of water."""

    recharge_m: float
    drained_m: float
    runoff_m: float
    stored_m: float

    @property
    def error(self) -> float:
        return 1 - (self.drained_m + self.runoff_m + self.stored_m) / self.recharge_m if self.recharge_m else 0.0


@dataclass(frozen=True, eq=False)
class WellCheck:
    well: str
    spacing_m: float
    from_drain_m: float
    date: NDArray[np.datetime64]  # this and the next three have an entry for each reading
    days_after: FloatArray  # the last irrigation
    measured_m: FloatArray
    predicted_m: FloatArray
    mapped_k_m_day: float
    implied_k_m_day: float  # NaN where the readings do not fix it


@dataclass(frozen=True)
class Comparison:
    wells: tuple[WellCheck, ...]
    k_factor: float  # implied over mapped conductivity, as the wells' geometric mean; NaN if none implies one

    @property
    def errors_m(self) -> FloatArray:
        """Measured less predicted depth: positive where the field is drier than predicted."""
        return np.concatenate([well.measured_m - well.predicted_m for well in self.wells])


@dataclass(frozen=True, eq=False)
class History:
    kind: Kind
    date: NDArray[np.datetime64] | None  # of each day of a record; a season's days count from its first irrigation
    recharge_m_day: FloatArray
    target_depth_m: float
    classes: tuple[SpacingClass, ...]
    unserved_ha: float  # out of the laterals' reach, and not simulated
    balance: WaterBalance
    comparison: Comparison | None
    checksums: Mapping[str, str]
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]

    @property
    def discharge_m3_day(self) -> FloatArray:
        return np.asarray(np.sum([each.discharge_m_day * each.area_ha * 1e4 for each in self.classes], axis=0))
