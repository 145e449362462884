"""What the user is told about each surface: how it was made, and where it should be doubted."""

from collections.abc import Iterator, Sequence

import numpy as np

from drainplan.messages import Message
from drainplan.raster import FloatArray
from drainplan.settings.surfaces import KrigingSettings
from drainplan.surfaces.fitting import LEAST_WELLS_FOR_VARIOGRAM
from drainplan.surfaces.model import Fit, Surface
from drainplan.surfaces.samples import Samples
from drainplan.surfaces.variables import WATER_DEPTH, Variable
from drainplan.survey.model import Round, Survey, Wells

MOST_LISTED = 10
UNSURVEYED_SHARE = 0.1


def fit_fact(variable: Variable, fit: Fit) -> Message:
    chosen, count = fit.chosen, len(fit.observed)
    if count < 2 or chosen.sill == 0:
        return Message("surfaces.fact_uniform", variable=variable.label, value=variable.worded(fit.observed[0]))
    stretch = {"ratio": chosen.anisotropy_ratio, "bearing": chosen.anisotropy_bearing_deg}
    return Message(
        "surfaces.fact_fit",
        variable=variable.label,
        count=count,
        model=Message(f"surfaces.model_{chosen.model}"),
        range_m=chosen.range_m,
        anisotropy=Message("surfaces.anisotropic", **stretch) if chosen.anisotropy_ratio > 1 else "",
        trend=Message("surfaces.with_trend") if chosen.trend == "linear" else "",
        rmse=chosen.rmse,
        unit=Message("surfaces.in_logarithm") if variable.is_logarithm else variable.unit,
    )


def fit_warnings(
    variable: Variable, samples: Samples, fit: Fit, settings: KrigingSettings, survey: Survey
) -> Iterator[Message]:
    """Each fallback that was taken."""
    label, count = variable.label, len(samples)
    if count == 1:
        yield Message("surfaces.one_well", variable=label, value=variable.worded(samples.values[0]))
        return
    if samples.constant:
        yield Message("surfaces.constant", variable=label, count=count, value=variable.worded(samples.values[0]))
    elif count < LEAST_WELLS_FOR_VARIOGRAM and settings.range_m is None:
        yield Message("surfaces.few_wells", variable=label, count=count, least=LEAST_WELLS_FOR_VARIOGRAM)
    if count > 2 and not samples.spans_area:
        yield Message("surfaces.in_line", variable=label, count=count)
    if settings.trend == "linear" and fit.chosen.trend != "linear":
        yield Message("surfaces.trend_dropped", key=variable.key)
    beyond = survey.field.difference(samples.reach).area / survey.field.area
    if beyond > UNSURVEYED_SHARE:
        yield Message("surfaces.unsurveyed", variable=label, percent=100 * beyond, step_m=samples.step_m)


def outlier_warnings(variable: Variable, samples: Samples, fit: Fit, places: Sequence[str]) -> list[Message]:
    flagged = np.flatnonzero(fit.outlier)
    worst_first = flagged[np.argsort(-np.abs(fit.predicted - fit.observed)[flagged], kind="stable")]
    return _listed(
        [
            Message(
                "surfaces.outlier",
                place=places[samples.index[at]],
                variable=variable.label,
                value=variable.worded(fit.observed[at]),
                expected=variable.worded(fit.predicted[at]),
            )
            for at in worst_first
        ],
        variable,
    )


def dry_well_warnings(wells: Wells, reading: Round, bottom_m: FloatArray, from_wet: Surface) -> list[Message]:
    """`from_wet` is the depth that the wet wells alone would give."""
    warnings, places = [], reading.place or wells.place
    unknown = np.flatnonzero(reading.dry & np.isnan(wells.hole_depth_m))
    if len(unknown):
        place, depth_m = places[unknown[0]], bottom_m[unknown[0]]
        warnings.append(Message("surfaces.dry_unknown_hole", place=place, count=len(unknown), depth_m=depth_m))
    if not np.isfinite(reading.water_depth_m).any():
        return [*warnings, Message("surfaces.all_dry")]
    expected_m, sd_m = (raster.sample(wells.x, wells.y) for raster in (from_wet.values, from_wet.sd))
    surprising = np.flatnonzero(bottom_m - expected_m > np.maximum(3.5 * sd_m, WATER_DEPTH.notable))
    doubts = [
        Message("surfaces.dry_outlier", place=places[at], bottom_m=bottom_m[at], expected_m=expected_m[at])
        for at in surprising
    ]
    return warnings + _listed(doubts, WATER_DEPTH)


def _listed(warnings: list[Message], variable: Variable) -> list[Message]:
    if len(warnings) <= MOST_LISTED:
        return warnings
    more = Message("surfaces.more_outliers", variable=variable.label, count=len(warnings) - MOST_LISTED)
    return [*warnings[:MOST_LISTED], more]
