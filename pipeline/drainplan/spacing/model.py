"""Conductivity at the wells, the design criteria, and the spacing that they call for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from drainplan.messages import Message, Step
from drainplan.settings.criteria import CriteriaSettings

if TYPE_CHECKING:  # the calculator uses `Basis`, and must start without the GIS libraries
    import shapely

    from drainplan.formulas.arrays import Floats
    from drainplan.raster import BoolArray, FloatArray, Raster
    from drainplan.survey.model import AugerTest

DRAINED_TOLERANCE_M = 0.10  # ground is drained if the water table is no more than this above the target


@dataclass(frozen=True, eq=False)
class ReducedTest:
    test: AugerTest
    used: BoolArray  # the readings within the quarter rule
    k_m_day: float
    working: tuple[Step, ...]


@dataclass(frozen=True, eq=False)
class WellConductivity:
    """In the order of the survey's wells."""

    k_m_day: FloatArray  # NaN where there is none
    left_out: BoolArray  # by the user's choice
    tests: tuple[ReducedTest, ...]
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]
    lower_k_ratio: float | None = None  # K₂/K₁, from wells with a shallow and a deep test

    @property
    def kept_k_m_day(self) -> FloatArray:
        return np.where(self.left_out, np.nan, self.k_m_day)


@dataclass(frozen=True)
class DitchSection:
    bottom_width_m: float
    side_slope: float  # horizontal to one vertical
    water_depth_m: float


@dataclass(frozen=True)
class Basis:
    """The criteria, with everything that crop and climate imply filled in."""

    method: str
    steady: bool  # the method asks for no more than the steady water table shows
    drain_depth_m: float  # to the pipe's axis, or to the water in a ditch
    water_table_depth_m: float
    recharge_m_day: float
    radius_m: float  # wetted perimeter / π
    entrance_head_m: float
    drainable_porosity: float | None
    ditch: DitchSection | None  # set when the drains are open ditches
    working: tuple[Step, ...]  # from crop and climate to the drainage coefficient
    criteria: CriteriaSettings = field(default_factory=CriteriaSettings)  # the method's options, as the user gave them
    irrigation_recharge_m: float | None = None  # R: what one irrigation adds to the groundwater
    irrigation_interval_days: float | None = None
    # For the rainy season: head -> the least reaction factor (1/day) that keeps to the allowed exceedances.
    rain_reaction_per_day: Callable[[Floats], Floats] | None = None
    flow_depth_m: float | None = None  # a fixed D̄, to repeat a hand calculation of a falling table
    warnings: tuple[Message, ...] = ()
    derived_settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def head_m(self) -> float:
        return self.drain_depth_m - self.water_table_depth_m

    @property
    def days_to_target(self) -> float:
        """After a peak."""
        return self.criteria.days_to_target


@dataclass(frozen=True)
class SoilLayer:
    bottom_depth_m: Raster  # never below the barrier; the last layer ends on it
    k_m_day: Raster  # horizontal
    anisotropy: float  # horizontal over vertical conductivity


@dataclass(frozen=True)
class Soil:
    layers: tuple[SoilLayer, ...]  # from the surface down

    @property
    def barrier_depth_m(self) -> Raster:
        return self.layers[-1].bottom_depth_m


@dataclass(frozen=True)
class Cell:
    """One square of the survey's own grid, cut to the field."""

    name: str
    area: shapely.Polygon | shapely.MultiPolygon
    k_m_day: float
    k_class: str  # the message `spacing.class_<k_class>` words it
    water_depth_m: float
    spacing_m: float
    method: str  # the one that set the spacing here; the message `spacing.method_<method>` words it
    doubtful: bool
    limit: str  # "min" or "max" where the spacing was held at a limit, else ""


@dataclass(frozen=True, eq=False)
class Spacing:
    """Rasters are on the surfaces' grid."""

    basis: Basis
    soil: Soil  # with the median conductivity
    design_soil: Soil  # with the conductivity that `criteria.reliability` asks for
    spacing_m: Raster  # at the design depth, held within the limits
    # (x, y, drain depth) -> the spacing needed there, not held within the limits; 0 where the depth leaves no head.
    needed_m: Callable[[FloatArray, FloatArray, FloatArray], FloatArray]
    cells: tuple[Cell, ...]
    working: tuple[Step, ...]  # the method, worked for the field's mean conductivity
    warnings: tuple[Message, ...]
    derived_settings: Mapping[str, Any]
    facts: tuple[Message, ...] = ()  # where conductivity and barrier came from, and which method governs where
    k_m_day: Raster | None = None  # the mapped conductivity, also where it comes from `soil.k_m_day` and not the wells
