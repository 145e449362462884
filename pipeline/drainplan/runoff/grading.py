"""The section and the grade of a channel, chosen together.

The flattest reach sets the depth, and the safe velocity sets the steepest grade. For each trial width and flattest
grade the invert is laid as high as those allow, with drops where the ground falls away faster.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from drainplan.formulas import channels as formulas
from drainplan.raster import FloatArray, Raster
from drainplan.runoff.cross_sections import Stations, stations_along
from drainplan.runoff.model import Drop, Limits, Profile, Section
from drainplan.settings.runoff import SectionRules

_TRIAL_GRADES = 5
_TRIAL_DROP_SHARES = (1.0, 0.6, 0.35)  # of the highest drop allowed
_STRAIGHTENING_M = 0.04  # extra digging that is accepted for fewer changes of grade
_MOST_TRIAL_WIDTHS = 16
# Levels are staked to the millimetre, which must not tip a short reach over the safe velocity.
_GRADE_RESERVE = 0.98


@dataclass(frozen=True)
class Inflow:
    """A tributary's mouth, which the invert must not rise above."""

    chainage_m: float
    invert_m: float


@dataclass(frozen=True, eq=False)
class Grading:
    section: Section
    profile: Profile
    drops: tuple[Drop, ...]


@dataclass(frozen=True, eq=False)
class _Trial:
    section: Section
    ceiling: Profile  # the invert may lie no higher
    steepest: float


def manning_n(rules: SectionRules) -> float:
    return rules.manning_n or formulas.MANNING_N[rules.lining][formulas.CONDITIONS.index(rules.condition)]


def grade_channel(
    ground: Raster,
    line: shapely.LineString,
    flow_m3_s: float,
    rules: SectionRules,
    limits: Limits,
    inflows: Sequence[Inflow] = (),
) -> Grading:
    """The trial with least earth, a drop counting as `drop_cost_m3`; where none obeys every rule, the nearest."""
    stations = stations_along(ground, line, np.array([inflow.chainage_m for inflow in inflows]))
    ground_m = stations.ground_m()

    def cost(trial: Grading) -> tuple[float, float, float]:
        section, profile = trial.section, trial.profile
        shape = (section.bottom_width_m, section.side_slope)
        fastest = formulas.steepest_grade(flow_m3_s, *shape, section.manning_n, limits.velocity_m_s)
        too_deep_m = max(float((ground_m - profile.below(stations.chainage_m)).max()) - limits.max_depth_m, 0)
        if limits.outlet_water_m is not None:
            water_m = profile.invert_m[-1] + section.depth_m - limits.freeboard_m
            too_deep_m += max(limits.outlet_water_m - water_m, 0)
        earth_m3 = stations.earth_m3(section, profile) + rules.drop_cost_m3 * len(trial.drops)
        return max(limits.min_grade / float(fastest), 1), too_deep_m, earth_m3

    trials = _trials(stations, flow_m3_s, rules, limits, inflows)
    least_m3 = {trial: stations.earth_m3(trial.section, trial.ceiling) for trial in trials}
    costs: dict[Grading, tuple[float, float, float]] = {}
    for trial in sorted(least_m3, key=least_m3.__getitem__):
        if costs and min(costs.values()) <= (1, 0, least_m3[trial]):
            break  # none of the rest can be cheaper
        costs |= {laid: cost(laid) for laid in _with_drops(trial, flow_m3_s, limits.max_drop_m)}
    return min(costs, key=costs.__getitem__)


def _trials(
    stations: Stations, flow_m3_s: float, rules: SectionRules, limits: Limits, inflows: Sequence[Inflow]
) -> Iterator[_Trial]:
    roughness, chainage_m = manning_n(rules), stations.chainage_m
    for width_m in _trial_widths(rules):
        steepest = formulas.steepest_grade(flow_m3_s, width_m, rules.side_slope, roughness, limits.velocity_m_s)
        steepest = max(_GRADE_RESERVE * float(steepest), limits.min_grade)
        for depth_m, flattest in _trial_depths(flow_m3_s, width_m, steepest, rules, limits).items():
            if (
                depth_m > formulas.top_width_m(depth_m, width_m, rules.side_slope)
                and width_m < rules.max_bottom_width_m
            ):
                continue  # a slot deeper than it is wide saves earth, but would cave in
            section = Section(width_m, rules.side_slope, roughness, depth_m)
            highest_m = stations.lower_bank_m(section) - depth_m
            for inflow in inflows:
                at = np.argmin(np.abs(chainage_m - inflow.chainage_m))
                highest_m[at] = min(highest_m[at], inflow.invert_m)
            ceiling_m = np.minimum.accumulate(highest_m + flattest * chainage_m) - flattest * chainage_m
            yield _Trial(section, Profile(chainage_m, ceiling_m), steepest)


