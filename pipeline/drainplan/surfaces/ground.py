"""The ground surface: the DEM, or else kriged from the heights of the wells."""

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.raster import Grid, Raster
from drainplan.settings.surfaces import SurfaceSettings
from drainplan.surfaces.interpolation import Mapped, map_variable
from drainplan.surfaces.model import Surface
from drainplan.surfaces.samples import Samples, gather
from drainplan.surfaces.variables import GROUND
from drainplan.survey.model import Survey

STRIP_HALF_WIDTH_M = 25.0  # a field no wider may take its ground from one row of wells
LEAST_LEVELLED_SHARE = 0.25
ASSUMED_DEM_SD_M = 0.05
LEAST_DEM_SD_M = 0.02  # tilled ground is rougher than this
LEAST_CHECK_WELLS = 5


def map_ground(settings: SurfaceSettings, survey: Survey, grid: Grid) -> Mapped:
    if survey.dem:
        sd_m, fact = _dem_sd_m(settings, survey, survey.dem)
        return Mapped(Surface(survey.dem.on(grid), Raster(grid, np.full(grid.shape, sd_m))), None, (fact,), ())
    samples = gather(survey.wells, survey.wells.ground_m)
    if cause := _why_unknown(samples, survey.field):
        raise InputError(
            f"{survey.wells.place[0]}: the wells with a ground level ({len(samples)}) {cause}, so the slope of the "
            "field is unknown.\nGive ground_m for at least three wells spread over the field, or name a ground "
            "raster or levelled points as survey.dem."
        )
    mapped = map_variable(GROUND, samples, settings.ground, survey, grid)
    guessed = [
        Message("surfaces.unlevelled_run", name=receiver.name, distance_m=distance_m)
        for receiver in survey.receivers
        if (distance_m := shapely.distance(samples.outline, receiver.shape)) > samples.step_m
    ]
    return Mapped(mapped.surface, mapped.fit, mapped.facts, (*mapped.warnings, *guessed))


def _why_unknown(samples: Samples, field: shapely.Geometry) -> str:
    """Trenches are dug from the ground surface, so it gets no fallback where it would be mostly a guess."""
    if samples.outline.buffer(STRIP_HALF_WIDTH_M).covers(field):
        return ""
    if not samples.spans_area:
        return "stand in one line" if len(samples) > 2 else "are too few"
    share = samples.reach.intersection(field).area / field.area
    return f"cover only {100 * share:.0f} % of the field" if share < LEAST_LEVELLED_SHARE else ""


def _dem_sd_m(settings: SurfaceSettings, survey: Survey, dem: Raster) -> tuple[float, Message]:
    """The user's figure, or how far the DEM lies from the levelled wells, or an assumption."""
    if settings.dem_sd_m is not None:
        return settings.dem_sd_m, Message("surfaces.fact_dem_stated", sd_m=settings.dem_sd_m)
    wells = survey.wells
    checked = np.isfinite(wells.ground_m) & shapely.contains_xy(shapely.box(*dem.grid.bounds), wells.x, wells.y)
    difference_m = (dem.sample(wells.x, wells.y) - wells.ground_m)[checked]
    difference_m = difference_m[np.abs(difference_m) > 1e-9]  # a height read off the DEM is no check on it
    if len(difference_m) < LEAST_CHECK_WELLS:
        return ASSUMED_DEM_SD_M, Message("surfaces.fact_dem_assumed", sd_m=ASSUMED_DEM_SD_M)
    sd_m = max(float(np.sqrt(np.mean(difference_m**2))), LEAST_DEM_SD_M)
    return sd_m, Message("surfaces.fact_dem_checked", sd_m=sd_m, count=len(difference_m), least_m=LEAST_DEM_SD_M)
