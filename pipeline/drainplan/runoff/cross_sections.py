"""The ground along a line and to each side of it."""

from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.formulas.channels import cut_area_m2, top_width_m
from drainplan.geometry import chainages
from drainplan.raster import FloatArray, Raster
from drainplan.runoff.model import Profile, Section

STEEPEST_HILLSIDE_SHARE = 0.9  # of a side's own slope; on steeper ground the side would never reach the surface


@dataclass(frozen=True, eq=False)
class Stations:
    ground: Raster
    chainage_m: FloatArray
    xy: FloatArray
    right: FloatArray  # unit vectors, looking downstream

    def ground_m(self, offset_m: float = 0.0) -> FloatArray:
        return self.ground.sample(*(self.xy + offset_m * self.right).T)

    def lower_bank_m(self, section: Section) -> FloatArray:
        """Where water would spill: on a hillside this is well below the ground on the centre line."""
        half_m = float(top_width_m(section.depth_m, section.bottom_width_m, section.side_slope)) / 2
        return np.minimum(self.ground_m(), np.minimum(self.ground_m(-half_m), self.ground_m(half_m)))

    def cross_slope(self) -> FloatArray:
        return np.abs(self.ground_m(1.0) - self.ground_m(-1.0)) / 2

    def earth_m3(self, section: Section, profile: Profile) -> float:
        middle_m = (self.chainage_m[1:] + self.chainage_m[:-1]) / 2
        cut_m = np.interp(middle_m, self.chainage_m, self.ground_m()) - profile.above(middle_m)
        steepest = STEEPEST_HILLSIDE_SHARE / max(section.side_slope, 1e-9)
        across = np.minimum(np.interp(middle_m, self.chainage_m, self.cross_slope()), steepest)
        area_m2 = cut_area_m2(np.maximum(cut_m, 0), section.bottom_width_m, section.side_slope, across)
        return float(np.sum(area_m2 * np.diff(self.chainage_m)))


def stations_at(ground: Raster, line: shapely.LineString, chainage_m: FloatArray) -> Stations:
    corners = shapely.get_coordinates(line)
    corner_m = vertex_chainages(line)

    def at(along_m: FloatArray) -> FloatArray:
        return np.column_stack([np.interp(along_m, corner_m, values) for values in corners.T])

    ahead = at(chainage_m + 0.5) - at(chainage_m - 0.5)
    ahead /= np.maximum(np.hypot(*ahead.T), 1e-12)[:, None]
    return Stations(ground, chainage_m, at(chainage_m), np.column_stack([ahead[:, 1], -ahead[:, 0]]))


def stations_along(ground: Raster, line: shapely.LineString, also_m: FloatArray | None = None) -> Stations:
    """At every vertex, and at most half a metre apart."""
    even_m = np.arange(0, line.length, min(0.5, ground.grid.cell_m / 2))
    chainage_m = np.sort(np.concatenate([even_m, vertex_chainages(line), [] if also_m is None else also_m]))
    return stations_at(ground, line, chainage_m[np.r_[np.diff(chainage_m) > 1e-4, True]])


def vertex_chainages(line: shapely.LineString) -> FloatArray:
    return chainages(shapely.get_coordinates(line))
