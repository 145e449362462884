"""The campaign's table and GeoPackage."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, get_args

import pyproj
import shapely

from drainplan.deliverables.campaign.model import GEOPACKAGE, TABLE, FieldDesign, FieldResult, State
from drainplan.deliverables.gis.model import Categories, Category, Fill, Labels, Layer, Line, Marker
from drainplan.deliverables.gis.vectors import write_geopackage
from drainplan.deliverables.tables.column import Column
from drainplan.deliverables.tables.csv_file import write_csv
from drainplan.messages import Language, Message

Kind = Literal["number", "integer", "text"]
_STATE_COLOURS = {"done": "#b8e0c2", "violations": "#f6c177", "failed": "#d9d9d9"}
_GROUP = Message("campaign.title")


def write_campaign(ranked: Sequence[FieldResult], folder: Path, language: Language) -> list[Message]:
    """Returns the warnings."""
    columns = _field_columns(ranked)
    write_csv(folder / TABLE, columns, language)
    designs = {result.folder: result.design for result in ranked if result.design}
    crs = _common_crs(list(designs.values()))
    mapped = {name: design for name, design in designs.items() if crs is None or design.layers["boundary"].crs}
    shapes = [
        shapely.union_all(_shapes(mapped[result.folder], "boundary", crs)) if result.folder in mapped else None
        for result in ranked
    ]
    states = [
        Category(state, Message(f"campaign.state_{state}"), Fill(_STATE_COLOURS[state], outline="#232323"))
        for state in get_args(State)
    ]
    style, labels = Categories("state", states), Labels('''"rank" || '. ' || "field"''')
    fields = Layer("fields", Message("campaign.fields"), _GROUP, "MultiPolygon", shapes, columns, style, labels)
    write_geopackage(folder / GEOPACKAGE, [fields, _pipes(mapped, crs), _outlets(mapped, crs)], crs, language)
    left_out = [name for name in designs if name not in mapped]
    return [Message("campaign.not_mapped", fields=", ".join(left_out))] if left_out else []


def _column(name: str, values: Sequence[Any], kind: Kind = "number", decimals: int | None = None) -> Column:
    return Column(name, Message(f"campaign.{name}"), values, kind, decimals)


def _field_columns(ranked: Sequence[FieldResult]) -> list[Column]:
    def each(value: Callable[[FieldDesign], Any]) -> list[Any]:
        return [value(result.design) if result.design else None for result in ranked]

    remarks = each(lambda design: " | ".join((*design.violations, *design.warnings)))
    return [
        _column("rank", [rank if result.design else None for rank, result in enumerate(ranked, 1)], "integer"),
        _column("field", [result.folder for result in ranked], "text"),
        _column("name", each(lambda design: design.name), "text"),
        _column("state", [result.state for result in ranked], "text"),
        _column("area_ha", each(lambda design: design.area_ha), decimals=2),
        _column("wet_ha", each(lambda design: design.wet_ha), decimals=2),
        _column("wet_share", each(lambda design: design.wet_ha / design.area_ha), decimals=3),
        _column("depth_m", each(lambda design: design.median_depth_m), decimals=2),
        _column("drained", each(lambda design: design.drained_share), decimals=3),
        _column("pipe_m", each(lambda design: design.pipe_m), decimals=1),
        _column("cost", each(lambda design: design.cost), decimals=2),
        _column("currency", each(lambda design: design.currency), "text"),
        _column("violations", each(lambda design: len(design.violations)), "integer"),
        _column("warnings", each(lambda design: len(design.warnings)), "integer"),
        _column(
            "remarks", [" ".join(r.error.split()) or text for r, text in zip(ranked, remarks, strict=True)], "text"
        ),
        _column("note", each(lambda design: design.note), "text"),
    ]


def _pipes(designs: dict[str, FieldDesign], crs: pyproj.CRS | None) -> Layer:
    shapes, values = _joined(designs, ("laterals", "collectors"), ("id", "to_id", "inner_mm"), crs)
    columns = [
        *(_column(name, values[name], "text") for name in ("field", "id", "to_id")),
        _column("role", [layer.removesuffix("s") for layer in values["layer"]], "text"),
        _column("inner_mm", values["inner_mm"]),
    ]
    roles = [
        Category("lateral", Message("campaign.lateral"), Line("#2b7bba", 0.25)),
        Category("collector", Message("campaign.collector"), Line("#b2182b", 0.6)),
    ]
    return Layer("pipes", Message("campaign.pipes"), _GROUP, "LineString Z", shapes, columns, Categories("role", roles))


def _outlets(designs: dict[str, FieldDesign], crs: pyproj.CRS | None) -> Layer:
    shapes, values = _joined(designs, ("outlets",), ("id", "water_m", "pumped"), crs)
    columns = [
        *(_column(name, values[name], "text") for name in ("field", "id")),
        _column("water_m", values["water_m"]),
        _column("pumped", values["pumped"], "integer"),
    ]
    return Layer("outlets", Message("campaign.outlets"), _GROUP, "Point", shapes, columns, Marker("#08306b", 2.5))


def _joined(
    designs: dict[str, FieldDesign], layers: Sequence[str], names: Sequence[str], crs: pyproj.CRS | None
) -> tuple[list[shapely.Geometry], dict[str, list[Any]]]:
    """The shapes of some layers of every design, and their values with the field and layer that each came from."""
    shapes: list[shapely.Geometry] = []
    values: dict[str, list[Any]] = {name: [] for name in ("field", "layer", *names)}
    for folder, design in designs.items():
        for layer in layers:
            frame = design.layers[layer]
            shapes += _shapes(design, layer, crs)
            values["field"] += [folder] * len(frame)
            values["layer"] += [layer] * len(frame)
            for name in names:
                values[name] += frame[name].tolist()
    return shapes, values


def _shapes(design: FieldDesign, layer: str, crs: pyproj.CRS | None) -> list[shapely.Geometry]:
    geometry = design.layers[layer].geometry
    if crs is None or geometry.crs == crs:
        return list(geometry)
    # In plan only: an invert is a level on the field's own datum.
    move = pyproj.Transformer.from_crs(geometry.crs, crs, always_xy=True).transform
    return [
        shapely.transform(shape, lambda x, y, *z: (*move(x, y), *z), include_z=None, interleaved=False)
        for shape in geometry
    ]


def _common_crs(designs: Sequence[FieldDesign]) -> pyproj.CRS | None:
    """The fields' own where they share one, else longitude and latitude; None where all are on local grids."""
    systems: list[pyproj.CRS] = [crs for design in designs if (crs := design.layers["boundary"].crs)]
    if not systems:
        return None
    return systems[0] if all(crs == systems[0] for crs in systems) else pyproj.CRS.from_epsg(4326)
