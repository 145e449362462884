"""A checked rain record, in one of its three forms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.formulas.arrays import FloatArray
from drainplan.messages import Message

Times = NDArray[np.datetime64]


@dataclass(frozen=True)
class Flaw:
    """A gap or an impossible value, and what was done about it."""

    place: str
    what: Message


@dataclass(frozen=True, eq=False)
class Record:
    file: str
    flaws: tuple[Flaw, ...]
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class RainSeries(Record):
    """The rain between each two times, taken to fall evenly. NaN is a gap: nobody knows what fell."""

    time: Times
    depth_mm: FloatArray  # one fewer than the times
    resolution_min: float  # no shorter duration can be told from the record


@dataclass(frozen=True, eq=False)
class Storms:
    """The greatest depth of each storm (rows) in each duration (columns)."""

    name: tuple[str, ...]
    start: Times
    duration_min: FloatArray
    depth_mm: FloatArray
    total_mm: FloatArray
    incomplete: NDArray[np.bool_]  # beside a gap, or with a value replaced: the true depths may be greater


@dataclass(frozen=True, eq=False)
class StormTable(Record):
    storms: Storms


@dataclass(frozen=True, eq=False)
class Idf:
    """Intensity for each return period (rows, rising) and duration (columns, rising)."""

    return_period_years: FloatArray
    duration_min: FloatArray
    intensity_mm_h: FloatArray


@dataclass(frozen=True, eq=False)
class IdfTable(Record):
    idf: Idf


RainRecord = RainSeries | StormTable | IdfTable
