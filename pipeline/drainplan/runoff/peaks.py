"""Peak flows by the rational method."""

from collections.abc import Sequence
from dataclasses import dataclass

from drainplan.formulas import storms as formulas
from drainplan.messages import Message, Step
from drainplan.runoff.catchments import Catchment
from drainplan.runoff.model import Peak
from drainplan.runoff.rain import DesignStorm
from drainplan.settings.runoff import Land


@dataclass(frozen=True)
class Tributary:
    peak: Peak
    remaining_m: float  # from its mouth to the receiver's lower end


@dataclass(frozen=True)
class Timing:
    """How the time of concentration is found: as given, by Kirpich's formula, or else from the table."""

    given_min: float | None = None
    kirpich: bool = False
    given_path_m: tuple[float, float] | None = None  # length and fall
    outlet_m: float = 0.0  # the ground at the lower end


def coefficient_of(lands: Sequence[Land], slope_pct: float | None) -> float:
    """From the first of `lands` that says. Land of unknown slope is taken as steep."""
    land = next(land for land in lands if land.cover or land.runoff_coefficient)
    slope_pct = formulas.STEEPEST_TABULATED_PCT if slope_pct is None else slope_pct
    return land.runoff_coefficient or formulas.runoff_coefficient(str(land.cover), slope_pct)


def peak_flow(
    storm: DesignStorm,
    catchment: Catchment,
    coefficient: float,
    timing: Timing,
    tributaries: Sequence[Tributary] = (),
    base_flow_m3_s: float = 0.0,
) -> Peak:
    above = [tributary.peak for tributary in tributaries]
    area_ha = catchment.area_ha + sum(peak.area_ha for peak in above)
    if area_ha:
        coefficient = (coefficient * catchment.area_ha + sum(p.coefficient * p.area_ha for p in above)) / area_ha
    paths = [(t.peak.flow_length_m + t.remaining_m, t.peak.top_m) for t in tributaries]
    length_m, top_m = max([(catchment.flow_length_m, catchment.top_m), *paths])
    concentration_min, timing_steps = _concentration(timing, area_ha, length_m, top_m)
    intensity_mm_h = storm.at(concentration_min)
    flow_m3_s = float(formulas.rational_peak_m3_s(coefficient, intensity_mm_h, area_ha))
    working = [
        Step(Message("runoff.area"), area_ha, "ha", "A"),
        Step(Message("runoff.coefficient"), coefficient, "", "C"),
        *timing_steps,
        Step(Message("runoff.design_intensity", years=storm.return_period_years), intensity_mm_h, "mm/h", "I"),
        Step(Message("runoff.peak"), flow_m3_s, "m³/s", "Q = C I A / 360"),
    ]
    # A short, sharp storm on one branch can give more than a longer one on the whole.
    if (greatest_m3_s := max((peak.flow_m3_s for peak in above), default=0.0)) > flow_m3_s:
        flow_m3_s = greatest_m3_s
        working.append(Step(Message("runoff.tributary_peak"), flow_m3_s, "m³/s"))
    if base_flow_m3_s:
        flow_m3_s += base_flow_m3_s
        working.append(Step(Message("runoff.with_base_flow"), flow_m3_s, "m³/s"))
    return Peak(area_ha, coefficient, concentration_min, intensity_mm_h, flow_m3_s, length_m, top_m, tuple(working))


def _concentration(timing: Timing, area_ha: float, length_m: float, top_m: float) -> tuple[float, list[Step]]:
    if timing.given_min:
        return timing.given_min, [Step(Message("runoff.concentration"), timing.given_min, "min", "t")]
    length_m, fall_m = timing.given_path_m or (length_m, top_m - timing.outlet_m)
    if not timing.kirpich or min(length_m, fall_m) <= 0:
        minutes = float(formulas.tabulated_concentration_min(area_ha))
        return minutes, [Step(Message("runoff.concentration_table"), minutes, "min", "t")]
    minutes = max(float(formulas.kirpich_concentration_min(length_m, fall_m)), 1.0)
    return minutes, [
        Step(Message("runoff.flow_length"), length_m, "m", "L"),
        Step(Message("runoff.flow_fall"), fall_m, "m", "H"),
        Step(Message("runoff.concentration_kirpich"), minutes, "min", "t = 0.0195 L^0.77 (H/L)^−0.385"),
    ]
