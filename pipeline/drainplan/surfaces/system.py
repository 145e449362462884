"""The kriging equations of one set of wells, factored once for any number of points."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import cholesky, lapack
from scipy.spatial.distance import cdist

from drainplan.raster import FloatArray
from drainplan.surfaces.variogram import Variogram, correlate, trend_terms

LEAST_NUGGET_SHARE = 1e-12  # keeps the factorisation alive when a smooth model is given no nugget
BATCH_ELEMENTS = 2**17  # wells × points at a time: about what the processor's cache holds
BAND_ROWS = 80
PATCH_RANGES = 0.125


class System:
    """Ordinary or universal kriging in its generalised least-squares form.

    With the wells' covariance C = LL′, everything is whitened by L⁻¹ and scaled to a sill of one.
    """

    def __init__(self, variogram: Variogram, xy: FloatArray, values: FloatArray) -> None:
        self._variogram, self._values, self._centre = variogram, values, xy.mean(axis=0)
        self._wells = variogram.in_ranges(xy - self._centre)
        self._share = min(variogram.partial_sill / variogram.sill, 1 - LEAST_NUGGET_SHARE)
        covariance = self._share * correlate(variogram.model, cdist(self._wells, self._wells))
        np.fill_diagonal(covariance, 1.0)
        factor = cholesky(covariance, lower=True, check_finite=False)
        self._whiten = np.ascontiguousarray(lapack.dtrtri(factor, lower=True)[0])
        self._basis, triangle = np.linalg.qr(self._whiten @ trend_terms(variogram.trend, self._wells))
        self._to_basis = np.linalg.inv(triangle).T
        whitened = self._whiten @ values
        self._trend = self._basis.T @ whitened
        self._weights = self._whiten.T @ (whitened - self._basis @ self._trend)
        self._projections = self._share * np.vstack([self._weights, self._basis.T @ self._whiten])

    def predict(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The estimate, and the variance of a new reading about it."""
        estimate, variance = np.empty(len(points)), np.empty(len(points))
        scaled = self._variogram.in_ranges(points - self._centre)
        size = max(BATCH_ELEMENTS // len(self._wells), 128)
        # Neighbours go into one batch, so that a model with a finite reach can skip the wells beyond it.
        order = np.lexsort((scaled // PATCH_RANGES).T) if self._skips_wells else np.arange(len(points))
        for start in range(0, len(points), size):
            batch = order[start : start + size]
            estimate[batch], variance[batch] = self._predict_batch(scaled[batch])
        return estimate, np.maximum(variance, 0) * self._variogram.sill

    @cached_property
    def _skips_wells(self) -> bool:
        """The spherical model correlates nothing beyond its range, which pays where the wells spread further."""
        spread = float(np.ptp(self._wells, axis=0).min())
        return self._variogram.model == "spherical" and len(self._wells) > 200 and spread > 2

    @cached_property
    def _inverse(self) -> FloatArray:
        return np.asarray(self._whiten.T @ self._whiten)

    def _predict_batch(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        projected, explained = self._from_near_wells(points) if self._skips_wells else self._from_all_wells(points)
        terms = self._to_basis @ trend_terms(self._variogram.trend, points).T
        trend_error = ((terms - projected[1:]) ** 2).sum(axis=0)
        return self._trend @ terms + projected[0], 1 - self._share**2 * explained + trend_error

    def _from_all_wells(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        correlation = correlate(self._variogram.model, cdist(self._wells, points))
        explained = np.zeros(len(points))
        # Band by band, to skip the zeros above the diagonal: nearly half of the work.
        for top, bottom in pairwise([*range(0, len(self._wells), BAND_ROWS), len(self._wells)]):
            whitened = self._whiten[top:bottom, :bottom] @ correlation[:bottom]
            explained += np.einsum("ij,ij->j", whitened, whitened)
        return self._projections @ correlation, explained

    def _from_near_wells(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The same sums, less the terms that are exactly zero."""
        gap = self._wells - np.clip(self._wells, points.min(axis=0), points.max(axis=0))
        near = np.flatnonzero(np.hypot(*gap.T) < 1)
        correlation = correlate(self._variogram.model, cdist(self._wells[near], points))
        explained = np.einsum("ij,ij->j", correlation, self._inverse.take(near, 0).take(near, 1) @ correlation)
        return self._projections[:, near] @ correlation, explained

    def leave_one_out(self) -> tuple[FloatArray, FloatArray]:
        """Estimate and variance at each well from all the others, in closed form.

        The error is (Pz)ᵢ / Pᵢᵢ and its variance 1 / Pᵢᵢ, P being the wells' block of the inverse kriging matrix.
        """
        precision = (self._whiten**2).sum(axis=0) - ((self._basis.T @ self._whiten) ** 2).sum(axis=0)
        precision = np.maximum(precision, 1e-12)  # zero where the trend hangs on this one well
        return self._values - self._weights / precision, self._variogram.sill / precision
