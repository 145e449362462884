"""A lattice over the field, along which collectors can find their way to an outlet."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from drainplan.network.layout.hops import Hops, measure_hops, segments
from drainplan.network.site import Site
from drainplan.raster import BoolArray, FloatArray, Grid, IntArray, Raster

EDGE_INSET_M = 3.0  # collectors keep this far inside the boundary
_OUTSIDE_FACTOR = 3.0  # a metre on the neighbour's land counts as this many
_NEAREST_RECEIVERS = 3


@dataclass(frozen=True, eq=False)
class Exits:
    """Last stretches, each from one of a set of points to a ditch or to a collector."""

    start: IntArray
    end: FloatArray
    hops: Hops
    floor_m: FloatArray  # the lowest invert at the end
    effort_m: FloatArray  # length, weighted by how unwelcome it is
    parent: IntArray  # the collector entered, or -1 at a ditch

    def __getitem__(self, chosen: np.ndarray) -> "Exits":
        return Exits(**{name: part[chosen] for name, part in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Routes:
    step_m: float
    nodes: FloatArray
    tree: KDTree
    corridor: shapely.Geometry  # where a collector may run
    upper: IntArray  # the two nodes of each stretch; every stretch is listed both ways, sorted by `upper`
    lower: IntArray
    hops: Hops
    lines: shapely.STRtree
    outfalls: Exits
    prominence: Raster  # how far the ground stands above its surroundings

    @property
    def reach_m(self) -> float:
        return 2.3 * self.step_m

    def lowest_floors(self, exits: list[Exits], open_hops: BoolArray) -> FloatArray:
        """At each node, the lowest invert from which water can leave by one of the exits; inf where it cannot."""
        floor_m = np.full(len(self.nodes), np.inf)
        for each in exits:
            np.minimum.at(floor_m, each.start, each.hops.floor_above(each.floor_m))
        changed = np.isfinite(floor_m)
        while (active := np.flatnonzero(changed[self.lower] & open_hops)).size:
            before_m = floor_m.copy()
            np.minimum.at(floor_m, self.upper[active], self.hops[active].floor_above(floor_m[self.lower[active]]))
            changed = floor_m < before_m
        return floor_m

    def distances_m(self, exits: Exits, open_hops: BoolArray) -> FloatArray:
        """The shortest way from each node to one of the exits, whatever the levels."""
        count = len(self.nodes)
        last_m = np.full(count, np.inf)
        np.minimum.at(last_m, exits.start, exits.effort_m + 1e-6)
        first = np.flatnonzero(np.isfinite(last_m))
        lengths_m = np.append(self.hops.length_m[open_hops], last_m[first])
        pairs = np.append(self.lower[open_hops], np.full(len(first), count)), np.append(self.upper[open_hops], first)
        return np.asarray(dijkstra(sparse.csr_array((lengths_m, pairs), shape=(count + 1,) * 2), indices=count)[:-1])


def build_routes(site: Site) -> Routes:
    step_m = float(np.clip((site.land.area / 800) ** 0.5, 14, 80))
    inner = site.land.buffer(-EDGE_INSET_M, join_style="mitre").simplify(1.0)
    rim = (
        np.unique(shapely.get_coordinates(shapely.segmentize(inner.boundary, step_m)), axis=0)
        if inner.area
        else np.zeros((0, 2))
    )
    lattice = Grid.covering(site.land.bounds, step_m)
    inside = lattice.inside(inner.buffer(-step_m / 3))
    nodes = np.vstack([rim, np.column_stack([each[inside] for each in lattice.centres()])])
    corridor = site.land.buffer(-EDGE_INSET_M / 3)
    shapely.prepare(corridor)
    tree = KDTree(nodes)
    pairs = tree.query_pairs(2.3 * step_m, output_type="ndarray")
    pairs = pairs[shapely.covers(corridor, segments(nodes[pairs[:, 0]], nodes[pairs[:, 1]]))]
    pairs = np.vstack([pairs, _bridges(site, inner, rim)])
    pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)
    upper, lower = pairs.T
    hops, lines = measure_hops(site, nodes[upper], nodes[lower]), shapely.STRtree(segments(nodes[upper], nodes[lower]))
    outfalls = find_outfalls(site, rim, 2.3 * step_m)
    return Routes(step_m, nodes, tree, corridor, upper, lower, hops, lines, outfalls, _prominence(site, step_m))


def find_outfalls(site: Site, points: FloatArray, most_inside_m: float) -> Exits:
    """Straight runs from each point to its nearest ditches that leave the field once and meet nothing on the way."""
    distance_m = shapely.distance(shapely.points(points)[:, None], site.receiver_shapes[None, :])
    nearest = np.argsort(distance_m, axis=1, kind="stable")[:, :_NEAREST_RECEIVERS]
    start = np.repeat(np.arange(len(points)), nearest.shape[1])
    lines = shapely.shortest_line(shapely.points(points[start]), site.receiver_shapes[nearest.ravel()])
    end, length_m = shapely.get_coordinates(shapely.get_point(lines, 1)), shapely.length(lines)
    inside = shapely.intersection(lines, site.field)
    short_of_ditch = segments(points[start], end + (points[start] - end) * 0.01 / np.maximum(length_m, 0.01)[:, None])
    usable = (
        (shapely.get_num_geometries(inside) == 1)
        & (shapely.length(inside) <= most_inside_m)
        & (length_m > 0.5)
        & ~shapely.dwithin(site.obstacles, lines, 0.5)
        & ~shapely.intersects(site.waterways, short_of_ditch)
        & shapely.intersects_xy(shapely.box(*site.terrain.grid.bounds), *end.T)  # no levels from unknown ground
    )
    start, end = start[usable], end[usable]
    effort_m = (_OUTSIDE_FACTOR * length_m - (_OUTSIDE_FACTOR - 1) * shapely.length(inside))[usable]
    floor_m = site.water_m(end) + site.rules.outlet_freeboard_m
    hops = measure_hops(site, points[start], end, to_ditch=True)
    return Exits(start, end, hops, floor_m, effort_m, np.full(len(start), -1))


def _bridges(site: Site, inner: shapely.Geometry, rim: FloatArray) -> IntArray:
    """The shortest crossings from each part of a field to the others, for a part that has no ditch of its own."""
    parts = shapely.get_parts(inner)
    if len(parts) < 2:
        return np.zeros((0, 2), dtype=np.int64)
    part_of = shapely.STRtree(parts).nearest(shapely.points(rim))
    found = []
    for part in range(len(parts)):
        own, others = np.flatnonzero(part_of == part), np.flatnonzero(part_of != part)
        gap_m, nearest = KDTree(rim[others]).query(rim[own])
        found.append(np.column_stack([own, others[nearest]])[gap_m <= 1.5 * gap_m.min() + 20])
    pairs: IntArray = np.vstack(found)
    lines = segments(rim[pairs[:, 0]], rim[pairs[:, 1]])
    clear: BoolArray = ~shapely.dwithin(site.obstacles, lines, 0.5) & ~shapely.intersects(site.waterways, lines)
    return pairs[clear]


def _prominence(site: Site, step_m: float) -> Raster:
    ground = site.terrain.on(Grid.covering(site.land.bounds, step_m / 2))
    near_m, wide_m = (ndimage.gaussian_filter(ground.values, cells, mode="nearest") for cells in (1, 200 / step_m))
    return Raster(ground.grid, near_m - wide_m)
