"""Conductivity from the rise of water in an auger hole (Ernst). Lengths in cm and time in s give K in m/day."""

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray, Floats, floats

# O'Neal and Uhland's classes, each with its upper limit in m/day.
K_CLASSES = {
    "very_slow": 0.03,
    "slow": 0.12,
    "moderately_slow": 0.48,
    "moderate": 1.5,
    "moderately_rapid": 3.0,
    "rapid": 6.0,
    "very_rapid": np.inf,
}


def auger_hole_conductivity_m_day(
    radius_cm: Floats, column_cm: Floats, drawdown_cm: Floats, rise_cm_s: Floats, to_barrier_cm: Floats
) -> Floats:
    """K = C r² / ((H + n r)(2 − y/H) y) · Δy/Δt, with H the water column at rest and y the mean drawdown.

    With the hole's bottom on the barrier C = 3600 and n = 10. With the barrier H/2 or more below it, C = 4000 and
    n = 20. Between the two, K is interpolated linearly.
    """
    common = radius_cm**2 * rise_cm_s / ((2 - drawdown_cm / column_cm) * drawdown_cm)
    on_barrier, deep = 3600 * common / (column_cm + 10 * radius_cm), 4000 * common / (column_cm + 20 * radius_cm)
    return floats(on_barrier + (deep - on_barrier) * np.clip(2 * to_barrier_cm / column_cm, 0, 1))


def within_quarter_rule(drawdown_cm: FloatArray) -> NDArray[np.bool_]:
    """The readings taken before more than a quarter of the first drawdown had been recovered."""
    return np.logical_and.accumulate(drawdown_cm >= 0.75 * drawdown_cm[0] - 1e-9)


def lower_layer_conductivity_m_day(
    k_upper_m_day: Floats, upper_column_m: Floats, k_deep_hole_m_day: Floats, deep_column_m: Floats
) -> Floats:
    """K₂ = (K_deep H₂ − K₁H₁)/(H₂ − H₁): a deep hole measures the mean of the layers that hold its water column."""
    if np.any(deep_column_m <= upper_column_m):
        raise InputError("The deep hole must hold a longer water column than the shallow one.")
    k_lower = (k_deep_hole_m_day * deep_column_m - k_upper_m_day * upper_column_m) / (deep_column_m - upper_column_m)
    if np.any(k_lower <= 0):
        raise InputError(
            f"The two holes give the lower layer a conductivity of {np.min(k_lower):.3g} m/day: the upper layer alone "
            "would fill the deep hole faster than was measured. Repeat the tests."
        )
    return k_lower


def conductivity_class(k_m_day: float) -> str:
    """The key in `K_CLASSES` of the slowest class whose upper limit is above K."""
    return next(name for name, limit in K_CLASSES.items() if k_m_day < limit)
