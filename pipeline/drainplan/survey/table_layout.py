"""Where in a sheet the header and the data are, among titles, notes, totals and blank rows."""

import difflib
import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.survey.faults import Faults, listed
from drainplan.survey.headers import Column, Match, find_matches, names_column
from drainplan.survey.sheets import SPACES, Sheet
from drainplan.survey.units import UNITS, plain

_TOTALS = frozenset({"total", "totals", "totales", "sum", "suma", "mean", "average", "promedio", "media"}) | {
    "maximum", "minimum", "median", "maximo", "minimo", "mediana", "desviacion_estandar",
}  # fmt: skip
_LAST_ROWS = 10  # among which notes and totals are looked for


def find_header(rows: Sequence[Sequence[str]], columns: Sequence[Column], named: Mapping[str, str]) -> tuple[int, int]:
    """The score and index of the row that names most of the columns; failing that, of the first wide row of words."""
    best = (0, 0)
    for index, row in enumerate(rows):
        words = [cell if re.search(r"[^\W\d_]", cell) or cell in named.values() else "" for cell in row[:500]]
        count = sum(map(bool, words))
        found = find_matches(words, columns, named) if count else {}
        weight = sum(20 if column.required else 10 for column in columns if column.name in found)
        if (score := weight + min(count, 2)) > best[0]:
            best = score, index
    return best


def header_cells(sheet: Sheet, header: int) -> tuple[list[str], int]:
    """The headers, with a row of units or of subheadings under them, and the first row of data."""
    headers = sheet.row(header)
    below = sheet.row(header + 1) if header + 1 < len(sheet.starts) else []
    units = [plain(cell) for cell in below]
    if sum(unit in UNITS for unit in units) * 2 > sum(map(bool, units)) and not any(c[:1].isdigit() for c in below):
        below = [cell.strip("()[]") for cell in below] + [""] * len(headers)
        return [
            f"{text} ({unit})" if plain(unit) else text for text, unit in zip(headers, below, strict=False)
        ], header + 2
    if merged := _with_subheadings(headers, below):
        return merged, header + 2
    return headers, header + 1


def _with_subheadings(headers: Sequence[str], below: Sequence[str]) -> list[str]:
    """`X` and `Y` under a merged `Coordenadas (m)` are `X (m)` and `Y (m)`. Empty if `below` is no such row."""
    pairs = list(zip_longest(headers, below, fillvalue=""))
    under_first = next((under for over, under in pairs if over), "")
    if under_first or not any(under and not over for over, under in pairs) or re.search(r"\d", "".join(below)):
        return []
    merged, unit = [], ""
    for over, under in pairs:
        unit = "".join(re.findall(r" ?\([^()]*\)$", over)) if over else unit
        if plain(under) in UNITS:
            merged.append(f"{over} ({under.strip('()[]')})")
        else:
            merged.append(over if not under else under if "(" in under or plain(unit) not in UNITS else under + unit)
    return merged


def no_column(name: str, headers: Sequence[str], wanted: str) -> str:
    """The message for a missing column. The first word of `wanted` is used in the example."""
    if len(filled := [header for header in headers if header]) == 1 and len(re.findall("[,;]", filled[0])) > 1:
        return f"{name} has all its headers in one cell. In Excel, part them with Data > Text to Columns, and save."
    if 2 * sum(bool(re.fullmatch(r"-?[\d.,]+", header)) for header in filled) > len(filled):
        return f"{name} has no column {wanted}, and seems to have no headers. Add a first row that names the columns."
    present = ", ".join(header[:40] for header in headers[:30] if header) or "none"
    return (
        f"{name} has no column {wanted}. Its headers are: {present}.\nRename the header, or name it in the project "
        f'file: {{ file = "…", columns = {{ {wanted.split()[0].rstrip(",")} = "its header" }} }}.'
    )


def match_columns(
    name: str, headers: Sequence[str], columns: Sequence[Column], named: Mapping[str, str]
) -> dict[str, Match]:
    """One header for each column that is there. Refuses missing, doubled and wrongly mapped columns."""
    found = find_matches(headers, columns, named)
    present = ", ".join(header[:40] for header in headers[:30] if header) or "none"
    faults = Faults()
    for key, header in named.items():
        column = next((column for column in columns if names_column(key, column)), None)
        if column and column.name not in found:
            faults.add(f'{name} has no column "{header}", which `columns` gives for {key}. Its headers are: {present}.')
    missing = [column.name for column in columns if column.required and column.name not in found]
    if missing and not faults:
        faults.add(no_column(name, headers, ", ".join(missing)))
    for column_name, matches in found.items():
        if len(matches) > 1:
            faults.add(
                f"{name}: the columns {' and '.join(match.header for match in matches)} could each be {column_name}.\n"
                f'Remove one, or choose in the project file: columns = {{ {column_name} = "{matches[0].header}" }}.'
            )
    faults.raise_any()
    return {column_name: matches[0] for column_name, matches in found.items()}


