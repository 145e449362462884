"""The `[surfaces]` table: how the wells are interpolated."""

import datetime
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from drainplan.settings.table import Table

# Without some nugget the Gaussian model's equations are all but singular, and its surface swings wildly.
GAUSSIAN_NUGGET_SHARE = 1e-3
ROUND_WORDS = ("wettest", "driest", "latest")


class KrigingSettings(Table):
    """The kriging of one variable. What is left out is chosen by cross-validation."""

    model: Literal["exponential", "spherical", "matern", "gaussian"] | None = None
    trend: Literal["none", "linear"] | None = None
    anisotropy_ratio: float | None = Field(None, ge=1, le=20)  # longest over shortest range; 1 is isotropic
    anisotropy_bearing_deg: float | None = Field(None, ge=0, le=360)  # of the longest range, clockwise from north
    nugget: float | None = Field(None, ge=0, le=1e6)
    partial_sill: float | None = Field(None, gt=0, le=1e6)
    range_m: float | None = Field(None, ge=1, le=1e6)

    @model_validator(mode="after")
    def _is_one_model(self) -> Self:
        given = [value is not None for value in (self.nugget, self.partial_sill, self.range_m)]
        if any(given) and not (all(given) and self.model):
            raise ValueError("give model, nugget, partial_sill and range_m together, or leave the last three out")
        least_nugget = GAUSSIAN_NUGGET_SHARE * (self.partial_sill or 0)
        if self.model == "gaussian" and (self.nugget or 0) < least_nugget:
            raise ValueError(f"a gaussian model swings wildly without a nugget; give it at least {least_nugget:.3g}")
        if self.anisotropy_bearing_deg is not None and self.anisotropy_ratio is None:
            raise ValueError("anisotropy_bearing_deg needs anisotropy_ratio")
        if self.anisotropy_bearing_deg is None and (self.anisotropy_ratio or 1) > 1:
            raise ValueError("anisotropy_ratio needs anisotropy_bearing_deg, the direction of the longest range")
        return self


class SurfaceSettings(Table):
    cell_m: float | None = Field(None, ge=0.5, le=500)
    round: str = "wettest"  # one of ROUND_WORDS, or a date
    change_between: tuple[datetime.date, datetime.date] | None = None
    water_from: Literal["depth", "level"] | None = None  # the one that is kriged; the other is derived
    dem_sd_m: float | None = Field(None, ge=0, le=10)
    isobath_interval_m: float | None = Field(None, ge=0.01, le=100)
    isohypse_interval_m: float | None = Field(None, ge=0.01, le=100)
    ground_interval_m: float | None = Field(None, ge=0.01, le=100)
    depth_classes_m: tuple[Annotated[float, Field(ge=0, le=30)], ...] = (0.5, 1.0, 1.5, 2.0)
    ground: KrigingSettings = Field(default_factory=KrigingSettings)
    water_depth: KrigingSettings = Field(default_factory=KrigingSettings)
    water_level: KrigingSettings = Field(default_factory=KrigingSettings)
    conductivity: KrigingSettings = Field(default_factory=KrigingSettings)
    barrier_depth: KrigingSettings = Field(default_factory=KrigingSettings)
    salinity: KrigingSettings = Field(default_factory=KrigingSettings)

    @field_validator("round", mode="before")
    @classmethod
    def _is_word_or_date(cls, value: object) -> str:
        if value in ROUND_WORDS:
            return str(value)
        try:
            return datetime.date.fromisoformat(str(value)).isoformat()
        except ValueError:
            raise ValueError('write "wettest", "driest", "latest" or a date such as 2024-03-15') from None

    @field_validator("change_between")
    @classmethod
    def _runs_forward(cls, dates: tuple[datetime.date, datetime.date] | None) -> object:
        if dates and dates[0] >= dates[1]:
            raise ValueError("give two different dates, the earlier first")
        return dates

    @field_validator("depth_classes_m")
    @classmethod
    def _increases(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if not 1 <= len(limits) <= 9 or any(upper <= lower for lower, upper in pairwise(limits)):
            raise ValueError("give one to nine depths in increasing order, such as [0.5, 1.0, 1.5, 2.0]")
        return limits
