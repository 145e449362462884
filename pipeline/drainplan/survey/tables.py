"""The one way in for every table: text, workbook or GIS layer, as typed columns in our units.

    table = read_table(path, [Column("date", "date"), Column("rain_mm", aliases=["lluvia"], minimum=0)], source)
    table["rain_mm"]  # floats; NaN where the cell is missing

A text column is an array of str ("" where blank), a date column is datetime64[s] (NaT). For open-ended columns, read
the fixed ones, look at `table.headers`, and read again with a `Column` named as each header that is wanted.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.settings.source import Source
from drainplan.survey import numbers
from drainplan.survey.dates import DayOrMonthError, parse_dates
from drainplan.survey.faults import Faults, Notes, Place
from drainplan.survey.files import LAYER_SUFFIXES, first_bytes, zip_members
from drainplan.survey.headers import Column, Match
from drainplan.survey.sheets import UNSAVED_FORMULA, Cells, Sheet, as_text, read_text_sheet, read_workbook_sheet
from drainplan.survey.table_layout import (
    check_unit,
    data_rows,
    find_header,
    header_cells,
    match_columns,
    no_column,
    overlooked,
)
from drainplan.survey.units import UNITS, plain

__all__ = ["Column", "Table", "is_layer", "read_table"]

_USUAL_UNITS = ("m", "mm", "deg", "pct")  # taken without a warning where a header states none


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # "wells.csv", for messages
    headers: tuple[str, ...]  # all of the file's, as written
    rows: NDArray[np.int64]  # the number of each row in the file
    matches: Mapping[str, Match]  # the header and unit of each column that is there
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    marks: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)
    facts: list[Message] = field(default_factory=list)  # units that were converted
    shapes: NDArray[np.object_] | None = None  # of a GIS layer, in `crs`
    crs: Any = None
    from_layer: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column's values. An optional column that is not there is all missing."""
        return self.values[name]

    def has(self, name: str) -> bool:
        return name in self.matches

    def marked(self, name: str) -> NDArray[np.bool_]:
        """The rows that hold one of the column's `words` in place of a number."""
        return self.marks.get(name, np.zeros(len(self), dtype=bool))

    def place(self, index: int | np.integer[Any]) -> str:
        """Such as `wells.csv, row 14 (well C2)`."""
        well = self.values["well"][index] if "well" in self.values else ""
        item = "feature" if self.from_layer else "row"
        return Place(f"{self.name}, {item} {self.rows[index]}" + (f" (well {well})" if well else ""))

    def lacks(self, wanted: str) -> InputError:
        """The error for a column that is needed after all."""
        return InputError(no_column(self.name, self.headers, wanted))

    def report_to(self, notes: Notes) -> None:
        notes.facts.extend(self.facts)
        notes.warnings.extend(self.warnings)


def is_layer(path: Path) -> bool:
    return path.suffix.lower() in LAYER_SUFFIXES


def read_table(
    path: Path,
    columns: Sequence[Column],
    source: Source | None = None,
    *,
    faults: Faults | None = None,
    shape_kinds: Sequence[str] = ("Point",),
) -> Table:
    """Read the columns, or raise one `InputError` that lists every bad cell.

    With `faults`, bad cells are noted there and read as missing. Of several GIS layers, one of `shape_kinds` is read.
    """
    source = source or Source.model_construct(file=path.name)
    if is_layer(path):
        from drainplan.survey.layers import read_layer

        sheet, shapes, crs = read_layer(path, source, shape_kinds, partial(_header_row, columns, source))
    else:
        sheet, shapes, crs = _read_sheet(path, columns, source), None, None
    header = 0 if shapes is not None else _header_row(columns, source, sheet.head())[1]
    if not len(sheet.starts):
        raise InputError(f"{sheet.name} is empty.")
    headers, first = (sheet.row(0), 1) if shapes is not None else header_cells(sheet, header)
    matches = match_columns(sheet.name, headers, columns, source.columns)
    rows, left_out = (np.arange(len(shapes)) + 1, []) if shapes is not None else data_rows(sheet, header, first)
    if not len(rows):
        raise InputError(f"{sheet.name} has no rows of data. Fill it in, or take it out of the project file.")
    table = Table(
        sheet.name,
        tuple(headers),
        rows + (shapes is None),
        matches,
        shapes=shapes,
        crs=crs,
        from_layer=shapes is not None,
    )
    table.warnings.extend(left_out + overlooked(sheet.name, headers, columns, matches, source.columns))
    found = Faults() if faults is None else faults
    cells = {name: sheet.column(match.index, rows) for name, match in matches.items()}
    _fill(table, columns, cells, source, sheet, found)
    if faults is None:
        found.raise_any()
    return table


