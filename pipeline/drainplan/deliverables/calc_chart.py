"""The calculator's plots: a few curves on one pair of axes. Needs no GIS library."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike

from drainplan.errors import InputError, OutputError
from drainplan.messages import Language, Message

_FORMATS = ("png", "svg", "pdf")
_STYLES = {"line": "-", "dashed": "--", "points": "o"}


@dataclass(frozen=True)
class Curve:
    label: Message
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points"] = "line"


@dataclass(frozen=True)
class Chart:
    title: Message
    x_label: Message
    y_label: Message
    curves: Sequence[Curve]
    depth_axis: bool = False  # y grows downwards
    log_x: bool = False
    log_y: bool = False


def save_chart(chart: Chart, path: Path, language: Language) -> None:
    # Slow to load, and most calculations draw nothing.
    from matplotlib.colors import TABLEAU_COLORS
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogFormatter

    from drainplan.deliverables.drawings.figure import drawing_style

    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"--plot is {path}. End the name in .png, .svg or .pdf.")
    picture = BytesIO()
    with drawing_style():
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        axes = figure.add_subplot(title=chart.title.text(language))
        axes.set_prop_cycle(color=list(TABLEAU_COLORS))  # all the methods need more colours than the style has
        for curve in chart.curves:
            axes.plot(curve.x, curve.y, _STYLES[curve.style], label=curve.label.text(language))
        axes.set(xlabel=chart.x_label.text(language), ylabel=chart.y_label.text(language))
        axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
        for axis, logarithmic in ((axes.xaxis, chart.log_x), (axes.yaxis, chart.log_y)):
            if logarithmic:
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
        axes.yaxis.set_inverted(chart.depth_axis)
        axes.grid(which="both")
        figure.legend(loc="outside lower center", ncols=3)
        figure.savefig(picture, format=kind, dpi=170)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise OutputError(f"The plot could not be saved as {path}: {error.strerror}.") from error
