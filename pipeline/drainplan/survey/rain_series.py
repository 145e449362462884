"""A gauge's series: rain by fixed steps, bucket tips, or cumulative readings of a chart."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray
from drainplan.formulas.storms import greatest_credible_mm
from drainplan.messages import Message
from drainplan.settings.runoff import RainSettings
from drainplan.survey.rain_model import Flaw, RainSeries, Times
from drainplan.survey.tables import Column, Table, read_table
from drainplan.survey.units import plain

_TIME = Column("time", "date", ("date_time", "timestamp", "fecha_hora", "fecha_y_hora", "date", "fecha"), complete=True)
_DATE = Column("date", "date", ("fecha", "day", "dia"), complete=True)
_CLOCK = Column("clock", "text", ("time", "hora", "hour"), complete=True)
_RAIN_NAMES = ("lluvia", "precipitacion", "precipitation", "precip", "rainfall", "depth", "lamina")
_READING_NAMES = ("cumulative", "acumulado", "acumulada", "lluvia_acumulada", "reading", "lectura")
_LONGEST_FILLING_S = 300  # a tip's rain is spread over the time since the last tip, up to this
_SUSPECT_SILENCE_DAYS = 60
_A_PATTERN = 20  # so many rows that agree are no accident


@dataclass(frozen=True, eq=False)
class _Readings:
    """The file's rows in order of time, and the flaws found so far."""

    table: Table
    row: NDArray[np.int64]
    second: FloatArray
    value_mm: FloatArray
    flaws: list[Flaw]

    def note(self, index: int | np.intp, what: Message) -> None:
        self.flaws.append(Flaw(self.table.place(self.row[index]), what))


def read_rain_series(path: Path, settings: RainSettings) -> RainSeries:
    table, time = _read_rows(path, settings)
    warnings = list(table.warnings)
    if (np.diff(time) < np.timedelta64(0, "s")).any():
        warnings.append(Message("rain.sorted", file=table.name))
    row = np.argsort(time, kind="stable")
    readings = _Readings(table, row, time[row].astype(np.int64).astype(float), _depths(table, settings)[row], [])
    if readings.second[0] == readings.second[-1]:
        raise InputError(f"{table.name} has only one time. A series needs at least two rows at different times.")
    for index in np.flatnonzero(readings.value_mm < 0):
        readings.note(index, Message("rain.negative", value=readings.value_mm[index]))
        readings.value_mm[index] = np.nan
    _refuse_another_kind(readings, settings)
    spread = {"steps": _from_steps, "tips": _from_tips, "cumulative": _from_cumulative}[settings.kind]
    second, depth_mm, resolution_min = spread(readings, settings)
    if readings.flaws:
        warnings.append(Message("rain.impossible", file=table.name, count=len(readings.flaws)))
    second, depth_mm = _with_stated_gaps(second, depth_mm, settings)
    edges, gaps = second.astype(np.int64).astype("datetime64[s]"), _runs(np.isnan(depth_mm))
    flaws = readings.flaws + [Flaw(table.name, _span("rain.gap", edges[a], edges[b])) for a, b in gaps]
    if len(gaps):
        lost_s = float(np.diff(second[gaps]).sum())
        share_pct = 100 * lost_s / (second[-1] - second[0])
        warnings.append(Message("rain.gaps", file=table.name, count=len(gaps), days=lost_s / 86_400, pct=share_pct))
        if settings.kind == "steps" and share_pct > 50 and not (depth_mm == 0).any():
            warnings.append(Message("rain.wet_steps_only", file=table.name))
    if settings.kind != "steps" or settings.unlisted_steps == "dry":
        silences = [(a, b) for a, b in _runs(depth_mm == 0) if second[b] - second[a] > _SUSPECT_SILENCE_DAYS * 86_400]
        flaws += [Flaw(table.name, _span("rain.silence", edges[a], edges[b])) for a, b in silences]
        if silences:
            warnings.append(Message("rain.silences", file=table.name, count=len(silences), days=_SUSPECT_SILENCE_DAYS))
    return RainSeries(table.name, tuple(flaws), tuple(table.facts), tuple(warnings), edges, depth_mm, resolution_min)


