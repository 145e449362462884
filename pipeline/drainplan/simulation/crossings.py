"""Drains as the points where they cross the links between nodes.

Across a straight drain the discharge potential has a kink. A link that the drain crosses carries the kink exactly if
it loses the inflow of cos² of the drain's length in that row of cells, with cos that of the angle between the link
and the drain's normal. The two axes' shares add up to one, so no direction is favoured.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.raster import FloatArray, IntArray
from drainplan.simulation.mesh import Mesh

_EDGE_TOLERANCE_M = 0.5  # a drain laid on the boundary drains the field


@dataclass(frozen=True, eq=False)
class Crossings:
    """Sorted by link, and along it."""

    drain: IntArray
    link: IntArray
    along: FloatArray  # 0 at the link's first node, 1 at its second
    length_m: FloatArray  # of drain that it stands for
    normal: FloatArray  # rows: the unit normal's part along the link, and across it (east or south)
    cell: IntArray  # flat index of the cell that the link starts in
    invert_m: FloatArray

    def kink_m(self, mesh: Mesh) -> FloatArray:
        """How far the potential at each crossing lies under the line between its nodes, per unit of inflow a metre.

        Drains that share a link, as on a coarse mesh, are taken to draw alike.
        """
        start = np.searchsorted(self.link, self.link, side="left")
        stop = np.searchsorted(self.link, self.link, side="right")
        own = np.arange(self.link.size) + 1
        before = np.concatenate([[0], np.cumsum(self.along * self.length_m)])
        after = np.concatenate([[0], np.cumsum((1 - self.along) * self.length_m)])
        kink_m = (1 - self.along) * (before[own] - before[start]) + self.along * (after[stop] - after[own])
        openness = mesh.openness[self.link]
        from_node_m = np.minimum(self.along, 1 - self.along) * self.length_m
        return np.where(openness > 0, kink_m / np.maximum(openness, 1e-9), from_node_m)


def find_crossings(mesh: Mesh, field: shapely.Geometry, drains: Sequence[shapely.LineString]) -> Crossings:
    lines = np.array(list(drains), dtype=object)
    # Changes of grade would cut a straight run into pieces, each placed a little less well.
    xy, owner = shapely.get_coordinates(shapely.simplify(shapely.force_2d(lines), 0.02), return_index=True)
    run = np.nonzero(owner[1:] == owner[:-1])[0]
    position = np.array(mesh.position(*xy.T))
    found = [_cross_links(mesh, axis, position[:, run], position[:, run + 1]) for axis in (0, 1)]
    segment, link, along, length_m, normal, cell, middle = (
        np.concatenate(part, axis=-1) for part in zip(*found, strict=True)
    )
    start = run[segment]
    x, y = (xy[start] + middle[:, None] * (xy[start + 1] - xy[start])).T
    within = shapely.contains_xy(field, x, y)
    within[~within] = shapely.dwithin(field, shapely.points(x[~within], y[~within]), _EDGE_TOLERANCE_M)
    kept = np.nonzero(within & (link >= 0) & (length_m > 1e-6))[0]
    kept = kept[np.lexsort((along[kept], link[kept]))]
    progress = _progress(xy, owner)
    at = progress[start] + middle * (progress[start + 1] - progress[start])
    xyz, whole_owner = shapely.get_coordinates(lines, include_z=True, return_index=True)
    invert_m = np.interp(at[kept], _progress(xyz[:, :2], whole_owner), xyz[:, 2]) if kept.size else np.empty(0)
    return Crossings(owner[start][kept], link[kept], along[kept], length_m[kept], normal[:, kept], cell[kept], invert_m)


def expand_ranges(first: IntArray, counts: IntArray) -> tuple[IntArray, IntArray]:
    """Many ranges of whole numbers end to end: for each number, its range and itself."""
    owner = np.repeat(np.arange(first.size), counts)
    return owner, np.arange(owner.size) + (first + counts - counts.cumsum())[owner]


def _progress(xy: FloatArray, owner: IntArray) -> FloatArray:
    """One rising scale for the vertices of all lines: line n runs from 2n to 2n + 1."""
    step_m = np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T) * (np.diff(owner, prepend=owner[:1]) == 0)
    chainage_m = step_m.cumsum()
    chainage_m -= chainage_m[np.searchsorted(owner, owner)]
    return np.asarray(2 * owner + chainage_m / np.maximum(np.bincount(owner, step_m)[owner], 1e-9))


def _cross_links(mesh: Mesh, axis: int, start: FloatArray, end: FloatArray) -> tuple[np.ndarray, ...]:
    """Cut segments, given in columns and rows, into the rows of cells (axis 0) or the columns (axis 1)."""
    across = 1 - axis
    moving = np.nonzero(np.abs(end[across] - start[across]) > 1e-9)[0]
    low, high = np.sort([start[across, moving], end[across, moving]], axis=0)
    strips, places = mesh.grid.shape if axis == 0 else mesh.grid.shape[::-1]
    first, last = (np.clip(np.round(edge), 0, strips - 1).astype(int) for edge in (low, high))
    piece, strip = expand_ranges(first, last - first + 1)
    low, high = np.maximum(low[piece], strip - 0.5), np.minimum(high[piece], strip + 0.5)
    segment = moving[piece]
    origin, step = start[:, segment], (end - start)[:, segment]
    normal = np.array([step[across], -step[axis]]) * np.sign(step[across]) / np.hypot(*step)
    place = origin[axis] + step[axis] * (np.clip(strip, low, high) - origin[across]) / step[across]
    place = np.clip(place, 0, places - 1)
    whole = place.astype(int)
    cell = np.ravel_multi_index((strip, whole) if axis == 0 else (whole, strip), mesh.grid.shape)
    length_m = (high - low) * normal[0] * mesh.grid.cell_m
    middle = ((low + high) / 2 - origin[across]) / step[across]
    return segment, mesh.link[axis].ravel()[cell], place - whole, length_m, normal, cell, middle
