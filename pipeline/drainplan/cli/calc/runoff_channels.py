"""The topics `channel` and `hillside-ditch`."""

from typing import Annotated

import typer

from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, number, show
from drainplan.cli.calc.runoff_storms import CoefficientOption, CoverOption, chosen_coefficient
from drainplan.errors import InputError
from drainplan.formulas import channels, storms
from drainplan.messages import Message, Step
from drainplan.runoff.ditch_section import DITCH_VELOCITY_M_S, ditch_section_m
from drainplan.settings.runoff import DitchSettings, Soil

Roughness = Annotated[float, number("Manning's n.", least=0.01, most=0.15)]
SoilOption = Annotated[Soil | None, typer.Option(help="Check the velocity against this soil's safe one.")]
_DITCH = DitchSettings()


def channel(
    bottom_width_m: Annotated[float, number("Bottom width; 0 for a V.", least=0, most=100)],
    side_slope: Annotated[float, number("Horizontal to 1 vertical.", least=0, most=50)],
    grade_pct: Annotated[float, number("Grade of the bed.", least=0.001, most=50)],
    manning_n: Roughness,
    flow_m3_s: Annotated[float | None, number("Find the depth of this flow.", least=1e-6, most=1000)] = None,
    depth_m: Annotated[float | None, number("Find what this flow depth carries.", least=0.001, most=20)] = None,
    freeboard_m: Annotated[float, number("Above the water.", least=0, most=2)] = 0.15,
    soil: SoilOption = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Depth or capacity of a trapezoidal channel, by Manning's formula. Give both to check a section."""
    if flow_m3_s is None and depth_m is None:
        raise InputError("Give --flow-m3-s, --depth-m, or both.")
    if not bottom_width_m and not side_slope:
        raise InputError("With no bottom width and upright sides the channel has no section. Raise one of them.")
    shape, bed = (bottom_width_m, side_slope), (grade_pct / 100, manning_n)
    needed_m = float(channels.normal_depth_m(flow_m3_s, *shape, *bed)) if flow_m3_s else 0.0
    depth_m = depth_m or needed_m
    working, results = _uniform_flow(depth_m, shape, bed)
    results["dig_depth_m"] = float(channels.digging_depth_m(depth_m, freeboard_m))
    working.append(Step(Message("runoff.dig_depth"), results["dig_depth_m"], "m", f"≥ y + {freeboard_m:g}"))
    warnings = [Message("runoff.shooting")] * (results["froude"] > 1)
    if flow_m3_s and needed_m > depth_m:
        warnings.append(Message("runoff.too_small", capacity=results["flow_m3_s"], flow=flow_m3_s, depth=needed_m))
    if soil:
        safe_m_s = results["safe_velocity_m_s"] = channels.SAFE_VELOCITY_M_S[soil]
        steepest = channels.steepest_grade(results["flow_m3_s"], *shape, manning_n, safe_m_s)
        results["steepest_grade_pct"] = 100 * float(steepest)
        working.append(Step(Message("runoff.safe_velocity"), safe_m_s, "m/s"))
        working.append(Step(Message("runoff.safe_grade"), results["steepest_grade_pct"], "%"))
        if results["velocity_m_s"] > safe_m_s:
            warnings.append(Message("runoff.too_fast", value=results["velocity_m_s"], limit=safe_m_s))
    show(Answer(Message("runoff.calc_channel"), results, working, warnings=warnings), as_json, language)


def hillside_ditch(
    slope_pct: Annotated[float, number("Slope of the land, 2 to 30.", least=2, most=30)],
    intensity_mm_h: Annotated[float, number("Of the design storm, usually in five minutes.", above=0, most=2000)],
    runoff_coefficient: CoefficientOption = None,
    cover: CoverOption = None,
    length_m: Annotated[float | None, number("By default the greatest allowed.", least=1, most=5000)] = None,
    grade_pct: Annotated[float, number("Grade of the ditch.", least=0.1, most=2)] = _DITCH.grade_pct,
    bottom_width_m: Annotated[float, number("Least bottom width.", least=0.1, most=2)] = _DITCH.bottom_width_m,
    side_slope: Annotated[float, number("Horizontal to 1 vertical.", least=0, most=3)] = _DITCH.side_slope,
    manning_n: Roughness = _DITCH.manning_n,
    freeboard_m: Annotated[float, number("Above the water.", least=0, most=1)] = _DITCH.freeboard_m,
    soil: SoilOption = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Spacing, greatest length and section of a hillside ditch."""
    coefficient = chosen_coefficient(cover, runoff_coefficient, slope_pct)
    interval_m, spacing_m = float(channels.ditch_interval_m(slope_pct)), float(channels.ditch_spacing_m(slope_pct))
    longest_m = float(channels.longest_ditch_m(slope_pct))
    length_m = length_m or longest_m
    area_ha = length_m * spacing_m / 1e4
    flow_m3_s = float(storms.rational_peak_m3_s(coefficient, intensity_mm_h, area_ha))
    given = {"bottom_width_m": bottom_width_m, "side_slope": side_slope, "freeboard_m": freeboard_m}
    settings = DitchSettings.model_validate(given | {"grade_pct": grade_pct, "manning_n": manning_n})
    safe_m_s = min(channels.SAFE_VELOCITY_M_S[soil], DITCH_VELOCITY_M_S) if soil else DITCH_VELOCITY_M_S
    width_m, dig_m = ditch_section_m(flow_m3_s, settings, safe_m_s)
    shape, bed = (width_m, side_slope), (grade_pct / 100, manning_n)
    flow_steps, results = _uniform_flow(float(channels.normal_depth_m(flow_m3_s, *shape, *bed)), shape, bed)
    capacity_m3_s = float(channels.capacity_m3_s(dig_m - freeboard_m, *shape, *bed))
    working = [
        Step(Message("runoff.interval"), interval_m, "m", "IV = min(0.68 + 0.08 S, 1.8)"),
        Step(Message("runoff.spacing"), spacing_m, "m", "100 IV / S"),
        Step(Message("runoff.longest"), longest_m, "m"),
        Step(Message("runoff.area"), area_ha, "ha", f"A = {length_m:g} × {spacing_m:.2f} / 10000"),
        Step(Message("runoff.coefficient"), coefficient, "", "C"),
        Step(Message("runoff.peak"), flow_m3_s, "m³/s", "Q = C I A / 360"),
        Step(Message("runoff.bottom_width"), width_m, "m", "b"),
        *flow_steps,
        Step(Message("runoff.dig_depth"), dig_m, "m", f"≥ y + {freeboard_m:g}"),
        Step(Message("runoff.capacity"), capacity_m3_s, "m³/s", f"y = {dig_m - freeboard_m:.2f}"),
    ]
    results |= {"interval_m": interval_m, "spacing_m": spacing_m, "longest_m": longest_m, "length_m": length_m}
    results |= {"area_ha": area_ha, "bottom_width_m": width_m, "dig_depth_m": dig_m, "capacity_m3_s": capacity_m3_s}
    warnings = [Message("runoff.too_long", value=length_m, limit=longest_m)] * (length_m > longest_m)
    if results["velocity_m_s"] > safe_m_s:
        warnings.append(Message("runoff.too_fast", value=results["velocity_m_s"], limit=safe_m_s))
    show(Answer(Message("runoff.kind_ditch"), results, working, warnings=warnings), as_json, language)


def _uniform_flow(
    depth_m: float, shape: tuple[float, float], bed: tuple[float, float]
) -> tuple[list[Step], dict[str, float]]:
    """`shape` is bottom width and side slope; `bed` is grade and roughness."""
    area_m2, velocity_m_s = (
        float(channels.flow_area_m2(depth_m, *shape)),
        float(channels.velocity_m_s(depth_m, *shape, *bed)),
    )
    radius_m, flow_m3_s = float(channels.hydraulic_radius_m(depth_m, *shape)), area_m2 * velocity_m_s
    froude = float(channels.froude_number(flow_m3_s, depth_m, *shape))
    working = [
        Step(Message("runoff.flow_depth"), depth_m, "m", "y"),
        Step(Message("runoff.flow_area"), area_m2, "m²", "a = y (b + z y)"),
        Step(Message("runoff.radius"), radius_m, "m", "R = a / (b + 2 y √(1 + z²))"),
        Step(Message("runoff.velocity"), velocity_m_s, "m/s", "V = R^(2/3) √s / n"),
        Step(Message("runoff.flow"), flow_m3_s, "m³/s", "Q = a V"),
        Step(Message("runoff.froude"), froude, "", "V / √(g a / (b + 2 z y))"),
    ]
    return working, {"depth_m": depth_m, "velocity_m_s": velocity_m_s, "flow_m3_s": flow_m3_s, "froude": froude}
