"""The ways out that are open, given the collectors already drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from drainplan.network.layout.hops import SHARPEST_ENTRY_COS, keeps_clear, measure_hops, segments, unit
from drainplan.network.layout.routes import Exits, Routes, find_outfalls
from drainplan.network.site import JUNCTION_DROP_M, Site
from drainplan.network.tree import Floor, Run, plan_floors
from drainplan.raster import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Outflow:
    site: Site
    routes: Routes
    collectors: Sequence[Run]
    may_add_outlet: bool
    reserved: Sequence[shapely.LineString] = ()  # lines that are not connected yet, but must not be crossed

    @cached_property
    def floors(self) -> list[Floor]:
        return plan_floors(self.site, self.collectors)

    @cached_property
    def pipes(self) -> shapely.Geometry:
        pipes = shapely.MultiLineString([*(run.line for run in self.collectors), *self.reserved])
        shapely.prepare(pipes)
        return pipes

    @cached_property
    def open_hops(self) -> BoolArray:
        is_open = np.ones(len(self.routes.upper), dtype=bool)
        is_open[self.routes.lines.query(shapely.get_parts(self.pipes), predicate="dwithin", distance=1.5)[1]] = False
        return is_open

    @cached_property
    def node_outfalls(self) -> Exits:
        return self._clear_outfalls(self.routes.outfalls, self.routes.nodes, from_pipe=False)

    @cached_property
    def node_joins(self) -> Exits:
        return self.joins(self.routes.nodes, self.routes.reach_m, from_pipe=False)

    @cached_property
    def node_floors_m(self) -> FloatArray:
        return self.routes.lowest_floors([self.node_outfalls, self.node_joins], self.open_hops)

    def outfalls(self, points: FloatArray, *, from_pipe: bool) -> Exits:
        return self._clear_outfalls(find_outfalls(self.site, points, np.inf), points, from_pipe=from_pipe)

    def joins(self, points: FloatArray, reach_m: float, *, from_pipe: bool) -> Exits:
        """From each point square onto each collector within reach."""
        lines = np.array([run.line for run in self.collectors], dtype=object)
        start, parent = shapely.STRtree(lines).query(shapely.points(points), predicate="dwithin", distance=reach_m)
        join_m = shapely.line_locate_point(lines[parent], shapely.points(points[start]))
        end, onward, floor_m = np.zeros((len(start), 2)), np.zeros((len(start), 2)), np.zeros(len(start))
        for index, run in enumerate(self.collectors):
            on_it = parent == index
            end[on_it], onward[on_it] = run.at(join_m[on_it]), run.at(join_m[on_it] + 1.0)
            floor_m[on_it] = self.floors[index].at(join_m[on_it]) + JUNCTION_DROP_M
        usable = (
            ((unit(end - points[start]) * unit(onward - end)).sum(axis=1) >= SHARPEST_ENTRY_COS)
            & (np.hypot(*(end - points[start]).T) > 0.5)
            & shapely.covers(self.routes.corridor, segments(points[start], end))
            & keeps_clear(self.pipes, points[start], end, from_pipe=from_pipe, to_pipe=True)
        )
        hops = measure_hops(self.site, points[start[usable]], end[usable])
        return Exits(start[usable], end[usable], hops, floor_m[usable], hops.length_m, parent[usable])

    def prospects(self, points: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For a collector ending at each point: its lowest invert, and the rough cost and length of its way out."""
        site, routes = self.site, self.routes
        gap_m, near = routes.tree.query(points, k=list(range(1, min(4, len(routes.nodes)) + 1)))
        floor_m = (self.node_floors_m[near] + site.grade * gap_m).min(axis=1)
        to_ditch, to_collector = (
            (routes.distances_m(exits, self.open_hops)[near] + gap_m).min(axis=1)
            for exits in (self.node_outfalls, self.node_joins)
        )
        cost = np.minimum(
            site.collector_cost * to_ditch + outlet_cost(site),
            site.collector_cost * to_collector + site.catalogue.price("chamber"),
        )
        length_m = np.where(np.isfinite(to_ditch), to_ditch, shapely.distance(shapely.points(points), site.waterways))
        return np.maximum(floor_m, site.ground(points) - site.deepest_m), cost, length_m

    def _clear_outfalls(self, exits: Exits, points: FloatArray, *, from_pipe: bool) -> Exits:
        return exits[keeps_clear(self.pipes, points[exits.start], exits.end, from_pipe=from_pipe) & self.may_add_outlet]


def outlet_cost(site: Site) -> float:
    return site.catalogue.price("outlet_pipe", np.inf)


def pump_cost(site: Site, sumps: FloatArray) -> FloatArray:
    rising_m = shapely.distance(shapely.points(sumps), site.waterways)
    return np.asarray(site.catalogue.price("pump") + site.catalogue.price("rising_main") * rising_m)
