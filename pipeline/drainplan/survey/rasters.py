"""A raster file of any size, as a window of it on a grid in the project's metres."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import rasterio.warp
from rasterio.windows import Window

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.raster import FloatArray, Grid, Raster
from drainplan.settings.source import Source
from drainplan.survey.crs import file_crs, unit_m
from drainplan.survey.faults import Notes
from drainplan.survey.files import first_bytes
from drainplan.survey.limits import MAX_CELLS
from drainplan.survey.offline import GDAL_OFFLINE, mosaic_tiles, offline
from drainplan.survey.units import UNITS, plain

Bounds = tuple[float, float, float, float]
_SUFFIXES = (
    ".tif",
    ".tiff",
    ".asc",
    ".img",
    ".bil",
    ".flt",
    ".hgt",
    ".dem",
    ".grd",
    ".sdat",
    ".rst",
    ".adf",
    ".vrt",
    ".jp2",
)
# Formats that hold their own values. Others can name an address to fetch them from.
_DRIVERS = [
    "GTiff",
    "AAIGrid",
    "HFA",
    "EHdr",
    "SRTMHGT",
    "USGSDEM",
    "GSAG",
    "GSBG",
    "GS7BG",
    "SAGA",
    "RST",
    "AIG",
    "JP2OpenJPEG",
]
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0
_CELLS_PER_READ = 2_000_000


def is_raster(path: Path) -> bool:
    head = first_bytes(path) if not path.is_dir() else b""
    tiff = head.startswith((b"II*\x00", b"MM\x00*", b"II+\x00"))
    return (
        tiff
        or head.lstrip()[:5].lower() == b"ncols"
        or (path.suffix.lower() in _SUFFIXES and path.suffix.lower() != ".asc")
    )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    mosaic = b"<VRTDataset" in first_bytes(path)
    with offline(), rasterio.Env(GDAL_CACHEMAX=128 * 2**20, **GDAL_OFFLINE), warnings.catch_warnings(action="ignore"):
        try:
            for tile in mosaic_tiles(path) if mosaic else ():
                rasterio.io.DatasetReader(tile.absolute(), driver=_DRIVERS).close()
            with rasterio.io.DatasetReader(path.absolute(), driver=["VRT"] if mosaic else _DRIVERS) as dataset:
                if dataset.transform.is_identity or dataset.transform.is_degenerate:
                    raise InputError(
                        f"{path.name} does not say where it lies. Export it as a GeoTIFF with coordinates."
                    )
                if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
                    raise InputError(f"{path.name} is a colour picture, not heights. Export the raw values.")
                yield dataset
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, rasterio._err.CPLE_BaseError) as error:
            raise InputError(
                f"{path.name} cannot be read as a raster ({error}). Export it again as a GeoTIFF."
            ) from None


def _crs(dataset: Any, source: Source) -> pyproj.CRS | None:
    return file_crs(pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else None, source)


def raster_centre(path: Path, source: Source) -> tuple[pyproj.CRS | None, FloatArray]:
    with _opened(path) as dataset:
        return _crs(dataset, source), np.array(dataset.xy(dataset.height // 2, dataset.width // 2))


def read_raster(
    path: Path, source: Source, crs: pyproj.CRS | None, given: pyproj.CRS | None, bounds: Bounds | None, notes: Notes
) -> Raster:
    """Metres over `bounds` (None for the whole file), NaN where there is no value. `given` is for a file with no CRS.

    North-up square cells in `crs` keep their grid and values, unless there are too many of them.
    """
    if idle := sorted(source.model_fields_set - {"file", "crs", "height_unit"}):
        raise InputError(f"{path.name} is a raster, for which {idle[0]} has no meaning. Take it out.")
    with _opened(path) as dataset:
        own = _crs(dataset, source) or given
        if own is not None and crs is None:
            raise InputError(
                f"{path.name} is in {own.name}, but the project is on a local grid. Set crs to the wells'."
            )
        same = own is None or crs is None or own.to_2d().equals(crs, ignore_axis_order=True)
        factor_m = _height_factor(dataset, own, source, notes)
        window = _window(dataset, bounds if same or bounds is None else _bounds_in(bounds, crs, own), path.name)
        step = math.ceil(math.sqrt(window.width * window.height / MAX_CELLS))
        values = _averaged(dataset, window, step, factor_m)
        a, b, _, d, e, _ = dataset.transform[:6]
        west, north = dataset.xy(window.row_off, window.col_off, offset="ul")
        if same and b == d == 0 and a > 0 and math.isclose(a, -e, rel_tol=1e-9):
            raster = Raster(Grid(float(west), float(north), a * step, *values.shape), values)
        else:
            transform = rasterio.Affine(a * step, b * step, west, d * step, e * step, north)
            raster = _warped(values, transform, None if same else own, crs, bounds)
            notes.facts.append(Message("survey.resampled", file=path.name, cell=raster.grid.cell_m))
        if step > 1:
            notes.facts.append(Message("survey.coarsened", file=path.name, cell=raster.grid.cell_m))
        return raster


def _bounds_in(bounds: Bounds, source: pyproj.CRS | None, target: pyproj.CRS | None) -> Bounds:
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform_bounds(*bounds)


def _window(dataset: Any, bounds: Bounds | None, name: str) -> Window:
    if bounds is None:
        return Window(0, 0, dataset.width, dataset.height)
    west, south, east, north = bounds
    a, b, c, d, e, f = (~dataset.transform)[:6]
    x, y = np.array([west, west, east, east]), np.array([south, north, south, north])
    columns, rows = a * x + b * y + c, d * x + e * y + f
    left, right = np.clip([np.floor(columns.min()) - 2, np.ceil(columns.max()) + 2], 0, dataset.width)
    top, bottom = np.clip([np.floor(rows.min()) - 2, np.ceil(rows.max()) + 2], 0, dataset.height)
    if not (right > left and bottom > top):
        raise InputError(f"{name} does not reach the field. Check that it is the right tile, and its CRS.")
    return Window(int(left), int(top), int(right - left), int(bottom - top))


def _averaged(dataset: Any, window: Window, step: int, factor_m: float) -> FloatArray:
    """The mean of each square of `step` cells, read a block at a time so that memory stays small."""
    rows, columns = math.ceil(window.height / step), math.ceil(window.width / step)
    values = np.empty((rows, columns))
    across = min(columns, max(1, _CELLS_PER_READ // step**2))
    down = max(1, _CELLS_PER_READ // (across * step**2))
    for top in range(0, rows, down):
        for left in range(0, columns, across):
            target = values[top : top + down, left : left + across]
            height, width = (size * step for size in target.shape)
            part = Window(window.col_off + left * step, window.row_off + top * step, width, height).intersection(window)
            read = dataset.read(1, window=part, masked=True, out_dtype="float64").filled(np.nan)
            read = np.where(np.isin(read, (-9999, -32768, -32767)), np.nan, read)  # codes that are often not declared
            read = (read * dataset.scales[0] + dataset.offsets[0]) * factor_m
            block = np.full((height, width), np.nan)
            block[: read.shape[0], : read.shape[1]] = np.where((read > _LOWEST_M) & (read < _HIGHEST_M), read, np.nan)
            target[:] = np.nanmean(block.reshape(len(target), step, -1, step), axis=(1, 3))
    return values


def _warped(
    values: FloatArray, transform: Any, own: pyproj.CRS | None, crs: pyproj.CRS | None, bounds: Bounds | None
) -> Raster:
    rows, columns = values.shape
    x, y = rasterio.transform.xy(transform, [0, 0, rows, rows], [0, columns, 0, columns], offset="ul")
    extent = (min(x), min(y), max(x), max(y))
    west, south, east, north = extent = _bounds_in(extent, own, crs) if own else extent
    if not np.isfinite(extent).all():
        raise InputError("The raster covers more than the project's CRS can hold. Clip it to the area that is needed.")
    cell_m = float(f"{math.sqrt((east - west) * (north - south) / values.size):.2g}")
    grid = Grid.covering(bounds or extent, cell_m)
    while grid.rows * grid.columns > MAX_CELLS:
        grid = Grid.covering(bounds or extent, grid.cell_m * 2)
    warped = np.full(grid.shape, np.nan)
    unchanged = "EPSG:32631"  # any one CRS on both sides leaves coordinates as they are
    rasterio.warp.reproject(
        values,
        warped,
        src_transform=transform,
        src_crs=own.to_2d().to_wkt() if own else unchanged,
        src_nodata=np.nan,
        dst_transform=grid.transform,
        dst_crs=crs.to_wkt() if own and crs else unchanged,
        dst_nodata=np.nan,
        resampling=rasterio.warp.Resampling.bilinear,
    )
    return Raster(grid, warped)


def _height_factor(dataset: Any, crs: pyproj.CRS | None, source: Source, notes: Notes) -> float:
    stated = plain(source.height_unit or dataset.units[0] or "").replace("us_survey_foot", "us_ft")
    factor = height_factor(stated, crs, source)
    if factor != 1:
        notes.facts.append(Message("survey.heights_converted", file=Path(dataset.name).name, factor=factor))
    return factor


def height_factor(stated: str | None, crs: pyproj.CRS | None, source: Source) -> float:
    """Metres in a unit of height: as stated, else by the vertical CRS. A CRS in feet alone leaves it in doubt."""
    if stated in UNITS and UNITS[stated].quantity == "length":
        return UNITS[stated].size
    if crs and len(crs.axis_info) > 2:
        return float(crs.axis_info[2].unit_conversion_factor)
    if unit_m(crs) != 1:
        raise InputError(
            f"{source.file} has its coordinates in feet and does not state the unit of its heights.\n"
            f'Set it in the project file: {{ file = "{source.file}", height_unit = "ft" }} or "m".'
        )
    return 1.0
