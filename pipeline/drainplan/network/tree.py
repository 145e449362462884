"""Drains in plan, before they have levels or sizes, and the lowest levels that they could have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.ops import substring

from drainplan.geometry import chainages
from drainplan.network.model import Role
from drainplan.network.site import JUNCTION_DROP_M, Site
from drainplan.raster import FloatArray

PUMPING_AS_HAUL_M = 500.0  # so that water which can leave by gravity is not pumped as well


@dataclass(frozen=True, eq=False)
class Run:
    """One line of a tree. In a list of runs, each comes after its parent."""

    xy: FloatArray  # drawn downstream
    role: Role
    parent: int | None = None  # the run that it ends on; None at an outlet
    pumped: bool = False
    spacing_m: float | None = None
    perforated: bool | None = None  # None: wherever it lies in the field

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.LineString(self.xy)

    @cached_property
    def chainage_m(self) -> FloatArray:
        return chainages(self.xy)

    @property
    def length_m(self) -> float:
        return float(self.chainage_m[-1])

    def at(self, chainage_m: FloatArray) -> FloatArray:
        return np.column_stack([np.interp(chainage_m, self.chainage_m, column) for column in self.xy.T])

    def stations_m(self, step_m: float) -> FloatArray:
        return np.linspace(0, self.length_m, int(np.ceil(self.length_m / step_m)) + 1)


@dataclass(frozen=True, eq=False)
class Floor:
    """The lowest invert along a run from which water still reaches the outlet within the depth limit."""

    chainage_m: FloatArray
    level_m: FloatArray
    onward_m: float  # from the run's lower end to the outlet

    def at(self, chainage_m: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(chainage_m, self.chainage_m, self.level_m))


def joins_m(runs: Sequence[Run]) -> FloatArray:
    """The chainage on its parent at which each run ends; NaN at an outlet."""
    parents = [None if run.parent is None else runs[run.parent].line for run in runs]
    ends = shapely.points(np.array([run.xy[-1] for run in runs]).reshape(-1, 2))
    return np.asarray(shapely.line_locate_point(np.array(parents, dtype=object), ends), dtype=float)


def rising_floor(lowest_m: FloatArray, chainage_m: FloatArray, end_m: float, grade: float) -> FloatArray:
    """The lowest profile that is nowhere under `lowest_m`, falls at `grade` or more, and ends at or above `end_m`."""
    flattened = lowest_m + grade * chainage_m
    flattened[-1] = max(flattened[-1], end_m + grade * chainage_m[-1])
    return np.maximum.accumulate(flattened[::-1])[::-1] - grade * chainage_m


def falling_ceiling(highest_m: FloatArray, chainage_m: FloatArray, grade: float) -> FloatArray:
    """The highest profile that is nowhere over `highest_m` and falls at `grade` or more."""
    return np.minimum.accumulate(highest_m + grade * chainage_m) - grade * chainage_m


def outlet_floor_m(site: Site, run: Run) -> float:
    return -np.inf if run.pumped else float(site.water_m(run.xy[-1:])[0]) + site.rules.outlet_freeboard_m


def plan_floors(site: Site, runs: Sequence[Run]) -> list[Floor]:
    floors: list[Floor] = []
    for run, join_m in zip(runs, joins_m(runs), strict=True):
        chainage_m = run.stations_m(2.0)
        if run.parent is None:
            end_m, onward_m = outlet_floor_m(site, run), PUMPING_AS_HAUL_M * run.pumped
        else:
            end_m = float(floors[run.parent].at(join_m)) + JUNCTION_DROP_M
            onward_m = runs[run.parent].length_m - join_m + floors[run.parent].onward_m
        lowest_m = site.ground(run.at(chainage_m)) - site.deepest_m
        floors.append(Floor(chainage_m, rising_floor(lowest_m, chainage_m, end_m, site.grade), onward_m))
    return floors


def pruned(runs: Sequence[Run]) -> list[Run]:
    """Without the collectors that nothing enters, and with each of the rest cut back to its highest junction."""
    top_m = np.where([run.role == "lateral" for run in runs], 0.0, np.inf)
    join_m = joins_m(runs)
    for index in reversed(range(len(runs))):
        if (parent := runs[index].parent) is not None and np.isfinite(top_m[index]):
            top_m[parent] = min(top_m[parent], join_m[index])
    new_index = np.cumsum(np.isfinite(top_m)) - 1
    kept = []
    for run, start_m in zip(runs, top_m, strict=True):
        if np.isfinite(start_m):
            start_m = min(start_m, run.length_m - 1.0)
            xy = shapely.get_coordinates(substring(run.line, start_m, run.length_m)) if start_m > 0 else run.xy
            kept.append(replace(run, xy=xy, parent=None if run.parent is None else int(new_index[run.parent])))
    return joined(kept)


def ends_at_top(run: Run, xy: FloatArray) -> bool:
    return bool(np.hypot(*(run.xy[-1] - xy[0])) <= 0.01)


def joined(runs: Sequence[Run]) -> list[Run]:
    """Runs of one kind that merely continue one another become one, with no junction between them."""
    kept: list[Run] = []
    place: list[int] = []
    for run in runs:
        parent = None if run.parent is None else place[run.parent]
        below = run if parent is None else kept[parent]
        if (
            parent is not None
            and (run.role, run.perforated) == (below.role, below.perforated)
            and ends_at_top(run, below.xy)
        ):
            line = shapely.LineString(np.vstack([run.xy[:-1], below.xy])).simplify(0.002)
            kept[parent] = replace(below, xy=shapely.get_coordinates(line), spacing_m=run.spacing_m)
            place.append(parent)
        else:
            kept.append(replace(run, parent=parent))
            place.append(len(kept) - 1)
    return kept
