"""Numbers as people type them. `12.345` is never made 12345, nor the reverse, without evidence."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.survey.units import UNITS, Unit, plain

MISSING = frozenset(
    {"", "na", "n_a", "nan", "null", "none", "nodata", "no_data"}
    | {"sd", "s_d", "nd", "n_d", "s_l", "sin_dato", "sin_datos", "sin_lectura"}
)
_NO_DATA = (-9999.0, -99999.0, -9999.9, -999.9, -999.0)
_NUMBER = re.compile(r"([-+]?) ?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d{1,3})?\s*(.*)", re.ASCII | re.DOTALL)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*", re.ASCII)
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_DEGREES = re.compile(
    r"(-?)(\d{1,3})\s*[°º]\s*(?:(\d{1,2}(?:[.,]\d+)?)\s*['′’´]\s*)?(?:(\d{1,2}(?:[.,]\d+)?)\s*(?:\"|″|”|'')\s*)?([NSEWO]?)"
)
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class Written:
    """One cell's number, taking a lone mark as the decimal mark."""

    value: float
    decimal: str = ""  # the mark that this cell proves to be the decimal one
    grouping: str = ""  # the mark that it proves to part thousands
    doubtful: str = ""  # the mark that could be either, as in 1.234


def is_missing(text: str) -> bool:
    return plain(text) in MISSING and not re.search(r"[^\w\s/.#?\-–—]", text)


def parse_number(cell: object, unit: Unit | None) -> Written | None:
    """A cell of a column that is in `unit`; None if it is no number."""
    if isinstance(cell, float):
        return Written(cell) if np.isfinite(cell) else None
    text = re.sub("[−–]", "-", str(cell)).lstrip("'$€£ ")
    if unit and unit.quantity in ("time", "clock") and (clock := _CLOCK.fullmatch(text)):
        return _clock(clock, unit)
    if unit and unit.quantity == "angle" and (degrees := _DEGREES.fullmatch(text)):
        parts = [float((part or "0").replace(",", ".")) for part in degrees.groups()[1:4]]
        side = -1 if degrees[1] or degrees[5] in ("S", "W", "O") else 1
        return Written(side * (parts[0] + parts[1] / 60 + parts[2] / 3600)) if max(parts[1:]) < 60 else None
    found = _NUMBER.fullmatch(_SPACED_THOUSANDS.sub("", text))
    if not found:
        return None
    sign, digits, exponent, tail = found.groups()
    scale = _scale(tail, unit)
    written = _digits(digits, bool(exponent))
    if scale is None or written is None:
        return None
    value = float(f"{sign}{written[0]}{exponent or ''}") * scale
    return Written(value, *written[1:]) if np.isfinite(value) else None


def _clock(clock: re.Match[str], unit: Unit) -> Written | None:
    first, second = int(clock[1]), int(clock[2])
    if clock[3]:
        # A spreadsheet stores a typed 2:30 as two and a half hours, so under mm:ss a third part proves nothing.
        return None if unit.name == "mm_ss" else Written((3600 * first + 60 * second + int(clock[3])) / unit.size)
    return Written(60.0 * first + second) if unit.name in ("mm_ss", "hh_mm") else None


def _scale(tail: str, unit: Unit | None) -> float | None:
    """The factor for a unit typed after the number, as in `203 cm`."""
    if tail in ("", "€", "$") or (tail in ("°", "º") and unit and unit.name == "deg"):
        return 1.0
    typed = UNITS.get(plain(tail))
    return typed.size / unit.size if typed and unit and typed.quantity == unit.quantity else None


def _digits(digits: str, scientific: bool) -> tuple[str, str, str, str] | None:
    marks = re.findall("[.,]", digits)
    if not marks:
        return digits, "", "", ""
    last = marks[-1]
    if len(marks) == 1:
        doubtful = not scientific and _GROUPED.fullmatch(digits)
        return digits.replace(",", "."), "" if doubtful else last, "", last if doubtful else ""
    if _GROUPED.fullmatch(digits):
        return digits.replace(last, ""), _OTHER[last], last, ""
    whole, fraction = digits.rsplit(last, 1)
    if last not in whole and _GROUPED.fullmatch(whole):
        return f"{whole.replace(_OTHER[last], '')}.{fraction}", last, _OTHER[last], ""
    return None


def plain_floats(cells: NDArray[np.object_]) -> NDArray[np.float64] | None:
    """The quick way, for cells that all hold numbers with a decimal point or nothing."""
    try:
        values = np.where(cells == "", "nan", cells).astype(np.float64)
    except ValueError:
        return None
    odd = np.isinf(values).any() or "_" in "".join(map(str, cells))
    return None if odd else values


def without_no_data(values: NDArray[np.float64], any_number: bool) -> NDArray[np.float64]:
    """Codes such as -9999 as NaN. Where `any_number` can be real, as in a local grid, -999 is kept."""
    return np.where(np.isin(values, _NO_DATA[:2] if any_number else _NO_DATA), np.nan, values)


def settle(column: Sequence[Written], table: Iterable[Written], decimal: str | None, delimiter: str) -> list[float]:
    """The values of a column, with NaN for each whose mark stays in doubt."""
    if not any(cell.doubtful for cell in column):
        return [cell.value for cell in column]
    sizes = [abs(cell.value) for cell in column if not cell.doubtful and cell.value and cell.value not in _NO_DATA]
    low, high = (min(sizes) / 10, max(sizes) * 10) if sizes else (0, np.inf)
    own, shared = _evidence(column), _evidence(table)
    factors = {mark: _factor(mark, own, shared, decimal, delimiter) for mark in _OTHER}

    def value(cell: Written) -> float:
        if factor := factors.get(cell.doubtful, 1):
            return round(cell.value * factor, 9) if factor > 1 else cell.value
        fitting = [v for v in (cell.value, round(cell.value * 1000, 6)) if low <= abs(v) <= high]
        return fitting[0] if len(fitting) == 1 else np.nan

    return [value(cell) for cell in column]


def _evidence(cells: Iterable[Written]) -> set[tuple[str, str]]:
    return {(cell.decimal, cell.grouping) for cell in cells} - {("", "")}


def _factor(
    mark: str, own: set[tuple[str, str]], shared: set[tuple[str, str]], decimal: str | None, delimiter: str
) -> int | None:
    """1 if `mark` is this column's decimal mark, 1000 if it parts thousands, None if only the size can tell."""
    if decimal:
        return 1 if mark == decimal else 1000
    evidence = own or shared
    decimals = {proven for proven, _ in evidence}
    if decimals == {mark} or (not decimals and mark == "." and delimiter != ";"):
        return 1
    return 1000 if mark not in decimals and any(grouping == mark for _, grouping in evidence) else None
