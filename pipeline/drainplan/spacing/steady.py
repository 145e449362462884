"""The steady methods, applied to a layered profile and the project's drain."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from drainplan.formulas.arrays import Floats, floats
from drainplan.formulas.ernst import ernst_spacing_m
from drainplan.formulas.extended import CrossSection, extended_spacing_m
from drainplan.formulas.layered import layered_transmissivity_m2_day
from drainplan.formulas.profile import Profile
from drainplan.formulas.steady import donnan_spacing_m, hooghoudt_spacing_m
from drainplan.spacing.model import Basis

_MARKED_CONTRAST = 1.5  # between two layers' conductivities


@dataclass(frozen=True, eq=False)
class Case:
    """One steady problem, or an array of them."""

    profile: Profile
    basis: Basis
    drain_depth_m: Floats
    head_m: Floats
    recharge_m_day: Floats

    @classmethod
    def at(cls, profile: Profile, basis: Basis, drain_depth_m: Floats) -> "Case":
        """A drain dug into the barrier works as one that lies on it."""
        depth = floats(np.minimum(drain_depth_m, profile.barrier_depth_m))
        return cls(
            profile, basis, depth, floats(np.maximum(depth - basis.water_table_depth_m, 0)), basis.recharge_m_day
        )

    @property
    def pipe_width_m(self) -> float | None:
        criteria = self.basis.criteria
        return None if self.basis.ditch else criteria.backfill_width_m or 2 * criteria.radius_m

    def transmissivity_below_m2_day(self, spacing_m: Floats) -> Floats:
        return layered_transmissivity_m2_day(self.profile, self.drain_depth_m, spacing_m, self.basis.radius_m)

    @property
    def section(self) -> CrossSection:
        basis = self.basis
        return CrossSection(
            self.profile,
            self.drain_depth_m,
            self.recharge_m_day,
            basis.radius_m,
            basis.entrance_head_m,
            basis.criteria.cross_slope_pct / 100,
            basis.criteria.energy_balance,
        )


@dataclass(frozen=True, eq=False)
class Zone:
    """A profile as the two-part equations see it: one conductivity above the drain and one below."""

    k_above_m_day: Floats
    k_below_m_day: Floats
    below_drain_m: Floats
    anisotropy: Floats


def flow_zones(case: Case) -> list[Zone]:
    """The profile cut off at the bottom of each layer in turn; the last is the whole of it.

    More soil cannot drain worse, yet a thick tight layer pulls the mean K down. So the best of these counts.
    """
    profile, depth = case.profile, case.drain_depth_m
    k_above, anisotropy = profile.k_above_m_day(depth, case.head_m), profile.layer_at(depth).anisotropy
    floors = (floats(np.maximum(layer.bottom_depth_m, depth)) for layer in profile.layers)
    return [Zone(k_above, profile.mean_k_m_day(depth, floor), floor - depth, anisotropy) for floor in floors]


def widest(case: Case, spacing_in: Callable[[Zone], Floats]) -> Floats:
    return floats(np.max(np.broadcast_arrays(*map(spacing_in, flow_zones(case))), axis=0))


def hooghoudt_in(case: Case, zone: Zone) -> Floats:
    return hooghoudt_spacing_m(
        zone.k_above_m_day,
        case.head_m,
        zone.below_drain_m,
        case.recharge_m_day,
        case.basis.radius_m,
        k_below_m_day=zone.k_below_m_day,
        entrance_head_m=case.basis.entrance_head_m,
        form=case.basis.criteria.equivalent_depth,
        anisotropy=zone.anisotropy,
    )


def over_more_permeable_layer(case: Case) -> Floats:
    """1 where the soil under the drain's own layer is markedly more permeable than that layer."""
    holder = case.profile.layer_at(case.drain_depth_m)
    k_lower = case.profile.mean_k_m_day(holder.bottom_depth_m, case.profile.barrier_depth_m)
    return floats(k_lower >= _MARKED_CONTRAST * holder.k_m_day)


def suits_ernst(case: Case) -> Floats:
    """1 where conductivity rises with depth, under the drain's layer or between the water table and the drain."""
    profile, depth = case.profile, case.drain_depth_m
    tight_top = profile.layer_at(depth).k_m_day >= _MARKED_CONTRAST * profile.layer_at(depth - case.head_m).k_m_day
    return floats(np.maximum(over_more_permeable_layer(case), tight_top))


def steady_spacing_m(method: str, case: Case) -> Floats:
    basis = case.basis
    if method == "hooghoudt":
        return widest(case, lambda zone: hooghoudt_in(case, zone))
    if method == "extended":
        return extended_spacing_m(case.section, case.head_m)
    if method == "ernst":
        return ernst_spacing_m(
            case.profile,
            case.drain_depth_m,
            case.head_m,
            case.recharge_m_day,
            math.pi * basis.radius_m,
            pipe_width_m=case.pipe_width_m,
            entrance_head_m=basis.entrance_head_m,
        )
    if method == "donnan":
        zone = flow_zones(case)[-1]
        return donnan_spacing_m(
            zone.k_above_m_day,
            case.head_m,
            zone.below_drain_m,
            case.recharge_m_day,
            k_below_m_day=zone.k_below_m_day,
            entrance_head_m=basis.entrance_head_m,
        )
    ernst, by_hooghoudt = suits_ernst(case), steady_spacing_m("hooghoudt", case)
    return floats(np.where(ernst, steady_spacing_m("ernst", case), by_hooghoudt)) if np.any(ernst) else by_hooghoudt