def _header_row(columns: Sequence[Column], source: Source, rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    return find_header(rows, columns, source.columns)


def _read_sheet(path: Path, columns: Sequence[Column], source: Source) -> Sheet:
    head = first_bytes(path)
    if source.layer is not None:
        raise InputError(f"{path.name} is not a GIS file, so it has no layer. For a workbook, the key is `sheet`.")
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old or password-protected workbook. Save it as a plain .xlsx or CSV.")
    if head.startswith(b"PK\x03\x04"):
        zip_members(path)
        return read_workbook_sheet(path, source.sheet, partial(_header_row, columns, source))
    if source.sheet is not None:
        raise InputError(f"{path.name} is not a workbook, so it has no sheet. Take `sheet` out of the project file.")
    return read_text_sheet(path, source.encoding, partial(_header_row, columns, source))


def _fill(
    table: Table, columns: Sequence[Column], cells: Mapping[str, Cells], source: Source, sheet: Sheet, faults: Faults
) -> None:
    for column in columns:
        blank = {"text": "", "date": np.datetime64("NaT", "s"), "number": np.nan}[column.kind]
        table.values[column.name] = np.full(len(table), blank, dtype=object if column.kind == "text" else None)
    present = [column for column in columns if table.has(column.name)]
    for column in (column for column in present if column.kind == "text"):
        table[column.name][:] = [" ".join(as_text(cell).split()) for cell in cells[column.name]]
        _require(table, column, table[column.name] == "", faults)
    for column in (column for column in present if column.kind == "date"):
        _fill_dates(table, column, cells[column.name], source, faults)
    _fill_numbers(table, [column for column in present if column.kind == "number"], cells, source, sheet, faults)


def _require(table: Table, column: Column, missing: NDArray[np.bool_], faults: Faults) -> None:
    for row in np.flatnonzero(missing) if column.complete else ():
        faults.add(f"{table.place(row)}: {table.matches[column.name].header} is missing.", f"{table.name} missing")


def _fill_dates(table: Table, column: Column, cells: Cells, source: Source, faults: Faults) -> None:
    texts = [cell if isinstance(cell, str) else as_text(cell) for cell in cells.tolist()]
    try:
        table[column.name][:], wrong = parse_dates(texts, source.date_order)
    except DayOrMonthError as doubt:
        first = next(index for index, text in enumerate(texts) if text.startswith(str(doubt)))
        raise InputError(
            f"{table.place(first)}: the date {doubt} could be day first or month first.\nSay which in the project "
            f'file: {{ file = "{source.file}", date_order = "day_first" }} or "month_first".'
        ) from None
    for row in np.flatnonzero(wrong):
        faults.add(
            f'{table.place(row)}: "{texts[row][:40]}" is not a date, or has day and month in another order than '
            "the other rows. Write it as 2024-03-31.",
            f"{table.name} date",
        )
    _require(table, column, np.isnat(table[column.name]) & ~wrong, faults)


def _fill_numbers(
    table: Table, columns: Sequence[Column], cells: Mapping[str, Cells], source: Source, sheet: Sheet, faults: Faults
) -> None:
    """Each distinct cell is parsed once; the decimal mark is settled on the evidence of the whole table."""
    import pandas as pd

    distinct = {column.name: pd.factorize(cells[column.name]) for column in columns}
    quick = [numbers.plain_floats(texts) for _, texts in distinct.values()]
    if sheet.delimiter != ";" and source.decimal != "," and all(values is not None for values in quick):
        for column, values in zip(columns, quick, strict=True):
            assert values is not None
            _store(table, column, values[distinct[column.name][0]], np.zeros(len(table), dtype=bool), faults)
        return
    written = {
        column.name: [
            numbers.parse_number(text, table.matches[column.name].unit or column.unit)
            for text in distinct[column.name][1]
        ]
        for column in columns
    }
    everything = [cell for column_cells in written.values() for cell in column_cells if cell]
    for column in columns:
        codes, texts = distinct[column.name]
        parsed = np.array([cell is not None for cell in written[column.name]])
        values = np.full(len(texts), np.nan)
        values[parsed] = numbers.settle(
            [c for c in written[column.name] if c], everything, source.decimal, sheet.delimiter
        )
        words = {plain(word) for word in column.words}
        marked, wrong = np.zeros((2, len(texts)), dtype=bool)
        marked[~parsed] = [plain(str(text)) in words for text in texts[~parsed]]
        wrong[~parsed] = [not numbers.is_missing(str(text)) for text in texts[~parsed]]
        wrong = (wrong & ~marked) | (parsed & np.isnan(values))
        table.marks[column.name] = marked[codes]
        for row in np.flatnonzero(wrong[codes]):
            cause = _why_no_number(as_text(texts[codes[row]]), parsed[codes[row]], column, source)
            faults.add(f"{table.place(row)}: {table.matches[column.name].header} is {cause}", table.name + column.name)
        _store(table, column, values[codes], (wrong | marked)[codes], faults)


def _why_no_number(text: str, doubtful: bool, column: Column, source: Source) -> str:
    if doubtful:
        return (
            f"{text}, where the mark could part decimals or thousands.\n"
            f'Give the decimal mark in the project file: {{ file = "{source.file}", decimal = "," }} or ".".'
        )
    if text == UNSAVED_FORMULA:
        return f"{text}. Open the workbook in a spreadsheet program and save it."
    if ":" in text and column.unit and column.unit.quantity == "time":
        return f'"{text}". Say in the header which parts these are: (mm:ss), (hh:mm) or (hh:mm:ss).'
    words = f' or "{column.words[0]}"' if column.words else ""
    return f'"{text[:40]}", not a number{words}. Leave the cell empty if nothing was measured.'


def _store(
    table: Table, column: Column, typed: NDArray[np.float64], explained: NDArray[np.bool_], faults: Faults
) -> None:
    match, unit = table.matches[column.name], column.unit
    typed = numbers.without_no_data(typed, column.minimum is None)
    factor = check_unit(table.name, column, match)
    values = typed if factor == 1 else np.round(typed * factor, 10)
    if unit and match.unit and factor != 1:
        units = {"given": match.unit.name.replace("_", "/"), "used": unit.name.replace("_", "/")}
        table.facts.append(Message("survey.converted", file=table.name, header=match.header, **units))
    elif unit and not match.unit and unit.name not in _USUAL_UNITS and not np.isnan(values).all():
        assumed = unit.name.replace("_", "/")
        table.warnings.append(Message("survey.unit_assumed", file=table.name, header=match.header, unit=assumed))
    _require(table, column, np.isnan(values) & ~explained, faults)
    low = -np.inf if column.minimum is None else column.minimum
    high = np.inf if column.maximum is None else column.maximum
    outside = (values < low) | (values > high)
    for row in np.flatnonzero(outside):
        rule = f"at least {low / factor:g}" if values[row] < low else f"at most {high / factor:g}"
        text = f"{table.place(row)}: {match.header} is {typed[row]:.10g}, but must be {rule}."
        if values[row] > high >= values[row] / 100 and (match.unit or unit) == UNITS["m"]:
            text += f"\nIf the column is in centimetres, name it {column.stem}_cm."
        faults.add(text, table.name + column.name)
    table[column.name][:] = np.where(outside, np.nan, values)
