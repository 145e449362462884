"""The lateral directions worth trying."""

import numpy as np
import shapely

from drainplan.network.site import Site
from drainplan.raster import FloatArray, Raster

_DISTINCT_DEG = 9.0
_MOST = 6


def lateral_bearings_deg(site: Site) -> list[float]:
    """Along and square to the long edges, then along the contours of ground and of soil, then diagonal."""
    if site.rules.lateral_bearing_deg is not None:
        return [site.rules.lateral_bearing_deg % 180]
    edges = edge_bearings_deg(site.field.simplify(site.field.area**0.5 / 60).boundary)
    contour, soil = _contour_bearing_deg(site, site.terrain), _contour_bearing_deg(site, site.spacing.spacing_m)
    second = [bearing + turn for bearing in edges[1:2] for turn in (0, 90)]
    wishes = [edges[0], edges[0] + 90, *edges[1:3], contour, contour + 90, *second, soil, edges[0] + 45, edges[0] - 45]
    return distinct(wishes)[:_MOST]


def ditch_square_bearings_deg(site: Site) -> list[float]:
    """Square to each ditch, or toward a point outlet."""
    if site.rules.lateral_bearing_deg is not None:
        return [site.rules.lateral_bearing_deg % 180]
    ditches = [shape for shape in site.receiver_shapes if shape.length]
    along = edge_bearings_deg(shapely.line_merge(shapely.union_all(ditches)).simplify(15)) if ditches else []
    return distinct([bearing + 90 for bearing in along])[:3] or lateral_bearings_deg(site)[:2]


def edge_bearings_deg(lines: shapely.Geometry) -> list[float]:
    """From the direction with the most length down."""
    steps = np.vstack([np.diff(shapely.get_coordinates(line), axis=0) for line in shapely.get_parts(lines)])
    bearing_deg, length_m = np.degrees(np.arctan2(*steps.T)) % 180, np.hypot(*steps.T)
    alike_m = (_apart_deg(bearing_deg[:, None], bearing_deg) < 3) @ length_m
    return distinct(bearing_deg[np.argsort(-(alike_m + 0.01 * length_m), kind="stable")].tolist())


def distinct(bearings_deg: list[float]) -> list[float]:
    kept: list[float] = []
    for bearing_deg in bearings_deg:
        if not (_apart_deg(np.array(kept), bearing_deg) < _DISTINCT_DEG).any():
            kept.append(round(bearing_deg, 1) % 180)
    return kept


def _apart_deg(one: FloatArray, other: FloatArray | float) -> FloatArray:
    return np.abs((one - other + 90) % 180 - 90)


def _contour_bearing_deg(site: Site, surface: Raster) -> float:
    """The direction in which the surface changes least."""
    grid = site.spacing.spacing_m.grid
    inside = grid.inside(site.field)
    southward, eastward = (slope[inside] for slope in np.gradient(surface.on(grid).values))
    slopes = np.stack([eastward, -southward])
    east, north = np.linalg.eigh(slopes @ slopes.T)[1][:, 0]
    return float(np.degrees(np.arctan2(east, north)))
