"""The report of the runoff job."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drainplan.deliverables.report.document import picture_uri, write_html
from drainplan.deliverables.runoff import columns
from drainplan.deliverables.runoff.figures import key_figures
from drainplan.deliverables.runoff.plans import crew_notes
from drainplan.formulas.channels import flow_area_m2, hydraulic_radius_m
from drainplan.messages import Language, Message, Step, say
from drainplan.project import Project
from drainplan.runoff.model import Channel, RunoffPlan
from drainplan.survey.rain_model import Idf, StormTable

_MOST_FLAWS = 25
_USUAL_MINUTES = (5, 10, 15, 20, 30, 45, 60, 120, 180, 360, 720, 1440)
_DITCH_TABLES = (
    ("id", "to_id", "slope_pct", "interval_m", "spacing_m", "length_m", "longest_m"),
    ("id", "area_ha", "flow_ls", "cap_ls", "bottom_m", "depth_m", "vel_m_s", "earth_m3"),
)
_EARTH_FIELDS = ("id", "length_m", "bottom_m", "depth_m", "max_cut_m", "drops", "earth_m3")


def write_report(
    path: Path, project: Project, plan: RunoffPlan, summary: Mapping[str, Any], pictures: Mapping[str, Path]
) -> None:
    language, rain, history = project.language, plan.rain, plan.rain.history
    flaws_header, flaws = columns.printed(columns.flaw_columns(rain), language)
    year_fields = ("year", "rain_mm") if isinstance(rain.record, StormTable) else ()
    largest = max(plan.ditches, key=lambda ditch: ditch.peak.flow_m3_s, default=None)
    write_html(
        path,
        project,
        "runoff.html",
        "drainplan.deliverables.runoff",
        plan=plan,
        summary=summary,
        figures=key_figures(summary, language),
        pictures={name: picture_uri(file) for name, file in pictures.items()},
        idf={Message(f"runoff.idf_{name}"): _idf_table(idf, language) for name, idf in rain.tables.items()},
        statistics=history and columns.printed(columns.statistics_columns(history), language),
        years=history and columns.printed(columns.total_columns(history.years, "year"), language, year_fields),
        flaws=(flaws_header, flaws[:_MOST_FLAWS]),
        more_flaws=len(flaws[_MOST_FLAWS:]),
        channels=[(work, columns.kind_name(work), _working(work)) for work in plan.channels],
        ditches=[columns.printed(columns.ditch_columns(plan.ditches), language, names) for names in _DITCH_TABLES],
        ditch_working=largest and _working(largest),
        largest_ditch=largest,
        earthwork=columns.printed(columns.work_columns(plan.channels), language, _EARTH_FIELDS),
        notes=crew_notes(plan),
    )


def _idf_table(idf: Idf, language: Language) -> tuple[list[str], list[list[str]]]:
    """Of many durations, only the usual ones fit across the page."""
    usual = [at for at, minutes in enumerate(idf.duration_min) if minutes in _USUAL_MINUTES]
    shown = usual if len(idf.duration_min) > len(_USUAL_MINUTES) and len(usual) > 3 else range(len(idf.duration_min))
    header = [say("runoff_fields.return_period_years", language), *(f"{idf.duration_min[at]:g} min" for at in shown)]
    rows = zip(idf.return_period_years, idf.intensity_mm_h, strict=True)
    return header, [[f"{years:.3g}", *(f"{row[at]:.1f}" for at in shown)] for years, row in rows][::-1]


def _working(work: Channel) -> list[list[Any]]:
    section, grades = work.section, work.profile.grades
    flow = (work.flow_depth_m, section.bottom_width_m, section.side_slope)
    steps = [
        *work.peak.working,
        Step(Message("runoff.bottom_width"), section.bottom_width_m, "m", "b"),
        Step(Message("runoff.side_slope"), section.side_slope, "", "z"),
        Step(Message("runoff.roughness"), section.manning_n, "", "n"),
        Step(Message("runoff.flattest_grade"), 100 * grades.min(), "%", "s"),
        Step(Message("runoff.flow_depth"), work.flow_depth_m, "m", "y: Q = a R^(2/3) √s / n"),
        Step(Message("runoff.flow_area"), float(flow_area_m2(*flow)), "m²", "a = y (b + z y)"),
        Step(Message("runoff.radius"), float(hydraulic_radius_m(*flow)), "m", "R = a / (b + 2 y √(1 + z²))"),
        Step(Message("runoff.freeboard"), work.limits.freeboard_m, "m"),
        Step(Message("runoff.dig_depth"), section.depth_m, "m"),
        Step(Message("runoff.steepest_grade"), 100 * grades.max(), "%"),
        Step(Message("runoff.top_velocity"), work.velocity_m_s, "m/s"),
        Step(Message("runoff.safe_velocity"), work.limits.velocity_m_s, "m/s"),
    ]
    return [[step.label, step.formula, f"{step.value:.4g} {step.unit}"] for step in steps]
