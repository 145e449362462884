"""Where the hillside ditches go, which way each runs, and where they need a waterway.

Waterways cut the field into blocks. A block's ditches all run one way, or away from a divide. Where they would still
be too long, or would circle a hill, a new waterway is run down the fall line and each side is laid out afresh.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
import shapely.ops

from drainplan.formulas.channels import longest_ditch_m
from drainplan.raster import FloatArray, Raster
from drainplan.runoff.catchments import polygons
from drainplan.runoff.ditch_rows import SLIT_M, Hillside, Row, Rows
from drainplan.runoff.flow_paths import FlowPaths
from drainplan.runoff.grade_lines import GradeTracer
from drainplan.runoff.model import JOINING_M
from drainplan.runoff.terrain import slope_pct, smoothed
from drainplan.settings.runoff import DitchSettings

_MOST_NESTED_CUTS = 5
_SLOPE_SMOOTHING_M = 4.0  # the slope that counts is that of a strip, not of a clod
_LEAST_BLOCK_M2 = 100.0
_USABLE_LENGTH = 0.85  # of the greatest, since a ditch is longer than the contour beside it


@dataclass(frozen=True, eq=False)
class DitchLayout:
    hillside: Hillside
    rows: tuple[Row, ...]
    waterways: tuple[shapely.LineString, ...]  # those added, drawn downstream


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
    planner = _Planner(hillside, broad, list(waterways))
    rows = planner.fill(field, planner.given, _MOST_NESTED_CUTS if settings.add_waterways else 0)
    ends = shapely.points([row.line.coords[-1] for row in rows.rows] or np.empty((0, 2)))
    used = _in_use(rows.added, ends)
    return DitchLayout(hillside, tuple(rows.rows), tuple(used))


@dataclass(frozen=True)
class _Filled:
    rows: list[Row]
    added: list[shapely.LineString]

    @property
    def excess_m(self) -> float:
        return sum(row.excess_m for row in self.rows)

    @property
    def length_m(self) -> float:
        return sum(row.line.length for row in self.rows)


class _Planner:
    def __init__(self, hillside: Hillside, broad: Raster, given: list[shapely.LineString]) -> None:
        self._hillside, self._broad, self.given = hillside, broad, given
        self._downhill = FlowPaths(broad, [])
        self._uphill = FlowPaths(Raster(broad.grid, -broad.values), [])

    def fill(self, area: shapely.Geometry, waterways: list[shapely.LineString], cuts_left: int) -> _Filled:
        blocks = [part for part in _cut(area, waterways).geoms if part.area > _LEAST_BLOCK_M2]
        filled = [self._fill_block(block, waterways, cuts_left) for block in blocks]
        return _Filled([row for one in filled for row in one.rows], [line for one in filled for line in one.added])

    def _fill_block(self, block: shapely.Polygon, waterways: list[shapely.LineString], cuts_left: int) -> _Filled:
        outlets, contour = shapely.MultiLineString(waterways), self._hardest_contour(block)
        if contour is None:
            return _Filled([], [])
        spans = contour.length / (_USABLE_LENGTH * self._longest_m(contour))
        if cuts_left and spans > 3:  # no divide can help, so spare the tracing
            return self._with_waterway(block, waterways, cuts_left, contour, spans) or self._fill_block(
                block, waterways, 0
            )
        options = [_Filled(Rows(self._hillside, block, outlets, hand).rows, []) for hand in (1, -1)]
        if not any(option.rows and option.excess_m == 0 for option in _thorough(options)):
            divided = _cut(block, [self._fall_line(contour, 0.5)])
            options.append(_Filled(Rows(self._hillside, divided, outlets, 1).rows, []))
        best = min(_thorough(options), key=lambda option: (option.excess_m, -_share_ending_on(option, outlets)))
        if best.excess_m and cuts_left:
            worst = max(best.rows, key=lambda row: row.excess_m)
            cut = self._with_waterway(block, waterways, cuts_left, contour if spans > 1 else worst.line, spans)
            return cut if cut and cut.excess_m < best.excess_m else best
        return best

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
        fall_line = self._fall_line(across, pairs // 2 / pairs)
        start = across.interpolate(pairs // 2 / pairs, normalized=True)
        pieces = shapely.get_parts(shapely.line_merge(fall_line.intersection(block.buffer(SLIT_M)), directed=True))
        if not len(pieces):
            return None
        waterway = min(pieces, key=start.distance)
        end = shapely.Point(waterway.coords[-1])
        if waterway.length < 10 or not shapely.dwithin([self._hillside.edge, *waterways], end, JOINING_M).any():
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
            for xy in contours.lines(level) if len(xy) > 1  # type: ignore[arg-type]
        ]  # fmt: skip
        pieces = shapely.get_parts(shapely.line_merge(shapely.intersection(np.array(lines, dtype=object), block)))
        suited = [piece for piece in pieces if self._hillside.suits(shapely.get_coordinates(piece)).any()]
        return max(suited, key=lambda piece: piece.length / self._longest_m(piece), default=None)

    def _fall_line(self, across: shapely.LineString, share: float) -> shapely.LineString:
        """The line of steepest slope through a point of `across`, from the top down."""
        start = shapely.get_coordinates(across.interpolate(share, normalized=True))
        above: list[FloatArray] = []
        below: list[FloatArray] = []
        self._uphill.follow(start, above)
        self._downhill.follow(start, below)
        # Beyond a summit the path is only the way out of a filled hollow of the upturned ground.
        heights = self._broad.sample(*np.concatenate([start, *above]).T)
        climbing = int(np.argmin(np.r_[np.diff(heights) > 0, False]))
        points = np.concatenate([*above[:climbing][::-1], start, *below, start[:0]])
        return shapely.LineString(points if len(points) > 1 else [start[0], start[0] + 0.01]).simplify(0.25)


def _cut(area: shapely.Geometry, lines: Sequence[shapely.LineString]) -> shapely.MultiPolygon:
    return polygons(area.difference(shapely.MultiLineString(lines).buffer(SLIT_M, cap_style="square")))


def _thorough(options: list[_Filled]) -> list[_Filled]:
    """Leaving out ditches is no way to obey the rules."""
    fullest_m = max(option.length_m for option in options)
    return [option for option in options if option.length_m >= 0.85 * fullest_m]


def _share_ending_on(option: _Filled, outlets: shapely.Geometry) -> float:
    on_outlet = [outlets.dwithin(shapely.Point(row.line.coords[-1]), JOINING_M) for row in option.rows]
    return round(sum(on_outlet) / max(len(on_outlet), 1), 1)


def _in_use(added: list[shapely.LineString], ends: np.ndarray) -> list[shapely.LineString]:
    """Each added waterway, from just above the first ditch or waterway that ends on it."""
    used: list[shapely.LineString] = []
    for line in reversed(added):  # a later one may discharge into an earlier one
        mouths = np.concatenate([ends, shapely.get_point(np.array(used, dtype=object), -1)])
        mouths = mouths[shapely.dwithin(line, mouths, JOINING_M)]
        if len(mouths):
            head_m = max(float(shapely.line_locate_point(line, mouths).min()) - 2, 0)
            used.append(shapely.ops.substring(line, head_m, line.length))
    return used[::-1]
