"""The `[simulation]` table: the steady proof, and the season or record of `drainplan simulate`."""

import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from drainplan.settings.source import Source
from drainplan.settings.table import Table

Month = Annotated[int, Field(ge=1, le=12)]


class SimulationSettings(Table):
    cell_m: float | None = Field(None, ge=1, le=25)

    weather: Source | None = None
    root_zone_storage_mm: float = Field(50.0, ge=0, le=500)
    crop_factor: float = Field(1.0, ge=0, le=2)
    growing_months: tuple[Month, Month] | None = None  # the first and the last
    irrigations: int | None = Field(None, ge=1, le=366)

    readings: Source | None = None
    irrigation_dates: tuple[datetime.date, ...] = Field((), max_length=366)

    @model_validator(mode="after")
    def _nothing_is_idle(self) -> Self:
        if (self.readings is None) != (not self.irrigation_dates):
            raise ValueError(
                "readings and irrigation_dates go together; give both, such as irrigation_dates = [2025-03-14]"
            )
        if len(set(self.irrigation_dates)) < len(self.irrigation_dates):
            raise ValueError("irrigation_dates holds a date twice; give each once")
        if self.weather is not None and self.irrigations is not None:
            raise ValueError("with weather, irrigations come from its column irrigation_mm; remove irrigations")
        for key in ("root_zone_storage_mm", "crop_factor", "growing_months"):
            if self.weather is None and getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"{key} applies to a daily record; name one as weather, or remove {key}")
        return self
