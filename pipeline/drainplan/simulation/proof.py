"""The proof of a design: its steady water table, what stays wet, and how sure that is."""

from collections.abc import Sequence
from typing import cast

import contourpy
import numpy as np
import shapely

from drainplan.geometry import polygons
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray, Grid, IntArray, Raster
from drainplan.simulation.model import DRAINED_TOLERANCE_M, Proof, WaterTable
from drainplan.simulation.partial import with_surveyed_rest
from drainplan.simulation.steady import Aquifer, prepare_aquifer, solve_water_table
from drainplan.simulation.uncertainty import chance_of_target, suggest_holes
from drainplan.spacing.model import Spacing
from drainplan.surfaces.model import Surfaces
from drainplan.survey.model import Survey

_LEAST_WET_AREA_M2 = 2.0
_FINELY_TRACED_CELLS = 60_000
_FLOODED_SHARE = 0.01  # of the recharge, running off


def prove(
    project: Project,
    survey: Survey,
    surfaces: Surfaces,
    spacing: Spacing,
    drains: Sequence[shapely.LineString],
    radii_m: Sequence[float] | None = None,
    *,
    area: shapely.Geometry | None = None,
) -> Proof:
    """Simulate the drains in the median soil, and in soils as much tighter and more open as the survey allows.

    With `area`, only that part of the field is simulated, and the rest keeps its surveyed water table.
    """
    wet_land = None if area is None else polygons(shapely.intersection(area, survey.field), _LEAST_WET_AREA_M2)
    simulated = wet_land or survey.field
    aquifer = prepare_aquifer(simulated, surfaces.terrain, spacing, spacing.soil, project.simulation.cell_m)
    table = solve_water_table(aquifer, drains, radii_m=radii_m)
    least_depth_m = spacing.basis.water_table_depth_m - DRAINED_TOLERANCE_M
    sd = _ln_k_sd(project, surfaces, aquifer)

    def spare_depth_m(score: float) -> FloatArray:
        varied = table
        if score and sd.any():
            varied = solve_water_table(aquifer.with_k_times(np.exp(score * sd)), drains, radii_m=radii_m)
        return varied.depth_m.values - least_depth_m

    probability = Raster(aquifer.mesh.grid, np.where(aquifer.mesh.inside, chance_of_target(spare_depth_m), np.nan))
    warnings = [] if sd.any() else [Message("simulation.no_k_error")]
    runoff_share = table.runoff_m3_day / (spacing.basis.recharge_m_day * simulated.area)
    if runoff_share > _FLOODED_SHARE and (wet_land is None or not wet_land.is_empty):
        warnings.append(Message("simulation.water_at_surface", share=100 * runoff_share))
    holes = suggest_holes(simulated, probability, surfaces.fits["conductivity"]) if sd.any() else ()
    if wet_land is not None:
        table, probability = with_surveyed_rest(
            table, probability, wet_land, survey.field, surfaces.water_depth, least_depth_m
        )
    return Proof(table, _wet_areas(survey.field, table, least_depth_m), probability, holes, tuple(warnings))


def _ln_k_sd(project: Project, surfaces: Surfaces, aquifer: Aquifer) -> FloatArray:
    """By layer and node. A conductivity that the project file states has no known error."""
    if surfaces.conductivity is None or project.soil.k_m_day is not None:
        return np.zeros(1)
    mapped = [layer.k_m_day is None for layer in project.soil.layers] or [True]
    return np.outer(mapped, surfaces.conductivity.sd.sample(aquifer.mesh.x, aquifer.mesh.y))


def _wet_areas(field: shapely.Geometry, table: WaterTable, least_depth_m: float) -> shapely.MultiPolygon:
    """Traced on parts of cells, since a wet strip between two drains may be narrower than a cell."""
    coarse = table.depth_m.grid
    parts = 4 if coarse.rows * coarse.columns <= _FINELY_TRACED_CELLS else 2
    grid = Grid(coarse.west, coarse.north, coarse.cell_m / parts, parts * coarse.rows, parts * coarse.columns)
    depth_m = np.vstack([table.depth_at(grid.x, y[:, None]) for y in np.array_split(grid.y, grid.rows // 100 + 1)])
    tracer = contourpy.contour_generator(grid.x, grid.y, depth_m, fill_type=contourpy.FillType.OuterOffset)
    outlines, offsets = cast(tuple[list[FloatArray], list[IntArray]], tracer.filled(-2.0, least_depth_m - 1e-9))
    rings = [np.split(points, offset[1:-1]) for points, offset in zip(outlines, offsets, strict=True)]
    traced = np.array([shapely.Polygon(shell, holes) for shell, *holes in rings], dtype=object)
    patches = shapely.make_valid(traced[shapely.area(traced) >= _LEAST_WET_AREA_M2])
    shapely.prepare(field)
    on_edge = ~shapely.contains(field, patches)
    patches[on_edge] = shapely.intersection(patches[on_edge], field)
    return polygons(patches, _LEAST_WET_AREA_M2)
