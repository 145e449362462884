"""CSV files: UTF-8 with the mark that Excel needs to show accents, commas, and decimal points."""

import csv
from collections.abc import Sequence
from pathlib import Path

from drainplan.deliverables.tables.column import Column, Value
from drainplan.messages import Language

# The apostrophe is among them so that dropping one leading apostrophe always gives back what was typed.
_GUARDED_STARTS = ("=", "+", "-", "@", "'")


def write_csv(path: Path, columns: Sequence[Column], language: Language) -> None:
    """The header holds the columns' names, not their labels."""
    texts = [[_cell_text(cell, column.decimals) for cell in column.rounded(language)] for column in columns]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_inert(column.name) for column in columns)
        writer.writerows(zip(*texts, strict=True))


def _cell_text(cell: Value, decimals: int | None) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _inert(cell)
    if isinstance(cell, int):
        return str(cell)
    return f"{cell:.15g}" if decimals is None else f"{cell:.{decimals}f}"


def _inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + text if text.lstrip().startswith(_GUARDED_STARTS) else text
