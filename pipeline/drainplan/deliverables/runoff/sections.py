"""Cross-sections at true scale, looking downstream, on the real ground."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from drainplan.deliverables.drawings.figure import BLUE, BROWN, GREY, INK
from drainplan.deliverables.drawings.page import Box, Page, Pen
from drainplan.deliverables.runoff.plans import new_sheets
from drainplan.deliverables.runoff.profiles import section_text
from drainplan.formulas.channels import normal_depth_m
from drainplan.messages import Language, say
from drainplan.project import Project
from drainplan.raster import FloatArray, Raster
from drainplan.runoff.cross_sections import stations_along, stations_at
from drainplan.runoff.model import Channel, RunoffPlan
from drainplan.survey.runoff_inputs import Site

_PANEL_MM = (95, 56)
_SCALES = (20, 25, 50, 75, 100, 150, 200, 250, 500, 1000, 5000)
_EVERY_M = 100.0
_SEARCH_M = 30.0  # to each side, for where the cut meets the ground


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Offsets to the right of the centre line, and heights above the invert."""

    work: Channel
    chainage_m: float
    invert_m: float
    flow_depth_m: float
    ground: FloatArray
    cut: shapely.Polygon


def cross_sections(work: Channel, ground: Raster) -> Iterator[CrossSection]:
    """For a ditch, its middle; for a channel, also its deepest cut and every 100 m."""
    length_m, section, profile = work.line.length, work.section, work.profile
    chainages_m = [round(length_m / 2)]
    if work.kind != "ditch":
        stations = stations_along(ground, work.line)
        deepest_m = stations.chainage_m[np.argmax(stations.ground_m() - profile.below(stations.chainage_m))]
        chainages_m = sorted({*np.arange(0, length_m, _EVERY_M).tolist(), float(deepest_m), length_m})
    offset_m, half_m = np.arange(-_SEARCH_M, _SEARCH_M, 0.05), section.bottom_width_m / 2
    flare_m = half_m + _SEARCH_M * section.side_slope
    trench = shapely.Polygon([(-flare_m, _SEARCH_M), (-half_m, 0), (half_m, 0), (flare_m, _SEARCH_M)])
    for chainage_m in chainages_m:
        at = stations_at(ground, work.line, np.array([float(chainage_m)]))
        invert_m = float(profile.below(at.chainage_m)[0])
        line = np.column_stack([offset_m, ground.sample(*(at.xy + offset_m[:, None] * at.right).T) - invert_m])
        soil = shapely.Polygon([(-_SEARCH_M, -1e4), *line, (_SEARCH_M, -1e4)])
        cut = min(shapely.get_parts(trench.intersection(soil)), key=shapely.Point(0, 0).distance)
        grade = profile.grades[max(np.searchsorted(profile.reaches[:, 0], chainage_m, side="right") - 1, 0)]
        shape = (section.bottom_width_m, section.side_slope)
        depth_m = float(normal_depth_m(work.peak.flow_m3_s, *shape, grade, section.manning_n))
        shown = (offset_m > cut.bounds[0] - 0.4) & (offset_m < cut.bounds[2] + 0.4)
        yield CrossSection(work, chainage_m, invert_m, depth_m, line[shown], cut)


def write_sections(path: Path, project: Project, plan: RunoffPlan, site: Site) -> None:
    language = project.language
    title = say("runoff.sections_title", language)
    sheets = new_sheets(project, plan, site, title)
    room = sheets.body.inset(4)._replace(top=sheets.body.top - 10)
    across, down = int(room.width // _PANEL_MM[0]), int(room.height // _PANEL_MM[1])
    width, height = room.width / across, room.height / down
    for count, section in enumerate(one for work in plan.works for one in cross_sections(work, site.ground)):
        row, column = divmod(count % (across * down), across)
        if not (row or column):
            sheet = sheets.add(title, say("drawings.scales_as_shown", language))
            key = say("runoff.sections_key", language)
            sheet.page.paragraph(room.left, sheets.body.top - 2.5, key, room.width, 6, colour=GREY)
        left, top = room.left + column * width, room.top - row * height
        _draw(sheet.page, Box(left, top - height + 3, left + width - 4, top), section, language)
        sheets.bookmark(sheet, section.work.id)
    sheets.save(path)


def _draw(page: Page, box: Box, section: CrossSection, language: Language) -> None:
    work, ground = section.work, section.ground
    plot = Box(box.left, box.bottom + 9, box.right, box.top - 10)
    low_m, high_m = min(ground[:, 1].min(), 0), ground[:, 1].max()
    needed = 1000 * max(np.ptp(ground[:, 0]) / plot.width, (high_m - low_m) / plot.height)
    scale = next((scale for scale in _SCALES if scale >= needed), _SCALES[-1])
    middle = np.array([ground[[0, -1], 0].mean(), (low_m + high_m) / 2])

    def on_page(points: object) -> FloatArray:
        return np.asarray(np.array(plot.centre) + (np.array(points) - middle) * 1000 / scale)

    water = section.cut.intersection(shapely.box(-_SEARCH_M, 0, _SEARCH_M, section.flow_depth_m))
    page.shapes([on_page(shapely.get_coordinates(section.cut))], fill="#f3ead9")
    page.shapes([on_page(shapely.get_coordinates(water))], Pen(BLUE, 0.2), "#cfe2f5")
    page.lines([on_page(ground)], Pen(BROWN, 0.3))
    dug = shapely.line_merge(section.cut.boundary.difference(shapely.LineString(ground).buffer(1e-4)))
    page.lines([on_page(part.coords) for part in shapely.get_parts(dug)], Pen(INK, 0.45))
    cut_m = float(np.interp(0, *ground.T))
    page.lines([on_page([(0, 0), (0, cut_m)])], Pen(GREY, 0.15, (2, 0.6, 0.4, 0.6)))
    x, y = on_page((0, 0))
    page.text(x, y - 2.2, f"{work.section.bottom_width_m:.2f}", 6, align="centre")
    for edge_m, align in ((section.cut.bounds[0], "right"), (section.cut.bounds[2], "left")):
        x, y = on_page((edge_m, np.interp(edge_m, *ground.T)))
        page.lines([[(x, y), (x, y + 2)]], Pen(INK, 0.2))
        page.text(x, y + 3.2, f"{abs(edge_m):.2f}", 6, align="right" if align == "right" else "left")
    heading = f"{work.id} · {section.chainage_m:.2f} m"
    page.text(box.left, box.top - 2, heading, 8.5, bold=True)
    page.text(box.left + page.width(heading, 8.5, bold=True) + 3, box.top - 2.3, f"1:{scale}", 6, colour=GREY)
    page.text(box.left, box.top - 5.6, section_text(work, language), 6)
    levels = {"invert": section.invert_m, "cut": cut_m, "water": section.flow_depth_m, "area": section.cut.area}
    page.paragraph(box.left, box.bottom + 5, say("runoff.section_levels", language, **levels), box.width, 6)
