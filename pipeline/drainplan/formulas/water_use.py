"""From crop and climate to the drainage coefficient: Blaney-Criddle, the irrigation dose and leaching."""

import numpy as np

from drainplan.formulas.arrays import FloatArray, Floats, floats

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def daylight_pct(latitude_deg: Floats) -> FloatArray:
    """Each month's percentage of the year's daylight, January first, along the last axis. South is negative."""
    declination = 0.409 * np.sin(2 * np.pi * np.arange(1, 366) / 365 - 1.39)
    sunset_angle = np.arccos(np.clip(-np.tan(np.radians(latitude_deg))[..., None] * np.tan(declination), -1, 1))
    monthly = np.add.reduceat(sunset_angle, DAYS_IN_MONTH.cumsum() - DAYS_IN_MONTH, axis=-1)
    return np.asarray(100 * monthly / monthly.sum(axis=-1, keepdims=True))


def blaney_criddle_factor_cm(temperature_c: Floats, daylight_pct: Floats) -> Floats:
    """A month's consumptive-use factor, f = p (T + 17.8)/21.8."""
    return daylight_pct * (temperature_c + 17.8) / 21.8


def temperature_coefficient(temperature_c: Floats) -> Floats:
    """kt = 0.031144 T + 0.2396."""
    return 0.031144 * temperature_c + 0.2396


def blaney_criddle_use_cm(temperature_c: FloatArray, daylight_pct: FloatArray, kc: FloatArray, kg: float) -> FloatArray:
    """Water use in each month of a season (the last axis): f · kt · kc, scaled so that the season totals Kg Σf."""
    factor = np.asarray(blaney_criddle_factor_cm(temperature_c, daylight_pct))
    unscaled = factor * temperature_coefficient(temperature_c) * kc
    return np.asarray(unscaled * kg * factor.sum(axis=-1, keepdims=True) / unscaled.sum(axis=-1, keepdims=True))


def available_water_cm(
    field_capacity_pct: Floats, wilting_point_pct: Floats, bulk_density_g_cm3: Floats, root_depth_m: Floats
) -> Floats:
    """Water that the root zone holds for the crop. The percentages are by weight; % times metres is centimetres."""
    return (field_capacity_pct - wilting_point_pct) * bulk_density_g_cm3 * root_depth_m


def irrigation_interval_days(net_dose_cm: Floats, daily_use_cm: Floats) -> Floats:
    """The whole days that a net dose lasts."""
    return floats(np.floor(net_dose_cm / daily_use_cm + 1e-9))


def leaching_cm(gross_dose_cm: Floats, ec_irrigation: Floats, ec_drainage: Floats) -> Floats:
    """Water that carries the salts of one irrigation away: gross · ECi/(ECd − ECi), both in one unit."""
    return gross_dose_cm * ec_irrigation / (ec_drainage - ec_irrigation)


def drainage_coefficient_mm_day(
    gross_dose_cm: Floats, net_dose_cm: Floats, leaching_cm: Floats, interval_days: Floats
) -> Floats:
    """What an irrigation leaves to be drained, spread over the interval: (gross + leaching − net) / interval."""
    return 10 * (gross_dose_cm + leaching_cm - net_dose_cm) / interval_days
