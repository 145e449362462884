"""Published values are from Suárez de Castro (1947)."""

import numpy as np
import pytest
from scipy import stats

from drainplan.formulas import storms


def test_january_statistics_are_the_published_ones():
    found = storms.sample_statistics(np.array([33.7, 258.7, 146.3, 134.9, 176.1]))
    assert (found.mean, found.sd, found.standard_error) == pytest.approx((149.9, 81.0, 36.2), abs=0.05)
    assert round(found.cv_pct) == 54


def test_one_value_has_a_mean_and_no_spread():
    found = storms.sample_statistics(np.array([12.0]))
    assert found.mean == 12
    assert np.isnan(found.sd)


def test_ranks_of_five_years_return_every_n_over_m_years_and_not_as_misprinted():
    assert storms.rank_return_period_years(np.arange(1.0, 6), 5) == pytest.approx([5, 2.5, 1.67, 1.25, 1], abs=0.005)


def test_the_published_peak_of_one_hectare():
    intensity_mm_h = storms.short_burst_intensity_mm_h(135, 2)
    assert intensity_mm_h == pytest.approx(175.5)
    assert storms.rational_peak_m3_s(0.75, intensity_mm_h, 1) == pytest.approx(0.366, abs=0.0005)


def test_the_gumbel_fit_has_the_samples_moments_and_scipys_quantiles():
    maxima = np.array([8.8, 9.5, 11.2, 8.5, 9.1])
    location, scale = storms.gumbel_by_moments(maxima)
    fitted = stats.gumbel_r(location, scale)
    assert (fitted.mean(), fitted.std()) == pytest.approx((maxima.mean(), maxima.std(ddof=1)))
    assert storms.gumbel_quantile(location, scale, 25) == pytest.approx(fitted.isf(1 / 25))


def test_peaks_over_a_threshold_give_the_distribution_of_the_yearly_maxima():
    # 4,000 years of 30 exponential storms: the yearly maximum is Gumbel with scale 8 and location 8 ln 30.
    depths = np.sort(np.random.default_rng(0).exponential(8, 120_000))
    fitted = storms.gumbel_by_peaks(depths[-20_000:], depths[-20_001], 4000)
    assert fitted == pytest.approx((8 * np.log(30), 8), rel=0.02)


def test_kirpich_agrees_with_its_form_in_feet():
    in_feet = 0.0078 * (1000 / 0.3048) ** 0.77 * 0.02**-0.385
    assert storms.kirpich_concentration_min(1000, 20) == pytest.approx(in_feet, rel=0.003)


@pytest.mark.parametrize(("area_ha", "minutes"), [(0.1, 1.4), (1, 2.45), (8, 4.8), (20, 12), (80, 23), (500, 23)])
def test_tabulated_times_are_interpolated_and_held_at_the_ends(area_ha, minutes):
    assert storms.tabulated_concentration_min(area_ha) == pytest.approx(minutes)


def test_the_coefficient_follows_cover_and_slope():
    found = [storms.runoff_coefficient(cover, s) for s in (7, 20) for cover in ("clean_tillage", "pasture", "forest")]
    assert found == [0.60, 0.36, 0.18, 0.72, 0.42, 0.21]
