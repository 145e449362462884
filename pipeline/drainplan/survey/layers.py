"""One layer of a GIS file: its attributes as a sheet, its shapes and its CRS."""

import html
import json
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.settings.decoding import decode
from drainplan.settings.source import Source
from drainplan.survey.crs import parse_crs
from drainplan.survey.files import LAYER_SUFFIXES, check_size, first_bytes, zip_members
from drainplan.survey.limits import MAX_FEATURES, MAX_LAYER_BYTES, MAX_TABLE_BYTES
from drainplan.survey.offline import offline, refuse_pointer
from drainplan.survey.sheets import HeaderFinder, Sheet, choose_part, gather, stored_cell

Shapes = NDArray[np.object_]
_TEXT_FORMATS = (".geojson", ".json", ".geojsonl", ".geojsons", ".kml", ".gpx", ".gml", ".ods")
_COMPANIONS = (".dbf", ".zip", ".kmz", ".ods")  # not a layer of their own inside an archive
_DESCRIPTION_ROW = re.compile(r"<t[dh][^>]*>([^<]*)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)


def read_layer(
    path: Path, source: Source, kinds: Sequence[str], find_header: HeaderFinder
) -> tuple[Sheet, Shapes | None, pyproj.CRS | None]:
    """The layer that `source` names, or else the one with shapes of these kinds and the most fitting attributes."""
    if not (path.suffix.lower() == ".gdb" and path.is_dir()):
        first_bytes(path)
        check_size(path, MAX_TABLE_BYTES if path.suffix.lower() in _TEXT_FORMATS else MAX_LAYER_BYTES)
    if path.suffix.lower() == ".ods":
        zip_members(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, offline():
        try:
            with warnings.catch_warnings(action="ignore"):
                return _read(path, source, kinds, find_header, Path(scratch))
        except InputError:
            raise
        except (
            RuntimeError,
            ValueError,
            OSError,
            IndexError,
            zipfile.BadZipFile,
            zlib.error,
            shapely.errors.ShapelyError,
        ) as error:
            cause = str(error).replace(scratch, "").split(";")[0][:200]
            raise InputError(f"{path.name} cannot be read as a GIS layer ({cause}). Export it again.") from None


def _read(
    path: Path, source: Source, kinds: Sequence[str], find_header: HeaderFinder, scratch: Path
) -> tuple[Sheet, Shapes | None, pyproj.CRS | None]:
    layers: dict[str, tuple[Path, str, str | None]] = {}
    for number, member in enumerate(_unzipped(path, scratch)):
        file, declared = _prepared(member, path.name, source, scratch / f"{number}{member.suffix}")
        for layer, _ in pyogrio.list_layers(file):
            layers[member.stem if layer == file.stem else layer] = file, layer, declared
    if path.suffix.lower() == ".ods":
        sheets = {name: _spreadsheet(path.name, file, layer) for name, (file, layer, _) in layers.items()}
        scores = {name: find_header(sheet.head())[0] for name, sheet in sheets.items()}
        return sheets[choose_part(path, "sheet", scores, source.sheet)], None, None
    if source.sheet is not None:
        raise InputError(f"{path.name} is not a workbook, so it has no sheet. For a GIS file, the key is `layer`.")
    drawing = path.suffix.lower() == ".dxf"  # one layer to GDAL; its CAD layers are an attribute
    compare = len(layers) > 1 and source.layer is None
    scores = {name: _score(*found[:2], kinds, find_header) if compare else 0 for name, found in layers.items()}
    chosen = choose_part(path, "layer", scores, None if drawing else source.layer)
    file, layer, declared = layers[chosen]
    frame = _features(file, layer, source.encoding)
    name = f"{path.name}, layer {chosen}" if len(layers) > 1 else path.name
    if len(frame) > MAX_FEATURES:
        raise InputError(f"{name} has more than {MAX_FEATURES:,} features, the limit. Clip it to the field.")
    if "geometry" not in frame:
        return _attributes(name, frame), None, None
    crs = frame.crs if declared is None else (parse_crs(declared, name) if declared and not source.crs else None)
    if drawing and source.layer is not None:
        frame = frame[frame["Layer"] == choose_part(path, "layer", dict.fromkeys(frame["Layer"], 0), source.layer)]
    shapes, attributes = frame.geometry.to_numpy(), pd.DataFrame(frame.drop(columns="geometry"))
    if file.suffix.lower() in (".kml", ".dxf"):
        # These formats mix every kind of shape in one layer, labels and pins among them.
        fitting = _of_kinds(shapes, kinds)
        shapes, attributes = (shapes[fitting], attributes[fitting]) if fitting.any() else (shapes, attributes)
    return _attributes(name, attributes), shapes, crs


def _features(file: Path, layer: str, encoding: str | None) -> pd.DataFrame:
    read = partial(
        pyogrio.read_dataframe,
        file,
        layer=layer,
        max_features=MAX_FEATURES + 1,
        on_invalid="fix",
        datetime_as_string=True,
    )
    if file.suffix.lower() not in (".shp", ".dbf"):
        return read()
    if encoding is None and not any(file.with_suffix(suffix).exists() for suffix in (".cpg", ".CPG")):
        with suppress(UnicodeError):  # with no .cpg, GDAL would take UTF-8 for Latin-1
            return read(encoding="utf-8")
    return read(encoding=encoding)


def _unzipped(path: Path, scratch: Path) -> list[Path]:
    if path.suffix.lower() not in (".zip", ".kmz"):
        return [path]
    names = zip_members(path)
    with zipfile.ZipFile(path) as archive:
        archive.extractall(scratch / "unzipped", names)
    files = sorted((scratch / "unzipped").rglob("*"))
    members = [file for file in files if file.suffix.lower() in LAYER_SUFFIXES.difference(_COMPANIONS)]
    if not members:
        raise InputError(f"{path.name} holds no GIS layer. Unzip it and name the file inside.")
    return members


def _prepared(file: Path, name: str, source: Source, copy: Path) -> tuple[Path, str | None]:
    """The file for GDAL to open, and for JSON the CRS that it declares ("" for none)."""
    if file.is_dir():
        return file, None
    suffix = file.suffix.lower()
    if suffix == ".shp" and not any(file.with_suffix(index).exists() for index in (".shx", ".SHX")):
        raise InputError(f"{name}: {file.stem}.shx is missing. A shapefile needs its .shx, .dbf and .prj beside it.")
    if suffix not in (".geojson", ".json", ".geojsonl", ".geojsons", ".kml"):
        refuse_pointer(file, name)
        return file, None
    check_size(file)
    text, declared = decode(file.read_bytes(), name, source.encoding).strip(), None
    if suffix == ".kml":
        if "<NetworkLink" in text and "<Placemark" not in text:
            raise InputError(f"{name} holds only a network link, and no address is ever opened. Save the shapes in it.")
        text = re.sub(r"^<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', text)
    else:
        text, declared = _without_crs(text, name, suffix)
    copy.write_text(text, encoding="utf-8")
    refuse_pointer(copy, name)
    return copy, declared


def _without_crs(text: str, name: str, suffix: str) -> tuple[str, str | None]:
    """GDAL would fetch a linked CRS, and would call metres degrees where none is declared."""
    declared: list[Any] = []

    def strip(members: dict[str, Any]) -> dict[str, Any]:
        for key in [key for key, value in members.items() if key.lower() == "crs" and isinstance(value, dict)]:
            declared.append(members.pop(key).get("properties"))
        return members

    documents = text.replace("\x1e", "").split("\n") if suffix in (".geojsonl", ".geojsons") else [text]
    try:
        parsed = [json.loads(document, object_hook=strip, strict=False) for document in documents if document.strip()]
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Export it again.") from None
    clean = "\n".join(json.dumps(document) for document in parsed)
    if not declared:
        return clean, None if '"spatialReference"' in clean else ""
    stated = declared[-1] if isinstance(declared[-1], dict) else {}
    if "name" not in stated and "code" not in stated:
        raise InputError(f"{name} gives its CRS as a link, and no address is ever opened. Export it with an EPSG code.")
    return clean, str(stated["name"]) if "name" in stated else f"EPSG:{stated['code']}"


def _of_kinds(shapes: Shapes, kinds: Sequence[str]) -> NDArray[np.bool_]:
    dimensions = [("Point", "LineString", "Polygon").index(kind) for kind in kinds]
    return np.isin(shapely.get_dimensions(shapes), dimensions)


def _score(file: Path, layer: str, kinds: Sequence[str], find_header: HeaderFinder) -> int:
    sample = pyogrio.read_dataframe(file, layer=layer, max_features=20, on_invalid="ignore")
    if "geometry" not in sample or not _of_kinds(sample.geometry.to_numpy(), kinds).any():
        return -1
    # A name is no evidence: a layer must not be preferred for having one.
    headers = [header for header in sample.columns if header.lower() not in ("name", "nombre", "id")]
    return find_header([headers])[0] // 10


def _attributes(name: str, frame: pd.DataFrame) -> Sheet:
    description = next((header for header in frame.columns if header.lower() == "description"), None)
    if description and name.lower().split(",")[0].endswith((".kml", ".kmz")):
        # Some programs write a placemark's attributes only as a table in its balloon.
        found = [
            {html.unescape(k).strip(): html.unescape(v) for k, v in _DESCRIPTION_ROW.findall(str(text))}
            for text in frame[description]
        ]
        table = pd.DataFrame(found, index=frame.index)
        frame = frame.join(table[[header for header in table.columns if header not in frame.columns]])
    if name.lower().split(",")[0].endswith((".kml", ".kmz")):
        frame = frame.drop(columns="id", errors="ignore").dropna(axis="columns", how="all")
    cells = frame.astype(object).where(frame.notna(), None).to_numpy()
    return gather(
        name, [[str(header) for header in frame.columns], *([stored_cell(cell) for cell in row] for row in cells)]
    )


def _spreadsheet(name: str, file: Path, layer: str) -> Sheet:
    frame = pyogrio.read_dataframe(file, layer=layer, max_features=MAX_FEATURES, datetime_as_string=True)
    return _attributes(name, frame)
