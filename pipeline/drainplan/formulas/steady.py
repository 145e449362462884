"""Steady flow to parallel drains: the equivalent depth, and the equations of Donnan and Hooghoudt.

q is the recharge, h the head midway above the drains, L their spacing, D the depth from drain to barrier, and
r the drain's radius, or its wetted perimeter over π. Conductivities are horizontal.
"""

from typing import Literal

import numpy as np

from drainplan.formulas.arrays import TINY, Floats, floats
from drainplan.formulas.roots import fixed_point

DepthForm = Literal["series", "table"]


def trench_perimeter_m(width_m: Floats, radius_m: Floats) -> Floats:
    """Wetted perimeter of a pipe in a trench with permeable backfill, u = b + 4r. That of a bare pipe is πr."""
    return width_m + 4 * radius_m


def ditch_perimeter_m(bottom_width_m: Floats, water_depth_m: Floats, side_slope: Floats) -> Floats:
    """Wetted perimeter of a ditch, u = b + 2y √(1 + z²), with z horizontal to one vertical."""
    return floats(bottom_width_m + 2 * water_depth_m * np.hypot(1, side_slope))


def equivalent_depth_m(
    spacing_m: Floats,
    below_drain_m: Floats,
    radius_m: Floats,
    *,
    form: DepthForm = "series",
    anisotropy: Floats = 1.0,
) -> Floats:
    """The thinner layer d in which horizontal flow alone loses as much head as horizontal and radial flow do in D.

    "series" is van der Molen and Wesseling's; "table" is the form behind Hooghoudt's tables. Never above D.
    `anisotropy` is Kh/Kv: depths are stretched by its root, which makes the soil isotropic.
    """
    stretch = np.sqrt(anisotropy)
    depth, radius = np.maximum(below_drain_m * stretch, TINY), radius_m * (1 + stretch) / 2
    # Drains closer than a few perimeters are outside both forms, which would turn back up or divide by zero.
    spacing = np.maximum(spacing_m, (np.e * np.pi if form == "series" else 16) * radius)
    resistance = (_series_resistance if form == "series" else _table_resistance)(spacing, depth, radius)
    return floats(np.minimum(spacing / (8 * np.maximum(resistance, TINY)) / stretch, np.maximum(below_drain_m, 0)))


def _series_resistance(spacing: Floats, depth: Floats, radius: Floats) -> Floats:
    """L/8d = (ln(L/πr) + F(x))/π, with x = 2πD/L."""
    x = np.asarray(2 * np.pi * depth / spacing)
    f = np.asarray(np.pi**2 / (4 * x) + np.log(x / (2 * np.pi)))
    deep = x >= 0.5
    power = np.exp(-2 * np.minimum(x[deep], 15))
    step, total = power * power, np.zeros_like(power)
    for n in range(1, 19, 2):
        total += power / (n * (1 - power))
        power *= step
    f[deep] = 4 * total
    return floats((np.log(spacing / (np.pi * radius)) + f) / np.pi)


def _table_resistance(spacing: Floats, depth: Floats, radius: Floats) -> Floats:
    """L/8d = (L − 1.4D)²/8DL + ln(0.7D/r)/π, with D no more than L/4."""
    depth = np.minimum(depth, spacing / 4)
    return floats((spacing - 1.4 * depth) ** 2 / (8 * depth * spacing) + np.log(0.7 * depth / radius) / np.pi)


def spacing_with_equivalent_depth_m(
    per_depth: Floats, constant: Floats, below_drain_m: Floats, radius_m: Floats, form: DepthForm, anisotropy: Floats
) -> Floats:
    """Solve L² = per_depth · d + constant, where d itself depends on L."""

    def improve(spacing_m: Floats) -> Floats:
        depth = equivalent_depth_m(spacing_m, below_drain_m, radius_m, form=form, anisotropy=anisotropy)
        return floats(np.sqrt(per_depth * depth + constant))

    return fixed_point(improve, np.sqrt(per_depth * np.clip(below_drain_m, 0, 3) + constant))


