"""Short ways to describe a column whose label is the message `fields.<name>`."""

from collections.abc import Iterable
from typing import Any

from drainplan.deliverables.tables.column import Column
from drainplan.messages import Message


def number(name: str, values: Iterable[Any], decimals: int | None = None, *, label: str | None = None) -> Column:
    return Column(name, _label(label or name), list(values), "number", decimals)


def integer(name: str, values: Iterable[Any], *, label: str | None = None) -> Column:
    return Column(name, _label(label or name), list(values), "integer")


def text(name: str, values: Iterable[Any], *, label: str | None = None) -> Column:
    return Column(name, _label(label or name), list(values), "text")


def _label(name: str) -> Message:
    return Message(f"fields.{name}")
