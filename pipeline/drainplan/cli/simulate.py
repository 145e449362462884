"""`drainplan simulate`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.table import Table

from drainplan.cli.console import results, stages, warn
from drainplan.messages import Language, say

# What a class's row shows beside its spacing and area, where the summary has it: key, format.
_FIGURES = {
    "shallowest_m": ".2f",
    "criterion_depth_m": ".2f",
    "days_above": ".0f",
    "days_above_per_year": ".1f",
    "events_per_year": ".1f",
    "peak_discharge_mm_day": ".1f",
    "yield_pct": ".0f",
}
_WELL_FIGURES = {"measured_m": ".2f", "predicted_m": ".2f", "mapped_k_m_day": ".3f", "implied_k_m_day": ".3f"}


def simulate(
    project_file: Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The design's folder; results go into DIR/simulation.")],
    no_drawings: Annotated[bool, typer.Option("--no-drawings", help="Skip the charts.")] = False,
) -> None:
    """Follow the water table under a finished design, through an irrigation season or a daily weather record."""
    from drainplan.project import load_project
    from drainplan.run import run_simulation

    project = load_project(project_file)
    language = project.language
    with stages(language) as progress:
        outcome = run_simulation(project, out, drawings=not no_drawings, progress=progress)
    summary = outcome.summary
    for line in filter(None, (summary["name"], summary["note"], *summary["facts"])):
        results.print(line)
    results.print(_class_table(summary, language))
    results.print(say("simulation.table_note", language, depth=summary["target_depth_m"]))
    if "exceedances_per_year" in summary:
        results.print(say("simulation.exceedances", language, count=summary["exceedances_per_year"]))
    results.print(say("simulation.peak", language, flow=summary["peak_discharge_ls"], area=summary["area_ha"]))
    if summary["readings"]:
        _print_readings(summary["readings"], language)
    warn([*summary["warnings"], *outcome.notices], language)
    results.print(say("simulation.files", language, folder=outcome.folder))


def _table(first: str, keys: list[str], language: Language) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column(first, no_wrap=True)
    for key in keys:
        table.add_column(say(f"simulation.column_{key}", language), justify="right")
    return table


def _class_table(summary: Mapping[str, Any], language: Language) -> Table:
    shown = {key: form for key, form in _FIGURES.items() if summary["classes"][0].get(key) is not None}
    table = _table(say("simulation.column_spacing_m", language), ["area_ha", *shown], language)
    for each in summary["classes"]:
        cells = [
            format(each[key], form) + (f" ({each['wettest'][key]:{form}})" if key in each["wettest"] else "")
            for key, form in shown.items()
        ]
        ends = dict.fromkeys(f"{each[end]:.0f}" for end in ("from_m", "to_m"))
        table.add_row("-".join(ends), f"{each['area_ha']:.1f}", *cells)
    return table


def _print_readings(readings: Mapping[str, Any], language: Language) -> None:
    table = _table(say("simulation.column_well", language), list(_WELL_FIGURES), language)
    for well in readings["wells"]:
        table.add_row(
            well["well"],
            *("-" if well[key] is None else format(well[key], form) for key, form in _WELL_FIGURES.items()),
        )
    results.print("", table)
    results.print(say("simulation.misfit", language, mean=readings["mean_error_m"], rmse=readings["rmse_m"]))
    if readings["k_factor"] is not None:
        results.print(say("simulation.k_factor", language, factor=readings["k_factor"]))
