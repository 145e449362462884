"""Layers and their styles, described apart from any file format. Colours are `#rrggbb`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray
from shapely import Geometry

from drainplan.deliverables.tables.column import Column, Words
from drainplan.raster import Raster

GeometryType = Literal["Point", "Point Z", "LineString", "LineString Z", "MultiLineString", "Polygon", "MultiPolygon"]
# Ten bytes is a shapefile's limit; `fid` and `geom` are a GeoPackage's own columns.
_FIELD_NAME = re.compile(r"(?!(fid|geom)$)[a-z][a-z0-9_]{0,9}")


@dataclass(frozen=True)
class Marker:
    colour: str
    size_mm: float = 2.0
    shape: Literal["circle", "square", "diamond", "triangle", "pentagon", "star", "cross_fill"] = "circle"
    outline: str = "#232323"


@dataclass(frozen=True)
class Line:
    colour: str
    width_mm: float = 0.3
    dash: Literal["solid", "dash", "dot", "dash dot"] = "solid"
    arrows: bool = False  # in the direction in which the line is drawn


@dataclass(frozen=True)
class Fill:
    colour: str
    outline: str | None = None
    outline_mm: float = 0.2
    pattern: Literal["solid", "no", "b_diagonal", "f_diagonal", "diagonal_x"] = "solid"
    opacity: float = 1.0


Symbol = Marker | Line | Fill


@dataclass(frozen=True)
class Category:
    value: str | float | None  # None takes every value that no other category has
    label: Words
    symbol: Symbol


@dataclass(frozen=True)
class Categories:
    """A symbol for each value of a field. The attribute table shows a text field's values by their labels."""

    field: str
    members: Sequence[Category]


@dataclass(frozen=True)
class Labels:
    text: str  # a field's name in double quotes, or any other QGIS expression
    colour: str = "#232323"
    size_pt: float = 8.0
    max_scale: int | None = None  # hidden on maps smaller than 1:max_scale
    on_line: bool = False  # as a contour's label; otherwise beside the line


@dataclass(frozen=True, eq=False)
class Layer:
    name: str  # of the GeoPackage's table and of the shapefile
    title: Words
    group: Words
    geometry_type: GeometryType  # a Multi layer also takes single shapes
    shapes: Sequence[Geometry | None] | NDArray[Any]
    columns: Sequence[Column]
    style: Symbol | Categories
    labels: Labels | None = None
    visible: bool = True

    def __post_init__(self) -> None:
        for column in self.columns:
            if not _FIELD_NAME.fullmatch(column.name):
                raise ValueError(f"layer {self.name}: {column.name!r} cannot name a field in every format")
            if len(column.values) != len(self.shapes):
                raise ValueError(f"layer {self.name}: {column.name} has not one value for each shape")


@dataclass(frozen=True, eq=False)
class RasterLayer:
    name: str  # of the file, without `.tif`
    title: Words
    group: Words
    raster: Raster  # NaN is written as nodata
    colours: Sequence[str]  # from the least value to the greatest
    limits: tuple[float, float] | None = None  # of the colours; by default the raster's own
    visible: bool = False
