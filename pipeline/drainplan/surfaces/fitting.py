"""Choosing model, anisotropy and trend by leave-one-out cross-validation."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtrit
from threadpoolctl import threadpool_limits

from drainplan.raster import BoolArray, FloatArray
from drainplan.settings.surfaces import KrigingSettings
from drainplan.surfaces.kriging import MOST_UNTILED_WELLS, leave_one_out
from drainplan.surfaces.likelihood import Likelihood
from drainplan.surfaces.model import Fit, Trial
from drainplan.surfaces.samples import Samples
from drainplan.surfaces.variables import Variable
from drainplan.surfaces.variogram import MODELS, Variogram, sample_variogram

LEAST_WELLS_FOR_VARIOGRAM = 8
LEAST_WELLS_FOR_TREND = 12
LEAST_WELLS_FOR_ANISOTROPY = 30
ANISOTROPY_EVIDENCE = 9.21  # the fall in deviance that two idle parameters give one time in a hundred
WORTHWHILE_GAIN = 0.05  # the share of the error that a trend, an anisotropy or the Gaussian model must each save
DISTRICT_FINALISTS = 2  # the likeliest models of each trend; cross-validating all would take most of a district's time
FALSE_ALARM_RATE = 0.02  # of outliers, for a whole sound survey


def fit_variable(variable: Variable, samples: Samples, settings: KrigingSettings) -> Fit:
    """Try every model that the wells can support and the settings allow, and keep the best."""
    with threadpool_limits(1, "blas"):  # the matrices are too small to share out
        scored = [_scored(variogram, samples) for variogram in _candidates(variable, samples, settings)]
        chosen, predicted = min(scored, key=lambda each: _handicapped_error(each[0]))
        outlier = _outliers(chosen, samples, variable.notable)
    lag_m, semivariance = sample_variogram(samples.xy, samples.values, chosen)
    curve_lag_m = np.linspace(0, 1.05 * lag_m.max(initial=samples.step_m), 60)
    return Fit(
        chosen=chosen,
        trials=tuple(trial for trial, _ in scored),
        lag_m=lag_m,
        semivariance=semivariance,
        curve_lag_m=curve_lag_m,
        curve_semivariance=chosen.semivariance(curve_lag_m),
        well=samples.name,
        observed=samples.values,
        predicted=predicted,
        xy=samples.xy,
        outlier=outlier,
    )


def _candidates(variable: Variable, samples: Samples, settings: KrigingSettings) -> Iterator[Variogram]:
    stretch = settings.anisotropy_ratio or 1.0, (settings.anisotropy_bearing_deg or 0.0) % 180
    for trend in _trends(variable, samples, settings):
        if settings.model and settings.partial_sill and settings.range_m:
            numbers = settings.nugget or 0.0, settings.partial_sill, settings.range_m
            yield Variogram(settings.model, *numbers, *stretch, trend)
        elif samples.constant or len(samples) < LEAST_WELLS_FOR_VARIOGRAM:
            yield _assumed(variable, samples, Variogram(settings.model or "exponential", 0, 1, 1, *stretch, trend))
        else:
            fitted = list(_fitted(samples, settings, Variogram("", 0, 1, 1, *stretch, trend)))
            if len(samples) > MOST_UNTILED_WELLS:
                fitted = sorted(fitted, key=lambda each: each[1])[:DISTRICT_FINALISTS]
            yield from (variogram for variogram, _ in fitted)


def _fitted(samples: Samples, settings: KrigingSettings, form: Variogram) -> Iterator[tuple[Variogram, float]]:
    """Each model with its deviance; also stretched, where the wells give clear evidence of it."""
    likelihood = Likelihood(samples.xy, samples.values)
    may_stretch = settings.anisotropy_ratio is None and len(samples) >= LEAST_WELLS_FOR_ANISOTROPY
    for model in [settings.model] if settings.model else MODELS:
        plain, deviance = likelihood.fit(replace(form, model=model))
        yield plain, deviance
        # Stretched, the Gaussian model can score well among the wells and miss badly at the edge: only on request.
        if may_stretch and not samples.in_line and (settings.model or model != "gaussian"):
            stretched, less = likelihood.fit_anisotropy(plain)
            if deviance - less > ANISOTROPY_EVIDENCE:
                yield stretched, less


def _trends(variable: Variable, samples: Samples, settings: KrigingSettings) -> list[str]:
    if samples.constant or len(samples) < 4 or samples.in_line:
        return ["none"]
    if settings.trend:
        return [settings.trend]
    return ["none", "linear"] if variable.is_height or len(samples) >= LEAST_WELLS_FOR_TREND else ["none"]


def _assumed(variable: Variable, samples: Samples, form: Variogram) -> Variogram:
    """With nothing to fit: a model that passes through the readings and reaches across them."""
    sill = 0.0 if samples.constant else float(samples.values.var(ddof=1))
    if len(samples) < LEAST_WELLS_FOR_VARIOGRAM:  # a few wells may agree by chance
        sill = max(sill, variable.usual_sd**2)
    nugget = 0.01 * sill if form.model == "gaussian" else 0.0
    range_m = max(float(np.hypot(*np.ptp(samples.xy, axis=0))), 3 * samples.step_m)
    return replace(form, nugget=nugget, partial_sill=sill - nugget, range_m=range_m)


def _scored(variogram: Variogram, samples: Samples) -> tuple[Trial, FloatArray]:
    predicted = leave_one_out(variogram, samples.xy, samples.values)[0] if len(samples) > 1 else np.full(1, np.nan)
    error = predicted - samples.values
    return Trial(**asdict(variogram), rmse=float(np.sqrt(np.mean(error**2))), mean_error=float(error.mean())), predicted


def _handicapped_error(trial: Trial) -> float:
    """Among many models one wins by luck, so each liberty that can mislead beyond the wells must pay its way."""
    liberties = (trial.trend != "none") + (trial.anisotropy_ratio > 1) + (trial.model == "gaussian")
    return trial.rmse / (1 - WORTHWHILE_GAIN) ** liberties


def _outliers(variogram: Variogram, samples: Samples, notable: float) -> BoolArray:
    """Wells that the others contradict by more than chance allows, and by enough to matter.

    A bad well makes its neighbours look bad too, so each pass takes only the worst of a neighbourhood.
    """
    outlier = np.zeros(len(samples), dtype=bool)
    if len(samples) < LEAST_WELLS_FOR_VARIOGRAM or variogram.sill == 0:
        return outlier
    limit = -stdtrit(0.7 * len(samples), FALSE_ALARM_RATE / 2 / len(samples))
    for _ in range(3):
        kept = np.flatnonzero(~outlier)
        xy, values = samples.xy[kept], samples.values[kept]
        predicted, sd = leave_one_out(variogram, xy, values)
        score = np.abs(predicted - values) / sd
        # The worst tenth is left out of the scale; 0.789 is what that leaves of a normal distribution's.
        scale = np.sqrt(np.mean(np.sort(score)[: int(0.9 * len(kept))] ** 2)) / 0.789
        worst_around = score[KDTree(xy).query(xy, min(9, len(kept)))[1]].max(axis=1)
        found = (score > limit * scale) & (score == worst_around) & (np.abs(predicted - values) > notable)
        outlier[kept[found]] = True
        if not found.any():
            break
    return outlier
