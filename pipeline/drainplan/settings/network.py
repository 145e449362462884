"""The `[network]` table: the rules that pipes obey, and what the search may choose."""

from typing import Literal, Self

from pydantic import Field, model_validator

from drainplan.settings.source import Source
from drainplan.settings.table import Table

Pattern = Literal["auto", "gridiron", "double_gridiron", "herringbone", "fork", "singular", "open_ditches"]


class NetworkSettings(Table):
    min_cover_m: float = Field(0.6, gt=0, le=5)
    max_depth_m: float = Field(2.5, gt=0, le=10)
    min_grade_pct: float = Field(0.1, gt=0, le=5)
    min_spacing_m: float = Field(8.0, ge=2)
    max_spacing_m: float = Field(80.0, le=500)
    outlet_freeboard_m: float = Field(0.3, ge=0, le=3)
    min_diameter_mm: float = Field(100.0, ge=40)
    silt_reserve: float = Field(0.3, ge=0, le=2)
    lateral_sizing: Literal["manning", "wesseling"] = "manning"
    trench_width_m: float = Field(0.35, gt=0, le=3)

    pattern: Pattern = "auto"
    lateral_bearing_deg: float | None = Field(None, ge=0, le=360)
    spacing_m: float | None = Field(None, gt=0)
    max_lateral_length_m: float | None = Field(None, ge=30)
    wet_areas_only: bool = False
    target_drained_share: float = Field(0.95, gt=0, le=1)
    max_outlets: int = Field(8, ge=1)
    low_ground: Literal["pump", "leave"] = "pump"

    pipe_catalogue: Source | None = None
    prices: Source | None = None
    currency: str = "USD"

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if self.min_spacing_m > self.max_spacing_m:
            raise ValueError(
                f"min_spacing_m is {self.min_spacing_m:g}, more than max_spacing_m ({self.max_spacing_m:g})"
            )
        if self.spacing_m is not None and not self.min_spacing_m <= self.spacing_m <= self.max_spacing_m:
            raise ValueError(
                f"spacing_m is {self.spacing_m:g}, outside min_spacing_m and max_spacing_m "
                f"({self.min_spacing_m:g} to {self.max_spacing_m:g})"
            )
        if self.min_cover_m + self.min_diameter_mm / 1000 >= self.max_depth_m:
            raise ValueError(
                f"max_depth_m is {self.max_depth_m:g}, which leaves no room for a {self.min_diameter_mm:g} mm pipe "
                f"under min_cover_m = {self.min_cover_m:g}"
            )
        return self
