"""`drainplan design` and `drainplan survey`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from drainplan.cli import console
from drainplan.messages import Language, say

if TYPE_CHECKING:
    from drainplan.project import Project
    from drainplan.run import Outcome

ProjectFile = Annotated[Path, typer.Argument(help="The project file.", metavar="PROJECT", show_default=False)]
OutFolder = Annotated[
    Path, typer.Option("--out", help="The folder for the results.", metavar="DIR", show_default=False)
]
NoDrawings = Annotated[bool, typer.Option("--no-drawings", help="Skip the pictures, PDFs and the report.")]
_Layout = Annotated[
    Path | None, typer.Option(help="Grade and size this hand-drawn plan instead of searching.", metavar="FILE")
]
_Rows = Iterator[tuple[str, str]]


def design(project: ProjectFile, out: OutFolder, no_drawings: NoDrawings = False, layout: _Layout = None) -> None:
    """Design the drain network: surfaces, spacing, layout, levels, proof and drawings."""
    from drainplan.project import load_project

    settings = load_project(project)
    with console.stages(settings.language) as progress:
        from drainplan.run import run_design

        outcome = run_design(settings, out, drawings=not no_drawings, layout=layout, progress=progress)
    _report(outcome, settings)


def survey(project: ProjectFile, out: OutFolder, no_drawings: NoDrawings = False) -> None:
    """Map the water table and the soil. Needs no criteria and no outlet."""
    from drainplan.project import load_project

    settings = load_project(project)
    with console.stages(settings.language) as progress:
        from drainplan.run import run_survey

        outcome = run_survey(settings, out, drawings=not no_drawings, progress=progress)
    _report(outcome, settings)


def _report(outcome: "Outcome", project: "Project") -> None:
    summary, language = outcome.summary, project.language
    # How each input was read (a unit converted, a traverse closed) is for the user to check, like the warnings.
    inputs = tuple(project.locate(source).name for source in project.sources())
    for fact in summary["facts"]:
        if fact.startswith(inputs):
            console.remarks.print(fact)
    rows = [*_survey_rows(summary, project), *(_design_rows(summary, language) if summary["job"] == "design" else ())]
    rows.append(("warnings", str(len(summary["warnings"]))))
    console.finish(outcome, [(say(f"cli.row_{key}", language) if key else "", text) for key, text in rows], language)


def _survey_rows(summary: Mapping[str, Any], project: "Project") -> _Rows:
    language = project.language
    yield "field", say("cli.field", language, area=summary["area_ha"], wells=summary["wells"])
    yield "crs", _crs_text(summary, language)
    if summary["rounds"] > 1:
        wanted = project.surfaces.round
        why = say("surfaces.round_named" if wanted[0].isdigit() else f"surfaces.round_{wanted}", language)
        yield "round", say("cli.round", language, date=summary["round"], why=why, rounds=summary["rounds"])
    elif summary["round"]:
        yield "round", str(summary["round"])
    yield "water_depth", say("cli.range", language, unit="m", digits=2, **summary["water_depth_m"])
    if summary["k_m_day"]:
        yield (
            "conductivity",
            say("cli.range", language, unit=say("cli.m_day", language), digits=3, **summary["k_m_day"]),
        )


def _crs_text(summary: Mapping[str, Any], language: Language) -> str:
    if summary["crs"] is None:
        return say("cli.local_grid", language)
    has_code = "[" not in summary["crs"]  # else it is a page of WKT
    return f"{summary['crs_name']} ({summary['crs']})" if has_code else str(summary["crs_name"])


def _design_rows(summary: Mapping[str, Any], language: Language) -> _Rows:
    yield "spacing", say("cli.range", language, unit="m", digits=1, **summary["spacing_m"])
    if summary["laid_spacing_m"]:
        yield "laid", say("cli.range", language, unit="m", digits=1, **summary["laid_spacing_m"])
    yield "pipe", say("cli.pipe", language, length=summary["pipe_m"], laterals=summary["laterals"])
    for size in summary["pipe_by_diameter"]:
        if size["inner_mm"]:
            yield "", f"{size['inner_mm']:>4g} mm {size['length_m']:>9,.0f} m"
    yield "outlets", say("cli.outlets", language, count=len(summary["outlets"]), pumps=summary["pumps"])
    yield (
        "drained",
        say(
            "cli.drained", language, share=100 * summary["drained_share"], target=100 * summary["target_drained_share"]
        ),
    )
    yield (
        "cost",
        f"{summary['cost']:,.0f} {summary['currency']} ({summary['cost_per_ha']:,.0f} {summary['currency']}/ha)",
    )
    yield (
        "rules",
        say("cli.broken" if summary["violations"] else "cli.all_met", language, count=len(summary["violations"])),
    )
