"""The message catalogue: every text of a map, sheet, report or warning, in each language.

The key `area.name` is the table `[name]` of `area.toml`, which holds `en` and `es` as `str.format` templates.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

Language = Literal["en", "es"]


class Message:
    """A catalogue entry and its values, worded only once the reader's language is known."""

    def __init__(self, key: str, /, **values: object) -> None:
        self.key = key
        self.values = values

    def text(self, language: Language) -> str:
        return say(self.key, language, **self.values)

    def __repr__(self) -> str:
        return f"Message({self.key!r}, {self.values})"


@dataclass(frozen=True)
class Step:
    """One line of a calculation's working, to be checked by hand."""

    label: Message
    value: float | str | Message
    unit: str = ""
    formula: str = ""


def say(key: str, language: Language, /, **values: object) -> str:
    """The text of `key`. A value that is itself a `Message` is worded in the same language."""
    area, name = key.split(".", 1)
    worded = {field: value.text(language) if isinstance(value, Message) else value for field, value in values.items()}
    return _entries(area)[name][language].format(**worded)


@cache
def _entries(area: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(files(__name__).joinpath(f"{area}.toml").read_text(encoding="utf-8"))
