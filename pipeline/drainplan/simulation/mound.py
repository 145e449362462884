"""The water table between the nodes: the mound that recharge raises, and the dip at each drain."""

import numpy as np
from numpy.typing import ArrayLike

from drainplan.raster import BoolArray, FloatArray, IntArray
from drainplan.simulation.aquifer import Aquifer
from drainplan.simulation.balance import Flows
from drainplan.simulation.crossings import Crossings, expand_ranges
from drainplan.simulation.mesh import Mesh


class Mound:
    def __init__(self, aquifer: Aquifer, crossings: Crossings, flows: Flows) -> None:
        self._aquifer = aquifer
        self._head_m = np.clip(flows.head_m, aquifer.node_soil.bottom_m[-1], aquifer.ceiling_m)
        self._k_m_day = aquifer.node_soil.k_at(self._head_m)
        self._thickness_m = aquifer.node_soil.potential(self._head_m)[1] / self._k_m_day
        self._curvature = _curvature(aquifer, crossings, flows)
        self._cut = _cut_squares(aquifer.mesh)
        self._dips = _Dips(aquifer.mesh, crossings, flows.drain)

    def node_depth_m(self) -> FloatArray:
        return self._water_depth_m(self._aquifer.ground_m - self._head_m, np.arange(self._head_m.size))

    def depth_at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Depth of the water table at any points of the field."""
        x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        return self.depth_under(x.ravel(), y.ravel(), self._aquifer.terrain.sample(x, y).ravel()).reshape(x.shape)

    def depth_under(self, x: FloatArray, y: FloatArray, ground_m: FloatArray) -> FloatArray:
        mesh = self._aquifer.mesh
        rows, columns = mesh.grid.shape
        column, row = mesh.position(x, y)
        column, row = np.clip(column, 0, columns - 1.001), np.clip(row, 0, rows - 1.001)
        cell = row.astype(int) * columns + column.astype(int)
        within = np.array([column % 1, row % 1])
        east, south = np.where(self._cut[:, cell], within.round(), within)
        corners = mesh.node.ravel()[np.array([cell, cell + 1, cell + columns, cell + columns + 1])]
        weights = np.array([(1 - east) * (1 - south), east * (1 - south), (1 - east) * south, east * south])

        def blend(values: FloatArray) -> FloatArray:
            return np.asarray(np.einsum("ij,ij->j", weights, values))

        bow = blend(self._curvature[0, corners]) * east * (1 - east) + blend(self._curvature[1, corners]) * south * (
            1 - south
        )
        potential = bow / 2 - self._dips.at(cell, east, south, weights)
        # It is the potential, which goes with the square of the saturated thickness, that varies evenly.
        node_depth_m = (self._aquifer.ground_m - self._head_m)[corners]
        spread_m2 = blend(node_depth_m**2) - blend(node_depth_m) ** 2
        thickness_m = blend(self._thickness_m[corners])
        squared_m2 = thickness_m**2 + spread_m2 + 2 * potential / blend(self._k_m_day[corners])
        head_m = blend(self._head_m[corners]) + np.sqrt(np.maximum(squared_m2, 0)) - thickness_m
        return self._water_depth_m(ground_m - head_m, corners[0])

    def _water_depth_m(self, head_depth_m: FloatArray, node: IntArray) -> FloatArray:
        aquifer = self._aquifer
        loss = aquifer.vertical_loss[node]
        rise_m = np.maximum(aquifer.basis.drain_depth_m - head_depth_m, 0) * loss / (1 - loss)
        return np.clip(head_depth_m - rise_m, 0, (aquifer.ground_m - aquifer.node_soil.bottom_m[-1])[node])


def _cut_squares(mesh: Mesh) -> BoolArray:
    """By axis, the squares between four nodes in which a narrow gap parts the field: no water table spans it."""
    cut = np.append((mesh.openness == 0) & (mesh.first != mesh.second), False)[mesh.link]
    return np.array([cut[0] | np.roll(cut[0], -1, axis=0), cut[1] | np.roll(cut[1], -1, axis=1)]).reshape(2, -1)


def _curvature(aquifer: Aquifer, crossings: Crossings, flows: Flows) -> FloatArray:
    """Of the potential at each node, eastward and southward: what the node sends that way, drains included."""
    mesh = aquifer.mesh
    links, nodes = mesh.first.size, mesh.x.size
    from_first = flows.link + np.bincount(crossings.link, flows.drain * (1 - crossings.along), links)
    from_second = np.bincount(crossings.link, flows.drain * crossings.along, links) - flows.link
    sent = np.bincount(mesh.first + nodes * mesh.axis, from_first, 2 * nodes)
    sent += np.bincount(mesh.second + nodes * mesh.axis, from_second, 2 * nodes)
    return np.asarray(sent.reshape(2, nodes) * mesh.grid.cell_m**2 / mesh.area_m2)


class _Dips:
    """The kink of the potential along each drain, in the squares between four nodes that the drain passes through.

    A drain enters and leaves a square by two crossings, so each gives half its kink to the square on either side.
    """

    def __init__(self, mesh: Mesh, crossings: Crossings, drain_m3_day: FloatArray) -> None:
        running = np.nonzero(drain_m3_day > 0)[0]
        southward = np.tile(mesh.axis[crossings.link[running]] == 1, 2)
        side = np.repeat([0, 1], running.size)
        square = np.tile(crossings.cell[running], 2) - side * np.where(southward, 1, mesh.grid.columns)
        along, across = np.tile(crossings.normal[:, running], 2)
        offset = along * np.tile(crossings.along[running], 2) + across * side
        strength = np.tile(drain_m3_day[running], 2) / along / 4
        # Rows a, b and c of the line a·east + b·south = c, scaled by the strength of the kink.
        lines = strength * np.array([np.where(southward, across, along), np.where(southward, along, across), offset])
        self._lines = lines[:, np.argsort(square, kind="stable")]
        self._count = np.bincount(square, minlength=mesh.inside.size)
        self._first = self._count.cumsum() - self._count

    def at(self, square: IntArray, east: FloatArray, south: FloatArray, weights: FloatArray) -> FloatArray:
        """How far the potential lies under what interpolation between the corners, by `weights`, makes of it."""
        point, line = expand_ranges(self._first[square], self._count[square])
        a, b, c = self._lines[:, line]
        interpolated = np.einsum("ij,ij->j", weights[:, point], np.abs([c, a - c, b - c, a + b - c]))
        dip = interpolated - np.abs(a * east[point] + b * south[point] - c)
        return np.asarray(np.bincount(point, dip, square.size))
