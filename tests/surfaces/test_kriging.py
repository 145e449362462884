"""PyKrige, called directly with its own models, is the reference throughout."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from pykrige import OrdinaryKriging, UniversalKriging
from scipy.special import kv

from drainplan.surfaces.kriging import krige, kriging_sd, leave_one_out
from drainplan.surfaces.system import System
from drainplan.surfaces.variogram import Variogram, sample_variogram

EXPONENTIAL = Variogram("exponential", 0.02, 0.5, 900)
UTM = np.array([617_000, 2_839_000])


def wells(count, side_m=1000):
    random = np.random.default_rng(count)
    xy = random.uniform(0, side_m, (count, 2))
    values = np.sin(xy[:, 0] / 170) * np.cos(xy[:, 1] / 230) + xy[:, 0] / 2000 + random.normal(0, 0.1, count)
    return xy + UTM, values


def reference(variogram, xy, values, points, **options):
    model = {
        "variogram_model": variogram.model,
        "variogram_parameters": {
            "nugget": variogram.nugget,
            "psill": variogram.partial_sill,
            "range": variogram.range_m,
        },
        "anisotropy_scaling": variogram.anisotropy_ratio,
        "anisotropy_angle": 90 - variogram.anisotropy_bearing_deg,
    }
    if variogram.trend == "linear":
        engine = UniversalKriging(*(xy - UTM).T, values, drift_terms=["regional_linear"], **model)
    else:
        engine = OrdinaryKriging(*(xy - UTM).T, values, **model)
    estimate, variance = engine.execute("points", *(points - UTM).T, **options)
    return np.asarray(estimate), np.sqrt(np.asarray(variance))


@pytest.mark.parametrize("count", [40, 170], ids=["through PyKrige", "batched"])
@pytest.mark.parametrize("trend", ["none", "linear"])
@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian"])
def test_values_and_errors_are_pykriges(model, trend, count):
    variogram, points = Variogram(model, 0.05, 0.6, 500, 2.0, 35.0, trend), wells(900)[0]
    data = (variogram, *wells(count), points)
    np.testing.assert_allclose(krige(*data), reference(*data), atol=1e-8)


@pytest.mark.parametrize("trend", ["none", "linear"])
def test_skipping_the_wells_beyond_a_spherical_range_changes_nothing(trend):
    beyond_every_well = np.linspace(3000, 3100, 1400).reshape(-1, 2) + UTM
    points = np.vstack([wells(3000)[0], beyond_every_well])
    data = (Variogram("spherical", 0.05, 0.6, 250, 1.5, 35.0, trend), *wells(210), points)
    np.testing.assert_allclose(krige(*data), reference(*data), atol=1e-8)


def test_matern_model_is_the_bessel_form_and_reaches_95_percent_at_its_range():
    variogram, lag_m = Variogram("matern", 0, 1, 300), np.array([10.0, 100, 300])
    scaled = 4.744 * lag_m / 300
    np.testing.assert_allclose(1 - variogram.semivariance(lag_m), np.sqrt(2 / np.pi) * scaled**1.5 * kv(1.5, scaled))
    assert variogram.semivariance(lag_m)[-1] == pytest.approx(0.95, abs=1e-3)


@pytest.mark.parametrize("trend", ["none", "linear"])
def test_closed_form_leave_one_out_equals_leaving_each_well_out(trend):
    variogram, (xy, values) = replace(EXPONENTIAL, trend=trend), wells(15)
    one_by_one = [reference(variogram, np.delete(xy, n, 0), np.delete(values, n), xy[[n]]) for n in range(15)]
    np.testing.assert_allclose(leave_one_out(variogram, xy, values), np.hstack(one_by_one), atol=1e-8)


def test_a_nugget_leaves_no_spike_at_a_well():
    xy, values = wells(30)
    at_wells, beside = (krige(replace(EXPONENTIAL, nugget=0.3), xy, values, xy + shift) for shift in (0, 0.001))
    np.testing.assert_allclose(at_wells, beside, atol=1e-4)


def test_without_a_nugget_the_error_at_a_well_is_zero_and_not_nan():
    xy, values = wells(30)
    estimate, sd = krige(replace(EXPONENTIAL, nugget=0), xy.astype(int), values, xy.astype(int))
    np.testing.assert_allclose(estimate, values, atol=1e-8)
    np.testing.assert_allclose(sd, 0, atol=1e-5)


@pytest.mark.parametrize("count", [100, 400])
def test_memory_does_not_grow_as_wells_times_cells(count):
    points = wells(40_000)[0]
    tracemalloc.start()
    krige(EXPONENTIAL, *wells(count), points)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 0.6 * count * len(points) * 8  # well under one such array


def test_error_needs_no_readings_and_falls_where_a_well_is_added():
    (xy, values), points = wells(20), wells(50)[0]
    before = kriging_sd(EXPONENTIAL, xy, points)
    np.testing.assert_allclose(before, reference(EXPONENTIAL, xy, values, points)[1], atol=1e-8)
    after = kriging_sd(EXPONENTIAL, np.vstack([xy, points[before.argmax()]]), points)
    assert (before - after).argmax() == before.argmax()


def test_sample_variogram_is_half_the_mean_squared_difference():
    """By hand: neighbours differ by 1, 2, 3 and second neighbours by 3, 5."""
    xy = np.array([[0.0, 0], [100, 0], [200, 0], [300, 0]])
    lag_m, semivariance = sample_variogram(xy, np.array([0.0, 1, 3, 6]), EXPONENTIAL)
    np.testing.assert_allclose([lag_m[:2], semivariance[:2]], [[100, 200], [14 / 6, 34 / 4]])


class TestTiles:
    xy, values = wells(1200, side_m=3500)

    @pytest.mark.parametrize("model", ["exponential", "spherical"])
    def test_nearer_to_the_global_solution_than_a_moving_window(self, model):
        data = replace(EXPONENTIAL, model=model), self.xy, self.values
        points = wells(600, side_m=3500)[0]
        exact, exact_variance = System(*data).predict(points)
        window = reference(*data, points, backend="C", n_closest_points=24)[0]
        estimate, sd = krige(*data, points)
        assert np.std(estimate - exact) < 0.7 * np.std(window - exact)
        np.testing.assert_allclose(sd, np.sqrt(exact_variance), rtol=0.02)

    def test_no_seams_even_beside_a_dense_cluster_and_beyond_the_wells(self):

        cluster, cluster_values = wells(300, side_m=300)
        xy, values = np.vstack([self.xy, cluster]), np.r_[self.values, cluster_values]
        along = np.arange(-300, 1500, 0.05)
        estimate, sd = krige(EXPONENTIAL, xy, values, UTM + np.column_stack([along, 0.8 * along]))
        assert np.abs(np.diff(estimate, 2)).max() < 1e-4  # a jump would show whole in the second difference
        assert np.abs(np.diff(sd, 2)).max() < 1e-4

    def test_a_value_does_not_depend_on_the_other_points_asked_for(self):
        points = wells(200, side_m=3500)[0]
        together, alone = (np.array(krige(EXPONENTIAL, self.xy, self.values, each)) for each in (points, points[:3]))
        np.testing.assert_allclose(together[:, :3], alone, atol=1e-12)

    def test_leave_one_out_is_close_to_the_global_one(self):
        variogram = replace(EXPONENTIAL, trend="linear")
        exact = System(variogram, self.xy, self.values).leave_one_out()[0]
        tiled = leave_one_out(variogram, self.xy, self.values)[0]
        assert np.std(tiled - exact) < 0.05 * np.std(exact - self.values)
