"""The water table over time under a stored design: a weather record, an irrigation season, or one drawdown."""

import math
from dataclasses import replace

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.formulas.falling import LEAST_ALPHA_INTERVAL
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray, Grid, Raster
from drainplan.simulation.classes import PARTS, Classes, classify
from drainplan.simulation.courses import Course, record_course, season_course
from drainplan.simulation.history_model import Comparison, History, Hydrograph, Kind, SpacingClass, WaterBalance
from drainplan.simulation.readings import compare_readings
from drainplan.simulation.season import Falling
from drainplan.simulation.strips import Strips, measure_strips
from drainplan.simulation.tally import Tally
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.model import Basis, Soil
from drainplan.spacing.soil import SoilMap
from drainplan.survey.simulation_inputs import SimulationInputs

_POINTS = 4000  # at which the field's strips are measured
_USUAL_SEASON_DAYS = 180
_DRAWDOWN_DAYS = 30
_MOST_SHARE = 0.5
_UNSERVED_SHARE = 0.02  # of the field, worth a warning


def simulate_history(project: Project, inputs: SimulationInputs) -> History:
    basis, soil, field = resolve_basis(project, inputs.agronomy), _soil(project, inputs), inputs.survey.field
    strips = measure_strips(inputs.design, soil, basis, *_points(field))
    if not strips.served.any():
        raise InputError(
            "No lateral of the design lies below the ground of the field, so there is nothing to simulate."
        )
    classes, served_ha = classify(strips.take(strips.served), basis), strips.served.mean() * field.area / 1e4
    kind, course, facts = _run(project, inputs, basis, classes.strips)
    crop = None if kind == "drawdown" else inputs.agronomy.crop
    tally = Tally(basis.water_table_depth_m, crop, inputs.weather.date if inputs.weather else None, _months(project))
    comparison, warnings = _compare(project, inputs, soil, basis)
    unserved_ha = float(np.mean(~strips.served) * field.area / 1e4)
    if np.mean(~strips.served) > _UNSERVED_SHARE:
        warnings.append(Message("simulation.unserved", area=unserved_ha))
    if kind == "drawdown":
        warnings.append(Message("simulation.only_drawdown"))
    elif crop is None or not crop.yield_pct:
        facts.append(Message("simulation.no_yield_table", crop=crop.name) if crop else Message("simulation.no_crop"))
    weights = np.repeat(classes.share / PARTS, PARTS)
    if kind == "season" and (interval := basis.irrigation_interval_days):
        too_often = course.reaction_per_day * interval < LEAST_ALPHA_INTERVAL
        warnings += [Message("simulation.frequent_irrigation")] if weights[too_often].sum() > _MOST_SHARE else []
    totals_m = course.recharge_m_day.sum(axis=0), course.discharge_m_day.sum(axis=0), course.runoff_m, course.stored_m
    return History(
        kind=kind,
        date=tally.date,
        recharge_m_day=course.recharge_m_day @ weights,
        target_depth_m=basis.water_table_depth_m,
        classes=tuple(_class(classes, number, served_ha, course, tally, basis) for number in range(classes.share.size)),
        unserved_ha=unserved_ha,
        balance=WaterBalance(*(float(total_m @ weights) for total_m in totals_m)),
        comparison=comparison,
        checksums=inputs.checksums,
        facts=(*facts, Message(f"simulation.model_{kind}")),
        warnings=(*inputs.warnings, *warnings),
    )


def _soil(project: Project, inputs: SimulationInputs) -> Soil:
    """The project's soil profile over the design's maps, with the median conductivity."""
    settings, design, survey = project.soil, inputs.design, inputs.survey
    grid = (design.k_m_day or design.terrain).grid

    def values(name: str, *choices: Raster | float | None) -> FloatArray:
        chosen = next((choice for choice in choices if choice is not None), None)
        if chosen is None:
            raise InputError(
                f"The design has no map of the {name}, and {project.path.name} gives no value for it. "
                "Run `drainplan design` again."
            )
        return chosen.on(grid).values if isinstance(chosen, Raster) else np.full(grid.shape, chosen)

    all_stated = 0.0 if settings.layers and all(layer.k_m_day for layer in settings.layers) else None
    k = values("conductivity", settings.k_m_day, all_stated, design.k_m_day)
    barrier = values("barrier", survey.barrier_depth, settings.barrier_depth_m, design.barrier_depth_m)
    ratio = assess_conductivity(project, survey).lower_k_ratio
    return SoilMap(settings, ratio, grid, k, k, np.maximum(barrier, 0.1), (), ()).rasters(k)


