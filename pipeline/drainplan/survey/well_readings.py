"""Water depths read in wells after the drains were laid."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray
from drainplan.survey.coordinates import choose_frame
from drainplan.survey.faults import Faults
from drainplan.survey.model import Wells
from drainplan.survey.positions import read_placed
from drainplan.survey.tables import Table
from drainplan.survey.well_columns import WELL, WELL_COLUMNS
from drainplan.survey.wells import well_key

_AS_IN_THE_SURVEY = {column.name: column for column in WELL_COLUMNS}
_COLUMNS = (
    WELL,
    replace(_AS_IN_THE_SURVEY["date"], required=True, complete=True),
    replace(_AS_IN_THE_SURVEY["water_depth_m"], required=True, minimum=0, maximum=10),
)
_SAME_PLACE_M = 0.5


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry for each reading. Days count from the first irrigation."""

    well: NDArray[np.object_]
    x: FloatArray
    y: FloatArray
    date: NDArray[np.datetime64]
    day: FloatArray
    water_depth_m: FloatArray
    irrigation_days: FloatArray
    warnings: tuple[Message, ...]


def read_readings(project: Project, surveyed: Wells) -> Readings | None:
    """The table that `simulation.readings` names. A well with no position is the surveyed well of that name."""
    source = project.simulation.readings
    if source is None:
        return None
    table = read_placed(project.locate(source), _COLUMNS, source, ("Point",))
    xy = _positions(project, table, surveyed)
    date = table["date"].astype("datetime64[D]")
    irrigations = np.sort(np.array(project.simulation.irrigation_dates, dtype="datetime64[D]"))
    early, unread = date < irrigations[0], np.isnan(table["water_depth_m"])
    used = ~early & ~unread
    if not used.any():
        raise InputError(
            f"{table.name} has no water depth read on or after {irrigations[0]}, the first of "
            "simulation.irrigation_dates. Check the dates."
        )
    warnings = list(table.warnings)
    if early.any():
        warnings.append(Message("simulation.readings_early", file=table.name, count=int(early.sum())))
    if unread.any():
        warnings.append(Message("simulation.readings_dry", file=table.name, count=int(unread.sum())))
    return Readings(
        well=table["well"][used],
        x=xy[used, 0],
        y=xy[used, 1],
        date=date[used],
        day=(date[used] - irrigations[0]).astype(float),
        water_depth_m=table["water_depth_m"][used],
        irrigation_days=(irrigations - irrigations[0]).astype(float),
        warnings=tuple(warnings),
    )


def _positions(project: Project, table: Table, surveyed: Wells) -> FloatArray:
    centres = shapely.centroid(choose_frame(project).shapes(table))
    xy = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    keys, faults = [well_key(name) for name in table["well"]], Faults()
    given: dict[str, FloatArray] = {}
    for row in np.flatnonzero(np.isfinite(xy[:, 0])).tolist():
        if np.hypot(*(given.setdefault(keys[row], xy[row]) - xy[row])) > _SAME_PLACE_M:
            faults.add(f"{table.place(row)}: an earlier row puts this well elsewhere. Give each its own name.", "moved")
    known = dict(zip(map(well_key, surveyed.name), np.column_stack([surveyed.x, surveyed.y]), strict=True)) | given
    for row, key in enumerate(keys):
        if key not in known:
            faults.add(f"{table.place(row)}: the well has no x and y, and the survey has no well of that name.", "lost")
    faults.raise_any()
    return np.array([known[key] for key in keys])
