"""The `[runoff]` table: storms, channels and hillside ditches."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, NaiveDatetime, model_validator

from drainplan.settings.source import Source
from drainplan.settings.table import Table

Cover = Literal["clean_tillage", "pasture", "forest", "coffee"]
Soil = Literal[
    "very_fine_sand", "sand", "sandy_soil", "sandy_loam", "loam", "alluvial", "volcanic", "clay_loam", "heavy_clay",
    "rock",
]  # fmt: skip
Lining = Literal["earth", "rock", "grass", "stony", "clean_stream", "weedy_stream"]
RainKind = Literal["steps", "tips", "cumulative", "storms", "idf"]
Frequency = Literal["greater", "rank", "gumbel"]

_SERIES = ("steps", "tips", "cumulative")
_KINDS_BY_RAIN_KEY = {
    "frequency": (*_SERIES, "storms"),
    "max_5min_mm": (*_SERIES, "storms"),
    "record_years": ("storms",),
    "unlisted_steps": ("steps",),
    "tip_mm": ("tips",),
    "siphon_mm": ("cumulative",),
} | dict.fromkeys(("gaps", "dry_spell_h", "min_storm_mm", "min_coverage_pct", "durations_min"), _SERIES)


def _given(table: BaseModel, key: str) -> bool:
    """Whether a key holds something other than its default."""
    return bool(getattr(table, key) != type(table).model_fields[key].default)


def _refuse_both(table: BaseModel, first: str, second: str) -> None:
    if _given(table, first) and _given(table, second):
        raise ValueError(f"{first} and {second} settle the same thing; keep one of them")


class RainSettings(Table):
    record: Source
    kind: RainKind
    frequency: Frequency = "greater"
    record_years: float | None = Field(None, gt=0, le=500)
    unlisted_steps: Literal["missing", "dry"] = "missing"
    tip_mm: float | None = Field(None, gt=0, le=5)
    siphon_mm: float | None = Field(None, gt=0, le=1000)
    gaps: tuple[tuple[NaiveDatetime, NaiveDatetime], ...] = ()
    dry_spell_h: float = Field(6.0, ge=0.25, le=72)
    min_storm_mm: float = Field(1.0, ge=0, le=100)
    min_coverage_pct: float = Field(90.0, gt=0, le=100)
    max_5min_mm: float = Field(50.0, ge=5, le=200)
    durations_min: tuple[Annotated[float, Field(ge=1, le=14_400)], ...] = Field(
        (5, 10, 15, 20, 30, 45, 60, 120, 180, 360, 720, 1440), min_length=1
    )

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        for key, kinds in _KINDS_BY_RAIN_KEY.items():
            if self.kind not in kinds and _given(self, key):
                raise ValueError(f'{key} has no effect with kind = "{self.kind}"; remove it')
        for start, end in self.gaps:
            if end <= start:
                raise ValueError(f"the gap from {start} to {end} does not end after it starts")
        return self


class Land(Table):
    """What sheds the water and what the channel is dug in. A channel or the ditches may differ from `[runoff]`."""

    cover: Cover | None = None
    runoff_coefficient: float | None = Field(None, gt=0, le=1)
    soil: Soil | None = None
    safe_velocity_m_s: float | None = Field(None, ge=0.2, le=8)

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        _refuse_both(self, "cover", "runoff_coefficient")
        _refuse_both(self, "soil", "safe_velocity_m_s")
        return self


class SectionRules(Land):
    """What the section and the grade of a channel must obey."""

    concentration: Literal["table", "kirpich"] = "table"
    lining: Lining = "grass"
    condition: Literal["good", "fair", "poor"] = "fair"
    manning_n: float | None = Field(None, ge=0.01, le=0.15)
    side_slope: float = Field(1.5, ge=0, le=10)
    min_bottom_width_m: float = Field(0.3, ge=0.1, le=20)
    max_bottom_width_m: float = Field(3.0, ge=0.1, le=20)
    freeboard_m: float = Field(0.15, ge=0, le=2)
    min_grade_pct: float = Field(0.1, ge=0.01, le=10)
    min_depth_m: float | None = Field(None, gt=0, le=8)
    max_depth_m: float = Field(3.0, gt=0, le=10)
    max_drop_m: float = Field(1.0, ge=0.2, le=3)
    drop_cost_m3: float = Field(10.0, ge=0, le=10_000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _refuse_both(self, "manning_n", "lining")
        _refuse_both(self, "manning_n", "condition")
        if self.min_bottom_width_m > self.max_bottom_width_m:
            raise ValueError(f"min_bottom_width_m is above max_bottom_width_m, {self.max_bottom_width_m:g}")
        if (self.min_depth_m or 0) > self.max_depth_m:
            raise ValueError(f"min_depth_m is above max_depth_m, {self.max_depth_m:g}")
        return self


class ChannelSettings(SectionRules):
    name: str = Field(min_length=1, max_length=40)
    line: Source
    kind: Literal["diversion", "collector", "waterway"] | None = None
    direction: Literal["downhill", "as_drawn"] = "downhill"
    catchment: Source | None = None
    catchment_ha: float | None = Field(None, gt=0, le=5000)
    catchment_slope_pct: float | None = Field(None, ge=0, le=200)
    concentration_min: float | None = Field(None, ge=1, le=1440)
    flow_length_m: float | None = Field(None, gt=0, le=50_000)
    flow_fall_m: float | None = Field(None, gt=0, le=5000)
    outlet_water_m: float | None = Field(None, ge=-500, le=9000)
    receives_drains: bool = False
    base_flow_ls: float | None = Field(None, gt=0, le=100_000)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _refuse_both(self, "catchment", "catchment_ha")
        _refuse_both(self, "concentration", "concentration_min")
        path_keys = (self.flow_length_m is not None) + (self.flow_fall_m is not None)
        if path_keys == 1 or (path_keys and self.concentration != "kirpich"):
            raise ValueError('flow_length_m and flow_fall_m go together, with concentration = "kirpich"')
        if self.concentration == "kirpich" and not path_keys and (self.catchment or self.catchment_ha):
            raise ValueError("Kirpich's formula needs flow_length_m and flow_fall_m where the catchment is given")
        if self.receives_drains and self.min_depth_m is None:
            raise ValueError(
                "a channel that receives the drains needs min_depth_m: "
                "the depth of the deepest pipe, plus its outlet freeboard, plus the depth of the normal water"
            )
        if self.base_flow_ls and not self.receives_drains:
            raise ValueError("base_flow_ls has no effect without receives_drains = true")
        return self


class DitchSettings(Land):
    grade_pct: float = Field(0.8, ge=0.1, le=2)
    bottom_width_m: float = Field(0.3, ge=0.1, le=2)
    side_slope: float = Field(1.0, ge=0, le=3)
    manning_n: float = Field(0.025, ge=0.01, le=0.15)
    freeboard_m: float = Field(0.1, ge=0, le=1)
    max_depth_m: float = Field(1.0, gt=0, le=3)
    concentration_min: float = Field(5.0, ge=1, le=60)
    smoothing_m: float = Field(0.0, ge=0, le=30)
    add_waterways: bool = True
    added_waterways: SectionRules = Field(default_factory=SectionRules)


class RunoffSettings(Land):
    return_period_years: float = Field(5.0, gt=1, le=1000)
    waterways: Source | None = None
    upland_m: float = Field(1000.0, ge=50, le=10_000)
    rain: RainSettings | None = None
    channels: tuple[ChannelSettings, ...] = ()
    ditches: DitchSettings | None = None

    @property
    def receives_drains(self) -> bool:
        return any(channel.receives_drains for channel in self.channels)

    @model_validator(mode="after")
    def _every_work_can_be_sized(self) -> Self:
        names = [channel.name for channel in self.channels]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"two channels are named {name}; give each its own name")
        works: list[tuple[str, Land]] = [(f"channel {channel.name}", channel) for channel in self.channels]
        for name, work in [*works, *([("[runoff.ditches]", self.ditches)] if self.ditches else [])]:
            if not any(land.cover or land.runoff_coefficient for land in (work, self)):
                raise ValueError(f"{name} needs cover or runoff_coefficient, in its own table or in [runoff]")
        for name, work in works:
            if not any(land.soil or land.safe_velocity_m_s for land in (work, self)):
                raise ValueError(f"{name} needs soil or safe_velocity_m_s, in its own table or in [runoff]")
        return self
