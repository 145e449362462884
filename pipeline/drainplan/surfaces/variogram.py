"""Variogram models, and the sample variogram that they are shown against."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from drainplan.raster import FloatArray

MODELS = ("exponential", "spherical", "matern", "gaussian")
SAMPLE_BINS = 12
MOST_SAMPLE_WELLS = 2500  # the pairs grow with the square of this


@dataclass(frozen=True)
class Variogram:
    """A model of how a variable varies, with its trend.

    The range is PyKrige's: where 95 % of the partial sill is reached, or all of it for the spherical model.
    It holds along the bearing; across it the range is shorter by the anisotropy ratio.
    """

    model: str
    nugget: float
    partial_sill: float
    range_m: float
    anisotropy_ratio: float = 1.0
    anisotropy_bearing_deg: float = 0.0
    trend: str = "none"

    @property
    def sill(self) -> float:
        return self.nugget + self.partial_sill

    def in_ranges(self, offset_m: FloatArray) -> FloatArray:
        """(east, north) offsets as (along, across) the bearing, each in units of its own range."""
        bearing = np.radians(self.anisotropy_bearing_deg)
        sin, cos, ratio = np.sin(bearing), np.cos(bearing), self.anisotropy_ratio
        return np.asarray(offset_m @ (np.array([[sin, -cos * ratio], [cos, sin * ratio]]) / self.range_m))

    def semivariance(self, lag_m: FloatArray) -> FloatArray:
        """Along the bearing. At no distance it is the nugget: two readings at one spot differ too."""
        return self.sill - self.partial_sill * correlate(self.model, lag_m / self.range_m)


def correlate(model: str, lag: FloatArray) -> FloatArray:
    """The correlation at lags given in ranges. Overwrites `lag`, since kriging spends half its time here."""
    if model == "spherical":
        np.minimum(lag, 1.0, out=lag)
        factor = lag * lag
        factor -= 3.0
        lag *= factor
        lag *= 0.5
        lag += 1.0
    elif model == "matern":  # of smoothness 3/2
        lag *= -4.744
        factor = 1.0 - lag
        np.exp(lag, out=lag)
        lag *= factor
    elif model == "gaussian":
        np.minimum(lag, 5.0, out=lag)  # farther out lie subnormal numbers, which are very slow
        lag *= lag
        lag *= -49 / 16
        np.exp(lag, out=lag)
    else:
        lag *= -3.0
        np.exp(lag, out=lag)
    return lag


def trend_terms(trend: str, offset: FloatArray) -> FloatArray:
    """One row a point: 1, and with a linear trend its two coordinates."""
    ones = np.ones((len(offset), 1))
    return np.hstack([ones, offset]) if trend == "linear" else ones


def fit_plane(xy: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The least-squares slope (east, north), and what the plane leaves of each value."""
    offset, anomaly = xy - xy.mean(axis=0), values - values.mean()
    slope = np.asarray(np.linalg.lstsq(offset, anomaly)[0], dtype=np.float64)
    return slope, anomaly - offset @ slope


def sample_variogram(xy: FloatArray, values: FloatArray, variogram: Variogram) -> tuple[FloatArray, FloatArray]:
    """Mean lag and semivariance by bin, with the model's trend and anisotropy taken out so that the two compare."""
    if len(values) < 2:
        return np.empty(0), np.empty(0)
    if variogram.trend == "linear":
        values = fit_plane(xy, values)[1]
    offset = xy - xy.mean(axis=0)
    if len(values) > MOST_SAMPLE_WELLS:
        central = KDTree(offset).query([0, 0], MOST_SAMPLE_WELLS)[1]
        offset, values = offset[central], values[central]
    lag_m = pdist(variogram.in_ranges(offset)) * variogram.range_m
    halved_squares = pdist(values[:, None], "sqeuclidean") / 2
    cutoff_m = max(min(lag_m.max() / 2, 3 * variogram.range_m), 3 * lag_m.min())
    near = lag_m < cutoff_m
    bins = (lag_m[near] / cutoff_m * SAMPLE_BINS).astype(int)
    pairs = np.bincount(bins)
    mean_lag_m, semivariance = (np.bincount(bins, each[near])[pairs > 0] for each in (lag_m, halved_squares))
    return mean_lag_m / pairs[pairs > 0], semivariance / pairs[pairs > 0]
