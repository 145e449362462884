"""The methods for a water table that rises and falls: one event, the irrigation season, the rainy season."""

from dataclasses import dataclass, replace

import numpy as np

from drainplan.formulas import falling
from drainplan.formulas.arrays import FloatArray, Floats, floats
from drainplan.formulas.roots import fixed_point
from drainplan.spacing.steady import Case, Zone, over_more_permeable_layer, widest


@dataclass(frozen=True, eq=False)
class Fall:
    """What a criterion asks of the drains. Heads are above the drain and its entrance head."""

    peak_m: Floats
    head_m: Floats
    reaction_per_day: Floats
    on_barrier: Floats  # 1 where the equation for drains on the barrier holds, and α has no meaning

    @property
    def flow_above_m(self) -> Floats:
        return (self.peak_m + self.head_m) / 4


def required_fall(method: str, case: Case) -> Fall:
    basis = case.basis
    days, form = basis.days_to_target, basis.criteria.falling_form
    head = floats(np.maximum(case.head_m - basis.entrance_head_m, 1e-6))
    if method == "rainy_season":
        assert basis.rain_reaction_per_day is not None
        return Fall(head, head, basis.rain_reaction_per_day(head), 0.0)
    if method == "glover_dumm":
        start = case.drain_depth_m - (basis.criteria.initial_depth_m or 0.0) - basis.entrance_head_m
        peak = barrier_peak = floats(np.maximum(start, 2e-6))
        reaction = falling.needed_reaction_per_day(peak, head, days, form)
    else:
        assert basis.irrigation_recharge_m and basis.irrigation_interval_days and basis.drainable_porosity
        rise, interval = basis.irrigation_recharge_m / basis.drainable_porosity, basis.irrigation_interval_days
        reaction = falling.season_reaction_per_day(rise, head, days, interval, form)
        peak = falling.season_peak_m(rise, reaction, interval, form)
        barrier_peak = falling.on_barrier_season_peak_m(rise, head, days, interval)
    below_drain = case.profile.barrier_depth_m - case.drain_depth_m
    on_barrier = (below_drain < falling.ON_BARRIER_SHARE * peak) & (basis.flow_depth_m is None)
    return Fall(floats(np.where(on_barrier, barrier_peak, peak)), head, reaction, floats(on_barrier))


def falling_spacing_in(case: Case, fall: Fall, zone: Zone) -> Floats:
    basis = case.basis
    assert basis.drainable_porosity is not None
    if basis.flow_depth_m is not None:
        zone = replace(zone, below_drain_m=0.0)
    return falling.reaction_spacing_m(
        fall.reaction_per_day,
        zone.k_above_m_day,
        basis.flow_depth_m or fall.flow_above_m,
        zone.below_drain_m,
        basis.drainable_porosity,
        basis.radius_m,
        k_below_m_day=zone.k_below_m_day,
        form=basis.criteria.equivalent_depth,
        anisotropy=zone.anisotropy,
    )


def needs_layered_flow(case: Case) -> Floats:
    """1 over a more permeable layer, where a mean K below the drain would hide the radial resistance of its own."""
    return over_more_permeable_layer(case) * (case.basis.flow_depth_m is None)


def falling_spacing_m(method: str, case: Case) -> Floats:
    basis, fall = case.basis, required_fall(method, case)
    assert basis.drainable_porosity is not None
    k_above = case.profile.k_above_m_day(case.drain_depth_m, case.head_m)
    on_barrier = falling.on_barrier_spacing_m(
        k_above, fall.peak_m, fall.head_m, basis.days_to_target, basis.drainable_porosity
    )
    spacing = widest(case, lambda zone: falling_spacing_in(case, fall, zone))
    layered = needs_layered_flow(case)
    if np.any(layered):
        scale, above = np.pi**2 / (basis.drainable_porosity * fall.reaction_per_day), k_above * fall.flow_above_m
        solved = fixed_point(lambda tried: np.sqrt(scale * (case.transmissivity_below_m2_day(tried) + above)), spacing)
        spacing = np.where(layered, solved, spacing)
    spacing = np.where(fall.on_barrier, on_barrier, spacing)
    return floats(np.where(case.head_m > basis.entrance_head_m, spacing, 0))


def season_heads_m(case: Case, spacing_m: float, days: FloatArray, irrigations: int) -> FloatArray:
    """The head on given days after each irrigation (rows), from a dry start, with the α of the repeating cycle."""
    basis, fall = case.basis, required_fall("irrigation_season", case)
    porosity, interval = basis.drainable_porosity, basis.irrigation_interval_days
    assert porosity and interval and basis.irrigation_recharge_m
    k_above = case.profile.k_above_m_day(case.drain_depth_m, case.head_m)

    def after(peak_m: Floats, elapsed_days: Floats) -> Floats:
        if fall.on_barrier:
            return falling.on_barrier_head_m(k_above, peak_m, spacing_m, elapsed_days, porosity)
        share = falling.remaining_head_share(fall.reaction_per_day * elapsed_days, basis.criteria.falling_form)
        return floats(peak_m * np.where(elapsed_days > 0, share, 1))

    rows, left = [], floats(0.0)
    for _ in range(irrigations):
        peak = left + basis.irrigation_recharge_m / porosity
        rows.append(after(peak, days))
        left = after(peak, interval)
    return np.asarray(np.array(rows) + basis.entrance_head_m)
