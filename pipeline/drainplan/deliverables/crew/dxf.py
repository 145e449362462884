"""The layout as a DXF drawing in metres: pipes as 3D lines at their invert, on a layer for each diameter."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from ezdxf import units
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from drainplan.deliverables.layers.colours import diameter_colours
from drainplan.deliverables.markup import printable
from drainplan.deliverables.results import DesignResult
from drainplan.messages import Language
from drainplan.network.model import Network, Pipe
from drainplan.survey.model import Survey

_APPLICATION = "DRAINPLAN"  # under which each pipe carries its id
_TEXT_M = 2.0
_CROSS = 3  # how points are shown; by default they are dots too small to see
_LINE_M = 1.6 * _TEXT_M
_LINE_CHARACTERS = 120
# Colours are numbers of the AutoCAD palette.
_LAYERS = {
    "BOUNDARY": 7, "OBSTACLES": 8, "DITCHES": 4, "WELLS": 8, "OUTLETS": 5, "STRUCTURES": 7, "VIOLATIONS": 1,
    "LABELS": 7, "NOTES": 7,
}  # fmt: skip


def write_dxf(path: Path, result: DesignResult, notes: Sequence[str]) -> None:
    west, south, east, north = result.survey.boundary.bounds
    with _without_clock():
        drawing = new("R2010", units=units.M)
        drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = _CROSS, _TEXT_M / 2
        drawing.appids.add(_APPLICATION)
        drawing.styles.get("Standard").dxf.font = "arial.ttf"  # the default font lacks many accents
        for name, colour in _LAYERS.items():
            drawing.layers.add(name, color=colour)
        for size, rgb in diameter_colours([pipe.inner_mm for pipe in result.network.pipes]).items():
            drawing.layers.add(_pipe_layer(size), true_color=int(rgb[1:], 16))
        space = drawing.modelspace()
        _draw_survey(space, result.survey)
        _draw_network(space, result.network, result.project.language)
        lines = [line for note in (result.project.name, *notes) for line in textwrap.wrap(note, _LINE_CHARACTERS)]
        for number, line in enumerate(lines):
            _add_text(space, line, west, south - (6 + number) * _LINE_M, "NOTES")
        drawing.set_modelspace_vport(1.2 * max(north - south, east - west), ((west + east) / 2, (south + north) / 2))
        # ezdxf adds these from a set, in an order that changes from run to run.
        drawing.classes.add_required_classes(drawing.dxfversion)
        drawing.classes.classes = dict(sorted(drawing.classes.classes.items()))
        path.parent.mkdir(parents=True, exist_ok=True)
        drawing.saveas(path)


def _pipe_layer(inner_mm: float) -> str:
    return f"PIPE_{inner_mm:g}MM".replace(".", "_") if inner_mm else "OPEN_DITCH"


def _draw_survey(space: Modelspace, survey: Survey) -> None:
    for layer, areas in {"BOUNDARY": survey.boundary, "OBSTACLES": survey.obstacles}.items():
        for ring in shapely.get_rings(shapely.get_parts(shapely.get_parts(areas))):
            space.add_lwpolyline(shapely.get_coordinates(ring)[:-1].tolist(), close=True, dxfattribs={"layer": layer})
    for receiver in survey.receivers:
        places = [(x, y, receiver.water_m) for x, y in shapely.get_coordinates(receiver.shape)]
        if len(places) > 1:
            space.add_polyline3d(places, dxfattribs={"layer": "DITCHES"})
        else:
            space.add_circle(places[0], _TEXT_M / 2, dxfattribs={"layer": "DITCHES"})
    wells = survey.wells
    for name, x, y in zip(wells.name, wells.x, wells.y, strict=True):
        _add_mark(space, name, (x, y, 0), "WELLS")


def _draw_network(space: Modelspace, network: Network, language: Language) -> None:
    for pipe in network.pipes:
        line = space.add_polyline3d(pipe.xyz.tolist(), dxfattribs={"layer": _pipe_layer(pipe.inner_mm)})
        line.set_xdata(_APPLICATION, [(1000, pipe.id)])
        _label_pipe(space, pipe)
    for outlet in network.outlets:
        _add_mark(space, outlet.id, (outlet.point.x, outlet.point.y, outlet.invert_m), "OUTLETS")
    for each in network.structures:
        mark = space.add_point((each.point.x, each.point.y, each.invert_m), dxfattribs={"layer": "STRUCTURES"})
        mark.set_xdata(_APPLICATION, [(1000, each.id), (1000, each.kind)])
    for violation in network.violations:
        _add_mark(space, violation.message.text(language), (violation.point.x, violation.point.y, 0), "VIOLATIONS")


def _label_pipe(space: Modelspace, pipe: Pipe) -> None:
    (x, y, _), ahead = pipe.at(pipe.length_m * np.array([0.5, 0.51]))
    upright_deg = (math.degrees(math.atan2(ahead[1] - y, ahead[0] - x)) + 90) % 180 - 90
    words = f"{pipe.id} Ø{pipe.inner_mm:g}" if pipe.inner_mm else pipe.id
    label = space.add_text(_literal(words), height=_TEXT_M, rotation=upright_deg, dxfattribs={"layer": "LABELS"})
    label.set_placement((x, y), align=TextEntityAlignment.BOTTOM_CENTER)


def _add_mark(space: Modelspace, words: str, place: tuple[float, float, float], layer: str) -> None:
    space.add_circle(place, _TEXT_M / 2, dxfattribs={"layer": layer})
    _add_text(space, words, place[0] + _TEXT_M, place[1] + _TEXT_M / 2, layer)


def _add_text(space: Modelspace, words: str, x: float, y: float, layer: str) -> None:
    """Wrapped downwards, since one TEXT holds 255 characters at most."""
    for number, line in enumerate(textwrap.wrap(words, _LINE_CHARACTERS)):
        place = (x, y - number * _LINE_M)
        space.add_text(_literal(line), height=_TEXT_M, dxfattribs={"layer": layer, "insert": place})


def _literal(words: str) -> str:
    r"""One line in which CAD finds none of its codes: `%%d`, `^J`, `\U+00B0`."""
    line = re.sub(r"[\t\r\n]", " ", printable(words)).replace("^", "^ ")
    line = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", line)
    return line.replace("%", "%%%") if "%%" in line else line


@contextmanager
def _without_clock() -> Iterator[None]:
    """Fixed dates and identifiers, so that the same design gives the same file."""
    options = ezdxf.options  # type: ignore[attr-defined]
    before, options.write_fixed_meta_data_for_testing = options.write_fixed_meta_data_for_testing, True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
