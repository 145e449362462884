"""Layers as one GeoPackage and as shapefiles, each with its style."""

import sqlite3
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.errors
import pyogrio.raw
import pyproj
import shapely
from numpy.typing import NDArray

from drainplan.deliverables.gis.model import Layer
from drainplan.deliverables.gis.qml import qml_text
from drainplan.deliverables.tables.column import Column, worded
from drainplan.messages import Language

_SHAPEFILE_TEXT_BYTES = 254
_FIXED_DATE = "1980-01-01"  # in place of the clock, so that the same input gives the same bytes
_STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""
# QGIS finds a style only if catalog and schema are empty strings, not NULL.
_STYLE_ROW = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName,
    styleQML, styleSLD, useAsDefault, description, owner) VALUES ('', '', ?, 'geom', 'drainplan', ?, '', 1, ?, '')"""


def write_geopackage(path: Path, layers: Sequence[Layer], crs: pyproj.CRS | None, language: Language) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # or its old layers would stay
    with _failures_as_os_errors(path):
        for layer in layers:
            # Versions after 1.2 make older QGIS warn.
            _write(path, layer, crs, language, driver="GPKG", layer=layer.name, dataset_options={"VERSION": "1.2"})
        styles = [(layer.name, qml_text(layer, language), worded(layer.title, language)) for layer in layers]
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(_STYLE_TABLE)
            database.executemany(_STYLE_ROW, styles)
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)"
                " VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
            )
            database.execute("UPDATE gpkg_contents SET last_change = ?", [f"{_FIXED_DATE}T00:00:00.000Z"])


def write_shapefiles(folder: Path, layers: Sequence[Layer], crs: pyproj.CRS | None, language: Language) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    options = {"DBF_DATE_LAST_UPDATE": _FIXED_DATE, "RESIZE": "YES"}
    for layer in layers:
        path = folder / f"{layer.name}.shp"
        with _failures_as_os_errors(path):
            _write(path, layer, crs, language, driver="ESRI Shapefile", encoding="UTF-8", layer_options=options)
        path.with_suffix(".qml").write_text(qml_text(layer, language), encoding="utf-8", newline="\n")


def _write(path: Path, source: Layer, crs: pyproj.CRS | None, language: Language, /, **options: Any) -> None:
    text_bytes = _SHAPEFILE_TEXT_BYTES if path.suffix == ".shp" else None
    fields = [_field(column, language, text_bytes) for column in source.columns]
    shapes = np.empty(len(source.shapes), dtype=object)
    shapes[:] = list(source.shapes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # a local grid has none
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes, output_dimension=3 if source.geometry_type.endswith("Z") else 2),
            [values for values, _ in fields],
            [column.name for column in source.columns],
            field_mask=[empty for _, empty in fields],
            geometry_type=source.geometry_type,
            promote_to_multi=source.geometry_type.startswith("Multi"),
            crs=crs.to_wkt() if crs else None,
            **options,
        )


def _field(column: Column, language: Language, text_bytes: int | None) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """A column's values, typed even when there are none, and which of them are empty."""
    cells = column.rounded(language)
    empty = np.array([cell is None for cell in cells], dtype=bool)
    if column.kind == "text":
        return np.array([_shortened(str(cell or ""), text_bytes) for cell in cells], dtype=object), empty
    return np.array([cell or 0 for cell in cells], dtype=np.int32 if column.kind == "integer" else np.float64), empty


def _shortened(text: str, limit_bytes: int | None) -> str:
    if limit_bytes is None or len(text.encode()) <= limit_bytes:
        return text
    return text.encode()[: limit_bytes - 3].decode(errors="ignore") + "..."


@contextmanager
def _failures_as_os_errors(path: Path) -> Iterator[None]:
    """GDAL and SQLite report a full disk with errors of their own."""
    try:
        yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.OperationalError) as error:
        raise OSError(f"{path.name} could not be written: {error}") from error