def overlooked(
    name: str, headers: Sequence[str], columns: Sequence[Column], matches: Mapping[str, Match], named: Mapping[str, str]
) -> list[Message]:
    """Warnings of headers that look like a misspelt optional column, and of keys of the column map that name none."""
    used = {match.index for match in matches.values()}
    absent = {plain(column.name): column.name for column in columns if column.name not in matches}
    notes = [
        Message("survey.column_not_read", file=name, header=header, column=absent[near[0]])
        for index, header in enumerate(headers)
        if index not in used and (near := difflib.get_close_matches(plain(header), absent, n=1, cutoff=0.82))
    ]
    unknown = [key for key in named if not any(names_column(key, column) for column in columns)]
    known = ", ".join(column.name for column in columns)
    return notes + [Message("survey.unknown_column_key", file=name, key=key, known=known) for key in unknown]


def data_rows(sheet: Sheet, header: int, first: int) -> tuple[NDArray[np.int64], list[Message]]:
    """The rows that hold data, and a warning for each other row that was not blank."""
    filled_before = np.concatenate([[0], np.cumsum(sheet.cells != "")])
    filled = filled_before[sheet.starts + sheet.widths] - filled_before[sheet.starts]
    rows = np.flatnonzero(filled[first:]) + first
    headers = sheet.row(header)
    lead = next((index for index, text in enumerate(headers) if text), 0)
    leading = sheet.column(lead, rows)
    dropped = {row for row in rows[leading == headers[lead]] if sheet.row(row) == headers} if headers else set()
    if sheet.delimiter:
        marked = rows[leading.astype("U1") == "#"]
        dropped |= {row for row in marked if filled[row] == 1 or not sheet.row(row)[lead][1:2].strip("# ")}
    notes = []
    for row in [row for row in rows[-_LAST_ROWS:][::-1] if row not in dropped]:
        text = next(cell for cell in sheet.row(row) if cell)
        is_note = filled[row] == 1 < filled[header] and " " in text and text[0].isalpha()
        if not (is_note or plain(text) in _TOTALS):
            break
        dropped.add(row)
        notes.append(Message("survey.row_left_out", file=sheet.name, row=int(row) + 1, text=text[:60]))
    rows = rows[~np.isin(rows, list(dropped))]
    if sheet.delimiter:
        _check_widths(sheet, headers, rows)
        named = max((index + 1 for index, text in enumerate(headers) if text), default=0)
        if len(short := rows[sheet.widths[rows] < named]):
            notes.append(Message("survey.short_rows", file=sheet.name, rows=listed(short[:20] + 1)))
    return rows, notes[::-1]


def _check_widths(sheet: Sheet, headers: Sequence[str], rows: NDArray[np.int64]) -> None:
    """A row with a cell too many has its values under the wrong headers."""
    widths = sheet.widths[rows]
    suspect = rows[widths != len(headers)] if sheet.delimiter == SPACES else rows[widths > len(headers)]
    uniform = len(rows) > 1 and widths.min() == widths.max()
    faults = Faults()
    for row in suspect[:10_000]:
        cells = sheet.row(row)
        split_number = sheet.delimiter == "," and re.search(r"(^|,)-?\d+,\d+(,|$)", ",".join(cells))
        if sheet.delimiter == SPACES:
            mend = "Write NA in empty cells, and put names that hold spaces in quotation marks."
        elif any(cells[len(headers) :]) or (split_number and not uniform):
            mend = (
                "If numbers have decimal commas, part the cells with semicolons; put other commas in quotation marks."
            )
        else:
            continue
        faults.add(f"{sheet.name}, row {row + 1}: {len(cells)} cells under {len(headers)} headers.\n{mend}", "width")
    faults.raise_any()


def check_unit(name: str, column: Column, match: Match) -> float:
    """The factor from the header's unit to the column's."""
    ours, theirs = column.unit, match.unit
    if ours is None or (theirs is None and not match.remark):
        return 1.0
    if theirs is None or ours.quantity != theirs.quantity.replace("clock", "time"):
        raise InputError(
            f'{name}: the unit of the column "{match.header}" is not one of {ours.quantity} that is known here.\n'
            f"Convert the values and name the column {column.name}."
        )
    return theirs.size / ours.size