def _with_drops(trial: _Trial, flow_m3_s: float, max_drop_m: float) -> Iterator[Grading]:
    chainage_m, ceiling_m, width_m = trial.ceiling.chainage_m, trial.ceiling.invert_m, trial.section.bottom_width_m
    for share in _TRIAL_DROP_SHARES:
        height_m = max(share * max_drop_m, 0.2)
        profile = _lay_invert(chainage_m, ceiling_m, trial.steepest, height_m, _apron_m(flow_m3_s, width_m, height_m))
        yield Grading(trial.section, profile, _drops(profile, flow_m3_s, width_m))
        if (ceiling_m - profile.above(chainage_m)).max() < 0.2:
            return  # so near its ceiling that lower drops could save nothing


def _trial_widths(rules: SectionRules) -> list[float]:
    """Tenths of a metre, further apart as they grow."""
    least_m, most_m = rules.min_bottom_width_m, rules.max_bottom_width_m
    between = np.round(np.geomspace(least_m, most_m, _MOST_TRIAL_WIDTHS), 1)
    return sorted({least_m, most_m, *np.clip(between, least_m, most_m).tolist()})


def _trial_depths(
    flow_m3_s: float, width_m: float, steepest: float, rules: SectionRules, limits: Limits
) -> dict[float, float]:
    """Depths to dig, each with the flattest grade on which it carries the flow."""
    shape, roughness = (width_m, rules.side_slope), manning_n(rules)
    grades = np.geomspace(limits.min_grade, steepest, _TRIAL_GRADES)
    needed_m = formulas.digging_depth_m(
        formulas.normal_depth_m(flow_m3_s, *shape, grades, roughness), rules.freeboard_m
    )
    depth_m = np.unique(np.maximum(needed_m, limits.min_depth_m))
    enough = (flow_m3_s / formulas.capacity_m3_s(depth_m - rules.freeboard_m, *shape, 1.0, roughness)) ** 2
    flattest = np.clip(enough / _GRADE_RESERVE, limits.min_grade, steepest)
    return dict(zip(depth_m.tolist(), flattest.tolist(), strict=True))


def _lay_invert(
    chainage_m: FloatArray, ceiling_m: FloatArray, steepest: float, height_m: float, apron_m: float
) -> Profile:
    """Climb from the outlet no faster than `steepest`, and step up wherever that leaves a drop's height to spare."""
    tilted_m = ceiling_m + steepest * chainage_m
    chainages, inverts = [], []
    last, start_m = len(chainage_m) - 1, tilted_m[-1]
    while True:
        laid_m = np.minimum.accumulate(np.minimum(tilted_m[last::-1], start_m))[::-1]
        spare_m = tilted_m[: last + 1] - laid_m
        due = (
            (spare_m[:-1] > height_m) & (chainage_m[1 : last + 1] <= chainage_m[last] - apron_m) & (spare_m[1:] >= 0.1)
        )
        first = int(np.flatnonzero(due)[-1]) + 1 if due.any() else 0
        along_m = chainage_m[first : last + 1]
        reach = shapely.linestrings(along_m, laid_m[first:] - steepest * along_m)
        corners = shapely.get_coordinates(shapely.simplify(reach, _STRAIGHTENING_M, preserve_topology=False))
        chainages.append(corners[:, 0])
        inverts.append(corners[:, 1])
        if not first:
            break
        last, start_m = first, laid_m[first] + math.floor(min(spare_m[first], height_m) * 20 + 1e-9) / 20
    profile = Profile(np.concatenate(chainages[::-1]), np.concatenate(inverts[::-1]))
    # A straightened reach may pass over a dip, so the whole invert goes down by that much.
    excess_m = max(float((profile.above(chainage_m) - ceiling_m).max()), 0)
    return Profile(profile.chainage_m, profile.invert_m - excess_m)


def _drops(profile: Profile, flow_m3_s: float, width_m: float) -> tuple[Drop, ...]:
    points = zip(profile.chainage_m.tolist(), profile.invert_m.tolist(), strict=True)
    return tuple(
        Drop(at_m, crest_m, crest_m - foot_m, _apron_m(flow_m3_s, width_m, crest_m - foot_m))
        for (at_m, crest_m), (next_m, foot_m) in pairwise(points)
        if at_m == next_m
    )


def _apron_m(flow_m3_s: float, width_m: float, height_m: float) -> float:
    """The crest is taken no wider than the bottom, which gives the longest apron."""
    return max(math.ceil(formulas.drop_apron_m(flow_m3_s, width_m, height_m) * 10 - 1e-6) / 10, 1.0)
