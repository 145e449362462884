"""Straight stretches of collector, and the levels that the ground allows along them."""

from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.network.site import BANK_M, Site
from drainplan.raster import BoolArray, FloatArray

SHARPEST_ENTRY_COS = float(np.cos(np.radians(110)))  # water never turns back on itself by more than this
_SAMPLE_M = 4.0
_CLEARANCE_M = 1.5


@dataclass(frozen=True, eq=False)
class Hops:
    length_m: FloatArray
    fall_m: FloatArray  # at the least grade
    highest_end_m: FloatArray  # the highest invert at the lower end that leaves cover all along; -inf if none does
    lowest_start_m: FloatArray  # the lowest invert at the upper end that stays within the depth limit all along

    def floor_above(self, end_floor_m: FloatArray) -> FloatArray:
        """The lowest invert at the upper end, given the lowest at the lower end; inf where it cannot be laid."""
        floor_m = np.maximum(end_floor_m + self.fall_m, self.lowest_start_m)
        return np.where(end_floor_m <= self.highest_end_m, floor_m, np.inf)

    def ceiling_below(self, start_ceiling_m: FloatArray | float) -> FloatArray:
        """The highest invert at the lower end, given the highest at the upper end; -inf where it cannot be laid."""
        ceiling_m = np.minimum(start_ceiling_m - self.fall_m, self.highest_end_m)
        return np.where(start_ceiling_m >= self.lowest_start_m, ceiling_m, -np.inf)

    def __getitem__(self, chosen: np.ndarray) -> "Hops":
        return Hops(self.length_m[chosen], self.fall_m[chosen], self.highest_end_m[chosen], self.lowest_start_m[chosen])


def measure_hops(site: Site, starts: FloatArray, ends: FloatArray, *, to_ditch: bool = False) -> Hops:
    length_m = np.hypot(*(starts - ends).T)
    share = np.linspace(0, 1, int(min(length_m.max(initial=0) / _SAMPLE_M, 400)) + 2)
    from_end_m = length_m[:, None] * share
    flattened_m = site.ground(ends[:, None] + share[:, None] * (starts - ends)[:, None]) - site.grade * from_end_m
    floor_m = np.maximum.accumulate(flattened_m - site.deepest_m, axis=1)
    highest_m = flattened_m - site.shallowest_collector_m
    if to_ditch:
        highest_m[from_end_m < BANK_M - 2] = np.inf
    passable = (floor_m <= highest_m).all(axis=1)
    fall_m = site.grade * length_m
    return Hops(length_m, fall_m, np.where(passable, highest_m.min(axis=1), -np.inf), floor_m[:, -1] + fall_m)


def segments(starts: FloatArray, ends: FloatArray) -> np.ndarray:
    return np.asarray(shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1)))


def keeps_clear(
    pipes: shapely.Geometry, starts: FloatArray, ends: FloatArray, *, from_pipe: bool = False, to_pipe: bool = False
) -> BoolArray:
    """Whether each stretch keeps away from `pipes`, but for an end that is meant to lie on one."""
    length_m = np.maximum(np.hypot(*(ends - starts).T), 1e-9)[:, None]
    heading = (ends - starts) / length_m

    def shortened(by_m: float) -> np.ndarray:
        return segments(starts + heading * by_m * from_pipe, ends - heading * by_m * to_pipe)

    leeway_m = 2.5 * _CLEARANCE_M
    long = length_m[:, 0] > leeway_m * (from_pipe + to_pipe)
    near = long & shapely.dwithin(pipes, shortened(leeway_m), _CLEARANCE_M)
    return np.asarray(~near & ~shapely.intersects(pipes, shortened(0.05)))


def unit(vectors: FloatArray) -> FloatArray:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12))
