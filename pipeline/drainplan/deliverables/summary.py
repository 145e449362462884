"""The content of summary.json for a survey and for a design."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.deliverables.summary_file import full_settings
from drainplan.messages import Message
from drainplan.network.model import Network
from drainplan.raster import FloatArray, Raster


def summarise(result: SurveyResult) -> dict[str, Any]:
    project, survey = result.project, result.survey
    derived = [survey.derived_settings, result.surfaces.derived_settings]
    content = {
        "job": "survey",
        "name": project.name,
        "note": project.note,
        "language": project.language,
        "crs": _crs_text(survey.crs),
        "crs_name": survey.crs.name if survey.crs else None,
        "area_ha": survey.field.area / 1e4,
        **_survey_figures(result),
        "violations": [],
        "warnings": result.warnings,
        "facts": result.facts,
    }
    if isinstance(result, DesignResult):
        content |= {"job": "design", **_design_figures(result), "violations": _violations(result.network)}
        derived.append(result.spacing.derived_settings)
        if survey.crs is None:
            content["warnings"] = (*result.warnings, Message("files.local_grid"))
    return content | {"settings": full_settings(project, *derived)}


def _crs_text(crs: pyproj.CRS | None) -> str | None:
    if crs is None:
        return None
    authority = crs.to_authority(min_confidence=100)
    return ":".join(authority) if authority else crs.to_wkt()


def _survey_figures(result: SurveyResult) -> dict[str, Any]:
    survey, surfaces = result.survey, result.surfaces
    names, depth_m = np.array(survey.wells.name), _within(surfaces.water_depth.values, survey.field)
    target_m = (
        result.spacing.basis if isinstance(result, DesignResult) else result.project.criteria
    ).water_table_depth_m
    return {
        "wells": len(names),
        "dry_wells": names[surfaces.round.dry],
        "wells_left_out": names[result.conductivity.left_out],
        "rounds": len(survey.rounds),
        "round": surfaces.round.date,
        "k_m_day": _conductivity(result.conductivity.kept_k_m_day),
        "water_from": surfaces.water_from,
        "water_depth_m": _spread(depth_m),
        "depth_classes": [
            {"from_m": each.from_m, "to_m": each.to_m, "area_ha": each.area_ha} for each in surfaces.depth_classes
        ],
        "target_depth_m": target_m,
        "wet_ha": None if target_m is None else np.mean(depth_m < target_m) * survey.field.area / 1e4,
        "cross_validation": {
            name: {"points": len(fit.well), **asdict(fit.chosen)} for name, fit in surfaces.fits.items()
        },
    }


def _design_figures(result: DesignResult) -> dict[str, Any]:
    network, field = result.network, result.survey.field
    return {
        "spacing_m": _spread(_within(result.spacing.spacing_m, field)),
        "laid_spacing_m": _spread([pipe.spacing_m for pipe in network.pipes if pipe.spacing_m is not None]),
        "laterals": sum(pipe.role == "lateral" for pipe in network.pipes),
        "collectors": sum(pipe.role == "collector" for pipe in network.pipes),
        "pipe_m": float(network.pipe_m),
        "pipe_by_diameter": [
            {"inner_mm": size, "length_m": sum(pipe.length_m for pipe in network.pipes if pipe.inner_mm == size)}
            for size in sorted({pipe.inner_mm for pipe in network.pipes})
        ],
        "trench_m3": network.trench_m3,
        "outlets": _outlets(network),
        "pumps": sum(outlet.pumped for outlet in network.outlets),
        "cost": float(network.cost),
        "cost_per_ha": round(network.cost / (field.area / 1e4), 2),
        "currency": result.project.network.currency,
        "drained_share": result.proof.water_table.drained_share,
        "target_drained_share": result.project.network.target_drained_share,
        "wet_after_ha": result.wet_after_ha,
        "left_out_ha": network.left_out.area / 1e4,
        "alternatives": [vars(alternative) for alternative in network.alternatives],
    }


def _outlets(network: Network) -> list[dict[str, Any]]:
    return [
        {
            "id": outlet.id,
            "x": outlet.point.x,
            "y": outlet.point.y,
            "water_m": outlet.water_m,
            "invert_m": outlet.invert_m,
            "flow_ls": outlet.flow_ls,
            "pumped": bool(outlet.pumped),
            "lift_m": outlet.lift_m,
            "gravity_water_m": outlet.gravity_water_m,
        }
        for outlet in network.outlets
    ]


def _violations(network: Network) -> list[dict[str, Any]]:
    return [
        {"rule": each.rule, "pipe": each.pipe_id, "message": each.message, "x": each.point.x, "y": each.point.y}
        for each in network.violations
    ]


def _conductivity(k_m_day: FloatArray) -> dict[str, Any] | None:
    known = k_m_day[np.isfinite(k_m_day)]
    spread = _spread(known)
    return spread and spread | {
        "mean": known.mean(),
        "geometric_mean": np.exp(np.log(known).mean()),
        "wells": known.size,
    }


def _spread(values: ArrayLike) -> dict[str, Any] | None:
    numbers = np.asarray(values, dtype=float)
    return {"min": numbers.min(), "median": np.median(numbers), "max": numbers.max()} if numbers.size else None


def _within(raster: Raster, field: shapely.Geometry) -> FloatArray:
    """The values of the cells in the field; for a field that holds no cell's centre, the value at a point of it."""
    inside = raster.values[raster.grid.inside(field)]
    return inside if inside.size else raster.sample(*shapely.get_coordinates(field.point_on_surface()).T)
