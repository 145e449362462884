"""The `[criteria]` table: what the drains must achieve, and by which method."""

from typing import Literal, Self

from pydantic import Field, model_validator

from drainplan.settings.table import Table

Method = Literal[
    "hooghoudt", "donnan", "ernst", "extended", "auto", "glover_dumm", "irrigation_season", "rainy_season", "governing"
]


class CriteriaSettings(Table):
    method: Method = "hooghoudt"
    drain_depth_m: float | None = Field(None, gt=0, le=10)
    water_table_depth_m: float | None = Field(None, ge=0, le=10)
    drainage_coefficient_mm_day: float | None = Field(None, ge=0.05, le=200)
    fallow_water_table_depth_m: float | None = Field(None, gt=0, le=10)
    fallow_drainage_coefficient_mm_day: float | None = Field(None, ge=0.01, le=200)

    design_k: Literal["mapped", "arithmetic_mean", "geometric_mean"] = "mapped"
    reliability: float = Field(0.5, ge=0.5, le=0.99)
    margin_pct: float = Field(0.0, ge=0, le=50)

    radius_m: float = Field(0.05, ge=0.01, le=1)
    backfill_width_m: float | None = Field(None, ge=0.05, le=3)
    entrance_head_m: float = Field(0.0, ge=0, le=2)
    ditch_bottom_width_m: float = Field(0.5, ge=0, le=10)
    ditch_side_slope: float = Field(1.5, ge=0, le=10)
    ditch_water_depth_m: float = Field(0.2, ge=0.02, le=3)

    equivalent_depth: Literal["series", "table"] = "series"
    cross_slope_pct: float = Field(0.0, ge=0, le=20)
    energy_balance: bool = False

    falling_form: Literal["series", "one_term", "one_term_flat"] = "series"
    days_to_target: float = Field(3.0, ge=0.1, le=365)
    initial_depth_m: float | None = Field(None, ge=0, le=10)
    exceedances_per_year: float = Field(5.0, ge=0, le=50)

    @model_validator(mode="after")
    def _choices_agree(self) -> Self:
        if (self.fallow_water_table_depth_m is None) != (self.fallow_drainage_coefficient_mm_day is None):
            raise ValueError("fallow_water_table_depth_m and fallow_drainage_coefficient_mm_day go together; give both")
        if self.design_k != "mapped" and self.reliability != 0.5:
            raise ValueError(
                f'reliability needs the error of the mapped conductivity, but design_k is "{self.design_k}"; '
                "remove one of them"
            )
        if self.backfill_width_m is not None and self.backfill_width_m < 2 * self.radius_m:
            raise ValueError(
                f"backfill_width_m is {self.backfill_width_m:g}, too narrow for a pipe of radius_m = {self.radius_m:g}"
            )
        return self
