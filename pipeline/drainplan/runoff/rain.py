"""Intensity, duration and frequency of the rain, and the design storm."""

import math
from dataclasses import dataclass

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas import storms as formulas
from drainplan.formulas.arrays import FloatArray
from drainplan.messages import Message
from drainplan.runoff.storms import Totals, observed_years, separate_storms, series_totals, storm_totals
from drainplan.settings.runoff import Frequency, RainSettings
from drainplan.survey.rain_model import Idf, IdfTable, RainRecord, RainSeries, Storms, StormTable

_USUAL_PERIODS_YEARS = (2.0, 5.0, 10.0, 25.0, 50.0, 100.0)
_LEAST_ANNUAL_MAXIMA = 5
_PEAKS_FITTED = 10
_RANKS_SHOWN = 10
_COARSEST_EXTENDED_MIN = 15


@dataclass(frozen=True, eq=False)
class DesignStorm:
    """The intensity of each duration, for the design's return period."""

    return_period_years: float
    duration_min: FloatArray
    intensity_mm_h: FloatArray

    def at(self, duration_min: float) -> float:
        """Straight between durations on log-log paper; beyond the longest, its intensity is kept."""
        spans, intensities = np.log(self.duration_min), np.log(self.intensity_mm_h)
        shortest_min = float(self.duration_min[0])
        if duration_min >= shortest_min:
            return math.exp(np.interp(math.log(duration_min), spans, intensities))
        if shortest_min <= 5:
            rise = formulas.short_burst_intensity_mm_h
            return float(rise(self.intensity_mm_h[0], duration_min) / rise(1.0, shortest_min))
        if shortest_min > _COARSEST_EXTENDED_MIN or len(spans) < 2:
            raise InputError(
                f"The design needs the intensity of a {duration_min:.1f}-minute storm, but the rain record starts at "
                f'{shortest_min:g} minutes. Give a finer record, or a regional table with kind = "idf".'
            )
        steepness = min((intensities[1] - intensities[0]) / (spans[1] - spans[0]), 0)
        extended_mm_h = math.exp(intensities[0] + steepness * (math.log(max(duration_min, 5)) - spans[0]))
        return float(formulas.short_burst_intensity_mm_h(extended_mm_h, min(duration_min, 5)))

    def cautions(self, duration_min: float) -> tuple[Message, ...]:
        shortest_min, longest_min = self.duration_min[[0, -1]]
        if duration_min > longest_min or (duration_min < shortest_min and shortest_min > 5):
            return (Message("rain.duration_outside", shortest=shortest_min, longest=longest_min),)
        return ()


@dataclass(frozen=True, eq=False)
class History:
    """What a record of storms shows."""

    storms: Storms
    record_years: float
    months: Totals
    years: Totals
    by_rank: Idf
    gumbel: Idf | None  # None where the record has too few storms

    @property
    def monthly_statistics(self) -> list[formulas.SampleStatistics]:
        """January to December, from the complete months."""
        month, totals = self.months.period.astype(int) % 12, self.months
        return [formulas.sample_statistics(totals.rain_mm[totals.complete & (month == m)]) for m in range(12)]

    @property
    def yearly_statistics(self) -> formulas.SampleStatistics:
        return formulas.sample_statistics(self.years.rain_mm[self.years.complete])


@dataclass(frozen=True, eq=False)
class Rain:
    record: RainRecord
    history: History | None  # None where an IDF table was given
    design: DesignStorm
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]

    @property
    def tables(self) -> dict[str, Idf]:
        """The IDF tables by their method: given, or rank and gumbel."""
        if self.history is None:
            return {"given": self.record.idf} if isinstance(self.record, IdfTable) else {}
        return {"rank": self.history.by_rank} | ({"gumbel": self.history.gumbel} if self.history.gumbel else {})


def analyse_rain(record: RainRecord, settings: RainSettings, return_period_years: float) -> Rain:
    facts, warnings = list(record.facts), list(record.warnings)
    if isinstance(record, IdfTable):
        history, duration_min = None, record.idf.duration_min
        intensity_mm_h = _from_given_table(record, return_period_years)
        facts.append(Message("rain.design_given", years=return_period_years))
    else:
        history = _history(record, settings, return_period_years, facts, warnings)
        duration_min = history.storms.duration_min
        intensity_mm_h = _from_history(history, settings.frequency, return_period_years, facts, warnings)
    design = DesignStorm(return_period_years, duration_min, intensity_mm_h)
    return Rain(record, history, design, tuple(facts), tuple(warnings))


