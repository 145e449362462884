"""Trapezoidal channels and hillside ditches. Tables are those of Suárez de Castro (1947).

Grades are fractions; a side slope z is horizontal to 1 vertical; depth y, bottom width b.
"""

import numpy as np

from drainplan.formulas.arrays import Floats, floats
from drainplan.formulas.roots import rising_root

GRAVITY_M_S2 = 9.81
CONDITIONS = ("good", "fair", "poor")
MANNING_N = {  # by lining, in the order of CONDITIONS
    "earth": (0.020, 0.0225, 0.025),
    "rock": (0.030, 0.033, 0.035),
    "grass": (0.030, 0.035, 0.040),
    "stony": (0.030, 0.035, 0.040),
    "clean_stream": (0.0275, 0.030, 0.033),
    "weedy_stream": (0.033, 0.035, 0.040),
}
SAFE_VELOCITY_M_S = {  # the lower end of each published range
    "very_fine_sand": 0.30,
    "sand": 0.45,
    "sandy_soil": 0.60,
    "sandy_loam": 0.75,
    "loam": 0.85,
    "alluvial": 0.85,
    "volcanic": 0.85,
    "clay_loam": 0.90,
    "heavy_clay": 1.20,
    "rock": 3.0,
}
DITCH_SLOPES_PCT = (2.0, 30.0)
DIGGING_STEP_M = 0.05
_LONGEST_DITCH_M = {2: 90, 3: 100, 4: 120, 6: 160, 8: 200, 9: 220, 10: 260, 14: 300, 20: 420, 22: 470, 24: 500}


def flow_area_m2(depth_m: Floats, bottom_width_m: Floats, side_slope: Floats) -> Floats:
    """A = y (b + z y)."""
    return depth_m * (bottom_width_m + side_slope * depth_m)


def top_width_m(depth_m: Floats, bottom_width_m: Floats, side_slope: Floats) -> Floats:
    """T = b + 2 z y."""
    return bottom_width_m + 2 * side_slope * depth_m


def hydraulic_radius_m(depth_m: Floats, bottom_width_m: Floats, side_slope: Floats) -> Floats:
    """R = A / (b + 2 y √(1 + z²))."""
    perimeter_m = bottom_width_m + 2 * depth_m * np.sqrt(1 + side_slope**2)
    return floats(flow_area_m2(depth_m, bottom_width_m, side_slope) / perimeter_m)


def velocity_m_s(
    depth_m: Floats, bottom_width_m: Floats, side_slope: Floats, grade: Floats, manning_n: Floats
) -> Floats:
    """V = R^(2/3) √s / n (Manning). The factor 1.486 of many books belongs to feet only."""
    radius_m = hydraulic_radius_m(depth_m, bottom_width_m, side_slope)
    return floats(radius_m ** (2 / 3) * np.sqrt(np.maximum(grade, 0)) / manning_n)


def capacity_m3_s(
    depth_m: Floats, bottom_width_m: Floats, side_slope: Floats, grade: Floats, manning_n: Floats
) -> Floats:
    """Q = A V, in uniform flow."""
    area_m2 = flow_area_m2(depth_m, bottom_width_m, side_slope)
    return area_m2 * velocity_m_s(depth_m, bottom_width_m, side_slope, grade, manning_n)


def normal_depth_m(
    flow_m3_s: Floats, bottom_width_m: Floats, side_slope: Floats, grade: Floats, manning_n: Floats
) -> Floats:
    """The depth at which a flow runs uniformly."""
    return rising_root(lambda y: capacity_m3_s(y, bottom_width_m, side_slope, grade, manning_n) - flow_m3_s, 1e-6, 1e4)


def steepest_grade(
    flow_m3_s: Floats, bottom_width_m: Floats, side_slope: Floats, manning_n: Floats, safe_velocity_m_s: Floats
) -> Floats:
    """The grade at which a flow just reaches a velocity: A = Q/V gives the depth, and s = (V n / R^(2/3))²."""
    area_m2 = flow_m3_s / safe_velocity_m_s
    depth_m = 2 * area_m2 / (bottom_width_m + np.sqrt(bottom_width_m**2 + 4 * side_slope * area_m2))
    radius_m = hydraulic_radius_m(depth_m, bottom_width_m, side_slope)
    return floats((safe_velocity_m_s * manning_n / radius_m ** (2 / 3)) ** 2)


def froude_number(flow_m3_s: Floats, depth_m: Floats, bottom_width_m: Floats, side_slope: Floats) -> Floats:
    """Fr = V / √(g A / T). Above 1 the flow shoots, and may jump to a greater depth."""
    area_m2 = flow_area_m2(depth_m, bottom_width_m, side_slope)
    mean_depth_m = area_m2 / top_width_m(depth_m, bottom_width_m, side_slope)
    return floats(flow_m3_s / area_m2 / np.sqrt(GRAVITY_M_S2 * mean_depth_m))


def cut_area_m2(cut_m: Floats, bottom_width_m: Floats, side_slope: Floats, cross_slope: Floats) -> Floats:
    """Earth in a section cut h deep on its centre line, in ground that slopes t across it; for z t below 1.

    A = (b h + z h² + z t² b²/4) / (1 − z² t²)
    """
    level_m2 = flow_area_m2(cut_m, bottom_width_m, side_slope)
    return (level_m2 + side_slope * (cross_slope * bottom_width_m) ** 2 / 4) / (1 - (side_slope * cross_slope) ** 2)


def drop_apron_m(flow_m3_s: Floats, crest_width_m: Floats, height_m: Floats) -> Floats:
    """Length to line below a straight drop: the fall of the nappe and the jump (after Rand).

    With D = q²/(g h³): L = 4.30 h D^0.27 + 6.9 (1.66 h D^0.27 − 0.54 h D^0.425).
    """
    number = (flow_m3_s / crest_width_m) ** 2 / (GRAVITY_M_S2 * height_m**3)
    jump_m = 6.9 * height_m * np.maximum(1.66 * number**0.27 - 0.54 * number**0.425, 0)
    return floats(4.30 * height_m * number**0.27 + jump_m)


def digging_depth_m(flow_depth_m: Floats, freeboard_m: Floats) -> Floats:
    """Flow depth and freeboard, rounded up to the next 0.05 m."""
    return floats(np.round(np.ceil((flow_depth_m + freeboard_m) / DIGGING_STEP_M - 1e-9) * DIGGING_STEP_M, 2))


def ditch_interval_m(slope_pct: Floats) -> Floats:
    """Vertical interval between hillside ditches, min(0.68 + 0.08 S, 1.8), for S of 2 to 30 %."""
    return floats(np.minimum(0.68 + 0.08 * slope_pct, 1.8))


def ditch_spacing_m(slope_pct: Floats) -> Floats:
    """Horizontal distance between hillside ditches."""
    return ditch_interval_m(slope_pct) * 100 / slope_pct


def longest_ditch_m(slope_pct: Floats) -> Floats:
    """The greatest length of a hillside ditch; linear between the table's entries."""
    return floats(np.interp(slope_pct, list(_LONGEST_DITCH_M), list(_LONGEST_DITCH_M.values())))
