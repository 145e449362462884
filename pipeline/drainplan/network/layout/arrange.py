"""Collectors for one region and one lateral direction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from drainplan.network.layout.blocks import Block, carve_blocks
from drainplan.network.layout.choose import SETTING_UP_M, Chosen, choose_spines
from drainplan.network.layout.connect import Request, connect
from drainplan.network.layout.outflow import Outflow, outlet_cost, pump_cost
from drainplan.network.layout.routes import Routes
from drainplan.network.layout.rows import Rows
from drainplan.network.layout.service import cross_rows, total_gain
from drainplan.network.layout.spines import Spine, halves, highest_end_m, level_spine, spine_lines
from drainplan.network.site import Site
from drainplan.network.tree import PUMPING_AS_HAUL_M, Floor, Run, plan_floors
from drainplan.raster import FloatArray

_DETOUR_M = 50.0
_LEVEL_SLACK_M = 0.08  # laterals this much shallower are not worth a longer main


@dataclass(frozen=True)
class Style:
    """What the pattern allows."""

    sides: tuple[bool, bool] = (True, True)
    two_sided_first: bool = False  # collectors with one side only serve just what the others leave
    pumps: bool = False


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Collectors and the blocks that drain to them; the laterals' spacing is still open."""

    pattern: str
    collectors: Sequence[Run]  # in the singular pattern, the ditches themselves
    floors: Sequence[Floor]
    blocks: Sequence[Block]
    loss: float  # the rough cost, plus the worth of the land that it leaves wet

    @property
    def bearings_deg(self) -> list[float]:
        return sorted({block.frame.bearing_deg % 180 for block in self.blocks})


def arrangement_of(
    site: Site, collectors: Sequence[Run], regions: Sequence[Rows], style: Style, pattern: str | None = None
) -> Arrangement:
    floors = plan_floors(site, collectors)
    blocks = [block for rows in regions for block in carve_blocks(site, rows, collectors, floors, style.sides)]
    loss = unserved_worth(regions, blocks) + sum(_cost(site, run) for run in collectors)
    two_sided = len({(block.collector, block.side) for block in blocks}) > len({block.collector for block in blocks})
    return Arrangement(pattern or ("double_gridiron" if two_sided else "gridiron"), collectors, floors, blocks, loss)


def _cost(site: Site, run: Run) -> float:
    end = site.catalogue.price("chamber") if run.parent is not None else outlet_cost(site)
    if run.pumped:
        end = float(pump_cost(site, run.xy[-1:])[0])
    return site.collector_cost * (run.length_m + SETTING_UP_M) + end


def _those_that_pay(site: Site, rows: Rows, collectors: Sequence[Run], first_new: int, style: Style) -> list[Run]:
    """A main can turn out longer or higher than was estimated. Drop the new collectors that then do not pay."""
    crossings = cross_rows(site, rows, [run.xy for run in collectors], plan_floors(site, collectors), style.sides)
    kept = list(range(len(collectors)))

    def gain(numbers: list[int]) -> float:
        return total_gain(rows, crossings, np.flatnonzero(np.isin(crossings.line, numbers)))

    for number in reversed(range(first_new, len(collectors))):
        others = [other for other in kept if other != number]
        needed = any(collectors[other].parent == number for other in others)
        if not needed and gain(kept) - gain(others) < _cost(site, collectors[number]):
            kept = others
    runs = [collectors[number] for number in kept]
    return [run if run.parent is None else replace(run, parent=kept.index(run.parent)) for run in runs]


def unserved_worth(regions: Sequence[Rows], blocks: Sequence[Block]) -> float:
    """The cost of the laterals, plus the worth of the land that they miss."""
    return sum(rows.full_worth for rows in regions) - sum(float(block.cells[:, 2].sum()) for block in blocks)


def add_collectors(
    site: Site,
    routes: Routes,
    rows: Rows,
    collectors: Sequence[Run],
    style: Style,
    *,
    rounds: int = 2,
    spare_outlets: int = 0,
) -> list[Run]:
    """The given collectors, and those that it pays to add for these rows.

    The choice rests on estimated ways out. Each further round sees the real ones, and serves what they left wet.
    """
    collectors = list(collectors)
    most_outlets = max(site.rules.max_outlets - spare_outlets, 1)
    for round_number in range(rounds):
        outflow = Outflow(site, routes, tuple(collectors), _outlets(collectors) < most_outlets)
        lines = spine_lines(site, routes, rows, outflow.pipes, interior=True)
        if style.two_sided_first and round_number == 0:
            lines = [xy for xy in lines if _has_two_sides(rows, xy)] or lines
        chosen = choose_spines(site, rows, _spines(outflow, lines, style), collectors, outflow.floors, style.sides)
        if not chosen:
            break
        chosen = [part for each in chosen for part in _rooted_by_outlet(outflow, each)]
        connected = connect_all(site, routes, collectors, chosen, rows.frame.heading, most_outlets)
        collectors = _those_that_pay(site, rows, connected, len(collectors), style)
    return collectors


