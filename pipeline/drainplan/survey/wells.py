"""The well table: one entry for each well, and its rounds of readings."""

from dataclasses import dataclass
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import BoolArray, FloatArray, IntArray
from drainplan.survey.coordinates import Frame
from drainplan.survey.faults import Notes, listed
from drainplan.survey.limits import MAX_WELLS
from drainplan.survey.model import Round, Wells
from drainplan.survey.positions import check_height_unit, no_position, read_placed
from drainplan.survey.rounds import sort_into_rounds, water_depths
from drainplan.survey.tables import Table
from drainplan.survey.well_columns import CASING_HEIGHT_RANGE_M, WELL_COLUMNS
from drainplan.survey.well_grid import grid_offset_m

_ByWell = TypeVar("_ByWell", Wells, Round)
_SAME_PLACE_M, _SAME_GROUND_M = 10.0, 0.1


@dataclass(frozen=True, eq=False)
class WellRecord:
    file: str
    wells: Wells
    rounds: tuple[Round, ...]
    swapped: FloatArray  # where each well would be with x and y exchanged
    all_names: tuple[str, ...]  # with those of the wells that were left out

    def only(self, kept: BoolArray) -> "WellRecord":
        """These wells, and the rounds in which any of them was read."""
        rounds = [_subset(one, kept) for one in self.rounds]
        read = tuple(r for r in rounds if r.dry.any() or not np.isnan(r.water_depth_m).all())
        return WellRecord(self.file, _subset(self.wells, kept), read, self.swapped[kept], self.all_names)


def _subset(record: _ByWell, kept: BoolArray) -> _ByWell:
    members: dict[str, Any] = vars(record)
    texts = {name: tuple(compress(value, kept)) for name, value in members.items() if isinstance(value, tuple)}
    arrays = {name: value[kept] for name, value in members.items() if isinstance(value, np.ndarray)}
    members = members | texts | arrays
    return type(record)(**members)


def well_key(name: str) -> str:
    return name.casefold()


def read_wells(project: Project, frame: Frame, notes: Notes) -> WellRecord:
    """Faults of single rows are noted, so that the other checks still run."""
    source = project.survey.wells
    if source is None:
        raise InputError(f'{project.path.name} names no well table. Set wells = "wells.csv" in [survey].')
    before = len(notes.faults)
    table = read_placed(project.locate(source), WELL_COLUMNS, source, ("Point",), notes.faults)
    table.report_to(notes)
    cells_are_sound = len(notes.faults) == before
    check_height_unit(table, "ground_m", source, frame.given)
    if not table.has("ground_m") and project.survey.dem is None:
        notes.faults.add(f"{table.lacks('ground_m')} Or give a dem.")
    keys = [well_key(name) or f"\n{row}" for row, name in enumerate(table["well"])]
    well = pd.factorize(np.array(keys, dtype=object))[0].astype(np.int64)
    first = np.unique(well, return_index=True)[1]
    if len(first) > MAX_WELLS:
        raise InputError(
            f"{table.name} has {len(first):,} wells; the limit is {MAX_WELLS:,}. Is it the file of ground points?"
        )
    xy = _positions(project, table, frame)
    x, y = (_agreed(table, well, xy[:, axis], "the position", _SAME_PLACE_M, notes) for axis in (0, 1))
    for row in first[np.isnan(x)] if cells_are_sound else ():
        hint = ", and its name is no grid name such as B2" if project.survey.grid else ""
        notes.faults.add(f"{table.place(row)}: the well has no position{hint}.", "position")
    ground = _agreed(table, well, table["ground_m"], "the ground level", _SAME_GROUND_M, notes)
    own = {
        name: pd.Series(table[name]).groupby(well).ffill().groupby(well).bfill().to_numpy()
        for name in ("hole_depth_m", "casing_height_m", "casing_level_m")
    }
    own["casing_height_m"] = _casing_heights(table, own["casing_height_m"], own["casing_level_m"] - ground[well], notes)
    depth, dry, hole = water_depths(table, project.survey, own | {"ground_m": ground[well]}, notes)
    wells = Wells(
        name=tuple(table["well"][first]),
        place=tuple(table.place(row) for row in first),
        x=x,
        y=y,
        ground_m=ground,
        hole_depth_m=_hole_depths(table, well, hole, depth, dry, notes),
        k_m_day=_by_well(table["k_m_day"], well, "median"),
        barrier_depth_m=_by_well(table["barrier_depth_m"], well, "median"),
    )
    rounds = sort_into_rounds(table, well, depth, dry, project.survey.round_days, notes)
    swapped = np.column_stack([_by_well(axis, well, "first") for axis in _xy(frame.shapes(table, swapped=True)).T])
    return WellRecord(table.name, wells, tuple(rounds), swapped, wells.name).only(~np.isnan(x))


