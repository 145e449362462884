"""A map as a picture: title, coordinate grid, legend, scale bar, north arrow and the project's note."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import contourpy
import numpy as np
import pyproj
import shapely
from scipy import ndimage

from drainplan.deliverables.drawings.figure import GREY, NOTE_PT
from drainplan.deliverables.drawings.lettering import wrap
from drainplan.deliverables.drawings.page import LEADING, Box, Page, Pen, save_picture
from drainplan.deliverables.drawings.sheets import coordinates_text
from drainplan.deliverables.drawings.symbols import Style, draw_legend
from drainplan.deliverables.drawings.view import Bounds, View, rings, round_step
from drainplan.deliverables.layers.colours import spread
from drainplan.project import Project
from drainplan.raster import FloatArray, Raster

_LONG_SIDE_MM, _SHORT_SIDE_MM, _LEFT_MM, _PANEL_MM = 185, 125, 9, 62
MOST_CELLS_ACROSS = 500  # finer than this cannot be seen in the picture


@dataclass(frozen=True)
class Classes:
    """Colours between breaks; there is one more colour than breaks, and one name for each colour."""

    breaks: Sequence[float]
    colours: Sequence[str]
    names: Sequence[str]

    @classmethod
    def between(cls, breaks: Sequence[float], ramp: Sequence[str]) -> "Classes":
        """`ramp` runs from the colour of the least value to that of the greatest."""
        numbers = [f"{value:.8g}" for value in breaks]
        names = [f"< {numbers[0]}", *(f"{low} – {high}" for low, high in pairwise(numbers)), f"> {numbers[-1]}"]
        return cls(breaks, spread(ramp, len(names)), names)

    @classmethod
    def spanning(cls, values: FloatArray, ramp: Sequence[str], least_step: float = 0.001) -> "Classes":
        """Up to nine round classes over the finite `values`; one class where they are all the same."""
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        step = round_step(max((high - low) / 8, least_step))
        breaks = np.arange(np.floor(low / step + 1e-6) + 1, np.ceil(high / step - 1e-6)) * step
        if not len(breaks):
            ends = dict.fromkeys(f"{round(value / least_step) * least_step:.8g}" for value in (low, high))
            return cls([], spread(ramp, 3)[1:2], [" – ".join(ends)])
        return cls.between(breaks.tolist(), ramp)


class MapView(View):
    def fill(self, raster: Raster, classes: Classes, within: shapely.Geometry, heading: str) -> None:
        """Colour `within` by the raster's classes, and list them under `heading` in the legend."""
        x, y, values = _padded(raster)
        generator = contourpy.contour_generator(x, y, values, fill_type="OuterOffset")
        with self.page.clipped(map(self.to_page, rings(within))):
            for (low, high), colour in zip(pairwise([-np.inf, *classes.breaks, np.inf]), classes.colours, strict=True):
                filled = zip(*generator.filled(low, high), strict=True)
                parts = [ring for points, starts in filled for ring in np.split(self.to_page(points), starts[1:-1])]
                self.page.shapes(parts, Pen(colour, 0.1), colour)
        swatches = (Style(name, None, colour) for name, colour in zip(classes.names, classes.colours, strict=True))
        self.legend += [heading, *swatches, ""]


@contextmanager
def saved_map(path: Path, project: Project, crs: pyproj.CRS | None, bounds: Bounds, title: str) -> Iterator[MapView]:
    """A view of `bounds` to draw on. Its frame and legend are added, and the picture saved, on leaving the block."""
    with saved_maps(path, project, crs, bounds, title, [""]) as (view,):
        yield view


@contextmanager
def saved_maps(
    path: Path, project: Project, crs: pyproj.CRS | None, bounds: Bounds, title: str, captions: Sequence[str]
) -> Iterator[list[MapView]]:
    """Views of the same ground side by side, one for each caption, with the legend of the last."""
    ground = Box(*bounds)
    longest = max(ground.width, ground.height, 1.0)
    width, height = (max(_LONG_SIDE_MM * side / longest, _SHORT_SIDE_MM) for side in (ground.width, ground.height))
    if len(captions) > 1:
        width, height = 0.75 * width, max(0.75 * height, _SHORT_SIDE_MM)
    text_mm = (width + _LEFT_MM) * len(captions) - _LEFT_MM + _PANEL_MM
    footer = [coordinates_text(crs, project.language), project.note]
    foot = 9 + sum(len(wrap(text, text_mm, NOTE_PT)) for text in footer) * NOTE_PT * LEADING
    head = 7 + (13 * len(wrap(title, text_mm, 13, bold=True)) + 9 * len(wrap(project.name, text_mm, 9))) * LEADING
    page = Page(text_mm + _LEFT_MM + 4, foot + height + head + (6 if any(captions) else 0))
    lefts = _LEFT_MM + np.arange(len(captions)) * (width + _LEFT_MM)
    views = [MapView.fitting(page, Box(x, foot, x + width, foot + height), bounds, margin_mm=8) for x in lefts]
    yield views
    for view, caption in zip(views, captions, strict=True):
        view.draw_grid()
        page.text(view.frame.left, view.frame.top + 3, caption, 9, bold=True)
    panel = Box(view.frame.right + 5, foot, view.frame.right + _PANEL_MM, view.frame.top)
    draw_legend(page, panel._replace(bottom=foot + 16), view.legend)
    view.draw_scale_and_north(panel)
    top = page.paragraph(_LEFT_MM, page.box.top - 4, title, text_mm, 13, bold=True)
    page.paragraph(_LEFT_MM, top, project.name, text_mm, 9, colour=GREY)
    top = foot - 6
    for text in footer:
        top = page.paragraph(_LEFT_MM, top, text, text_mm, NOTE_PT, colour=GREY)
    save_picture(page, path, title)


def _padded(raster: Raster) -> tuple[FloatArray, FloatArray, FloatArray]:
    """South to north, and carried one cell beyond its edge and its gaps, so that the colour reaches the boundary."""
    stride = -(-max(raster.grid.shape) // MOST_CELLS_ACROSS)
    values = np.pad(raster.values[::stride, ::stride], 1, mode="edge")
    if (gaps := np.isnan(values)).any() and not gaps.all():
        distance, nearest = ndimage.distance_transform_edt(gaps, return_indices=True)
        values = np.where(distance <= 3, values[tuple(nearest)], np.nan)
    step_m = raster.grid.cell_m * stride
    x = raster.grid.x[0] + step_m * np.arange(-1, values.shape[1] - 1)
    y = raster.grid.y[0] - step_m * np.arange(-1, values.shape[0] - 1)
    return x, y[::-1], values[::-1]
