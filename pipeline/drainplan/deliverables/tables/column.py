"""One column of a layer, a CSV file or a worksheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from drainplan.messages import Language, Message

Words = Message | str  # a plain string is shown as it is, in every language
Value = str | int | float | None


def worded(words: Words, language: Language) -> str:
    return words.text(language) if isinstance(words, Message) else words


@dataclass(frozen=True, eq=False)
class Column:
    """None, NaN or "" is an empty cell. A text column may hold `Message`s; a date is written as ISO text."""

    name: str  # for programs, the same in every language: a layer's field, a CSV header
    label: Words  # for people: the alias in QGIS, a worksheet's header
    values: Sequence[Any] | NDArray[Any]
    kind: Literal["number", "integer", "text"] = "number"
    decimals: int | None = None  # layers and CSV files round to these; a worksheet only shows so many

    def cells(self, language: Language) -> list[Value]:
        """The values as plain Python ones, not rounded."""
        if self.kind == "text":
            return [None if _is_empty(value) else str(worded(value, language)) or None for value in self.values]
        convert = int if self.kind == "integer" else float
        return [None if _is_empty(value) else convert(value) for value in self.values]

    def rounded(self, language: Language) -> list[Value]:
        cells = self.cells(language)
        if self.decimals is None:
            return cells
        # Adding zero turns -0.0 into 0.0.
        return [round(cell, self.decimals) + 0.0 if isinstance(cell, float) else cell for cell in cells]


def _is_empty(value: object) -> bool:
    return value is None or (isinstance(value, float | np.floating) and not math.isfinite(value))
