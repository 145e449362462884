"""Reading a rain record: a gauge's series, a table of storms, or a known IDF table."""

import re
from pathlib import Path

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray
from drainplan.formulas.storms import greatest_credible_mm
from drainplan.messages import Message
from drainplan.settings.runoff import RainSettings
from drainplan.survey.rain_model import Flaw, Idf, IdfTable, RainRecord, Storms, StormTable
from drainplan.survey.rain_series import read_rain_series
from drainplan.survey.tables import Column, read_table
from drainplan.survey.units import plain

_STORM_COLUMNS = (
    Column("date", "date", ("fecha", "start", "inicio"), complete=True),
    Column("storm", "text", ("aguacero", "tormenta", "name", "nombre"), required=False),
)
_DURATION_HEADER = re.compile(r"(?:mm_?)?(\d+)_?(min|h)(?:_mm)?")
_IDF_COLUMNS = (
    Column("duration_min", aliases=("duracion",), minimum=1, maximum=14_400, complete=True),
    Column("return_period_years", aliases=("return_period", "periodo_retorno", "tr"), minimum=0.1, complete=True),
    Column("intensity_mm_h", aliases=("intensidad",), minimum=0.01, maximum=2000, complete=True),
)
_ROUNDING_MM = 0.1


def read_rain(path: Path, settings: RainSettings) -> RainRecord:
    if settings.kind == "idf":
        return _read_idf(path, settings)
    return _read_storms(path, settings) if settings.kind == "storms" else read_rain_series(path, settings)


def _read_storms(path: Path, settings: RainSettings) -> StormTable:
    first_look = read_table(path, _STORM_COLUMNS, settings.record)
    headers = _duration_headers(first_look.name, first_look.headers)
    # Named without a unit, so that the "min" of a header is not taken for the unit of its depths.
    columns = [Column(f"depth{minutes}x") for minutes in headers]
    named = {column.name: header for column, header in zip(columns, headers.values(), strict=True)}
    source = settings.record.model_copy(update={"columns": settings.record.columns | named})
    table = read_table(path, [*_STORM_COLUMNS, *columns], source)
    duration_min = np.array(list(headers), dtype=float)
    typed_mm = np.column_stack([table[column.name] for column in columns])
    _refuse_intensities(table.name, typed_mm)
    names = [name or str(number) for number, name in enumerate(table["storm"], 1)]
    flaws, depth_mm, incomplete = [], np.zeros_like(typed_mm), np.zeros(len(table), dtype=bool)
    first_rows: dict[tuple[str, str, bytes], int] = {}
    repeats = []
    for row, typed in enumerate(typed_mm):
        if first_rows.setdefault((table["storm"][row], str(table["date"][row]), typed.tobytes()), row) != row:
            repeats.append(Flaw(table.place(row), Message("rain.repeated")))  # it would take two ranks
            continue
        depth_mm[row], wrong = _mended(typed, duration_min, settings.max_5min_mm)
        if not depth_mm[row].any():
            raise InputError(f"{table.place(row)}: the storm has no credible depth. Fill it in, or delete the row.")
        incomplete[row] = bool(wrong)
        for at in wrong:
            values = {"storm": names[row], "minutes": duration_min[at], "value": typed[at], "used": depth_mm[row, at]}
            flaws.append(Flaw(table.place(row), Message("rain.storm_value", **values)))
    unread = [header for header in table.headers if re.search(r"\d", header) and header not in headers.values()]
    warnings = [*table.warnings, *(Message("rain.unread", file=table.name, header=header) for header in unread)]
    if flaws:
        mended = ", ".join(name for name, flawed in zip(names, incomplete, strict=True) if flawed)
        warnings.append(Message("rain.storms_mended", file=table.name, count=len(flaws), storms=mended))
    if repeats:
        warnings.append(Message("rain.storms_repeated", file=table.name, count=len(repeats)))
    kept = list(first_rows.values())
    names, depth_mm = [names[row] for row in kept], depth_mm[kept]
    storms = Storms(tuple(names), table["date"][kept], duration_min, depth_mm, depth_mm[:, -1], incomplete[kept])
    return StormTable(table.name, (*flaws, *repeats), tuple(table.facts), tuple(warnings), storms)


