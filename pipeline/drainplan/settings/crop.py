"""The `[crop]`, `[climate]` and `[irrigation]` tables, from which the criteria can be derived."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drainplan.settings.source import Source
from drainplan.settings.table import Table


class CropSettings(Table):
    name: str | None = None
    table: Source | None = None  # rows that add to or replace those of the built-in crop table
    kg: float | None = Field(None, ge=0.1, le=2)
    root_depth_m: float | None = Field(None, ge=0.05, le=5)
    first_month: int | None = Field(None, ge=1, le=12)
    kc: tuple[Annotated[float, Field(gt=0, le=2.5)], ...] = Field((), max_length=12)  # one for each month of the season
    season_days: int | None = Field(None, ge=1, le=366)
    water_use_mm_day: float | None = Field(None, ge=0.1, le=25)


class ClimateSettings(Table):
    """A list holds the months of the season, or all twelve from January."""

    latitude_deg: float | None = Field(None, ge=-66, le=66)
    temperature_c: tuple[Annotated[float, Field(ge=-50, le=45)], ...] = Field((), max_length=12)
    daylight_pct: tuple[Annotated[float, Field(ge=1, le=17)], ...] = Field((), max_length=12)
    zone: Literal["arid", "coast"] = "arid"


class IrrigationSettings(Table):
    efficiency: float | None = Field(None, ge=0.1, le=1)
    depletion: float = Field(0.5, ge=0.05, le=1)
    ec_irrigation_ds_m: float | None = Field(None, ge=0)
    ec_drainage_ds_m: float | None = Field(None, gt=0)
    leaching_lifts_table: bool = False
    recharge_mm: float | None = Field(None, ge=0.5, le=1000)
    interval_days: float | None = Field(None, ge=1, le=365)

    @model_validator(mode="after")
    def _salinities_agree(self) -> Self:
        applied, drained = self.ec_irrigation_ds_m, self.ec_drainage_ds_m
        if (applied is None) != (drained is None):
            raise ValueError("ec_irrigation_ds_m and ec_drainage_ds_m go together; give both")
        if applied is not None and drained is not None and drained <= applied:
            raise ValueError(
                f"ec_drainage_ds_m is {drained:g}; no leaching can make it as low as ec_irrigation_ds_m ({applied:g})"
            )
        return self
