"""Placing labels so that none overlaps another. All geometry is in millimetres on the page."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drainplan.deliverables.drawings.figure import INK
from drainplan.deliverables.drawings.lettering import PT_MM
from drainplan.deliverables.drawings.page import Box, Page, Pen
from drainplan.raster import FloatArray

_PAD_MM = 0.4
_LEADER = Pen(INK, 0.13)
_LEADER_LENGTHS_MM = (4, 7, 11, 16, 22, 30, 40, 55, 75, 100, 140, 200)
# What each fault of a label costs, as millimetres of leader; a millimetre of line hidden costs one more.
_HIDES_LINE_MM, _HIDES_END_MM, _CROSSES_LINE_MM = 15, 60, 2
_SHARES = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.17, 0.83, 0.08, 0.92, 0.0, 1.0])


class Labels:
    """Each method returns whether it found room."""

    def __init__(self, page: Page, area: Box) -> None:
        self._page = page
        self._area = area.inset(0.5)
        self._taken: list[shapely.Geometry] = []
        self._leaders: list[shapely.Geometry] = []
        self._linework = self._ends = shapely.STRtree([])

    def keep_clear(self, shapes: Iterable[shapely.Geometry]) -> None:
        """No label may cover these."""
        self._taken.extend(shapes)

    def avoid(self, lines: Iterable[shapely.Geometry]) -> None:
        """A label covers these only where it has no better place."""
        self._linework = shapely.STRtree([*self._linework.geometries, *lines])
        self._ends = shapely.STRtree(shapely.boundary(self._linework.geometries))

    def along(self, line: shapely.LineString, text: str, size_pt: float, *, bold: bool = False) -> bool:
        """Beside a straight stretch: above it, or below it where no neighbour could claim the label."""
        width, height = self._extent(text, size_pt, bold)
        middles, angles = _straight_stretches(line, width + 1, 0.25)
        for side, clearance in ((1, 0.5), (-1, 4.5)):
            up = side * _unit(angles + 90)
            centres = middles + up * (height / 2 + 0.4)
            room = _rectangles(centres + up * clearance / 2, angles, width, height + clearance)
            boxes = _rectangles(centres, angles, width, height)
            free = self._free(boxes) & (_hits(self._linework, room) == 0)
            if free.any():
                best = free.argmax()
                self._write(boxes[best], angles[best], text, size_pt, bold=bold, backing=True)
                return True
        return False

    def within(self, line: shapely.LineString, text: str, size_pt: float, colour: str) -> bool:
        """In a gap in the line, as a contour's level is."""
        width, height = self._extent(text, size_pt, False)
        middles, angles = _straight_stretches(line, width, 0.6)
        boxes = _rectangles(middles, angles, width, height)
        itself = len(self._linework.query(line, predicate="covers"))
        free = self._free(boxes) & (_hits(self._linework, boxes) <= itself)
        if free.any():
            self._write(boxes[free.argmax()], angles[free.argmax()], text, size_pt, colour=colour, backing=True)
        return bool(free.any())

    def beside(self, xy: ArrayLike, text: str, size_pt: float, gap_mm: float = 1.2) -> bool:
        width, height = self._extent(text, size_pt, False)
        sides = np.array([(1, 0.75), (1, -0.75), (-1, 0.75), (-1, -0.75), (0, 1), (0, -1), (1, 0), (-1, 0)])
        centres = np.asarray(xy) + sides * [width / 2 + gap_mm, height / 2 + gap_mm]
        boxes = _rectangles(centres, np.zeros(len(sides)), width, height)
        cost = np.where(self._free(boxes), _hits(self._linework, boxes), np.inf)
        if np.isfinite(cost.min()):
            self._write(boxes[cost.argmin()], 0, text, size_pt)
        return bool(np.isfinite(cost.min()))

    def pointing(
        self, anchors: ArrayLike, text: str, size_pt: float, angles_deg: Sequence[float] = (0,), *, bold: bool = False
    ) -> bool:
        """In a frame, at one of `angles_deg`, with a leader to one of `anchors`."""
        width, height = self._extent(text, size_pt, bold)
        points = np.asarray(anchors, dtype=float).reshape(-1, 2)
        which, bearings, angles = (
            grid.ravel() for grid in np.meshgrid(np.arange(len(points)), np.arange(10, 360, 20.0), angles_deg)
        )
        away, reading = _unit(bearings), _unit(angles)
        onward = reading * np.where((away * reading).sum(axis=1) < 0, -1, 1)[:, None]
        labels, leaders = shapely.STRtree(self._taken), shapely.STRtree(self._leaders)
        least, best = np.inf, None
        for length in _LEADER_LENGTHS_MM:
            if length >= least:
                break
            tips = points[which] + away * length
            boxes = _rectangles(tips + onward * width / 2, angles, width, height + 0.3)
            # The leader's first stretch lies in the symbol that it points to.
            strokes = shapely.linestrings(np.stack([points[which] + away * 2.5, tips], axis=1))
            crossings = _hits(self._linework, strokes) + 5 * _hits(leaders, strokes) + 100 * _hits(labels, strokes)
            cost = length + _CROSSES_LINE_MM * crossings + (angles != angles_deg[0])
            cost = np.where(self._free(boxes), cost, np.inf)
            cost[cost < least] += self._hiding_cost(boxes[cost < least])
            if cost.min() < least:
                n = cost.argmin()
                least, best = cost[n], (boxes[n], angles[n], points[which[n]], tips[n])
        if best is None:
            return False
        box, angle, anchor, tip = best
        self._leaders.append(shapely.LineString([anchor, tip]))
        self._page.lines([[anchor, tip]], _LEADER)
        self._page.shapes([shapely.Point(anchor).buffer(0.45, 3).exterior.coords], fill=INK)
        self._page.shapes([box.exterior.coords], _LEADER, "white")
        self._write(box, angle, text, size_pt, bold=bold)
        return True

    def _hiding_cost(self, boxes: np.ndarray) -> FloatArray:
        box, line = self._linework.query(boxes, predicate="intersects")
        hidden = shapely.length(shapely.intersection(boxes[box], self._linework.geometries[line]))
        hidden_mm = np.bincount(box, hidden, minlength=len(boxes))
        return np.asarray(hidden_mm + _HIDES_LINE_MM * (hidden_mm > 0) + _HIDES_END_MM * _hits(self._ends, boxes))

    def _extent(self, text: str, size_pt: float, bold: bool) -> tuple[float, float]:
        return self._page.width(text, size_pt, bold=bold) + 2 * _PAD_MM, size_pt * PT_MM * 1.05

    def _free(self, boxes: np.ndarray) -> np.ndarray:
        bounds = shapely.bounds(boxes)
        inside = (bounds[:, :2] >= self._area[:2]).all(axis=1) & (bounds[:, 2:] <= self._area[2:]).all(axis=1)
        return np.asarray(inside & (_hits(shapely.STRtree(self._taken + self._leaders), boxes) == 0))

    def _write(
        self,
        box: shapely.Polygon,
        angle_deg: float,
        text: str,
        size_pt: float,
        *,
        bold: bool = False,
        colour: str = INK,
        backing: bool = False,
    ) -> None:
        self._taken.append(box.buffer(0.2, join_style="mitre"))
        corners = shapely.get_coordinates(box)
        if backing:
            self._page.shapes([corners], fill="white" if self._page.pdf else "#ffffffcc")
        x, y = corners[:4].mean(axis=0)
        self._page.text(x, y, text, size_pt, align="centre", bold=bold, angle_deg=angle_deg, colour=colour)


