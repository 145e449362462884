"""The surfaces stage: from the wells to rasters, contours, depth classes and flow lines."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray, Grid
from drainplan.settings.surfaces import KrigingSettings, SurfaceSettings
from drainplan.surfaces.contours import contour_lines, depth_classes, usual_interval_m
from drainplan.surfaces.extent import choose_grid
from drainplan.surfaces.flow_lines import flow_lines
from drainplan.surfaces.ground import map_ground
from drainplan.surfaces.interpolation import Mapped, map_variable
from drainplan.surfaces.model import Fit, Surfaces
from drainplan.surfaces.notes import fit_fact
from drainplan.surfaces.round_choice import choose_round
from drainplan.surfaces.samples import gather
from drainplan.surfaces.variables import BARRIER_DEPTH, CONDUCTIVITY
from drainplan.surfaces.water_table import VARIABLES, WaterTable, map_water_table
from drainplan.survey.model import Round, Survey


def build_surfaces(project: Project, survey: Survey, k_m_day: FloatArray) -> Surfaces:
    """`k_m_day` is in the order of the survey's wells, and NaN where there is none."""
    settings, field = project.surfaces, survey.field
    grid = choose_grid(survey, settings.cell_m)
    reading, round_facts, round_warnings = choose_round(survey, settings.round)
    ground = map_ground(settings, survey, grid)
    water = map_water_table(settings, survey, reading, ground.surface, ground.fit)
    soil = _map_soil(settings, survey, k_m_day, grid)
    fits = {key: mapped.fit for key, mapped in {"ground": ground, **soil}.items() if mapped.fit} | dict(water.fits)
    inside = grid.inside(field)
    contoured = {"isobath": water.depth.values, "isohypse": water.level.values, "ground": ground.surface.values}
    intervals_m = {
        f"{name}_interval_m": getattr(settings, f"{name}_interval_m") or usual_interval_m(raster.values[inside])
        for name, raster in contoured.items()
    }
    lines = {
        name: contour_lines(raster, field, intervals_m[f"{name}_interval_m"]) for name, raster in contoured.items()
    }
    facts = [*round_facts, *ground.facts, *_water_facts(water, reading)]
    warnings = [*round_warnings, *ground.warnings, *water.warnings, *_idle_settings(settings, survey, water, soil)]
    derived = {"cell_m": grid.cell_m, "water_from": water.kriged, **intervals_m, **_models(fits, water)}
    if reading.date:
        derived["round"] = reading.date.isoformat()
    return Surfaces(
        grid=grid,
        terrain=survey.dem or ground.surface.values,
        round=reading,
        ground=ground.surface,
        water_depth=water.depth,
        water_level=water.level,
        conductivity=soil["conductivity"].surface if "conductivity" in soil else None,
        barrier_depth=soil["barrier_depth"].surface if "barrier_depth" in soil else None,
        fits=fits,
        isobaths=lines["isobath"],
        isohypses=lines["isohypse"],
        ground_contours=lines["ground"],
        depth_classes=depth_classes(water.depth.values, field, settings.depth_classes_m),
        flow_lines=flow_lines(water.level.values, field),
        facts=(*facts, *(fact for mapped in soil.values() for fact in mapped.facts)),
        warnings=(*warnings, *(warning for mapped in soil.values() for warning in mapped.warnings)),
        derived_settings={"surfaces": derived},
        water_from=water.kriged,
    )


def _map_soil(settings: SurfaceSettings, survey: Survey, k_m_day: FloatArray, grid: Grid) -> dict[str, Mapped]:
    """Conductivity and barrier depth, as far as the wells give them."""
    readings = ((CONDUCTIVITY, np.log(k_m_day)), (BARRIER_DEPTH, survey.wells.barrier_depth_m))
    return {
        variable.key: map_variable(variable, samples, getattr(settings, variable.key), survey, grid)
        for variable, values in readings
        if len(samples := gather(survey.wells, values))
    }


def _water_facts(water: WaterTable, reading: Round) -> Iterator[Message]:
    variable = VARIABLES[water.kriged]
    yield fit_fact(variable, water.fits[variable.key])
    depth_m, level_m = (water.fits[each.key].chosen.rmse for each in VARIABLES.values())
    if np.isfinite(depth_m):
        yield Message(f"surfaces.fact_from_{water.kriged}", depth_m=depth_m, level_m=level_m)
    if reading.dry.any():
        yield Message("surfaces.fact_dry", count=int(reading.dry.sum()))


def _idle_settings(
    settings: SurfaceSettings, survey: Survey, water: WaterTable, soil: Mapping[str, Mapped]
) -> Iterator[Message]:
    """A warning for each setting that this survey gives nothing to act on."""
    no_readings = Message("surfaces.idle_no_readings")
    idle = {key: no_readings for key in ("conductivity", "barrier_depth") if key not in soil}
    idle["water_level" if water.kriged == "depth" else "water_depth"] = Message("surfaces.idle_derived")
    if survey.dem:
        idle["ground"] = Message("surfaces.idle_dem")
    else:
        idle["dem_sd_m"] = Message("surfaces.idle_no_dem")
    if not any(np.isfinite(each.ec_ds_m).any() for each in survey.rounds):
        idle["salinity"] = no_readings
    if len(survey.rounds) == 1:
        idle["change_between"] = Message("surfaces.idle_one_round")
    for key, why in idle.items():
        if getattr(settings, key) not in (None, KrigingSettings()):
            yield Message("surfaces.idle_setting", key=key, why=why)


def _models(fits: Mapping[str, Fit], water: WaterTable) -> dict[str, dict[str, Any]]:
    """The models behind the maps, as the project file would state them."""
    only_tried = set(water.fits) - {VARIABLES[water.kriged].key}
    return {
        key: {name: value for name, value in asdict(fit.chosen).items() if name in KrigingSettings.model_fields}
        for key, fit in fits.items()
        if fit.chosen.sill > 0 and key not in only_tried
    }
