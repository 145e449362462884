"""The main that takes a new collector's water to a ditch, or to a collector that is already there."""

import heapq
from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.network.layout.hops import SHARPEST_ENTRY_COS, keeps_clear, measure_hops, segments, unit
from drainplan.network.layout.outflow import Outflow
from drainplan.network.layout.routes import Exits
from drainplan.network.tree import Run
from drainplan.raster import BoolArray, FloatArray

_SLANT_FACTOR = 0.7  # a main that slants across the laterals cuts them into odd pieces
_BEND_M = 25.0  # what it is worth, in pipe, to save a bend
_LEVEL_ROOM_M = 0.03


@dataclass(frozen=True, eq=False)
class Request:
    xy: FloatArray  # the collector, drawn downstream
    wished_m: float  # the level that its lower end should get down to
    highest_m: float  # the level that it must get down to
    lateral_heading: FloatArray
    outlet_toll_m: float  # a new outlet, as a length of main


def connect(outflow: Outflow, request: Request) -> Run | None:
    """The collector with its main, by the cheapest way that lies low enough; None if there is no way."""
    site, routes, root = outflow.site, outflow.routes, request.xy[-1:]
    heading = unit(request.xy[-1] - request.xy[-2])
    near = np.array(sorted(routes.tree.query_ball_point(root[0], routes.reach_m)), dtype=np.int64)
    near = near[_can_run(outflow, root[0], routes.nodes[near], heading, from_pipe=True)]
    first_hops = measure_hops(site, root.repeat(len(near), 0), routes.nodes[near])
    floors_m = [first_hops.floor_above(outflow.node_floors_m[near])]
    floors_m += [exits.hops.floor_above(exits.floor_m) for exits in _exits_from(outflow, root[0], heading, True)]
    floor_m = float(np.concatenate(floors_m).min(initial=np.inf))
    if floor_m > request.highest_m:
        return None
    ceiling_m = min(max(request.wished_m, floor_m + _LEVEL_ROOM_M), request.highest_m)
    efforts_m = _efforts_m(outflow, request, root, routes.nodes[near])
    starts = zip(efforts_m.tolist(), near.tolist(), first_hops.ceiling_below(ceiling_m).tolist(), strict=True)
    way = _cheapest_way(outflow, request, list(starts))
    return _straightened(outflow, request, way, ceiling_m)


@dataclass(frozen=True, eq=False)
class _Way:
    """Nodes from the collector down, and the last stretch."""

    points: FloatArray
    exit: Exits | None


def _cheapest_way(outflow: Outflow, request: Request, starts: list[tuple[float, int, float]]) -> _Way:
    """Dijkstra's search downstream. It enters a node only above that node's floor, so no branch is a dead end."""
    routes, floor_m = outflow.routes, outflow.node_floors_m
    efforts_m = _efforts_m(outflow, request, routes.nodes[routes.upper], routes.nodes[routes.lower])
    first_hop = np.searchsorted(routes.upper, np.arange(len(routes.nodes) + 1))
    queue = [(effort_m, node, -1, ceiling_m) for effort_m, node, ceiling_m in starts if ceiling_m >= floor_m[node]]
    heapq.heapify(queue)
    came_from: dict[int, int] = {}
    unseen = np.ones(len(routes.nodes), dtype=bool)
    best: tuple[float, int, Exits | None] = np.inf, -1, None
    has_exit = {*outflow.node_outfalls.start.tolist(), *outflow.node_joins.start.tolist()}
    while queue and queue[0][0] < best[0]:
        effort_m, node, previous, ceiling_m = heapq.heappop(queue)
        if not unseen[node]:
            continue
        came_from[node], unseen[node] = previous, False
        if node in has_exit:
            options = [exits[exits.start == node] for exits in (outflow.node_outfalls, outflow.node_joins)]
            last_m, way_out = _best_exit(outflow, request, routes.nodes[node], options, ceiling_m)
            best = min(best, (effort_m + last_m, node, way_out), key=lambda found: found[0])
        hop = np.arange(first_hop[node], first_hop[node + 1])
        hop = hop[outflow.open_hops[hop] & unseen[routes.lower[hop]]]
        below_m, lower = routes.hops[hop].ceiling_below(ceiling_m), routes.lower[hop]
        for index in np.flatnonzero(below_m >= floor_m[lower] - 1e-9).tolist():
            heapq.heappush(queue, (effort_m + efforts_m[hop[index]], int(lower[index]), node, below_m[index]))
    _, node, way_out = best
    nodes = []
    while node >= 0:
        nodes.append(node)
        node = came_from[node]
    return _Way(routes.nodes[np.array(nodes[::-1], dtype=np.int64)], way_out)


