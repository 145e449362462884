"""Blocks: the land that drains to one side of one collector, through laterals of one direction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from shapely.ops import substring

from drainplan.geometry import SLIVER_M2, polygons
from drainplan.network.layout.rows import Frame, Rows
from drainplan.network.layout.service import Crossings, cross_rows, gaps, split_gains
from drainplan.network.site import Site
from drainplan.network.tree import Floor, Run
from drainplan.raster import FloatArray, IntArray

_SMOOTHING_ROWS = 3.0


@dataclass(frozen=True, eq=False)
class Block:
    area: shapely.Geometry
    frame: Frame
    side: int  # 0 if the laterals lie toward lower u, else 1
    collector: int
    span_m: tuple[float, float]  # the chainages of the collector between which the laterals enter
    cells: FloatArray  # rows of x, y and net worth, for the cells that its laterals reach


def carve_blocks(
    site: Site, rows: Rows, collectors: Sequence[Run], floors: Sequence[Floor], sides: tuple[bool, bool]
) -> list[Block]:
    """Share out the region's rows among the collectors that cross them. No two blocks overlap."""
    crossings = cross_rows(site, rows, [run.xy for run in collectors], floors, sides)
    far_u, gain = _far_edges(rows, crossings)
    blocks, left = [], rows.region
    strips = sorted(_strips(crossings, gain), key=lambda strip: -gain[strip].sum())
    for members, side in strips:
        number = int(crossings.line[members[0]])
        outline, span_m = _outline(rows, collectors[number], crossings, members, far_u[members, side])
        area = polygons(outline.intersection(left), SLIVER_M2)
        if area.area > 1:
            blocks.append(Block(area, rows.frame, side, number, span_m, _cells(rows, crossings, members, side, gain)))
            left = polygons(left.difference(outline), SLIVER_M2)
    return blocks


def _cells(rows: Rows, crossings: Crossings, members: IntArray, side: int, gain: FloatArray) -> FloatArray:
    counts = (crossings.gain[members, side] >= gain[members, side, None]).argmax(axis=1)
    steps = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    column = np.repeat(crossings.first_cell[members] + side - 1, counts) + (2 * side - 1) * steps
    xy = rows.xy[np.repeat(crossings.row[members], counts), np.clip(column, 0, len(rows.u) - 1)]
    return np.column_stack([xy, np.repeat(gain[members, side] / counts, counts)])


def _far_edges(rows: Rows, crossings: Crossings) -> tuple[FloatArray, FloatArray]:
    """For each crossing and side: the u at which its land ends, and what that land is worth."""
    before, after = gaps(rows, crossings, np.arange(len(crossings.row)))
    gains = split_gains(crossings, before, after)
    most = gains.shape[1] - 1
    cells = np.where((before < 0) | (after < 0), 2 * most, crossings.first_cell[after] - crossings.first_cell[before])
    taken = gains.argmax(axis=1)
    room_m = np.vstack([rows.room_m(crossings.row, crossings.u), [0, 0]])
    u = np.append(crossings.u, 0)
    facing = (before >= 0) & (after >= 0) & (u[before] + room_m[before, 1] >= u[after] - 1)
    shared = facing & (crossings.gain[before, 1, -1] > 0) & (crossings.gain[after, 0, -1] > 0)
    pairs = np.column_stack([crossings.line[before], crossings.line[after]])
    for pair in np.unique(pairs[shared], axis=0):
        group = np.flatnonzero(shared & (pairs == pair).all(axis=1))
        group = group[np.argsort(crossings.row[before[group]], kind="stable")]
        taken[group] = _smooth_divide(gains[group], crossings.first_cell[before[group]])
    gain = np.zeros((len(u), 2))
    gain[before, 1] = crossings.gain[before, 1, taken]
    gain[after, 0] = crossings.gain[after, 0, np.clip(cells - taken, 0, most)]

    far_u = u[:, None] + np.array([-1, 1]) * (room_m + rows.cell_m)
    far_u[before[facing], 1], far_u[after[facing], 0] = u[after[facing]], u[before[facing]]
    divided = shared & (gain[before, 1] > 0) & (gain[after, 0] > 0)
    divide_u = rows.u[0] + (crossings.first_cell[before[divided]] + taken[divided] - 0.5) * rows.cell_m
    far_u[before[divided], 1] = far_u[after[divided], 0] = divide_u
    return far_u[:-1], gain[:-1]


