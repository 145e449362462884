"""Excel workbooks. Every cell is a value: text is never a formula, and totals need no recalculation."""

import datetime
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from drainplan.deliverables.markup import printable, write_zip
from drainplan.deliverables.tables.column import Column, Value, Words, worded
from drainplan.messages import Language, say

_MAX_WIDTH = 60  # characters; longer text wraps
_LINE_HEIGHT_PT = 15
_TITLE = {"font": Font(bold=True, size=13)}
_REMARK = {"alignment": Alignment(wrap_text=True, vertical="top")}
_HEADER = {
    "font": Font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="1F4E79"),
    "alignment": Alignment(wrap_text=True, horizontal="center", vertical="center"),
}
_TOTAL = {"font": Font(bold=True), "border": Border(top=Side("thin"))}


@dataclass(frozen=True)
class Sheet:
    name: Words
    columns: Sequence[Column]
    heading: Sequence[Words] = ()  # lines above the table; the first is its title
    totals: Mapping[str, float] = field(default_factory=dict)  # a last row, by column name


def write_workbook(path: Path, sheets: Sequence[Sheet], language: Language) -> None:
    book = Workbook(write_only=True)
    book.properties.creator = "drainplan"
    book.properties.created = book.properties.modified = datetime.datetime(1980, 1, 1)
    for sheet in sheets:
        _fill(book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", worded(sheet.name, language))[:31]), sheet, language)
    # `book.save` would stamp the file with the time.
    buffer = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(buffer, "w")).save()
    with zipfile.ZipFile(buffer) as archive:
        write_zip(path, {name: archive.read(name) for name in archive.namelist()})


def _fill(page: Any, sheet: Sheet, language: Language) -> None:
    labels = [worded(column.label, language) for column in sheet.columns]
    cells = [column.cells(language) for column in sheet.columns]
    widths = [_width(label, values) for label, values in zip(labels, cells, strict=True)]
    heading = [text for line in sheet.heading if (text := worded(line, language))]
    _lay_out(page, widths, heading)
    for number, line in enumerate(heading):
        page.append([_cell(page, line, _REMARK if number else _TITLE)])
    page.append([_cell(page, label, _HEADER) for label in labels])
    looks = [_look(column, width) for column, width in zip(sheet.columns, widths, strict=True)]
    for row in zip(*cells, strict=True):
        page.append([_cell(page, value, look) for value, look in zip(row, looks, strict=True)])
    if sheet.totals:
        totals = [say("files.total", language), *(sheet.totals.get(column.name) for column in sheet.columns[1:])]
        page.append([_cell(page, value, look | _TOTAL) for value, look in zip(totals, looks, strict=True)])


def _lay_out(page: Any, widths: Sequence[int], heading: Sequence[str]) -> None:
    """Column widths, a header that stays in view, and printing on one page's width."""
    for number, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(number)].width = width
    for row, line in enumerate(heading[1:], 2):
        if len(widths) > 1:
            page.merged_cells.add(f"A{row}:{get_column_letter(len(widths))}{row}")
        page.row_dimensions[row].height = _LINE_HEIGHT_PT * (len(line) // sum(widths) + 1)
    header_row = len(heading) + 1
    page.freeze_panes = f"A{header_row + 1}"
    page.print_title_rows = f"{header_row}:{header_row}"
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.fitToHeight = 0
    page.page_setup.orientation = "landscape"


def _width(label: str, values: Sequence[Value]) -> int:
    shown = (f"{value:,.3f}" if isinstance(value, float) else str(value) for value in values if value is not None)
    return min(max([10, len(label) // 2, *map(len, label.split()), *map(len, shown)]) + 3, _MAX_WIDTH)


def _look(column: Column, width: int) -> dict[str, Any]:
    if column.kind == "text":
        return _REMARK if width == _MAX_WIDTH else {}
    return {} if column.decimals is None else {"number_format": f"{0:.{column.decimals}f}"}


def _cell(page: Any, value: Value, look: Mapping[str, Any]) -> Any:
    cell = WriteOnlyCell(page, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # and so would Excel, once the cell is edited
    for name, setting in look.items():
        setattr(cell, name, setting)
    return cell
