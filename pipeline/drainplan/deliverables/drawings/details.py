"""Typical sections of the trench and of a gravity outlet, not to scale, with the project's own limits."""

import numpy as np
from numpy.typing import ArrayLike

from drainplan.deliverables.drawings.figure import GREY, INK, PALE
from drainplan.deliverables.drawings.page import LEADING, THIN, Box, Page, Pen
from drainplan.formulas.pipes import needs_envelope
from drainplan.messages import say
from drainplan.project import Project
from drainplan.raster import FloatArray

_HEAVY, _FINE = Pen(INK, 0.4), Pen(GREY, 0.13)


class _Sketch:
    """Drawn in hundredths of the box's width, from its lower left corner."""

    def __init__(self, page: Page, box: Box) -> None:
        self.page, self._box, self._size_pt = page, box, min(box.width / 14, 8)

    def at(self, points: ArrayLike) -> FloatArray:
        return np.asarray(np.asarray(points) * self._box.width / 100 + self._box[:2])

    def circle(self, x: float, y: float, radius: float, pen: Pen, fill: str) -> None:
        angle = np.linspace(0, 2 * np.pi, 37)
        self.page.shapes(
            [self.at(np.column_stack([x + radius * np.cos(angle), y + radius * np.sin(angle)]))], pen, fill
        )

    def callout(self, point: tuple[float, float], x: float, y: float, text: str, room: float) -> None:
        """The text starts at x, with its first line at y."""
        self.page.lines([self.at([point, (x - 1, y)])], _FINE)
        self.circle(*point, 0.3, THIN, INK)
        left, middle = self.at((x, y))
        self.page.paragraph(
            left, middle + self._size_pt * LEADING / 2, text, room * self._box.width / 100, self._size_pt
        )

    def dimension(self, start: tuple[float, float], end: tuple[float, float], text: str = "") -> None:
        ticks = [[(x - 0.7, y - 0.7), (x + 0.7, y + 0.7)] for x, y in (start, end)]
        self.page.lines(map(self.at, [[start, end], *ticks]))
        upright = start[0] == end[0]
        x, y = self.at(np.mean([start, end], axis=0) + ((-1.8, 0) if upright else (0, -2)))
        self.page.text(x, y, text, self._size_pt, align="centre", angle_deg=90 * upright)


def draw_trench(page: Page, box: Box, project: Project) -> None:
    sketch, rules, language, texture = _Sketch(page, box), project.network, project.language, project.soil.texture
    page.shapes([sketch.at([(24, 26), (40, 26), (40, 54), (32, 57), (24, 54), (24, 26)])], _FINE, hatch="//")
    page.shapes([sketch.at(Box(24, 12, 40, 26).ring)], _FINE, "#eeeeee")
    page.lines([sketch.at([(2, 54), (24, 54), (24, 12), (40, 12), (40, 54), (50, 54)])], _HEAVY)
    if texture is None or needs_envelope(texture):
        sketch.circle(32, 14, 5, THIN, "#b8b8b8")
        sketch.callout(
            (36, 15), 53, 19, say("notes.call_envelope" if texture else "notes.call_envelope_if", language), 47
        )
    sketch.circle(32, 14, 3.2, _HEAVY, "white")
    page.lines(map(sketch.at, [[(7, 10.8), (32, 10.8)], [(16, 17.2), (32, 17.2)]]), _FINE)
    sketch.dimension((9, 10.8), (9, 54), say("notes.call_cut", language))
    sketch.dimension((18, 17.2), (18, 54), say("notes.call_cover", language, cover_m=rules.min_cover_m))
    sketch.dimension((24, 6), (40, 6), f"{rules.trench_width_m:g} m")
    sketch.callout((35, 44), 53, 47, say("notes.call_backfill", language), 47)
    sketch.callout((37, 23), 53, 32, say("notes.call_first_backfill", language), 47)
    sketch.callout((32, 10.8), 53, 8, say("notes.call_invert", language), 47)


def draw_outlet(page: Page, box: Box, project: Project) -> None:
    sketch, language = _Sketch(page, box), project.language
    page.shapes([sketch.at([(2, 10), (22, 10), (28, 16), (2, 16), (2, 10)])], fill="#e4e4e4")
    page.lines([sketch.at([(2, 16), (28, 16)])], Pen(INK, 0.2, (1.5, 0.6)))
    apron = [(14, 10), (22, 10), (37, 25), (39, 23), (23, 7), (14, 7), (14, 10)]
    page.shapes([sketch.at(apron)], THIN, "white", "xxxx")
    page.lines([sketch.at([(2, 10), (22, 10), (56, 44), (98, 44)])], _HEAVY)
    page.shapes([sketch.at(Box(72, 27.6, 98, 30.6).ring)], Pen(INK, 0.25, (1, 0.5)), "white")
    page.shapes([sketch.at(Box(31, 27, 76, 31.2).ring)], _HEAVY, PALE)
    page.lines([sketch.at([(31, 32), (29, 26.4)])], Pen(INK, 0.6, (0.5, 0.3)))
    page.lines([sketch.at([(8, 27), (29, 27)])], _FINE)
    sketch.dimension((10, 16), (10, 27))
    freeboard = say("notes.call_freeboard", language, freeboard_m=project.network.outlet_freeboard_m)
    sketch.callout((10, 22), 4, 57, freeboard, 90)
    sketch.callout((30, 29.5), 22, 42, say("notes.call_grille", language), 26)
    sketch.callout((52, 29), 58, 20, say("notes.call_rigid", language), 42)
    sketch.callout((27, 13), 40, 7, say("notes.call_apron", language), 58)
