"""What the survey found: the wells, the auger-hole tests, and how well each surface is known."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from drainplan.deliverables.drawings.figure import BLUE, GREY, ORANGE, RED
from drainplan.deliverables.drawings.network_text import TextTable
from drainplan.deliverables.drawings.survey_maps import depth_range
from drainplan.deliverables.report.document import chart_uri
from drainplan.deliverables.report.wording import headers, known, working_table
from drainplan.deliverables.results import SurveyResult
from drainplan.messages import Language, say
from drainplan.spacing.model import ReducedTest
from drainplan.surfaces.model import Fit

_MOST_WELL_ROWS = 500
_MOST_TRIALS = 8


@dataclass(frozen=True)
class Curve:
    """A recovery test, for a small plot: a field may have a hundred."""

    well: str
    k_m_day: float
    duration_s: float
    top_cm: float  # the greatest drawdown
    points: list[tuple[float, float, bool]]  # shares of the duration and of the greatest drawdown; whether used
    working: TextTable


@dataclass(frozen=True)
class FitView:
    title: str
    chart: str
    trials: TextTable


def well_table(result: SurveyResult) -> TextTable:
    wells, reading, language = result.survey.wells, result.surfaces.round, result.project.language
    rows = [
        [
            name,
            f"{wells.x[n]:.1f}",
            f"{wells.y[n]:.1f}",
            known(wells.ground_m[n], ".2f"),
            say("files.dry", language) if reading.dry[n] else known(reading.water_depth_m[n], ".2f"),
            known(result.conductivity.k_m_day[n], ".3g")
            + (f" ({say('report.left_out', language)})" if result.conductivity.left_out[n] else ""),
        ]
        for n, name in enumerate(wells.name[:_MOST_WELL_ROWS])
    ]
    columns = ("well", "column_easting", "column_northing", "band_ground")
    return TextTable([*(say(f"drawings.{key}", language) for key in columns), *headers(language, "depth", "k")], rows)


def depth_class_table(result: SurveyResult) -> TextTable:
    area_ha = result.survey.field.area / 1e4
    rows = [
        [depth_range(each), f"{each.area_ha:.2f}", f"{100 * each.area_ha / area_ha:.1f}"]
        for each in result.surfaces.depth_classes
    ]
    return TextTable(headers(result.project.language, "depth", "area", "share"), rows)


def auger_curves(result: SurveyResult) -> list[Curve]:
    return [_curve(reduced, result.project.language) for reduced in result.conductivity.tests]


def _curve(reduced: ReducedTest, language: Language) -> Curve:
    test = reduced.test
    drawdown_cm = test.reading_cm - test.water_depth_cm
    duration_s, top_cm = float(test.time_s.max()), float(drawdown_cm.max())
    shares = np.clip([test.time_s / duration_s, drawdown_cm / top_cm], 0, 1).tolist()
    points = list(zip(shares[0], shares[1], reduced.used.tolist(), strict=True))
    return Curve(test.well, reduced.k_m_day, duration_s, top_cm, points, working_table(reduced.working, language))


def fit_views(result: SurveyResult) -> list[FitView]:
    """Of the variables that were kriged, and from more than one well."""
    language = result.project.language
    derived = "water_level" if result.surfaces.water_from == "depth" else "water_depth"
    return [
        FitView(
            say(f"surfaces.{name}", language).capitalize(),
            chart_uri(partial(_draw_fit, fit=fit, unit="ln K" if name == "conductivity" else "m", language=language)),
            _trials(fit, language),
        )
        for name, fit in result.surfaces.fits.items()
        if name != derived and np.isfinite(fit.chosen.rmse)
    ]


def _draw_fit(figure: Figure, fit: Fit, unit: str, language: Language) -> None:
    variogram, validation = figure.subplots(1, 2, width_ratios=(3, 2))
    variogram.plot(fit.lag_m, fit.semivariance, "o", color=BLUE, markersize=4, label=say("report.sample", language))
    model = say("report.model_curve", language, model=say(f"surfaces.model_{fit.chosen.model}", language))
    variogram.plot(fit.curve_lag_m, fit.curve_semivariance, color=ORANGE, label=model)
    variogram.set(title=say("report.variogram", language), xlabel=say("report.lag", language))
    variogram.set(ylabel=say("report.semivariance", language), xlim=(0, None), ylim=(0, None))
    variogram.legend(loc="lower right")
    dots = {"linestyle": "none", "marker": "o", "markersize": 3.5 if len(fit.well) < 500 else 1, "markeredgewidth": 0}
    validation.plot(fit.observed, fit.predicted, color=BLUE, **dots)
    if fit.outlier.any():
        doubtful = say("report.outlier", language)
        validation.plot(fit.observed[fit.outlier], fit.predicted[fit.outlier], "x", color=RED, label=doubtful)
        validation.legend(loc="upper left")
    span = [np.nanmin([fit.observed, fit.predicted]), np.nanmax([fit.observed, fit.predicted])]
    validation.plot(span, span, color=GREY, linewidth=0.8)
    validation.set_title(say("report.validation", language, rmse=fit.chosen.rmse))
    validation.set(
        xlabel=say("report.measured", language, unit=unit), ylabel=say("report.predicted", language, unit=unit)
    )
    validation.locator_params(nbins=5)


def _trials(fit: Fit, language: Language) -> TextTable:
    others = sorted((trial for trial in fit.trials if trial != fit.chosen), key=lambda trial: trial.rmse)
    rows = [
        [
            say(f"surfaces.model_{trial.model}", language)
            + (f" ({say('report.chosen', language)})" if trial == fit.chosen else ""),
            say("files.no" if trial.trend == "none" else "files.yes", language),
            f"{trial.nugget:.3g}",
            f"{trial.partial_sill:.3g}",
            f"{trial.range_m:.0f}",
            f"{trial.anisotropy_ratio:.1f} / {trial.anisotropy_bearing_deg:.0f}°"
            if trial.anisotropy_ratio > 1
            else "–",
            known(trial.rmse, ".4f"),
            known(trial.mean_error, "+.4f"),
        ]
        for trial in [fit.chosen, *others][:_MOST_TRIALS]
    ]
    columns = ("model", "trend", "nugget", "sill", "range", "anisotropy", "rmse", "bias")
    return TextTable(headers(language, *columns), rows, 2)
