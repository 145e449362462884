"""A text file or a workbook as rows of cells, before any meaning is given to them."""

import csv
import datetime
import io
import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.settings.decoding import decode
from drainplan.survey.files import check_size, zip_members
from drainplan.survey.limits import MAX_TABLE_CELLS

Cells = NDArray[np.object_]  # stripped text, or a float where the file itself stores a number
HeaderFinder = Callable[[Sequence[Sequence[str]]], tuple[int, int]]  # first rows -> (score, row of the header)
HEADER_ROWS = 100  # how far down the header is looked for
SPACES = " "
UNSAVED_FORMULA = "a formula with no saved value"
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # "wells.csv" or "survey.xlsx, sheet Pozos"
    cells: Cells  # row after row
    starts: NDArray[np.int64]
    widths: NDArray[np.int64]
    delimiter: str = ""

    def row(self, index: int) -> list[str]:
        return [as_text(cell) for cell in self.cells[self.starts[index] : self.starts[index] + self.widths[index]]]

    def head(self) -> list[list[str]]:
        return [self.row(index) for index in range(min(HEADER_ROWS, len(self.starts)))]

    def column(self, index: int, rows: NDArray[np.int64]) -> Cells:
        values = np.full(len(rows), "", dtype=object)
        present = self.widths[rows] > index
        values[present] = self.cells[self.starts[rows[present]] + index]
        return values


def as_text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _check_cells(name: str, count: int) -> None:
    if count > MAX_TABLE_CELLS:
        raise InputError(f"{name} has more than {MAX_TABLE_CELLS:,} cells, the limit. Remove what is not needed.")


def gather(name: str, rows: Iterable[Sequence[object]], delimiter: str = "") -> Sheet:
    cells: list[Any] = []
    widths: list[int] = []
    for row in rows:
        cells.extend(row)
        widths.append(len(row))
        if not len(widths) % 256:
            _check_cells(name, len(cells) + len(widths))
    counts = np.array(widths, dtype=np.int64)
    stripped = np.fromiter(map(str.strip, cells) if delimiter else cells, dtype=object, count=len(cells))
    return Sheet(name, stripped, np.cumsum(counts) - counts, counts, delimiter)


def read_text_sheet(path: Path, encoding: str | None, find_header: HeaderFinder) -> Sheet:
    """The delimiter is the one under which the header makes most sense."""
    check_size(path)
    text = decode(path.read_bytes(), path.name, encoding)
    head = [line[:20_000] for line in text[:1_000_000].split("\n")[:HEADER_ROWS]]
    splits = {mark: [_split(line, mark) for line in head] for mark in (",", ";", "\t", "|")}
    splits[SPACES] = [_split_on_spaces(line) for line in head]
    wide = [re.split(r"\s{2,}", line.strip()) for line in head]
    found = {
        mark: max(find_header(rows), find_header(wide) if mark == SPACES else (0, 0)) for mark, rows in splits.items()
    }
    if any(_parts_evenly(splits[mark], found[mark][1]) for mark in ",;"):
        del found[SPACES]  # under which one word of a long header can pass for a column's name
    delimiter = max(found, key=lambda mark: (found[mark][0], mark != SPACES, max(map(len, splits[mark]))))
    if delimiter != SPACES:
        _check_cells(path.name, text.count(delimiter) + text.count("\n"))
    else:
        _check_cells(path.name, sum(len(text[at : at + 2**20].split()) for at in range(0, len(text), 2**20)))
        _check_cells(path.name, 4 * text.count("\n"))  # a line costs more memory than a cell
        return gather(path.name, _text_columns(text.split("\n"), found[SPACES][1]), delimiter)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        sheet = gather(path.name, reader, delimiter)
    except csv.Error:
        raise InputError(f'{path.name}: a quotation mark (") before line {reader.line_num} is never closed.') from None
    if reader.line_num > len(sheet.starts) or text.count('"') % 2:
        _check_quotes(path.name, text, delimiter)
    return sheet


def _parts_evenly(rows: Sequence[Sequence[str]], header: int) -> bool:
    widths = [len(row) for row in rows[header : header + 3]]
    return len(widths) > 1 and len(set(widths)) == 1 and widths[0] > 2


