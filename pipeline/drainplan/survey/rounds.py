"""Water depths below the ground, checked, and sorted into rounds of readings."""

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.raster import BoolArray, FloatArray, IntArray
from drainplan.settings.survey import SurveySettings
from drainplan.survey.faults import Notes, listed
from drainplan.survey.limits import MAX_ROUNDS, MAX_TABLE_CELLS
from drainplan.survey.model import Round
from drainplan.survey.tables import Table

_DEEPEST_USUAL_M, _DEEPEST_M, _DEEPEST_POND_M = 15.0, 100.0, 2.0
_SAME_DEPTH_M = 0.05


def casing_decides(table: Table, heights: FloatArray, survey: SurveySettings) -> bool:
    """Whether depths start at the casing's top. A casing height alone does not say so."""
    if survey.depths_from is None and np.nan_to_num(heights).any():
        raise InputError(
            f"{table.name} has a casing height, but nothing says where its depths start.\n"
            'Set depths_from = "casing" or "ground" in [survey].'
        )
    return survey.depths_from == "casing"


def water_depths(
    table: Table, survey: SurveySettings, own: dict[str, FloatArray], notes: Notes
) -> tuple[FloatArray, BoolArray, FloatArray]:
    """Each row's water depth, dryness and hole depth, from the ground. `own` has each row's values of its well."""
    column = next((name for name in ("water_depth_m", "depth_from_casing_m", "water_level_m") if table.has(name)), None)
    if column is None:
        raise table.lacks("water_depth_m")
    depth, hole = table[column], own["hole_depth_m"]
    needed = "ground_m" if column == "water_level_m" else "casing_height_m"
    base = own[needed]
    if column == "water_level_m":
        depth = base - depth
    elif column == "depth_from_casing_m" or casing_decides(
        table, np.where(np.isnan(base), own["casing_level_m"], base), survey
    ):
        if survey.casing_height_m is None and np.isnan(base).all():
            raise InputError(
                f"{table.name}: depths start at the casing, but its height is not given.\nAdd a column "
                "casing_height_m, or set casing_height_m in [survey] (0 if these depths start at the ground)."
            )
        base = base if survey.casing_height_m is None else np.nan_to_num(base, nan=survey.casing_height_m)
        depth, hole = depth - base, hole - base if survey.depths_from == "casing" else hole
        notes.facts.append(Message("survey.from_casing", file=table.name))
    elif survey.casing_height_m is not None:
        raise InputError(
            'casing_height_m in [survey] has no effect unless depths_from = "casing". Set it, or take it out.'
        )
    for row in np.flatnonzero(np.isnan(depth) & ~np.isnan(table[column])):
        notes.faults.add(f"{table.place(row)}: {needed} is missing, so the water depth is unknown.", needed)
    depth, hole = np.round(depth, 10), np.round(hole, 10)
    _check_depths(table, column, depth, hole, notes)
    at_odds = np.abs(own["ground_m"] - table["water_level_m"] - depth) > _SAME_DEPTH_M
    if at_odds.any():
        names = listed(dict.fromkeys(table["well"][at_odds]))
        notes.warnings.append(Message("survey.depth_and_level", file=table.name, names=names))
    return depth, table.marked(column), hole


