"""The sheets of schedule.xlsx."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.layers.fields import integer, number, text
from drainplan.deliverables.layers.network import outlet_columns, pipe_columns, structure_columns, violation_columns
from drainplan.deliverables.tables.column import Column
from drainplan.deliverables.tables.workbook import Sheet
from drainplan.messages import Message
from drainplan.network.model import Network, Outlet, Structure

_DITCH_ONLY = {"bottom_m", "side_slope"}


def schedule_sheets(
    network: Network,
    staked: Sequence[Stakes],
    stakeout: Sequence[Column],
    materials: Sequence[Column],
    summary: Mapping[str, Any],
    notes: Sequence[str],
) -> list[Sheet]:
    """`notes` head every sheet, under the project's name."""

    def sheet(name: Message, columns: Sequence[Column], *remarks: Message, **totals: float) -> Sheet:
        return Sheet(name, columns, [summary["name"] or name, *notes, *remarks], totals)

    chainage = Message("files.about_chainage")
    is_priced = summary["settings"]["network"].get("prices")
    prices = (
        Message("files.about_materials", currency=summary["currency"])
        if is_priced
        else Message("report.assume_default_prices")
    )
    place = Message("files.coordinates", crs=summary["crs_name"]) if summary["crs"] else Message("files.local_grid")
    structures = [_worded(column, "kind", "network.") for column in structure_columns(network.structures)]
    sheets = [
        sheet(Message("files.sheet_summary"), _totals(summary), prices),
        sheet(Message("files.sheet_runs"), _runs(staked), Message("files.about_runs"), length_m=network.pipe_m),
        sheet(Message("files.sheet_grades"), _grades(staked), chainage, length_m=network.pipe_m),
        sheet(Message("files.sheet_materials"), _materials(materials), prices, cost=network.cost),
        sheet(
            Message("files.outlets"),
            [*_shown_to(outlet_columns(network.outlets), flow_ls=2), *_places(network.outlets)],
        ),
        sheet(Message("files.structures"), [*structures, *_places(network.structures)]),
        sheet(Message("files.sheet_stakeout"), [_worded(c, "kind", "files.stake_") for c in stakeout], chainage, place),
    ]
    if summary["warnings"]:
        sheets.insert(1, sheet(Message("files.sheet_warnings"), [text("warning", summary["warnings"])]))
    if network.violations:
        sheets.insert(1, sheet(Message("files.violations"), _broken_rules(network)))
    return sheets


def _totals(summary: Mapping[str, Any]) -> list[Column]:
    sizes = [
        (Message("files.length_of_size", **size) if size["inner_mm"] else Message("files.open_ditch"), size["length_m"])
        for size in summary["pipe_by_diameter"]
    ]
    rows = [
        (Message("files.field_area"), summary["area_ha"], "ha"),
        (Message("files.drained_share"), 100 * summary["drained_share"], "%"),
        (Message("files.target_share"), 100 * summary["target_drained_share"], "%"),
        *((label, length_m, "m") for label, length_m in sizes),
        (Message("files.total_length"), summary["pipe_m"], "m"),
        (Message("files.trench_volume"), summary["trench_m3"], "m³"),
        (Message("files.total_cost"), summary["cost"], summary["currency"]),
        (Message("files.cost_per_ha"), summary["cost_per_ha"], f"{summary['currency']}/ha"),
    ]
    items, quantities, units = zip(*rows, strict=True)
    return [text("item", items), number("quantity", quantities, 2), text("unit", units)]


def _runs(staked: Sequence[Stakes]) -> list[Column]:
    pipes = [stakes.pipe for stakes in staked]
    unused = {"manning_n"} | (set() if any(pipe.ditch for pipe in pipes) else _DITCH_ONLY)
    answers = [Message("files.yes") if pipe.perforated else Message("files.no") for pipe in pipes]
    columns = [
        text("is_perforated", answers) if column.name == "perforated" else column
        for column in pipe_columns(staked)
        if column.name not in unused
    ]
    return [integer("order", range(1, len(pipes) + 1)), *_shown_to(columns, length_m=2, flow_ls=2, cap_ls=2)]


def _grades(staked: Sequence[Stakes]) -> list[Column]:
    """One row for each stretch of one grade: what the laser is set to."""
    reaches = [(stakes, *ends) for stakes in staked for ends in pairwise(np.flatnonzero(stakes.breaks_grade))]
    lower_m = np.array([stakes.chainage_m[lower] for stakes, lower, _ in reaches])
    upper_m = np.array([stakes.chainage_m[upper] for stakes, _, upper in reaches])
    lower_invert_m = np.array([stakes.invert_m[lower] for stakes, lower, _ in reaches])
    upper_invert_m = np.array([stakes.invert_m[upper] for stakes, _, upper in reaches])
    return [
        text("pipe", (stakes.pipe.id for stakes, _, _ in reaches)),
        number("from_chainage_m", lower_m, 2),
        number("to_chainage_m", upper_m, 2),
        number("length_m", upper_m - lower_m, 2),
        number("grade_pct", 100 * (upper_invert_m - lower_invert_m) / (upper_m - lower_m), 3),
        number("inv_low_m", lower_invert_m, 3),
        number("inv_up_m", upper_invert_m, 3),
        number("cut_low_m", (stakes.cut_m[lower] for stakes, lower, _ in reaches), 3),
        number("cut_up_m", (stakes.cut_m[upper] for stakes, _, upper in reaches), 3),
    ]


def _broken_rules(network: Network) -> list[Column]:
    """Numbered as on the plans. The rule's code is for programs, and is English in every language."""
    numbers = integer("number", range(1, len(network.violations) + 1))
    return [numbers, *(column for column in violation_columns(network.violations) if column.name != "rule")]


def _places(things: Sequence[Outlet | Structure]) -> list[Column]:
    return [
        number("easting", (each.point.x for each in things), 3),
        number("northing", (each.point.y for each in things), 3),
    ]


def _materials(materials: Sequence[Column]) -> list[Column]:
    columns = [_worded(each, "unit", "files.unit_") for each in materials if each.name not in {"item", "currency"}]
    return _shown_to(columns, quantity=2, unit_price=2)


def _worded(column: Column, name: str, key_start: str) -> Column:
    """People read the workbook, so the codes in the column `name` give way to their words."""
    if column.name != name:
        return column
    return replace(column, values=[Message(key_start + code) for code in column.values])


def _shown_to(columns: Sequence[Column], **decimals: int) -> list[Column]:
    return [replace(column, decimals=decimals.get(column.name, column.decimals)) for column in columns]
