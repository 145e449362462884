"""A page to draw on in millimetres from its lower left corner, saved as a picture or as part of a PDF.

A page is one matplotlib artist that holds a list of marks. Axes and Text artists would cost some twenty times more,
and a large design has a hundred thousand numbers on its profiles.
"""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, TransformedPath
from numpy.typing import ArrayLike

from drainplan.deliverables.drawings import lettering
from drainplan.deliverables.drawings.figure import DPI, INCH_MM, INK, drawing_style
from drainplan.deliverables.drawings.lettering import CAP_HEIGHT, PT_MM

Align = Literal["left", "centre", "right"]
LEADING = 1.3 * PT_MM  # from one line to the next, in mm for each point of size


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def ring(self) -> list[tuple[float, float]]:
        corners = [(self.left, self.bottom), (self.right, self.bottom), (self.right, self.top), (self.left, self.top)]
        return [*corners, corners[0]]

    def inset(self, by: float) -> "Box":
        return Box(self.left + by, self.bottom + by, self.right - by, self.top - by)


@dataclass(frozen=True)
class Pen:
    colour: str = INK
    width_mm: float = 0.18
    dashes_mm: tuple[float, ...] = ()


THIN = Pen()


class _Shape(NamedTuple):
    outline: Outline
    pen: Pen | None
    fill: str | None
    hatch: str | None
    clip: Outline | None


class _Text(NamedTuple):
    x: float
    y: float
    text: str
    size_pt: float
    bold: bool
    angle_deg: float
    colour: str


class Page:
    def __init__(self, width_mm: float, height_mm: float, *, pdf: bool = False) -> None:
        self.box = Box(0, 0, width_mm, height_mm)
        self.pdf = pdf
        self.marks: list[_Shape | _Text] = []
        self._clip: Outline | None = None

    def lines(self, lines: Iterable[ArrayLike], pen: Pen = THIN) -> None:
        if (outline := _joined(lines, closed=False)) is not None:
            self.marks.append(_Shape(outline, pen, None, None, self._clip))

    def shapes(
        self, rings: Iterable[ArrayLike], pen: Pen | None = None, fill: str | None = None, hatch: str | None = None
    ) -> None:
        """Closed rings. A hole runs the opposite way to the ring around it."""
        if (outline := _joined(rings, closed=True)) is not None:
            self.marks.append(_Shape(outline, pen, fill, hatch, self._clip))

    @contextmanager
    def clipped(self, rings: Iterable[ArrayLike]) -> Iterator[None]:
        """Lines and shapes drawn in the block show only inside `rings`."""
        outer, self._clip = self._clip, _joined(rings, closed=True)
        yield
        self._clip = outer

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size_pt: float = 7,
        *,
        align: Align = "left",
        bold: bool = False,
        angle_deg: float = 0,
        colour: str = INK,
    ) -> None:
        """One line, exactly as typed. (x, y) lies at half the height of its capitals."""
        back = 0 if align == "left" else self.width(text, size_pt, bold=bold) / (2 if align == "centre" else 1)
        down = size_pt * PT_MM * CAP_HEIGHT / 2
        cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
        start = x - back * cos + down * sin, y - back * sin - down * cos
        if text.strip():
            self.marks.append(_Text(*start, lettering.one_line(text), size_pt, bold, angle_deg, colour))

    def paragraph(
        self, x: float, top: float, text: str, room_mm: float, size_pt: float = 7, bold: bool = False, colour: str = INK
    ) -> float:
        """Wrapped text hanging from `top`. Returns its bottom."""
        for line in self.wrap(text, room_mm, size_pt, bold=bold):
            self.text(x, top - size_pt * LEADING / 2, line, size_pt, bold=bold, colour=colour)
            top -= size_pt * LEADING
        return top

    def width(self, text: str, size_pt: float, *, bold: bool = False) -> float:
        return lettering.width_mm(text, size_pt, bold=bold, pdf=self.pdf)

    def wrap(self, text: str, room_mm: float, size_pt: float, *, bold: bool = False) -> list[str]:
        return lettering.wrap(text, room_mm, size_pt, bold=bold, pdf=self.pdf)


