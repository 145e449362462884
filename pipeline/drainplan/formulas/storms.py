"""Storm frequency and peak runoff. Tables are those of Suárez de Castro (1947); slopes are percentages."""

import math
from dataclasses import dataclass

import numpy as np

from drainplan.formulas.arrays import FloatArray, Floats, floats

# On slopes of 5-10 % and of 10-30 %. For coffee the source gives 0.40 to 0.75 and no rule to choose by.
RUNOFF_COEFFICIENTS = {
    "clean_tillage": (0.60, 0.72),
    "pasture": (0.36, 0.42),
    "forest": (0.18, 0.21),
    "coffee": (0.75, 0.75),
}
STEEPEST_TABULATED_PCT = 30.0
LARGEST_TABULATED_HA = 80.0
_CONCENTRATION_MIN_BY_HA = {0.5: 1.4, 1.5: 3.5, 2: 3.5, 4: 4, 8: 4.8, 15: 8, 20: 12, 40: 17, 80: 23}


@dataclass(frozen=True)
class SampleStatistics:
    count: int
    mean: float
    sd: float
    cv_pct: float
    standard_error: float


def sample_statistics(values: FloatArray) -> SampleStatistics:
    """Mean, standard deviation (n − 1), its share of the mean, and sd/√n. NaN where there are too few values."""
    count = len(values)
    mean = float(np.mean(values)) if count else math.nan
    sd = float(np.std(values, ddof=1)) if count > 1 else math.nan
    return SampleStatistics(count, mean, sd, 100 * sd / mean if mean else math.nan, sd / math.sqrt(max(count, 1)))


def intensity_mm_h(depth_mm: Floats, duration_min: Floats) -> Floats:
    """Mean intensity of the rain that fell in a time."""
    return depth_mm * 60 / duration_min


def rank_return_period_years(rank: Floats, record_years: Floats) -> Floats:
    """Of N years, the storm of rank m is reached every N/m years."""
    return record_years / rank


def gumbel_by_moments(annual_maxima: FloatArray) -> tuple[Floats, Floats]:
    """Location u and scale α from one row a year: α = √6 sd/π, u = mean − 0.5772 α."""
    scale = math.sqrt(6) / math.pi * np.std(annual_maxima, axis=0, ddof=1)
    return floats(np.mean(annual_maxima, axis=0) - np.euler_gamma * scale), floats(scale)


def gumbel_by_peaks(peaks: FloatArray, threshold: Floats, record_years: float) -> tuple[Floats, Floats]:
    """Location and scale of the year's greatest storm, from the k storms over a threshold x₀ in N years.

    With storms that come at random and exponential excesses, α is the mean excess and u = x₀ + α ln(k/N).
    """
    scale = np.mean(peaks, axis=0) - threshold
    return floats(threshold + scale * math.log(len(peaks) / record_years)), floats(scale)


def gumbel_quantile(location: Floats, scale: Floats, return_period_years: Floats) -> Floats:
    """The value passed in one year of T, x = u − α ln(−ln(1 − 1/T)), for T above 1."""
    return floats(location - scale * np.log(-np.log(1 - 1 / return_period_years)))


def short_burst_intensity_mm_h(five_minute_mm_h: Floats, duration_min: Floats) -> Floats:
    """Below five minutes, a tenth of the five-minute intensity is added for each minute less."""
    return five_minute_mm_h * (1 + 0.1 * (5 - duration_min))


def rational_peak_m3_s(coefficient: Floats, intensity_mm_h: Floats, area_ha: Floats) -> Floats:
    """Peak runoff of a small catchment, Q = C I A / 360.

    The intensity is that of a storm as long as the time of concentration.
    """
    return coefficient * intensity_mm_h * area_ha / 360


def runoff_coefficient(cover: str, slope_pct: float) -> float:
    """C for a cover named in `RUNOFF_COEFFICIENTS`. Outside 5 to 30 % the nearer class of slope is used."""
    rolling, hilly = RUNOFF_COEFFICIENTS[cover]
    return rolling if slope_pct < 10 else hilly


def tabulated_concentration_min(area_ha: Floats) -> Floats:
    """The least time of concentration for an area; linear between entries, and held beyond 0.5 and 80 ha."""
    return floats(np.interp(area_ha, list(_CONCENTRATION_MIN_BY_HA), list(_CONCENTRATION_MIN_BY_HA.values())))


def kirpich_concentration_min(length_m: Floats, fall_m: Floats) -> Floats:
    """Time of concentration from the longest flow path and its fall, t = 0.0195 L^0.77 (H/L)^−0.385 (Kirpich)."""
    return floats(0.0195 * length_m**0.77 * (fall_m / length_m) ** -0.385)


def greatest_credible_mm(duration_min: Floats, five_minute_mm: float) -> Floats:
    """A screen for errors: the limit for five minutes, growing with the square root of the duration."""
    return floats(five_minute_mm * np.sqrt(np.maximum(duration_min, 1) / 5))
