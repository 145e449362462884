"""The soil of every cell. It varies in two things only: the mapped conductivity and the depth of the barrier."""

from dataclasses import dataclass
from statistics import NormalDist, geometric_mean

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas.arrays import Floats, floats
from drainplan.formulas.profile import Layer, Profile
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray, Grid, Raster
from drainplan.settings.soil import LayerSettings, SoilSettings
from drainplan.spacing.layer_tests import layer_ratios
from drainplan.spacing.model import Soil, SoilLayer, WellConductivity
from drainplan.surfaces.model import Surfaces
from drainplan.survey.model import Survey

_SHALLOWEST_BARRIER_M = 0.1  # kriging may overshoot towards the surface


@dataclass(frozen=True, eq=False)
class SoilMap:
    settings: SoilSettings
    lower_k_ratio: float | None
    grid: Grid
    k_m_day: FloatArray  # the median
    design_k_m_day: FloatArray
    barrier_depth_m: FloatArray
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]

    def profile(self, k_m_day: Floats, barrier_depth_m: Floats) -> Profile:
        soil = self.settings
        layers = zip(soil.layers or (LayerSettings(),), layer_ratios(soil, self.lower_k_ratio), strict=True)
        return Profile(
            tuple(
                Layer(
                    floats(np.minimum(layer.bottom_depth_m or np.inf, barrier_depth_m)),
                    (layer.k_m_day or 0.0) + ratio * k_m_day,
                    layer.anisotropy or soil.anisotropy,
                )
                for layer, ratio in layers
            )
        )

    def rasters(self, k_m_day: FloatArray) -> Soil:
        def raster(values: Floats) -> Raster:
            return Raster(self.grid, np.asarray(values))

        layers = self.profile(k_m_day, self.barrier_depth_m).layers
        return Soil(tuple(SoilLayer(raster(x.bottom_depth_m), raster(x.k_m_day), float(x.anisotropy)) for x in layers))


def map_soil(project: Project, survey: Survey, conductivity: WellConductivity, surfaces: Surfaces) -> SoilMap:
    facts: list[Message] = []
    warnings: list[Message] = []
    barrier = _barrier_depth_m(project, survey, surfaces, facts, warnings)
    k, kriged = _mapped_k_m_day(project, surfaces, warnings)
    design_k = _design_k_m_day(project, conductivity, k, kriged, facts)
    described = {(layer.k_m_day, layer.k_ratio or 1, layer.anisotropy) for layer in project.soil.layers}
    if len(project.soil.layers) > 1 and len(described) == 1 and conductivity.lower_k_ratio is None:
        warnings.append(Message("spacing.layers_alike"))
    return SoilMap(
        project.soil, conductivity.lower_k_ratio, surfaces.grid, k, design_k, barrier, tuple(facts), tuple(warnings)
    )


def _barrier_depth_m(
    project: Project, survey: Survey, surfaces: Surfaces, facts: list[Message], warnings: list[Message]
) -> FloatArray:
    constant = project.soil.barrier_depth_m
    if survey.barrier_depth is not None:
        source, depth = "spacing.barrier_from_raster", survey.barrier_depth.on(surfaces.grid).values
    elif constant is not None:
        source, depth = "spacing.barrier_constant", np.full(surfaces.grid.shape, constant)
    elif surfaces.barrier_depth is not None:
        source, depth = "spacing.barrier_from_wells", surfaces.barrier_depth.values.values
    else:
        raise InputError(
            f"{project.path.name}: the depth of the barrier is missing. Give soil.barrier_depth_m or "
            "soil.barrier_raster, or a barrier_depth_m column in the well table."
        )
    facts.append(Message("spacing.barrier_source", source=Message(source)))
    if source != "spacing.barrier_from_wells" and not np.isnan(survey.wells.barrier_depth_m).all():
        warnings.append(Message("spacing.well_barriers_unused", source=Message(source)))
    return np.maximum(depth, _SHALLOWEST_BARRIER_M)


def _mapped_k_m_day(
    project: Project, surfaces: Surfaces, warnings: list[Message]
) -> tuple[FloatArray, FloatArray | None]:
    """The median and, where it is kriged, the sd of its logarithm."""
    soil, given = project.soil, project.soil.k_m_day
    if soil.layers and all(layer.k_m_day for layer in soil.layers):
        if given is not None:
            warnings.append(Message("spacing.unused_settings", keys="soil.k_m_day"))
        # No layer follows the map, so it only reports: the layer that holds the drain stands for the soil.
        depth = project.criteria.drain_depth_m or 0.0
        given = next(layer.k_m_day for layer in soil.layers if depth < (layer.bottom_depth_m or np.inf))
    if given is not None:
        if surfaces.conductivity is not None:
            warnings.append(Message("spacing.well_k_unused"))
        return np.full(surfaces.grid.shape, given), None
    if surfaces.conductivity is None:
        raise InputError(
            f"{project.path.name}: no conductivity is known. Give a k_m_day column in the well table, tests in "
            "survey.auger_holes, or one soil.k_m_day for the whole field."
        )
    return surfaces.conductivity.values.values, surfaces.conductivity.sd.values


def _design_k_m_day(
    project: Project, conductivity: WellConductivity, k: FloatArray, ln_sd: FloatArray | None, facts: list[Message]
) -> FloatArray:
    criteria = project.criteria
    if criteria.design_k == "mapped" and criteria.reliability == 0.5:
        return k
    if ln_sd is None:
        key = "reliability" if criteria.design_k == "mapped" else "design_k"
        raise InputError(
            f"{project.path.name}: criteria.{key} works on the conductivities of the wells, but [soil] gives fixed "
            "ones in their place. Remove one or the other."
        )
    if criteria.design_k == "mapped":
        z = NormalDist().inv_cdf(criteria.reliability)
        facts.append(Message("spacing.cautious_k", percent=100 * criteria.reliability, z=z))
        return np.asarray(k * np.exp(-z * ln_sd))
    kept = conductivity.kept_k_m_day[~np.isnan(conductivity.kept_k_m_day)]
    mean = float(kept.mean()) if criteria.design_k == "arithmetic_mean" else geometric_mean(kept)
    facts.append(Message("spacing.one_mean_k", mean=Message(f"spacing.{criteria.design_k}"), k=mean, count=kept.size))
    return np.full(k.shape, mean)