def _refuse_intensities(file: str, typed_mm: FloatArray) -> None:
    rows = [row[row > 0] for row in typed_mm]
    if sum(len(row) > 1 and row[-1] < row[0] for row in rows) > max(len(rows) / 2, 1):
        raise InputError(
            f"{file}: in most storms the values fall as the duration grows, as intensities do. "
            "Give each duration's greatest depth in mm: the intensity in mm/h, times the minutes, over 60."
        )


def _duration_headers(file: str, headers: tuple[str, ...]) -> dict[int, str]:
    """The header of each duration in minutes, shortest first."""
    found: dict[int, str] = {}
    for header in headers:
        if match := _DURATION_HEADER.fullmatch(plain(header)):
            minutes = int(match[1]) * (60 if match[2] == "h" else 1)
            if minutes in found or not minutes:
                raise InputError(f'{file}: the column "{header}" repeats a duration or has none. Rename or delete it.')
            found[minutes] = header
    if not found:
        raise InputError(
            f"{file} has no column of depths. Name one for each duration, as mm_5min, mm_30min or mm_2h; "
            'or, for a gauge\'s series, set kind to "steps", "tips" or "cumulative".'
        )
    return dict(sorted(found.items()))


def _mended(typed_mm: FloatArray, duration_min: FloatArray, max_5min_mm: float) -> tuple[FloatArray, list[int]]:
    """A storm's depths, with empty and impossible ones set to the least that the others allow; and which were wrong.

    A longer time holds no less rain than a shorter one, and no more than the shorter ones that cover it.
    """
    wrong = (typed_mm < 0) | (typed_mm > greatest_credible_mm(duration_min, max_5min_mm))
    covers = np.ceil(duration_min / duration_min[:, None])  # how many of the row's duration cover the column's
    shorter, longer = typed_mm[:, None], typed_mm[None, :]
    clash = np.triu((longer < shorter) | (longer > covers * (shorter + _ROUNDING_MM) + 1e-9), 1)
    clash |= clash.T
    while (clashes := (clash & ~wrong & ~wrong[:, None]).sum(axis=0)).any():
        # The value at odds with most others is the wrong one; in doubt the lower, which errs on the safe side.
        wrong[np.lexsort((typed_mm, -clashes))[0]] = True
    trusted_mm = np.where(wrong, 0, np.nan_to_num(typed_mm))
    return np.where(trusted_mm > 0, trusted_mm, (trusted_mm / covers).max(axis=1)), np.flatnonzero(wrong).tolist()


def _read_idf(path: Path, settings: RainSettings) -> IdfTable:
    table = read_table(path, _IDF_COLUMNS, settings.record)
    durations, column = np.unique(table["duration_min"], return_inverse=True)
    periods, row = np.unique(table["return_period_years"], return_inverse=True)
    entry = np.full((len(periods), len(durations)), -1)
    for index, cell in enumerate(zip(row, column, strict=True)):
        if entry[cell] >= 0:
            raise InputError(f"{table.place(index)}: this duration and return period were given before. Keep one row.")
        entry[cell] = index
    for period, duration in np.argwhere(entry < 0):
        raise InputError(
            f"{table.name} has no row for {durations[duration]:g} minutes and {periods[period]:g} years. "
            "Give every duration for every return period."
        )
    intensity_mm_h = table["intensity_mm_h"][entry]
    for index in entry[:, 1:][np.diff(intensity_mm_h, axis=1) > 0]:
        raise InputError(
            f"{table.place(index)}: the intensity rises with the duration. The column must hold mm/h, not depths."
        )
    for index in entry[1:][np.diff(intensity_mm_h, axis=0) < 0]:
        raise InputError(f"{table.place(index)}: the intensity is below that of a more frequent storm. Check both.")
    return IdfTable(table.name, (), tuple(table.facts), tuple(table.warnings), Idf(periods, durations, intensity_mm_h))
