"""The `[survey]` table: which files hold the field data, and what the files cannot say themselves."""

from typing import Literal, Self

from pydantic import Field, model_validator

from drainplan.settings.source import Source
from drainplan.settings.table import Table


class GridSettings(Table):
    """Places wells that are given by name alone, such as A1 and B2."""

    origin: tuple[float, float]  # of A1
    bearing_deg: float = Field(ge=0, le=360)  # from A1 to B1
    step_m: float = Field(100.0, ge=1, le=10_000)
    numbers: Literal["right", "left"] = "right"  # the side on which A2 lies, looking from A1 to B1
    letters: str = Field("ABCDEFGHIJKLMNOPQRSTUVWXYZ", min_length=1)


class SurveySettings(Table):
    wells: Source | None = None
    auger_holes: Source | None = None
    boundary: Source | None = None
    outlets: Source | None = None
    dem: Source | None = None
    obstacles: Source | None = None
    parcel: str | None = Field(None, coerce_numbers_to_str=True)  # the one named polygon of the boundary layer
    parcel_column: str | None = None
    well_margin_m: float | None = Field(None, ge=0, le=50_000)
    grid: GridSettings | None = None
    traverse_start: tuple[float, float] | None = None
    depths_from: Literal["ground", "casing"] | None = None
    casing_height_m: float | None = Field(None, ge=0, le=3)
    round_days: int = Field(7, ge=1, le=60)
    obstacle_clearance_m: float = Field(3.0, gt=0, le=100)
    dem_offset_m: float | None = Field(None, ge=-9000, le=9000)
    dem_smoothing_m: float | None = Field(None, ge=0, le=100)

    @model_validator(mode="after")
    def _nothing_is_idle(self) -> Self:
        needs = {
            "parcel": "boundary",
            "parcel_column": "boundary",
            "well_margin_m": "boundary",
            "traverse_start": "boundary",
            "dem_offset_m": "dem",
            "dem_smoothing_m": "dem",
        }
        for key, needed in needs.items():
            if getattr(self, key) is not None and getattr(self, needed) is None:
                raise ValueError(f"{key} has no effect without {needed}. Give {needed}, or take {key} out")
        return self
