"""The `[drawings]` table: sheets, title block and stake-out."""

import datetime
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from drainplan.settings.table import Table

Paper = Literal["A3", "A4", "Letter", "Tabloid"]


class Benchmark(Table):
    """The mark that the crew takes its levels from."""

    name: str = Field(min_length=1, max_length=120)
    level_m: float = Field(ge=-500, le=9000)
    x: float | None = None
    y: float | None = None

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y of the benchmark, or neither")
        return self


class DrawingSettings(Table):
    paper: Paper = "A3"
    plan_scale: int | None = Field(None, ge=100, le=10_000, multiple_of=50)
    station_interval_m: float = Field(25.0, ge=1)
    benchmark: Benchmark | None = None
    datum: str = Field("", max_length=120)
    client: str = Field("", max_length=80)
    designed_by: str = Field("", max_length=80)
    checked_by: str = Field("", max_length=80)
    date: str = Field("", max_length=30)
    revision: str = Field("", max_length=10)

    @field_validator("date", "revision", mode="before")
    @classmethod
    def _as_text(cls, given: object) -> object:
        """TOML reads an unquoted date or revision number as something other than text."""
        return str(given) if isinstance(given, datetime.date) or type(given) is int else given
