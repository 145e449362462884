"""All the lines that water follows, which way each runs, and what discharges into what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import count

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.raster import Raster
from drainplan.runoff.ditch_layout import DitchLayout
from drainplan.runoff.flow_paths import NOWHERE, FlowPaths
from drainplan.runoff.model import JOINING_M, Kind, Strip
from drainplan.settings.runoff import ChannelSettings, SectionRules
from drainplan.survey.runoff_inputs import Site

_LEVEL_M = 0.1  # ends within this of each other are level, and the line keeps its drawn direction
_NEAR_MISS_M = 10.0


@dataclass(frozen=True, eq=False)
class Course:
    id: str
    kind: Kind | None  # None for an existing waterway, which is not designed
    line: shapely.LineString
    rules: SectionRules | None = None
    drawn_catchment: shapely.Geometry | None = None
    strip: Strip | None = None
    to_id: str = ""
    spills: bool = False  # it ends in the open, and its water finds `to_id` over the ground
    mouth_m: float = 0.0  # the chainage at which it enters `to_id`

    @property
    def settings(self) -> ChannelSettings | None:
        return self.rules if isinstance(self.rules, ChannelSettings) else None

    @property
    def end(self) -> shapely.Point:
        return shapely.Point(self.line.coords[-1])


def drawn_courses(site: Site, warnings: list[Message]) -> list[Course]:
    courses = []
    for drawn in site.channels:
        settings, line = drawn.settings, drawn.line
        if settings.direction == "downhill" and _rise_m(site.ground, line) > _LEVEL_M:
            warnings.append(Message("runoff.reversed", id=settings.name, rise=_rise_m(site.ground, line)))
            line = line.reverse()
        kind: Kind = settings.kind or ("collector" if settings.receives_drains else "diversion")
        courses.append(Course(settings.name, kind, line, settings, drawn.catchment))
    names = _free_names("N{}", courses)
    for name, line in site.waterways:
        name = name if name and all(name != course.id for course in courses) else next(names)
        courses.append(Course(name, None, line.reverse() if _rise_m(site.ground, line) > 0 else line))
    return courses


def laid_out_courses(layout: DitchLayout, rules: SectionRules, drawn: Sequence[Course]) -> list[Course]:
    """Ditches are numbered from the highest down, the order in which they must be dug."""
    waterways = zip(_free_names("W{}", drawn), layout.waterways, strict=False)
    sample = layout.hillside.ground.sample
    rows = sorted(layout.rows, key=lambda row: -round(float(sample(*row.line.coords[0])), 2))
    ditches = zip(_free_names("H{:02}", drawn), rows, strict=False)
    return [
        *(Course(name, "waterway", line, rules) for name, line in waterways),
        *(Course(name, "ditch", row.line, strip=row.strip) for name, row in ditches),
    ]


def connected(courses: Sequence[Course], paths: FlowPaths, warnings: list[Message]) -> list[Course]:
    """With each one's receiver, and every tributary before the line that it joins."""
    joined = {course.id: _joined(course, courses, warnings) for course in courses}
    for course in _spilling(list(joined.values()), paths):
        if course.id not in _downstream(course.to_id, joined):
            joined[course.id] = course
    order: TopologicalSorter[str] = TopologicalSorter()
    for course in joined.values():
        order.add(course.id)
        if course.to_id:
            order.add(course.to_id, course.id)
    try:
        return [joined[name] for name in order.static_order()]
    except CycleError as error:
        raise InputError(
            f"The channels {', '.join(error.args[1][1:])} discharge into each other in a ring. Draw each one "
            'downstream and set direction = "as_drawn".'
        ) from None


def _downstream(name: str, courses: Mapping[str, Course]) -> list[str]:
    chain: list[str] = []
    while name and name not in chain:
        chain.append(name)
        name = courses[name].to_id
    return chain


def _spilling(courses: Sequence[Course], paths: FlowPaths) -> Iterator[Course]:
    """Those that end in the open above another line. `paths` knows the lines in the order of `courses`."""
    loose = [course for course in courses if not course.to_id]
    ends = np.array(
        [shapely.get_coordinates(shapely.line_interpolate_point(c.line, [-1, c.line.length])) for c in loose]
    )
    arrivals = paths.follow(2 * ends[:, 1] - ends[:, 0]) if loose else None
    for course, line, xy in zip(loose, arrivals.line, arrivals.xy, strict=True) if arrivals else ():
        if line == NOWHERE:
            continue
        other = courses[line]
        mouth_m = other.line.project(shapely.Point(xy))
        # Water that meets a ditch at its very outlet only shares that outlet's way down the edge.
        if other.to_id or other.line.length - mouth_m > _NEAR_MISS_M:
            yield replace(course, to_id=other.id, spills=True, mouth_m=mouth_m)


def _joined(course: Course, courses: Sequence[Course], warnings: list[Message]) -> Course:
    end = course.end
    # Two channels that end at one point share an outfall; neither receives the other.
    others = [
        other
        for other in courses
        if other is not course and other.kind != "ditch"
        and (course.kind == "ditch" or other.kind is None or other.end.distance(end) > JOINING_M)
        and not (course.kind is None and other.end.distance(end) <= JOINING_M)
    ]  # fmt: skip
    if not others:
        return course
    apart_m = shapely.distance([other.line for other in others], end)
    nearest, least_m = others[int(np.argmin(apart_m))], float(apart_m.min())
    if course.settings and JOINING_M < least_m < _NEAR_MISS_M:
        warnings.append(Message("runoff.near_miss", id=course.id, other=nearest.id, distance=least_m))
    return replace(course, to_id=nearest.id, mouth_m=nearest.line.project(end)) if least_m <= JOINING_M else course


def _rise_m(ground: Raster, line: shapely.LineString) -> float:
    start_m, end_m = ground.sample(*shapely.get_coordinates(line)[[0, -1]].T)
    return float(end_m - start_m)


def _free_names(pattern: str, taken: Sequence[Course]) -> Iterator[str]:
    names = (pattern.format(number) for number in count(1))
    return (name for name in names if all(name != course.id for course in taken))
