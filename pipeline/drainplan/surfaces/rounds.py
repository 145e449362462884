"""Every round of readings as a map, and what the rounds show together."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import Raster
from drainplan.settings.surfaces import KrigingSettings, SurfaceSettings
from drainplan.surfaces.contours import contour_lines, depth_classes
from drainplan.surfaces.interpolation import map_variable
from drainplan.surfaces.model import Contour, DepthClass, Fit, Surface, Surfaces
from drainplan.surfaces.round_choice import full_rounds, has_depths, listed_dates, round_on
from drainplan.surfaces.samples import gather
from drainplan.surfaces.variables import SALINITY
from drainplan.surfaces.water_table import VARIABLES, map_water_table
from drainplan.survey.model import Round, Survey

MOST_MAPPED_CELLS = 50_000_000  # maps × cells
LEAST_EC_DS_M = 0.01  # a reading of zero has no logarithm


@dataclass(frozen=True, eq=False)
class DepthMap:
    depth: Raster
    isobaths: tuple[Contour, ...]
    depth_classes: tuple[DepthClass, ...]


@dataclass(frozen=True, eq=False)
class RoundMap(DepthMap):
    reading: Round
    depth_sd: Raster
    isohypses: tuple[Contour, ...]
    rmse_m: float  # leave-one-out


@dataclass(frozen=True, eq=False)
class SalinityMap:
    reading: Round
    ec_ds_m: Surface  # the median; its sd is that of ln EC


@dataclass(frozen=True, eq=False)
class Change:
    before: datetime.date | None
    after: datetime.date | None
    rise_m: Raster  # positive where the water came nearer to the surface


@dataclass(frozen=True, eq=False)
class Rounds:
    """Rasters are on the surfaces' grid. With a single round there is only its salinity to add."""

    water: tuple[RoundMap, ...]
    envelope: dict[str, DepthMap]  # "shallowest", "mean" and "deepest", cell by cell
    change: Change | None
    salinity: tuple[SalinityMap, ...]
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]  # those that the surfaces have not given already


def map_rounds(project: Project, survey: Survey, surfaces: Surfaces) -> Rounds:
    settings = project.surfaces
    wet = [each for each in survey.rounds if each.date and has_depths(survey, each)]
    salty = [each for each in survey.rounds if np.isfinite(each.ec_ds_m).any()]
    _check_size(len(wet) + len(salty), surfaces)
    between = [round_on(wet or survey.rounds, str(day), "surfaces.change_between") for day in _asked(settings, survey)]
    water, warnings = _map_water(settings, survey, surfaces, wet)
    salinity, salinity_warnings = _map_salinity(settings, survey, surfaces, salty)
    full = [each for each, is_full in zip(water, full_rounds(wet), strict=True) if is_full] if water else []
    facts, envelope = [], {}
    if len(full) > 1:
        envelope = _envelope(survey, surfaces, settings, [each.depth for each in full])
        facts.append(Message("surfaces.fact_envelope", count=len(full), dates=listed_dates([m.reading for m in full])))
    ends = [each for each in water if each.reading in between] or (full if len(full) > 1 else water)
    change = _change(ends[0], ends[-1]) if len(ends) > 1 else None
    return Rounds(tuple(water), envelope, change, tuple(salinity), tuple(facts), (*warnings, *salinity_warnings))


def _asked(settings: SurfaceSettings, survey: Survey) -> Sequence[datetime.date]:
    return settings.change_between or () if len(survey.rounds) > 1 else ()


def _check_size(maps: int, surfaces: Surfaces) -> None:
    grid = surfaces.grid
    if maps * grid.rows * grid.columns > MOST_MAPPED_CELLS:
        raise InputError(
            f"The rounds need {maps:,} maps of {grid.rows * grid.columns:,} cells each; the limit is "
            f"{MOST_MAPPED_CELLS:,} cells in all.\nRaise surfaces.cell_m above {grid.cell_m:g}, or map fewer dates."
        )


