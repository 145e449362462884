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
    from matplotlib.figure import Figure  # slow to load, and most calculations draw nothing

    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"--plot is {path}. End the name in .png, .svg or .pdf.")
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.add_subplot()
    for curve in chart.curves:
        axes.plot(curve.x, curve.y, _STYLES[curve.style], label=curve.label.text(language).replace("$", r"\$"))
    axes.set_title(chart.title.text(language), parse_math=False)
    axes.set(xlabel=chart.x_label.text(language), ylabel=chart.y_label.text(language))
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    axes.yaxis.set_inverted(chart.depth_axis)
    axes.grid(alpha=0.3, which="both")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=kind, dpi=150)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise OutputError(f"The plot could not be saved as {path}: {error.strerror}.") from error
