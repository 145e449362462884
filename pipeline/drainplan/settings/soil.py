"""The `[soil]` table: the profile down to the barrier."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from drainplan.settings.source import Source
from drainplan.settings.table import Table


class LayerSettings(Table):
    """One `[[soil.layers]]`. With neither `k_m_day` nor `k_ratio`, it has the mapped conductivity."""

    bottom_depth_m: float | None = Field(None, gt=0, le=200)
    k_m_day: float | None = Field(None, ge=1e-5, le=1000)
    k_ratio: float | None = Field(None, ge=1e-4, le=1e4)  # to the mapped conductivity
    anisotropy: float | None = Field(None, ge=0.01, le=1000)

    @model_validator(mode="after")
    def _one_conductivity(self) -> Self:
        if self.k_m_day is not None and self.k_ratio is not None:
            raise ValueError("a layer has both k_m_day and k_ratio; give one of them")
        return self


class SoilSettings(Table):
    barrier_depth_m: float | None = Field(None, gt=0, le=1000)
    barrier_raster: Source | None = None
    drainable_porosity: float | None = Field(None, ge=0.001, le=0.5)
    texture: Literal["sand", "silt", "loam", "clay"] | None = None

    k_m_day: float | None = Field(None, ge=1e-5, le=1000)
    anisotropy: float = Field(1.0, ge=0.01, le=1000)
    layers: tuple[LayerSettings, ...] = Field((), max_length=8)
    leave_out_wells: tuple[str, ...] = ()
    leave_out_below_m_day: float | None = Field(None, gt=0)

    available_water_cm: float | None = Field(None, gt=0, le=100)
    field_capacity_pct: float | None = Field(None, gt=1, le=100)
    wilting_point_pct: float | None = Field(None, ge=0, le=100)
    bulk_density_g_cm3: float | None = Field(None, ge=0.1, le=2.65)

    @model_validator(mode="after")
    def _profile_is_whole(self) -> Self:
        if self.barrier_depth_m is not None and self.barrier_raster is not None:
            raise ValueError("both barrier_depth_m and barrier_raster are given; keep one of them")
        if self.layers and self.layers[-1].bottom_depth_m is not None:
            raise ValueError("the last of the layers ends on the barrier; remove its bottom_depth_m")
        bottoms = [layer.bottom_depth_m for layer in self.layers[:-1] if layer.bottom_depth_m is not None]
        if len(bottoms) < len(self.layers) - 1:
            raise ValueError("each of the layers but the last needs a bottom_depth_m")
        if any(upper >= lower for upper, lower in pairwise(bottoms)):
            raise ValueError(f"the layers end at {bottoms} m; list them from the surface down")
        if bottoms and self.barrier_depth_m is not None and bottoms[-1] >= self.barrier_depth_m:
            raise ValueError(
                f"one of the layers ends at {bottoms[-1]:g} m, which leaves no room for the last one above "
                f"barrier_depth_m = {self.barrier_depth_m:g}"
            )
        if self.field_capacity_pct is not None and (self.wilting_point_pct or 0) >= self.field_capacity_pct:
            raise ValueError(
                f"wilting_point_pct is {self.wilting_point_pct:g}; it must be less than field_capacity_pct "
                f"({self.field_capacity_pct:g})"
            )
        return self
