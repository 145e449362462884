"""Charts with matplotlib's own axes. Imports no GIS library, so the calculator can use it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib.style
from matplotlib.figure import Figure

from drainplan.deliverables.drawings.lettering import PT_MM, wrap

INK, GREY, PALE = "#1a1a1a", "#666666", "#d4d4d4"
BLUE, ORANGE, GREEN, RED, BROWN = "#1f5fa8", "#d9781e", "#2b7f5b", "#c1272d", "#8a6238"
DPI = 150
INCH_MM = 25.4
NOTE_PT = 6.5

_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a well named $x_1$ is not a formula
    "text.hinting": "no_hinting",  # so that text is as wide as it was measured
    "font.size": 8.5,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, RED, BROWN, GREY]})",
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
}


@contextmanager
def drawing_style() -> Iterator[None]:
    """Our style in place of the user's matplotlibrc, which is put back afterwards."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A script that the font lacks is drawn as boxes; the layers and tables still hold the text.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


@contextmanager
def saved_figure(
    target: Path | BinaryIO, width_mm: float = 180, height_mm: float = 110, *, note: str = ""
) -> Iterator[Figure]:
    """A figure to draw on, saved on leaving the block: in the format of the path's suffix, or as PNG to a stream.

    All its text is literal. `note` is printed below it, in room added to `height_mm`.
    """
    lines = wrap(note, width_mm - 6, NOTE_PT)
    foot_mm = len(lines) * NOTE_PT * PT_MM * 1.3 + 3 if lines else 0
    share = foot_mm / (height_mm + foot_mm)
    with drawing_style():
        figure = Figure(figsize=(width_mm / INCH_MM, (height_mm + foot_mm) / INCH_MM), dpi=DPI)
        figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
        if lines:
            figure.text(3 / width_mm, share * 1.5 / foot_mm, "\n".join(lines), size=NOTE_PT, color=GREY, va="bottom")
        yield figure
        if isinstance(target, Path):
            target.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(target, dpi=DPI)
