"""The strip between two laterals that a point of the field lies in, measured on the drains as laid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from drainplan.raster import BoolArray, FloatArray, IntArray
from drainplan.simulation.column import Columns
from drainplan.simulation.radial import DrainSoil
from drainplan.spacing.model import Basis, Soil
from drainplan.survey.stored_design import StoredDesign

_REACH = 0.75  # of its spacing: how far a lateral serves the ground beyond its end, or on a side with no neighbour
_END_M = 15.0


@dataclass(frozen=True, eq=False)
class Strips:
    """One entry for each point."""

    served: BoolArray
    spacing_m: FloatArray
    across: FloatArray  # 0 at the drain, 0.5 midway
    drain_depth_m: FloatArray  # from the ground at the point to the level that the drains hold
    vertical_loss: FloatArray
    k_m_day: FloatArray  # between the drains and the target depth
    below_m2_day: FloatArray  # Kd of Hooghoudt's equation
    below_m: FloatArray  # from the drains to the barrier

    def take(self, index: IntArray | BoolArray) -> Self:
        return replace(self, **{name: values[index] for name, values in vars(self).items()})

    def transmissivity_m2_day(self, flow_above_m: FloatArray) -> FloatArray:
        """KD̄ for a mean depth of flow above the drains, less what the resistance to vertical flow costs."""
        return (self.below_m2_day + self.k_m_day * flow_above_m) * (1 - self.vertical_loss)


def measure_strips(design: StoredDesign, soil: Soil, basis: Basis, x: FloatArray, y: FloatArray) -> Strips:
    lines = np.array([drain.line for drain in design.drains], dtype=object)
    tree, points = shapely.STRtree(lines), shapely.points(x, y)
    own = tree.nearest(points)
    foot, normal = _foot_and_normal(lines[own], points)
    offset_m = np.column_stack([x, y]) - foot[:, :2]
    near_m = (offset_m * normal).sum(axis=1)
    normal, near_m = normal * np.where(near_m < 0, -1, 1)[:, None], np.abs(near_m)
    stated_m = np.array([drain.spacing_m for drain in design.drains])[own]
    widest_m = 1.05 * np.fmax(stated_m, design.max_spacing_m)
    spacing_m, far_invert_m = _neighbour(tree, own, _away_from_ends(lines[own], points), normal, widest_m)
    between = np.isfinite(spacing_m)
    usual_m = np.median(spacing_m[between]) if between.any() else design.needed_spacing_m
    spacing_m = np.where(between, spacing_m, np.where(np.isfinite(stated_m), stated_m, usual_m))
    across = np.minimum(near_m / spacing_m, 0.5)
    invert_m = np.where(between, foot[:, 2] + across * (far_invert_m - foot[:, 2]), foot[:, 2])
    level_m = invert_m + np.array([drain.level_above_invert_m for drain in design.drains])[own]
    ground_m = design.terrain.sample(x, y)
    columns = Columns.sample(soil, x, y, ground_m)
    level_m = np.maximum(level_m, columns.bottom_m[-1])
    at_drain = DrainSoil.at(columns, level_m, basis)
    drain_depth_m = ground_m - level_m - basis.entrance_head_m
    return Strips(
        served=(np.hypot(*offset_m.T) <= _REACH * spacing_m) & (drain_depth_m > 0),
        spacing_m=spacing_m,
        across=across,
        drain_depth_m=drain_depth_m,
        vertical_loss=columns.vertical_loss(ground_m, basis),
        k_m_day=at_drain.k_above_m_day,
        below_m2_day=at_drain.equivalent_m2_day(spacing_m) + at_drain.k_above_m_day * basis.entrance_head_m,
        below_m=at_drain.below_m,
    )


def _foot_and_normal(lines: Sequence[shapely.LineString], points: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """The nearest point of each line, with its invert, and the line's unit normal there."""
    chainage_m = shapely.line_locate_point(lines, points)
    before, foot, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(chainage_m + m, 0)), include_z=True)
        for m in (-0.5, 0, 0.5)
    )
    east, north = (after - before)[:, :2].T
    return foot, np.column_stack([north, -east]) / np.hypot(east, north)[:, None]


def _away_from_ends(lines: Sequence[shapely.LineString], points: np.ndarray) -> FloatArray:
    """Neighbours seldom end level with each other, and a look across from the very end would miss the next one."""
    length_m = shapely.length(lines)
    inset_m = np.minimum(_END_M, length_m / 2)
    chainage_m = np.clip(shapely.line_locate_point(lines, points), inset_m, length_m - inset_m)
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(lines, chainage_m)))


def _neighbour(
    tree: shapely.STRtree, own: IntArray, foot: FloatArray, normal: FloatArray, widest_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Distance to the next lateral along the normal, and its invert there; NaN where there is none within reach."""
    rays = shapely.linestrings(np.stack([foot + normal, foot + normal * widest_m[:, None]], axis=1))
    ray, line = tree.query(rays, predicate="intersects")
    ray, line = ray[line != own[ray]], line[line != own[ray]]
    hits, pair = shapely.get_coordinates(shapely.intersection(rays[ray], tree.geometries[line]), return_index=True)
    ray, lines = ray[pair], tree.geometries[line[pair]]
    distance_m = np.hypot(*(hits - foot[ray]).T)
    order = np.lexsort((distance_m, ray))
    first = order[np.unique(ray[order], return_index=True)[1]]
    spacing_m, invert_m = np.full((2, own.size), np.nan)
    spacing_m[ray[first]] = distance_m[first]
    invert_m[ray[first]] = _foot_and_normal(lines[first], shapely.points(hits[first]))[0][:, 2]
    return spacing_m, invert_m
