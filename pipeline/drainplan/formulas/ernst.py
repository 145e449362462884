"""Ernst's equation for layered soil: the head is lost in vertical, horizontal and radial flow, one after the other."""

from dataclasses import dataclass

import numpy as np

from drainplan.formulas.arrays import TINY, FloatArray, Floats, floats
from drainplan.formulas.profile import Profile
from drainplan.formulas.roots import highest_root

# The published table is rows 1 to 50 and columns 1 to 32. Row 0.1 is the rule that a = 1 over a much tighter layer,
# and column 0 is the single layer that remains when the lower one vanishes.
_K_RATIOS = np.array([0.1, 1, 2, 3, 5, 10, 20, 50])
_THICKNESS_RATIOS = np.array([0.0, 1, 2, 4, 8, 16, 32])
_GEOMETRY_FACTORS = np.array(
    [
        [1, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        [1, 2.0, 3.0, 5.0, 9.0, 15.0, 30.0],
        [1, 2.4, 3.2, 4.6, 6.2, 8.0, 10.0],
        [1, 2.6, 3.3, 4.5, 5.5, 6.8, 8.0],
        [1, 2.8, 3.5, 4.4, 4.8, 5.6, 6.2],
        [1, 3.2, 3.6, 4.2, 4.5, 4.8, 5.0],
        [1, 3.6, 3.7, 4.0, 4.2, 4.4, 4.6],
        [1, 3.8, 4.0, 4.0, 4.0, 4.2, 4.6],
    ]
)
_ON_INTERFACE_M = 0.05


def ernst_geometry_factor(k_ratio: Floats, thickness_ratio: Floats) -> Floats:
    """The factor a for a drain in the upper of two layers, from K₂/K₁ and D₂/D₁, interpolated in the table."""
    row, down = _between(_K_RATIOS, k_ratio)
    column, across = _between(_THICKNESS_RATIOS, thickness_ratio)
    upper, lower = (
        _GEOMETRY_FACTORS[at, column] * (1 - across) + _GEOMETRY_FACTORS[at, column + 1] * across
        for at in (row, row + 1)
    )
    return floats(np.where(k_ratio > 50, 4.0, upper * (1 - down) + lower * down))


def _between(nodes: FloatArray, value: Floats) -> tuple[np.typing.NDArray[np.intp], FloatArray]:
    position = np.interp(value, nodes, np.arange(len(nodes)))
    index = np.minimum(np.asarray(np.nan_to_num(position), dtype=np.intp), len(nodes) - 2)
    return index, np.asarray(position - index)


def radial_resistance_day_m(
    k_m_day: Floats, radial_depth_m: Floats, perimeter_m: Floats, geometry_factor: Floats = 1.0
) -> Floats:
    """W = ln(a Dr/u)/(πK), and none where the drain is as large as the layer under it."""
    return floats(np.log(np.maximum(geometry_factor * radial_depth_m / perimeter_m, 1)) / (np.pi * k_m_day))


@dataclass(frozen=True, eq=False)
class Resistances:
    """The terms of h = q Dv/Kv + qL²/(8 ΣKD) + qLW at one spacing."""

    vertical_days: Floats
    transmissivity_m2_day: Floats
    radial_day_m: Floats
    radial_depth_m: Floats
    geometry_factor: Floats
    on_interface: Floats  # 1 where the pipe's strip form of W was used

    def total_days(self, spacing_m: Floats) -> Floats:
        """Head over recharge."""
        horizontal = spacing_m**2 / (8 * np.maximum(self.transmissivity_m2_day, TINY))
        return floats(self.vertical_days + horizontal + spacing_m * self.radial_day_m)


def ernst_resistances(
    profile: Profile,
    drain_depth_m: Floats,
    head_m: Floats,
    spacing_m: Floats,
    perimeter_m: Floats,
    pipe_width_m: float | None = None,
) -> Resistances:
    """The three resistances for a drain anywhere in a profile. No soil deeper than L/4 below the drain counts.

    `pipe_width_m` is the width b of a pipe or its backfill, None for a ditch. A pipe on an interface, over a layer
    at least twice as permeable, has W = ln(4Dr/πb)/(πK₂).
    """
    holder = profile.layer_at(drain_depth_m)
    stretch = np.sqrt(holder.anisotropy)
    floor = np.minimum(profile.barrier_depth_m, drain_depth_m + spacing_m / (4 * stretch))
    interface = np.minimum(holder.bottom_depth_m, floor)
    radial_depth, lower_thickness = np.maximum(interface - drain_depth_m, 0), floor - interface
    k_lower = profile.mean_k_m_day(interface, floor)
    layered = lower_thickness > TINY
    factor: Floats = 1.0
    if np.any(layered):
        thickness_ratio = lower_thickness / np.maximum(radial_depth + head_m / 2, TINY)
        factor = floats(np.where(layered, ernst_geometry_factor(k_lower / holder.k_m_day, thickness_ratio), 1))

    k_over = profile.layer_at(drain_depth_m - _ON_INTERFACE_M).k_m_day
    on_interface = (holder.k_m_day >= 2 * k_over) & (pipe_width_m is not None)
    perimeter = np.where(on_interface, np.pi * (pipe_width_m or 0) / 4, perimeter_m) * (1 + stretch) / 2
    radial = radial_resistance_day_m(holder.k_m_day / stretch, radial_depth * stretch, perimeter, factor)
    # Just above an interface Dr vanishes, and W with it; but no drain does better than in the better of the layers.
    k_best = np.maximum(holder.k_m_day, k_lower)
    least = radial_resistance_day_m(k_best / stretch, lower_thickness * stretch, perimeter)
    return Resistances(
        vertical_days=profile.vertical_resistance_days(drain_depth_m - head_m, drain_depth_m),
        transmissivity_m2_day=profile.transmissivity_m2_day(drain_depth_m - head_m / 2, floor),
        radial_day_m=floats(np.maximum(radial, np.where(k_lower >= holder.k_m_day, least, 0))),
        radial_depth_m=floats(radial_depth),
        geometry_factor=factor,
        on_interface=floats(on_interface),
    )


def ernst_equation_spacing_m(
    head_m: Floats, recharge_m_day: Floats, vertical_days: Floats, transmissivity_m2_day: Floats, radial_day_m: Floats
) -> Floats:
    """h = q Dv/Kv + qL²/(8 ΣKD) + qLW, solved for L with given resistances. 0 if vertical flow takes all the head."""
    left_days = np.maximum(head_m / recharge_m_day - vertical_days, 0)
    root = np.sqrt(radial_day_m**2 + left_days / (2 * np.maximum(transmissivity_m2_day, TINY)))
    return floats(2 * left_days / np.maximum(radial_day_m + root, TINY))


def ernst_spacing_m(
    profile: Profile,
    drain_depth_m: Floats,
    head_m: Floats,
    recharge_m_day: Floats,
    perimeter_m: Floats,
    *,
    pipe_width_m: float | None = None,
    entrance_head_m: Floats = 0.0,
) -> Floats:
    """The widest spacing that meets Ernst's equation with the resistances that the profile has at that spacing."""
    head = np.maximum(head_m, 0)
    vertical = profile.vertical_resistance_days(drain_depth_m - head, drain_depth_m)
    whole = profile.transmissivity_m2_day(drain_depth_m - head / 2, profile.barrier_depth_m)
    ceiling = ernst_equation_spacing_m(head - entrance_head_m, recharge_m_day, vertical, whole, 0.0)

    def excess_head(spacing_m: Floats) -> Floats:
        resistances = ernst_resistances(profile, drain_depth_m, head, spacing_m, perimeter_m, pipe_width_m)
        lost = recharge_m_day * resistances.total_days(spacing_m) + entrance_head_m
        return floats(np.where(ceiling > 0, lost - head, 0))

    return highest_root(excess_head, ceiling)
