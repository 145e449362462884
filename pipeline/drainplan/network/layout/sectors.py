"""Split the field where one lateral direction suits one part and another suits the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from drainplan.geometry import SLIVER_M2, polygons
from drainplan.network.layout.arrange import Arrangement, Style, add_collectors, arrangement_of
from drainplan.network.layout.bearings import distinct
from drainplan.network.layout.routes import Routes
from drainplan.network.layout.rows import Frame, Rows, cut_rows
from drainplan.network.site import Site
from drainplan.network.tree import Run
from drainplan.raster import FloatArray

_LEAST_SAVING = 0.015  # of the cost; a change of direction that saves less is not worth the trouble
_MOST_CUTS = 3


@dataclass(frozen=True, eq=False)
class _Sector:
    area: shapely.Geometry
    bearing_deg: float


def split_in_sectors(
    site: Site, routes: Routes, whole: Mapping[Rows, Arrangement], style: Style
) -> Iterator[Arrangement]:
    """`whole` holds the field arranged in each single direction, which shows where each direction does well."""
    best = min(whole, key=lambda rows: whole[rows].loss)
    points = best.xy[shapely.contains_xy(site.land, best.xy[..., 0], best.xy[..., 1])]
    if len(points) < 20 or len(whole) < 2:
        return
    cell_m2 = best.cell_m * best.width_m
    # Of two directions that are almost the same, only the better.
    bearings_deg = distinct([rows.frame.bearing_deg for rows in sorted(whole, key=lambda rows: whole[rows].loss)])
    worths = {rows.frame.bearing_deg: cell_m2 * _worth_per_m2(site, rows, each, points) for rows, each in whole.items()}
    # Cutting is greedy, so the two directions along and square to the long edge also get a try of their own.
    tried: set[tuple[tuple[int, float], ...]] = set()
    for allowed in (bearings_deg, list(worths)[:2]):
        some = {bearing: worths[bearing] for bearing in worths if round(bearing, 1) in np.round(allowed, 1)}
        for sectors in _splits(site, points, some, _LEAST_SAVING * whole[best].loss):
            if (key := tuple((round(each.area.area), each.bearing_deg) for each in sectors)) not in tried:
                tried.add(key)
                yield _arranged(site, routes, sectors, style)


def _splits(
    site: Site, points: FloatArray, worths: Mapping[float, FloatArray], least_saving: float
) -> Iterator[list[_Sector]]:
    """The field's own parts, and then one cut more each time, for as long as a cut promises to pay."""

    def sector_of(area: shapely.Geometry) -> tuple[_Sector, float]:
        inside = shapely.contains_xy(area, *points.T)
        bearing_deg = max(worths, key=lambda bearing: worths[bearing][inside].sum())
        return _Sector(area, bearing_deg), float(worths[bearing_deg][inside].sum())

    sectors = [sector_of(part)[0] for part in shapely.get_parts(site.land)]
    if len({sector.bearing_deg for sector in sectors}) > 1:
        yield sectors
    else:
        sectors = [sector_of(site.land)[0]]
    for _ in range(_MOST_CUTS):
        options = []
        for number, sector in enumerate(sectors):
            if sides := _best_cut(sector.area, points, worths):
                (one, one_worth), (other, other_worth) = map(sector_of, sides)
                options.append((one_worth + other_worth - sector_of(sector.area)[1], number, one, other))
        saving, number, *parts = max(options, key=lambda option: option[0], default=(0.0, 0))
        if saving < least_saving:
            return
        sectors[number : number + 1] = parts
        yield sectors


def _worth_per_m2(site: Site, rows: Rows, arrangement: Arrangement, points: FloatArray) -> FloatArray:
    """The net worth that an arrangement gives the land at each point, less the collectors that lie there."""
    if not arrangement.blocks:
        return np.zeros(len(points))
    cells = np.vstack([block.cells for block in arrangement.blocks])
    distance_m, nearest = KDTree(cells[:, :2]).query(points)
    worth = np.where(distance_m <= rows.cell_m, cells[nearest, 2], 0) / (rows.cell_m * rows.width_m)
    along = np.vstack([run.at(np.arange(0, run.length_m, 5.0)) for run in arrangement.collectors])
    collector_m = 5.0 * np.bincount(KDTree(points).query(along)[1], minlength=len(points))
    return np.asarray(worth - site.collector_cost * collector_m * len(points) / site.land.area)


def _best_cut(
    area: shapely.Geometry, points: FloatArray, worths: Mapping[float, FloatArray]
) -> tuple[shapely.Geometry, shapely.Geometry] | None:
    """The straight cut, along one of the directions, that lets each side gain most from a direction of its own."""
    inside = np.flatnonzero(shapely.contains_xy(area, *points.T))
    least = max(len(points) // 12, 10)
    if len(inside) < 2 * least + 2:
        return None
    table, cuts = np.array(list(worths.values())), []
    for frame in map(Frame, worths):
        v = frame.to_uv(points[inside])[:, 1]
        order = np.argsort(v, kind="stable")
        below = table[:, inside[order]].cumsum(axis=1)
        both = (below.max(axis=0) + (below[:, -1:] - below).max(axis=0))[least:-least]
        cuts.append((float(both.max()), frame, float(v[order[least + both.argmax()]])))
    _, frame, cut_v = max(cuts, key=lambda cut: cut[0])
    outline = frame.to_uv(shapely.get_coordinates(area.simplify(5)))
    # A cut near a corner of the field is better made through it.
    corner_v = outline[np.abs(outline[:, 1] - cut_v).argmin(), 1]
    cut_v = corner_v if abs(corner_v - cut_v) < area.area**0.5 / 15 else cut_v
    (u_from, v_from), u_to = outline.min(axis=0) - 20, outline[:, 0].max() + 20
    half = shapely.transform(shapely.box(u_from, v_from, u_to, cut_v), frame.to_xy)
    sides = polygons(area.intersection(half), SLIVER_M2), polygons(area.difference(half), SLIVER_M2)
    return sides if min(side.area for side in sides) > area.area / 20 else None


def _arranged(site: Site, routes: Routes, sectors: Sequence[_Sector], style: Style) -> Arrangement:
    """The sector by the ditch first, so that the others can drain through it."""
    sectors = sorted(sectors, key=lambda sector: (sector.area.centroid.distance(site.waterways), -sector.area.area))
    regions = [cut_rows(site, sector.area, sector.bearing_deg) for sector in sectors]
    collectors: list[Run] = []
    for number, rows in enumerate(regions):
        collectors = add_collectors(site, routes, rows, collectors, style, spare_outlets=len(regions) - 1 - number)
    return arrangement_of(site, collectors, regions, style)
