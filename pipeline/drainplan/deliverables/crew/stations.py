"""The points to stake out along each pipe.

Chainage here is 0 at a pipe's lower end, where the trencher starts, and rises upstream.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.network.model import Network, Pipe
from drainplan.raster import BoolArray, FloatArray, Raster

_SAME_PLACE_M = 0.01
_SAME_GRADE_PCT = 0.0001  # a millimetre in a kilometre
_STRAIGHT_RAD = np.radians(0.1)
_PROFILE_STEP_M = 0.5  # for the least and greatest cut, which may lie between stakes


@dataclass(frozen=True, eq=False)
class Stakes:
    """Those of one pipe, from its lower end."""

    pipe: Pipe
    name: tuple[str, ...]
    kind: tuple[str, ...]  # the first that applies of lower_end, upper_end, junction, grade_change, bend, station
    joining: tuple[tuple[str, ...], ...]  # the pipes that end here
    is_node: BoolArray  # a vertex or a junction, not a mere step of the interval
    chainage_m: FloatArray
    x: FloatArray
    y: FloatArray
    ground_m: FloatArray
    invert_m: FloatArray
    grade_pct: FloatArray  # the rise towards the next stake; at the upper end, the rise that arrives
    least_cut_m: float
    greatest_cut_m: float

    @property
    def cut_m(self) -> FloatArray:
        return _printed_cut_m(self.ground_m, self.invert_m)

    @property
    def breaks_grade(self) -> BoolArray:
        """The two ends, and the stakes where the grade changes."""
        return _breaks(self.grade_pct)


def stake_pipes(network: Network, terrain: Raster, interval_m: float) -> tuple[Stakes, ...]:
    """A stake at every end, junction, vertex and `interval_m`, for each pipe in installation order."""
    entering = defaultdict(list)
    for pipe in network.pipes:
        entering[pipe.to_id].append(pipe)
    return tuple(_stake(pipe, entering[pipe.id], terrain, interval_m) for pipe in network.pipes)


def _stake(pipe: Pipe, entering: Sequence[Pipe], terrain: Raster, interval_m: float) -> Stakes:
    length_m = pipe.length_m
    vertices = (length_m - pipe.chainage_m)[::-1]
    junctions = [length_m - pipe.line.project(shapely.Point(other.xyz[-1, :2])) for other in entering]
    nodes = _with_places(vertices, junctions)
    chainage_m = _with_places(nodes, np.arange(0, length_m, interval_m).tolist())

    joining: list[list[str]] = [[] for _ in chainage_m]
    for other, junction_m in zip(entering, junctions, strict=True):
        node_m = nodes[np.abs(nodes - junction_m).argmin()]
        joining[np.searchsorted(chainage_m, node_m)].append(other.id)
    reach = np.minimum(np.searchsorted(vertices, chainage_m, side="right") - 1, len(vertices) - 2)
    grade_pct = pipe.grades_pct[::-1][reach]
    x, y, invert_m = pipe.at(length_m - chainage_m).T
    ground_m = terrain.sample(x, y)
    profile = pipe.at(pipe.stations_m(_PROFILE_STEP_M))
    cut_m = np.append(terrain.sample(profile[:, 0], profile[:, 1]) - profile[:, 2], _printed_cut_m(ground_m, invert_m))
    return Stakes(
        pipe=pipe,
        name=tuple(f"{pipe.id}.{number:02d}" for number in range(len(x))),
        kind=_kinds(x, y, grade_pct, joining),
        joining=tuple(map(tuple, joining)),
        is_node=np.isin(chainage_m, nodes),
        chainage_m=chainage_m,
        x=x,
        y=y,
        ground_m=ground_m,
        invert_m=invert_m,
        grade_pct=grade_pct,
        least_cut_m=float(cut_m.min()),
        greatest_cut_m=float(cut_m.max()),
    )


def _printed_cut_m(ground_m: FloatArray, invert_m: FloatArray) -> FloatArray:
    """From the levels as they are printed, to the millimetre, so that a cut checks by hand."""
    return (ground_m.round(3) - invert_m.round(3)).round(3)


def _with_places(chainage_m: FloatArray, more_m: Sequence[float]) -> FloatArray:
    """Add the chainages that are not there yet."""
    for place_m in more_m:
        if np.abs(chainage_m - place_m).min() > _SAME_PLACE_M:
            chainage_m = np.append(chainage_m, place_m)
    return np.unique(chainage_m)


def _breaks(grade_pct: FloatArray) -> BoolArray:
    return np.concatenate([[True], np.abs(np.diff(grade_pct[:-1])) > _SAME_GRADE_PCT, [True]])


def _kinds(x: FloatArray, y: FloatArray, grade_pct: FloatArray, joining: Sequence[Sequence[str]]) -> tuple[str, ...]:
    heading = np.diff(x) + 1j * np.diff(y)
    between = np.select(
        [
            np.array([bool(pipes) for pipes in joining[1:-1]], dtype=bool),
            _breaks(grade_pct)[1:-1],
            np.abs(np.angle(heading[1:] * heading[:-1].conj())) > _STRAIGHT_RAD,
        ],
        ["junction", "grade_change", "bend"],
        "station",
    )
    return ("lower_end", *between.tolist(), "upper_end")
