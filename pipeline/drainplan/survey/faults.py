"""Everything that is wrong with the inputs, gathered so that one run reports it all."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ParamSpec, TypeVar

from drainplan.errors import InputError
from drainplan.messages import Language, Message, say

_SHOWN_OF_A_KIND = 8
_P = ParamSpec("_P")
_T = TypeVar("_T")


class Place(str, Message):
    """Such as `wells.csv, row 14 (well C2)`: English as a string, and in the reader's language inside a message."""

    def __init__(self, english: str) -> None:
        """A survey holds one for each reading, so the parts are not stored apart."""

    def text(self, language: Language) -> str:
        parts = re.fullmatch(
            r"(.*?)(?:, (sheet|layer) (.*?))?, (row|feature) (\d+)(?: \(well (.*)\))?", self, re.DOTALL
        )
        if parts is None:
            return str(self)
        file, part, title, item, number, well = parts.groups()
        within = f", {say(f'survey.{part}', language)} {title}" if part else ""
        named = f" ({say('survey.well', language)} {well})" if well else ""
        return f"{file}{within}, {say(f'survey.{item}', language)} {number}{named}"


class Faults:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self._counts: Counter[str] = Counter()

    def __len__(self) -> int:
        return self._counts.total()

    def add(self, text: str, kind: str | None = None) -> None:
        """Note a fault. Of those with the same `kind`, only the first few are shown."""
        if kind is None and text in self._counts:
            return
        self._counts[kind or text] += 1
        if self._counts[kind or text] <= _SHOWN_OF_A_KIND:
            self._lines.append(text)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Note an `InputError` from the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def attempt(self, read: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T | None:
        """The result of `read`, or None once its `InputError` is noted."""
        with self.gathering():
            return read(*args, **kwargs)
        return None

    def raise_any(self) -> None:
        if not self._lines:
            return
        if len(self) == 1:
            raise InputError(self._lines[0])
        hidden = len(self) - len(self._lines)
        lines = [f"- {line}".replace("\n", "\n  ") for line in self._lines]
        more = [f"- and {hidden:,} more of the same kinds."] if hidden else []
        raise InputError("\n".join([f"{len(self):,} things to mend:", *lines, *more]))


@dataclass
class Notes:
    """What the readers of one survey have to say."""

    faults: Faults = field(default_factory=Faults)
    facts: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


def listed(names: Iterable[object]) -> str:
    """The first few of many names, for a message."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:_SHOWN_OF_A_KIND]) + (", …" if len(texts) > _SHOWN_OF_A_KIND else "")
