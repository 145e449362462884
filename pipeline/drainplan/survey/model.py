"""A checked survey: metres, in the project's coordinates."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyproj
import shapely

from drainplan.messages import Message
from drainplan.raster import BoolArray, FloatArray, Raster


@dataclass(frozen=True, eq=False)
class Wells:
    """One entry for each well. NaN marks what was not measured."""

    name: tuple[str, ...]
    place: tuple[str, ...]  # "wells.csv, row 14 (well C2)", for messages
    x: FloatArray
    y: FloatArray
    ground_m: FloatArray
    hole_depth_m: FloatArray
    k_m_day: FloatArray  # as typed in the well table; auger-hole tests are reduced later
    barrier_depth_m: FloatArray


@dataclass(frozen=True, eq=False)
class Round:
    """One reading of the wells, in the order of `Wells`. A well that was not read is NaN and not dry."""

    date: datetime.date | None
    water_depth_m: FloatArray
    dry: BoolArray  # the water lies below the hole's bottom; its depth is NaN
    ec_ds_m: FloatArray
    place: tuple[str, ...] = ()  # of each well's row in this round; "" where it has none


@dataclass(frozen=True, eq=False)
class AugerTest:
    """One recovery test. Depths are from the ground surface."""

    well: str
    place: str
    radius_cm: float
    hole_depth_cm: float
    water_depth_cm: float
    barrier_depth_cm: float | None
    time_s: FloatArray
    reading_cm: FloatArray


@dataclass(frozen=True)
class Receiver:
    """A surveyed outlet point or ditch line, and the water level in it."""

    name: str
    shape: shapely.Point | shapely.LineString
    water_m: float


@dataclass(frozen=True)
class WellGrid:
    """The square grid that the wells stand on: one of its nodes, the bearing of one axis, and its step."""

    x: float
    y: float
    bearing_deg: float
    step_m: float


@dataclass(frozen=True, eq=False)
class Survey:
    crs: pyproj.CRS | None  # None for a local grid
    wells: Wells
    rounds: tuple[Round, ...]  # by date; one undated round where the table has no dates
    auger_tests: tuple[AugerTest, ...]
    well_grid: WellGrid
    boundary: shapely.Polygon | shapely.MultiPolygon
    obstacles: shapely.Geometry  # areas; empty where there are none
    field: shapely.Polygon | shapely.MultiPolygon  # the boundary less the obstacles
    receivers: tuple[Receiver, ...]
    dem: Raster | None  # from a raster or from levelled points; no NaN; covers the field and the runs to the outlets
    barrier_depth: Raster | None  # from `soil.barrier_raster`
    facts: tuple[Message, ...]  # how the files were read: units, CRS, misclosure
    warnings: tuple[Message, ...]
    derived_settings: Mapping[str, Any]  # laid over the project's own in summary.json
