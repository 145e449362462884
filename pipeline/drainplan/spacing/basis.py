"""The design criteria, with what crop, climate and irrigation imply filled in, and impossible ones refused."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas.steady import ditch_perimeter_m, trench_perimeter_m
from drainplan.messages import Message, Step
from drainplan.project import Project
from drainplan.spacing.model import DRAINED_TOLERANCE_M, Basis, DitchSection
from drainplan.spacing.rainy_season import RainResponse
from drainplan.spacing.unused import unused_settings, unused_warnings
from drainplan.spacing.water_budget import Budget, can_budget, irrigation_budget
from drainplan.survey.agronomy import Agronomy, Crop

if TYPE_CHECKING:
    from drainplan.survey.model import Survey

STEADY_METHODS = ("donnan", "hooghoudt", "ernst", "extended", "auto")
_USUAL_HEAD_M = 0.7  # where the drain depth is left to us


def resolve_basis(project: Project, agronomy: Agronomy, survey: Survey | None = None) -> Basis:
    """With a survey, the latitude is also checked against where the field lies."""
    try:
        if len(missing := list(_missing(project, survey))) > 1:  # one alone is explained where it is needed
            raise InputError("\n  ".join(["a design also needs these:", *missing]))
        basis = basis_from_settings(project, agronomy)
        _check_buildable(project, basis)
        _check_provable(basis)
    except InputError as error:
        raise InputError(f"{project.path.name}: {error}") from None
    others = unused_warnings(unused_settings(project)) + _latitude_warnings(project, survey)
    return replace(basis, warnings=agronomy.warnings + basis.warnings + others)


def _missing(project: Project, survey: Survey | None) -> Iterator[str]:
    """What has no default, so that a new project learns of it all in one run."""
    criteria, soil = project.criteria, project.soil
    if criteria.drainage_coefficient_mm_day is None and not can_budget(project):
        yield "criteria.drainage_coefficient_mm_day, or the [irrigation] that it follows from"
    if criteria.water_table_depth_m is None and project.crop.name is None:
        yield "criteria.water_table_depth_m, or a crop.name to look it up by"
    if soil.drainable_porosity is None and criteria.method not in STEADY_METHODS:
        yield f'soil.drainable_porosity, for the method "{criteria.method}"'
    if survey is None:
        return
    if soil.barrier_depth_m is None and soil.barrier_raster is None and np.isnan(survey.wells.barrier_depth_m).all():
        yield "soil.barrier_depth_m, soil.barrier_raster, or a barrier_depth_m column in the well table"
    stated = soil.k_m_day or (soil.layers and all(layer.k_m_day for layer in soil.layers))
    if not stated and not survey.auger_tests and np.isnan(survey.wells.k_m_day).all():
        yield "a k_m_day column in the well table, survey.auger_holes, or one soil.k_m_day"


def basis_from_settings(project: Project, agronomy: Agronomy) -> Basis:
    """Errors name the project file's keys, but no file: the calculator comes this way too."""
    criteria, crop = project.criteria, agronomy.crop
    budget = irrigation_budget(project, crop) if can_budget(project) else None
    coefficient = _coefficient_mm_day(project, budget)
    target = _target_depth_m(project, crop)
    ditch = _ditch(project)
    depth = criteria.drain_depth_m or _default_drain_depth_m(project, target)
    working = list(budget.working) if budget else []
    if criteria.drainage_coefficient_mm_day is not None:
        working.append(Step(Message("spacing.coefficient_given"), coefficient, "mm/d", "q"))
    warnings: tuple[Message, ...] = ()
    if criteria.drain_depth_m is None:
        warnings += (Message("spacing.drain_depth_assumed", depth=depth, target=target),)
    derived = {"drain_depth_m": depth, "water_table_depth_m": target, "drainage_coefficient_mm_day": coefficient}
    asks_more = criteria.margin_pct > 0 or criteria.fallow_water_table_depth_m is not None
    basis = Basis(
        method=criteria.method,
        steady=criteria.method in STEADY_METHODS and not asks_more and criteria.design_k == "mapped",
        drain_depth_m=depth,
        water_table_depth_m=target,
        recharge_m_day=coefficient / 1000,
        radius_m=_effective_radius_m(project, ditch),
        entrance_head_m=criteria.entrance_head_m,
        drainable_porosity=project.soil.drainable_porosity,
        ditch=ditch,
        working=tuple(working),
        criteria=criteria,
        irrigation_recharge_m=budget.recharge_mm / 1000 if budget else None,
        irrigation_interval_days=budget.interval_days if budget else None,
        warnings=warnings,
        derived_settings=(budget.derived if budget else {}) | {"criteria": derived},
    )
    _check_heads(project, basis)
    if basis.method not in STEADY_METHODS:
        _check_falling(basis)
    return _with_rain(basis, agronomy) if basis.method == "rainy_season" else basis


