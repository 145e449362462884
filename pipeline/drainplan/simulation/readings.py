"""Wells read after the drains were laid, against the prediction, and the conductivity that they imply."""

from dataclasses import replace
from statistics import geometric_mean

import numpy as np
import shapely

from drainplan.formulas.falling import remaining_head_share
from drainplan.messages import Message
from drainplan.raster import FloatArray
from drainplan.simulation.history_model import Comparison, WellCheck
from drainplan.simulation.season import Falling, follow_irrigations
from drainplan.simulation.strips import Strips
from drainplan.survey.well_readings import Readings

_FACTORS = np.geomspace(1 / 50, 50, 1601)  # on the mapped conductivity; the middle one is 1
_READING_ERROR_M = 0.01
_VAGUEST_RATIO = 2.0  # readings imply no K if values further apart than this fit them equally well
_NEAR_DRAIN = 0.1  # of the spacing; closer in, the radial flow that the prediction leaves out shapes the water table


def compare_readings(
    readings: Readings, strips: Strips, falling: Falling, field: shapely.Geometry
) -> tuple[Comparison | None, list[Message]]:
    """`strips` has an entry for each reading."""
    wells, factors, warnings = [], [], []
    for name in dict.fromkeys(readings.well.tolist()):
        rows = np.flatnonzero(readings.well == name)
        strip, place = strips.take(rows[:1]), shapely.Point(readings.x[rows[0]], readings.y[rows[0]])
        if not (strip.served[0] and shapely.dwithin(field, place, 1.0)):
            warnings.append(Message("simulation.well_not_served", well=name))
            continue
        depth_m = _depths_m(strip, falling, readings.irrigation_days, readings.day[rows])
        misfit = ((depth_m - readings.water_depth_m[rows, None]) ** 2).mean(axis=0)
        factor = np.nan
        if strip.across[0] < _NEAR_DRAIN:
            warnings.append(Message("simulation.well_near_drain", well=name))
        elif np.isnan(factor := _best_factor(misfit)):
            warnings.append(Message("simulation.well_implies_no_k", well=name))
        else:
            factors.append(factor)
        wells.append(
            WellCheck(
                well=name,
                spacing_m=float(strip.spacing_m[0]),
                from_drain_m=float(strip.across[0] * strip.spacing_m[0]),
                date=readings.date[rows],
                days_after=_since_irrigation(readings.irrigation_days, readings.day[rows])[1],
                measured_m=readings.water_depth_m[rows],
                predicted_m=depth_m[:, _FACTORS.size // 2],
                mapped_k_m_day=float(strip.k_m_day[0]),
                implied_k_m_day=float(strip.k_m_day[0] * factor),
            )
        )
    # One fit to all depths would err high: too great a K can misplace the water only as far as the drains.
    overall = geometric_mean(factors) if factors else np.nan
    return (Comparison(tuple(wells), overall) if wells else None), warnings


def _since_irrigation(irrigation_days: FloatArray, day: FloatArray) -> tuple[np.ndarray, FloatArray]:
    last = np.searchsorted(irrigation_days, day, side="right") - 1
    return last, day - irrigation_days[last]


def _depths_m(strip: Strips, falling: Falling, irrigation_days: FloatArray, day: FloatArray) -> FloatArray:
    """At one well, for each reading (rows) and each factor on the conductivity (columns)."""
    trials = replace(strip, k_m_day=strip.k_m_day * _FACTORS, below_m2_day=strip.below_m2_day * _FACTORS)
    recessions = follow_irrigations(trials, falling, irrigation_days.tolist())
    heads_m = [
        recessions[last].head_m(days) * _mound_share(float(strip.across[0]), recessions[last].reaction_per_day * days)
        for last, days in zip(*_since_irrigation(irrigation_days, day), strict=True)
    ]
    return np.asarray(strip.drain_depth_m - np.array(heads_m))


def _mound_share(across: float, alpha_t: FloatArray) -> FloatArray:
    """The head at `across` the spacing over that midway: Dumm's fourth-degree parabola as it relaxes to a sine."""
    odd = np.arange(1, 40, 2)[:, None]
    alpha_t = np.minimum(alpha_t, 5)
    terms = (odd**2 - 8 / np.pi**2) / odd**5 * np.exp(-(odd**2) * alpha_t) * np.sin(odd * np.pi * across)
    return np.asarray(192 / np.pi**3 * terms.sum(axis=0) / remaining_head_share(alpha_t))


def _best_factor(mean_square_m2: FloatArray) -> float:
    """The factor that fits best; NaN where none stands out, as when the water is below the drains."""
    fitting = np.flatnonzero(mean_square_m2 <= mean_square_m2.min() + _READING_ERROR_M**2)
    low, high = _FACTORS[fitting[[0, -1]]]
    if low == _FACTORS[0] or high == _FACTORS[-1] or high / low > _VAGUEST_RATIO:
        return np.nan
    return float(_FACTORS[mean_square_m2.argmin()])
