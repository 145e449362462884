"""Lines across the rows where a collector might go: straight, along the boundary, and through the low ground."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage
from shapely.ops import substring

from drainplan.network.layout.hops import unit
from drainplan.network.layout.routes import EDGE_INSET_M, Routes
from drainplan.network.layout.rows import Rows
from drainplan.network.layout.service import FLATTEST_ENTRY_COS
from drainplan.network.site import Site
from drainplan.network.tree import Floor, Run, falling_ceiling, rising_floor
from drainplan.raster import FloatArray

_SLANT = 0.3  # along the rows for each metre across: about 17°
_KNOT_ROWS = 7
_BESIDE_M = 25.0


@dataclass(frozen=True, eq=False)
class Spine:
    """A possible collector, drawn downstream."""

    xy: FloatArray
    floor: Floor
    outflow_cost: float
    pumped: bool


def spine_lines(site: Site, routes: Routes, rows: Rows, pipes: shapely.Geometry, *, interior: bool) -> list[FloatArray]:
    """Each line both ways, and also from both ends toward a low point in between."""
    # Along a cut between two sectors a collector lies on the line itself, where it can serve both.
    inner = site.land.buffer(-EDGE_INSET_M + 0.5, join_style="mitre")
    room = inner.intersection(rows.region.buffer(0.45, join_style="mitre")).difference(pipes.buffer(4.0, quad_segs=2))
    drawn = [*_along_edges(site, rows), *((*_straight(rows), *_valleys(routes, rows)) if interior else ())]
    lines = np.array([shapely.LineString(rows.frame.to_xy(uv)) for uv in drawn], dtype=object)
    pieces = shapely.get_parts(shapely.line_merge(shapely.intersection(lines, room)))
    found: list[FloatArray] = []
    for piece in pieces[shapely.length(pieces) >= 1.5 * rows.width_m]:
        run = Run(shapely.get_coordinates(piece), "collector")
        at_m = run.stations_m(rows.cell_m)
        if _doubles(site, run.at(at_m), pipes):
            continue
        found += [run.xy, run.xy[::-1]]
        ground_m = site.ground(run.at(at_m))
        low = int(ground_m.argmin())
        if 3 <= low < len(at_m) - 3 and ground_m[low] < min(ground_m[0], ground_m[-1]) - 0.2:
            found += halves(piece, at_m[low])
    return found


def _doubles(site: Site, points: FloatArray, pipes: shapely.Geometry) -> bool:
    """Whether a line would mostly run beside a collector, with no ditch or fence between them."""
    beside = shapely.points(points)[shapely.dwithin(pipes, shapely.points(points), _BESIDE_M)]
    most = 0.6 * len(points)
    return len(beside) > most and bool(shapely.covers(site.land, shapely.shortest_line(beside, pipes)).sum() > most)


def halves(line: shapely.LineString, at_m: float) -> list[FloatArray]:
    """The two parts of a line, each drawn toward a small gap at this chainage."""
    return [shapely.get_coordinates(substring(line, *span)) for span in ((0, at_m - 2), (line.length, at_m + 2))]


def level_spine(
    site: Site, xy: FloatArray, end_floor_m: float, cost: float, onward_m: float, *, pumped: bool
) -> Spine | None:
    """The line as far upstream as it can be laid."""
    run = Run(xy, "collector")
    at_m = run.stations_m(4.0)
    ground_m = site.ground(run.at(at_m))
    floor_m = rising_floor(ground_m - site.deepest_m, at_m, end_floor_m, site.grade)
    blocked = np.flatnonzero(floor_m > ground_m - site.shallowest_collector_m)
    top = int(blocked[-1]) + 1 if len(blocked) else 0
    if len(at_m) - top < 3:
        return None
    floor = Floor(at_m[top:] - at_m[top], floor_m[top:], onward_m)
    return Spine(lower_part(xy, run.length_m - at_m[top]), floor, cost, pumped)


def lower_part(xy: FloatArray, length_m: float) -> FloatArray:
    run = Run(xy, "collector")
    top_m = max(run.length_m - length_m, 0.0)
    return np.vstack([run.at(np.array([top_m])), xy[run.chainage_m > top_m + 0.5]])


def highest_end_m(site: Site, xy: FloatArray) -> float:
    """The highest invert at a collector's lower end that leaves it covered all along."""
    run = Run(xy, "collector")
    at_m = run.stations_m(4.0)
    return float(falling_ceiling(site.ground(run.at(at_m)) - site.shallowest_collector_m, at_m, site.grade)[-1])


