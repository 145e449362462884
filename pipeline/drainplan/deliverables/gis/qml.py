"""Styles in QGIS's own XML, as a .qml file, a GeoPackage and a project all hold them."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

import numpy as np

from drainplan.deliverables.gis.model import Categories, Fill, Labels, Layer, Line, Marker, RasterLayer, Symbol
from drainplan.deliverables.markup import add, xml_text
from drainplan.deliverables.tables.column import worded
from drainplan.messages import Language

QGIS_VERSION = "3.22.0"  # the oldest that the files are tested in; later ones read them too
_ARROW_INTERVAL_MM = 35
_FONT = {"fontFamily": "Arial", "fontWeight": 50}  # normal; a missing weight is read as the thinnest
# Values of QGIS's enumerations for placing labels.
_AROUND_POINT, _ALONG_LINE, _HORIZONTAL = 0, 2, 4
_ON_LINE, _BESIDE_LINE = 9, 14


def qml_text(layer: Layer | RasterLayer, language: Language) -> str:
    root = Element("qgis", version=QGIS_VERSION)
    add_style(root, layer, language)
    return xml_text(root, declared=False)


def add_style(parent: Element, layer: Layer | RasterLayer, language: Language) -> None:
    if isinstance(layer, RasterLayer):
        _add_ramp(parent, layer)
        return
    parent.set("labelsEnabled", "1" if layer.labels else "0")
    if isinstance(layer.style, Categories):
        _add_categories(parent, layer.style, language)
        _add_value_names(parent, layer.style, language)
    else:
        _add_symbol(add(add(parent, "renderer-v2", type="singleSymbol"), "symbols"), "0", layer.style)
    if layer.labels:
        _add_labels(parent, layer.labels, layer.geometry_type)
    aliases = add(parent, "aliases")
    for index, column in enumerate(layer.columns):
        add(aliases, "alias", field=column.name, index=index, name=worded(column.label, language))


def _add_categories(parent: Element, style: Categories, language: Language) -> None:
    renderer = add(parent, "renderer-v2", type="categorizedSymbol", attr=style.field)
    categories, symbols = add(renderer, "categories"), add(renderer, "symbols")
    for number, member in enumerate(style.members):
        value = f"{member.value:.15g}" if isinstance(member.value, float | int) else member.value or ""
        add(categories, "category", value=value, label=worded(member.label, language), symbol=number, render="true")
        _add_symbol(symbols, str(number), member.symbol)


def _add_value_names(parent: Element, style: Categories, language: Language) -> None:
    names = {worded(each.label, language): each.value for each in style.members if isinstance(each.value, str)}
    if names:
        widget = add(add(add(parent, "fieldConfiguration"), "field", name=style.field), "editWidget", type="ValueMap")
        entries = add(add(add(widget, "config"), "Option", type="Map"), "Option", name="map", type="List")
        for label, value in names.items():
            _add_options(entries, {label: value})


def _add_symbol(parent: Element, name: str, symbol: Symbol) -> None:
    kind = {Marker: "marker", Line: "line", Fill: "fill"}[type(symbol)]
    opacity = symbol.opacity if isinstance(symbol, Fill) else 1
    element = add(parent, "symbol", name=name, type=kind, alpha=opacity, clip_to_extent=1)
    _add_symbol_layer(element, f"Simple{kind.title()}", _properties(symbol))
    if isinstance(symbol, Line) and symbol.arrows:
        spread = {"interval": _ARROW_INTERVAL_MM, "offset_along_line": _ARROW_INTERVAL_MM / 5}
        arrows = _add_symbol_layer(element, "MarkerLine", {"placement": "interval", "rotate": 1, **spread})
        head = add(arrows, "symbol", name=f"@{name}@1", type="marker", alpha=1)
        look = {"color": _rgba(symbol.colour), "size": round(2 + 2 * symbol.width_mm, 2), "outline_style": "no"}
        _add_symbol_layer(head, "SimpleMarker", {"name": "filled_arrowhead", **look})


def _properties(symbol: Symbol) -> dict[str, object]:
    colour = _rgba(symbol.colour)
    if isinstance(symbol, Marker):
        return {"name": symbol.shape, "color": colour, "size": symbol.size_mm, "outline_color": _rgba(symbol.outline)}
    if isinstance(symbol, Line):
        return {"line_color": colour, "line_width": symbol.width_mm, "line_style": symbol.dash, "capstyle": "flat"}
    return {
        "color": colour,
        "style": symbol.pattern,
        "outline_style": "solid" if symbol.outline else "no",
        "outline_color": _rgba(symbol.outline or symbol.colour),
        "outline_width": symbol.outline_mm,
    }


def _add_symbol_layer(symbol: Element, kind: str, properties: Mapping[str, object]) -> Element:
    layer = add(symbol, "layer", **{"class": kind, "enabled": 1, "pass": 0, "locked": 0})
    _add_options(layer, properties)
    return layer


def _add_options(parent: Element, options: Mapping[str, object]) -> None:
    table = add(parent, "Option", type="Map")
    for name, value in options.items():
        add(table, "Option", name=name, type="QString", value=value)


def _add_labels(parent: Element, labels: Labels, geometry_type: str) -> None:
    settings = add(add(parent, "labeling", type="simple"), "settings")
    font = {"fontSize": labels.size_pt, "fontSizeUnit": "Point", "textColor": _rgba(labels.colour), "textOpacity": 1}
    text = add(settings, "text-style", fieldName=labels.text, isExpression=1, allowHtml=0, **_FONT, **font)
    halo = {"bufferSize": 0.6, "bufferSizeUnits": "MM", "bufferColor": _rgba("#ffffff"), "bufferOpacity": 0.9}
    add(text, "text-buffer", bufferDraw=1, **halo)
    add(settings, "text-format")
    gap = {"dist": 1.5 if "Point" in geometry_type else 0 if labels.on_line else 0.8, "distUnits": "MM"}
    if "Line" in geometry_type:
        flags = _ON_LINE if labels.on_line else _BESIDE_LINE
        repeat = {"repeatDistance": 120, "repeatDistanceUnits": "MM"}
        add(settings, "placement", placement=_ALONG_LINE, placementFlags=flags, priority=5, **gap, **repeat)
    else:
        placement = _AROUND_POINT if "Point" in geometry_type else _HORIZONTAL
        add(settings, "placement", placement=placement, priority=7, **gap)
    scales = {"scaleVisibility": int(labels.max_scale is not None), "scaleMin": 0, "scaleMax": labels.max_scale or 0}
    add(settings, "rendering", drawLabels=1, obstacle=0, **scales)


def _add_ramp(parent: Element, layer: RasterLayer) -> None:
    known = layer.raster.values[np.isfinite(layer.raster.values)]
    low, high = layer.limits or ((float(known.min()), float(known.max())) if known.size else (0.0, 1.0))
    high = max(high, low + 0.01)  # a ramp needs two ends, even over a flat surface
    limits = {"classificationMin": f"{low:.7g}", "classificationMax": f"{high:.7g}"}
    renderer = add(add(parent, "pipe"), "rasterrenderer", type="singlebandpseudocolor", band=1, opacity=1, **limits)
    ends = {"minimumValue": f"{low:.7g}", "maximumValue": f"{high:.7g}"}
    ramp = add(add(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED", clip=0, **ends)
    for value, colour in zip(np.linspace(low, high, len(layer.colours)), layer.colours, strict=True):
        add(ramp, "item", value=f"{value:.7g}", color=colour, alpha=255, label=f"{value:.2f}")


def _rgba(colour: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour.removeprefix("#")), 255]))
