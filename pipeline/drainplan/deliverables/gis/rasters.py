"""Rasters as GeoTIFF files, each with its style."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyproj
import rasterio

from drainplan.deliverables.gis.model import RasterLayer
from drainplan.deliverables.gis.qml import qml_text
from drainplan.deliverables.tables.column import worded
from drainplan.messages import Language

NODATA = -9999.0


def write_rasters(folder: Path, layers: Sequence[RasterLayer], crs: pyproj.CRS | None, language: Language) -> None:
    encoding = {"driver": "GTiff", "count": 1, "dtype": "float32", "nodata": NODATA, "compress": "deflate"}
    for layer in layers:
        folder.mkdir(parents=True, exist_ok=True)
        grid, values = layer.raster.grid, layer.raster.values
        frame = {
            "height": grid.rows,
            "width": grid.columns,
            "transform": grid.transform,
            "crs": crs.to_wkt() if crs else None,
        }
        # Built in memory, because GDAL only logs a write that fails as it closes a file.
        with rasterio.MemoryFile() as memory:
            with memory.open(predictor=3, zlevel=1, **encoding, **frame) as file:
                file.write(np.where(np.isfinite(values), values, NODATA).astype(np.float32), 1)
                file.set_band_description(1, worded(layer.title, language))
            (folder / f"{layer.name}.tif").write_bytes(memory.read())
        (folder / f"{layer.name}.qml").write_text(qml_text(layer, language), encoding="utf-8", newline="\n")
