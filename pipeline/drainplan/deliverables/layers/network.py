"""The layers of the pipe network."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import shapely

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.gis.model import Categories, Category, Labels, Layer, Line, Marker
from drainplan.deliverables.layers import colours
from drainplan.deliverables.layers.fields import integer, number, text
from drainplan.deliverables.tables.column import Column
from drainplan.messages import Message
from drainplan.network.model import Network, Outlet, Structure, Violation

_GROUP = Message("files.group_network")
_STRUCTURE_MARKERS = {
    "outlet_pipe": Marker("#ffffff", 1.8, "diamond"),
    "pump": Marker(colours.ALERT, 3.0, "pentagon"),
    "chamber": Marker("#ffffff", 2.4, "square"),
    "reducer": Marker("#fee08b", 2.2, "diamond"),
    "tee": Marker("#252525", 0.9),
    "end_cap": Marker("#252525", 0.9, "square"),
    "surface_inlet": Marker("#74b9e0", 2.8, "star"),
}
_STAKE_MARKERS = {
    "lower_end": Marker("#252525", 1.6, "square"),
    "upper_end": Marker("#ffffff", 1.6, "square"),
    "junction": Marker("#fee08b", 1.8),
    "grade_change": Marker("#e08214", 2.2, "triangle"),
    "bend": Marker("#bcbddc", 2.0, "diamond"),
    "station": Marker("#ffffff", 1.1),
}


def network_layers(network: Network, staked: Sequence[Stakes]) -> list[Layer]:
    palette = colours.diameter_colours([pipe.inner_mm for pipe in network.pipes])
    collectors = [stakes for stakes in staked if stakes.pipe.role == "collector"]
    laterals = [stakes for stakes in staked if stakes.pipe.role == "lateral"]
    return [
        _violations(network.violations),
        _outlets(network.outlets),
        _structures(network.structures),
        _stations(staked),
        _pipes("collectors", collectors, palette, width_mm=0.9, label_scale=20_000),
        _pipes("laterals", laterals, palette, width_mm=0.3, label_scale=3_000),
    ]


def pipe_columns(staked: Sequence[Stakes]) -> list[Column]:
    pipes = [stakes.pipe for stakes in staked]
    grades_pct = [pipe.grades_pct for pipe in pipes]
    return [
        text("id", (pipe.id for pipe in pipes)),
        text("to_id", (pipe.to_id for pipe in pipes)),
        text("product", (pipe.product for pipe in pipes)),
        number("inner_mm", (pipe.inner_mm for pipe in pipes)),
        integer("perforated", (pipe.perforated for pipe in pipes)),
        number("length_m", (pipe.length_m for pipe in pipes)),
        number("inv_low_m", (pipe.xyz[-1, 2] for pipe in pipes), 3),
        number("inv_up_m", (pipe.xyz[0, 2] for pipe in pipes), 3),
        number("min_gr_pct", (grades.min() for grades in grades_pct), 3),
        number("max_gr_pct", (grades.max() for grades in grades_pct), 3),
        number("min_cut_m", (stakes.least_cut_m for stakes in staked), 3),
        number("max_cut_m", (stakes.greatest_cut_m for stakes in staked), 3),
        number("spacing_m", (pipe.spacing_m for pipe in pipes), 2),
        number("manning_n", (pipe.manning_n for pipe in pipes)),
        number("flow_ls", (pipe.flow_ls for pipe in pipes), 4),
        number("cap_ls", (pipe.cap_ls for pipe in pipes), 4),
        number("bottom_m", (pipe.ditch.bottom_width_m if pipe.ditch else None for pipe in pipes), 2),
        number("side_slope", (pipe.ditch.side_slope if pipe.ditch else None for pipe in pipes), 2),
    ]


def outlet_columns(outlets: Sequence[Outlet]) -> list[Column]:
    return [
        text("id", (outlet.id for outlet in outlets)),
        number("water_m", (outlet.water_m for outlet in outlets), 3),
        number("invert_m", (outlet.invert_m for outlet in outlets), 3),
        number("flow_ls", (outlet.flow_ls for outlet in outlets), 4),
        integer("pumped", (outlet.pumped for outlet in outlets)),
        number("lift_m", (outlet.lift_m for outlet in outlets), 3),
        number("gravity_m", (outlet.gravity_water_m for outlet in outlets), 3),
    ]


def structure_columns(structures: Sequence[Structure]) -> list[Column]:
    return [
        text("id", (each.id for each in structures)),
        text("kind", (each.kind for each in structures)),
        text("pipe", (each.pipe_id for each in structures)),
        number("size_mm", (each.size_mm for each in structures)),
        number("invert_m", (each.invert_m for each in structures), 3),
    ]


def violation_columns(violations: Sequence[Violation]) -> list[Column]:
    return [
        text("rule", (each.rule for each in violations)),
        text("pipe", (each.pipe_id for each in violations)),
        text("message", (each.message for each in violations)),
    ]


def stake_columns(staked: Sequence[Stakes]) -> list[Column]:
    ground_m, invert_m = (np.round(of_all_stakes(staked, level), 3) for level in ("ground_m", "invert_m"))
    return [
        text("point", of_all_stakes(staked, "name")),
        number("invert_m", invert_m, 3),
        number("cut_m", of_all_stakes(staked, "cut_m"), 3),
        number("ground_m", ground_m, 3),
        text("pipe", (stakes.pipe.id for stakes in staked for _ in stakes.name)),
        number("chainage_m", of_all_stakes(staked, "chainage_m"), 2),
        number("grade_pct", of_all_stakes(staked, "grade_pct"), 3, label="grade_ahead"),
        text("kind", of_all_stakes(staked, "kind")),
        text("joins", map(" ".join, of_all_stakes(staked, "joining"))),
    ]


def of_all_stakes(staked: Sequence[Stakes], attribute: str) -> list[Any]:
    return list(chain.from_iterable(getattr(stakes, attribute) for stakes in staked))


def _pipes(
    name: str, staked: Sequence[Stakes], palette: Mapping[float, str], *, width_mm: float, label_scale: int
) -> Layer:
    sizes = [
        Category(
            size,
            f"Ø {size:g} mm" if size else Message("files.open_ditch"),
            Line(palette[size], width_mm, "solid" if size else "dash", arrows=True),
        )
        for size in sorted({stakes.pipe.inner_mm for stakes in staked})
    ]
    # Without this, a line that the engineer adds for `--layout` would not show.
    unsized = Category(None, Message("files.unsized"), Line("#969696", width_mm, arrows=True))
    lines, style = [stakes.pipe.line for stakes in staked], Categories("inner_mm", [*sizes, unsized])
    labels = Labels('"id"', max_scale=label_scale, on_line=name == "laterals")  # beside, it could be a neighbour's
    return Layer(name, Message(f"files.{name}"), _GROUP, "LineString Z", lines, pipe_columns(staked), style, labels)


def _outlets(outlets: Sequence[Outlet]) -> Layer:
    kinds = [
        Category(0, Message("files.gravity_outlet"), Marker("#08519c", 4.0, "triangle", "#ffffff")),
        Category(1, Message("files.pumped_outlet"), Marker(colours.ALERT, 4.5, "pentagon", "#ffffff")),
    ]
    points, style = [outlet.point for outlet in outlets], Categories("pumped", kinds)
    labels = Labels('"id"', "#08519c", 11)
    return Layer("outlets", Message("files.outlets"), _GROUP, "Point", points, outlet_columns(outlets), style, labels)


def _structures(structures: Sequence[Structure]) -> Layer:
    kinds = [Category(kind, Message(f"network.{kind}"), marker) for kind, marker in _STRUCTURE_MARKERS.items()]
    points, columns = [each.point for each in structures], structure_columns(structures)
    return Layer("structures", Message("files.structures"), _GROUP, "Point", points, columns, Categories("kind", kinds))


def _stations(staked: Sequence[Stakes]) -> Layer:
    kinds = [Category(kind, Message(f"files.stake_{kind}"), marker) for kind, marker in _STAKE_MARKERS.items()]
    points = shapely.points(np.column_stack([of_all_stakes(staked, axis) for axis in ("x", "y", "invert_m")]))
    labels = Labels('format_number("cut_m", 2)', size_pt=7, max_scale=2_000)
    title, style = Message("files.stations"), Categories("kind", kinds)
    return Layer("stations", title, _GROUP, "Point Z", points, stake_columns(staked), style, labels, visible=False)


def _violations(violations: Sequence[Violation]) -> Layer:
    columns = violation_columns(violations)
    points, style = [each.point for each in violations], Marker(colours.ALERT, 5.0, "star", "#ffffff")
    labels = Labels('"pipe"', colours.ALERT, 9)
    return Layer("violations", Message("files.violations"), _GROUP, "Point", points, columns, style, labels)
