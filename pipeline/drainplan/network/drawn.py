"""A hand-drawn plan, mended into a tree that drains to the outlets."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely
from shapely.ops import substring

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.network.layout.hops import unit
from drainplan.network.site import BANK_M, Site
from drainplan.network.tree import Run, ends_at_top, joined
from drainplan.survey.drawn_layout import Drawing, DrawnLine

GAP_M = 3.0
OVERSHOOT_M = 5.0
DITCH_REACH_M = 10.0  # a line may stop this far short of a ditch, or run this far past it
_EXACT_M = 0.01
_LISTED = 12


@dataclass(frozen=True, eq=False)
class _Contact:
    """One way to make a line end on a target."""

    doubt_m: float  # the smallest mends are made first
    pieces: Sequence[shapely.LineString]  # drawn downstream; two if the line is cut at the target
    mends: Sequence[Message]


@dataclass(frozen=True, eq=False)
class _Placed:
    drawn: DrawnLine
    line: shapely.LineString
    parent: int | None
    pumped: bool


def mend_drawing(site: Site, drawing: Drawing) -> tuple[list[Run], list[Message]]:
    """Grow the tree from the outlets upstream. Returns its runs, and what was mended."""
    lines, mends = _without_doubles(drawing.lines)
    index = shapely.STRtree([drawn.line for drawn in lines])
    queue: list[tuple[float, int, int, _Contact, int | None, bool]] = []
    order = count()
    placed: list[_Placed] = []
    waiting = set(range(len(lines)))

    def offer(target: shapely.Geometry, parent: int | None, *, pumped: bool = False) -> None:
        for number in sorted(waiting.intersection(index.query(target, "dwithin", DITCH_REACH_M).tolist())):
            on_pipe = parent is not None and placed[parent].parent is not None
            for contact in _contacts(lines[number], target, is_pipe=parent is not None, ends_on_pipe=on_pipe):
                heapq.heappush(queue, (round(contact.doubt_m, 3), next(order), number, contact, parent, pumped))

    for sump in drawing.sumps:
        offer(sump, None, pumped=True)
    for receiver in site.receivers:
        offer(receiver.shape, None)
    while queue:
        _, _, number, contact, parent, pumped = heapq.heappop(queue)
        if number in waiting:
            waiting.remove(number)
            mends += contact.mends
            for piece in contact.pieces:
                placed.append(_Placed(lines[number], piece, parent, pumped))
                offer(piece, len(placed) - 1)
    _refuse_faults(site, drawing, [lines[number] for number in sorted(waiting)], placed)
    return _runs(site, placed), mends


def _without_doubles(lines: Sequence[DrawnLine]) -> tuple[list[DrawnLine], list[Message]]:
    kept: dict[bytes, DrawnLine] = {}
    mends = []
    for drawn in lines:
        first = kept.setdefault(shapely.set_precision(drawn.line, _EXACT_M).normalize().wkb, drawn)
        if first is not drawn:
            mends.append(Message("network.mend_double", line=drawn.name, other=first.name))
    return list(kept.values()), mends


def _contacts(drawn: DrawnLine, target: shapely.Geometry, *, is_pipe: bool, ends_on_pipe: bool) -> Iterator[_Contact]:
    """The target is a pipe, which may itself end on a pipe, or else a ditch or a sump."""
    gap_m, overshoot_m = (GAP_M, OVERSHOOT_M) if is_pipe else (DITCH_REACH_M, DITCH_REACH_M)
    for line, turned in ((drawn.line, False), (drawn.line.reverse(), True)):
        if found := _ended_on(line, target, gap_m, overshoot_m):
            ended, key, by_m = found
            mends = [Message("network.mend_turned", line=drawn.name)] * turned
            mends += [Message(key, line=drawn.name, length=by_m)] * (by_m > _EXACT_M)
            # A lateral that overshoots its collector lies on the one opposite, which is not its receiver.
            astray = ends_on_pipe and _at_mouth(ended, target)
            yield _Contact(
                by_m + 0.002 * turned + 2 * DITCH_REACH_M * astray + (0.0 if is_pipe else by_m + 0.001), [ended], mends
            )
    # A line drawn right across its receiver, or across the top of it, drains there from both ends.
    line, meeting = drawn.line, shapely.shortest_line(target, drawn.line)
    at_top = is_pipe and shapely.Point(meeting.coords[0]).distance(shapely.Point(target.coords[0])) < _EXACT_M
    at_m = line.project(shapely.Point(meeting.coords[1]))
    if is_pipe and meeting.length <= (GAP_M if at_top else _EXACT_M) and OVERSHOOT_M < at_m < line.length - OVERSHOOT_M:
        halves = [[*substring(line, end_m, at_m).coords[:-1], meeting.coords[0]] for end_m in (0, line.length)]
        mend = Message("network.mend_split", line=drawn.name)
        yield _Contact(3 * DITCH_REACH_M + meeting.length, [shapely.LineString(half) for half in halves], [mend])


def _ended_on(
    line: shapely.LineString, target: shapely.Geometry, gap_m: float, overshoot_m: float
) -> tuple[shapely.LineString, str, float] | None:
    """The line trimmed or extended so that its last point lies on the target, the message for that, and by how much."""
    xy, end = shapely.get_coordinates(line), shapely.Point(line.coords[-1])
    crossings_m = line.project(shapely.points(shapely.get_coordinates(line.intersection(target))))
    crossings_m = crossings_m[(crossings_m >= line.length - overshoot_m) & (crossings_m > line.length / 2)]
    if crossings_m.size:
        return substring(line, 0, crossings_m.min()), "network.mend_trimmed", line.length - float(crossings_m.min())
    if end.distance(target) > min(gap_m, shapely.Point(xy[0]).distance(target)):
        return None
    # Carry the line straight on if that meets the target, so that parallel laterals stay parallel.
    onward = shapely.LineString([xy[-1], xy[-1] + 2 * gap_m * unit(xy[-1] - xy[-2])]).intersection(target)
    far = onward.is_empty or end.distance(onward) > 3 * end.distance(target) + _EXACT_M
    meeting = shapely.shortest_line(end, target if far else onward)
    return shapely.LineString([*xy[:-1], meeting.coords[1]]), "network.mend_snapped", meeting.length


def _at_mouth(line: shapely.LineString, target: shapely.LineString) -> bool:
    at_m = target.project(shapely.Point(line.coords[-1]))
    head_on = unit(np.diff(line.coords[-2:], axis=0)[0]) @ unit(np.diff(target.coords[-2:], axis=0)[0]) < -0.9
    return bool(at_m > _EXACT_M and at_m > target.length - (OVERSHOOT_M if head_on else 0.1))


def _refuse_faults(site: Site, drawing: Drawing, loose: Sequence[DrawnLine], placed: Sequence[_Placed]) -> None:
    faults = [
        f"{drawn.place} reaches no outlet. Take it to within {GAP_M:g} m of a line that does, "
        f"or to within {DITCH_REACH_M:g} m of a ditch."
        for drawn in loose
    ]
    index = shapely.STRtree([each.line for each in placed])
    for number, each in enumerate(placed):
        top = shapely.Point(each.line.coords[0])
        touched = [
            placed[other].drawn.name
            for other in sorted(index.query(top, "dwithin", 0.5).tolist())
            if other not in (number, each.parent) and not _drains_into(placed, other, number)
        ]
        if touched or (each.line.length > BANK_M and site.waterways.distance(top) <= 0.5) or not each.line.is_simple:
            other = touched[0] if touched else "itself" if not each.line.is_simple else "the ditch"
            faults.append(
                f"{each.drawn.place} closes a loop with {other} near ({top.x:.0f}, {top.y:.0f}). "
                "Water needs one way out: open the loop at its highest point."
            )
    if faults:
        more = [f"... and {len(faults) - _LISTED} more in {drawing.name}."] * (len(faults) > _LISTED)
        raise InputError("\n".join(faults[:_LISTED] + more))


def _drains_into(placed: Sequence[_Placed], upper: int, lower: int) -> bool:
    """Whether `upper` ends on `lower`, or on a line that does, at about one place."""
    parent = placed[upper].parent
    near_top = (
        shapely.Point(placed[upper].line.coords[-1]).distance(shapely.Point(placed[lower].line.coords[0]))
        <= OVERSHOOT_M
    )
    return parent is not None and near_top and lower in (parent, placed[parent].parent)


def _runs(site: Site, placed: Sequence[_Placed]) -> list[Run]:
    """A line is a lateral if nothing enters it, or if it only carries one lateral on."""
    entering: list[list[Run]] = [[] for _ in placed]
    runs = []
    for each, children in zip(reversed(placed), reversed(entering), strict=True):
        xy = shapely.get_coordinates(shapely.remove_repeated_points(each.line.simplify(0.002), _EXACT_M))
        # Our own blind ends, outside the field or in the bank, follow from the plan and need no flag.
        in_field = each.line.intersection(site.field).length > BANK_M
        carries_on = len(children) == 1 and children[0].role == "lateral" and ends_at_top(children[0], xy)
        lateral = not (each.drawn.collector and in_field) if carries_on else not (children or each.drawn.collector)
        perforated = False if each.drawn.blind and in_field else None
        runs.append(
            Run(xy, "lateral" if lateral else "collector", each.parent, each.pumped, each.drawn.spacing_m, perforated)
        )
        if each.parent is not None:
            entering[each.parent].append(runs[-1])
    return joined(runs[::-1])