def connect_all(
    site: Site,
    routes: Routes,
    collectors: Sequence[Run],
    chosen: Sequence[Chosen],
    heading: FloatArray,
    most_outlets: int,
) -> list[Run]:
    """Nearest to the outlet first, so that the others can join. A line with no way out is left out."""
    collectors = list(collectors)
    waiting = sorted(chosen, key=lambda each: (each.pumped, each.outflow_cost))
    while waiting:
        each, *waiting = waiting
        line, spare = shapely.LineString(each.xy), most_outlets - _outlets(collectors)
        if any(line.dwithin(run.line, 1.0) for run in collectors):
            continue
        reserved = [line, *(shapely.LineString(other.xy) for other in waiting)]
        # When outlets run short, keep them for the collectors that have no neighbour to join.
        toll_m = outlet_cost(site) / site.main_cost + (
            200 * (1 + len(waiting) / spare) if 0 < spare <= len(waiting) else 0
        )
        highest_m = highest_end_m(site, each.xy)
        request = Request(each.xy, each.wished_m + _LEVEL_SLACK_M, highest_m, heading, toll_m)
        outflow = Outflow(site, routes, tuple(collectors), spare > 0, reserved)
        run = connect(outflow, request)
        if each.pumped and spare > 0 and (run is None or _too_high(site, [*collectors, run], each)):
            run = Run(each.xy, "collector", pumped=True)
        if run is not None:
            collectors.append(run)
    return collectors


def _rooted_by_outlet(outflow: Outflow, chosen: Chosen) -> list[Chosen]:
    """A collector that would pass its outlet and double back becomes two that meet beside it."""
    site, run = outflow.site, Run(chosen.xy, "collector")
    at_m = run.stations_m(10.0)[3:-3]
    if chosen.pumped or not at_m.size:
        return [chosen]
    floors_m, costs, lengths_m = outflow.prospects(run.at(np.append(at_m, run.length_m)))
    best = int(lengths_m[:-1].argmin())
    parts = halves(run.line, at_m[best])
    wished_m = chosen.wished_m - site.grade * (run.length_m - at_m[best])
    lies_low_enough = floors_m[best] <= min(max(wished_m, floors_m[-1]), *(highest_end_m(site, xy) for xy in parts))
    if lengths_m[best] > lengths_m[-1] - _DETOUR_M or not lies_low_enough:
        return [chosen]
    return [Chosen(xy, wished_m, float(costs[best]), pumped=False) for xy in parts]


def _too_high(site: Site, collectors: Sequence[Run], wanted: Chosen) -> bool:
    """Whether the last collector's way out lies so high that a pump of its own serves its land better."""
    root_m = collectors[-1].line.project(shapely.Point(wanted.xy[-1]))
    wished_m = max(wanted.wished_m, float(site.ground(wanted.xy[-1:])[0]) - site.deepest_m)
    head_m = site.spacing.basis.drain_depth_m - site.spacing.basis.water_table_depth_m
    return float(plan_floors(site, collectors)[-1].at(root_m)) > wished_m + head_m / 2


def _has_two_sides(rows: Rows, xy: FloatArray) -> bool:
    run = Run(xy, "collector")
    u, v = rows.frame.to_uv(run.at(run.length_m * np.array([0.25, 0.5, 0.75]))).T
    room_m = rows.room_m(np.abs(v[:, None] - rows.v).argmin(axis=1), u)
    return bool((room_m.min(axis=1) >= np.minimum(room_m.sum(axis=1) / 3.5, 100)).all())


def _outlets(collectors: Sequence[Run]) -> int:
    return sum(run.parent is None for run in collectors)


def _spines(outflow: Outflow, lines: Sequence[FloatArray], style: Style) -> list[Spine]:
    if not lines:
        return []
    site, roots = outflow.site, np.array([xy[-1] for xy in lines])
    floors_m, costs, lengths_m = outflow.prospects(roots)
    found = [
        level_spine(site, xy, floor_m, cost, length_m, pumped=False)
        for xy, floor_m, cost, length_m in zip(lines, floors_m, costs, lengths_m, strict=True)
        if np.isfinite(floor_m + cost)
    ]
    if style.pumps and outflow.may_add_outlet:
        gains_depth = floors_m > site.ground(roots) - site.deepest_m + 0.1
        found += [
            level_spine(site, xy, -np.inf, cost, PUMPING_AS_HAUL_M, pumped=True)
            for xy, cost, helps in zip(lines, pump_cost(site, roots), gains_depth, strict=True)
            if helps
        ]
    return [spine for spine in found if spine is not None]