def _casing_heights(table: Table, given: FloatArray, from_levels: FloatArray, notes: Notes) -> FloatArray:
    """As given, or else the level of the casing's top less that of the ground."""
    low, high = CASING_HEIGHT_RANGE_M
    wrong = (from_levels < low) | (from_levels > high)
    for row in np.flatnonzero(wrong):
        notes.faults.add(
            f"{table.place(row)}: the casing's top is {from_levels[row]:+.2f} m from the ground. Check both levels.",
            "casing level",
        )
    return np.where(np.isnan(given) & ~wrong, from_levels, given)


def _xy(points: NDArray[np.object_]) -> FloatArray:
    centres = shapely.centroid(points)
    return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])


def _positions(project: Project, table: Table, frame: Frame) -> FloatArray:
    if (shapely.get_dimensions(table.shapes) > 0).any():
        raise InputError(f"{table.name} holds lines or polygons, but wells are points. Check the file and its layer.")
    xy, grid = _xy(frame.shapes(table)), project.survey.grid
    if grid is None:
        if np.isnan(xy).all() and not (table.has("x") and table.has("y")):
            raise InputError(f"{no_position(table)}\nFor wells given by grid name alone, set grid in [survey].")
        return xy
    if not np.isnan(xy).any():
        raise InputError(f"Every well of {table.name} has coordinates, so grid in [survey] has no effect. Take it out.")
    origin = frame.point(grid.origin, "grid.origin")
    placed = {well_key(name) for name in table["well"][~np.isnan(xy[:, 0])]}
    for row in np.flatnonzero(np.isnan(xy[:, 0])):
        offset = grid_offset_m(table["well"][row], grid)
        if offset is not None and well_key(table["well"][row]) not in placed:
            xy[row] = origin + offset
    return xy


def _by_well(values: FloatArray, well: IntArray, how: str) -> FloatArray:
    return np.array(pd.Series(values).groupby(well).agg(how), dtype=float)


def _agreed(
    table: Table, well: IntArray, values: FloatArray, what: str, tolerance_m: float, notes: Notes
) -> FloatArray:
    """Each well's value, which may be given once or repeated in every round."""
    first = _by_well(values, well, "first")
    for row in np.flatnonzero(np.abs(values - first[well]) > tolerance_m) if table.has("date") else ():
        notes.faults.add(
            f"{table.place(row)}: {what} is {abs(values[row] - first[well[row]]):.2f} m from that in the well's first "
            "row. Mend it, or give a moved well a new name.",
            what,
        )
    return first


def _hole_depths(
    table: Table, well: IntArray, hole: FloatArray, depth: FloatArray, dry: BoolArray, notes: Notes
) -> FloatArray:
    """A dry well needs a depth that the water lies below: its least as a dry hole, else an estimate."""
    when_dry = _by_well(np.where(dry, hole, np.nan), well, "min")
    depths = np.where(np.isnan(when_dry), _by_well(hole, well, "max"), when_dry)
    lacking = np.isnan(depths) & np.isin(np.arange(len(depths)), well[dry])
    if lacking.any() and not np.isnan(np.fmax(hole, depth)).all():
        assumed = float(np.nanmax(depth) if np.isnan(hole).all() else np.nanmedian(hole))
        depths[lacking] = assumed
        names = listed(dict.fromkeys(table["well"][lacking[well]]))
        notes.warnings.append(Message("survey.dry_without_depth", file=table.name, names=names, depth=assumed))
    elif lacking.any():
        notes.faults.add(
            f"{table.name}: every well is dry and none has a hole_depth_m, so nothing is known of the water."
        )
    return depths
