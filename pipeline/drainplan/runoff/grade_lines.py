"""Lines that fall over the ground at a steady grade, as a surveyor pegs them with a level."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import shapely

from drainplan.raster import Raster

Point = tuple[float, float]
_TURN_RAD = math.radians(12)
_MOST_TURNS = 13  # short of turning back
_STEPS_AT_A_TIME = 24
_CLOSE_ENOUGH_M = 1e-4


@dataclass(frozen=True)
class Trace:
    points: list[Point]
    stopped: bool  # by the fence; otherwise the ground gave out, or the line grew too long


class GradeTracer:
    def __init__(self, ground: Raster, grade: float) -> None:
        self.step_m = min(max(ground.grid.cell_m, 2.0), 4.0)
        self._grid, self._values, self._grade = ground.grid, ground.values, grade

    def height_m(self, x: float, y: float) -> float:
        """As `Raster.sample`, but quick for one point."""
        grid, value = self._grid, self._values.item
        row = min(max((grid.north - y) / grid.cell_m - 0.5, 0), grid.rows - 1.000001)
        column = min(max((x - grid.west) / grid.cell_m - 0.5, 0), grid.columns - 1.000001)
        r, c = int(row), int(column)
        down, right = row - r, column - c
        upper = value(r, c) * (1 - right) + value(r, c + 1) * right
        return float(upper * (1 - down) + (value(r + 1, c) * (1 - right) + value(r + 1, c + 1) * right) * down)

    def trace(self, start: Point, hand: int, downstream: bool, fence: shapely.Geometry, longest_m: float) -> Trace:
        """From `start` to the first point of `fence`. Looking downstream, the hill is on the left if `hand` is 1."""
        points, steps = [start], self._steps(start, hand if downstream else -hand, -1 if downstream else 1)
        while len(points) * self.step_m < longest_m and (more := list(islice(steps, _STEPS_AT_A_TIME))):
            chain = np.array([points[-1], *more])
            legs = shapely.linestrings(np.stack([chain[:-1], chain[1:]], axis=1))
            crossing = np.flatnonzero(shapely.intersects(fence, legs))
            if len(crossing):
                at = int(crossing[0])
                hits = shapely.get_coordinates(legs[at].intersection(fence))
                x, y = hits[np.argmin(np.hypot(*(hits - chain[at]).T))] if len(hits) else chain[at]
                return Trace([*points, *more[:at], (float(x), float(y))], True)
            points += more
        return Trace(points, False)

    def _steps(self, start: Point, hand: int, rise: int) -> Iterator[Point]:
        (x, y), step_m, height_m = start, self.step_m, self.height_m
        level_m = height_m(x, y)
        uphill = math.atan2(height_m(x, y + 1) - height_m(x, y - 1), height_m(x + 1, y) - height_m(x - 1, y))
        heading = uphill - hand * math.pi / 2

        def excess_m(angle: float) -> float:
            return height_m(x + step_m * math.cos(angle), y + step_m * math.sin(angle)) - level_m

        while True:
            level_m += rise * self._grade * step_m
            if (found := _heading_on_grade(excess_m, heading, hand)) is None:
                return
            heading = found
            x, y = x + step_m * math.cos(heading), y + step_m * math.sin(heading)
            yield x, y


def _heading_on_grade(excess_m: Callable[[float], float], heading: float, hand: int) -> float | None:
    """Turn until the ground passes the level, then close in by false position, which needs the fewest samples."""
    here_m = excess_m(heading)
    turn = -hand * _TURN_RAD if here_m > 0 else hand * _TURN_RAD
    for _ in range(1, _MOST_TURNS):
        beyond, beyond_m = heading + turn, excess_m(heading + turn)
        if (beyond_m > 0) != (here_m > 0):
            break
        heading, here_m = beyond, beyond_m
    else:
        return None
    while abs(here_m) > _CLOSE_ENOUGH_M:
        between = heading + (beyond - heading) * here_m / (here_m - beyond_m)
        between_m = excess_m(between)
        beyond, beyond_m = (heading, here_m) if (between_m > 0) != (here_m > 0) else (beyond, beyond_m / 2)
        heading, here_m = between, between_m
    return heading
