"""Numbers and tables as the report prints them."""

import math
from collections.abc import Sequence

from drainplan.deliverables.drawings.network_text import TextTable
from drainplan.messages import Language, Message, Step, say


def grouped(value: float, decimals: int) -> str:
    """Thousands are set off by a space: a comma would be a decimal sign to many readers."""
    return f"{value:,.{decimals}f}".replace(",", "\N{NO-BREAK SPACE}")


def known(value: float, form: str) -> str:
    return format(value, form) if math.isfinite(value) else "–"


def headers(language: Language, *columns: str) -> list[str]:
    return [say(f"report.column_{column}", language) for column in columns]


def working_table(steps: Sequence[Step], language: Language) -> TextTable:
    rows = [[step.label.text(language), step.formula, _value(step, language)] for step in steps]
    return TextTable(headers(language, "step", "formula", "value"), rows, 2)


def _value(step: Step, language: Language) -> str:
    value = step.value
    if isinstance(value, Message):
        value = value.text(language)
    elif not isinstance(value, str):
        value = grouped(value, 0) if abs(value) >= 1000 else known(value, ".4g")
    return f"{value} {step.unit}".strip()
