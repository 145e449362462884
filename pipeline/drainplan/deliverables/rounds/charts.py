"""The charts of the rounds: hectares by depth class over time, and a hydrograph for each well."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.dates import DateFormatter
from numpy.typing import ArrayLike

from drainplan.deliverables.drawings.figure import BLUE, BROWN, GREY, ORANGE, PALE, saved_figure
from drainplan.deliverables.drawings.page import THIN, Box, Page, Pen
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.deliverables.drawings.survey_maps import depth_range
from drainplan.deliverables.drawings.symbols import Style, draw_markers
from drainplan.deliverables.drawings.view import round_step
from drainplan.deliverables.layers import colours
from drainplan.deliverables.results import SurveyResult
from drainplan.messages import say
from drainplan.raster import FloatArray
from drainplan.surfaces.dry_wells import hole_bottoms_m
from drainplan.surfaces.rounds import Rounds

_PANEL_MM = (78, 44)  # at least
_READING = Style("", None, BLUE, marker="circle", size_mm=1.1)
_DRY = Style("", THIN, "white", marker="triangle", size_mm=2.0)


def draw_class_areas(result: SurveyResult, rounds: Rounds, path: Path) -> None:
    """A bar for each round, with the shallowest class at the foot, where it is easiest to follow."""
    project, language = result.project, result.project.language
    dates = np.array([each.reading.date for each in rounds.water], dtype="datetime64[D]")
    gaps = np.diff(dates).astype(float)
    widths = 0.8 * np.minimum(np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf]), np.median(gaps))
    classes = list(zip(*(each.depth_classes for each in rounds.water), strict=True))
    with saved_figure(path, 220, 120, note=" ".join(filter(None, [project.name + ".", project.note]))) as figure:
        axes, below_ha = figure.subplots(), np.zeros(len(dates))
        for same, fill in zip(classes, colours.spread(colours.WET_TO_DRY, len(classes)), strict=True):
            areas_ha = np.array([each.area_ha for each in same])
            axes.bar(dates, areas_ha, widths, below_ha, color=fill, label=depth_range(same[0]))
            below_ha = below_ha + areas_ha
        if len(dates) <= 12 and gaps.min() > gaps.sum() / 40:
            axes.set_xticks(dates)
        axes.xaxis.set_major_formatter(DateFormatter("%Y-%m-%d"))  # type: ignore[no-untyped-call]
        for label in axes.get_xticklabels():
            label.set(rotation=45, horizontalalignment="right", rotation_mode="anchor")
        axes.grid(False, axis="x")
        axes.set(title=say("rounds.areas", language), ylabel=say("fields.area_ha", language))
        axes.legend(title=say("drawings.depth_m", language), reverse=True, loc="upper left", bbox_to_anchor=(1, 1))


@dataclass(frozen=True, eq=False)
class _Scales:
    """Time runs from 0 to 1 across a panel; the depth scale is shared by the wells of one sheet."""

    times: FloatArray
    labels: list[tuple[float, str]]
    design_time: float
    depths_m: FloatArray

    def on(self, box: Box, time: ArrayLike, depth_m: ArrayLike) -> FloatArray:
        down = (np.asarray(depth_m) - self.depths_m[0]) / np.ptp(self.depths_m)
        x, y = box.left + 2 + np.asarray(time) * (box.width - 4), box.top - down * box.height
        return np.column_stack(np.broadcast_arrays(x, y))


def draw_hydrographs(result: SurveyResult, rounds: Rounds, path: Path) -> None:
    """Drawn on sheets and not on matplotlib's axes, which would take minutes for a district."""
    wells, language = result.survey.wells, result.project.language
    readings = [each.reading for each in rounds.water]
    depth_m = np.array([each.water_depth_m for each in readings]).T
    bottom_m = np.array([hole_bottoms_m(wells, each) for each in readings]).T
    known_m = np.fmax(depth_m, bottom_m)
    read = np.flatnonzero(np.isfinite(known_m).any(axis=1))
    days = np.array([each.date.toordinal() for each in readings if each.date])
    times = (days - days[0]) / np.ptp(days)
    marked = np.unique(np.linspace(days[0], days[-1], 3).astype(int))
    labels = [((day - days[0]) / np.ptp(days), str(datetime.date.fromordinal(day))) for day in marked]
    title, design = say("rounds.hydrographs", language), result.surfaces.round
    sheets = SheetSet(result.project, result.survey.crs, title)
    panels = _panels(sheets.body)
    for start in range(0, len(read), len(panels)):
        shown = read[start : start + len(panels)]
        sheet = sheets.add(title)
        sheets.bookmark(sheet, f"{wells.name[shown[0]]} – {wells.name[shown[-1]]}")
        key = say("rounds.hydrograph_key", language, date=str(design.date))
        sheet.page.paragraph(sheet.body.left + 4, sheet.body.top - 2, key, sheet.body.width - 8, 7)
        scales = _Scales(times, labels, times[readings.index(design)], _depth_ticks(known_m[shown]))
        for well, box in zip(shown, panels, strict=False):
            sheet.page.text(box.left, box.top + 2.5, wells.name[well], 7.5, bold=True)
            _draw_axes(sheet.page, box, scales)
            _draw_readings(sheet.page, box, scales, depth_m[well], bottom_m[well])
    sheets.save(path)