def _history(
    record: RainSeries | StormTable,
    settings: RainSettings,
    return_period_years: float,
    facts: list[Message],
    warnings: list[Message],
) -> History:
    if isinstance(record, RainSeries):
        storms, record_years = separate_storms(record, settings), observed_years(record)
        months, years = (series_totals(record, unit, settings.min_coverage_pct) for unit in "MY")
        facts.append(Message("rain.separated", hours=settings.dry_spell_h, least=settings.min_storm_mm))
        if storms.incomplete.any():
            warnings.append(Message("rain.storms_at_gaps", count=int(storms.incomplete.sum()), of=len(storms.name)))
    else:
        storms = record.storms
        months, years = (storm_totals(storms, unit) for unit in "MY")
        record_years = settings.record_years or float(years.complete.sum())
        facts.append(Message("rain.listed_storms_only"))
        if not years.complete.all():
            warnings.append(Message("rain.empty_years", years=", ".join(map(str, years.period[~years.complete]))))
    facts.append(Message("rain.record", file=record.file, storms=len(storms.name), years=record_years))
    # The rank that the design needs may lie far down a long record.
    ranks = min(max(_RANKS_SHOWN, math.ceil(record_years)), len(storms.name))
    ranked_mm = np.sort(storms.depth_mm, axis=0)
    by_rank = Idf(
        np.asarray(formulas.rank_return_period_years(np.arange(ranks, 0, -1.0), record_years)),
        storms.duration_min,
        np.asarray(formulas.intensity_mm_h(ranked_mm[-ranks:], storms.duration_min)),
    )
    gumbel = _gumbel(storms, years, record_years, return_period_years, facts, warnings)
    return History(storms, record_years, months, years, by_rank, gumbel)


def _gumbel(
    storms: Storms,
    years: Totals,
    record_years: float,
    return_period_years: float,
    facts: list[Message],
    warnings: list[Message],
) -> Idf | None:
    complete, year = years.period[years.complete], storms.start.astype("datetime64[Y]")
    if len(complete) >= _LEAST_ANNUAL_MAXIMA:
        maxima_mm = np.array([storms.depth_mm[year == one].max(axis=0, initial=0) for one in complete])
        location, scale = formulas.gumbel_by_moments(maxima_mm)
        facts.append(Message("rain.gumbel_annual", years=len(complete)))
    elif len(storms.name) > _PEAKS_FITTED:
        ranked_mm = np.sort(storms.depth_mm, axis=0)[::-1]
        location, scale = formulas.gumbel_by_peaks(ranked_mm[:_PEAKS_FITTED], ranked_mm[_PEAKS_FITTED], record_years)
        warnings.append(Message("rain.gumbel_peaks", years=len(complete), peaks=_PEAKS_FITTED))
    else:
        warnings.append(Message("rain.no_gumbel", storms=len(storms.name)))
        return None
    periods = np.unique([*_USUAL_PERIODS_YEARS, return_period_years])
    # Each duration is fitted alone, yet a longer storm cannot hold less rain.
    depth_mm = np.maximum.accumulate(np.asarray(formulas.gumbel_quantile(location, scale, periods[:, None])), axis=1)
    intensity_mm_h = formulas.intensity_mm_h(np.maximum(depth_mm, 0.1), storms.duration_min)
    return Idf(periods, storms.duration_min, np.asarray(intensity_mm_h))


def _from_history(
    history: History, frequency: Frequency, years: float, facts: list[Message], warnings: list[Message]
) -> FloatArray:
    # Whole calendar years may fall a day short of so many times 365.25.
    if years > history.record_years * 1.002:
        warnings.append(Message("rain.beyond_record", years=years, record=history.record_years))
        if frequency == "rank":  # no rank is that rare
            frequency = "greater"
    by_rank = _at_period(history.by_rank, years)
    if history.gumbel is None or frequency == "rank":
        facts.append(Message("rain.design_rank", years=years))
        return by_rank
    if frequency == "gumbel":
        facts.append(Message("rain.design_gumbel", years=years))
        return _at_period(history.gumbel, years)
    facts.append(Message("rain.design_greater", years=years))
    return np.maximum(by_rank, _at_period(history.gumbel, years))


def _from_given_table(table: IdfTable, years: float) -> FloatArray:
    least, most = table.idf.return_period_years[[0, -1]]
    if not least <= years <= most:
        raise InputError(
            f"{table.file} gives return periods from {least:g} to {most:g} years, but return_period_years is "
            f"{years:g}. Add rows for it, or choose a period within the table."
        )
    return _at_period(table.idf, years)


def _at_period(idf: Idf, years: float) -> FloatArray:
    """Linear in the logarithm of the return period; the nearest row beyond the table."""
    periods = np.log(idf.return_period_years)
    return np.array([np.interp(math.log(years), periods, column) for column in idf.intensity_mm_h.T])
