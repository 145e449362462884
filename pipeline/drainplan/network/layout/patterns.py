"""The classic patterns, each fitted to the field."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely.ops import substring

from drainplan.geometry import SLIVER_M2, polygons
from drainplan.network.layout.arrange import (
    Arrangement,
    Style,
    add_collectors,
    arrangement_of,
    connect_all,
    unserved_worth,
)
from drainplan.network.layout.bearings import ditch_square_bearings_deg, lateral_bearings_deg
from drainplan.network.layout.blocks import carve_blocks
from drainplan.network.layout.choose import Chosen
from drainplan.network.layout.combs import comb_of
from drainplan.network.layout.outflow import Outflow
from drainplan.network.layout.routes import EDGE_INSET_M, Routes
from drainplan.network.layout.rows import Rows, cut_rows
from drainplan.network.layout.sectors import split_in_sectors
from drainplan.network.layout.spines import halves, level_spine, spine_lines
from drainplan.network.site import JUNCTION_DROP_M, Site
from drainplan.network.tree import Floor, Run

_HERRINGBONE_TURN_DEG = 35.0  # laterals then enter at 55°
_LATERALS_A_FORK = 9
_REFINED = 3


def arrangements(site: Site, routes: Routes, *, pumps: bool) -> list[Arrangement]:
    """Those that the project's pattern allows."""
    pattern, style = site.rules.pattern, Style(pumps=pumps)
    found: list[Arrangement] = []
    square: list[Arrangement] = []  # along and across the long edge
    if pattern == "singular":
        found += _singular(site)
    if pattern in ("auto", "fork"):
        found += _forks(site, routes, style)
    if pattern == "gridiron":
        for sides in ((True, False), (False, True)):
            found += _gridirons(site, routes, replace(style, sides=sides)).values()
    if pattern in ("double_gridiron", "herringbone"):
        found += _gridirons(site, routes, replace(style, two_sided_first=True)).values()
    if pattern in ("auto", "open_ditches"):
        whole = _gridirons(site, routes, style)
        square = list(whole.values())[:2]
        found += [*whole.values(), *split_in_sectors(site, routes, whole, style)]
    found = sorted((each for each in found if each.blocks), key=lambda each: each.loss)
    if pattern == "herringbone":
        found = [_herringbone(site, each) for each in found[:_REFINED]]
    elif pattern == "auto" and site.rules.lateral_bearing_deg is None:
        found += [_herringbone(site, each) for each in dict.fromkeys([*found[:1], *square]) if each.blocks]
    return [each for each in found if each.blocks]


def _gridirons(site: Site, routes: Routes, style: Style) -> dict[Rows, Arrangement]:
    """The whole field in one direction, for each direction; the best few get a second round."""
    found = {}
    for bearing_deg in lateral_bearings_deg(site):
        rows = cut_rows(site, site.land, bearing_deg)
        found[rows] = arrangement_of(site, add_collectors(site, routes, rows, [], style, rounds=1), [rows], style)
    for rows in sorted(found, key=lambda rows: found[rows].loss)[:_REFINED]:
        more = add_collectors(site, routes, rows, found[rows].collectors, replace(style, two_sided_first=False))
        found[rows] = min(found[rows], arrangement_of(site, more, [rows], style), key=lambda each: each.loss)
    return found


def _herringbone(site: Site, square: Arrangement) -> Arrangement:
    """Sweep each block's laterals upstream. An arm along its lower edge takes those that would miss the collector."""
    collectors, regions = list(square.collectors), []
    for block in square.blocks:
        comb, run = comb_of(site, square, block), square.collectors[block.collector]
        upper_v, lower_v = block.frame.to_uv(run.at(np.array(block.span_m)))[:, 1]
        upstream = float(np.sign(upper_v - lower_v))
        offsets = (comb.span_v[0] if upstream > 0 else comb.span_v[1]) + upstream * EDGE_INSET_M * np.arange(1, 8)
        mouths, length_m, _, _ = comb.rays(offsets, 2.0)
        first = int((length_m >= 0.8 * length_m.max()).argmax())
        if length_m[first] > 30 and abs(upper_v - lower_v) > 60:
            tip = mouths.xy[first] + comb.heading * (length_m[first] - EDGE_INSET_M)
            collectors.append(Run(np.array([tip, mouths.xy[first]]), "collector", block.collector))
            turn_deg = -upstream * (2 * block.side - 1) * _HERRINGBONE_TURN_DEG
        else:
            turn_deg = 0.0
        regions.append(cut_rows(site, block.area, block.frame.bearing_deg + turn_deg))
    swept = arrangement_of(site, collectors, regions, Style(), "herringbone")
    outside_blocks_m2 = site.target.area - sum(block.area.intersection(site.target).area for block in square.blocks)
    return replace(swept, loss=swept.loss + site.dry_land_worth * outside_blocks_m2)


