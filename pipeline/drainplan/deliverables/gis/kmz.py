"""Layers as a KMZ file, for a phone. It needs no network: no icon is fetched."""

import html
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import pyproj
import shapely

from drainplan.deliverables.gis.model import Categories, Fill, Layer, Line, Symbol
from drainplan.deliverables.markup import add, write_zip, xml_text
from drainplan.deliverables.tables.column import Value, worded
from drainplan.messages import Language

_PIXELS_PER_MM = 5


def to_degrees(crs: pyproj.CRS) -> pyproj.Transformer:
    """From easting and northing to longitude and latitude on WGS 84, whatever the axis order of `crs`."""
    return pyproj.Transformer.from_crs(crs.to_2d(), "EPSG:4326", always_xy=True)


def write_kmz(
    path: Path, layers: Sequence[Layer], crs: pyproj.CRS, language: Language, *, title: str, notes: Sequence[str]
) -> None:
    """A folder for each layer that has shapes. A shape is named by the layer's first column."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", title)
    add(document, "description", _html_lines(notes))
    layers = [layer for layer in layers if len(layer.shapes)]
    styles = [_add_styles(document, layer) for layer in layers]
    degrees = to_degrees(crs)
    for layer, style_ids in zip(layers, styles, strict=True):
        folder = add(document, "Folder")
        add(folder, "name", worded(layer.title, language))
        rows = zip(*(column.rounded(language) for column in layer.columns), strict=True)
        labels = [worded(column.label, language) for column in layer.columns]
        for shape, row, style_id in zip(layer.shapes, rows, style_ids, strict=True):
            placemark = add(folder, "Placemark")
            add(placemark, "name", row[0])
            lines = [f"{label}: {_shown(cell)}" for label, cell in zip(labels, row, strict=True) if cell is not None]
            add(placemark, "description", _html_lines(lines[1:]))
            add(placemark, "styleUrl", f"#{style_id}")
            _add_shape(placemark, shape, degrees)
    write_zip(path, {"doc.kml": xml_text(root).encode()})


def _html_lines(lines: Sequence[str]) -> str:
    """Viewers read a description as HTML, so its text is escaped once more than the rest."""
    return "<br>".join(html.escape(line) for line in lines)


def _shown(cell: Value) -> str:
    return f"{round(cell, 3):.10g}" if isinstance(cell, float) else str(cell)


def _add_styles(document: Element, layer: Layer) -> list[str]:
    """Add the layer's styles, and return the id of each shape's."""
    if not isinstance(layer.style, Categories):
        _add_style(document, layer.name, layer.style)
        return [layer.name] * len(layer.shapes)
    ids = {}
    for number, member in enumerate(layer.style.members):
        ids[member.value] = f"{layer.name}_{number}"
        _add_style(document, ids[member.value], member.symbol)
    values = next(column.values for column in layer.columns if column.name == layer.style.field)
    return [ids[value if value in ids else None] for value in values]


def _add_style(document: Element, style_id: str, symbol: Symbol) -> None:
    style = add(document, "Style", id=style_id)
    colour = "ff" + bytes.fromhex(symbol.colour[1:])[::-1].hex()  # KML's order is alpha, blue, green, red
    if isinstance(symbol, Line):
        _add_pen(style, colour, 1 + symbol.width_mm * _PIXELS_PER_MM)
    elif isinstance(symbol, Fill):
        _add_pen(style, "ff00ffff", 2)  # yellow shows on aerial pictures
        add(add(style, "PolyStyle"), "fill", 0)
    else:
        add(add(style, "IconStyle"), "color", colour)


def _add_pen(style: Element, colour: str, pixels: float) -> None:
    pen = add(style, "LineStyle")
    add(pen, "color", colour)
    add(pen, "width", f"{pixels:g}")


def _add_shape(parent: Element, shape: shapely.Geometry, degrees: pyproj.Transformer) -> None:
    if shape.geom_type.startswith("Multi"):
        parts = add(parent, "MultiGeometry")
        for part in shape.geoms:
            _add_shape(parts, part, degrees)
        return
    element = add(parent, shape.geom_type)
    if isinstance(shape, shapely.Polygon):
        _add_shape(add(element, "outerBoundaryIs"), shape.exterior, degrees)
        for hole in shape.interiors:
            _add_shape(add(element, "innerBoundaryIs"), hole, degrees)
        return
    if not isinstance(shape, shapely.Point):
        add(element, "tessellate", 1)
    # By default a viewer drapes shapes on its own ground, so a buried pipe shows although its heights are the invert.
    x, y, z = shapely.get_coordinates(shape, include_z=True).T
    places = zip(*degrees.transform(x.tolist(), y.tolist()), z if shape.has_z else [0] * len(x), strict=True)
    add(element, "coordinates", " ".join(f"{lon:.8f},{lat:.8f},{height:.3f}" for lon, lat, height in places))
