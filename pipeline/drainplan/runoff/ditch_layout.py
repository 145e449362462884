"""Where the hillside ditches go, which way each runs, and where they need a waterway.

Waterways cut the field into blocks. A block's ditches all run one way, or away from a divide. Where they would still
be too long, or would circle a hill, a new waterway is run down the fall line and each side is laid out afresh.
A ditch that is too long even so loses its upper part, and one that finds no outlet is left out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
import shapely.ops

from drainplan.formulas.channels import longest_ditch_m
from drainplan.geometry import polygons
from drainplan.raster import FloatArray, Raster
from drainplan.runoff.ditch_rows import SLIT_M, Hillside, Row, Rows
from drainplan.runoff.flow_paths import FlowPaths
from drainplan.runoff.grade_lines import GradeTracer
from drainplan.runoff.model import JOINING_M, LeftOut
from drainplan.runoff.terrain import slope_pct, smoothed
from drainplan.settings.runoff import DitchSettings

_MOST_NESTED_CUTS = 12
_SLOPE_SMOOTHING_M = 4.0  # the slope that counts is that of a strip, not of a clod
_LEAST_BLOCK_M2 = 100.0
_CONFLUENCE_M = 2.0  # a new waterway that comes this near another joins it
_WORTH_A_WATERWAY_M = 30.0  # of ditch; less than this is left out instead
_USABLE_LENGTH = 0.85  # of the greatest, since a ditch is longer than the contour beside it


@dataclass(frozen=True, eq=False)
class DitchLayout:
    hillside: Hillside
    rows: tuple[Row, ...]
    waterways: tuple[shapely.LineString, ...]  # those added, drawn downstream
    left_out: tuple[LeftOut, ...] = ()

    def without(self, rules: Mapping[shapely.LineString, str]) -> "DitchLayout":
        """Less the ditches on these lines, each with the rule that it breaks, and the waterways only they needed."""
        rows = [row for row in self.rows if row.line not in rules]
        left_out = (*self.left_out, *(LeftOut(rule, line) for line, rule in rules.items()))
        return DitchLayout(self.hillside, tuple(rows), tuple(_in_use(_Filled(rows, list(self.waterways)))), left_out)


def lay_out_ditches(
    ground: Raster,
    boundary: shapely.Geometry,
    field: shapely.Geometry,
    waterways: Sequence[shapely.LineString],
    settings: DitchSettings,
) -> DitchLayout:
    """`field` is the boundary less its obstacles; `waterways` are all the lines that a ditch may end on."""
    traced = smoothed(ground, settings.smoothing_m)
    broad = smoothed(ground, max(settings.smoothing_m, _SLOPE_SMOOTHING_M))
    edge = shapely.MultiLineString([part.exterior for part in shapely.get_parts(boundary)])
    hillside = Hillside(traced, slope_pct(broad), GradeTracer(traced, settings.grade_pct / 100), edge)
    cuts = _MOST_NESTED_CUTS if settings.add_waterways else 0
    filled = _Planner(hillside, broad, field).fill(field, list(waterways), cuts)
    rows = [row.shortened(hillside) if row.has_outlet else row for row in filled.rows]
    heads = [
        LeftOut("length", shapely.ops.substring(whole.line, 0, whole.line.length - row.line.length))
        for whole, row in zip(filled.rows, rows, strict=True)
        if row is not whole
    ]
    layout = DitchLayout(hillside, tuple(rows), tuple(filled.added), tuple(heads))
    return layout.without({row.line: "outlet" for row in rows if not row.has_outlet})


@dataclass(frozen=True)
class _Filled:
    rows: list[Row]
    added: list[shapely.LineString]

    @property
    def excess_m(self) -> float:
        return sum(row.excess_m for row in self.rows)

    @property
    def length_m(self) -> float:
        return float(sum(row.line.length for row in self.rows))

    @property
    def ends(self) -> FloatArray:
        return np.array([row.line.coords[-1] for row in self.rows]).reshape(-1, 2)


class _Planner:
    def __init__(self, hillside: Hillside, broad: Raster, field: shapely.Geometry) -> None:
        self._hillside, self._broad, self._inland = hillside, broad, field.buffer(-1)
        self._downhill = FlowPaths(broad, [])

    def fill(self, area: shapely.Geometry, waterways: list[shapely.LineString], cuts_left: int) -> _Filled:
        blocks = [part for part in _cut(area, waterways).geoms if part.area > _LEAST_BLOCK_M2]
        filled = [self._fill_block(block, waterways, cuts_left) for block in blocks]
        return _Filled([row for one in filled for row in one.rows], [line for one in filled for line in one.added])

    def _fill_block(self, block: shapely.Polygon, waterways: list[shapely.LineString], cuts_left: int) -> _Filled:
        contour = self._hardest_contour(block)
        if contour is None:
            return _Filled([], [])
        spans = contour.length / (_USABLE_LENGTH * self._longest_m(contour))
        # No divide can help so wide a block, so the tracing is spared.
        if cuts_left and spans > 3 and (cut := self._with_waterway(block, waterways, cuts_left, contour, spans)):
            return cut
        best = self._without_waterway(block, shapely.MultiLineString(waterways), contour)
        if cuts_left and (best.excess_m > _WORTH_A_WATERWAY_M or not best.rows):
            worst = max(best.rows, key=lambda row: row.excess_m, default=None)
            across = worst.line if worst and spans < 2 and not contour.is_closed else contour
            cut = self._with_waterway(block, waterways, cuts_left, across, spans)
            if cut and (cut.excess_m < best.excess_m or not best.rows):
                return cut
        return best

    def _without_waterway(
        self, block: shapely.Polygon, outlets: shapely.Geometry, contour: shapely.LineString
    ) -> _Filled:
        def faults(option: _Filled) -> tuple[float, bool, int]:
            """Length that breaks a rule; no use of a waterway; outlets whose water runs back into the field."""
            loose = option.ends[~shapely.dwithin(outlets, shapely.points(option.ends), JOINING_M)]
            returning = shapely.contains_xy(self._inland, *self._hillside.climb(loose, -1.0).T)
            return option.excess_m, len(loose) == len(option.rows), int(returning.sum())

        options = [_Filled(Rows(self._hillside, block, outlets, hand).rows, []) for hand in (1, -1)]
        excess_m, _, returning = min(map(faults, _thorough(options)))
        if excess_m or returning or not any(option.rows for option in options):
            divided = _cut(block, [self._fall_line(contour.interpolate(0.5, normalized=True))])
            options.append(_Filled(Rows(self._hillside, divided, outlets, 1).rows, []))
        return min(_thorough(options), key=faults)

    def _with_waterway(
        self,
        block: shapely.Polygon,
        waterways: list[shapely.LineString],
        cuts_left: int,
        across: shapely.LineString,
        spans: float,
    ) -> _Filled | None:
        """Cut the block so that each side needs a whole number of pairs of ditches."""
        pairs = max(math.ceil(spans / 2), 2)
        start, others = across.interpolate(pairs // 2 / pairs, normalized=True), shapely.MultiLineString(waterways)
        room = block.buffer(SLIT_M).difference(others.buffer(_CONFLUENCE_M))
        pieces = shapely.get_parts(shapely.line_merge(self._fall_line(start).intersection(room), directed=True))
        waterway = min(pieces, key=start.distance, default=None)
        if waterway is None or waterway.length < 10:
            return None
        end = shapely.Point(waterway.coords[-1])
        if others.dwithin(end, _CONFLUENCE_M + SLIT_M):
            waterway = shapely.LineString([*waterway.coords, shapely.shortest_line(end, others).coords[-1]])
        elif not self._hillside.edge.dwithin(end, JOINING_M):
            return None
        filled = self.fill(block, [*waterways, waterway], cuts_left - 1)
        return _Filled(filled.rows, [waterway, *filled.added])

    def _longest_m(self, line: shapely.LineString) -> float:
        return float(longest_ditch_m(self._hillside.slope_along(shapely.get_coordinates(line))))

    def _hardest_contour(self, block: shapely.Polygon) -> shapely.LineString | None:
        """The piece of contour in the block that is longest for its slope; none where no ditch would go."""
        grid, values = self._broad.grid, self._broad.values
        levels = self._broad.sample(*shapely.get_coordinates(block.segmentize(grid.cell_m)).T)
        levels = np.concatenate([levels, values[grid.inside(block)]])
        contours = contourpy.contour_generator(grid.x, grid.y, values, line_type="Separate")
        lines = [
            shapely.LineString(xy) for level in np.linspace(levels.min(), levels.max(), 22)[1:-1]
            for xy in contours.lines(level) if len(xy) > 1
        ]  # fmt: skip
        pieces = shapely.get_parts(shapely.line_merge(shapely.intersection(np.array(lines, dtype=object), block)))
        suited = [piece for piece in pieces if self._hillside.suits(shapely.get_coordinates(piece)).any()]
        return max(suited, key=lambda piece: piece.length / self._longest_m(piece), default=None)

    def _fall_line(self, through: shapely.Point) -> shapely.LineString:
        """The line of steepest slope, from the summit or the edge of the ground down to where water leaves it."""
        points, sample = [shapely.get_coordinates(through)], self._broad.sample
        below: list[FloatArray] = []
        self._downhill.follow(points[0], below)
        step_m = self._broad.grid.cell_m
        wiggle_m = step_m / 2  # along a gully the path zigzags from cell to cell
        while step_m > 0.05 and self._downhill.in_sight(points[-1])[0]:
            x, y = points[-1][0]
            east, west, north, south = sample([x + 1, x - 1, x, x], [y, y, y + 1, y - 1])
            heading = math.atan2(north - south, east - west)
            higher = points[-1] + step_m * np.array([math.cos(heading), math.sin(heading)])
            if sample(*higher.T) > sample(x, y) + 1e-3 * step_m:
                points.append(higher)
            else:
                step_m /= 2
        return shapely.LineString(np.concatenate([*points[::-1], *(below or points[:1])])).simplify(wiggle_m)


def _cut(area: shapely.Geometry, lines: Sequence[shapely.LineString]) -> shapely.MultiPolygon:
    return polygons(area.difference(shapely.MultiLineString(lines).buffer(SLIT_M, cap_style="square")))


def _thorough(options: list[_Filled]) -> list[_Filled]:
    """Leaving out ditches is no way to obey the rules."""
    fullest_m = max(option.length_m for option in options)
    return [option for option in options if option.length_m >= 0.85 * fullest_m]


def _in_use(filled: _Filled) -> list[shapely.LineString]:
    """Each added waterway, from just above the first ditch or waterway that ends on it."""
    used: list[shapely.LineString] = []
    for line in reversed(filled.added):  # a later one may discharge into an earlier one
        mouths = shapely.points(np.concatenate([filled.ends, *([other.coords[-1]] for other in used)]))
        mouths = mouths[shapely.dwithin(line, mouths, JOINING_M)]
        if len(mouths):
            head_m = max(float(shapely.line_locate_point(line, mouths).min()) - 2, 0)
            used.append(shapely.ops.substring(line, head_m, line.length))
    return used[::-1]
