"""The lateral directions worth trying."""

import numpy as np
import shapely

from drainplan.formulas.pipes import steepest_lateral_grade
from drainplan.network.site import Site
from drainplan.raster import FloatArray, Raster

_DISTINCT_DEG = 9.0
_MOST = 6


def lateral_bearings_deg(site: Site) -> list[float]:
    """Along and square to the long edges, then along the contours of ground and of soil, then diagonal."""
    if site.rules.lateral_bearing_deg is not None:
        return [site.rules.lateral_bearing_deg % 180]
    outline = site.field.simplify(site.field.area**0.5 / 60).boundary
    edges = edge_bearings_deg(outline)
    contour, soil = _contour_bearing_deg(site, site.terrain), _contour_bearing_deg(site, site.spacing.spacing_m)
    second = [bearing + turn for bearing in edges[1:2] for turn in (0, 90)]
    square = distinct([edges[0], edges[0] + 90, *edges[1:3]])
    # Laterals a little askew of the edges leave slivers, which only a steep slope is worth.
    steep = _median_slope(site) > steepest_lateral_grade(site.texture) / 2
    askew = [each for each in (contour, contour + 90, soil) if steep or _apart_deg(np.array(square), each).min() > 22]
    found = distinct([*square, *askew[:2], *second, *askew[2:], edges[0] + 45, edges[0] - 45])[:_MOST]
    # Opposite edges are seldom quite parallel, and the wedge left along one of them matters.
    nearly = [
        each for each in edge_bearings_deg(outline, 1.0)[1:3] if _apart_deg(np.array(edges[0]), each) < _DISTINCT_DEG
    ]
    return found + nearly[:1]


def ditch_square_bearings_deg(site: Site) -> list[float]:
    """Square to each ditch, or toward a point outlet."""
    if site.rules.lateral_bearing_deg is not None:
        return [site.rules.lateral_bearing_deg % 180]
    ditches = [shape for shape in site.receiver_shapes if shape.length]
    along = edge_bearings_deg(shapely.line_merge(shapely.union_all(ditches)).simplify(15)) if ditches else []
    return distinct([bearing + 90 for bearing in along])[:3] or lateral_bearings_deg(site)[:2]


def edge_bearings_deg(lines: shapely.Geometry, apart_deg: float = _DISTINCT_DEG) -> list[float]:
    """From the direction with the most length down."""
    steps = np.vstack([np.diff(shapely.get_coordinates(line), axis=0) for line in shapely.get_parts(lines)])
    bearing_deg, length_m = np.degrees(np.arctan2(*steps.T)) % 180, np.hypot(*steps.T)
    alike_m = (_apart_deg(bearing_deg[:, None], bearing_deg) < 3) @ length_m
    return distinct(bearing_deg[np.argsort(-(alike_m + 0.01 * length_m), kind="stable")].tolist(), apart_deg)


def distinct(bearings_deg: list[float], apart_deg: float = _DISTINCT_DEG) -> list[float]:
    kept: list[float] = []
    for bearing_deg in bearings_deg:
        if not (_apart_deg(np.array(kept), bearing_deg) < apart_deg).any():
            kept.append(round(bearing_deg % 180, 1) % 180)
    return kept


def _apart_deg(one: FloatArray, other: FloatArray | float) -> FloatArray:
    return np.abs((one - other + 90) % 180 - 90)


def _slopes(site: Site, surface: Raster) -> FloatArray:
    """Eastward and northward, at each cell of the field."""
    grid = site.spacing.spacing_m.grid
    inside = grid.inside(site.field)
    southward, eastward = np.array(np.gradient(surface.on(grid).values))[:, inside]
    return np.asarray(np.stack([eastward, -southward]) / grid.cell_m)


def _median_slope(site: Site) -> float:
    slopes = np.hypot(*_slopes(site, site.terrain))
    return float(np.median(slopes)) if slopes.size else 0.0


def _contour_bearing_deg(site: Site, surface: Raster) -> float:
    """The direction in which the surface changes least."""
    slopes = _slopes(site, surface)
    east, north = np.linalg.eigh(slopes @ slopes.T)[1][:, 0]
    return float(np.degrees(np.arctan2(east, north)))
