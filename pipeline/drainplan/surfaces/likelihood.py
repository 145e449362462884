"""Fitting one variogram model to the wells by restricted maximum likelihood.

This needs no bins, so it suits a few dozen wells on a grid, and its result does not depend on the unit of the values.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from drainplan.raster import FloatArray, IntArray
from drainplan.settings.surfaces import GAUSSIAN_NUGGET_SHARE
from drainplan.surfaces.variogram import Variogram, correlate, trend_terms

MOST_JOINT_WELLS = 160
PATCHES, PATCH_WELLS = 8, 64  # for more wells, the likelihoods of some patches are multiplied
MOST_ANISOTROPY = 4.0
LEAST_NUGGET_SHARE, MOST_NUGGET_SHARE = 1e-4, 0.98


class Likelihood:
    """Its fits return the model and its deviance, −2 ln L up to a constant that depends on the trend."""

    def __init__(self, xy: FloatArray, values: FloatArray) -> None:
        self._scale = float(values.std())
        offset, standard = xy - xy.mean(axis=0), (values - values.mean()) / self._scale
        self._patches = [(offset[each] - offset[each].mean(axis=0), standard[each]) for each in _patches(xy)]
        step_m = float(np.median(KDTree(xy).query(xy, 2)[0][:, 1]))
        # The wells can tell nothing of a range below their step, or far beyond their extent.
        self._log_ranges = np.log(step_m), np.log(3 * np.hypot(*np.ptp(xy, axis=0)))

    def fit(self, form: Variogram) -> tuple[Variogram, float]:
        """Nugget, partial sill and range for the model, anisotropy and trend of `form`."""
        starts = [
            np.array([log_range, np.log(share)])
            for log_range in np.linspace(*self._log_ranges, 7)[1:-1]
            for share in (0.01, 0.25)
        ]
        return self._search(form, lambda free: _shaped(form, free), starts)

    def fit_anisotropy(self, isotropic: Variogram) -> tuple[Variogram, float]:
        """Ratio and bearing as well, starting from the isotropic fit."""
        shape = np.log([isotropic.range_m, isotropic.nugget / isotropic.sill])
        starts = [np.r_[shape, 0.4 * np.cos(turn), 0.4 * np.sin(turn)] for turn in np.arange(6) * np.pi / 3]
        return self._search(isotropic, lambda free: _stretched(_shaped(isotropic, free), free[2:]), starts)

    def _search(
        self, form: Variogram, model_of: Callable[[FloatArray], Variogram], starts: list[FloatArray]
    ) -> tuple[Variogram, float]:
        least_share = 1.1 * GAUSSIAN_NUGGET_SHARE if form.model == "gaussian" else LEAST_NUGGET_SHARE
        count = len(starts[0])
        low = np.array([self._log_ranges[0], np.log(least_share), -2, -2])[:count]
        high = np.array([self._log_ranges[1], np.log(MOST_NUGGET_SHARE), 2, 2])[:count]

        def deviance(free: FloatArray) -> float:
            allowed = np.clip(free, low, high)
            return self._deviance(model_of(allowed))[0] + float(((free - allowed) ** 2).sum())

        start = min(starts, key=deviance)
        simplex = start + np.vstack([np.zeros(count), np.diag([0.4, 1.0, 0.3, 0.3][:count])])
        options = {"initial_simplex": simplex, "xatol": 0.1, "fatol": 0.02, "maxfev": 40 * count}
        best = model_of(np.clip(minimize(deviance, start, method="Nelder-Mead", options=options).x, low, high))
        least, sill = self._deviance(best)
        return replace(best, nugget=best.nugget * sill, partial_sill=best.partial_sill * sill), least

    def _deviance(self, unit: Variogram) -> tuple[float, float]:
        """For a model with a sill of one: the deviance at the best sill, and that sill."""
        log_determinant, squares, freedom = 0.0, 0.0, 0
        for offset, values in self._patches:
            scaled = unit.in_ranges(offset)
            covariance = correlate(unit.model, cdist(scaled, scaled))
            covariance *= unit.partial_sill
            covariance.flat[:: len(values) + 1] = 1.0
            factor = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True, clean=False)[0]
            columns = np.column_stack([trend_terms(unit.trend, offset), values])
            whitened = lapack.dtrtrs(factor, columns, lower=True)[0]
            # The diagonal of R holds the determinant of the trend's normal equations, then the residual's length.
            diagonal = np.maximum(np.abs(lapack.dgeqrf(whitened)[0].diagonal()), 1e-6)
            log_determinant += 2 * (np.log(factor.diagonal()).sum() + np.log(diagonal[:-1]).sum())
            squares += diagonal[-1] ** 2
            freedom += len(values) - len(diagonal) + 1
        return float(log_determinant + freedom * np.log(squares)), float(squares / freedom * self._scale**2)


def _shaped(form: Variogram, free: FloatArray) -> Variogram:
    range_m, share = float(np.exp(free[0])), float(np.exp(free[1]))
    return Variogram(
        form.model, share, 1 - share, range_m, form.anisotropy_ratio, form.anisotropy_bearing_deg, form.trend
    )


def _stretched(variogram: Variogram, stretch: FloatArray) -> Variogram:
    """`stretch` is ln(ratio) along twice the bearing, which is smooth through isotropy. The mean range is kept."""
    ratio = min(float(np.exp(np.hypot(*stretch))), MOST_ANISOTROPY)
    bearing_deg = float(np.degrees(np.arctan2(stretch[1], stretch[0])) / 2 % 180)
    range_m = variogram.range_m * ratio**0.5
    return replace(variogram, range_m=range_m, anisotropy_ratio=ratio, anisotropy_bearing_deg=bearing_deg)


def _patches(xy: FloatArray) -> list[IntArray]:
    """All wells if they are few. Else compact patches for the short lags, and a scattered one for the long."""
    if len(xy) <= MOST_JOINT_WELLS:
        return [np.arange(len(xy))]
    tree = KDTree(xy)
    order = np.asarray(tree.indices)  # neighbours in this order are neighbours on the ground
    count = min(PATCHES, len(xy) // PATCH_WELLS)
    centres = order[((np.arange(count) + 0.5) / count * len(xy)).astype(int)]
    scattered = order[np.linspace(0, len(xy) - 1, PATCH_WELLS).astype(int)]
    return [*tree.query(xy[centres], PATCH_WELLS)[1], scattered]
