"""A plan drawn in a GIS or CAD program, or our own design.gpkg after editing."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import shapely

from drainplan.errors import InputError
from drainplan.settings.source import Source
from drainplan.survey.files import first_bytes
from drainplan.survey.shapes import read_shapes
from drainplan.survey.tables import Column

_OUR_LAYERS = ("collectors", "laterals")
_PERFORATED = Column("perforated", aliases=("perforado",), required=False, minimum=0, maximum=1)
_SPACING = Column("spacing_m", aliases=("separacion",), required=False, minimum=0)
_PUMPED = Column("pumped", aliases=("bombeo",), required=False, minimum=0, maximum=1)
_SHORTEST_M = 0.5


@dataclass(frozen=True, eq=False)
class DrawnLine:
    name: str  # its id, or else its place
    place: str  # "plan.gpkg, row 3 (L7)"
    line: shapely.LineString
    collector: bool  # it is in a layer of collectors
    blind: bool
    spacing_m: float | None


@dataclass(frozen=True)
class Drawing:
    name: str
    lines: tuple[DrawnLine, ...]
    sumps: tuple[shapely.Point, ...]  # pumped outlets


def read_drawn_layout(path: Path, crs: pyproj.CRS | None) -> Drawing:
    """The layers `laterals` and `collectors` where a GeoPackage has them, else the file's one layer of lines."""
    filled = _filled_layers(path)
    ours: list[str | None] = [layer for layer in _OUR_LAYERS if layer in filled]
    lines = tuple(line for layer in ours or [None] for line in _lines(path, crs, layer))
    sumps = []
    if ours and "outlets" in filled:
        outlets = read_shapes(path, crs, Source(file=path.name, layer="outlets"), columns=(_PUMPED,), kinds=("Point",))
        sumps = list(outlets.geometry[outlets["pumped"] == 1])
    return Drawing(path.name, lines, tuple(sumps))


def _filled_layers(path: Path) -> list[str]:
    if not first_bytes(path).startswith(b"SQLite format"):
        return []
    try:
        return [name for name, _ in pyogrio.list_layers(path) if pyogrio.read_info(path, layer=name)["features"]]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(f"{path.name} cannot be read as a GeoPackage: {error}") from None


def _lines(path: Path, crs: pyproj.CRS | None, layer: str | None) -> Iterator[DrawnLine]:
    source = Source(file=path.name, layer=layer)
    frame = read_shapes(path, crs, source, columns=(_PERFORATED, _SPACING), kinds=("LineString",))
    for row in frame.to_dict("records"):
        place = row["place"] + (f" ({row['name']})" if row["name"] else "")
        if shapely.get_dimensions(row["geometry"]) != 1:
            raise InputError(f"{place} is a {row['geometry'].geom_type}. A layout holds only lines.")
        for line in shapely.get_parts(row["geometry"]):
            if line.length < _SHORTEST_M:
                raise InputError(f"{place} is only {line.length:.2f} m long, as from a stray click. Delete it.")
            spacing_m = None if np.isnan(row["spacing_m"]) else float(row["spacing_m"])
            line = shapely.remove_repeated_points(line, 0.001)
            yield DrawnLine(row["name"] or place, place, line, layer == "collectors", row["perforated"] == 0, spacing_m)
