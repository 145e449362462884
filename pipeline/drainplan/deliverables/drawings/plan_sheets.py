"""An overview and as many sheets as it takes to label every line, at a true round scale."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from drainplan.deliverables.drawings.figure import GREY, INK
from drainplan.deliverables.drawings.labels import reading_angle_deg
from drainplan.deliverables.drawings.page import Box, Page, Pen
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.deliverables.drawings.symbols import Style, draw_legend
from drainplan.deliverables.drawings.view import View
from drainplan.errors import InputError
from drainplan.messages import say

SCALES = (100, 200, 250, 500, 750, 1000, 1250, 1500, 2000, 2500)
_OVERVIEW_SCALES = (*SCALES, 3000, 4000, 5000, 7500, 10_000, 12_500, 15_000, 20_000, 25_000, 50_000, 100_000)
_LABEL_PT = 6.5
_LABEL_GAP_MM = 3.9  # between two lines, for a label to fit
_OVERLAP_MM = 8  # of each sheet beyond its own share of the ground
_PANEL_MM = 60
_LONG_PART_MM = 15  # so much of a main line earns a leader, even away from its own sheet
_CONTOUR = Pen("#a0a0a0", 0.13)


@dataclass(frozen=True)
class PlanLine:
    """Labelled with name and detail on the sheet that holds most of it, and on others as room allows."""

    name: str
    detail: str
    line: shapely.LineString
    style: Style
    is_main: bool = False  # named on the overview too


@dataclass(frozen=True)
class PlanLayer:
    style: Style
    shapes: Sequence[shapely.Geometry]
    labels: Sequence[str] = ()  # one for each shape, if any
    on_overview: bool = True


@dataclass(frozen=True)
class Plan:
    title: str
    outline: shapely.Geometry  # the ground to cover, and the shape on the key map
    lines: Sequence[PlanLine]
    below: Sequence[PlanLayer] = ()  # drawn under the lines
    above: Sequence[PlanLayer] = ()
    contours: Sequence[tuple[float, shapely.LineString]] = ()  # of the ground
    remarks: Sequence[str] = ()  # under the legend


def add_plans(sheets: SheetSet, plan: Plan) -> None:
    frame = Box(sheets.body.left + 6, sheets.body.bottom + 6, sheets.body.right - _PANEL_MM, sheets.body.top - 3)
    ground = shapely.GeometryCollection([plan.outline, *(line.line for line in plan.lines)])
    for scale in _scales(sheets, plan, frame, ground):
        tiles = _tiles(ground, frame, scale)
        views = [View(sheets.blank_page(), frame, tile.centre, scale) for tile in tiles]
        homes = _homes(plan.lines, tiles)
        if all(_draw_detail(view, plan, homes == n, sheets) for n, view in enumerate(views)):
            break
    else:
        raise InputError(
            f"{sheets.project.path.name}: the labels do not fit on the plans even at 1:{scale}. "
            "Choose a larger drawings.paper, or run with --no-drawings."
        )
    if (asked := sheets.project.drawings.plan_scale) and asked != scale:
        plan = replace(
            plan, remarks=[say("drawings.other_scale", sheets.language, scale=scale, asked=asked), *plan.remarks]
        )
    numbered = dict(enumerate(tiles, len(sheets.sheets) + 2))
    overview = _draw_overview(sheets, plan, frame, Box(*ground.bounds), numbered)
    title = say("drawings.overview", sheets.language, title=plan.title)
    sheets.bookmark(sheets.add(title, f"1:{overview.scale:.0f}", overview.page), title)
    for view in views:
        sheet = sheets.add(plan.title, f"1:{scale}", view.page)
        sheets.bookmark(sheet, plan.title, say("drawings.sheet_number", sheets.language, number=sheet.number))
        _draw_panel(view, plan, sheets, _draw_key_map(view, plan, sheets, numbered, sheet.number))


def _scales(sheets: SheetSet, plan: Plan, frame: Box, ground: shapely.Geometry) -> list[int]:
    """To try in turn: first the largest drawing on the fewest sheets where a label fits between the closer lines."""
    if asked := sheets.project.drawings.plan_scale:
        # Whether it fits is known only now, and is no reason to throw a finished design away.
        return [asked, *(scale for scale in reversed(SCALES) if scale < asked)]
    lines = np.array([line.line for line in plan.lines if line.line.length > 20], dtype=object)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    near, other = shapely.STRtree(lines).query(middles, predicate="dwithin", distance=12)
    gaps_m = shapely.distance(middles[near], lines[other])
    closest_m = np.full(max(len(lines), 1), 12.0)
    np.minimum.at(closest_m, near[gaps_m > 1], gaps_m[gaps_m > 1])
    limit = np.quantile(closest_m, 0.15) * 1000 / _LABEL_GAP_MM
    scales = [scale for scale in reversed(SCALES) if scale <= limit]
    fewest = len(_tiles(ground, frame, scales[0]))
    while len(scales) > 1 and len(_tiles(ground, frame, scales[1])) <= fewest:
        del scales[0]
    return scales


def _scale_to_fit(ground: Box, room: Box) -> int:
    least = 1000 * max(ground.width / room.width, ground.height / room.height)
    return next((scale for scale in _OVERVIEW_SCALES if scale >= least), math.ceil(least / 100_000) * 100_000)


def _tiles(ground: shapely.Geometry, frame: Box, scale: int) -> list[Box]:
    """Strips from north to south, each divided equally over the ground that it holds."""
    bounds, room, parts = Box(*ground.bounds), frame.inset(_OVERLAP_MM), shapely.get_parts(ground)
    rows = max(math.ceil(bounds.height / (room.height * scale / 1000)), 1)
    tiles = []
    for top, bottom in pairwise(np.linspace(bounds.top, bounds.bottom, rows + 1)):
        strip = shapely.clip_by_rect(parts, *bounds._replace(bottom=bottom, top=top).inset(-0.01))
        if not shapely.is_empty(strip).all():
            left, _, right, _ = shapely.total_bounds(strip)
            edges = np.linspace(left, right, max(math.ceil((right - left) / (room.width * scale / 1000)), 1) + 1)
            tiles += [Box(west, bottom, east, top) for west, east in pairwise(edges)]
    return [tile for tile in tiles if shapely.intersects(parts, shapely.box(*tile.inset(-0.01))).any()]


def _homes(lines: Sequence[PlanLine], tiles: Sequence[Box]) -> np.ndarray:
    shapes = np.array([line.line for line in lines], dtype=object)
    lengths = [shapely.length(shapely.clip_by_rect(shapes, *tile.inset(-0.01))) for tile in tiles]
    return np.asarray(np.argmax(lengths, axis=0))


def _draw_content(view: View, plan: Plan, layers_above: Iterable[PlanLayer]) -> None:
    for layer in plan.below:
        parts = view.draw(layer.shapes, layer.style)
        view.labels.avoid(parts[shapely.get_dimensions(parts) == 1])
    for style in dict.fromkeys(line.style for line in plan.lines):
        view.labels.avoid(view.draw([line.line for line in plan.lines if line.style == style], style))
    for layer in layers_above:
        view.draw(layer.shapes, layer.style)
    view.draw_grid()


def _label_layers(view: View, layers: Iterable[PlanLayer]) -> None:
    for layer in layers:
        for shape, text in zip(layer.shapes if layer.labels else (), layer.labels, strict=True):
            for part in view.visible(shape)[:1]:
                if not (isinstance(part, shapely.LineString) and view.labels.along(part, text, _LABEL_PT)):
                    view.labels.pointing(shapely.get_coordinates(part.representative_point()), text, 7, bold=True)


def _draw_detail(view: View, plan: Plan, at_home: np.ndarray, sheets: SheetSet) -> bool:
    """Returns whether every line that is at home here got its label."""
    view.draw([line for _, line in plan.contours], Style(say("drawings.ground_contour", sheets.language), _CONTOUR))
    _draw_content(view, plan, plan.above)
    _label_layers(view, [*plan.above, *plan.below])
    shapes = np.array([line.line for line in plan.lines], dtype=object)
    crowded = []
    for n in np.flatnonzero(shapely.intersects(shapes, shapely.box(*view.ground))).tolist():
        line, parts = plan.lines[n], view.visible(shapes[n])
        if len(parts):
            longest, text = max(parts, key=shapely.length), f"{line.name}  {line.detail}"
            if view.labels.along(longest, text, _LABEL_PT):
                continue
            if at_home[n] or (line.is_main and longest.length > _LONG_PART_MM):
                crowded.append((longest, text, at_home[n]))
            else:
                view.labels.along(longest, line.name, _LABEL_PT)
    angles = [0.0, *_main_directions_deg(view.visible(shapes))]
    for part, text, required in sorted(crowded, key=lambda each: not each[2]):
        anchors = shapely.get_coordinates(shapely.line_interpolate_point(part, [0.5, 0.3, 0.7], normalized=True))
        if not view.labels.pointing(anchors, text, _LABEL_PT, angles) and required:
            return False
    view.label_contours([(f"{level:.8g}", line) for level, line in plan.contours], GREY)
    return True


def _main_directions_deg(lines: np.ndarray) -> list[float]:
    """Those in which most of the length runs: a label laid that way fits between the lines."""
    ends = [shapely.get_coordinates(shapely.get_point(lines, index)) for index in (0, -1)]
    angles, which = np.unique(reading_angle_deg(ends[1] - ends[0]).round(1), return_inverse=True)
    return [float(angle) for angle in angles[np.argsort(-np.bincount(which, shapely.length(lines)))[:3]]]


def _draw_overview(sheets: SheetSet, plan: Plan, frame: Box, ground: Box, tiles: dict[int, Box]) -> View:
    view = View(sheets.blank_page(), frame, ground.centre, _scale_to_fit(ground, frame.inset(4)))
    above = [layer for layer in plan.above if layer.on_overview]
    plainer = [line if line.is_main else replace(line, style=replace(line.style, arrow=False)) for line in plan.lines]
    _draw_content(view, replace(plan, lines=plainer), above)
    limits = Style(say("drawings.sheet_limits", sheets.language), Pen(GREY, 0.3, (4, 1.5)))
    view.draw([shapely.box(*tile) for tile in tiles.values()], limits)
    for number, tile in tiles.items():
        x, y = view.to_page((tile.left, tile.top))
        tag = Box(x, y - 6, x + 9, y)
        view.page.shapes([tag.ring], Pen(INK, 0.3), "white")
        view.page.text(*tag.centre, str(number), 10, align="centre", bold=True)
        view.labels.keep_clear([shapely.box(*tag)])
    _label_layers(view, above)
    for line in plan.lines:
        for part in view.visible(line.line) if line.is_main else ():
            if not view.labels.along(part, line.name, 7, bold=True) and part.length > 8:
                view.labels.pointing(part.interpolate(0.5, normalized=True).coords[0], line.name, 7)
    _draw_panel(view, replace(plan, remarks=()), sheets, frame.top)
    return view


def _draw_key_map(view: View, plan: Plan, sheets: SheetSet, tiles: dict[int, Box], current: int) -> float:
    page, left, top = view.page, view.frame.right + 4, view.frame.top
    top = page.paragraph(left, top, say("drawings.key_map", sheets.language), _PANEL_MM, 7.5, bold=True) - 1
    frame = Box(left, top - view.frame.height * 0.23, sheets.body.right - 3, top)
    boxes = {number: shapely.box(*tile) for number, tile in tiles.items()}
    key = View.fitting(page, frame, tuple(shapely.total_bounds(list(boxes.values()))), margin_mm=1)
    key.draw(boxes[current], Style(pen=None, fill="#cccccc"))
    key.draw(boxes.values(), Style(pen=Pen(GREY, 0.13)))
    key.draw(plan.outline, Style(pen=Pen(GREY, 0.25)))
    for number, tile in tiles.items():
        size_pt = min(7, tile.width * key.mm_per_m * 1.5)
        x, y = key.to_page(tile.centre)
        page.text(x, y, str(number), size_pt, align="centre", bold=number == current)
    return frame.bottom - 3


def _draw_panel(view: View, plan: Plan, sheets: SheetSet, top: float) -> None:
    panel = Box(view.frame.right + 4, sheets.body.bottom + 3, sheets.body.right - 3, top)
    view.draw_scale_and_north(panel)
    view.page.text(panel.left, panel.bottom + 10, f"1:{view.scale:.0f}", 9, bold=True)
    depth = -_remarks(Page(0, 0, pdf=True), panel._replace(top=0), plan.remarks)
    entries = [say("drawings.legend", sheets.language), *view.legend]
    bottom = draw_legend(view.page, panel._replace(bottom=panel.bottom + 18 + depth), entries)
    _remarks(view.page, panel._replace(top=bottom - 2), plan.remarks)


def _remarks(page: Page, room: Box, remarks: Sequence[str]) -> float:
    top = room.top
    for remark in remarks:
        top = page.paragraph(room.left, top, remark, room.width, 6) - 1
    return top
