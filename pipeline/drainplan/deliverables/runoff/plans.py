"""The works seen from above: two maps, and the plan sheets with the crew's notes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import shapely

from drainplan.deliverables.drawings.figure import GREY, INK, RED
from drainplan.deliverables.drawings.map_frame import MapView, saved_map
from drainplan.deliverables.drawings.page import Pen
from drainplan.deliverables.drawings.plan_sheets import Plan, PlanLayer, PlanLine, add_plans
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.deliverables.drawings.symbols import Style
from drainplan.deliverables.drawings.text_sheets import TextSheets
from drainplan.deliverables.runoff import columns
from drainplan.deliverables.runoff.layers import EXISTING, KIND_COLOURS, whole_extent, works_outline
from drainplan.messages import Language, Message, say
from drainplan.project import Project
from drainplan.runoff.model import Channel, RunoffPlan
from drainplan.surfaces.model import Contour
from drainplan.survey.runoff_inputs import Site

_TINTS = {"diversion": "#e4d4ea", "collector": "#cfe8e4", "waterway": "#fbdfc8", "ditch": "#dbe8f6"}
_SCHEDULE = ("id", "to_id", "length_m", "bottom_m", "side_slope", "depth_m", "max_cut_m", "drops", "earth_m3")


def new_sheets(project: Project, plan: RunoffPlan, site: Site, title: str) -> SheetSet:
    alert = say("runoff.alert", project.language, count=len(plan.violations)) if plan.violations else ""
    return SheetSet(project, site.crs, title, alert)


def crew_notes(plan: RunoffPlan) -> list[Message]:
    notes = [Message("runoff.note_levels"), Message("runoff.note_order"), Message("runoff.note_spoil")]
    if any(work.drops for work in plan.channels):
        notes.append(Message("runoff.note_drops"))
    return [*notes, Message("runoff.note_outfalls")]


def draw_layout(path: Path, project: Project, plan: RunoffPlan, site: Site, contours: Sequence[Contour]) -> None:
    title, bounds = say("runoff.layout", project.language), works_outline(plan, site).bounds
    with saved_map(path, project, site.crs, bounds, title) as view:
        _draw_works(view, plan, site, contours, project.language)
        for work in plan.works:
            for part in view.visible(work.line)[:1]:
                if work.kind == "ditch":
                    view.labels.along(part, work.id, 6)
                else:
                    _point_at(view, work, work.id)
        view.label_contours([(f"{one.level_m:g}", one.line) for one in contours], GREY)


def draw_catchments(path: Path, project: Project, plan: RunoffPlan, site: Site, contours: Sequence[Contour]) -> None:
    language = project.language
    with saved_map(
        path, project, site.crs, whole_extent(plan, site).bounds, say("runoff.catchments", language)
    ) as view:
        for kind, tint in _TINTS.items():
            name = say("runoff.drains_to", language, kind=Message(f"runoff.kind_{kind}"))
            shapes = [work.catchment.shape for work in plan.works if work.kind == kind]
            view.draw(shapes, Style(name, None if kind == "ditch" else Pen(KIND_COLOURS[kind], 0.15), tint))
        _draw_works(view, plan, site, contours, language)
        for work in plan.channels:
            label = f"{work.id}: {work.peak.area_ha:.2f} ha, {work.peak.flow_m3_s:.3f} m³/s"
            _point_at(view, work, label)
        view.label_contours([(f"{one.level_m:g}", one.line) for one in contours], GREY)


def write_plans(path: Path, project: Project, plan: RunoffPlan, site: Site, contours: Sequence[Contour]) -> None:
    language = project.language
    title = say("runoff.plans_title", language)
    sheets = new_sheets(project, plan, site, title)
    lines = [
        PlanLine(
            work.id,
            f"{work.section.bottom_width_m:.2f} × {work.section.depth_m:.2f}",
            work.line,
            _style(work, language),
        )
        for work in plan.works
    ]
    drawing = Plan(
        title, works_outline(plan, site), lines, _below(plan, site, language), _above(plan, language),
        [(one.level_m, one.line) for one in contours], [say("runoff.plan_key", language)],
    )  # fmt: skip
    add_plans(sheets, drawing)
    notes = TextSheets(sheets, say("runoff.notes_title", language))
    if plan.violations:
        notes.heading(say("runoff.violations", language))
    for count, violation in enumerate(plan.violations, 1):
        notes.paragraph(violation.message.text(language), f"{count}")
    notes.heading(say("runoff.notes", language))
    for note in [*crew_notes(plan), *plan.warnings]:
        notes.paragraph(note.text(language), "•")
    notes.heading(say("runoff.earthwork", language))
    notes.table(*columns.printed(columns.work_columns(plan.works), language, _SCHEDULE), text_columns=2)
    notes.paragraph(say("runoff.total_earth", language, earth=sum(work.earth_m3 for work in plan.works)))
    if any(work.drops for work in plan.channels):
        notes.heading(say("runoff.drops", language))
        notes.table(*columns.printed(columns.drop_columns(plan.channels), language), text_columns=2)
    sheets.save(path)


def _point_at(view: MapView, work: Channel, text: str) -> None:
    anchors = shapely.line_interpolate_point(work.line, [0.5, 0.25, 0.75, 0.05, 0.98], normalized=True)
    view.labels.pointing(view.to_page(shapely.get_coordinates(anchors)), text, 7, bold=True)


def _style(work: Channel, language: Language) -> Style:
    pen = Pen(KIND_COLOURS[work.kind], 0.3 if work.kind == "ditch" else 0.7)
    return Style(columns.kind_name(work).text(language), pen, arrow=True)


def _below(plan: RunoffPlan, site: Site, language: Language) -> list[PlanLayer]:
    names, waterways = [name for name, _ in site.waterways], [line for _, line in site.waterways]
    left_out = [one.line for one in plan.left_out]
    layers = [
        PlanLayer(Style(say("runoff.left_out", language), Pen(RED, 0.25, (1.5, 1))), left_out),
        PlanLayer(Style(say("runoff.unserved_land", language), Pen(RED, 0.1), hatch="///"), [plan.unserved]),
        PlanLayer(Style(say("files.obstacles", language), Pen(GREY), "white", "xxxx"), [site.obstacles]),
        PlanLayer(Style(say("runoff.existing_waterways", language), Pen(EXISTING, 0.9)), waterways, names),
    ]
    if site.boundary is not None:
        layers.append(PlanLayer(Style(say("files.boundary", language), Pen(INK, 0.4)), [site.boundary]))
    return layers


def _above(plan: RunoffPlan, language: Language) -> list[PlanLayer]:
    drops = [work.line.interpolate(drop.chainage_m) for work in plan.channels for drop in work.drops]
    names = [str(name) for name in columns.drop_columns(plan.channels)[0].values]
    drop = Style(say("runoff.drops", language), Pen(INK, 0.2), "white", marker="square", size_mm=1.8)
    broken = replace(drop, name=say("runoff.violations", language), fill=RED, marker="star", size_mm=4.5)
    numbers = [str(count + 1) for count in range(len(plan.violations))]
    return [
        PlanLayer(drop, drops, names, on_overview=False),
        PlanLayer(broken, [violation.where for violation in plan.violations], numbers),
    ]


def _draw_works(view: MapView, plan: RunoffPlan, site: Site, contours: Sequence[Contour], language: Language) -> None:
    view.draw([one.line for one in contours], Style(say("runoff.contours", language), Pen("#b9a88f", 0.13)))
    for layer in _below(plan, site, language):
        view.draw(layer.shapes, layer.style)
    for style in dict.fromkeys(_style(work, language) for work in plan.works):
        view.labels.avoid(view.draw([work.line for work in plan.works if _style(work, language) == style], style))
    for layer in _above(plan, language):
        view.draw(layer.shapes, layer.style)
