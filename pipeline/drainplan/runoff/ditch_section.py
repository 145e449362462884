"""The section of a hillside ditch."""

from drainplan.formulas import channels as formulas
from drainplan.settings.runoff import DitchSettings

DITCH_VELOCITY_M_S = 1.0
_WIDENINGS = 7  # of 0.1 m each


def ditch_section_m(flow_m3_s: float, settings: DitchSettings, velocity_m_s: float) -> tuple[float, float]:
    """Bottom width and depth to dig. The standard bottom is widened only if that brings the velocity within limit."""
    grade, side, roughness = settings.grade_pct / 100, settings.side_slope, settings.manning_n
    widths_m = [round(settings.bottom_width_m + step / 10, 3) for step in range(_WIDENINGS + 1)]
    safe_m = (m for m in widths_m if formulas.steepest_grade(flow_m3_s, m, side, roughness, velocity_m_s) >= grade)
    width_m = next(safe_m, widths_m[0])
    flow_depth_m = formulas.normal_depth_m(flow_m3_s, width_m, side, grade, roughness)
    return width_m, float(formulas.digging_depth_m(flow_depth_m, settings.freeboard_m))