def _points(field: shapely.Geometry) -> tuple[FloatArray, FloatArray]:
    grid = Grid.covering(field.bounds, math.sqrt(field.area / _POINTS))
    inside = grid.inside(field)
    x, y = grid.centres()
    return x[inside], y[inside]


def _falling(project: Project, basis: Basis) -> Falling:
    porosity = basis.drainable_porosity
    if porosity is None:
        raise InputError(
            f"{project.path.name}: soil.drainable_porosity is missing. It sets how far water lifts the water table, "
            "so a simulation over time needs it."
        )
    rise_m = (basis.irrigation_recharge_m or 0.0) / porosity
    return Falling(porosity, rise_m, basis.days_to_target, basis.criteria.falling_form)


def _run(
    project: Project, inputs: SimulationInputs, basis: Basis, strips: Strips
) -> tuple[Kind, Course, list[Message]]:
    falling = _falling(project, basis)
    if weather := inputs.weather:
        fact = Message("simulation.record", first=str(weather.date[0]), last=str(weather.date[-1]))
        return "record", record_course(strips, basis, falling.porosity, weather.recharge_m_day), [fact]
    criterion = Message("simulation.criterion", days=falling.days_to_target)
    if basis.irrigation_recharge_m and (interval := basis.irrigation_interval_days):
        days = project.crop.season_days or basis.derived_settings.get("crop", {}).get("season_days", _USUAL_SEASON_DAYS)
        count = project.simulation.irrigations or math.ceil(days / interval)
        fact = Message("simulation.season", count=count, recharge=1000 * basis.irrigation_recharge_m, days=interval)
        return "season", season_course(strips, falling, count, interval), [fact, criterion]
    if project.simulation.irrigations:
        raise _no_irrigation(project, "simulation.irrigations")
    start_m = basis.criteria.initial_depth_m or 0.0
    soaked = replace(falling, rise_m=np.maximum(strips.drain_depth_m - start_m, 1e-3))
    course = season_course(strips, soaked, 1, max(_DRAWDOWN_DAYS, falling.days_to_target + 1))
    return "drawdown", course, [Message("simulation.drawdown", depth=start_m), criterion]


def _no_irrigation(project: Project, key: str) -> InputError:
    return InputError(
        f"{project.path.name}: {key} needs to know what one irrigation adds to the groundwater. "
        "Give irrigation.recharge_mm and irrigation.interval_days."
    )


def _months(project: Project) -> tuple[int, int]:
    crop = project.crop
    length = len(crop.kc) or round((crop.season_days or 0) / 30.4)
    of_crop = (crop.first_month, (crop.first_month + length - 2) % 12 + 1) if crop.first_month and length else (1, 12)
    return project.simulation.growing_months or of_crop


def _class(classes: Classes, number: int, served_ha: float, course: Course, tally: Tally, basis: Basis) -> SpacingClass:
    def hydrograph(strip: int) -> Hydrograph:
        return Hydrograph(
            spacing_m=float(classes.strips.spacing_m[strip]),
            k_m_day=float(classes.strips.k_m_day[strip]),
            drain_depth_m=float(classes.strips.drain_depth_m[strip]) + basis.entrance_head_m,
            reaction_per_day=float(course.reaction_per_day[strip]),
            depth_m=course.depth_m[:, strip],
            criterion_depth_m=float(course.criterion_depth_m[strip]),
        )

    first = number * PARTS
    wettest, typical = hydrograph(first), hydrograph(first + PARTS // 2)
    return SpacingClass(
        from_m=float(classes.from_m[number]),
        to_m=float(classes.to_m[number]),
        area_ha=float(classes.share[number] * served_ha),
        typical=typical,
        wettest=wettest,
        discharge_m_day=course.discharge_m_day[:, first : first + PARTS].mean(axis=1),
        years=tally.years(typical.depth_m),
        wettest_years=tally.years(wettest.depth_m),
    )


def _compare(
    project: Project, inputs: SimulationInputs, soil: Soil, basis: Basis
) -> tuple[Comparison | None, list[Message]]:
    if (readings := inputs.readings) is None:
        return None, []
    if not basis.irrigation_recharge_m:
        raise _no_irrigation(project, "simulation.readings")
    strips = measure_strips(inputs.design, soil, basis, readings.x, readings.y)
    return compare_readings(readings, strips, _falling(project, basis), inputs.survey.field)