def _flow_terms(
    k_m_day: Floats, k_below_m_day: Floats | None, head_m: Floats, entrance_head_m: Floats
) -> tuple[Floats, Floats]:
    """The two terms of qL²: 8 K_below (h − n), still to be multiplied by a depth, and 4 K_above (h² − n²)."""
    head = np.maximum(head_m, entrance_head_m)
    k_below = k_m_day if k_below_m_day is None else k_below_m_day
    return 8 * k_below * (head - entrance_head_m), 4 * k_m_day * (head**2 - entrance_head_m**2)


def donnan_spacing_m(
    k_m_day: Floats,
    head_m: Floats,
    below_drain_m: Floats,
    recharge_m_day: Floats,
    *,
    k_below_m_day: Floats | None = None,
    entrance_head_m: Floats = 0.0,
) -> Floats:
    """Horizontal flow alone, qL² = 8KDh + 4Kh² (Donnan; Rothe where D = 0). For drains that reach the barrier."""
    below, above = _flow_terms(k_m_day, k_below_m_day, head_m, entrance_head_m)
    return floats(np.sqrt((below * np.maximum(below_drain_m, 0) + above) / recharge_m_day))


def hooghoudt_spacing_m(
    k_m_day: Floats,
    head_m: Floats,
    below_drain_m: Floats,
    recharge_m_day: Floats,
    radius_m: Floats,
    *,
    k_below_m_day: Floats | None = None,
    entrance_head_m: Floats = 0.0,
    form: DepthForm = "series",
    anisotropy: Floats = 1.0,
) -> Floats:
    """qL² = 8 K_below d (h − n) + 4 K_above (h² − n²), with n the entrance head (Hooghoudt). 0 where h ≤ n.

    `k_m_day` holds above the drain, and below it too unless `k_below_m_day` is given.
    """
    below, above = _flow_terms(k_m_day, k_below_m_day, head_m, entrance_head_m)
    return spacing_with_equivalent_depth_m(
        below / recharge_m_day, above / recharge_m_day, below_drain_m, radius_m, form, anisotropy
    )


def hooghoudt_discharge_m_day(
    k_m_day: Floats,
    head_m: Floats,
    below_drain_m: Floats,
    spacing_m: Floats,
    radius_m: Floats,
    *,
    k_below_m_day: Floats | None = None,
    entrance_head_m: Floats = 0.0,
    form: DepthForm = "series",
    anisotropy: Floats = 1.0,
) -> Floats:
    """Hooghoudt's equation solved for q: what drains at a given spacing remove under a given head."""
    below, above = _flow_terms(k_m_day, k_below_m_day, head_m, entrance_head_m)
    depth = equivalent_depth_m(spacing_m, below_drain_m, radius_m, form=form, anisotropy=anisotropy)
    return (below * depth + above) / spacing_m**2


def hooghoudt_head_m(
    k_m_day: Floats,
    spacing_m: Floats,
    below_drain_m: Floats,
    recharge_m_day: Floats,
    radius_m: Floats,
    *,
    k_below_m_day: Floats | None = None,
    entrance_head_m: Floats = 0.0,
    form: DepthForm = "series",
    anisotropy: Floats = 1.0,
) -> Floats:
    """Hooghoudt's equation solved for h: how high the water table stands midway between given drains."""
    depth = equivalent_depth_m(spacing_m, below_drain_m, radius_m, form=form, anisotropy=anisotropy)
    base = depth * (1.0 if k_below_m_day is None else k_below_m_day / k_m_day)
    return floats(np.sqrt((base + entrance_head_m) ** 2 + recharge_m_day * spacing_m**2 / (4 * k_m_day)) - base)


def hooghoudt_conductivity_m_day(
    discharge_m_day: Floats,
    head_m: Floats,
    below_drain_m: Floats,
    spacing_m: Floats,
    radius_m: Floats,
    *,
    entrance_head_m: Floats = 0.0,
    form: DepthForm = "series",
    anisotropy: Floats = 1.0,
) -> Floats:
    """Hooghoudt's equation solved for one K: what the measured discharge and head of an installed system imply."""
    return discharge_m_day / hooghoudt_discharge_m_day(
        1.0, head_m, below_drain_m, spacing_m, radius_m,
        entrance_head_m=entrance_head_m, form=form, anisotropy=anisotropy,
    )  # fmt: skip
