"""All the GIS files of one job."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pyproj

from drainplan.deliverables.gis.model import Layer, RasterLayer
from drainplan.deliverables.gis.qgis_project import write_qgis_project
from drainplan.deliverables.gis.rasters import write_rasters
from drainplan.deliverables.gis.vectors import write_geopackage, write_shapefiles
from drainplan.project import Project


def write_gis(
    folder: Path, geopackage: str, layers: Sequence[Layer | RasterLayer], crs: pyproj.CRS | None, project: Project
) -> None:
    """Write the named GeoPackage, `shapefiles/`, `rasters/` and `project.qgz`. The first layer is drawn on top."""
    language = project.language
    if crs is None:
        layers = [_labelled_at_any_scale(layer) for layer in layers]
    vectors = [layer for layer in layers if isinstance(layer, Layer)]
    write_geopackage(folder / geopackage, vectors, crs, language)
    write_shapefiles(folder / "shapefiles", vectors, crs, language)
    write_rasters(folder / "rasters", [layer for layer in layers if isinstance(layer, RasterLayer)], crs, language)
    sources = {
        f"./{geopackage}|layername={layer.name}" if isinstance(layer, Layer) else f"./rasters/{layer.name}.tif": layer
        for layer in layers
    }
    write_qgis_project(folder / "project.qgz", sources, crs, language, title=project.name, note=project.note)


def _labelled_at_any_scale(layer: Layer | RasterLayer) -> Layer | RasterLayer:
    """With no CRS, QGIS cannot tell the scale, and a label that waits for one never shows."""
    if isinstance(layer, Layer) and layer.labels:
        return replace(layer, labels=replace(layer.labels, max_scale=None))
    return layer
