"""The rasters of a survey and of a design."""

from collections.abc import Sequence

import numpy as np

from drainplan.deliverables.gis.model import RasterLayer
from drainplan.deliverables.layers import colours
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.messages import Message
from drainplan.raster import Grid, Raster

_VALUES, _ERRORS = Message("files.group_rasters"), Message("files.group_errors")


def raster_layers(result: SurveyResult) -> list[RasterLayer]:
    surfaces = result.surfaces
    kriged = [
        ("water_depth", surfaces.water_depth, colours.WET_TO_DRY),
        ("water_level", surfaces.water_level, colours.LOW_TO_HIGH_WATER),
        ("conductivity", surfaces.conductivity, colours.SLOW_TO_RAPID),
        ("barrier_depth", surfaces.barrier_depth, colours.WET_TO_DRY),
        ("ground", surfaces.ground, colours.LOW_TO_HIGH_GROUND),
    ]
    layers = _design_rasters(result) if isinstance(result, DesignResult) else []
    designed = {layer.name for layer in layers}
    layers += [_layer(name, _VALUES, each.values, ramp) for name, each, ramp in kriged if each and name not in designed]
    if surfaces.terrain.grid.cell_m < surfaces.grid.cell_m:
        layers.append(_layer("terrain", _VALUES, surfaces.terrain, colours.LOW_TO_HIGH_GROUND))
    errors = [(f"{name}_sd", surface.sd) for name, surface, _ in kriged if surface]
    return layers + [_layer(name, _ERRORS, sd, colours.SURE_TO_UNSURE) for name, sd in errors]


def _design_rasters(result: DesignResult) -> list[RasterLayer]:
    grid, proof = result.surfaces.grid, result.proof
    # Yellow, the middle of the ramp, is the target.
    around_target = (0.0, 2 * result.spacing.basis.water_table_depth_m)
    after = _extended(proof.water_table.depth_m, grid)
    layers = [
        _layer("water_depth_after", _VALUES, after, colours.WET_TO_DRY, around_target),
        _layer("probability", _VALUES, _extended(proof.probability, grid), colours.WET_TO_DRY, (0.0, 1.0)),
        _layer("spacing", _VALUES, result.spacing.spacing_m, colours.SLOW_TO_RAPID),
    ]
    if result.spacing.k_m_day:  # the project file may give it where the wells do not
        layers.append(_layer("conductivity", _VALUES, result.spacing.k_m_day, colours.SLOW_TO_RAPID))
    return layers


def _layer(
    name: str, group: Message, raster: Raster, ramp: Sequence[str], limits: tuple[float, float] | None = None
) -> RasterLayer:
    return RasterLayer(name, Message(f"files.raster_{name}"), group, raster, ramp, limits)


def _extended(raster: Raster, cover: Grid) -> Raster:
    """The same cells, with empty ones around them as far as `cover` reaches."""
    grid = raster.grid
    beyond_m = np.subtract(cover.bounds, grid.bounds) * [-1, -1, 1, 1]
    west, south, east, north = np.maximum(np.ceil(beyond_m / grid.cell_m), 0).astype(int).tolist()
    values = np.pad(raster.values, ((north, south), (west, east)), constant_values=np.nan)
    return Raster(
        Grid(grid.west - west * grid.cell_m, grid.north + north * grid.cell_m, grid.cell_m, *values.shape), values
    )
