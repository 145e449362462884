"""A method turned round, to judge drains whose spacing is given. Each solves one case, not an array."""

from collections.abc import Callable
from dataclasses import replace

from drainplan.formulas.arrays import Floats
from drainplan.formulas.profile import Profile
from drainplan.formulas.roots import rising_root
from drainplan.spacing.methods import spacing_by_m
from drainplan.spacing.steady import Case


def with_head_for(method: str, case: Case, spacing_m: float) -> Case | None:
    """The case with the head that this spacing gives."""
    return _solved(method, lambda free: replace(case, head_m=free + case.basis.entrance_head_m), 1e-5, 1e3, spacing_m)


def with_discharge_for(method: str, case: Case, spacing_m: float) -> Case | None:
    """The case with the recharge that this spacing removes under the case's head. For steady methods."""
    return _solved(method, lambda days_per_m: replace(case, recharge_m_day=1 / days_per_m), 1e-3, 1e9, spacing_m)


def with_conductivity_for(method: str, case: Case, spacing_m: float) -> Case | None:
    """The case with every layer's K scaled alike, so that this spacing gives the case's head and discharge."""

    def scaled(factor: Floats) -> Case:
        layers = tuple(replace(layer, k_m_day=layer.k_m_day * factor) for layer in case.profile.layers)
        return replace(case, profile=Profile(layers))

    return _solved(method, scaled, 1e-7, 1e7, spacing_m)


def _solved(method: str, tried: Callable[[Floats], Case], low: float, high: float, spacing_m: float) -> Case | None:
    """None where no value gives the spacing: it is out of range, or falls in the step between two equations."""
    case = tried(rising_root(lambda value: spacing_by_m(method, tried(value)) - spacing_m, low, high, halvings=30))
    return case if abs(float(spacing_by_m(method, case)) / spacing_m - 1) < 0.005 else None
