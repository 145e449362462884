"""The water table of one round. Depth or level is kriged, and the other is the ground less it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.raster import FloatArray, Raster
from drainplan.settings.surfaces import SurfaceSettings
from drainplan.surfaces.dry_wells import hole_bottoms_m, respect_dry_wells
from drainplan.surfaces.fitting import fit_variable
from drainplan.surfaces.interpolation import held_beyond, interpolate
from drainplan.surfaces.model import Fit, Surface
from drainplan.surfaces.notes import dry_well_warnings, fit_warnings, outlier_warnings
from drainplan.surfaces.samples import Samples, gather
from drainplan.surfaces.variables import WATER_DEPTH, WATER_LEVEL
from drainplan.survey.model import Round, Survey

VARIABLES = {"depth": WATER_DEPTH, "level": WATER_LEVEL}


@dataclass(frozen=True, eq=False)
class WaterTable:
    depth: Surface
    level: Surface
    kriged: str  # "depth" or "level"
    fits: Mapping[str, Fit]
    warnings: tuple[Message, ...]


def map_water_table(
    settings: SurfaceSettings,
    survey: Survey,
    reading: Round,
    ground: Surface,
    ground_fit: Fit | None,
    *,
    compare: bool = True,
) -> WaterTable:
    """Without `compare`, only the variable that `settings.water_from` names is fitted."""
    wells, grid = survey.wells, ground.values.grid
    bottom_m = hole_bottoms_m(wells, reading)
    all_dry = not np.isfinite(reading.water_depth_m).any()
    depth_m = bottom_m if all_dry else reading.water_depth_m
    if not np.isfinite(depth_m).any():
        raise InputError(
            f"{wells.place[0]}: neither this well nor any other has a water depth"
            f"{f' on {reading.date}' if reading.date else ''}, so there is no water table to map.\n"
            "Fill in water_depth_m, or give hole_depth_m for the dry wells."
        )
    samples = {"depth": gather(wells, depth_m), "level": gather(wells, _ground_at_wells(survey, ground) - depth_m)}
    tried = list(VARIABLES) if compare or not settings.water_from else [settings.water_from]
    fits = {way: fit_variable(VARIABLES[way], samples[way], getattr(settings, VARIABLES[way].key)) for way in tried}
    way = settings.water_from or _better(fits, samples["level"])
    kriged = interpolate(VARIABLES[way], samples[way], fits[way], grid)
    derived_sd = _difference_sd(ground.sd, kriged.sd, _error_correlation(ground_fit, fits[way]))
    depth_sd, level_sd = (kriged.sd, derived_sd) if way == "depth" else (derived_sd, kriged.sd)
    values = kriged.values.values
    if way == "level":
        values = held_beyond(samples[way].reach, Raster(grid, ground.values.values - values))
    # Water above the ground runs off, unless a well has shown it standing there.
    values = np.maximum(values, min(samples["depth"].values.min(), 0.0))
    warnings: list[Message] = []
    if not all_dry:  # the holes' bottoms are not readings to be doubted
        warnings += fit_warnings(VARIABLES[way], samples[way], fits[way], getattr(settings, VARIABLES[way].key), survey)
        warnings += outlier_warnings(VARIABLES[way], samples[way], fits[way], reading.place or wells.place)
    if reading.dry.any():
        from_wet = Surface(Raster(grid, values), depth_sd)
        dry_xy = np.column_stack([wells.x, wells.y])[reading.dry]
        wet_xy = np.empty((0, 2)) if all_dry else samples[way].xy
        values = respect_dry_wells(from_wet, wet_xy, dry_xy, bottom_m[reading.dry])
        warnings += dry_well_warnings(wells, reading, bottom_m, from_wet)
    return WaterTable(
        depth=Surface(Raster(grid, values), depth_sd),
        level=Surface(Raster(grid, ground.values.values - values), level_sd),
        kriged=way,
        fits={VARIABLES[way].key: fit for way, fit in fits.items()},
        warnings=tuple(warnings),
    )


def _ground_at_wells(survey: Survey, ground: Surface) -> FloatArray:
    """A DEM counts before the wells' own heights, or its offset from them would turn up as water depth."""
    wells = survey.wells
    mapped_m = ground.values.sample(wells.x, wells.y)
    west, south, east, north = ground.values.grid.bounds
    on_grid = (wells.x >= west) & (wells.x <= east) & (wells.y >= south) & (wells.y <= north)
    levelled = np.isfinite(wells.ground_m)
    if not survey.dem:
        return np.where(levelled, wells.ground_m, mapped_m)
    offsets_m = (mapped_m - wells.ground_m)[on_grid & levelled]
    beyond_m = wells.ground_m + (np.median(offsets_m) if len(offsets_m) else 0.0)
    return np.where(on_grid, mapped_m, np.where(levelled, beyond_m, survey.dem.sample(wells.x, wells.y)))


def _better(fits: Mapping[str, Fit], levels: Samples) -> str:
    """Wells in a line say nothing of how the level slopes across it, so there the water follows the ground."""
    return "level" if not levels.in_line and fits["level"].chosen.rmse < fits["depth"].chosen.rmse else "depth"


def _error_correlation(ground_fit: Fit | None, water_fit: Fit) -> float:
    """Between the cross-validation errors at the wells common to both: an unseen knoll also has deeper water."""
    if ground_fit is None:
        return 0.0
    _, *common = np.intersect1d(ground_fit.xy @ [1, 1j], water_fit.xy @ [1, 1j], return_indices=True)
    errors = [(fit.predicted - fit.observed)[at] for fit, at in zip((ground_fit, water_fit), common, strict=True)]
    if len(common[0]) < 12 or min(error.std() for error in errors) < 1e-6:
        return 0.0
    return float(np.clip(np.corrcoef(errors[0], errors[1])[0, 1], -0.9, 0.9))


def _difference_sd(first: Raster, second: Raster, correlation: float) -> Raster:
    variance = first.values**2 + second.values**2 - 2 * correlation * first.values * second.values
    return Raster(first.grid, np.sqrt(variance))