def _straightened(outflow: Outflow, request: Request, way: _Way, ceiling_m: float) -> Run | None:
    """Pull the lattice path tight: from each corner, go straight to the furthest point that costs no more."""
    site = outflow.site
    points = np.vstack([request.xy[-1:], way.points])
    floor_m, to_go_m = np.full((2, len(points)), np.inf)
    if way.exit is not None:
        floor_m[-1] = way.exit.hops.floor_above(way.exit.floor_m)[0]
        to_go_m[-1] = _exit_efforts_m(outflow, request, points[-1], way.exit)[0]
        hops, efforts_m = (
            measure_hops(site, points[:-1], points[1:]),
            _efforts_m(outflow, request, points[:-1], points[1:]),
        )
        for at in reversed(range(len(points) - 1)):
            floor_m[at] = max(floor_m[at + 1] + hops.fall_m[at], hops.lowest_start_m[at])
            to_go_m[at] = to_go_m[at + 1] + efforts_m[at]
    xy, at = list(request.xy), 0
    while True:
        heading = unit(xy[-1] - xy[-2])
        exits = _exits_from(outflow, points[at], heading, at == 0)
        last_m, way_out = _best_exit(outflow, request, points[at], exits, ceiling_m)
        if way_out is None or last_m > to_go_m[at] + _BEND_M:
            way_out = way.exit if at == len(points) - 1 else None
        if way_out is not None:
            return _finished(np.array([*xy, way_out.end[0]]), int(way_out.parent[0]))
        if not len(ahead := points[at + 1 :]):
            return None
        below_m = measure_hops(site, points[at : at + 1].repeat(len(ahead), 0), ahead).ceiling_below(ceiling_m)
        worthwhile = _efforts_m(outflow, request, points[at], ahead) + to_go_m[at + 1 :] <= to_go_m[at] + _BEND_M
        usable = worthwhile & (below_m >= floor_m[at + 1 :]) & _can_run(outflow, points[at], ahead, heading, at == 0)
        step = int(np.flatnonzero(usable)[-1]) if usable.any() else 0
        at, ceiling_m = at + 1 + step, max(float(below_m[step]), floor_m[at + 1 + step])
        xy.append(points[at])


def _finished(xy: FloatArray, parent: int) -> Run | None:
    line = shapely.LineString(xy).simplify(0.02)
    return Run(shapely.get_coordinates(line), "collector", parent if parent >= 0 else None) if line.is_simple else None


def _exits_from(outflow: Outflow, point: FloatArray, heading: FloatArray, from_pipe: bool) -> list[Exits]:
    found = outflow.outfalls(point[None], from_pipe=from_pipe), outflow.joins(point[None], 1e9, from_pipe=from_pipe)
    return [exits[unit(exits.end - point) @ heading >= SHARPEST_ENTRY_COS] for exits in found]


def _best_exit(
    outflow: Outflow, request: Request, point: FloatArray, options: list[Exits], ceiling_m: float
) -> tuple[float, Exits | None]:
    best: tuple[float, Exits | None] = np.inf, None
    for exits in options:
        exits = exits[exits.hops.ceiling_below(ceiling_m) >= exits.floor_m - 1e-9]
        if len(exits.start) and (efforts_m := _exit_efforts_m(outflow, request, point, exits)).min() < best[0]:
            best = float(efforts_m.min()), exits[np.array([efforts_m.argmin()])]
    return best


def _exit_efforts_m(outflow: Outflow, request: Request, point: FloatArray, exits: Exits) -> FloatArray:
    toll_m = np.where(
        exits.parent < 0, request.outlet_toll_m, outflow.site.catalogue.price("chamber") / outflow.site.main_cost
    )
    return _efforts_m(outflow, request, point, exits.end) + exits.effort_m - exits.hops.length_m + toll_m


def _efforts_m(outflow: Outflow, request: Request, starts: FloatArray, ends: FloatArray) -> FloatArray:
    """Length, weighted against high ground and against slanting across the laterals."""
    along = unit(ends - starts) @ request.lateral_heading
    slant = 2 * np.abs(along) * np.sqrt(np.maximum(1 - along**2, 0))
    height_m = outflow.routes.prominence.sample(*((starts + ends) / 2).T)
    return np.asarray(np.hypot(*(ends - starts).T) * (1 + _SLANT_FACTOR * slant + np.clip(0.4 * height_m, -0.15, 0.5)))


def _can_run(outflow: Outflow, start: FloatArray, ends: FloatArray, heading: FloatArray, from_pipe: bool) -> BoolArray:
    return np.asarray(
        (unit(ends - start) @ heading >= SHARPEST_ENTRY_COS)
        & (np.hypot(*(ends - start).T) > 1.0)
        & shapely.covers(outflow.routes.corridor, segments(start, ends))
        & keeps_clear(outflow.pipes, np.broadcast_to(start, ends.shape), ends, from_pipe=from_pipe)
    )
