"""GDAL follows addresses that it finds inside files. Such files are refused, and its network access is cut as well."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pyogrio
import pyproj.network

from drainplan.errors import InputError
from drainplan.survey.files import check_size, first_bytes

GDAL_OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://",  # names no host, so a request fails before any socket is opened
    "GDAL_HTTPS_PROXY": "offline://",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_LAUNDER_FIELD_NAMES": "NO",  # or a header loses its accents and brackets
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
}
_POINTERS = re.compile(
    rb"<OGRVRTDataSource|<VRTDataset|<OGRWFSDataSource|WFS_Capabilities|<GDAL_WM|<WCS_GDAL|<GDALTileIndexDataset"
    rb"|<MRF_META|gdal_streamed_alg",
    re.IGNORECASE,
)
_MOSAIC_TAGS = re.compile(
    "VRTDataset|SRS|GeoTransform|VRTRasterBand|NoDataValue|ColorInterp|UnitType|Offset|Scale|Description|Metadata|MDI"
    "|(Simple|Complex)Source|Source(Filename|Band|Properties)|(Src|Dst)Rect|NODATA|UseMaskBand|Hist.*|BucketCount"
    "|IncludeOutOfRange|Approximate|OverviewList"
)
_PROCESS_SETTINGS = threading.RLock()


@contextmanager
def offline() -> Iterator[None]:
    """The settings belong to the whole process, so they are put back for a program that uses us as a library."""
    with _PROCESS_SETTINGS:
        options = {key: pyogrio.get_gdal_config_option(key) for key in GDAL_OFFLINE}
        exempt = {key: os.environ.pop(key) for key in ("no_proxy", "NO_PROXY") if key in os.environ}
        grids = pyproj.network.is_network_enabled()  # type: ignore[attr-defined]
        pyogrio.set_gdal_config_options(GDAL_OFFLINE)
        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        try:
            yield
        finally:
            pyproj.network.set_network_enabled(grids)  # type: ignore[attr-defined]
            os.environ.update(exempt)
            pyogrio.set_gdal_config_options(options)


def refuse_pointer(path: Path, name: str) -> None:
    """Refuse a file that only describes where data is to be fetched."""
    if _POINTERS.search(first_bytes(path, 65_536)):
        raise _pointer_error(name)


def mosaic_tiles(path: Path) -> list[Path]:
    """The files of a VRT that does no more than join local rasters. Any other VRT is refused."""
    check_size(path)
    try:
        elements = list(ElementTree.fromstring(path.read_bytes()).iter())
    except (ElementTree.ParseError, ValueError, LookupError):
        raise InputError(f"{path.name} is damaged. Export the raster as a GeoTIFF.") from None
    tiles = []
    for element in elements:
        text = (element.text or "").strip()
        if not _MOSAIC_TAGS.fullmatch(element.tag) or (element.tag != "MDI" and re.search("://|/vsi", text)):
            raise _pointer_error(path.name)
        if element.tag == "SourceFilename":
            tiles.append(path.parent / text if element.get("relativeToVRT") == "1" else Path(text))
            refuse_pointer(tiles[-1], path.name)
    return tiles


def _pointer_error(name: str) -> InputError:
    return InputError(
        f"{name} points to data kept elsewhere, and no address is ever opened.\n"
        "Export the data itself, as a GeoPackage or a GeoTIFF, and name that file."
    )
