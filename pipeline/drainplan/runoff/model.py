"""Channels and ditches, as designed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely

from drainplan.messages import Message, Step
from drainplan.raster import FloatArray
from drainplan.runoff.catchments import Catchment
from drainplan.runoff.rain import Rain
from drainplan.survey.runoff_inputs import Site

Kind = Literal["diversion", "collector", "waterway", "ditch"]
JOINING_M = 1.0  # a line that ends this near another discharges into it


@dataclass(frozen=True)
class Limits:
    """The rules that one channel or ditch must obey."""

    velocity_m_s: float
    freeboard_m: float
    min_grade: float
    max_depth_m: float
    min_depth_m: float = 0.0
    max_drop_m: float = 0.0
    outlet_water_m: float | None = None


@dataclass(frozen=True)
class Section:
    bottom_width_m: float
    side_slope: float
    manning_n: float
    depth_m: float  # the least from the lower bank to the invert


@dataclass(frozen=True)
class Peak:
    """The design flow at the lower end, from the line's own catchment and all that discharge into it."""

    area_ha: float
    coefficient: float
    concentration_min: float
    intensity_mm_h: float
    flow_m3_s: float
    flow_length_m: float
    top_m: float
    working: tuple[Step, ...]


@dataclass(frozen=True)
class Drop:
    chainage_m: float
    crest_m: float
    height_m: float
    apron_m: float


@dataclass(frozen=True, eq=False)
class Profile:
    """The invert, straight between points. Two points at one chainage are a drop."""

    chainage_m: FloatArray
    invert_m: FloatArray

    def above(self, chainage_m: FloatArray) -> FloatArray:
        """The invert; at a drop, its crest."""
        return np.asarray(np.interp(chainage_m - 1e-7, self.chainage_m, self.invert_m))

    def below(self, chainage_m: FloatArray) -> FloatArray:
        """The invert; at a drop, its foot."""
        return np.asarray(np.interp(chainage_m + 1e-7, self.chainage_m, self.invert_m))

    @property
    def reaches(self) -> FloatArray:
        """A row for each straight reach: first and last chainage, first and last invert."""
        rows = np.column_stack([self.chainage_m[:-1], self.chainage_m[1:], self.invert_m[:-1], self.invert_m[1:]])
        return rows[rows[:, 1] > rows[:, 0]]

    @property
    def grades(self) -> FloatArray:
        start_m, end_m, upper_m, lower_m = self.reaches.T
        return np.asarray((upper_m - lower_m) / (end_m - start_m))


@dataclass(frozen=True)
class Strip:
    """The land between a hillside ditch and the next above."""

    slope_pct: float
    interval_m: float


@dataclass(frozen=True, eq=False)
class Channel:
    """Any open watercourse to be dug, hillside ditches included."""

    id: str
    kind: Kind
    line: shapely.LineString  # in plan, drawn downstream
    to_id: str  # the channel or existing waterway that it ends on; empty where it ends in the open
    catchment: Catchment  # its own, without those of its tributaries
    peak: Peak
    limits: Limits
    section: Section
    profile: Profile
    drops: tuple[Drop, ...]
    flow_depth_m: float  # on the flattest reach
    velocity_m_s: float  # on the steepest
    capacity_m3_s: float  # on the flattest, with the freeboard kept
    max_cut_m: float
    earth_m3: float
    strip: Strip | None = None
    spills_to: str = ""  # the line that its water reaches over the ground, after an end in the open


@dataclass(frozen=True)
class LeftOut:
    """A ditch, or its upper part, that the land needs but that would break a rule."""

    rule: str
    line: shapely.LineString


@dataclass(frozen=True)
class Violation:
    rule: str
    id: str
    where: shapely.Point
    message: Message


@dataclass(frozen=True, eq=False)
class RunoffPlan:
    checksums: Mapping[str, str]
    rain: Rain
    site: Site | None  # None where only the rain was asked for
    channels: tuple[Channel, ...]
    ditches: tuple[Channel, ...]
    unserved: shapely.MultiPolygon  # the part of the field that lies too far below any ditch
    violations: tuple[Violation, ...]
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]
    derived_settings: Mapping[str, Any]
    left_out: tuple[LeftOut, ...] = ()

    @property
    def works(self) -> tuple[Channel, ...]:
        return self.channels + self.ditches
