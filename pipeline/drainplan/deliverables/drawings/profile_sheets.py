"""Long sections, several to a sheet, each at true scales over a band of levels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import isotonic_regression

from drainplan.deliverables.drawings.figure import BLUE, BROWN, GREY, INK, PALE
from drainplan.deliverables.drawings.page import THIN, Box, Page, Pen
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.messages import Language, say
from drainplan.raster import FloatArray

_STUB_MM, _END_MM, _GAP_MM = 19, 6, 5
_TITLE_MM, _JUNCTION_MM, _ROW_GAP_MM, _TALLEST_PLOT_MM = 8.5, 20, 3, 55
_ROWS_MM = {"grade": 6.8, "cut": 6.8, "invert": 9.6, "ground": 9.6, "chainage": 8.2}
_PITCH_MM = 2.7  # of the band's columns, at their closest
_TEXT_PT = 6
_DROP_M = 0.02  # a steep reach shorter than this is a drop, and shows its height in place of a grade
_VERTICAL_SCALES = (50, 100, 200, 250, 500, 1000, 2000, 5000, 10_000, 50_000)


@dataclass(frozen=True)
class Junction:
    name: str
    chainage_m: float
    invert_m: float  # of what enters


@dataclass(frozen=True, eq=False)
class Profile:
    """Chainage starts at 0 on the left."""

    name: str
    detail: str
    group: str  # the bookmark that it lies under
    chainage_m: FloatArray  # of every vertex
    invert_m: FloatArray
    height_m: float  # of the pipe; 0 draws the bed alone
    ground_chainage_m: FloatArray  # close enough to show the ground's shape, and including every station
    ground_m: FloatArray
    stations_m: FloatArray  # the columns of the band, beside the vertices
    junctions: Sequence[Junction] = ()
    water_m: float | None = None  # at its outlet
    from_lower_end: bool = False  # which end chainage starts at; a fall with the flow is a positive grade either way
    station_invert_m: FloatArray | None = None  # as a stake-out lists them, so that half a millimetre rounds alike

    @property
    def grades_pct(self) -> FloatArray:
        return (100 if self.from_lower_end else -100) * np.diff(self.invert_m) / np.diff(self.chainage_m)


@dataclass(frozen=True)
class _Panel:
    """A profile, or the part of a long one that fits across the sheet."""

    profile: Profile
    title: str
    stations_m: FloatArray
    junctions: Sequence[Junction]
    scale: int
    width_mm: float

    @property
    def text_height_mm(self) -> float:
        """All but the plot, which takes what the sheet has left."""
        return _TITLE_MM + (_JUNCTION_MM if self.junctions else 0) + sum(_ROWS_MM.values())


def add_profiles(sheets: SheetSet, profiles: Sequence[Profile], title: str, remark: str = "") -> None:
    """`remark` heads each sheet: what the lines and the band mean."""
    room = sheets.body.inset(3)
    blank = sheets.blank_page()
    room = room._replace(top=blank.paragraph(0, room.top, remark, room.width, _TEXT_PT) - 1.5)
    panels = [panel for profile in profiles for panel in _panels(profile, room.width, blank, sheets.language)]
    for rows in _pages(_rows(panels, room.width), room.height):
        sheet, top = sheets.add(title, say("drawings.scales_as_shown", sheets.language)), room.top
        sheet.page.paragraph(room.left, sheets.body.top - 2.5, remark, room.width, _TEXT_PT, colour=GREY)
        plot_mm = min(_plot_height_mm(rows, room.height), _TALLEST_PLOT_MM)
        for row in rows:
            left, bottom = room.left, top - plot_mm - max(panel.text_height_mm for panel in row)
            for panel in row:
                _draw_panel(sheet.page, Box(left, bottom, left + panel.width_mm, top), panel, sheets.language)
                sheets.bookmark(sheet, *filter(None, [panel.profile.group, panel.profile.name]))
                left += panel.width_mm + _GAP_MM
            top = bottom - _ROW_GAP_MM


def _panels(profile: Profile, room_mm: float, page: Page, language: Language) -> Iterator[_Panel]:
    length_m, span_mm = float(profile.chainage_m[-1]), room_mm - _STUB_MM - 2 * _END_MM
    stations = _stations(profile)
    entries = np.array([junction.chainage_m for junction in profile.junctions])
    for scale in (2000, 1000, 500, 250, 100, 50, 20, 10):
        drawn_mm = length_m * 1000 / scale
        if drawn_mm >= max(len(stations), len(entries)) * _PITCH_MM and (drawn_mm >= 40 or scale <= 500):
            break
    count = math.ceil(drawn_mm / span_mm)
    cuts = _cuts(stations, count, span_mm * scale / 1000)
    if cuts is None:
        stations = np.union1d(stations, cuts := np.linspace(0, length_m, count + 1))
    for part, (start, end) in enumerate(pairwise(cuts), 1):
        title = profile.name
        if count > 1:
            title = say("drawings.part", language, name=profile.name, part=part, parts=count)
        inside = stations[(stations >= start) & (stations <= end)]
        last = end == cuts[-1]
        junctions = [j for j in profile.junctions if start <= j.chainage_m and (j.chainage_m < end or last)]
        body_mm = max((end - start) * 1000 / scale, len(inside) * _PITCH_MM) + _STUB_MM + 2 * _END_MM
        text_mm = max(page.width(title, 8.5, bold=True) + 34, page.width(profile.detail, _TEXT_PT))
        yield _Panel(profile, title, inside, junctions, scale, min(max(body_mm, text_mm), room_mm))


def _stations(profile: Profile) -> FloatArray:
    """Every vertex, and each station that would not print as the same chainage as its neighbour."""
    extra = np.unique(profile.stations_m)
    extra = extra[np.diff(extra, prepend=-1.0) > 0.005]
    return np.union1d(profile.chainage_m, extra[np.abs(extra[:, None] - profile.chainage_m).min(axis=1) > 0.005])


def _cuts(stations: FloatArray, count: int, longest_m: float) -> FloatArray | None:
    """Stations that divide the length about evenly, if the parts then fit."""
    cuts = stations[np.abs(stations[:, None] - np.linspace(0, stations[-1], count + 1)).argmin(axis=0)]
    return cuts if 0 < np.diff(cuts).min() <= np.diff(cuts).max() <= longest_m else None


def _rows(panels: Sequence[_Panel], room_mm: float) -> list[list[_Panel]]:
    rows: list[list[_Panel]] = []
    for panel in panels:
        if rows and sum(other.width_mm + _GAP_MM for other in rows[-1]) + panel.width_mm <= room_mm:
            rows[-1].append(panel)
        else:
            rows.append([panel])
    return rows


def _pages(rows: Sequence[list[_Panel]], room_mm: float) -> list[list[list[_Panel]]]:
    least_plot_mm = 26 if room_mm > 200 else 20
    pages: list[list[list[_Panel]]] = []
    for row in rows:
        if pages and _plot_height_mm([*pages[-1], row], room_mm) >= least_plot_mm:
            pages[-1].append(row)
        else:
            pages.append([row])
    return pages


def _plot_height_mm(rows: Sequence[list[_Panel]], room_mm: float) -> float:
    text_mm = sum(max(panel.text_height_mm for panel in row) + _ROW_GAP_MM for row in rows) - _ROW_GAP_MM
    return (room_mm - text_mm) / len(rows)


def _spread(x: FloatArray, low: float, high: float) -> FloatArray:
    """The nearest places to `x`, in the same order, that are a column apart and between the limits."""
    pitch = min(_PITCH_MM, (high - low) / max(len(x) - 1, 1))
    steps = np.arange(len(x)) * pitch
    return np.asarray(np.clip(isotonic_regression(x - steps).x, low, high - steps[-1]) + steps)


@dataclass(frozen=True)
class _Axes:
    plot: Box
    start_m: float
    scale: int
    datum_m: float
    vertical_scale: int

    def x(self, chainage_m: FloatArray) -> FloatArray:
        return self.plot.left + _END_MM + (chainage_m - self.start_m) * 1000 / self.scale

    def y(self, level_m: FloatArray) -> FloatArray:
        return self.plot.bottom + (level_m - self.datum_m) * 1000 / self.vertical_scale

    def points(self, chainage_m: FloatArray, level_m: FloatArray) -> FloatArray:
        return np.column_stack([self.x(chainage_m), self.y(level_m)])


def _draw_panel(page: Page, box: Box, panel: _Panel, language: Language) -> None:
    profile, stations = panel.profile, panel.stations_m
    band_top = box.bottom + sum(_ROWS_MM.values())
    plot = Box(box.left + _STUB_MM, band_top, box.right, box.top - _TITLE_MM - (_JUNCTION_MM if panel.junctions else 0))
    along = profile.ground_chainage_m
    along = np.union1d(along[(along > stations[0]) & (along < stations[-1])], stations)
    ground = np.interp(along, profile.ground_chainage_m, profile.ground_m)
    invert = np.interp(stations, profile.chainage_m, profile.invert_m)
    mouth = 0 if profile.from_lower_end else -1
    water = [profile.water_m] if profile.water_m is not None and stations[mouth] == profile.chainage_m[mouth] else []
    levels = np.concatenate([ground, invert, invert + profile.height_m, water, [j.invert_m for j in panel.junctions]])
    vertical = next((s for s in _VERTICAL_SCALES if np.ptp(levels) * 1000 / s <= plot.height - 4), _VERTICAL_SCALES[-1])
    datum_m = (levels.min() + levels.max()) / 2 - plot.height / 2 * vertical / 1000
    axes = _Axes(plot, stations[0], panel.scale, datum_m, vertical)

    page.text(box.left, box.top - 2, panel.title, 8.5, bold=True)
    scales = f"H 1:{panel.scale}   V 1:{vertical}"
    page.text(box.left + page.width(panel.title, 8.5, bold=True) + 4, box.top - 2.3, scales, _TEXT_PT, colour=GREY)
    page.text(box.left, box.top - 5.6, profile.detail, _TEXT_PT)
    _draw_levels(page, axes)
    page.lines([[(x, plot.bottom), (x, y)] for x, y in axes.points(stations, invert)], Pen("#aaaaaa", 0.1))
    page.lines([axes.points(along, ground)], Pen(BROWN, 0.3))
    bed, crown = axes.points(stations, invert), axes.points(stations, invert + profile.height_m)
    if profile.height_m:
        page.shapes([np.concatenate([bed, crown[::-1], bed[:1]])], Pen(INK, 0.13), PALE)
    page.lines([bed], Pen(INK, 0.4))
    for level in water:
        _draw_water(page, axes.points(stations[[mouth]], np.array([level]))[0], level, -1 if mouth == 0 else 1)
    if panel.junctions:
        _draw_junctions(page, axes, panel.junctions)
    _draw_band(page, Box(box.left, box.bottom, box.right, band_top), axes, panel, language)


def _draw_levels(page: Page, axes: _Axes) -> None:
    plot, step_m = axes.plot, axes.vertical_scale / 100
    levels = np.arange(math.ceil(axes.datum_m / step_m + 0.1), (axes.datum_m / step_m + plot.height / 10)) * step_m
    page.lines([[(plot.left, y), (plot.right, y)] for y in axes.y(levels)], Pen(PALE, 0.1))
    page.lines([[(plot.left, plot.bottom), (plot.left, plot.top)]])
    for level, y in zip(levels, axes.y(levels), strict=True):
        page.text(plot.left - 1, y, f"{level + 0.0:.1f}", _TEXT_PT, align="right", colour=GREY)


def _draw_water(page: Page, at: FloatArray, level_m: float, outward: int) -> None:
    x, y = at
    tip = x + 2 * outward
    page.lines([[(x - 2 * outward, y), (x + 5.5 * outward, y)]], Pen(BLUE, 0.3, (1.2, 0.5)))
    page.shapes([[(tip, y), (tip + 0.9, y + 1.5), (tip - 0.9, y + 1.5), (tip, y)]], Pen(BLUE, 0.2), "white")
    page.text(x + 4.4 * outward, y + 0.6, f"{level_m:.3f}", _TEXT_PT, bold=True, angle_deg=90, colour=BLUE)


def _draw_junctions(page: Page, axes: _Axes, junctions: Sequence[Junction]) -> None:
    ordered = sorted(junctions, key=lambda junction: junction.chainage_m)
    points = axes.points(np.array([j.chainage_m for j in ordered]), np.array([j.invert_m for j in ordered]))
    columns, top = _spread(points[:, 0], axes.plot.left + 1, axes.plot.right - 1), axes.plot.top
    stems = [[(x, y), (x, top - 2), (column, top)] for (x, y), column in zip(points, columns, strict=True)]
    page.lines(stems, Pen(GREY, 0.12))
    angle = np.linspace(0, 2 * np.pi, 13)
    page.shapes(points[:, None] + 0.55 * np.column_stack([np.cos(angle), np.sin(angle) + 1]), THIN, "white")
    for junction, column in zip(ordered, columns, strict=True):
        text = f"{junction.name} {np.round(junction.invert_m, 3):.3f}"
        size_pt = min(_TEXT_PT, round(_TEXT_PT * _JUNCTION_MM / page.width(text, _TEXT_PT), 1))
        page.text(column, top + 0.5, text, size_pt, angle_deg=90)


def _draw_band(page: Page, band: Box, axes: _Axes, panel: _Panel, language: Language) -> None:
    profile, stations = panel.profile, panel.stations_m
    ground = np.interp(stations, profile.ground_chainage_m, profile.ground_m).round(3)
    if profile.station_invert_m is None:
        invert = np.interp(stations, profile.chainage_m, profile.invert_m).round(3)
    else:
        invert = np.interp(stations, profile.stations_m, profile.station_invert_m).round(3)
    x = axes.x(stations)
    columns = _spread(x, axes.plot.left + 1.6, band.right - 1.6)
    edges = band.top - np.cumsum([0, *_ROWS_MM.values()])
    page.lines([[(band.left, y), (band.right, y)] for y in edges])
    page.lines([[(edge, band.bottom), (edge, band.top)] for edge in (band.left, axes.plot.left, band.right)])
    middles = dict(zip(_ROWS_MM, (edges[:-1] + edges[1:]) / 2, strict=True))
    bed = "invert" if profile.height_m else "bed"
    for row, y in middles.items():
        lines = page.wrap(say(f"drawings.band_{bed if row == 'invert' else row}", language), _STUB_MM - 1.5, _TEXT_PT)
        for n, line in enumerate(lines):
            page.text(band.left + 1, y + 1.25 * (len(lines) - 1 - 2 * n), line, _TEXT_PT)
    # The cut is the difference of the levels as printed, so that the band can be checked by hand.
    rows = {"cut": ground - invert, "invert": invert, "ground": ground, "chainage": stations}
    vertex = np.isin(stations, profile.chainage_m)
    for row, values in rows.items():
        for column, value, bold in zip(columns, values, vertex, strict=True):
            text = f"{value:.2f}" if row == "chainage" else f"{value:.3f}"
            page.text(column, middles[row], text, _TEXT_PT, align="centre", bold=bool(bold), angle_deg=90)
    vertex[[0, -1]] = True
    ends = zip(x[vertex], columns[vertex], strict=True)
    page.lines([[(at, band.top + 1.5), (column, band.top), (column, edges[1])] for at, column in ends])
    reaches = np.searchsorted(profile.chainage_m, stations[vertex][:-1], side="right") - 1
    lengths_m, grades = np.diff(profile.chainage_m)[reaches], profile.grades_pct[reaches]
    for grade, length_m, (left, right) in zip(grades, lengths_m, pairwise(columns[vertex]), strict=True):
        is_drop = length_m < _DROP_M and grade > 100
        text = f"{grade * length_m / 100:.2f}m" if is_drop else f"{grade:.3f}" if abs(grade) < 10 else f"{grade:.2f}"
        angle_deg = 0 if right - left > 7.5 else 90
        page.text((left + right) / 2, middles["grade"], text, _TEXT_PT, align="centre", angle_deg=angle_deg)