def _panels(body: Box) -> list[Box]:
    room = body._replace(top=body.top - 9, right=body.right - 3)
    columns, rows = int(room.width // _PANEL_MM[0]), max(int(room.height // _PANEL_MM[1]), 1)
    width, height = room.width / columns, room.height / rows
    corners = [
        (room.left + column * width, room.top - row * height) for row in range(rows) for column in range(columns)
    ]
    return [Box(left + 10, top - height + 7, left + width - 2, top - 6) for left, top in corners]


def _depth_ticks(depths_m: FloatArray) -> FloatArray:
    highest_m, deepest_m = min(np.nanmin(depths_m), 0), max(np.nanmax(depths_m), 0.5)
    step_m = round_step((deepest_m - highest_m) / 6)
    return np.asarray(np.arange(np.floor(highest_m / step_m), np.floor(deepest_m / step_m) + 2) * step_m)


def _draw_axes(page: Page, box: Box, scales: _Scales) -> None:
    heights = scales.on(box, 0, scales.depths_m)[:, 1]
    page.lines([[(box.left, y), (box.right, y)] for y in heights], Pen(PALE, 0.12))
    ground = scales.on(box, 0, 0)[0, 1]
    page.lines([[(box.left, ground), (box.right, ground)]], Pen(BROWN, 0.3))
    page.lines([scales.on(box, scales.design_time, scales.depths_m[[0, -1]])], Pen(ORANGE, 0.2, (1, 0.8)))
    for depth_m, y in zip(scales.depths_m, heights, strict=True):
        page.text(box.left - 1, y, f"{depth_m + 0:.6g}", 5.5, align="right", colour=GREY)
    feet = scales.on(box, [time for time, _ in scales.labels], scales.depths_m[-1])
    page.lines([[(x, y), (x, y - 1)] for x, y in feet], Pen(GREY, 0.15))
    for (time, date), (x, y) in zip(scales.labels, feet, strict=True):
        page.text(x, y - 2.6, date, 5.5, align="left" if time == 0 else "right" if time == 1 else "centre", colour=GREY)


def _draw_readings(page: Page, box: Box, scales: _Scales, depth_m: FloatArray, bottom_m: FloatArray) -> None:
    """The line breaks where a well was dry or not read."""
    wet, dry, points = np.isfinite(depth_m), np.isfinite(bottom_m), scales.on(box, scales.times, depth_m)
    runs = np.split(points, np.flatnonzero(np.diff(wet)) + 1)
    page.lines([run for run in runs if np.isfinite(run).all()], Pen(BLUE, 0.3))
    draw_markers(page, points[wet], _READING)
    draw_markers(page, scales.on(box, scales.times[dry], bottom_m[dry]), _DRY)
