"""Levels and diameters together: a larger pipe needs more depth, and a flatter one more diameter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from drainplan.formulas.pipes import outlet_pipe
from drainplan.network.catchment import Plots, drained_areas_m2
from drainplan.network.grading import Profile, Stations, grade_tree, survey_runs
from drainplan.network.site import BANK_M, Site
from drainplan.network.sizes import wesseling_m3_s
from drainplan.network.tree import Run
from drainplan.raster import BoolArray, FloatArray, IntArray

_AREA_DOUBT = 1.03  # the areas come from a sample of points
_SHORTEST_PIECE_STATIONS = 30  # a shorter length of one diameter is not worth its reducer


@dataclass(frozen=True, eq=False)
class Graded:
    """A run with its levels. The arrays hold a value for each station, true of the metre that ends there."""

    run: Run
    stations: Stations
    profile: Profile
    size: IntArray  # an index into the site's sizes
    perforated: BoolArray
    own_area_m2: FloatArray  # drained by the run itself, down to each station


def grade_and_size(site: Site, plots: Plots, runs: Sequence[Run]) -> list[Graded]:
    stations = survey_runs(site, runs)
    points = [run.at(along.chainage_m) for run, along in zip(runs, stations, strict=True)]
    perforated = [_perforated(site, *parts) for parts in zip(runs, stations, points, strict=True)]
    intakes = [np.flatnonzero(holes)[::2] for holes in perforated]
    drained_m2 = drained_areas_m2(
        plots, [xy[at] for xy, at in zip(points, intakes, strict=True)], site.rules.max_spacing_m
    )
    own_m2 = [
        np.bincount(at, areas, len(xy)).cumsum(dtype=float)
        for at, areas, xy in zip(intakes, drained_m2, points, strict=True)
    ]
    area_m2 = [own.copy() for own in own_m2]
    for index in reversed(range(len(runs))):
        if (parent := runs[index].parent) is not None:
            area_m2[parent][stations[index].join :] += area_m2[index][-1]

    # Grade for the sizes so far and size for those grades, until no pipe is taller than the room left for it.
    room = [np.zeros(len(xy), dtype=np.int64) for xy in points]
    while True:
        profiles = grade_tree(site, runs, stations, room)
        sizes = _size_tree(site, runs, stations, profiles, area_m2)
        if all(_fits(site, *parts) for parts in zip(stations, profiles, sizes, room, strict=True)):
            return [Graded(*parts) for parts in zip(runs, stations, profiles, sizes, perforated, own_m2, strict=True)]
        # The station at a change of diameter belongs to both pipes.
        room = [np.maximum(old, np.append(new[1:], new[-1])) for old, new in zip(room, sizes, strict=True)]


def _fits(site: Site, along: Stations, profile: Profile, size: IntArray, room: IntArray) -> bool:
    size = np.append(size[1:], size[-1])
    crown_m = np.interp(along.chainage_m, profile.chainage_m, profile.invert_m)
    crown_m += np.array([each.height_m for each in site.sizes])[size]
    return bool(((size <= room) | (along.ground_m - along.doubt_m - crown_m >= site.rules.min_cover_m)).all())


def _perforated(site: Site, run: Run, along: Stations, xy: FloatArray) -> BoolArray:
    """Blind outside the field, and where a collector passes through the ditch bank."""
    if run.perforated is False:
        return np.zeros(len(xy), dtype=bool)
    if run.role == "lateral" and run.parent is not None:
        return np.ones(len(xy), dtype=bool)
    inside: BoolArray = np.asarray(shapely.intersects_xy(site.field, *xy.T))
    inside &= np.append(inside[0], inside[:-1])
    # A few metres in or out, as along the boundary itself, are no reason to change pipe.
    inside = ndimage.median_filter(inside, 2 * int(BANK_M) + 1, mode="nearest")
    if run.role == "lateral":
        return inside if (~inside).sum() > BANK_M - 2 else np.ones_like(inside)
    if run.parent is None and not run.pumped and not site.sizes[0].ditch:
        inside &= along.chainage_m <= run.length_m - outlet_pipe(site.sizes[-1].inner_mm)[0]
    return inside


def _size_tree(
    site: Site,
    runs: Sequence[Run],
    stations: Sequence[Stations],
    profiles: Sequence[Profile],
    area_m2: Sequence[FloatArray],
) -> list[IntArray]:
    conveyance = np.array([size.conveyance_m3_s for size in site.sizes])
    sizes = [np.zeros(len(along.chainage_m), dtype=np.int64) for along in stations]
    for index in reversed(range(len(runs))):
        run, along, profile = runs[index], stations[index], profiles[index]
        flow_m3_s = area_m2[index] * site.flow_per_m2 * _AREA_DOUBT
        if run.role == "lateral" and site.rules.lateral_sizing == "wesseling" and not site.sizes[0].ditch:
            mean_grade = (profile.invert_m[0] - profile.invert_m[-1]) / run.length_m
            enough = (
                np.array([[wesseling_m3_s(s.inner_mm, s.manning_n, mean_grade) for s in site.sizes]]) >= flow_m3_s[-1]
            )
        else:
            enough = conveyance >= (flow_m3_s / np.sqrt(profile.grade_at(along.chainage_m)))[:, None]
        enough[:, -1] = True  # where even the largest is too small, the checker says so
        size = np.maximum.accumulate(np.maximum(sizes[index], enough.argmax(axis=1)))
        sizes[index] = np.full_like(size, size[-1]) if run.role == "lateral" else _in_long_pieces(size)
        if run.parent is not None:
            sizes[run.parent][along.join] = max(sizes[run.parent][along.join], size[-1])
    return sizes


def _in_long_pieces(size: IntArray) -> IntArray:
    """Each larger pipe starts a little above the junction that calls for it, and swallows short pieces before it."""
    size = size[np.minimum(np.arange(len(size)) + 2, len(size) - 1)]
    end = len(size)
    for start in [*(np.flatnonzero(np.diff(size)) + 1)[::-1], 0]:
        if end - start < _SHORTEST_PIECE_STATIONS and end < len(size):
            size[start:end] = size[end]
        end = start
    return size
