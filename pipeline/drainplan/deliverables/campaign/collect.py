"""Reading a field's published design back, so that a fresh field and a skipped one are reported alike."""

import json
from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely

from drainplan.deliverables.campaign.model import FieldDesign
from drainplan.deliverables.folder_record import SUMMARY
from drainplan.raster import FloatArray, Grid, Raster

_PIPE_FIELDS = ["id", "to_id", "inner_mm"]
_FIELDS = {"boundary": [], "laterals": _PIPE_FIELDS, "collectors": _PIPE_FIELDS, "outlets": ["id", "water_m", "pumped"]}
_SAMPLES = 40_000  # of the water table, over the field's area


def read_design(out: Path) -> FieldDesign:
    summary = json.loads((out / SUMMARY).read_bytes())
    settings = summary["settings"]
    layers = {
        name: geopandas.read_file(out / "design.gpkg", layer=name, columns=kept) for name, kept in _FIELDS.items()
    }
    depth_m = _water_depths_m(out / "rasters" / "water_depth.tif", layers["boundary"].union_all())
    return FieldDesign(
        name=settings["name"],
        note=settings["note"],
        area_ha=summary["area_ha"],
        wet_share=float(np.mean(depth_m < settings["criteria"]["water_table_depth_m"])),
        mean_depth_m=float(np.mean(depth_m)),
        drained_share=summary["drained_share"],
        pipe_m=summary["pipe_m"],
        cost=summary["cost"],
        currency=settings["network"]["currency"],
        violations=tuple(violation["message"] for violation in summary["violations"]),
        warnings=tuple(summary["warnings"]),
        layers=layers,
    )


def _water_depths_m(path: Path, field: shapely.Geometry) -> FloatArray:
    """At evenly spread points of the field, however few of the raster's cells it covers."""
    with rasterio.open(path) as file:
        grid = Grid(file.bounds.left, file.bounds.top, file.res[0], file.height, file.width)
        depth_m = Raster(grid, file.read(1).astype(float))
    points = Grid.covering(field.bounds, max(np.sqrt(field.area / _SAMPLES), depth_m.grid.cell_m / 8))
    return depth_m.on(points).values[points.inside(field)]
