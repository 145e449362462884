"""The crew's plans, in black and grey so that they survive a copier."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.drawings.crew_notes import add_notes
from drainplan.deliverables.drawings.figure import GREY, INK
from drainplan.deliverables.drawings.network_text import (
    alert_text,
    grade_text,
    outlet_table,
    pipe_table,
    violation_marks,
)
from drainplan.deliverables.drawings.page import THIN, Pen
from drainplan.deliverables.drawings.plan_sheets import Plan, PlanLayer, PlanLine, add_plans
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.deliverables.drawings.survey_maps import receiver_shapes, rising_mains
from drainplan.deliverables.drawings.symbols import Marker, Style
from drainplan.deliverables.drawings.text_sheets import TextSheets
from drainplan.deliverables.results import DesignResult
from drainplan.messages import Language, say
from drainplan.network.model import Pipe

# Tees and end caps stand at the ends of every lateral, and outlet pipes and pumps at the outlets' own symbols.
_STRUCTURES: dict[str, tuple[Marker, float]] = {
    "chamber": ("square", 3.2),
    "reducer": ("diamond", 2.4),
    "surface_inlet": ("triangle_down", 3.4),
}


def write_plans(result: DesignResult, staked: Sequence[Stakes], path: Path) -> None:
    network, language = result.network, result.project.language
    title = say("drawings.plan_title", language)
    sheets = SheetSet(result.project, result.survey.crs, title, alert_text(network, language))
    pipes = sorted(network.pipes, key=lambda pipe: pipe.role == "lateral")
    plan = Plan(
        title=title,
        outline=result.survey.boundary,
        lines=[
            PlanLine(pipe.id, _detail(pipe, language), pipe.line, _style(pipe, language), pipe.role == "collector")
            for pipe in pipes
        ],
        below=_setting(result),
        above=_marks(result, staked),
        contours=[(contour.level_m, contour.line) for contour in result.surfaces.ground_contours],
        remarks=[say("drawings.plan_labels", language), say("drawings.plan_levels", language)] if pipes else [],
    )
    add_plans(sheets, plan)
    _add_tables(sheets, result)
    add_notes(sheets, result, staked)
    sheets.save(path)


def _detail(pipe: Pipe, language: Language) -> str:
    size = f"Ø{pipe.inner_mm:g}" if pipe.inner_mm else say("drawings.ditch", language)
    return f"{size}  {pipe.length_m:.1f} m  {grade_text(pipe)}"


def _style(pipe: Pipe, language: Language) -> Style:
    role, width_mm = say(f"drawings.{pipe.role}", language), 0.25 if pipe.role == "lateral" else 0.65
    if not pipe.inner_mm:
        return Style(f"{role}, {say('drawings.open_ditch', language)}", Pen(INK, width_mm + 0.1), arrow=True)
    if pipe.perforated:
        return Style(f"{role}, {say('drawings.perforated', language)}", Pen(INK, width_mm), arrow=True)
    return Style(f"{role}, {say('drawings.blind', language)}", Pen(INK, width_mm, (2.4, 0.8)), arrow=True)


def _setting(result: DesignResult) -> list[PlanLayer]:
    survey, language, left_out = result.survey, result.project.language, result.network.left_out
    ditches, points = receiver_shapes(survey)
    undrained = say("drawings.left_out_area", language, area_ha=left_out.area / 1e4)
    return [
        PlanLayer(Style(undrained, Pen("#999999", 0.15), hatch="\\\\"), [left_out]),
        PlanLayer(Style(say("drawings.obstacle", language), Pen(GREY, 0.25), hatch="xxx"), [survey.obstacles]),
        PlanLayer(Style(say("drawings.receiving_ditch", language), Pen("#b4b4b4", 1.4)), ditches),
        PlanLayer(Style(say("drawings.outlet_point", language), None, "#b4b4b4", marker="circle", size_mm=4), points),
        PlanLayer(Style(say("files.boundary", language), Pen("#444444", 0.3, (5, 0.8, 0.6, 0.8))), [survey.boundary]),
        PlanLayer(Style(say("drawings.rising_main", language), Pen(INK, 0.4, (0.4, 0.6))), rising_mains(result)),
    ]


def _marks(result: DesignResult, staked: Sequence[Stakes]) -> list[PlanLayer]:
    network, language = result.network, result.project.language
    changes = [
        shapely.Point(stakes.x[n], stakes.y[n])
        for stakes in staked
        for n in 1 + np.flatnonzero(np.diff(stakes.grade_pct.round(3)))
    ]
    change = Style(say("files.stake_grade_change", language), THIN, "white", marker="circle", size_mm=0.95)
    layers = [PlanLayer(change, changes, on_overview=False)]
    for kind, (marker, size_mm) in _STRUCTURES.items():
        if points := [structure.point for structure in network.structures if structure.kind == kind]:
            style = Style(say(f"drawings.{kind}", language), Pen(INK, 0.3), "white", marker=marker, size_mm=size_mm)
            layers.append(PlanLayer(style, points, on_overview=kind != "reducer"))
    for pumped, key in ((False, "drawings.gravity_outlet"), (True, "drawings.pumped_outlet")):
        outlets = [outlet for outlet in network.outlets if outlet.pumped == pumped]
        style = Style(say(key, language), THIN, INK, marker="square" if pumped else "circle", size_mm=2.6 + pumped)
        labels = [say("drawings.outlet_label", language, id=each.id, invert_m=each.invert_m) for each in outlets]
        layers.append(PlanLayer(style, [outlet.point for outlet in outlets], labels))
    if (mark := result.project.drawings.benchmark) and mark.x is not None:
        style = Style(say("drawings.benchmark", language), THIN, INK, marker="star", size_mm=4.5)
        label = say("drawings.benchmark_label", language, level_m=mark.level_m)
        layers.append(PlanLayer(style, [shapely.Point(mark.x, mark.y)], [label]))
    broken = Style(say("drawings.violation", language), THIN, INK, marker="triangle", size_mm=4)
    return [*layers, PlanLayer(broken, *violation_marks(network))]


def _add_tables(sheets: SheetSet, result: DesignResult) -> None:
    network, language = result.network, result.project.language
    if not (network.pipes or network.violations):
        return
    text = TextSheets(sheets, say("drawings.tables_title", language))
    if network.violations:
        text.heading(say("files.violations", language))
        for number, violation in enumerate(network.violations, 1):
            text.paragraph(violation.message.text(language), f"{number}.")
    if not network.pipes:
        return
    text.heading(say("files.outlets", language))
    text.table(*outlet_table(network, language))
    text.heading(say("drawings.lengths", language))
    text.table(*pipe_table(network, language))
    if collectors := [pipe for pipe in network.pipes if pipe.role == "collector"]:
        text.heading(say("files.collectors", language))
        columns = ("run", "to", "inner", "length", "grade", "lower_invert", "upper_invert")
        rows = [
            [
                pipe.id,
                pipe.to_id,
                f"{pipe.inner_mm:g}" if pipe.inner_mm else "–",
                f"{pipe.length_m:.1f}",
                grade_text(pipe),
            ]
            + [f"{pipe.xyz[end, 2]:.3f}" for end in (-1, 0)]
            for pipe in collectors
        ]
        text.table([say(f"drawings.column_{column}", language) for column in columns], rows, 2)