def _smooth_divide(gains: np.ndarray, first_cell: IntArray) -> IntArray:
    """Where facing laterals meet. A ragged divide is hard to set out, so each row heeds its neighbours' best too."""
    columns = (first_cell - first_cell.min())[:, None] + np.arange(gains.shape[1])
    best = gains.max(axis=1, keepdims=True)
    regret = np.full((len(gains), columns.max() + 1), 0.1) * best
    np.put_along_axis(regret, columns, np.minimum(best - gains, 0.1 * best), axis=1)
    blended = ndimage.gaussian_filter(regret, (_SMOOTHING_ROWS, 0.7), mode="nearest")
    return np.asarray((np.take_along_axis(blended, columns, axis=1) + 0.15 * (best - gains)).argmin(axis=1))


def _strips(crossings: Crossings, gain: FloatArray) -> Iterator[tuple[IntArray, int]]:
    """Runs of neighbouring rows that drain to the same side of one collector."""
    follows = (np.abs(np.diff(crossings.row)) == 1) & (np.diff(crossings.line) == 0)
    for side in (0, 1):
        served = gain[:, side] > 0
        for members in np.split(np.arange(len(served)), np.flatnonzero(~(follows & served[1:] & served[:-1])) + 1):
            if len(members) and served[members[0]]:
                yield members, side


def _outline(
    rows: Rows, run: Run, crossings: Crossings, members: IntArray, far_u: FloatArray
) -> tuple[shapely.Geometry, tuple[float, float]]:
    """Between the collector and a stepped far edge. `members` go upstream."""
    at_m, v = run.length_m - crossings.from_end_m[members], rows.v[crossings.row[members]]
    vertex_v = rows.frame.to_uv(run.xy)[:, 1]
    reach = int(np.clip(np.searchsorted(run.chainage_m, at_m[0]) - 1, 0, len(vertex_v) - 2))
    downstream = np.sign(vertex_v[reach + 1] - vertex_v[reach])
    # The stretch of the collector around these rows that keeps crossing them the same way.
    turns = np.flatnonzero(np.sign(np.diff(vertex_v)) != downstream)
    first, last = turns[turns < reach].max(initial=-1) + 1, turns[turns > reach].min(initial=len(vertex_v) - 1)
    steady_v, steady_m = downstream * vertex_v[first : last + 1], run.chainage_m[first : last + 1]
    edges_v = np.append(downstream * v + rows.width_m / 2, downstream * v[-1] - rows.width_m / 2)
    for edge, sign in ((0, 1), (-1, -1)):  # a part row up to the boundary belongs to the block too
        beyond = np.array([[crossings.u[members[edge]], v[edge] + sign * downstream * rows.width_m]])
        if not shapely.intersects_xy(rows.region.buffer(0.5), *rows.frame.to_xy(beyond).T)[0]:
            edges_v[edge] += sign * rows.width_m / 2
    lower_m, upper_m = np.interp(edges_v[[0, -1]], steady_v, steady_m)
    far = np.column_stack([np.repeat(far_u, 2), downstream * np.repeat(edges_v, 2)[1:-1]])
    near = rows.frame.to_uv(shapely.get_coordinates(substring(run.line, upper_m, lower_m)))
    ring = np.vstack([[near[0, 0], far[-1, 1]], near, [near[-1, 0], far[0, 1]], far])
    outline = shapely.make_valid(shapely.Polygon(rows.frame.to_xy(ring)), method="structure", keep_collapsed=False)
    return outline, (float(upper_m), float(lower_m))
