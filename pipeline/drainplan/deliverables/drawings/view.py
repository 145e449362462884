"""A window on the ground, north up, placed on a page."""

import math
from collections.abc import Iterable, Sequence
from typing import Self, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drainplan.deliverables.drawings.figure import GREY, INK
from drainplan.deliverables.drawings.labels import Labels
from drainplan.deliverables.drawings.page import THIN, Box, Page, Pen
from drainplan.deliverables.drawings.symbols import Style, draw_arrows, draw_markers
from drainplan.raster import FloatArray

Bounds = tuple[float, float, float, float]
Shapes: TypeAlias = shapely.Geometry | Iterable[shapely.Geometry]


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20… that is not below `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def rings(areas: Shapes) -> list[FloatArray]:
    """Outlines anticlockwise and holes clockwise, as a page fills them."""
    parts = _parts(areas)
    polygons = shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2])
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]


class View:
    def __init__(self, page: Page, frame: Box, centre: tuple[float, float], scale: float) -> None:
        self.page, self.frame, self.scale = page, frame, scale
        self.mm_per_m = 1000 / scale
        self._offset = np.array(frame.centre) - np.array(centre) * self.mm_per_m
        self.ground = Box(*((np.reshape(frame, (2, 2)) - self._offset) / self.mm_per_m).ravel())
        self.labels = Labels(page, frame)
        self.legend: list[Style | str] = []  # styles in the order first drawn, and headings

    @classmethod
    def fitting(cls, page: Page, frame: Box, bounds: Bounds, margin_mm: float = 6) -> Self:
        ground, room = Box(*bounds), frame.inset(margin_mm)
        return cls(page, frame, ground.centre, 1000 * max(ground.width / room.width, ground.height / room.height, 0.01))

    def to_page(self, xy: ArrayLike) -> FloatArray:
        return np.asarray(np.asarray(xy, dtype=float) * self.mm_per_m + self._offset)

    def visible(self, shapes: Shapes) -> np.ndarray:
        """The parts of `shapes` within the frame, in the page's millimetres. Lines keep their direction."""
        return _parts(shapely.clip_by_rect(shapely.transform(_parts(shapes), self.to_page), *self.frame))

    def draw(self, shapes: Shapes, style: Style) -> np.ndarray:
        """Draw ground shapes and enter their style in the legend. Returns their visible parts."""
        is_area = bool(style.fill or style.hatch)
        parts = _parts(shapes)
        if not is_area:
            parts = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
        parts = self.visible(parts)
        if style.marker:
            draw_markers(self.page, shapely.get_coordinates(parts), style)
            if style.size_mm >= 1:  # a label may cover one of thousands of specks
                self.labels.keep_clear(shapely.buffer(parts, style.size_mm / 2, quad_segs=2))
        elif is_area:
            self.page.shapes(rings(parts), style.pen, style.fill, style.hatch)
        elif style.pen:
            self.page.lines(map(shapely.get_coordinates, parts), style.pen)
            if style.arrow:
                self._arrows(parts[shapely.length(parts) > 8], style.pen)
        if len(parts) and style.name and style not in self.legend:
            self.legend.append(style)
        return parts

    def label_contours(self, contours: Sequence[tuple[str, shapely.LineString]], colour: str) -> None:
        for text, line in contours:
            for part in self.visible(line):
                if part.length > 20:
                    self.labels.within(part, text, 6, colour)

    def draw_grid(self) -> None:
        """Crosses at round coordinates, their values along the bottom and the left, and the frame."""
        step = round_step(max(24, self.frame.width / 9) / self.mm_per_m)
        east = np.arange(math.ceil(self.ground.left / step), self.ground.right / step) * step
        north = np.arange(math.ceil(self.ground.bottom / step), self.ground.top / step) * step
        xs, ys = east * self.mm_per_m + self._offset[0], north * self.mm_per_m + self._offset[1]
        left, bottom, right, top = self.frame
        arms = np.array([[(-1.5, 0), (1.5, 0)], [(0, -1.5), (0, 1.5)]])
        crosses = [arm + np.array([x, y]) for x in xs for y in ys for arm in arms]
        ticks = [[(x, edge), (x, edge + way)] for x in xs for edge, way in ((bottom, 2), (top, -2))]
        ticks += [[(edge, y), (edge + way, y)] for y in ys for edge, way in ((left, 2), (right, -2))]
        with self.page.clipped([self.frame.ring]):
            self.page.lines(crosses, Pen(GREY, 0.12))
        self.page.lines(ticks)
        self.page.shapes([self.frame.ring], Pen(INK, 0.3))
        for x, value in zip(xs, east, strict=True):
            if left + 6 < x < right - 6:
                self.page.text(x, bottom - 2.3, f"E {value:.0f}", 6, align="centre")
        for y, value in zip(ys, north, strict=True):
            if bottom + 6 < y < top - 6:
                self.page.text(left - 2.3, y, f"N {value:.0f}", 6, align="centre", angle_deg=90)

    def draw_scale_and_north(self, room: Box) -> None:
        """A scale bar and an arrow to grid north, in a box about 13 mm high."""
        step_m = round_step((room.width - 20) / 5 / self.mm_per_m)
        count = min(int((room.width - 20) / (step_m * self.mm_per_m)), 4)
        edges = room.left + 1 + np.arange(count + 1) * step_m * self.mm_per_m
        for n in range(count):
            block = Box(edges[n], room.bottom + 1.5, edges[n + 1], room.bottom + 3)
            self.page.shapes([block.ring], THIN, "white" if n % 2 else INK)
        for n, x in enumerate(edges):
            self.page.text(x, room.bottom + 5, f"{n * step_m:g}", 6, align="centre")
        self.page.text(edges[-1] + 1.5, room.bottom + 2.2, "m", 6)
        x, y = room.right - 4, room.bottom + 1
        for side, fill in ((-2.2, INK), (2.2, "white")):
            self.page.shapes([[(x, y + 9), (x + side, y), (x, y + 2), (x, y + 9)]], THIN, fill)
        self.page.text(x, y + 11, "N", 8, align="centre", bold=True)

    def _arrows(self, lines: np.ndarray, pen: Pen) -> None:
        length = shapely.length(lines)
        tip = length - np.minimum(length * 0.3, 9)
        tips, tails = (shapely.get_coordinates(shapely.line_interpolate_point(lines, at)) for at in (tip, tip - 1.5))
        draw_arrows(self.page, tips, tips - tails, pen)
        self.labels.keep_clear(shapely.points(tails))


def _parts(shapes: Shapes) -> np.ndarray:
    given = [shapes] if isinstance(shapes, shapely.Geometry) else list(shapes)
    parts = shapely.get_parts(shapely.get_parts(np.array(given, dtype=object)))
    return np.asarray(parts[~shapely.is_empty(parts)])
