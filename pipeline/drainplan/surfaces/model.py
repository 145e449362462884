"""The interpolated surfaces and what is drawn from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import shapely

from drainplan.messages import Message
from drainplan.raster import BoolArray, FloatArray, Grid, Raster
from drainplan.surfaces.variogram import Variogram
from drainplan.survey.model import Round


@dataclass(frozen=True, kw_only=True)
class Trial(Variogram):
    """One candidate model and its leave-one-out scores, which are NaN if there is but one well."""

    rmse: float
    mean_error: float


@dataclass(frozen=True, eq=False)
class Fit:
    """How one variable was kriged, and how well. Conductivity and salinity are natural logarithms here."""

    chosen: Trial
    trials: tuple[Trial, ...]
    lag_m: FloatArray  # the sample variogram
    semivariance: FloatArray
    curve_lag_m: FloatArray  # the chosen model, for plotting
    curve_semivariance: FloatArray
    well: tuple[str, ...]  # leave-one-out, well by well
    observed: FloatArray
    predicted: FloatArray
    xy: FloatArray  # one row a well
    outlier: BoolArray  # contradicted by the other wells, and kept


@dataclass(frozen=True)
class Surface:
    values: Raster
    sd: Raster


@dataclass(frozen=True)
class Contour:
    level_m: float
    line: shapely.LineString


@dataclass(frozen=True)
class DepthClass:
    """Where the water table lies between two depths, within the field."""

    from_m: float | None  # None for the open end of the first and last class
    to_m: float | None
    area: shapely.MultiPolygon
    area_ha: float


@dataclass(frozen=True, eq=False)
class Surfaces:
    """All rasters but `terrain` share `grid`, hold no NaN, and cover the field and the runs to the outlets."""

    grid: Grid
    terrain: Raster  # the finest ground there is; every cut and cover is taken from it
    round: Round  # the one that the water surfaces show
    ground: Surface
    water_depth: Surface
    water_level: Surface
    conductivity: Surface | None  # the median in m/day; its sd is that of ln K
    barrier_depth: Surface | None  # where the wells give it
    fits: Mapping[str, Fit]  # of those kriged or tried: ground, water_depth, water_level, conductivity, barrier_depth
    isobaths: tuple[Contour, ...]
    isohypses: tuple[Contour, ...]
    ground_contours: tuple[Contour, ...]
    depth_classes: tuple[DepthClass, ...]  # every class, shallowest first; an area may be empty
    flow_lines: tuple[shapely.LineString, ...]  # drawn downstream
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]
    derived_settings: Mapping[str, Any]
    water_from: str = "depth"  # or "level": the one that was kriged; the other is the ground less it