def save_picture(page: Page, path: Path, title: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with drawing_style():
        _figure(page).savefig(path, dpi=DPI, metadata={"Title": title}, pil_kwargs={"compress_level": 3})


def pdf_bytes(pages: Sequence[Page], title: str) -> bytes:
    """With no date inside, so that the same design gives the same file."""
    stream = io.BytesIO()
    with (
        drawing_style(),
        PdfPages(stream, metadata={"Title": title, "Creator": "drainplan", "CreationDate": None}) as pdf,
    ):
        for page in pages:
            pdf.savefig(_figure(page))
    return stream.getvalue()


def _joined(parts: Iterable[ArrayLike], *, closed: bool) -> Outline | None:
    arrays = [points[:, :2] for part in parts if len(points := np.asarray(part, dtype=float)) > 1]
    if not arrays:
        return None
    ends = np.cumsum([len(points) for points in arrays])
    codes = np.full(ends[-1], Outline.LINETO)
    codes[[0, *ends[:-1]]] = Outline.MOVETO
    if closed:
        codes[ends - 1] = Outline.CLOSEPOLY
    outline = Outline(np.concatenate(arrays), codes)
    outline.should_simplify = False  # it would drop a slight change of grade
    return outline


def _figure(page: Page) -> Figure:
    figure = Figure(figsize=(page.box.width / INCH_MM, page.box.height / INCH_MM))
    figure.add_artist(_PageArtist(page))
    return figure


@cache
def _font(size_pt: float, bold: bool, helvetica: bool) -> FontProperties:
    if helvetica:
        return FontProperties(family=["Helvetica"], weight="bold" if bold else "medium", size=size_pt)
    return FontProperties(fname=lettering.dejavu_file(bold), size=size_pt)


class _PageArtist(Artist):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page

    def draw(self, renderer: RendererBase) -> None:
        per_mm = float(np.asarray(renderer.points_to_pixels(1 / PT_MM)))
        to_device = Affine2D().scale(per_mm)
        height = renderer.get_canvas_width_height()[1]
        for mark in self._page.marks:
            if isinstance(mark, _Shape):
                _draw_shape(renderer, mark, to_device)
                continue
            helvetica = self._page.pdf and lettering.in_helvetica(mark.text)
            # The PDF renderer chooses between the two kinds of font by this alone. drawing_style() puts it back.
            matplotlib.rcParams["pdf.use14corefonts"] = helvetica
            context = renderer.new_gc()
            context.set_foreground(mark.colour)
            y = height - mark.y * per_mm if renderer.flipy() else mark.y * per_mm
            font = _font(mark.size_pt, mark.bold, helvetica)
            renderer.draw_text(context, mark.x * per_mm, y, mark.text, font, mark.angle_deg)
            context.restore()


def _draw_shape(renderer: RendererBase, shape: _Shape, to_device: Affine2D) -> None:
    context = renderer.new_gc()
    pen = shape.pen or Pen(width_mm=0)
    context.set_foreground(pen.colour)
    context.set_linewidth(pen.width_mm / PT_MM)
    context.set_snap(False)
    if pen.dashes_mm:
        context.set_dashes(0, [dash / PT_MM for dash in pen.dashes_mm])
    if shape.hatch:
        context.set_hatch(shape.hatch)
        context.set_hatch_color(to_rgba(pen.colour))
        context.set_hatch_linewidth(0.4)
    if shape.clip is not None:
        context.set_clip_path(TransformedPath(shape.clip, to_device))
    renderer.draw_path(context, shape.outline, to_device, to_rgba(shape.fill) if shape.fill else None)
    context.restore()