def _read_rows(path: Path, settings: RainSettings) -> tuple[Table, Times]:
    """The time stands in one column, or the date and the hour in two."""
    names = _RAIN_NAMES + (_READING_NAMES if settings.kind == "cumulative" else ())
    rain = Column("rain_mm", aliases=names, required=settings.kind != "tips")
    try:
        table = read_table(path, [_TIME, rain], settings.record)
        others = {plain(header) for header in table.headers if header != table.matches["time"].header}
        if not others & set(_CLOCK.aliases):
            return table, table["time"]
        table = read_table(path, [_DATE, _CLOCK, rain], settings.record)
    except InputError as error:
        try:
            table = read_table(path, [_DATE, _CLOCK, rain], settings.record)
        except InputError:
            raise error from None
    clocks, first, inverse = np.unique(table["clock"].astype(str), return_index=True, return_inverse=True)
    seconds = np.array([_clock_seconds(text, table.place(row)) for text, row in zip(clocks, first, strict=True)])
    return table, table["date"].astype("datetime64[D]") + seconds[inverse].astype("timedelta64[s]")


def _clock_seconds(text: str, place: str) -> int:
    match = re.fullmatch(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?", text)
    if not match:
        raise InputError(f'{place}: "{text[:40]}" is not a time of day. Write it on the 24-hour clock, as 15:05.')
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def _depths(table: Table, settings: RainSettings) -> FloatArray:
    if table.has("rain_mm") == (settings.tip_mm is not None):
        raise InputError(
            f"{table.name}: the depth of a tip must come from either a column rain_mm or the setting tip_mm, "
            f"but {'both are' if settings.tip_mm else 'neither is'} given."
        )
    return np.full(len(table), settings.tip_mm) if settings.tip_mm else table["rain_mm"]


def _refuse_another_kind(readings: _Readings, settings: RainSettings) -> None:
    """Read as the wrong kind, a record would still give a design storm, and a wrong one."""
    name, level_mm = readings.table.name, readings.value_mm
    rises, falls = np.diff(level_mm) > 0, np.diff(level_mm) < 0
    if settings.kind != "cumulative":
        if rises.sum() >= max(_A_PATTERN, 5 * falls.sum()):
            raise InputError(f'{name}: the depths nearly always rise, like a running total. Set kind = "cumulative".')
        return
    unexplained = np.flatnonzero(falls & (level_mm[1:] > 0) & (level_mm[:-1] > (settings.siphon_mm or 0)))
    # Such falls come in the heaviest rain, so taking them all for gaps would lower the design storm.
    if len(unexplained) >= max(_A_PATTERN, rises.sum() / 100):
        raise InputError(
            f"{readings.table.place(readings.row[unexplained[0] + 1])}: the running total falls, here and "
            f"{len(unexplained) - 1} more times. For a siphon gauge, set siphon_mm to the reading at which it empties; "
            'if each row holds its own rain, set kind = "steps".'
        )


def _refuse_longer_steps(readings: _Readings, index: NDArray[np.int64], step_s: float) -> None:
    """An hour's rain, taken for that of five minutes, would be twelve times too intense."""
    since_s = np.diff(readings.second[index])
    for first, last in _runs((since_s[1:] >= 1.5 * step_s) & (np.abs(np.diff(since_s)) < step_s / 2)):
        if last - first >= _A_PATTERN and (readings.value_mm[index[first + 1 : last + 2]] > 0).any():
            raise InputError(
                f"{readings.table.place(readings.row[index[first]])}: from here the rows are "
                f"{since_s[first] / 60:g} minutes apart, but most are {step_s / 60:g}. Keep the part with one step."
            )


def _from_steps(readings: _Readings, settings: RainSettings) -> tuple[FloatArray, FloatArray, float]:
    """Each row holds the rain of the step that ends at its time."""
    second, depth_mm = readings.second, readings.value_mm
    for index in np.flatnonzero(np.diff(second) == 0)[::-1]:
        agree = np.array_equal(depth_mm[index], depth_mm[index + 1], equal_nan=True)
        readings.note(index + 1, Message("rain.repeated") if agree else Message("rain.contradicted"))
        depth_mm[index] = depth_mm[index] if agree else np.nan
    kept = np.flatnonzero(np.r_[True, np.diff(second) > 0])
    second, depth_mm = second[kept], depth_mm[kept]
    steps_s, counts = np.unique(np.diff(second), return_counts=True)
    step_s = float(steps_s[np.argmax(counts)])
    if settings.unlisted_steps == "missing":
        _refuse_longer_steps(readings, kept, step_s)
    since_s = np.r_[step_s, np.diff(second)]
    # A logger's clock drifts by seconds; only half a step more means that a row is missing.
    length_s = np.where(since_s >= 1.5 * step_s, step_s, since_s)
    _drop_incredible(readings, kept, depth_mm, length_s, settings)
    return (*_joined(second, length_s, depth_mm, 0.0 if settings.unlisted_steps == "dry" else np.nan), step_s / 60)


def _from_tips(readings: _Readings, settings: RainSettings) -> tuple[FloatArray, FloatArray, float]:
    """No tip means no rain. A row without a depth ends a gap that began at the row before."""
    first = np.flatnonzero(np.r_[True, np.diff(readings.second) > 0])
    second, depth_mm = readings.second[first], np.add.reduceat(readings.value_mm, first)
    since_s: FloatArray = np.r_[_LONGEST_FILLING_S, np.diff(second)]
    length_s = np.where(np.isnan(depth_mm), since_s, np.minimum(since_s, _LONGEST_FILLING_S))
    _drop_incredible(readings, first, depth_mm, length_s, settings)
    return (*_joined(second, length_s, depth_mm, 0.0), 0.0)


def _from_cumulative(readings: _Readings, settings: RainSettings) -> tuple[FloatArray, FloatArray, float]:
    """The trace is straight between readings. A fall to zero is an emptied gauge."""
    level_mm, length_s = readings.value_mm, np.diff(readings.second)
    depth_mm = np.diff(level_mm)
    for index in np.flatnonzero(depth_mm < 0):
        before_mm, after_mm = level_mm[index : index + 2]
        if after_mm == 0:
            depth_mm[index] = 0
        elif settings.siphon_mm and before_mm <= settings.siphon_mm:
            depth_mm[index] += settings.siphon_mm
        else:
            readings.note(index + 1, Message("rain.reading_falls", before=before_mm, after=after_mm))
            # Either reading may be the wrong one, and a climb back from too low a reading is no rain.
            depth_mm[max(index - 1, 0) : index + 2] = np.nan
    first = np.flatnonzero(length_s > 0)  # a rise between readings of one time goes to the interval before
    depth_mm = np.add.reduceat(depth_mm, np.r_[0, first[1:]])
    _drop_incredible(readings, first + 1, depth_mm, length_s[first], settings)
    # A chart is read wherever its trace bends, so its closest readings show how fine it is.
    finest_min = float(length_s[first].min()) / 60
    return np.unique(readings.second), depth_mm, finest_min if finest_min > 10 else 0.0


def _drop_incredible(
    readings: _Readings,
    index: NDArray[np.int64],
    depth_mm: FloatArray,
    length_s: FloatArray,
    settings: RainSettings,
) -> None:
    for at in np.flatnonzero(depth_mm > greatest_credible_mm(length_s / 60, settings.max_5min_mm)):
        readings.note(index[at], Message("rain.too_much", value=depth_mm[at], minutes=length_s[at] / 60))
        depth_mm[at] = np.nan


def _joined(
    end_s: FloatArray, length_s: FloatArray, depth_mm: FloatArray, between_mm: float
) -> tuple[FloatArray, FloatArray]:
    """Intervals that need not touch, as one unbroken series."""
    start_s = end_s - length_s
    apart = np.flatnonzero(start_s[1:] > end_s[:-1]) + 1
    return np.r_[start_s[0], np.insert(end_s, apart, start_s[apart])], np.insert(depth_mm, apart, between_mm)


def _with_stated_gaps(
    second: FloatArray, depth_mm: FloatArray, settings: RainSettings
) -> tuple[FloatArray, FloatArray]:
    if not settings.gaps:
        return second, depth_mm
    spans = np.array(settings.gaps, dtype="datetime64[s]").astype(np.int64).astype(float)
    edges = np.union1d(second, np.clip(spans, second[0], second[-1]))
    source = np.searchsorted(second, edges[:-1], side="right") - 1
    split_mm = depth_mm[source] * np.diff(edges) / np.diff(second)[source]
    for (start, end), stated in zip(spans, settings.gaps, strict=True):
        if end <= second[0] or start >= second[-1]:
            raise InputError(f"The gap from {stated[0]} to {stated[1]} lies outside the record. Check its dates.")
        split_mm[(edges[:-1] >= start) & (edges[1:] <= end)] = np.nan
    return edges, split_mm


def _runs(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """The first and the last edge of each unbroken run of intervals."""
    return np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)


def _span(key: str, start: np.datetime64, end: np.datetime64) -> Message:
    first, last = (str(time)[:16].replace("T", " ") for time in (start, end))
    return Message(key, start=first, end=last, hours=float((end - start) / np.timedelta64(3600, "s")))
