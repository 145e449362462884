"""Measures and clean-ups of shapes that every stage needs."""

import numpy as np
import shapely

from drainplan.raster import FloatArray

SLIVER_M2 = 1.0


def chainages(xy: FloatArray) -> FloatArray:
    """The distance along a line to each of its vertices."""
    return np.concatenate([[0.0], np.hypot(*np.diff(xy, axis=0).T).cumsum()])


def polygons(shapes: shapely.Geometry | np.ndarray, over_m2: float = 0.0) -> shapely.MultiPolygon:
    """The parts with more than this area: without the lines, points and slivers that cutting leaves behind."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > over_m2]))
