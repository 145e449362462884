"""Any layer of shapes, in the project's metres."""

from pathlib import Path

import geopandas as gpd
import pyproj
import shapely

from drainplan.settings.source import Source
from drainplan.survey.coordinates import Frame
from drainplan.survey.positions import ANY_SHAPE, no_position, read_placed
from drainplan.survey.tables import Column

NAME = Column("name", "text", ("nombre", "label", "etiqueta"), required=False)
ID = Column("id", "text", ("clave", "code", "codigo"), required=False)


def read_shapes(
    path: Path,
    crs: pyproj.CRS | Frame | None,
    source: Source | None = None,
    *,
    columns: tuple[Column, ...] = (),
    kinds: tuple[str, ...] = ANY_SHAPE,
) -> gpd.GeoDataFrame:
    """Flat shapes with `name` ("" if none), `place` (for messages) and the `columns` asked for.

    A layer with no CRS is taken to be in `crs`. Of several layers, the one with shapes of these `kinds` is read.
    """
    frame = crs if isinstance(crs, Frame) else Frame(crs, crs)
    table = read_placed(path, [NAME, ID, *columns], source, kinds)
    shapes = frame.shapes(table)
    if shapely.is_missing(shapes).all():
        raise no_position(table)
    fields: dict[str, object] = {column.name: table[column.name] for column in columns}
    fields["name"] = [name or code for name, code in zip(table["name"], table["id"], strict=True)]
    fields["place"] = [table.place(row) for row in range(len(table))]
    return gpd.GeoDataFrame(fields, geometry=shapes, crs=frame.crs)[~shapely.is_missing(shapes)].reset_index(drop=True)
