"""How things look on a map or plan, and the legend that explains them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from drainplan.deliverables.drawings.figure import INK
from drainplan.deliverables.drawings.page import LEADING, THIN, Box, Page, Pen
from drainplan.raster import FloatArray

Marker = Literal["circle", "square", "diamond", "triangle", "triangle_down", "cross", "star"]
_CORNERS = {"circle": (20, 0), "square": (4, 45), "diamond": (4, 0), "triangle": (3, 90), "triangle_down": (3, 30)}


@dataclass(frozen=True)
class Style:
    """A marker if it has one, else an area if it has a fill or a hatch, else a line."""

    name: str = ""  # its entry in the legend; none if empty
    pen: Pen | None = THIN
    fill: str | None = None
    hatch: str | None = None  # matplotlib's patterns, in the pen's colour
    marker: Marker | None = None
    size_mm: float = 2.0  # of the marker
    arrow: bool = False  # a line shows the way that it is drawn


def draw_markers(page: Page, xy: ArrayLike, style: Style) -> None:
    ring = _marker_ring(style.marker or "circle") * style.size_mm / 2
    page.shapes(np.asarray(xy).reshape(-1, 1, 2) + ring, style.pen, style.fill)


def draw_arrows(page: Page, tips: FloatArray, directions: FloatArray, pen: Pen) -> None:
    along = directions / np.maximum(np.hypot(*directions.T), 1e-12)[:, None] * (1.6 + 1.2 * pen.width_mm)
    across = along[:, ::-1] * [-0.3, 0.3]
    page.shapes(np.stack([tips, tips - along + across, tips - along - across, tips], axis=1), fill=pen.colour)


def draw_legend(page: Page, room: Box, entries: Sequence[Style | str]) -> float:
    """Styles and headings from the top of `room`, in smaller type where they would not fit. Returns the bottom."""
    for size_pt in (7.5, 7, 6.5, 6, 5.5, 5, 4.5):
        if _legend(Page(0, 0, pdf=page.pdf), room, entries, size_pt) >= room.bottom:
            break
    return _legend(page, room, entries, size_pt)


def _legend(page: Page, room: Box, entries: Sequence[Style | str], size_pt: float) -> float:
    top = room.top
    for entry in entries:
        if isinstance(entry, str):
            gap = size_pt * 0.3 if top < room.top else 0
            top = page.paragraph(room.left, top - gap, entry, room.width, size_pt, bold=True) - 1
            continue
        _sample(page, Box(room.left, top - size_pt * LEADING, room.left + 8, top), entry)
        top = page.paragraph(room.left + 10, top, entry.name, room.width - 10, size_pt) - size_pt * 0.13
    return top


def _sample(page: Page, box: Box, style: Style) -> None:
    x, y = box.centre
    if style.marker:
        draw_markers(page, [x, y], replace(style, size_mm=min(max(style.size_mm, 0.8), 3.2)))
    elif style.fill or style.hatch:
        page.shapes([box.ring], style.pen or Pen(INK, 0.08), style.fill, style.hatch)
    elif style.pen:
        page.lines([[(box.left, y), (box.right, y)]], style.pen)
        if style.arrow:
            draw_arrows(page, np.array([[x + 1.5, y]]), np.array([[1.0, 0.0]]), style.pen)


def _marker_ring(marker: Marker) -> FloatArray:
    if marker in ("cross", "star"):
        points, inner, start_deg = (4, 0.3, 45) if marker == "cross" else (5, 0.42, 90)
        corners, radius = 2 * points, np.resize([1.0, inner], 2 * points + 1)
    else:
        corners, start_deg = _CORNERS[marker]
        radius = np.ones(corners + 1)
    angle = np.radians(start_deg) + np.linspace(0, 2 * np.pi, corners + 1)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