def _straight(rows: Rows) -> Iterator[FloatArray]:
    v = np.array([rows.v[0] - rows.width_m, rows.v[-1] + rows.width_m])
    for slant, every in ((0.0, 2), (_SLANT, 6), (-_SLANT, 6)):
        overhang_m = abs(slant) * np.ptp(v) / 3
        for u in np.arange(rows.u[1] - overhang_m, rows.u[-1] + overhang_m, every * max(rows.cell_m, 12.0)):
            yield np.column_stack([u + slant * (v - v.mean()), v])


def _along_edges(site: Site, rows: Rows) -> Iterator[FloatArray]:
    for smoothing_m in (0.4, 8.0):
        inset = site.land.buffer(-EDGE_INSET_M - (smoothing_m if smoothing_m > 1 else 0), join_style="mitre")
        outline = inset.simplify(smoothing_m)
        if smoothing_m > 1 and shapely.get_num_coordinates(outline) == shapely.get_num_coordinates(inset):
            continue
        for ring in shapely.get_rings(shapely.get_parts(outline.intersection(rows.region))):
            uv = rows.frame.to_uv(shapely.get_coordinates(ring))
            heading = unit(np.diff(uv, axis=0))
            way = np.sign(heading[:, 1]) * (np.abs(heading[:, 0]) <= FLATTEST_ENTRY_COS)
            turns = np.flatnonzero(way != np.roll(way, 1))
            for first, last in zip(turns, np.roll(turns, -1), strict=True):
                if way[first]:
                    yield uv[np.arange(first, last + 1 + len(way) * (last < first)) % len(way)]


def _valleys(routes: Routes, rows: Rows) -> Iterator[FloatArray]:
    """The lowest paths across the rows with a bend every few rows at most, by dynamic programming."""
    height_m = routes.prominence.sample(rows.xy[..., 0], rows.xy[..., 1])
    knots = np.unique(np.linspace(0, len(rows.v) - 1, len(rows.v) // _KNOT_ROWS + 1).round().astype(int))
    if np.ptp(height_m) < 0.3 or len(knots) < 3:
        return
    columns, shifts = np.arange(len(rows.u)), np.arange(-2, 3)
    cost, came_from = np.zeros(len(columns)), []
    for first, last in pairwise(knots):
        between = np.arange(first, last + 1)
        source = np.clip(columns + shifts[:, None], 0, len(columns) - 1)
        path = source[..., None] + (columns - source)[..., None] * np.linspace(0, 1, len(between))
        options = (
            cost[source] + height_m[between, path.round().astype(int)].mean(axis=2) + 0.02 * np.abs(shifts)[:, None]
        )
        cost = options.min(axis=0)
        came_from.append(source[options.argmin(axis=0), columns])
    v = rows.v[knots] + rows.width_m * np.r_[-1, np.zeros(len(knots) - 2), 1]
    for column in np.flatnonzero((cost == ndimage.minimum_filter1d(cost, 5)) | (columns % 6 == 3)):
        path_columns = [column]
        for sources in reversed(came_from):
            path_columns.append(sources[path_columns[-1]])
        line = shapely.LineString(np.column_stack([rows.u[path_columns[::-1]], v]))
        yield shapely.get_coordinates(line.simplify(0.7 * rows.cell_m))
