"""`calc spacing`: one method, all of them side by side, or a method turned round."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from drainplan.cli.calc import options as o
from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, Listing, PlotFile, number, show
from drainplan.errors import InputError
from drainplan.messages import Language, Message, Step

if TYPE_CHECKING:
    from drainplan.spacing.steady import Case

_METHODS = "hooghoudt, donnan, ernst, extended, auto, glover_dumm, irrigation_season, rainy_season, governing, all"
# The methods that `all` compares, each with the option that shows its inputs to be there.
_COMPARED = dict.fromkeys(("donnan", "hooghoudt", "ernst", "extended"), "drainage_coefficient_mm_day") | {
    "glover_dumm": "drainable_porosity",
    "irrigation_season": "recharge_mm",
    "rainy_season": "weather",
}


def spacing(
    context: typer.Context,
    drain_depth_m: o.DrainDepth,
    method: Annotated[str, typer.Option(help=f"{_METHODS}.")] = "hooghoudt",
    k_m_day: o.K = None,
    k_below_m_day: o.KBelow = None,
    interface_depth_m: o.Interface = None,
    layers: o.Layers = None,
    anisotropy: o.Anisotropy = None,
    water_table_depth_m: o.Target = None,
    barrier_depth_m: o.Barrier = None,
    drainage_coefficient_mm_day: o.Coefficient = None,
    radius_m: o.Radius = None,
    backfill_width_m: o.Backfill = None,
    entrance_head_m: o.Entrance = None,
    ditch_bottom_width_m: o.DitchBottom = None,
    ditch_side_slope: o.DitchSlope = None,
    ditch_water_depth_m: o.DitchWater = None,
    equivalent_depth: o.DepthForm = None,
    cross_slope_pct: o.CrossSlope = None,
    energy_balance: o.Energy = False,
    drainable_porosity: o.Porosity = None,
    initial_depth_m: Annotated[float | None, number("Water table at the start of one event. Default: 0.")] = None,
    days_to_target: o.Days = None,
    falling_form: o.FallingForm = None,
    recharge_mm: o.Recharge = None,
    interval_days: o.Interval = None,
    weather: Annotated[Path | None, typer.Option(help="Daily record for the rainy season.")] = None,
    exceedances_per_year: Annotated[float | None, number("Allowed in the rainy season. Default: 5.")] = None,
    margin_pct: Annotated[float | None, number("Taken off the computed spacing.")] = None,
    solve_for: Annotated[
        Literal["spacing", "head", "discharge", "k"], typer.Option(help="All but the first need --spacing-m.")
    ] = "spacing",
    spacing_m: o.Spacing = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Drain spacing by any method; or the head, discharge or K of drains that exist."""
    method = method.lower().replace("-", "_")
    if method not in _METHODS.split(", "):
        raise InputError(f"--method is {method!r}. Choose from {_METHODS}.")
    if solve_for == "spacing" and spacing_m is not None:
        raise InputError("--spacing-m is given, so say what to find: --solve-for head, discharge or k.")
    if method == "all" and solve_for != "spacing":
        raise InputError(f"--method all compares spacings. To find the {solve_for}, choose one method.")
    answer, cases = _compare(context.params) if method == "all" else _one_method(context.params, method, solve_for)
    if plot:
        _plot_against_depth(cases, plot, language)
    show(answer, as_json, language)


def _one_method(given: Mapping[str, Any], method: str, unknown: str) -> tuple[Answer, list["Case"]]:
    from drainplan.cli.calc.case import case_results, case_warnings, solve_case
    from drainplan.spacing.basis import STEADY_METHODS
    from drainplan.spacing.methods import governing_method
    from drainplan.spacing.working import design_working

    case, spacing_m = solve_case(given, method, unknown)
    results = case_results(case, spacing_m) | {"method": str(governing_method(case))}
    k, coefficient = float(case.profile.layers[0].k_m_day), 1000 * float(case.recharge_m_day)
    if method in (*STEADY_METHODS, "governing"):
        results["drainage_coefficient_mm_day"] = float(f"{coefficient:.4g}")
    if unknown == "k":
        results["k_m_day"] = float(f"{k:.4g}")
    found = {
        "head": Step(Message("calc.found_depth"), float(case.drain_depth_m - case.head_m), "m"),
        "discharge": Step(Message("calc.found_discharge"), coefficient, "mm/d"),
        "k": Step(Message("calc.found_k"), k, "m/d"),
    }
    working = [*design_working(case), *([found[unknown]] if unknown in found else [])]
    return Answer(Message("calc.spacing_title"), results, working, warnings=case_warnings([case], given)), [case]


def _compare(given: Mapping[str, Any]) -> tuple[Answer, list["Case"]]:
    from drainplan.cli.calc.case import build_case, case_warnings
    from drainplan.spacing.methods import design_spacing_m
    from drainplan.spacing.working import criteria_working

    methods = [method for method, key in _COMPARED.items() if given[key] is not None] or ["hooghoudt"]
    cases = {method: build_case(given, method) for method in methods}
    spacings = {method: round(float(design_spacing_m(case)), 2) for method, case in cases.items()}
    rows = [(Message(f"spacing.method_{method}"), spacing_m) for method, spacing_m in spacings.items()]
    answer = Answer(
        Message("calc.spacing_title"),
        {"spacings_m": spacings},
        [step for case in cases.values() for step in criteria_working(case)],
        [Listing([Message("spacing.method"), Message("calc.spacing_m")], rows)],
        case_warnings(list(cases.values()), given),
    )
    return answer, list(cases.values())


def _plot_against_depth(cases: list["Case"], path: Path, language: Language) -> None:
    from dataclasses import replace

    import numpy as np

    from drainplan.deliverables.calc_chart import Chart, Curve, save_chart
    from drainplan.spacing.methods import design_spacing_m

    first = cases[0]
    depth, target = float(first.drain_depth_m), float(first.drain_depth_m - first.head_m)
    depths = np.linspace(max(target, 0), min(float(first.profile.barrier_depth_m), depth + 1), 120)
    curves = [
        Curve(
            Message(f"spacing.method_{case.basis.method}"),
            depths,
            design_spacing_m(replace(case, drain_depth_m=depths, head_m=depths - target)),
            "dashed" if case.basis.method == "extended" else "line",  # it often lies on Hooghoudt's
        )
        for case in cases
    ]
    given = Curve(
        Message("calc.given_depth"), [depth] * len(cases), [float(design_spacing_m(case)) for case in cases], "points"
    )
    labels = Message("calc.against_depth", target=target), Message("calc.drain_depth_m"), Message("calc.spacing_m")
    save_chart(Chart(*labels, [*curves, given]), path, language)
