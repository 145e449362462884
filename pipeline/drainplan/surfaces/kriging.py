"""Kriging with a given model: PyKrige for a field, one batched solve for hundreds of wells, tiles for thousands.

Wells must stand at distinct places and hold no NaN. The nugget is taken as noise: the surface passes smoothly
near each reading, with no spike, and the error is that of a new reading at the point.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from drainplan.raster import FloatArray
from drainplan.surfaces.system import LEAST_NUGGET_SHARE, System
from drainplan.surfaces.tiles import TiledSystem
from drainplan.surfaces.variogram import Variogram, correlate

MOST_PYKRIGE_WELLS = 150
MOST_PYKRIGE_PAIRS = 20_000_000  # wells × points
PYKRIGE_CHUNK_PAIRS = 200_000  # PyKrige holds several arrays of wells × points
MOST_UNTILED_WELLS = 1000


def krige(
    variogram: Variogram, xy: FloatArray, values: FloatArray, points: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The estimate and its standard deviation at `points`. Places are rows of (x, y)."""
    xy, values, points = (np.asarray(array, dtype=np.float64) for array in (xy, values, points))
    if variogram.sill == 0 or not len(points):
        return np.full(len(points), values.mean()), np.zeros(len(points))
    if len(xy) > MOST_UNTILED_WELLS:
        with threadpool_limits(1, "blas"):
            estimate, variance = TiledSystem(variogram, xy, values).predict(points)
    elif 3 <= len(xy) <= MOST_PYKRIGE_WELLS and len(xy) * len(points) <= MOST_PYKRIGE_PAIRS:
        estimate, variance = _with_pykrige(variogram, xy, values, points)
    else:
        estimate, variance = _in_threads(System(variogram, xy, values), points)
    return estimate, np.sqrt(np.maximum(variance, 0))


def kriging_sd(variogram: Variogram, xy: FloatArray, points: FloatArray) -> FloatArray:
    """The error at `points` with wells at `xy`. It needs no readings, so it can rank wells not yet drilled."""
    if variogram.sill == 0:
        return np.zeros(len(points))
    return np.sqrt(_system(variogram, xy, np.zeros(len(xy))).predict(points)[1])


def leave_one_out(variogram: Variogram, xy: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The estimate and its standard deviation at each well, from the other wells."""
    if variogram.sill == 0:
        return values.copy(), np.zeros(len(values))
    estimate, variance = _system(variogram, xy, values).leave_one_out()
    return estimate, np.sqrt(variance)


def _system(variogram: Variogram, xy: FloatArray, values: FloatArray) -> System | TiledSystem:
    return TiledSystem(variogram, xy, values) if len(xy) > MOST_UNTILED_WELLS else System(variogram, xy, values)


def _in_threads(system: System, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Share the points among as many threads as BLAS is allowed: its own would idle while covariances are worked."""
    threads = min((pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=1)
    parts = [points[start : start + 8192] for start in range(0, len(points), 8192)]
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(min(threads, 8)) as pool:
        estimate, variance = np.hstack(list(pool.map(system.predict, parts)))
    return estimate, variance


def _with_pykrige(
    variogram: Variogram, xy: FloatArray, values: FloatArray, points: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Lengths go in as ranges and the sill as one, which keeps PyKrige's matrix well conditioned in any unit."""
    from pykrige import OrdinaryKriging, UniversalKriging

    centre = xy.mean(axis=0)
    wells, scaled = variogram.in_ranges(xy - centre), variogram.in_ranges(points - centre)
    share = min(variogram.partial_sill / variogram.sill, 1 - LEAST_NUGGET_SHARE)
    model = {
        "variogram_model": "custom",
        "variogram_parameters": [],
        "variogram_function": lambda _, lag: 1 - share * correlate(variogram.model, np.array(lag, dtype=np.float64)),
        "exact_values": False,
    }
    if variogram.trend == "linear":
        engine = UniversalKriging(*wells.T, values, drift_terms=["regional_linear"], **model)
    else:
        engine = OrdinaryKriging(*wells.T, values, **model)
    size = PYKRIGE_CHUNK_PAIRS // len(xy)
    chunks = [engine.execute("points", *scaled[start : start + size].T) for start in range(0, len(points), size)]
    estimate, variance = np.hstack([np.asarray(chunk) for chunk in chunks])
    return estimate, variance * variogram.sill