def _with_rain(basis: Basis, agronomy: Agronomy) -> Basis:
    recharge, allowed = agronomy.rain_recharge_m_day, basis.criteria.exceedances_per_year
    if recharge is None:
        raise InputError('The method "rainy_season" needs a daily record of rain. Name it in simulation.weather.')
    if len(recharge) < 365:
        raise InputError(
            f"simulation.weather covers {len(recharge)} days. Exceedances in a year need a record of a year or more."
        )
    assert basis.drainable_porosity is not None
    warnings = basis.warnings
    if len(recharge) < 5 * 365:
        warnings += (Message("spacing.short_record", years=len(recharge) / 365.25),)
    response = RainResponse(recharge, basis.drainable_porosity, allowed)
    return replace(basis, rain_reaction_per_day=response, warnings=warnings)


def falling_method(basis: Basis) -> str:
    """The falling-table method that `governing` weighs against the steady one."""
    if basis.method != "governing":
        return basis.method
    irrigated = basis.irrigation_recharge_m is not None and basis.criteria.initial_depth_m is None
    return "irrigation_season" if irrigated else "glover_dumm"


def buildable_depths_m(project: Project) -> tuple[float, float]:
    """The least and greatest drain depth that the network's rules allow."""
    rules = project.network
    if rules.pattern == "open_ditches":
        return 0.0, rules.max_depth_m - project.criteria.ditch_water_depth_m
    radius = rules.min_diameter_mm / 2000
    return rules.min_cover_m + radius, rules.max_depth_m - radius


def _coefficient_mm_day(project: Project, budget: Budget | None) -> float:
    if project.criteria.drainage_coefficient_mm_day is not None:
        return project.criteria.drainage_coefficient_mm_day
    if budget is None:
        raise InputError(
            "criteria.drainage_coefficient_mm_day is missing. Give it, or describe the irrigation that it follows "
            "from, starting with irrigation.efficiency."
        )
    if budget.coefficient_mm_day < 0.05:
        raise InputError(
            f"With irrigation.efficiency = {project.irrigation.efficiency}, irrigation leaves nothing to drain. "
            "Give criteria.drainage_coefficient_mm_day."
        )
    return budget.coefficient_mm_day


def _target_depth_m(project: Project, crop: Crop | None) -> float:
    if project.criteria.water_table_depth_m is not None:
        return project.criteria.water_table_depth_m
    if crop is None:
        raise InputError("criteria.water_table_depth_m is missing. Give it, or a crop.name to look it up by.")
    target = (crop.water_table_depth_sand_m if project.soil.texture == "sand" else None) or crop.water_table_depth_m
    if target is None:
        raise InputError(f'The crop table has no target depth for "{crop.name}". Give criteria.water_table_depth_m.')
    return target


def _default_drain_depth_m(project: Project, target_m: float) -> float:
    shallowest, deepest = buildable_depths_m(project)
    wanted = max(target_m + _USUAL_HEAD_M, (project.criteria.fallow_water_table_depth_m or 0) + 0.2, shallowest)
    return round(min(wanted, deepest, project.soil.barrier_depth_m or math.inf), 4)


def _ditch(project: Project) -> DitchSection | None:
    criteria = project.criteria
    if project.network.pattern != "open_ditches":
        return None
    if criteria.ditch_bottom_width_m == criteria.ditch_side_slope == 0:
        raise InputError("criteria.ditch_bottom_width_m and criteria.ditch_side_slope are both 0: there is no ditch.")
    return DitchSection(criteria.ditch_bottom_width_m, criteria.ditch_side_slope, criteria.ditch_water_depth_m)


