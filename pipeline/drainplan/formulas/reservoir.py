"""The drained soil as a linear reservoir (de Zeeuw and Hellinga), for daily records.

α is the reaction factor π²KD̄/(μL²) in 1/day, the inverse of the reservoir coefficient; μ is the drainable porosity
and h the head midway above the drains. The soil holds 8μh/π² of drainable water, and discharges α times that.
"""

from typing import NamedTuple

import numpy as np

from drainplan.formulas.arrays import FloatArray, Floats, floats

DAYS_PER_YEAR = 365.25
SPELL_DAYS = 7  # a spell above the target counts as one more exceedance after each week
_MEAN_OVER_MIDWAY = 8 / np.pi**2


class ReservoirRun(NamedTuple):
    """Days along the first axis. Water is in metres a day over the area, heads are those at the day's end."""

    head_m: FloatArray
    discharge_m_day: FloatArray
    runoff_m_day: FloatArray


def reservoir_storage_m(head_m: Floats, drainable_porosity: Floats) -> Floats:
    """The drainable water under a mound of midway head h, 8μh/π²."""
    return _MEAN_OVER_MIDWAY * drainable_porosity * head_m


def percolation_m_day(rain_m_day: FloatArray, evaporation_m_day: FloatArray, root_zone_storage_m: float) -> FloatArray:
    """What passes a root zone that starts full, dries by up to `root_zone_storage_m` and must refill first."""
    deficit_m, passed = 0.0, []
    for surplus_m in (rain_m_day - evaporation_m_day).tolist():
        passed.append(max(surplus_m - deficit_m, 0.0))
        deficit_m = min(max(deficit_m - surplus_m, 0.0), root_zone_storage_m)
    return np.array(passed)


def de_zeeuw_hellinga(
    recharge_m_day: FloatArray, reaction_per_day: Floats, drainable_porosity: Floats, highest_head_m: Floats = np.inf
) -> ReservoirRun:
    """h_t = h_(t−1) e^(−α) + R (1 − e^(−α))/(0.81 μα), from a water table at drain level.

    Water that would lift the head above `highest_head_m` runs off. Give arrays to run many reservoirs at once.
    """
    reaction, per_head, highest = np.broadcast_arrays(
        np.asarray(reaction_per_day, dtype=float), reservoir_storage_m(1.0, drainable_porosity), highest_head_m
    )
    kept, filled, full_m = np.exp(-reaction), -np.expm1(-reaction) / reaction, highest * per_head
    inflow_m = np.multiply.outer(recharge_m_day, filled)
    storage_m = np.zeros((len(recharge_m_day) + 1, *reaction.shape))
    for day, added_m in enumerate(inflow_m):
        storage_m[day + 1] = np.minimum(storage_m[day] * kept + added_m, full_m)
    # The part of a day's recharge that runs off never reaches the drains.
    runoff = np.maximum(storage_m[:-1] * kept + inflow_m - full_m, 0) / filled
    entered = np.add.outer(recharge_m_day, np.zeros(reaction.shape)) - runoff
    return ReservoirRun(storage_m[1:] / per_head, entered - np.diff(storage_m, axis=0), runoff)


def spell_starts(above: np.ndarray, longest_days: int | None = None) -> np.ndarray:
    """The first day of each run of true days along the first axis; a run begins anew after `longest_days`."""
    day = np.arange(1, len(above) + 1).reshape((-1,) + (1,) * (above.ndim - 1))
    age = day - np.maximum.accumulate(np.where(above, 0, day), axis=0)
    return np.asarray(above & ((age - 1) % (longest_days or len(above) + 1) == 0))


def exceedances_per_year(
    recharge_m_day: FloatArray, reaction_per_day: Floats, drainable_porosity: Floats, head_m: Floats
) -> Floats:
    """How often a year the midway head passes `head_m` over a daily record.

    A spell counts again after each week; otherwise drains so poor that the soil stays wet all winter would score one.
    """
    reaction, drainable_porosity, head = np.broadcast_arrays(reaction_per_day, drainable_porosity, head_m)
    above = de_zeeuw_hellinga(recharge_m_day, reaction, drainable_porosity).head_m > head
    return floats(spell_starts(above, SPELL_DAYS).sum(axis=0) * DAYS_PER_YEAR / len(recharge_m_day))


def exceeded_storage_m(recharge_m_day: FloatArray, reaction_per_day: FloatArray, times_per_year: float) -> FloatArray:
    """For each α, the least μh that the record passes no more than `times_per_year`, counted as above.

    It falls as α rises, so one table of it gives the α needed at any head and porosity.
    """
    levels = de_zeeuw_hellinga(recharge_m_day, reaction_per_day, 1.0).head_m
    allowed = times_per_year * len(recharge_m_day) / DAYS_PER_YEAR
    low, high = np.zeros_like(levels[0]), levels.max(axis=0)
    for _ in range(14):
        middle = (low + high) / 2
        met = spell_starts(levels > middle, SPELL_DAYS).sum(axis=0) <= allowed
        low, high = np.where(met, low, middle), np.where(met, middle, high)
    return np.asarray(high)
