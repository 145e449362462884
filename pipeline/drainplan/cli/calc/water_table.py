"""`calc season` and `calc section`: the water table in time, and across two drains."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import typer

from drainplan.cli.calc import options as o
from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, Listing, PlotFile, show
from drainplan.deliverables.calc_chart import Chart, Curve, save_chart
from drainplan.errors import InputError
from drainplan.messages import Language, Message

if TYPE_CHECKING:
    from drainplan.spacing.steady import Case

_IRRIGATIONS = 6


def season(
    context: typer.Context,
    drain_depth_m: o.DrainDepth,
    drainable_porosity: o.Porosity,
    recharge_mm: o.Recharge,
    interval_days: o.Interval,
    k_m_day: o.K = None,
    k_below_m_day: o.KBelow = None,
    interface_depth_m: o.Interface = None,
    layers: o.Layers = None,
    anisotropy: o.Anisotropy = None,
    barrier_depth_m: o.Barrier = None,
    water_table_depth_m: o.Target = None,
    spacing_m: o.Spacing = None,
    days_to_target: o.Days = None,
    falling_form: o.FallingForm = None,
    flow_depth_m: o.FlowDepth = None,
    radius_m: o.Radius = None,
    backfill_width_m: o.Backfill = None,
    entrance_head_m: o.Entrance = None,
    ditch_bottom_width_m: o.DitchBottom = None,
    ditch_side_slope: o.DitchSlope = None,
    ditch_water_depth_m: o.DitchWater = None,
    equivalent_depth: o.DepthForm = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Rise and fall through an irrigation season: the spacing for a target depth, or the depth at --spacing-m."""
    _season(context.params, plot, as_json, language)


def section(
    context: typer.Context,
    drain_depth_m: o.DrainDepth,
    drainage_coefficient_mm_day: o.Coefficient,
    k_m_day: o.K = None,
    k_below_m_day: o.KBelow = None,
    interface_depth_m: o.Interface = None,
    layers: o.Layers = None,
    anisotropy: o.Anisotropy = None,
    barrier_depth_m: o.Barrier = None,
    water_table_depth_m: o.Target = None,
    spacing_m: o.Spacing = None,
    radius_m: o.Radius = None,
    backfill_width_m: o.Backfill = None,
    entrance_head_m: o.Entrance = None,
    ditch_bottom_width_m: o.DitchBottom = None,
    ditch_side_slope: o.DitchSlope = None,
    ditch_water_depth_m: o.DitchWater = None,
    cross_slope_pct: o.CrossSlope = None,
    energy_balance: o.Energy = False,
    plot: PlotFile = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """The steady water-table curve between two drains, for a target depth or at --spacing-m."""
    _section(context.params, plot, as_json, language)


def _solve(given: Mapping[str, Any], method: str) -> tuple["Case", float]:
    from drainplan.cli.calc.case import solve_case

    if (given["spacing_m"] is None) == (given["water_table_depth_m"] is None):
        raise InputError("Give either --water-table-depth-m, to find the spacing, or --spacing-m, to find the depth.")
    return solve_case(given, method, "spacing" if given["spacing_m"] is None else "head")


def _season(given: Mapping[str, Any], plot: Path | None, as_json: bool, language: Language) -> None:
    from drainplan.cli.calc.case import case_results, case_warnings
    from drainplan.spacing.falling import required_fall, season_heads_m
    from drainplan.spacing.working import design_working

    case, spacing_m = _solve(given, "irrigation_season")
    fall, interval, day = required_fall("irrigation_season", case), given["interval_days"], case.basis.days_to_target
    results = case_results(case, spacing_m) | {"peak_head_m": round(float(fall.peak_m) + case.basis.entrance_head_m, 3)}
    results["reaction_per_day"] = None if fall.on_barrier else float(f"{fall.reaction_per_day:.4g}")
    depths = case.drain_depth_m - season_heads_m(case, spacing_m, np.array([0, day, interval]), _IRRIGATIONS)
    headers = [Message("calc.irrigation"), *(Message("calc.depth_on_day", day=d) for d in (0, day, interval))]
    listing = Listing(headers, [(number, *row) for number, row in enumerate(depths.round(3).tolist(), 1)])
    if plot:
        days = np.linspace(0, interval, 80)
        time = (interval * np.arange(_IRRIGATIONS)[:, None] + days).ravel()
        curve = case.drain_depth_m - season_heads_m(case, spacing_m, days, _IRRIGATIONS).ravel()
        curves = [
            Curve(Message("calc.water_table"), time, curve),
            Curve(Message("calc.on_day", day=day), interval * np.arange(_IRRIGATIONS) + day, depths[:, 1], "points"),
            *_levels(case, time[-1], with_soil=False),
        ]
        labels = Message("calc.season_plot", spacing=spacing_m), Message("calc.days"), Message("calc.depth_m")
        save_chart(Chart(*labels, curves, depth_axis=True), plot, language)
    answer = Answer(
        Message("calc.season_title"), results, design_working(case), [listing], case_warnings([case], given)
    )
    show(answer, as_json, language)


def _section(given: Mapping[str, Any], plot: Path | None, as_json: bool, language: Language) -> None:
    from drainplan.cli.calc.case import case_results, case_warnings
    from drainplan.formulas.extended import extended_curve_m
    from drainplan.spacing.working import design_working

    case, spacing_m = _solve(given, "extended")
    distance, head = extended_curve_m(case.section, spacing_m)
    stations = spacing_m * np.array([0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 1])
    heads = np.interp(stations, distance, head)
    rows = np.column_stack([stations, heads, case.drain_depth_m - heads]).round(3).tolist()
    results = case_results(case, spacing_m)
    results["curve"] = [dict(zip(("distance_m", "head_m", "depth_m"), row, strict=True)) for row in rows]
    listing = Listing([Message("calc.distance_m"), Message("calc.head_m"), Message("calc.depth_m")], rows)
    if plot:
        curves = [
            Curve(Message("calc.water_table"), distance, case.drain_depth_m - head),
            Curve(Message("calc.drains"), [0, spacing_m], [float(case.drain_depth_m)] * 2, "points"),
            *_levels(case, spacing_m, with_soil=True),
        ]
        labels = Message("calc.section_title"), Message("calc.distance_m"), Message("calc.depth_m")
        save_chart(Chart(*labels, curves, depth_axis=True), plot, language)
    answer = Answer(
        Message("calc.section_title"), results, design_working(case), [listing], case_warnings([case], given)
    )
    show(answer, as_json, language)


def _levels(case: "Case", end: float, *, with_soil: bool) -> list[Curve]:
    levels = [(Message("calc.ground"), 0.0)]
    if with_soil:
        *interfaces, barrier = (float(layer.bottom_depth_m) for layer in case.profile.layers)
        deepest = 3 * case.drain_depth_m  # anything deeper would flatten the curve
        levels += [(Message("calc.interface", depth=depth), depth) for depth in interfaces if depth <= deepest]
        levels += [(Message("calc.barrier"), barrier)] if barrier <= deepest else []
    else:
        levels.append((Message("calc.drains"), float(case.drain_depth_m)))
    return [Curve(label, [0, end], [depth, depth], "dashed") for label, depth in levels]
