"""Kriging of thousands of wells: overlapping tiles, each solved from the wells around it and blended smoothly."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from drainplan.raster import BoolArray, FloatArray, IntArray
from drainplan.surfaces.system import System
from drainplan.surfaces.variogram import Variogram, fit_plane

WELLS_IN_TILE = 48  # at most, overlap included
OVERLAP = 0.12  # of a tile's size, on each side
NEIGHBOURS = 36  # taken around each of 4 × 4 places in a tile


@dataclass(frozen=True, eq=False)
class _Tile:
    low: FloatArray
    high: FloatArray

    def weight(self, points: FloatArray) -> FloatArray:
        """1 well inside, falling smoothly through ½ on the edge to 0 at the end of the overlap."""
        inside = np.minimum(points - self.low, self.high - points) / (OVERLAP * (self.high - self.low))
        ramp = np.clip((inside + 1) / 2, 0, 1)
        step = ramp * ramp * (3 - 2 * ramp)
        return np.asarray(step[:, 0] * step[:, 1])

    def reach(self) -> tuple[FloatArray, FloatArray]:
        overlap = OVERLAP * (self.high - self.low)
        return self.low - overlap, self.high + overlap

    def reaches(self, points: FloatArray, axis: int) -> BoolArray:
        low, high = self.reach()
        return np.asarray((points > low[axis]) & (points < high[axis]))

    def halves(self) -> tuple[int, "_Tile", "_Tile"]:
        axis = int(np.argmax(self.high - self.low))
        across, middle = np.arange(2) == axis, (self.low + self.high) / 2
        first, second = np.where(across, middle, self.high), np.where(across, middle, self.low)
        return axis, _Tile(self.low, first), _Tile(second, self.high)


class TiledSystem:
    """Like `System`. The tiles follow from the wells alone, so a point's value does not depend on the other points.

    A linear trend is fitted once to all wells: the few of one tile may stand in a row.
    """

    def __init__(self, variogram: Variogram, xy: FloatArray, values: FloatArray) -> None:
        self._variogram, self._xy, self._centre = variogram, xy, xy.mean(axis=0)
        self._slope = fit_plane(xy, values)[0] if variogram.trend == "linear" else np.zeros(2)
        self._residuals = values - self._plane(xy)
        self._wells = self._scaled(xy)
        self._tree = KDTree(self._wells)
        margin = 0.01 * np.ptp(self._wells, axis=0).max()
        self._whole = _Tile(self._wells.min(axis=0) - margin, self._wells.max(axis=0) + margin)

    def predict(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        # Points beyond all wells belong to the tiles at the edge.
        places = np.clip(self._scaled(points), self._whole.low, self._whole.high)
        estimate, variance, total = np.zeros((3, len(points)))
        for system, _, served, weight in self._systems(places):
            tile_estimate, tile_variance = system.predict(points[served])
            estimate[served] += weight * tile_estimate
            variance[served] += weight * tile_variance
            total[served] += weight
        return estimate / total + self._plane(points), variance / total

    def leave_one_out(self) -> tuple[FloatArray, FloatArray]:
        estimate, variance, total = np.zeros((3, len(self._xy)))
        for system, members, served, weight in self._systems(self._wells):
            tile_estimate, tile_variance = system.leave_one_out()
            position = np.searchsorted(members, served)
            estimate[served] += weight * tile_estimate[position]
            variance[served] += weight * tile_variance[position]
            total[served] += weight
        return estimate / total + self._plane(self._xy), variance / total

    def _scaled(self, points: FloatArray) -> FloatArray:
        return self._variogram.in_ranges(points - self._centre)

    def _plane(self, points: FloatArray) -> FloatArray:
        return np.asarray((points - self._centre) @ self._slope)

    def _systems(self, places: FloatArray) -> Iterator[tuple[System, IntArray, IntArray, FloatArray]]:
        """For each tile: its system, its wells, the places that it serves and its weight at each."""
        local = replace(self._variogram, trend="none")
        lattice = np.mgrid[0:1:4j, 0:1:4j].reshape(2, -1).T
        pending = [(self._whole, np.arange(len(self._wells)), np.arange(len(places)))]
        while pending:
            tile, wells, served = pending.pop()
            if not len(served):
                continue
            if len(wells) > WELLS_IN_TILE:
                axis, *halves = tile.halves()
                at_wells, at_places = self._wells[wells, axis], places[served, axis]
                pending += [(h, wells[h.reaches(at_wells, axis)], served[h.reaches(at_places, axis)]) for h in halves]
                continue
            low, high = tile.reach()
            members = np.union1d(wells, self._tree.query(low + lattice * (high - low), NEIGHBOURS)[1])
            system = System(local, self._xy[members], self._residuals[members])
            yield system, members, served, tile.weight(places[served])
