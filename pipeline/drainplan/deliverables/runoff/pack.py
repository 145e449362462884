"""All the files of the runoff job."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from drainplan.deliverables.gis.pack import write_gis
from drainplan.deliverables.runoff import columns
from drainplan.deliverables.runoff.layers import ground_contours, runoff_layers
from drainplan.deliverables.runoff.stakes import Stakes, stake_out
from drainplan.deliverables.summary_file import full_settings, write_summary
from drainplan.deliverables.tables.column import Column
from drainplan.deliverables.tables.csv_file import write_csv
from drainplan.deliverables.tables.workbook import Sheet, write_workbook
from drainplan.messages import Language, Message, say
from drainplan.project import Project
from drainplan.runoff.model import RunoffPlan
from drainplan.surfaces.model import Contour
from drainplan.survey.rain_model import StormTable


def write_runoff(project: Project, plan: RunoffPlan, folder: Path, *, drawings: bool = True) -> dict[str, Any]:
    """Returns the content of summary.json."""
    site = plan.site
    staked: list[Stakes] = []
    contours: Sequence[Contour] = ()
    _write_rain_tables(plan, folder / "rain", project.language)
    if site is not None:
        staked = [stake_out(work, site.ground, project.drawings.station_interval_m) for work in plan.works]
        contours = ground_contours(plan, site)
        write_gis(folder, "runoff.gpkg", runoff_layers(plan, site, staked, contours), site.crs, project)
        _write_crew_tables(project, plan, staked, folder / "crew")
    summary = write_summary(folder / "summary.json", _summary(project, plan), project.language, plan.checksums)
    if drawings:
        _write_drawings(project, plan, staked, contours, summary, folder)
    return summary


def _write_rain_tables(plan: RunoffPlan, folder: Path, language: Language) -> None:
    tables = {"idf": columns.idf_columns(plan.rain), "flaws": columns.flaw_columns(plan.rain)}
    if history := plan.rain.history:
        tables |= {
            "storms": columns.storm_columns(history),
            "months": columns.total_columns(history.months, "month"),
            "years": columns.total_columns(history.years, "year"),
            "statistics": columns.statistics_columns(history),
        }
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table, language)


def _write_crew_tables(project: Project, plan: RunoffPlan, staked: Sequence[Stakes], folder: Path) -> None:
    pegs, drops = columns.stake_columns(staked), columns.drop_columns(plan.channels)
    write_csv(folder / "stakeout.csv", pegs, project.language)
    write_csv(folder / "earthwork.csv", columns.work_columns(plan.works), project.language)
    write_csv(folder / "drops.csv", drops, project.language)
    alert = [Message("runoff.alert", count=len(plan.violations))] if plan.violations else []
    heading: list[Message | str] = [project.name, *filter(None, [project.note]), *alert]

    def sheet(name: Message, table: Sequence[Column]) -> Sheet:
        totals = {c.name: float(sum(c.values)) for c in table if c.name in ("length_m", "earth_m3")}
        return Sheet(name, [_in_words(column) for column in table], heading, totals)

    sheets = [
        sheet(Message("runoff.channels"), columns.work_columns(plan.channels)),
        sheet(Message("runoff.ditches"), columns.ditch_columns(plan.ditches)),
        sheet(Message("runoff.drops"), drops),
        sheet(Message("runoff.stations"), pegs),
    ]
    write_workbook(folder / "schedule.xlsx", sheets, project.language)


def _in_words(column: Column) -> Column:
    """Codes are for programs; the workbook is for people."""
    if column.name not in ("kind", "point"):
        return column
    return Column(column.name, column.label, [Message(f"runoff.{column.name}_{v}") for v in column.values], "text")


def _summary(project: Project, plan: RunoffPlan) -> dict[str, Any]:
    history = plan.rain.history

    def records(table: Sequence[Column]) -> list[dict[str, Any]]:
        rows = zip(*(column.rounded(project.language) for column in table), strict=True)
        return [dict(zip((column.name for column in table), row, strict=True)) for row in rows]

    return {
        "job": "runoff",
        "name": project.name,
        "note": project.note,
        "language": project.language,
        "storms": history and len(history.storms.name),
        "record_years": history and history.record_years,
        "flaws": len(plan.rain.record.flaws),
        "design_storm": vars(plan.rain.design),
        "channels": records(columns.work_columns(plan.channels)),
        "ditches": records(columns.ditch_columns(plan.ditches)),
        "drops": sum(len(work.drops) for work in plan.channels),
        "earth_m3": round(sum(work.earth_m3 for work in plan.works), 1),
        "unserved_ha": round(plan.unserved.area / 1e4, 3),
        "left_out_m": round(sum(one.line.length for one in plan.left_out), 1),
        "violations": [
            {"rule": one.rule, "id": one.id, "message": one.message, "x": one.where.x, "y": one.where.y}
            for one in plan.violations
        ],
        "warnings": plan.warnings,
        "facts": plan.facts,
        "settings": full_settings(project, plan.derived_settings),
    }


def _write_drawings(
    project: Project,
    plan: RunoffPlan,
    staked: Sequence[Stakes],
    contours: Sequence[Contour],
    summary: dict[str, Any],
    folder: Path,
) -> None:
    # Matplotlib is slow to load, and a run without drawings has no use for it.
    from drainplan.deliverables.runoff import plans, profiles, rain_charts, report, sections

    site, history, pictures = plan.site, plan.rain.history, {"idf": folder / "rain" / "idf.png"}
    rain_charts.draw_idf(pictures["idf"], project, plan.rain)
    if history:
        pictures["months"] = folder / "rain" / "months.png"
        key = "runoff.monthly_storms" if isinstance(plan.rain.record, StormTable) else "runoff.monthly_rain"
        rain_charts.draw_months(pictures["months"], project, history, say(key, project.language))
    if site is not None and plan.works:
        pictures |= {name: folder / "maps" / f"{name}.png" for name in ("layout", "catchments")}
        plans.draw_layout(pictures["layout"], project, plan, site, contours)
        plans.draw_catchments(pictures["catchments"], project, plan, site, contours)
        plans.write_plans(folder / "crew" / "plans.pdf", project, plan, site, contours)
        profiles.write_profiles(folder / "crew" / "profiles.pdf", project, plan, site, staked)
        sections.write_sections(folder / "crew" / "sections.pdf", project, plan, site)
    report.write_report(folder / "report.html", project, plan, summary, pictures)