def _map_water(
    settings: SurfaceSettings, survey: Survey, surfaces: Surfaces, readings: Sequence[Round]
) -> tuple[list[RoundMap], list[Message]]:
    """All rounds take the kind of model chosen for the design's, so that a change of method never shows as a change."""
    key = VARIABLES[surfaces.water_from].key
    same_form = _same_form(getattr(settings, key), surfaces.fits[key])
    fixed = settings.model_copy(update={"water_from": surfaces.water_from, key: same_form})
    maps, warnings = [], []
    for reading in readings:
        depth, level, fit = surfaces.water_depth, surfaces.water_level, surfaces.fits[key]
        if reading is not surfaces.round:
            water = map_water_table(fixed, survey, reading, surfaces.ground, surfaces.fits.get("ground"), compare=False)
            depth, level, fit = water.depth, water.level, water.fits[key]
            warnings += _dated(reading, water.warnings)
        drawn = _depth_map(survey, surfaces, settings, depth.values)
        isohypses = contour_lines(level.values, survey.field, _interval_m(surfaces, "isohypse"))
        maps.append(
            RoundMap(drawn.depth, drawn.isobaths, drawn.depth_classes, reading, depth.sd, isohypses, fit.chosen.rmse)
        )
    return maps, warnings


def _map_salinity(
    settings: SurfaceSettings, survey: Survey, surfaces: Surfaces, readings: Sequence[Round]
) -> tuple[list[SalinityMap], list[Message]]:
    """The round with the most readings chooses the kind of model for all."""
    mapped, form = {}, settings.salinity
    for reading in sorted(readings, key=lambda each: np.isnan(each.ec_ds_m).sum()):
        samples = gather(survey.wells, np.log(np.maximum(reading.ec_ds_m, LEAST_EC_DS_M)))
        mapped[reading] = each = map_variable(SALINITY, samples, form, survey, surfaces.grid, reading.place)
        if each.fit and len(mapped) == 1:
            form = _same_form(form, each.fit)
    warnings = [warning for reading in readings for warning in _dated(reading, mapped[reading].warnings)]
    return [SalinityMap(reading, mapped[reading].surface) for reading in readings], warnings


def _same_form(settings: KrigingSettings, fit: Fit) -> KrigingSettings:
    form = ("model", "trend", "anisotropy_ratio", "anisotropy_bearing_deg")
    return settings.model_copy(update={name: getattr(fit.chosen, name) for name in form})


def _dated(reading: Round, warnings: Sequence[Message]) -> list[Message]:
    # The trend that a thin round cannot carry was our choice, not a setting of the user's.
    kept = [warning for warning in warnings if warning.key != "surfaces.trend_dropped"]
    return [Message("surfaces.on_date", date=str(reading.date), text=each) if reading.date else each for each in kept]


def _interval_m(surfaces: Surfaces, name: str) -> float:
    return float(surfaces.derived_settings["surfaces"][f"{name}_interval_m"])


def _depth_map(survey: Survey, surfaces: Surfaces, settings: SurfaceSettings, depth: Raster) -> DepthMap:
    isobaths = contour_lines(depth, survey.field, _interval_m(surfaces, "isobath"))
    return DepthMap(depth, isobaths, depth_classes(depth, survey.field, settings.depth_classes_m))


def _envelope(
    survey: Survey, surfaces: Surfaces, settings: SurfaceSettings, depths: Sequence[Raster]
) -> dict[str, DepthMap]:
    shallowest, total, deepest = (depths[0].values.copy() for _ in range(3))
    for depth in depths[1:]:
        np.minimum(shallowest, depth.values, out=shallowest)
        np.maximum(deepest, depth.values, out=deepest)
        total += depth.values
    cells = {"shallowest": shallowest, "mean": total / len(depths), "deepest": deepest}
    return {name: _depth_map(survey, surfaces, settings, Raster(surfaces.grid, each)) for name, each in cells.items()}


def _change(before: RoundMap, after: RoundMap) -> Change:
    rise_m = Raster(before.depth.grid, before.depth.values - after.depth.values)
    return Change(before.reading.date, after.reading.date, rise_m)
