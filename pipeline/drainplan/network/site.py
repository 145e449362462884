"""The field as a layout sees it: where pipes may go, between which levels, and at what rough cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from drainplan.formulas.channels import flow_area_m2
from drainplan.formulas.pipes import design_flow_m3_s, self_cleaning_grade
from drainplan.network.sizes import Size, available_sizes
from drainplan.raster import FloatArray, Raster
from drainplan.settings.network import NetworkSettings
from drainplan.spacing.model import Spacing
from drainplan.survey.catalogue import Catalogue
from drainplan.survey.model import Receiver

JUNCTION_DROP_M = 0.05  # a pipe enters this far above its receiver's invert
BANK_M = 10.0  # this near its outlet a pipe is in the ditch bank, where the cover rule lapses
PLANNING_MARGIN_M = 0.04  # kept free of each depth limit while planning, so that straight grades fit later
SHORTEST_LATERAL_M = 15.0
DEFAULT_LATERAL_LENGTH_M = 600.0


@dataclass(frozen=True, eq=False)
class Site:
    rules: NetworkSettings
    catalogue: Catalogue
    field: shapely.Geometry
    obstacles: shapely.Geometry
    receivers: Sequence[Receiver]
    terrain: Raster
    spacing: Spacing
    texture: str | None
    target: shapely.Geometry  # the part of the field that is to be drained
    recharged: shapely.Geometry  # the part that the simulation covers: all of it, or only the wet areas
    urgency: float = 1.0  # raises the worth of dry land, when a first search has missed the target

    def ground(self, xy: FloatArray) -> FloatArray:
        return self.terrain.sample(xy[..., 0], xy[..., 1])

    def needed_m(self, xy: FloatArray, invert_depth_m: FloatArray) -> FloatArray:
        """The spacing that laterals need when laid this deep."""
        x, y, depth_m = np.broadcast_arrays(xy[..., 0], xy[..., 1], invert_depth_m - self.invert_below_drain_m)
        return self.spacing.needed_m(x.ravel(), y.ravel(), depth_m.ravel()).reshape(x.shape)

    def water_m(self, ends: FloatArray) -> FloatArray:
        """The level that outlets here discharge against; where two ditches meet, the higher."""
        distance = shapely.distance(shapely.points(ends)[:, None], self.receiver_shapes[None, :])
        levels = np.array([receiver.water_m for receiver in self.receivers])
        return np.asarray(np.where(distance <= distance.min(axis=1, keepdims=True) + 0.5, levels, -np.inf).max(axis=1))

    @cached_property
    def receiver_shapes(self) -> np.ndarray:
        return np.array([receiver.shape for receiver in self.receivers], dtype=object)

    @cached_property
    def waterways(self) -> shapely.Geometry:
        return shapely.union_all(self.receiver_shapes)

    @cached_property
    def land(self) -> shapely.Geometry:
        """The field less any ditch that runs through it, which no pipe may cross."""
        land = self.field.difference(self.waterways.buffer(1.0, quad_segs=2))
        shapely.prepare(land)
        return land

    @cached_property
    def sizes(self) -> tuple[Size, ...]:
        return available_sizes(self.catalogue, self.spacing.basis.ditch)

    @property
    def grade(self) -> float:
        # A hair over the rule, so that rounding never reads as a breach.
        return self.rules.min_grade_pct / 100 * 1.001

    def preferred_grade(self, size: Size) -> float:
        """Self-cleaning where silt may enter, else the least allowed."""
        if self.texture not in ("sand", "silt") or size.ditch:
            return self.grade
        return max(self.grade, 1.001 * float(self_cleaning_grade(size.height_m, size.manning_n)))

    @property
    def invert_below_drain_m(self) -> float:
        """The drain depth is measured to a pipe's axis, or to the water in a ditch."""
        smallest = self.sizes[0]
        return smallest.height_m if smallest.ditch else smallest.height_m / 2

    @property
    def design_depth_m(self) -> float:
        return self.spacing.basis.drain_depth_m + self.invert_below_drain_m

    @property
    def deepest_m(self) -> float:
        """The greatest depth of an invert that planning counts on."""
        return self.rules.max_depth_m - PLANNING_MARGIN_M

    @property
    def shallowest_lateral_m(self) -> float:
        return self.rules.min_cover_m + self.sizes[0].height_m + PLANNING_MARGIN_M

    @cached_property
    def shallowest_collector_m(self) -> float:
        """For a collector that carries a third of the field, unless the depth limits leave no room for one."""
        height_m = self.size_for(self.target.area / 3).height_m
        room_m = self.deepest_m - self.shallowest_lateral_m
        return self.shallowest_lateral_m + min(height_m - self.sizes[0].height_m, max(room_m, 0) / 3)

    @property
    def longest_lateral_m(self) -> float:
        return self.rules.max_lateral_length_m or DEFAULT_LATERAL_LENGTH_M

    @property
    def flow_per_m2(self) -> float:
        """The flow in m³/s to size for, with the reserve for silt."""
        return float(design_flow_m3_s(self.spacing.basis.recharge_m_day, 1.0)) * (1 + self.rules.silt_reserve)

    def size_for(self, area_m2: float) -> Size:
        needed = area_m2 * self.flow_per_m2 / self.grade**0.5
        return next((size for size in self.sizes if size.conveyance_m3_s >= needed), self.sizes[-1])

    def metre_cost(self, size: Size, depth_m: float) -> float:
        """For screening only, so never zero: with free pipe the search would have nothing to weigh."""
        if size.ditch:
            cut_m2 = float(flow_area_m2(depth_m, size.ditch.bottom_width_m, size.ditch.side_slope))
            return max(cut_m2 * self.catalogue.price("excavation"), 1e-3)
        return max(self.catalogue.price("pipe", size.inner_mm) + self.catalogue.price("trench", depth_m), 1e-3)

    @cached_property
    def lateral_cost(self) -> float:
        return self.metre_cost(self.sizes[0], self.design_depth_m)

    @cached_property
    def collector_cost(self) -> float:
        """Of a metre that carries little water. `haul_cost` adds what larger pipe takes."""
        return self.metre_cost(self.sizes[min(2, len(self.sizes) - 1)], self.design_depth_m + 0.45)

    @cached_property
    def haul_cost(self) -> float:
        """Of taking one square metre's water a metre further at the least grade: pipe prices go about as capacity."""
        size = self.size_for(self.target.area / 3)
        extra = self.metre_cost(size, self.design_depth_m) - self.lateral_cost
        return max(extra, 0.0) * self.flow_per_m2 / float(size.conveyance_m3_s * self.grade**0.5)

    @cached_property
    def main_cost(self) -> float:
        """Of a metre that carries a whole collector's water to the ditch."""
        return self.metre_cost(self.size_for(min(self.target.area / 3, 15e4)), self.design_depth_m + 0.4)

    @cached_property
    def dry_land_worth(self) -> float:
        """What the search will pay to drain one more square metre: several times what the typical one takes."""
        spacing = self.spacing.spacing_m
        inside = spacing.values[spacing.grid.inside(self.target)]
        typical_m = self.rules.spacing_m or float(np.median(inside if inside.size else spacing.values))
        worth = self.lateral_cost * max(5 / typical_m, 1.6 / self.rules.min_spacing_m)
        # However small the field, it is worth its outlet.
        return self.urgency * max(
            worth, (self.catalogue.price("outlet_pipe", np.inf) + 200 * self.collector_cost) / self.target.area
        )
