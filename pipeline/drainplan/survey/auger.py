"""Auger-hole recovery tests, one row a reading."""

import difflib
from collections.abc import Mapping

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray, IntArray
from drainplan.survey.faults import Notes, listed
from drainplan.survey.model import AugerTest
from drainplan.survey.rounds import casing_decides
from drainplan.survey.tables import Table, read_table
from drainplan.survey.well_columns import AUGER_COLUMNS
from drainplan.survey.wells import well_key

_SLACK_CM = 1.0  # a tape is read to about this
_LIKELY_METRES = 3.0  # a water depth of fewer centimetres was probably copied from the well table


def read_auger_tests(project: Project, well_names: tuple[str, ...] | None, notes: Notes) -> list[AugerTest]:
    """A well's name and the hole's sizes may stand in its first row only. `well_names` is None if unknown."""
    source = project.survey.auger_holes
    if source is None:
        return []
    table = read_table(project.locate(source), AUGER_COLUMNS, source)
    table.report_to(notes)
    for first, second in (("time_s", "interval_s"), ("radius_cm", "diameter_cm")):
        if not table.has(first) and not table.has(second):
            raise table.lacks(f"{first} or {second}")
    from_casing = casing_decides(table, table["casing_height_cm"], project.survey) and table.has("casing_height_cm")
    if project.survey.depths_from == "casing" and not from_casing:
        notes.warnings.append(Message("survey.auger_from_ground", file=table.name))
    known = None if well_names is None else {well_key(name): name for name in well_names}
    tests = []
    for (name, _), rows in _rows_by_test(table).items():
        for run in _runs(table, np.array(rows)):
            with notes.faults.gathering():
                tests.append(_test(table, run, _known_name(table, run[0], name, known), from_casing))
    if shallow := [test.well for test in tests if 0 < test.water_depth_cm < _LIKELY_METRES]:
        notes.warnings.append(Message("survey.auger_water_in_metres", file=table.name, names=listed(shallow)))
    return tests


def _rows_by_test(table: Table) -> dict[tuple[str, str], list[int]]:
    groups: dict[tuple[str, str], list[int]] = {}
    name = label = ""
    for row in range(len(table)):
        if table["well"][row] and well_key(table["well"][row]) != name:
            name, label = well_key(table["well"][row]), ""
        if not name:
            raise InputError(f"{table.place(row)}: the well's name is missing.")
        label = table["test"][row] or label
        groups.setdefault((name, label), []).append(row)
    return groups


def _runs(table: Table, rows: IntArray) -> list[IntArray]:
    """A clock that starts again at zero, after at least two readings, begins a repeat of the test."""
    clock = table["time_s"][rows] if table.has("time_s") else np.nan_to_num(table["interval_s"][rows], nan=-1)
    starts = [index for index in np.flatnonzero(clock == 0) if 2 <= index < len(rows) - 1]
    return np.split(rows, starts)


def _known_name(table: Table, row: int, key: str, known: Mapping[str, str] | None) -> str:
    if known is None or key in known:
        return known[key] if known else key
    near = difflib.get_close_matches(key, known, n=1)
    hint = f"Did you mean {known[near[0]]}?" if near else "Add it there, with its position."
    raise InputError(f"{table.place(row)}: the well table has no such well. {hint}")


def _constant(table: Table, rows: IntArray, column: str, *, needed: bool = True) -> float:
    given = rows[~np.isnan(table[column][rows])]
    if not len(given):
        if needed:
            raise InputError(f"{table.place(rows[0])}: {column} is missing.")
        return np.nan
    first = float(table[column][given[0]])
    for row in given[table[column][given] != first][:1]:
        raise InputError(
            f"{table.place(row)}: {column} is {table[column][row]:g}, but {first:g} in row {table.rows[given[0]]} of "
            "the same test. Make them agree, or tell two tests apart with a column named test."
        )
    return first


def _times_s(table: Table, rows: IntArray) -> FloatArray:
    column = "time_s" if table.has("time_s") else "interval_s"
    times = table[column][rows].copy()
    if column == "interval_s":
        if times[0] > 0 and np.isnan(times[-1]):
            times = np.roll(times, 1)  # each interval was written beside the reading that starts it
        times[0] = 0
        times = np.cumsum(times)
    for index in np.flatnonzero(np.isnan(times))[:1]:
        raise InputError(f"{table.place(rows[index])}: {column} is missing.")
    for index in np.flatnonzero(np.diff(times) <= 0)[:1] + 1:
        raise InputError(
            f"{table.place(rows[index])}: the time, {times[index]:g} s, is not later than that of the reading before.\n"
            "If the column holds the time between readings, name it interval_s or interval_min."
        )
    return np.asarray(times - times[0])


def _test(table: Table, rows: IntArray, name: str, from_casing: bool) -> AugerTest:
    casing = _constant(table, rows, "casing_height_cm") if from_casing else 0.0
    radius = (
        _constant(table, rows, "radius_cm") if table.has("radius_cm") else _constant(table, rows, "diameter_cm") / 2
    )
    hole, water = (_constant(table, rows, column) - casing for column in ("hole_depth_cm", "water_depth_cm"))
    barrier = _constant(table, rows, "barrier_depth_cm", needed=False)
    times, readings = _times_s(table, rows), table["reading_cm"][rows] - casing
    place, read = table.place(rows[0]), ~np.isnan(readings)
    rows, times, readings = rows[read], times[read], readings[read]
    if water >= hole:
        raise InputError(f"{place}: the water, at {water:g} cm, is not above the bottom of the {hole:g} cm hole.")
    if len(rows) < 2:
        raise InputError(f"{place}: a test needs two readings or more.")
    for index in np.flatnonzero((readings > hole + _SLACK_CM) | (readings < water - _SLACK_CM))[:1]:
        raise InputError(
            f"{table.place(rows[index])}: the reading, {readings[index]:g} cm, is not between the water table "
            f"({water:g} cm) and the hole's bottom ({hole:g} cm).\nAll are depths from the same point, in one unit."
        )
    if readings[-1] >= readings[0]:
        raise InputError(
            f"{place}: the water does not recover; it goes from {readings[0]:g} to {readings[-1]:g} cm.\n"
            "Readings are depths to the water and must get smaller. Repeat the test for longer, or remove it."
        )
    return AugerTest(
        name, place, radius, hole, water, None if np.isnan(barrier) else barrier, times - times[0], readings
    )
