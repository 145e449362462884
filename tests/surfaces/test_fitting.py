import csv

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.spatial.distance import cdist

from drainplan.settings.surfaces import KrigingSettings
from drainplan.surfaces.fitting import fit_variable
from drainplan.surfaces.kriging import krige
from drainplan.surfaces.samples import Samples
from drainplan.surfaces.variables import CONDUCTIVITY
from drainplan.surfaces.variogram import Variogram
from tests.surfaces.surveys import lattice


def fit(xy, values, **settings):
    samples = Samples(xy, values, tuple(map(str, range(len(xy)))), np.arange(len(xy)))
    return fit_variable(CONDUCTIVITY, samples, KrigingSettings(**settings))


def logarithms(path, column):
    with path.open(encoding="utf-8") as file:
        table = np.array(
            [[row["x"], row["y"], row[column]] for row in csv.DictReader(file) if row[column]], dtype=float
        )
    return table[:, :2], np.log(table[:, 2])


def drawn_from(variogram, xy, seed):
    scaled = variogram.in_ranges(xy) * variogram.range_m
    covariance = variogram.sill - variogram.semivariance(cdist(scaled, scaled)) + variogram.nugget * np.eye(len(xy))
    return np.linalg.cholesky(covariance) @ np.random.default_rng(seed).standard_normal(len(xy))


@pytest.fixture(scope="module")
def valle_hermoso(example_project):
    """The 61 typed conductivities, and the 0.176 m/day that well A1's test gives."""
    xy, ln_k = logarithms(example_project.parents[1] / "data/valle-hermoso/wells.csv", "k_m_day")
    return np.vstack([xy, [617_000, 2_839_500]]), np.r_[ln_k, np.log(0.176)]


def test_ln_k_of_the_example_cross_validates_as_well_as_gstat(valle_hermoso):
    """gstat with a spherical model reaches 0.406."""
    result = fit(*valle_hermoso)
    assert result.chosen.rmse == pytest.approx(np.sqrt(np.mean((result.predicted - result.observed) ** 2)))
    assert result.chosen.rmse <= 0.41


def test_ln_zinc_cross_validates_as_well_as_gstat(shared):
    """gstat's published model gives 0.392, which also shows that we mean the same by sill and range."""
    data = logarithms(shared / "reference/meuse.csv", "zinc")
    published = {"model": "spherical", "nugget": 0.0507, "partial_sill": 0.5906, "range_m": 897, "trend": "none"}
    assert fit(*data, **published).chosen.rmse == pytest.approx(0.392, abs=0.0005)
    assert fit(*data).chosen.rmse <= 0.40


def test_the_fit_does_not_depend_on_the_unit(valle_hermoso):
    xy, values = valle_hermoso
    metres, centimetres = (fit(xy, factor * values, trend="none").chosen for factor in (1, 100))
    assert centimetres.model == metres.model
    assert (centimetres.range_m, centimetres.sill) == pytest.approx((metres.range_m, 1e4 * metres.sill))


@pytest.mark.parametrize("side_m", [550, 1200], ids=["jointly", "by patches"])
def test_a_known_anisotropy_is_recovered(side_m):
    """One draw of 144 wells or more fixes the bearing to about ten degrees."""
    xy = lattice(side_m, side_m)
    values = drawn_from(Variogram("matern", 0.01, 1, 500, 3.0, 60.0), xy, seed=1)
    chosen = fit(xy, values, model="matern").chosen
    assert chosen.anisotropy_bearing_deg == pytest.approx(60, abs=10)
    assert chosen.anisotropy_ratio == pytest.approx(3, rel=0.3)
    assert chosen.range_m == pytest.approx(500, rel=0.4)


def test_plain_soil_is_seldom_given_a_trend_an_anisotropy_or_an_outlier():
    """Each should come by chance about one time in ten or less; three in twelve would be bad luck."""
    xy = lattice(300, 300)
    fits = [fit(xy, drawn_from(Variogram("exponential", 0.1, 0.5, 150), xy, seed)) for seed in range(12)]
    assert sum(each.chosen.anisotropy_ratio > 1 for each in fits) <= 2
    assert sum(each.chosen.trend == "linear" for each in fits) <= 2
    assert sum(each.outlier.any() for each in fits) <= 2


def test_near_twins_that_disagree_do_not_make_a_gaussian_model_swing():
    """With no nugget PyKrige answers such data with values in the hundreds."""
    xy = np.vstack([lattice(), [[101, 100]]])
    values = np.r_[np.sin(xy[:-1, 0] / 120), 0.0]
    estimate = krige(fit(xy, values, model="gaussian").chosen, xy, values, lattice(step_m=10))[0]
    assert np.abs(estimate).max() < 1.1


def test_what_the_user_states_is_used_and_the_rest_is_fitted(valle_hermoso):
    stated = {"model": "exponential", "trend": "linear", "anisotropy_ratio": 2, "anisotropy_bearing_deg": 9}
    (trial,) = fit(*valle_hermoso, **stated).trials
    assert {key: getattr(trial, key) for key in stated} == stated
    assert trial.rmse < valle_hermoso[1].std()


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"model": "gaussian", "nugget": 0, "partial_sill": 1, "range_m": 300}, "swings wildly"),
        ({"model": "spherical", "range_m": 300}, "together"),
        ({"anisotropy_ratio": 2}, "needs anisotropy_bearing_deg"),
        ({"anisotropy_bearing_deg": 20}, "needs anisotropy_ratio"),
    ],
)
def test_half_a_model_is_refused(settings, complaint):
    with pytest.raises(ValidationError, match=complaint):
        KrigingSettings(**settings)
