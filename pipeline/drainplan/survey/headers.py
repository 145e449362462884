"""Which of a file's headers is which of our columns, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from drainplan.survey.units import UNITS, Unit, plain, split_unit

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HEMISPHERE = re.compile(r"(.+)_(?:[nsewo]|north|south|east|west|norte|sur|este|oeste)")
_LINKING_WORDS = frozenset({"de", "del", "la", "el", "al", "a", "of", "the", "to"})
# Hydraulic or electrical: the unit tells which.
_CONDUCTIVITY = frozenset({"conductivity", "conductividad"})
_VAGUE = {"id": 5, **dict.fromkeys(("name", "nombre", "punto", "point", "z", "alt", "e", "n", "t", "nivel"), 4)}


@dataclass(frozen=True)
class Column:
    """A column to read. Its unit is the name's suffix; a header that states another unit is converted."""

    name: str
    kind: Literal["number", "text", "date"] = "number"
    aliases: Sequence[str] = ()  # other headers, in any case, with or without accents and unit
    required: bool = True  # the column must be there
    minimum: float | None = None
    maximum: float | None = None
    complete: bool = False  # every row must have a value
    words: Sequence[str] = ()  # that may stand for a number, such as "dry": see `Table.marked`

    @property
    def unit(self) -> Unit | None:
        return split_unit(plain(self.name))[1] if self.kind == "number" else None

    @property
    def stem(self) -> str:
        return split_unit(plain(self.name))[0] if self.kind == "number" else plain(self.name)


@dataclass(frozen=True)
class Match:
    index: int
    header: str
    unit: Unit | None
    remark: str  # what stands in brackets and is no unit that we know
    rank: int  # 0 named in the column map, 1 our own name, 2 our name in another unit, 3 an alias, more a vague one


def find_matches(headers: Sequence[str], columns: Sequence[Column], named: Mapping[str, str]) -> dict[str, list[Match]]:
    """For each column that is there, the headers that fit it best; more than one is an ambiguity."""
    taken = {plain(header) for header in named.values()}
    found = {}
    for column in columns:
        key = next((key for key in named if names_column(key, column)), None)
        if key is None:
            free = [(index, text) for index, text in enumerate(headers) if text and plain(text) not in taken]
            fits = [match for index, text in free if (match := _fit(index, text, column))]
        else:
            stated = split_unit(plain(key))[1] if column.kind == "number" else None
            fits = [
                Match(index, text, _parts(text)[2] or stated, "" if stated else _parts(text)[3], 0)
                for index, text in enumerate(headers)
                if text and plain(text) == plain(named[key])
            ]
        if fits:
            found[column.name] = [match for match in fits if match.rank == min(other.rank for other in fits)]
    # A header that is one column's own name is not another's alias.
    owned = {fits[0].index for fits in found.values() if fits[0].rank < 3}
    kept = {name: [m for m in fits if m.rank < 3 or m.index not in owned] for name, fits in found.items()}
    return {name: fits for name, fits in kept.items() if fits}


def names_column(key: str, column: Column) -> bool:
    """Whether a key of the column map, such as `water_depth_cm`, stands for this column."""
    return plain(key) == plain(column.name) or split_unit(plain(key))[0] == column.stem


def _fit(index: int, header: str, column: Column) -> Match | None:
    whole, stem, unit, remark = _parts(header)
    own, aliases = _keys(column.stem, tuple(column.aliases), column.kind == "number")
    if whole == plain(column.name):
        return Match(index, header, column.unit, "", 1)
    if column.stem in ("longitude", "latitude") and (sided := _HEMISPHERE.fullmatch(whole)):
        _, stem, unit, remark = _parts(sided[1])
    if column.kind != "number":
        unit, remark, stem = None, "", _key(plain(_BRACKETS.sub(" ", header)))
    if stem in _CONDUCTIVITY and column.unit and column.unit.quantity != (unit.quantity if unit else "speed"):
        return None
    if stem == own or stem in aliases:
        return Match(index, header, unit, remark, 2 if stem == own else _VAGUE.get(stem, 3))
    if _key(whole) == own or _key(whole) in aliases:
        return Match(index, header, None, "", 2 if _key(whole) == own else 3)
    return None


@lru_cache(maxsize=256)
def _keys(stem: str, aliases: tuple[str, ...], has_unit: bool) -> tuple[str, frozenset[str]]:
    return _key(stem), frozenset(_key(split_unit(plain(a))[0] if has_unit else plain(a)) for a in aliases)


def _key(stem: str) -> str:
    """`Prof. del pozo`, `prof_pozo` and `ProfPozo` are one name."""
    words = stem.split("_")
    return "".join(words[:1] + [word for word in words[1:-1] if word not in _LINKING_WORDS] + words[1:][-1:])


@lru_cache(maxsize=4096)
def _parts(header: str) -> tuple[str, str, Unit | None, str]:
    """A header's plain form, its stem, its unit, and anything else in brackets."""
    bracketed = [plain(text) for text in _BRACKETS.findall(header) if plain(text)]
    stem, unit = split_unit(plain(_BRACKETS.sub(" ", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header))))
    unit = next((UNITS[text] for text in bracketed if text in UNITS), unit)
    remark = "" if unit else " ".join(bracketed)
    return plain(header), _key(stem), unit, remark
