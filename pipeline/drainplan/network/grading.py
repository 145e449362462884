"""Levels for a whole tree.

Among all profiles that obey the rules there is one that is highest at every station at once, so two passes find the
exact optimum. Going upstream gives each station the lowest level from which water still reaches the outlet. Going
downstream lays each pipe as near the design depth as that level, the grade and the pipes that enter it allow. The
result is then straightened into a few grades.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from drainplan.network.site import BANK_M, JUNCTION_DROP_M, PLANNING_MARGIN_M, Site
from drainplan.network.tree import Run, falling_ceiling, joins_m, outlet_floor_m, rising_floor
from drainplan.raster import BoolArray, FloatArray, IntArray

_STATION_M = 1.0
_SMOOTHING_STATIONS = 15  # furrows and the striping of a GPS log are not worth a change of grade
_RAMP_GRADE = 0.01
_LIFT_M = 0.10  # on flat ground a lateral straddles the design depth by up to this much
_STRAIGHTENING_M = {"lateral": (0.08, 0.20), "collector": (0.05, 0.35)}  # how far over and under the optimum


@dataclass(frozen=True, eq=False)
class Stations:
    """The ground along a run, about every metre."""

    chainage_m: FloatArray
    ground_m: FloatArray
    doubt_m: FloatArray  # how far the ground may stray between two stations
    join: int  # the parent's station at or just above this run's end


@dataclass(frozen=True, eq=False)
class Profile:
    """Straight grades between vertices."""

    chainage_m: FloatArray
    invert_m: FloatArray

    def grade_at(self, chainage_m: FloatArray) -> FloatArray:
        """Of the reach that ends at or after each chainage."""
        reach = np.clip(np.searchsorted(self.chainage_m, chainage_m) - 1, 0, len(self.chainage_m) - 2)
        return np.asarray((-np.diff(self.invert_m) / np.diff(self.chainage_m))[reach])


def survey_runs(site: Site, runs: Sequence[Run]) -> list[Stations]:
    surveyed: list[Stations] = []
    for run, join_m in zip(runs, joins_m(runs), strict=True):
        chainage_m = run.stations_m(_STATION_M)
        ground_m = site.ground(run.at(chainage_m))
        bend_m = np.abs(np.diff(np.pad(ground_m, 1, mode="reflect", reflect_type="odd"), 2))
        join = 0 if run.parent is None else np.searchsorted(surveyed[run.parent].chainage_m, join_m, "right") - 1
        surveyed.append(Stations(chainage_m, ground_m, 0.005 + bend_m, int(join)))
    return surveyed


def grade_tree(
    site: Site, runs: Sequence[Run], stations: Sequence[Stations], sizes: Sequence[IntArray]
) -> list[Profile]:
    """`sizes` indexes the site's sizes at each station.

    Where the rules cannot all be met, the depth limit gives way first and then the cover, for the checker to list.
    The grade, the junctions and the outlet's level always hold: without them no water moves.
    """
    outlet_floors = _floors(site, runs, stations, None)
    limit_floors = _floors(site, runs, stations, 0.0)
    floors = _floors(site, runs, stations, PLANNING_MARGIN_M / 2)
    heights_m = np.array([size.height_m for size in site.sizes])
    entries_m = [np.full_like(along.chainage_m, np.inf) for along in stations]
    profiles = {}
    for index in reversed(range(len(runs))):
        run, along, entry_m = runs[index], stations[index], entries_m[index]
        chainage_m = along.chainage_m
        in_bank = (chainage_m > run.length_m - BANK_M + _STATION_M) & (run.parent is None and not run.pumped)
        covered_m = along.ground_m - along.doubt_m - site.rules.min_cover_m - heights_m[sizes[index]]
        highest_m = np.minimum(np.where(in_bank, along.ground_m, covered_m), entry_m)
        wished_m = _wished_m(site, run, along, np.minimum(highest_m - 0.03, entry_m - 0.08), in_bank)
        steep_m = falling_ceiling(wished_m, chainage_m, site.preferred_grade(site.sizes[sizes[index][0]]))
        best_m = steep_m if (steep_m >= floors[index]).all() else falling_ceiling(wished_m, chainage_m, site.grade)
        best_m = np.minimum(np.maximum(best_m, floors[index]), falling_ceiling(highest_m, chainage_m, site.grade))
        best_m = np.maximum(best_m, outlet_floors[index])
        over_m, under_m = _STRAIGHTENING_M[run.role]
        vertices = _straightened(
            chainage_m,
            best_m,
            np.maximum(best_m - under_m, np.minimum(limit_floors[index], best_m)),
            np.minimum(best_m + over_m, np.maximum(highest_m, best_m)),
        )
        profiles[index] = Profile(chainage_m[vertices], best_m[vertices])
        if run.parent is not None:
            entries_m[run.parent][along.join] = min(entries_m[run.parent][along.join], best_m[-1] - JUNCTION_DROP_M)
    return [profiles[index] for index in range(len(runs))]


def _floors(site: Site, runs: Sequence[Run], stations: Sequence[Stations], margin_m: float | None) -> list[FloatArray]:
    """The upstream pass, keeping `margin_m` from the depth limit; with None, bound by the outlet alone."""
    floors: list[FloatArray] = []
    for run, along in zip(runs, stations, strict=True):
        spare_m = -np.inf if margin_m is None else margin_m
        lowest_m = along.ground_m + along.doubt_m - site.rules.max_depth_m + spare_m
        end_m = outlet_floor_m(site, run) if run.parent is None else floors[run.parent][along.join] + JUNCTION_DROP_M
        floors.append(rising_floor(lowest_m, along.chainage_m, end_m, site.grade))
    return floors


def _wished_m(site: Site, run: Run, along: Stations, highest_m: FloatArray, in_bank: BoolArray) -> FloatArray:
    # A ditch's own banks must not drag the pipe down.
    ground_m = np.where(in_bank, along.ground_m[max(int(np.argmax(in_bank)) - 1, 0)], along.ground_m)
    reach = min(_SMOOTHING_STATIONS // 2, len(ground_m) - 1)
    padded_m = np.pad(ground_m, reach, mode="reflect", reflect_type="odd")
    wished_m = ndimage.uniform_filter1d(padded_m, 2 * reach + 1)[reach:-reach] - site.design_depth_m
    if run.role == "lateral":
        extra_depth_m = wished_m - falling_ceiling(wished_m, along.chainage_m, site.grade)
        wished_m = wished_m + min(_LIFT_M, float(extra_depth_m.mean()))
    # A trencher cannot follow a step, so the pipe starts down in good time for a deep junction.
    fall_m = np.append(0, np.maximum(-np.diff(wished_m), _RAMP_GRADE * np.diff(along.chainage_m)).cumsum())
    return np.asarray(np.minimum.accumulate((np.minimum(wished_m, highest_m) + fall_m)[::-1])[::-1] - fall_m)


def _straightened(chainage_m: FloatArray, best_m: FloatArray, low_m: FloatArray, high_m: FloatArray) -> list[int]:
    """Few stations whose chords stay between `low_m` and `high_m`. A chord of a falling profile falls as fast."""
    vertices = [0]
    while (start := vertices[-1]) < len(chainage_m) - 1:
        run_m = chainage_m[start + 1 :] - chainage_m[start]
        slope = (best_m[start + 1 :] - best_m[start]) / run_m
        least = np.maximum.accumulate((low_m[start + 1 :] - 1e-9 - best_m[start]) / run_m)
        most = np.minimum.accumulate((high_m[start + 1 :] + 1e-9 - best_m[start]) / run_m)
        vertices.append(start + 1 + int(np.flatnonzero((least <= slope) & (slope <= most))[-1]))
    return _centred(vertices, chainage_m, best_m, low_m, high_m)


def _centred(
    vertices: list[int], chainage_m: FloatArray, best_m: FloatArray, low_m: FloatArray, high_m: FloatArray
) -> list[int]:
    """Reaching as far as possible overshoots each bend; move every vertex back to where it fits the optimum best."""
    for place in reversed(range(1, len(vertices) - 1)):
        first, last = vertices[place - 1], vertices[place + 1]
        span = slice(first, last + 1)
        trials = np.unique(np.append(np.linspace(first + 1, last - 1, 24).astype(int), vertices[place]))
        at_m, level_m = chainage_m[trials, None], best_m[trials, None]
        above = best_m[first] + (level_m - best_m[first]) * (chainage_m[span] - chainage_m[first]) / (
            at_m - chainage_m[first]
        )
        below = best_m[last] + (level_m - best_m[last]) * (chainage_m[last] - chainage_m[span]) / (
            chainage_m[last] - at_m
        )
        chords_m = np.where(chainage_m[span] <= at_m, above, below)
        fits = ((chords_m >= low_m[span] - 1e-8) & (chords_m <= high_m[span] + 1e-8)).all(axis=1)
        if fits.any():
            vertices[place] = int(trials[np.where(fits, ((chords_m - best_m[span]) ** 2).sum(axis=1), np.inf).argmin()])
    return vertices