def reading_angle_deg(directions: FloatArray) -> FloatArray:
    """Text along these directions reads from the bottom or the right of the sheet."""
    return np.asarray((np.degrees(np.arctan2(directions[..., 1], directions[..., 0])) + 89) % 180 - 89)


def _straight_stretches(line: shapely.LineString, length: float, bow_mm: float) -> tuple[FloatArray, FloatArray]:
    """Middles and reading angles of stretches of `length`, the most central first."""
    starts = _SHARES * (line.length - length) if line.length >= length else _SHARES[:0]
    stations = starts[:, None] + np.linspace(0, length, 5)
    xy = shapely.get_coordinates(shapely.line_interpolate_point(line, stations.ravel())).reshape(-1, 5, 2)
    chords = xy[:, :1] + (xy[:, -1:] - xy[:, :1]) * np.linspace(0, 1, 5)[:, None]
    straight = np.linalg.norm(xy - chords, axis=2).max(axis=1) <= bow_mm
    return chords[straight, 2], reading_angle_deg(xy[straight, -1] - xy[straight, 0])


def _unit(angles_deg: FloatArray) -> FloatArray:
    return np.column_stack([np.cos(np.radians(angles_deg)), np.sin(np.radians(angles_deg))])


def _rectangles(centres: FloatArray, angles_deg: FloatArray, width: float, height: float) -> np.ndarray:
    along, up = _unit(angles_deg) * width / 2, _unit(angles_deg + 90) * height / 2
    corners = [centres - along - up, centres + along - up, centres + along + up, centres - along + up]
    return np.asarray(shapely.polygons(np.stack(corners, axis=1)))


def _hits(tree: shapely.STRtree, shapes: np.ndarray) -> np.ndarray:
    return np.bincount(tree.query(shapes, predicate="intersects")[0], minlength=len(shapes))
