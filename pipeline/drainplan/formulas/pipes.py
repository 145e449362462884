"""What a drain pipe carries, and the rules of thumb that go with it. Grades are fractions, not percentages."""

import math

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas.arrays import SECONDS_PER_DAY, Floats, floats

SELF_CLEANING_VELOCITY_M_S = 0.40
_ENVELOPE_BY_TEXTURE = {"sand": True, "silt": True, "loam": True, "clay": False}
_OUTLET_PIPES = {100: (3.0, 125.0), 150: (3.0, 200.0), 200: (4.0, 250.0), 250: (4.0, 300.0), 300: (5.0, 375.0)}
_WESSELING = {True: (38, 2.667, 0.5), False: (89, 2.714, 0.572)}  # corrugated or not: factor and exponents


def design_flow_m3_s(recharge_m_day: Floats, area_m2: Floats) -> Floats:
    """The flow from a drained area, Q = q A."""
    return recharge_m_day * area_m2 / SECONDS_PER_DAY


def full_velocity_m_s(inner_diameter_m: Floats, grade: Floats, manning_n: Floats) -> Floats:
    """Velocity in a pipe flowing full, V = (d/4)^(2/3) √s / n (Manning). A pipe with no fall carries nothing."""
    return floats((inner_diameter_m / 4) ** (2 / 3) * np.sqrt(np.maximum(grade, 0)) / manning_n)


def manning_capacity_m3_s(inner_diameter_m: Floats, grade: Floats, manning_n: Floats) -> Floats:
    """Flow of a pipe running just full at its own grade, Q = V π d²/4."""
    return full_velocity_m_s(inner_diameter_m, grade, manning_n) * np.pi * inner_diameter_m**2 / 4


def manning_diameter_m(flow_m3_s: Floats, grade: Floats, manning_n: Floats) -> Floats:
    """The inner diameter that carries a flow when just full."""
    return floats((flow_m3_s / manning_capacity_m3_s(1.0, grade, manning_n)) ** (3 / 8))


def wesseling_capacity_m3_s(inner_diameter_m: Floats, grade: Floats, corrugated: bool) -> Floats:
    """Outflow of a whole pipe with even inflow: corrugated 38 d^2.667 i^0.5, smooth 89 d^2.714 i^0.572 (Wesseling).

    The pipe runs under pressure and `grade` is its mean grade, so this never holds for one reach of it.
    """
    factor, diameter_power, grade_power = _WESSELING[corrugated]
    return floats(factor * inner_diameter_m**diameter_power * np.maximum(grade, 0) ** grade_power)


def wesseling_diameter_m(flow_m3_s: Floats, grade: Floats, corrugated: bool) -> Floats:
    """The inner diameter of a whole pipe with even inflow and this outflow."""
    return floats((flow_m3_s / wesseling_capacity_m3_s(1.0, grade, corrugated)) ** (1 / _WESSELING[corrugated][1]))


def longest_lateral_m(capacity_m3_s: Floats, spacing_m: Floats, recharge_m_day: Floats) -> Floats:
    """The length at which a lateral's inflow, q L for each metre, reaches its capacity.

    With Manning's capacity this is Lagacé's c D^(8/3) √S / q′.
    """
    return capacity_m3_s / design_flow_m3_s(recharge_m_day, spacing_m)


def self_cleaning_grade(inner_diameter_m: Floats, manning_n: Floats) -> Floats:
    """The grade at which a full pipe runs at 0.40 m/s, enough to carry silt away."""
    return floats((SELF_CLEANING_VELOCITY_M_S / full_velocity_m_s(inner_diameter_m, 1.0, manning_n)) ** 2)


def default_manning_n(inner_diameter_m: Floats, corrugated: bool) -> Floats:
    """0.011 for clay or smooth pipe. Corrugated: 0.016, then 0.017 from 250 to 300 mm, and 0.020 above."""
    diameter = np.asarray(inner_diameter_m)
    rough = np.select([diameter < 0.25, diameter <= 0.3], [0.016, 0.017], 0.020)
    return floats(np.where(corrugated, rough, 0.011))


def steepest_lateral_grade(texture: str | None) -> float:
    """Beyond 1.5 % in sand and 2 % in other soil, water may scour along the outside of a lateral."""
    return 0.015 if texture == "sand" else 0.02


def needs_envelope(texture: str) -> bool:
    """Sand and silt wash into a bare pipe and clay does not. Loam may, so it is given one."""
    if texture not in _ENVELOPE_BY_TEXTURE:
        raise InputError(f"The texture is {texture!r}; use one of {', '.join(_ENVELOPE_BY_TEXTURE)}.")
    return _ENVELOPE_BY_TEXTURE[texture]


def outlet_pipe(drain_mm: float) -> tuple[float, float]:
    """Length in m and diameter in mm of the rigid, unperforated pipe that ends a drain.

    A drain up to 5 % over a tabulated size takes that row. Beyond the table: 5 m, and a quarter wider than the drain.
    """
    for size_mm, outlet in _OUTLET_PIPES.items():
        if drain_mm <= 1.05 * size_mm:
            return outlet
    return 5.0, 25.0 * math.ceil(1.25 * drain_mm / 25)
