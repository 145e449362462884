"""Headings, paragraphs and tables that run down columns and on to further sheets."""

from collections.abc import Sequence

from drainplan.deliverables.drawings.figure import INK, PALE
from drainplan.deliverables.drawings.page import LEADING, Box, Page, Pen
from drainplan.deliverables.drawings.sheets import Sheet, SheetSet

_GUTTER_MM = 9


class TextSheets:
    def __init__(self, sheets: SheetSet, title: str, columns: int = 2) -> None:
        self._sheets, self._title, self._columns = sheets, title, columns
        self._room = sheets.body.inset(5)._replace(top=sheets.body.top - 14)
        self._width = (self._room.width - _GUTTER_MM * (columns - 1)) / columns
        self._size_pt = 10.0 if self._room.width > 300 else 7.0
        self._sheet = self._new_sheet()
        sheets.bookmark(self._sheet, title)
        self._column, self._top = 0, self._room.top

    def heading(self, text: str) -> None:
        if self._top < self._room.top:
            self._top -= self._size_pt * 0.3
        self._need(self._size_pt * LEADING * 5)
        self._top = self._sheet.page.paragraph(self._left, self._top, text, self._width, self._size_pt + 2, bold=True)
        self._rule(Pen(INK, 0.3))
        self._top -= 1.5

    def paragraph(self, text: str, mark: str = "") -> None:
        """`mark`, a number or a bullet, hangs in the margin."""
        indent = self._size_pt * 0.8 if mark else 0
        lines = self._sheet.page.wrap(text, self._width - indent, self._size_pt)
        self._need(min(len(lines), 6) * self._size_pt * LEADING)
        self._sheet.page.text(self._left, self._top - self._size_pt * LEADING / 2, mark, self._size_pt)
        for line in lines:
            self._need(self._size_pt * LEADING)
            self._sheet.page.text(self._left + indent, self._top - self._size_pt * LEADING / 2, line, self._size_pt)
            self._top -= self._size_pt * LEADING
        self._top -= self._size_pt * 0.17

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
        """The first `text_columns` are set to the left and the rest to the right. The header heads each column."""
        page, size_pt = self._sheet.page, self._size_pt - 1
        # A heading may wrap between its words; a cell should not.
        wanted = [
            3 + max(page.width(text, size_pt, bold=True) for text in ["", *name.split(), *cells])
            for name, *cells in zip(header, *rows, strict=True)
        ]
        widths = _shared_out(wanted, self._width)
        self._need(size_pt * LEADING * 5)
        self._row(header, widths, text_columns, bold=True)
        for row in rows:
            depth = max(len(page.wrap(cell, width - 2.9, size_pt)) for cell, width in zip(row, widths, strict=True))
            if self._need(depth * size_pt * LEADING + 1.2):
                self._row(header, widths, text_columns, bold=True)
            self._row(row, widths, text_columns, bold=False)
        self._top -= 3

    def picture(self, heading: str, shape: float) -> tuple[Page, Box]:
        """Room to draw in, under a heading: as wide as a column, and `shape` times as high."""
        self._need(self._width * shape + self._size_pt * LEADING * 3)
        self.heading(heading)
        box = Box(self._left, self._top - self._width * shape, self._left + self._width, self._top)
        self._top = box.bottom
        return self._sheet.page, box

    def _new_sheet(self) -> Sheet:
        sheet = self._sheets.add(self._title)
        sheet.page.text(self._room.left, self._room.top + 7, self._title, self._size_pt + 6, bold=True)
        return sheet

    @property
    def _left(self) -> float:
        return self._room.left + self._column * (self._width + _GUTTER_MM)

    def _row(self, cells: Sequence[str], widths: Sequence[float], text_columns: int, *, bold: bool) -> None:
        page, size_pt, left, depth = self._sheet.page, self._size_pt - 1, self._left, 1
        for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
            lines = page.wrap(cell, width - 2.9, size_pt, bold=bold)
            for n, line in enumerate(lines):
                y = self._top - 0.6 - (n + 0.5) * size_pt * LEADING
                if column < text_columns:
                    page.text(left, y, line, size_pt, bold=bold)
                else:
                    page.text(left + width, y, line, size_pt, align="right", bold=bold)
            left, depth = left + width, max(depth, len(lines))
        self._top -= depth * size_pt * LEADING + 1.2
        self._rule(Pen(INK if bold else PALE, 0.15))

    def _rule(self, pen: Pen) -> None:
        self._sheet.page.lines([[(self._left, self._top), (self._left + self._width, self._top)]], pen)

    def _need(self, height_mm: float) -> bool:
        """Move to the next column unless there is this much room. Returns whether it moved."""
        if self._top - height_mm >= self._room.bottom:
            return False
        self._column, self._top = (self._column + 1) % self._columns, self._room.top
        if self._column == 0:
            self._sheet = self._new_sheet()
        return True


def _shared_out(wanted: Sequence[float], room: float) -> list[float]:
    """Where the columns want more than there is, only the widest give way, so that numbers stay whole."""
    cap = max(wanted)
    while sum(min(width, cap) for width in wanted) > room:
        cap *= 0.97
    widths = [min(width, cap) for width in wanted]
    return [width + (room - sum(widths)) / len(widths) for width in widths]
