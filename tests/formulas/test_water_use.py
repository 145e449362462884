"""The figures are those of Silva Olivares (1994): maize at 25° N, January to June."""

import numpy as np
import pytest

from drainplan.formulas import water_use

TEMPERATURE_C = np.array([15.0, 16, 16, 25, 29, 30])
DAYLIGHT_PCT = np.array([7.53, 7.13, 8.39, 8.61, 9.32, 9.22])
KC = np.array([0.48, 0.65, 0.90, 1.06, 1.02, 0.91])


def test_daylight_from_the_latitude_meets_the_printed_table():
    assert water_use.daylight_pct(25)[:6] == pytest.approx(DAYLIGHT_PCT, abs=0.05)


def test_the_south_has_its_long_days_in_december():
    south, equator, north = water_use.daylight_pct(np.array([-40.0, 0, 40]))
    assert south.sum() == pytest.approx(100)
    assert equator == pytest.approx(100 * water_use.DAYS_IN_MONTH / 365)
    assert south[11] > 10 > 7 > north[11]


def test_the_seasons_water_use():
    factor = water_use.blaney_criddle_factor_cm(TEMPERATURE_C, DAYLIGHT_PCT)
    use = water_use.blaney_criddle_use_cm(TEMPERATURE_C, DAYLIGHT_PCT, KC, 0.85)
    assert factor.sum() == pytest.approx(92.5, abs=0.05)
    assert (factor * water_use.temperature_coefficient(TEMPERATURE_C) * KC).sum() == pytest.approx(80.9, abs=0.05)
    assert use.sum() == pytest.approx(78.6, abs=0.05)
    assert use.sum() / 180 == pytest.approx(0.437, abs=0.0005)


@pytest.mark.parametrize(("available", "days", "coefficient"), [(15.55, 21, 4.06), (17.28, 23, 4.11)])
def test_the_drainage_coefficient_as_published_and_with_the_root_depth_applied_once(available, days, coefficient):
    net, gross = 0.6 * available, available
    assert water_use.irrigation_interval_days(net, 0.437) == days
    leaching = water_use.leaching_cm(gross, 1000, 7770)
    assert water_use.drainage_coefficient_mm_day(gross, net, leaching, days) == pytest.approx(coefficient, abs=0.005)


def test_available_water():
    assert water_use.available_water_cm(36, 20, 1.2, 0.9) == pytest.approx(17.28)
