"""From a gauge series to storms, and to the rain of each month and year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray
from drainplan.settings.runoff import RainSettings
from drainplan.survey.rain_model import RainSeries, Storms, Times


@dataclass(frozen=True, eq=False)
class Totals:
    """The rain of each calendar month, or of each year."""

    period: Times
    rain_mm: FloatArray
    coverage_pct: FloatArray  # the share of the period that was observed
    complete: NDArray[np.bool_]  # observed enough to count in statistics


def separate_storms(series: RainSeries, settings: RainSettings) -> Storms:
    """Storms are parted by `dry_spell_h` without recorded rain. Each window slides within its own storm."""
    duration_min = np.unique([float(d) for d in settings.durations_min if d >= series.resolution_min - 1e-6])
    if not len(duration_min):
        raise InputError(
            f"{series.file} is read every {series.resolution_min:g} minutes, longer than any of durations_min. "
            "Add a longer duration, or give a finer record."
        )
    minute = _minutes(series.time)
    fallen_mm = _running(np.nan_to_num(series.depth_mm))
    wet = np.flatnonzero(series.depth_mm > 0)
    if not len(wet):
        raise InputError(f"{series.file} holds no rain. Check the column of depths, and the kind of record.")
    begins, ends, spell_min = minute[wet], minute[wet + 1], settings.dry_spell_h * 60
    opens = np.r_[True, begins[1:] - ends[:-1] >= spell_min - 1e-6]
    first = np.flatnonzero(opens)
    last, storm = np.r_[first[1:] - 1, len(wet) - 1], np.cumsum(opens) - 1
    before_mm, after_mm = fallen_mm[wet[first]], fallen_mm[wet[last] + 1]

    def greatest_mm(span_min: float) -> FloatArray:
        # The mass curve is straight between readings, so the best window starts or ends on one.
        forward = np.minimum(np.interp(begins + span_min, minute, fallen_mm), after_mm[storm]) - fallen_mm[wet]
        backward = fallen_mm[wet + 1] - np.maximum(np.interp(ends - span_min, minute, fallen_mm), before_mm[storm])
        return np.asarray(np.maximum.reduceat(np.maximum(forward, backward), first))

    unknown_min = _running(np.diff(minute) * np.isnan(series.depth_mm))
    near_gap = np.interp(ends[last] + spell_min, minute, unknown_min) > np.interp(
        begins[first] - spell_min, minute, unknown_min
    )
    total_mm = np.round(after_mm - before_mm, 6)
    kept = total_mm >= settings.min_storm_mm
    if not kept.any():
        raise InputError(f"{series.file} has no storm of {settings.min_storm_mm:g} mm. Check the unit of its depths.")
    depth_mm: FloatArray = np.column_stack([greatest_mm(span) for span in duration_min]).round(6)
    names = tuple(str(number) for number in range(1, int(kept.sum()) + 1))
    return Storms(names, series.time[wet[first]][kept], duration_min, depth_mm[kept], total_mm[kept], near_gap[kept])


def observed_years(series: RainSeries) -> float:
    """The length of the record without its gaps."""
    return float(np.diff(_minutes(series.time))[~np.isnan(series.depth_mm)].sum()) / (365.25 * 1440)


def series_totals(series: RainSeries, unit: str, min_coverage_pct: float) -> Totals:
    """Totals by month (`unit` "M") or by year ("Y")."""
    first, last = np.array([series.time[0], series.time[-1] - np.timedelta64(1, "s")]).astype(f"datetime64[{unit}]")
    edges = first + np.arange((last - first).astype(int) + 2).astype(f"timedelta64[{unit}]")
    minute, edge_minute = _minutes(series.time), _minutes(edges)
    rain_mm = np.diff(np.interp(edge_minute, minute, _running(np.nan_to_num(series.depth_mm))))
    seen_min = np.diff(np.interp(edge_minute, minute, _running(np.diff(minute) * ~np.isnan(series.depth_mm))))
    coverage_pct = 100 * seen_min / np.diff(edge_minute)
    return Totals(
        edges[:-1], np.where(seen_min > 0, rain_mm, np.nan), coverage_pct, coverage_pct >= min_coverage_pct - 1e-9
    )


def storm_totals(storms: Storms, unit: str) -> Totals:
    """Totals of the listed storms only. A year without any storm counts as not observed."""
    years = np.unique(storms.start.astype("datetime64[Y]"))
    one_year = np.timedelta64(1, "Y")
    period = np.arange(years[0], years[-1] + one_year, dtype=f"datetime64[{unit}]")
    index = np.searchsorted(period, storms.start.astype(period.dtype))
    seen = np.isin(period.astype("datetime64[Y]"), years)
    rain_mm = np.bincount(index, storms.total_mm, len(period))
    return Totals(period, np.where(seen, rain_mm, np.nan), np.full(len(period), np.nan), seen)


def _minutes(time: Times) -> FloatArray:
    return np.asarray(time.astype("datetime64[s]").astype(np.int64) / 60)


def _running(values: FloatArray) -> FloatArray:
    return np.concatenate([[0.0], np.cumsum(values)])
