"""A water table that falls after a sudden rise (Glover-Dumm), once or through an irrigation season.

h₀ is the head at the peak and h_t that t days later; μ is the drainable porosity and α the reaction factor.
"""

from typing import Literal

import numpy as np

from drainplan.formulas.arrays import TINY, Floats, floats
from drainplan.formulas.roots import rising_root
from drainplan.formulas.steady import DepthForm, spacing_with_equivalent_depth_m

FallingForm = Literal["series", "one_term", "one_term_flat"]
ONE_TERM_FACTORS = {"one_term": 1.16, "one_term_flat": 4 / np.pi}
# Each rise starts the parabola anew, and with it the delay before the middle falls. Below this α × interval, the
# peaks come out over 15 % higher than the rises would add up to.
LEAST_ALPHA_INTERVAL = 0.5
ON_BARRIER_SHARE = 0.1  # a drain is on the barrier where D is less than this share of h₀


def reaction_factor_per_day(transmissivity_m2_day: Floats, drainable_porosity: Floats, spacing_m: Floats) -> Floats:
    """α = π²KD̄/(μL²), with D̄ = d + (h₀ + h_t)/4. The reservoir coefficient j is 1/α."""
    return np.pi**2 * transmissivity_m2_day / (drainable_porosity * spacing_m**2)


def remaining_head_share(alpha_t: Floats, form: FallingForm = "series") -> Floats:
    """h_t/h₀ midway. The series starts from a fourth-degree parabola; a one-term form exceeds 1 at small αt."""
    if form != "series":
        return floats(ONE_TERM_FACTORS[form] * np.exp(-alpha_t))
    late = np.maximum(alpha_t, 0.04)
    terms = ((-1) ** (n // 2) * (n**2 - 8 / np.pi**2) / n**5 * np.exp(-(n**2) * late) for n in range(1, 19, 2))
    # Until the drains are felt midway, the parabola decays exactly as this polynomial; the series would be slow there.
    early = 1 - 192 * (alpha_t / np.pi**2) ** 2
    return floats(np.where(alpha_t < 0.04, early, 192 / np.pi**3 * sum(terms)))


def falling_discharge_m_day(transmissivity_m2_day: Floats, head_m: Floats, spacing_m: Floats) -> Floats:
    """q_t = 2πKD̄h_t/L²."""
    return 2 * np.pi * transmissivity_m2_day * head_m / spacing_m**2


def needed_reaction_per_day(peak_m: Floats, head_m: Floats, days: Floats, form: FallingForm = "series") -> Floats:
    """The α that lowers the table from h₀ to h_t in the given days."""
    share = head_m / peak_m
    return rising_root(lambda alpha_t: share - remaining_head_share(alpha_t, form), 1e-6, 50.0) / days


def season_peak_m(
    rise_m: Floats, reaction_per_day: Floats, interval_days: Floats, form: FallingForm = "series"
) -> Floats:
    """The peak that repeats once each interval's fall equals an irrigation's rise R/μ."""
    return floats(rise_m / np.maximum(1 - remaining_head_share(reaction_per_day * interval_days, form), TINY))


def season_reaction_per_day(
    rise_m: Floats, head_m: Floats, days: Floats, interval_days: Floats, form: FallingForm = "series"
) -> Floats:
    """The least α that brings the table down to `head_m` the given days after each repeating peak."""

    def spare_head(reaction: Floats) -> Floats:
        peak = season_peak_m(rise_m, reaction, interval_days, form)
        return head_m - peak * remaining_head_share(reaction * days, form)

    return rising_root(spare_head, 1e-7, 500.0)


def reaction_spacing_m(
    reaction_per_day: Floats,
    k_m_day: Floats,
    flow_above_m: Floats,
    below_drain_m: Floats,
    drainable_porosity: Floats,
    radius_m: Floats,
    *,
    k_below_m_day: Floats | None = None,
    form: DepthForm = "series",
    anisotropy: Floats = 1.0,
) -> Floats:
    """The spacing that has a given α: L² = π² (K_below d + K_above · flow_above)/(μα).

    For Glover-Dumm the mean depth of flow above the drain is (h₀ + h_t)/4.
    """
    scale = np.pi**2 / (drainable_porosity * reaction_per_day)
    k_below = k_m_day if k_below_m_day is None else k_below_m_day
    return spacing_with_equivalent_depth_m(
        scale * k_below, scale * k_m_day * flow_above_m, below_drain_m, radius_m, form, anisotropy
    )


def on_barrier_spacing_m(
    k_m_day: Floats, peak_m: Floats, head_m: Floats, days: Floats, drainable_porosity: Floats
) -> Floats:
    """For drains on the barrier, L² = 4.5 K t h₀h_t/(μ(h₀ − h_t))."""
    fall = np.maximum(peak_m - head_m, TINY)
    return floats(np.sqrt(4.5 * k_m_day * days * peak_m * head_m / (drainable_porosity * fall)))


def on_barrier_head_m(
    k_m_day: Floats, peak_m: Floats, spacing_m: Floats, days: Floats, drainable_porosity: Floats
) -> Floats:
    """The same equation solved for h_t."""
    return peak_m / (1 + 4.5 * k_m_day * days * peak_m / (drainable_porosity * spacing_m**2))


def on_barrier_season_peak_m(rise_m: Floats, head_m: Floats, days: Floats, interval_days: Floats) -> Floats:
    """The repeating peak of drains on the barrier that reach `head_m` the given days after it."""

    def spare_fall(excess_m: Floats) -> Floats:
        peak = head_m + excess_m
        trough = 1 / (1 / peak + (1 / head_m - 1 / peak) * interval_days / days)
        return peak - trough - rise_m

    return head_m + rising_root(spare_fall, 1e-9, 1e4)


def glover_dumm_spacing_m(
    k_m_day: Floats,
    peak_m: Floats,
    head_m: Floats,
    days: Floats,
    below_drain_m: Floats,
    drainable_porosity: Floats,
    radius_m: Floats,
    *,
    form: FallingForm = "series",
) -> Floats:
    """The spacing that lowers the table from h₀ to h_t in the given days, in uniform soil."""
    reaction = needed_reaction_per_day(peak_m, head_m, days, form)
    above = reaction_spacing_m(reaction, k_m_day, (peak_m + head_m) / 4, below_drain_m, drainable_porosity, radius_m)
    on_barrier = on_barrier_spacing_m(k_m_day, peak_m, head_m, days, drainable_porosity)
    return floats(np.where(below_drain_m < ON_BARRIER_SHARE * peak_m, on_barrier, above))
