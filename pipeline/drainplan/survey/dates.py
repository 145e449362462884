"""Dates and times as people type them. 01/02/2024 is never read by a guess."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from drainplan.survey.numbers import is_missing
from drainplan.survey.units import plain

Dates = NDArray[np.datetime64]
_MONTH_NAMES = (
    "january enero", "february febrero", "march marzo", "april abril", "may mayo", "june junio", "july julio",
    "august agosto", "september septiembre setiembre", "october octubre", "november noviembre", "december diciembre",
)  # fmt: skip
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_NUMERIC = re.compile(r"(\d{1,2})([-/. ])(\d{1,2})\2(\d{4}|\d{2})", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d{1,2})(?:[-/. ](\d{1,2}))?|(\d{4})(\d\d)(\d\d)", re.ASCII)
_TIME = re.compile(
    r"(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?)?\s*(?:z|utc|([-+]\d\d):?(\d\d)?)?", re.ASCII
)
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30", "s")
_NAT = np.datetime64("NaT", "s")


class DayOrMonthError(ValueError):
    """Nothing in the column tells day from month. Holds the first date that could be either."""


def parse_dates(cells: Sequence[str], order: str | None) -> tuple[Dates, NDArray[np.bool_]]:
    """Each cell to the second, NaT where it is missing or wrong; and which are wrong."""
    import pandas as pd

    # A long record has few distinct days and few distinct times, so each is parsed once.
    cuts = [max(text.find(":") - 2, 0) if ":" in text else 99 for text in cells]
    day_codes, days = pd.factorize(np.array([t[:cut] for t, cut in zip(cells, cuts, strict=True)], dtype=object))
    time_codes, times = pd.factorize(np.array([t[cut:] for t, cut in zip(cells, cuts, strict=True)], dtype=object))
    days = [text.strip(" ,T") if text[-2:-1].isdigit() else text.strip() for text in days]
    day_first = order == "day_first" if order else _is_day_first(days)
    dates = np.array([_day(text, day_first) for text in days], dtype="datetime64[s]")[day_codes]
    dates = dates + _times_of_day(times)[time_codes]
    blank = np.array([is_missing(text) or text == "-9999" for text in days], dtype=bool)[day_codes]
    return dates, np.isnat(dates) & ~(blank & (times == "")[time_codes])


def _is_day_first(days: Sequence[str]) -> bool:
    numeric = [found for text in days if (found := _NUMERIC.fullmatch(text))]
    day_first, month_first = (sum(12 < int(found[part]) <= 31 for found in numeric) for part in (1, 3))
    if day_first or month_first:
        return day_first >= month_first
    doubtful = [found[0] for found in numeric if int(found[1]) != int(found[3]) and found[2] != "."]
    if doubtful:
        raise DayOrMonthError(doubtful[0])
    return True


def _day(text: str, day_first: bool) -> np.datetime64:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = found.groups("1")[:3] if found[1] else found.groups()[3:]
    elif found := _NUMERIC.fullmatch(text):
        year, month, day = (found[4], found[3], found[1]) if day_first else (found[4], found[1], found[3])
    elif re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text, re.ASCII):
        return _SPREADSHEET_EPOCH + np.timedelta64(round(float(text.replace(",", ".")) * 86_400), "s")
    else:
        year, month, day = _with_month_name(text)
    try:
        full_year = int(year)
        if len(year) == 2:
            full_year += 2000 if 2000 + full_year <= datetime.date.today().year + 1 else 1900
        date = datetime.date(full_year, int(month), int(day))
    except ValueError:
        return _NAT
    return np.datetime64(date, "s") if 1800 <= full_year <= 2200 else _NAT


def _with_month_name(text: str) -> tuple[str, str, str]:
    months = [str(_MONTHS[word]) for word in re.findall("[a-z]+", plain(text)) if word in _MONTHS]
    numbers = re.findall(r"(?<![0-9])[0-9]{1,4}(?![0-9])", text)
    if len(months) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return year, months[0], day
    if len(months) == 1 and [len(number) for number in numbers] == [4]:
        return numbers[0], months[0], "1"
    return "", "", ""


def _times_of_day(texts: Sequence[str]) -> NDArray[np.timedelta64]:
    """Clock times. Where zone offsets differ, as in summer time, all are put on the first one."""
    seconds = np.full(len(texts), np.timedelta64("NaT", "s"))
    first_offset = None
    for index, text in enumerate(texts):
        found = _TIME.fullmatch(" ".join(text.lower().split()) or "0:00")
        if not found or int(found[1]) > (12 if found[4] else 24):
            continue
        hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
        minutes = 60 * hour + int(found[2])
        if found[5]:
            offset = 60 * int(found[5]) + int(found[5][0] + (found[6] or "0"))
            first_offset = offset if first_offset is None else first_offset
            minutes -= offset - first_offset
        seconds[index] = np.timedelta64(60 * minutes + int(found[3] or 0), "s")
    return seconds
