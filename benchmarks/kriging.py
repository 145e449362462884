"""Kriging with variance on synthetic wells, beside PyKrige. Each engine runs in a process of its own.

    python benchmarks/kriging.py

PyKrige's default call needs about 6 GB of memory. Peak memory is read on Linux and macOS only.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

MODEL = {"nugget": 0.02, "psill": 0.5, "range": 900.0}
REPEATS = 3


def survey(wells_across, columns, rows):
    """Wells scattered about a 100 m grid, with values drawn from the model; and the cell centres over them."""
    from scipy.spatial.distance import cdist

    random = np.random.default_rng(1)
    xy = (np.mgrid[:wells_across, :wells_across].reshape(2, -1).T + 0.5) * 100 + random.uniform(
        -30, 30, (wells_across**2, 2)
    )
    lag = np.minimum(cdist(xy, xy) / MODEL["range"], 1)
    covariance = MODEL["psill"] * (1 - 1.5 * lag + 0.5 * lag**3) + MODEL["nugget"] * np.eye(len(xy))
    values = np.linalg.cholesky(covariance) @ random.standard_normal(len(xy))
    side_m = 100 * wells_across
    return xy, values, np.linspace(0, side_m, columns), np.linspace(0, side_m, rows)


def drainplan(xy, values, x, y, model="spherical"):
    from drainplan.surfaces.kriging import krige
    from drainplan.surfaces.variogram import Variogram

    start = time.perf_counter()
    points = np.column_stack([axis.ravel() for axis in np.meshgrid(x, y)])
    estimate, sd = krige(Variogram(model, *MODEL.values()), xy, values, points)
    return estimate.reshape(len(y), -1), sd.reshape(len(y), -1) ** 2, time.perf_counter() - start


def pykrige(xy, values, x, y, model="spherical", **options):
    from pykrige import OrdinaryKriging

    start = time.perf_counter()
    estimate, variance = OrdinaryKriging(*xy.T, values, model, MODEL).execute("grid", x, y, **options)
    return np.asarray(estimate), np.asarray(variance), time.perf_counter() - start


def best_of(engine, data, options):
    estimate, variance, seconds = min((engine(*data, **options) for _ in range(REPEATS)), key=lambda run: run[2])
    return estimate, variance, seconds, peak_mb()


def peak_mb():
    """On Linux ru_maxrss is inherited from the parent, so there the process's own mark is read."""
    if sys.platform == "linux":
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(engine, data, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(best_of, engine, data, options).result()


def report(name, figure, target, met):
    print(f"  {name}: {figure} (target: {target}) {'met' if met else 'MISSED'}")


def batched(model):
    print(f"625 wells to 230,400 cells, {model} model, best of {REPEATS}")
    data = survey(25, 480, 480)
    (*ours, our_s, our_mb), (*theirs, their_s, their_mb) = (
        measure(each, data, model=model) for each in (drainplan, pykrige)
    )
    figure = f"{our_s:.2f} s against {their_s:.2f} s for PyKrige's default call, {their_s / our_s:.1f} times faster"
    report("time", figure, "5 times", their_s >= 5 * our_s)
    report("memory", f"{our_mb:.0f} MB against {their_mb:.0f} MB", "under 500 MB", our_mb < 500)
    difference = np.abs(np.subtract(ours, theirs)).max()
    report("greatest difference in value or variance", f"{difference:.1e}", "1e-6", difference <= 1e-6)


def tiled():
    print(f"2,500 wells to 240,100 cells, best of {REPEATS}")
    xy, values, x, y = data = survey(50, 490, 490)
    ours, _, our_s, _ = measure(drainplan, data)
    theirs, _, their_s, _ = measure(pykrige, data, backend="C", n_closest_points=24)
    figure = f"{our_s:.2f} s against {their_s:.2f} s for PyKrige's C backend, {their_s / our_s:.1f} times faster"
    report("time", figure, "2 times", their_s >= 2 * our_s)
    rows = slice(5, None, 30)  # the global solution is too slow to take everywhere
    exact = pykrige(xy, values, x, y[rows])[0]
    our_rms, their_rms = (np.sqrt(np.mean((each[rows] - exact) ** 2)) for each in (ours, theirs))
    figure = f"{our_rms:.4f} against {their_rms:.4f}"
    report("RMS distance from the global solution", figure, "nearer", our_rms < their_rms)
    # Points 2 cm apart across the whole survey: a slope all but vanishes at that scale, and a seam does not.
    transect = xy, values, np.arange(0, x[-1], 0.02), y[[200]]
    runs = drainplan(*transect), pykrige(*transect, backend="C", n_closest_points=24)
    our_jump, their_jump = (np.abs(np.diff(estimate)).max() for estimate, *_ in runs)
    report("seams, as the greatest jump in 2 cm", f"{our_jump:.5f} against {their_jump:.5f}", "0.001", our_jump < 0.001)


if __name__ == "__main__":
    batched("spherical")
    batched("exponential")
    tiled()