def _effective_radius_m(project: Project, ditch: DitchSection | None) -> float:
    criteria = project.criteria
    if ditch is not None:
        return float(ditch_perimeter_m(ditch.bottom_width_m, ditch.water_depth_m, ditch.side_slope)) / math.pi
    if criteria.backfill_width_m is not None:
        return float(trench_perimeter_m(criteria.backfill_width_m, criteria.radius_m)) / math.pi
    return criteria.radius_m


def _check_heads(project: Project, basis: Basis) -> None:
    depth, barrier = basis.drain_depth_m, project.soil.barrier_depth_m
    if barrier is not None and depth > barrier:
        raise InputError(
            f"The drain, at {depth:g} m (criteria.drain_depth_m), lies below the barrier at {barrier:g} m "
            "(soil.barrier_depth_m), where no water can reach it. Lay it on the barrier or above."
        )
    targets = {
        "criteria.water_table_depth_m": basis.water_table_depth_m,
        "criteria.fallow_water_table_depth_m": basis.criteria.fallow_water_table_depth_m,
    }
    for key, target in targets.items():
        if target is not None and target >= depth:
            raise InputError(
                f"The target water table, at {target:g} m ({key}), is not above the drain at {depth:g} m "
                "(criteria.drain_depth_m). A drain cannot lower the water to its own level: lay it deeper."
            )
        if target is not None and target + basis.entrance_head_m >= depth - 1e-9:
            raise InputError(
                f"criteria.entrance_head_m is {basis.entrance_head_m:g}, which takes all the {depth - target:g} m "
                f"between the drain and the target ({key}). Lay the drain deeper."
            )


def _check_falling(basis: Basis) -> None:
    if basis.drainable_porosity is None:
        raise InputError(f'soil.drainable_porosity is missing. The method "{basis.method}" needs it.')
    method, initial = falling_method(basis), basis.criteria.initial_depth_m or 0.0
    if method == "glover_dumm" and initial >= basis.water_table_depth_m:
        raise InputError(
            f"The water table starts at {initial:g} m (criteria.initial_depth_m), which is not above the target of "
            f"{basis.water_table_depth_m:g} m (criteria.water_table_depth_m), so it has nowhere to fall."
        )
    if method != "irrigation_season":
        return
    if not basis.irrigation_recharge_m or basis.irrigation_interval_days is None:
        raise InputError(
            "The irrigation season needs the recharge of one irrigation. Give irrigation.recharge_mm and "
            "irrigation.interval_days."
        )
    if basis.days_to_target > basis.irrigation_interval_days:
        raise InputError(
            f"criteria.days_to_target is {basis.days_to_target:g}, but the next irrigation comes after "
            f"{basis.irrigation_interval_days:g} days. Ask for fewer days."
        )


def _check_buildable(project: Project, basis: Basis) -> None:
    shallowest, deepest = buildable_depths_m(project)
    depth, rules = basis.drain_depth_m, project.network
    if depth < shallowest - 1e-9:
        raise InputError(
            f"criteria.drain_depth_m is {depth:g}, but under network.min_cover_m = {rules.min_cover_m:g} the axis of "
            f"a {rules.min_diameter_mm:g} mm pipe lies at least {shallowest:g} m deep. Change one of them."
        )
    if depth > deepest + 1e-9:
        raise InputError(
            f"criteria.drain_depth_m is {depth:g}, but with the drain's bottom at network.max_depth_m = "
            f"{rules.max_depth_m:g} it can be at most {deepest:g}. Change one of them."
        )


def _check_provable(basis: Basis) -> None:
    if basis.water_table_depth_m <= DRAINED_TOLERANCE_M:
        raise InputError(
            f"criteria.water_table_depth_m is {basis.water_table_depth_m:g}. Land counts as drained to within "
            f"{DRAINED_TOLERANCE_M:g} m of the target, so flooded land would pass. Give a deeper target."
        )


def _latitude_warnings(project: Project, survey: Survey | None) -> tuple[Message, ...]:
    given = project.climate.latitude_deg
    if given is None or survey is None or survey.crs is None or survey.crs.geodetic_crs is None:
        return ()
    from pyproj import Transformer

    centre = survey.field.centroid
    _, found = Transformer.from_crs(survey.crs, survey.crs.geodetic_crs, always_xy=True).transform(centre.x, centre.y)
    return (Message("spacing.latitude_differs", given=given, found=found),) if abs(found - given) > 2 else ()
