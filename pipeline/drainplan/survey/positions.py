"""A table whose rows have a place: a GIS layer, or columns of x and y, longitude and latitude, or WKT."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.raster import FloatArray
from drainplan.settings.source import Source
from drainplan.survey.crs import file_crs, unit_m
from drainplan.survey.faults import Faults
from drainplan.survey.tables import Column, Table, is_layer, read_table
from drainplan.survey.units import FOOT_M, plain

ANY_SHAPE = ("Point", "LineString", "Polygon")
_FARTHEST = 1e9
_EAST = ("easting", "east", "este", "e", "coord_x", "coordenada_x", "x_coord", "utm_x", "x_utm", "utm_e", "point_x")
_NORTH = ("northing", "north", "norte", "n", "coord_y", "coordenada_y", "y_coord", "utm_y", "y_utm", "utm_n", "point_y")
POSITION_COLUMNS = (
    Column("x", aliases=(*_EAST, "coordenada_este", "coord_este", "este_x", "x_este"), required=False),
    Column("y", aliases=(*_NORTH, "coordenada_norte", "coord_norte", "norte_y", "y_norte"), required=False),
    Column("longitude_deg", aliases=("lon", "long", "lng", "longitud"), required=False),
    Column("latitude_deg", aliases=("lat", "latitud"), required=False),
    Column("wkt", "text", ("geometry", "geom", "wkt_geom"), required=False),
)


def read_placed(
    path: Path,
    columns: Sequence[Column] = (),
    source: Source | None = None,
    kinds: Sequence[str] = ANY_SHAPE,
    faults: Faults | None = None,
) -> Table:
    """A table with `shapes` (None in a row that has no place) as the file gives them, and the file's `crs` if any."""
    table = read_table(path, columns, source, faults=faults, shape_kinds=kinds) if is_layer(path) else None
    if table is None or table.shapes is None:
        table = placed_by_columns(read_table(path, [*columns, *POSITION_COLUMNS], source, faults=faults))
    shapes, crs = table.shapes, file_crs(table.crs, source)
    if in_degree_columns(table) and crs and not crs.is_geographic:
        crs = None
    assert shapes is not None
    shapes = shapes.copy()
    shapes[shapely.is_empty(shapes)] = None
    xy, rows = shapely.get_coordinates(shapes, return_index=True)
    for row in rows[~(np.abs(xy) < _FARTHEST).all(axis=1)][:1]:
        raise InputError(f"{table.place(row)}: the coordinates are too large to be a place. Look for a typing slip.")
    return replace(table, shapes=shapes, crs=crs)


def placed_by_columns(table: Table) -> Table:
    planar, angular = table.has("x") and table.has("y"), table.has("longitude_deg") and table.has("latitude_deg")
    if table.has("wkt"):
        return replace(table, shapes=shapely.from_wkt(table["wkt"], on_invalid="ignore"))
    if angular and (not planar or np.isnan(table["x"]).all()):
        matches = {name: match for name, match in table.matches.items() if name not in ("x", "y")}
        return replace(table, shapes=_points(*_signed_degrees(table)), matches=matches)
    return replace(table, shapes=_points(table["x"], table["y"]))


def in_degree_columns(table: Table) -> bool:
    return table.has("longitude_deg") and table.has("latitude_deg") and not table.has("x") and not table.has("wkt")


def stated_scale(table: Table, crs: pyproj.CRS | None) -> float:
    """From the unit in the headers of x and y to that of the CRS. `ft` is whichever foot the CRS has."""
    units = {table.matches[name].unit for name in ("x", "y") if table.has(name)} - {None}
    sizes = [unit.size for unit in units if unit and unit.quantity == "length"]
    if len(sizes) > 1:
        raise InputError(f"{table.name}: x and y are in different units. Use one for both.")
    if not sizes or (crs and crs.is_geographic) or abs(sizes[0] - unit_m(crs)) < FOOT_M * 1e-4:
        return 1.0
    return sizes[0] / unit_m(crs)


def check_height_unit(table: Table, column: str, source: Source, given: pyproj.CRS | None) -> None:
    """Beside coordinates in feet, a height with no unit could be either."""
    if source.height_unit:
        raise InputError(
            f"{table.name}: height_unit is for a DEM. Here, state the unit in the header, or with "
            f'columns = {{ {column[:-2]}_{source.height_unit} = "its header" }}.'
        )
    if table.has(column) and table.matches[column].unit is None and unit_m(table.crs or given) != 1:
        raise InputError(
            f'{table.name}: the coordinates are in feet, and the column "{table.matches[column].header}" states no '
            f"unit.\nName it {column[:-2]}_ft or {column}."
        )


def no_position(table: Table) -> InputError:
    return table.lacks("x and y, nor longitude and latitude")


def _signed_degrees(table: Table) -> tuple[FloatArray, FloatArray]:
    """A header such as `Longitud (W)` gives the sign of the numbers under it."""
    longitude, latitude = table["longitude_deg"], table["latitude_deg"]
    west = plain(table.matches["longitude_deg"].header).split("_")[-1] in ("w", "o", "west", "oeste")
    south = plain(table.matches["latitude_deg"].header).split("_")[-1] in ("s", "south", "sur")
    return -np.abs(longitude) if west else longitude, -np.abs(latitude) if south else latitude


def _points(x: FloatArray, y: FloatArray) -> NDArray[np.object_]:
    points = np.full(len(x), None, dtype=object)
    known = ~np.isnan(x + y)
    points[known] = shapely.points(x[known], y[known])
    return points