def _check_depths(table: Table, column: str, depth: FloatArray, hole: FloatArray, notes: Notes) -> None:
    if np.isnan(depth).all():
        return
    match, usual = table.matches[column], float(np.nanmedian(depth))
    in_metres = match.unit is None or match.unit.name == "m"
    mend = f"\nIf the column is in centimetres, name it {column[:-2]}_cm." if in_metres else ""
    first = table.place(int(np.nanargmin(np.abs(depth - usual))))
    if usual < -0.1:
        notes.faults.add(f"{first}: the water depth is {usual:g} m, and most are negative. Depths count downwards.")
        return
    if not in_metres and match.unit and match.unit.size < 0.02 and 0 < np.nanmax(depth) < 0.05:
        notes.faults.add(
            f"{first}: no water depth in {match.header} reaches 5 cm. If they are metres, name it {column}."
        )
    below = depth > hole + 0.005
    for row in np.flatnonzero(below):
        value = f"{table.place(row)}: {match.header} is {depth[row]:g}{'' if in_metres else ' m'}"
        text = f"{value}, deeper than the {hole[row]:g} m hole."
        notes.faults.add(
            text + (mend if depth[row] > 5 * hole[row] else ' If it held no water, write "dry".'), "below hole"
        )
    deepest = _DEEPEST_USUAL_M if usual > _DEEPEST_USUAL_M else min(max(_DEEPEST_USUAL_M, 20 * usual), _DEEPEST_M)
    for row in np.flatnonzero((depth > deepest) & ~below & ~(hole >= depth)):
        notes.faults.add(
            f"{table.place(row)}: a water depth of {depth[row]:g} m is too deep for a drainage survey.{mend}", "deep"
        )
    for row in np.flatnonzero(depth < -_DEEPEST_POND_M):
        notes.faults.add(
            f"{table.place(row)}: the water would stand {-depth[row]:g} m above the ground. Check the sign.", "pond"
        )


def sort_into_rounds(
    table: Table, well: IntArray, depth: FloatArray, dry: BoolArray, round_days: int, notes: Notes
) -> list[Round]:
    """Days that follow closely and read no well twice are one round, dated by its first day."""
    days = table["date"].astype("datetime64[D]")
    undated, read = np.isnat(days), ~np.isnan(depth) | dry | ~np.isnan(table["ec_ds_m"])
    groups: list[IntArray] = [np.arange(len(table))] if undated.all() else []
    for row in np.flatnonzero(undated & read) if not groups else ():
        notes.faults.add(f"{table.place(row)}: the date is missing.", "undated")
    order = np.argsort(days, kind="stable")[: (~undated).sum()]
    for rows in np.split(order, np.flatnonzero(np.diff(days[order]).astype(int)) + 1) if len(order) else ():
        soon = groups and (days[rows[0]] - days[groups[-1][0]]).astype(int) < round_days
        if soon and not np.isin(well[rows], well[groups[-1]]).any():
            groups[-1] = np.concatenate([groups[-1], rows])
        else:
            groups.append(rows)
    count = int(well.max()) + 1
    if len(groups) > MAX_ROUNDS or len(groups) * count > MAX_TABLE_CELLS:
        raise InputError(
            f"{table.name} has {len(groups):,} rounds of {count:,} wells; the limits are {MAX_ROUNDS:,} rounds and "
            f"{MAX_TABLE_CELLS:,} readings.\nIf it is a logger's record, keep one reading a week or a month."
        )
    rounds = []
    for rows in groups:
        _check_repeats(table, rows, well, notes)
        (depths, ec), is_dry = np.full((2, count), np.nan), np.zeros(count, dtype=bool)
        depths[well[rows]], is_dry[well[rows]], ec[well[rows]] = depth[rows], dry[rows], table["ec_ds_m"][rows]
        places = np.full(count, "", dtype=object)
        places[well[rows]] = [table.place(row) for row in rows]
        rounds.append(Round(days[rows[0]].item(), depths, is_dry, ec, tuple(places)))
    if joined := sum(days[rows[-1]] > days[rows[0]] for rows in groups):
        notes.facts.append(Message("survey.days_joined", file=table.name, count=int(joined), days=round_days))
    return rounds


def _check_repeats(table: Table, rows: IntArray, well: IntArray, notes: Notes) -> None:
    _, first, inverse = np.unique(well[rows], return_index=True, return_inverse=True)
    mend = (
        "Keep one reading a day."
        if table.has("date")
        else "Rename or remove one; for several rounds, add a date column."
    )
    for index in np.flatnonzero(first[inverse] != np.arange(len(rows))):
        earlier = table.rows[rows[first[inverse[index]]]]
        notes.faults.add(f"{table.place(rows[index])}: the same well is in row {earlier}. {mend}", "repeat")