def _forks(site: Site, routes: Routes, style: Style) -> Iterator[Arrangement]:
    """Laterals run toward the ditch. Along the field's edge, pairs of arms each gather a few into one main."""
    spacing_m = site.rules.spacing_m or float(np.median(site.spacing.spacing_m.values))
    outflow = Outflow(site, routes, (), may_add_outlet=True)
    for bearing_deg in ditch_square_bearings_deg(site)[: 3 if site.rules.pattern == "fork" else 1]:
        rows = cut_rows(site, site.land, bearing_deg)
        edges = [shapely.LineString(xy) for xy in spine_lines(site, routes, rows, outflow.pipes, interior=False)]
        if not edges:
            continue
        edge = max(edges, key=lambda line: line.length / (150 + line.centroid.distance(site.waterways)))
        count = int(np.clip(round(edge.length / (_LATERALS_A_FORK * spacing_m)), 1, site.rules.max_outlets))
        width_m = edge.length / count
        pairs = [
            substring(edge, number * width_m + 1.5 * (number > 0), (number + 1) * width_m) for number in range(count)
        ]
        arms = [xy for pair in pairs for xy in halves(pair, _fork_root_m(site, pair)) if len(xy) > 1]
        floors_m, costs, _ = outflow.prospects(np.array([xy[-1] for xy in arms]))
        spines = [
            level_spine(site, xy, -np.inf if style.pumps else floor_m, cost, 0.0, pumped=style.pumps)
            for xy, floor_m, cost in zip(arms, floors_m, costs, strict=True)
        ]
        chosen = [
            Chosen(
                spine.xy,
                float(site.ground(spine.xy).min()) - site.design_depth_m - 0.5,
                spine.outflow_cost,
                spine.pumped,
            )
            for spine in spines
            if spine is not None
        ]
        collectors = connect_all(site, routes, [], chosen, rows.frame.heading, site.rules.max_outlets)
        forks = arrangement_of(site, collectors, [rows], style, "fork")
        served_m2 = sum(len(block.cells) for block in forks.blocks) * rows.cell_m * rows.width_m
        if site.rules.pattern == "fork" and served_m2 < 0.93 * site.target.area:
            forks = arrangement_of(site, add_collectors(site, routes, rows, collectors, style), [rows], style, "fork")
        yield forks


def _fork_root_m(site: Site, arms: shapely.LineString) -> float:
    """The middle, or as near it as the edge stays by the ditch."""
    at_m = np.linspace(0, arms.length, 21)[1:-1]
    distance_m = shapely.distance(shapely.line_interpolate_point(arms, at_m), site.waterways)
    return float(at_m[(distance_m + 0.2 * np.abs(at_m - arms.length / 2)).argmin()])


def _singular(site: Site) -> Iterator[Arrangement]:
    """Each lateral has its own outlet: the ditches take the place of collectors."""
    ditches = [receiver for receiver in site.receivers if receiver.shape.length]
    banks = [Run(shapely.get_coordinates(ditch.shape), "collector") for ditch in ditches]
    floors = [
        Floor(np.zeros(1), np.array([ditch.water_m + site.rules.outlet_freeboard_m - JUNCTION_DROP_M]), 0.0)
        for ditch in ditches
    ]
    # The strip between the field and a ditch beside it is open to the laterals too.
    gap_m = min(site.field.distance(site.waterways), 50.0) + 10
    strip = site.field.buffer(gap_m).intersection(site.waterways.buffer(gap_m))
    region = polygons(site.field.union(strip).difference(site.obstacles), SLIVER_M2)
    for bearing_deg in ditch_square_bearings_deg(site):
        rows = cut_rows(site, region, bearing_deg)
        blocks = carve_blocks(site, rows, banks, floors, (True, True))
        yield Arrangement("singular", banks, floors, blocks, unserved_worth([rows], blocks))
