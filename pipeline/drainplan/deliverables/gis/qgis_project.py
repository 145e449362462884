"""A QGIS project, written without QGIS. Its paths are relative, so its folder can be moved."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyproj
import shapely

from drainplan.deliverables.gis.model import Layer, RasterLayer
from drainplan.deliverables.gis.qml import QGIS_VERSION, add_style
from drainplan.deliverables.markup import add, write_zip, xml_text
from drainplan.deliverables.tables.column import worded
from drainplan.messages import Language

_MARGIN = 0.05  # around the opening view, as a share of its longer side


def write_qgis_project(
    path: Path,
    sources: Mapping[str, Layer | RasterLayer],
    crs: pyproj.CRS | None,
    language: Language,
    *,
    title: str,
    note: str = "",
) -> None:
    """`sources` maps each layer's address, relative to `path`, to the layer; the first is drawn on top."""
    root = Element("qgis", version=QGIS_VERSION, projectname=title)
    add(root, "title", title)
    crs_fields = _crs_fields(crs)
    _add_crs(add(root, "projectCrs"), crs_fields)
    tree, definitions = add(root, "layer-tree-group"), add(root, "projectlayers")
    groups: dict[str, Element] = {}
    for number, (source, layer) in enumerate(sources.items()):
        group, name = worded(layer.group, language), worded(layer.title, language)
        if group not in groups:
            groups[group] = add(tree, "layer-tree-group", name=group, checked="Qt::Checked", expanded=1)
        layer_id, provider = f"drainplan_{number}_{layer.name}", "ogr" if isinstance(layer, Layer) else "gdal"
        shown = {"checked": "Qt::Checked" if layer.visible else "Qt::Unchecked", "expanded": int(layer.visible)}
        add(groups[group], "layer-tree-layer", id=layer_id, name=name, source=source, providerKey=provider, **shown)
        definition = add(definitions, "maplayer", type="vector" if isinstance(layer, Layer) else "raster")
        for tag, text in {"id": layer_id, "datasource": source, "layername": name, "provider": provider}.items():
            add(definition, tag, text)
        _add_crs(add(definition, "srs"), crs_fields)
        add_style(definition, layer, language)
    _add_view(root, list(sources.values()), crs_fields)
    _add_properties(root)
    metadata = add(root, "projectMetadata")
    for tag, text in {"title": title, "abstract": note, "language": language}.items():
        add(metadata, tag, text)
    write_zip(path, {f"{path.stem}.qgs": xml_text(root).encode()})


def _crs_fields(crs: pyproj.CRS | None) -> dict[str, str]:
    if crs is None:
        return {}
    authority = crs.to_authority(min_confidence=100)
    return {"wkt": crs.to_wkt(), "authid": ":".join(authority or ()), "description": crs.name}


def _add_crs(parent: Element, fields: Mapping[str, str]) -> None:
    system = add(parent, "spatialrefsys")
    for tag, text in fields.items():
        add(system, tag, text)


def _add_view(root: Element, layers: Sequence[Layer | RasterLayer], crs_fields: Mapping[str, str]) -> None:
    """Open on the visible shapes, or else on the rasters."""
    shapes = [shape for layer in layers if isinstance(layer, Layer) and layer.visible for shape in layer.shapes]
    shapes = [shape for shape in shapes if shape is not None and not shape.is_empty]
    shapes = shapes or [shapely.box(*layer.raster.grid.bounds) for layer in layers if isinstance(layer, RasterLayer)]
    if not shapes:
        return
    bounds = shapely.total_bounds(shapes)
    margin_m = max(_MARGIN * (bounds[2:] - bounds[:2]).max(), 10.0)
    edges = (bounds + margin_m * np.array([-1, -1, 1, 1])).round(2)
    view = dict(zip(("xmin", "ymin", "xmax", "ymax"), edges, strict=True))
    canvas = add(root, "mapcanvas", name="theMapCanvas")
    add(canvas, "units", "meters")
    extent = add(canvas, "extent")
    for tag, edge in view.items():
        add(extent, tag, edge)
    _add_crs(add(canvas, "destinationsrs"), crs_fields)
    _add_crs(add(add(root, "ProjectViewSettings"), "DefaultViewExtent", **view), crs_fields)


def _add_properties(root: Element) -> None:
    properties = add(root, "properties")
    add(add(properties, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")  # or the project opens with no CRS
    add(add(properties, "Paths"), "Absolute", "false", type="bool")
    add(add(properties, "Measure"), "Ellipsoid", "NONE", type="QString")  # so that lengths are the schedule's
    units = add(properties, "Measurement")
    add(units, "DistanceUnits", "meters", type="QString")
    add(units, "AreaUnits", "ha", type="QString")
