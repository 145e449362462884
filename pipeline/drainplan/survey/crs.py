"""Coordinate systems as projects and files name them."""

import re

import numpy as np
import pyproj

from drainplan.errors import InputError
from drainplan.raster import FloatArray
from drainplan.settings.source import Source

LOCAL = "local"
WGS84 = pyproj.CRS("EPSG:4326")


def parse_crs(text: str, where: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS(f"EPSG:{text}" if text.strip().isdigit() else text)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        mend = 'Write its EPSG code, such as "EPSG:32614".'
        if zone := re.search(r"UTM\D*([0-5]?\d|60)(?!\d)", text.upper()):
            north, south = (f'"EPSG:{base + int(zone[1])}"' for base in (32600, 32700))
            mend = f"On WGS 84, write {north} north of the equator and {south} south of it."
        raise InputError(f'{where}: crs "{text}" is not a known map coordinate system. {mend}')
    return crs


def file_crs(declared: pyproj.CRS | None, source: Source | None) -> pyproj.CRS | None:
    """A file's CRS: the one set for it, else its own, unless that only says that the grid is local."""
    if source and source.crs:
        return parse_crs(source.crs, source.file)
    usable = declared and (declared.is_projected or declared.is_geographic) and "undefined" not in declared.name.lower()
    return declared if usable else None


def horizontal(crs: pyproj.CRS) -> pyproj.CRS:
    """Without its vertical part, and under its EPSG code where it has one."""
    flat = crs.to_2d() if len(crs.axis_info) > 2 else crs
    code = flat.to_epsg(min_confidence=90)
    return pyproj.CRS(f"EPSG:{code}") if code else flat


def unit_m(crs: pyproj.CRS | None) -> float:
    """The metres in one unit of a projected CRS."""
    return float(crs.axis_info[0].unit_conversion_factor) if crs and crs.is_projected else 1.0


def look_like_degrees(xy: FloatArray) -> bool:
    """No field is as small as these numbers would make it in metres."""
    if not len(xy):
        return False
    centre = np.median(xy, axis=0)
    return bool(np.abs(centre).max() <= 180 and centre.any() and np.median(np.abs(xy - centre).max(axis=1)) < 0.5)


def crs_name(crs: pyproj.CRS | None) -> str:
    if crs is None:
        return LOCAL
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else crs.name if crs.name != "unknown" else crs.srs