def _check_quotes(name: str, text: str, delimiter: str) -> None:
    """A stray quotation mark would swallow the rows that follow it."""
    reader = csv.reader(io.StringIO(re.sub(r'" +(?=[,;\t|\n])', '"', text)), delimiter=delimiter, strict=True)
    line = 0
    try:
        for _ in reader:
            line = reader.line_num
    except csv.Error:
        raise InputError(f'{name}, row {line + 1}: a quotation mark (") is never closed. Remove or close it.') from None


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _split_on_spaces(line: str) -> list[str]:
    return [cell.strip('"') for cell in _SPACED_CELL.findall(line)] if '"' in line or "(" in line else line.split()


def _text_columns(lines: list[str], header: int) -> list[list[str]]:
    """Cells parted by spaces; where some are empty or hold spaces, by the gutters that run down the whole table."""
    lines = ["" if re.fullmatch(r"[-=+\s]{4,}", line) else line.expandtabs() for line in lines]
    rows = [_split_on_spaces(line) for line in lines]
    body = [line for line in lines[header:] if line.strip()]
    if len({len(row) for row in rows[header:] if row}) <= 1 or len(body) * max(map(len, body)) > MAX_TABLE_CELLS:
        return rows
    ink = "".join(" " if set(down) == {" "} else "x" for down in itertools.zip_longest(*body, fillvalue=" "))
    spans: list[tuple[int, int]] = []
    for start, end in (run.span() for run in re.finditer("x+", ink)):
        lone_word = spans and start - spans[-1][1] == 1 and not any(line[start:end].strip() for line in body[1:])
        spans.append((spans.pop()[0] if lone_word else start, end))
    aligned = [[line[start:end] for start, end in spans] for line in lines]
    merged = any(re.search(r"\d\s+[-\d]", cell) for row in aligned[header + 1 :] for cell in row)
    return rows if merged or not all(cell.strip() for cell in aligned[header]) else aligned


def read_workbook_sheet(path: Path, wanted: str | None, find_header: HeaderFinder) -> Sheet:
    """The sheet of that name, or else the one whose headers fit."""
    import openpyxl

    check_size(path)
    zip_members(path)
    data = path.read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (openpyxl.load_workbook(io.BytesIO(data), True, data_only=v) for v in (True, False))
            shown = [sheet.title for sheet in values.worksheets if wanted or sheet.sheet_state == "visible"]
            heads = {name: gather(name, itertools.islice(_rows(values[name]), HEADER_ROWS)).head() for name in shown}
            title = choose_part(path, "sheet", {name: find_header(head)[0] for name, head in heads.items()}, wanted)
            name = f"{path.name}, sheet {title}" if len(shown) > 1 else path.name
            return gather(name, _rows(values[title], formulas[title]))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"{path.name} cannot be read as a workbook ({error}). Save it again as .xlsx.") from None


def choose_part(path: Path, key: str, scores: dict[str, int], wanted: str | None) -> str:
    """One sheet or layer of a file: the one named, or the only one that fits best."""
    if wanted is not None:
        named = [name for name in scores if name.strip().casefold() == wanted.strip().casefold()]
        if not named:
            raise InputError(f'{path.name} has no {key} "{wanted}". It has: {", ".join(scores)}.')
        return named[0]
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        raise InputError(
            f"{path.name} has several {key}s and it is not plain which is meant: {', '.join(best)}.\n"
            f'Name it in the project file: {{ file = "{path.name}", {key} = "{best[0]}" }}.'
            if best
            else f"{path.name} holds no {key}."
        )
    return best[0]


def _rows(values: Any, formulas: Any = None) -> Iterator[list[object]]:
    values.reset_dimensions()  # some programs write a wrong size, and rows would be lost
    typed = None
    for number, row in enumerate(values.iter_rows()):
        cells = [_workbook_cell(cell) for cell in row]
        unsaved = [i for i, cell in enumerate(row) if cell.value is None and hasattr(cell, "row")]
        if formulas is not None and unsaved:
            formulas.reset_dimensions()
            typed = typed or enumerate(formulas.iter_rows())
            written = next(other for index, other in typed if index == number)
            for index in unsaved:
                if written[index].data_type == "f" and row[index].data_type not in ("s", "str"):
                    cells[index] = UNSAVED_FORMULA
        while cells and cells[-1] == "":
            cells.pop()
        yield cells


def _workbook_cell(cell: Any) -> object:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return stored_cell(value)
    if re.fullmatch("00+", cell.number_format) and value == int(value):
        return str(int(value)).zfill(len(cell.number_format))
    return f"{100 * value:.10f}%" if cell.number_format.endswith(("0%", "0 %")) else float(value)


def stored_cell(value: object) -> object:
    """A typed value of a workbook or a layer as a cell."""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).strftime("%Y-%m-%d %H:%M:%S")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
