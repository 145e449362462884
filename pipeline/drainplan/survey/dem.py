"""The ground, from a raster or from points, and the barrier's depth from a raster."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from scipy.interpolate import griddata

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import BoolArray, FloatArray, Grid, Raster
from drainplan.settings.source import Source
from drainplan.survey.coordinates import Frame
from drainplan.survey.faults import Notes, listed
from drainplan.survey.ground_points import filled_from_nearest, grid_points
from drainplan.survey.limits import MAX_CELLS, MAX_FIELD_WIDTH_M
from drainplan.survey.positions import no_position, read_placed
from drainplan.survey.rasters import Bounds, height_factor, is_raster, read_raster
from drainplan.survey.tables import Column, Table
from drainplan.survey.well_columns import GROUND_NAMES

_WIDEST_GAP_M = 10.0  # from a cell of the field to the nearest value
_COARSE_CELL_M = 15.0
_POINT_MARGIN_M = 200.0
_NOTED_SCATTER_M = 0.05


@dataclass(frozen=True, eq=False)
class Ground:
    name: str  # of the file
    raster: Raster  # with no NaN
    surveyed: BoolArray  # False where a gap was filled

    def at(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Heights, NaN where the file has none."""
        west, south, east, north = self.raster.grid.bounds
        known = Raster(self.raster.grid, self.surveyed.astype(float)).sample(x, y) > 0.5
        return np.where(
            known & (x >= west) & (x <= east) & (y >= south) & (y <= north), self.raster.sample(x, y), np.nan
        )


def read_ground(
    project: Project, frame: Frame, notes: Notes, bounds: Bounds | None = None, field: shapely.Geometry | None = None
) -> Ground | None:
    """`survey.dem` over `bounds` (None for all of it), or None where the project names none.

    Gaps are filled. Inside `field`, only small ones are allowed.
    """
    source = project.survey.dem
    if source is None:
        return None
    path = project.locate(source)
    if is_raster(path):
        if project.survey.dem_smoothing_m is not None:
            raise InputError(f"{path.name} is a raster, and dem_smoothing_m is for points only. Take it out.")
        raster = read_raster(path, source, frame.crs, frame.given, bounds, notes)
        values, known = raster.values, raster.values[~np.isnan(raster.values) & (raster.values != 0)]
        if len(known) and np.abs(known).min() > 5:
            values[values == 0] = np.nan  # an undeclared no-data value, far from every real height
        if len(known) and np.ptp(known) > 0 and (known == np.round(known)).all():
            notes.warnings.append(Message("survey.whole_metres", file=path.name))
        if raster.grid.cell_m > _COARSE_CELL_M:
            notes.warnings.append(Message("survey.coarse_dem", file=path.name, cell=raster.grid.cell_m))
    else:
        raster = _from_points(project, source, frame, bounds, notes)
    raster = _padded(Raster(raster.grid, raster.values + (project.survey.dem_offset_m or 0.0)), bounds)
    return Ground(path.name, _without_gaps(raster, field, path.name, notes), ~np.isnan(raster.values))


def read_barrier(
    project: Project, frame: Frame, notes: Notes, bounds: Bounds, field: shapely.Geometry
) -> Raster | None:
    source = project.soil.barrier_raster
    if source is None:
        return None
    path = project.locate(source)
    raster = _padded(read_raster(path, source, frame.crs, frame.given, bounds, notes), bounds)
    raster = _without_gaps(raster, field, path.name, notes)
    depths = raster.values[raster.grid.inside(field)]
    if len(depths) and not (depths.min() > 0 and np.median(depths) <= 50):
        raise InputError(
            f"{path.name}: the barrier is {depths.min():g} to {depths.max():g} m deep in the field. It must be a depth "
            'below the ground, not a level.\nIf it is in centimetres, set height_unit = "cm" for this file.'
        )
    return raster


def _padded(raster: Raster, bounds: Bounds | None) -> Raster:
    """The same cells, with empty ones added until they cover `bounds`."""
    if bounds is None:
        return raster
    grid, own = raster.grid, raster.grid.bounds
    lacks = (own[0] - bounds[0], own[1] - bounds[1], bounds[2] - own[2], bounds[3] - own[3])
    left, bottom, right, top = (max(0, math.ceil(lack / grid.cell_m)) for lack in lacks)
    rows, columns = grid.rows + top + bottom, grid.columns + left + right
    if rows * columns > 2 * MAX_CELLS:
        coarse = Grid.covering(bounds, grid.cell_m * math.ceil(math.sqrt(rows * columns / MAX_CELLS)))
        return Raster(coarse, np.where(coarse.inside(shapely.box(*own)), raster.sample(*coarse.centres()), np.nan))
    wider = Grid(grid.west - left * grid.cell_m, grid.north + top * grid.cell_m, grid.cell_m, rows, columns)
    return Raster(wider, np.pad(raster.values, ((top, bottom), (left, right)), constant_values=np.nan))


def _without_gaps(raster: Raster, field: shapely.Geometry | None, name: str, notes: Notes) -> Raster:
    grid, empty = raster.grid, np.isnan(raster.values)
    if empty.all():
        raise InputError(f"{name} has no values at the field. Check that it is the right file, and its CRS.")
    if not empty.any():
        return raster
    values = filled_from_nearest(raster.values)
    # A raster clipped to the boundary lacks a cell here and there along it, which is no gap.
    gaps = empty & grid.inside(field.buffer(-grid.cell_m)) if field is not None else np.zeros_like(empty)
    if gaps.any():
        reach = np.where(gaps, ndimage.distance_transform_edt(empty) * grid.cell_m, 0)
        row, column = np.unravel_index(reach.argmax(), grid.shape)
        area_ha, x, y = gaps.sum() * grid.cell_m**2 / 1e4, grid.x[column], grid.y[row]
        if reach.max() > max(_WIDEST_GAP_M, grid.cell_m):
            raise InputError(
                f"{name} has no values on {area_ha:.2f} ha of the field; around ({x:.0f}, {y:.0f}) the nearest is "
                f"{reach.max():.0f} m away.\nFill the gap, or take that ground out with the boundary or an obstacle."
            )
        rim = ndimage.binary_dilation(gaps, iterations=2) & ~gaps
        across = griddata(np.argwhere(rim), values[rim], np.argwhere(gaps), method="linear")
        values[gaps] = np.where(np.isnan(across), values[gaps], across)
        notes.warnings.append(Message("survey.gaps_filled", file=name, area=area_ha * 1e4, x=x, y=y))
    return Raster(grid, values)


def _from_points(project: Project, source: Source, frame: Frame, bounds: Bounds | None, notes: Notes) -> Raster:
    height = Column("ground_m", aliases=GROUND_NAMES, required=False, minimum=-500, maximum=900_000)
    table = read_placed(project.locate(source), [height], source, ("Point",))
    table.report_to(notes)
    xy, rows = shapely.get_coordinates(frame.shapes(table), return_index=True)
    if not len(xy):
        raise no_position(table)
    z = _heights(table, rows, frame, source)
    kept = ~np.isnan(z)
    if lacking := len(table) - len(np.unique(rows[kept])):
        notes.warnings.append(Message("survey.points_incomplete", file=table.name, count=lacking))
    if bounds is None:
        kept &= np.abs(xy - np.median(xy, axis=0)).max(axis=1) < MAX_FIELD_WIDTH_M / 2
    else:
        margin = max(_POINT_MARGIN_M, (bounds[2] - bounds[0]) / 4)
        kept &= ((xy > np.array(bounds[:2]) - margin) & (xy < np.array(bounds[2:]) + margin)).all(axis=1)
    xy, z, rows = xy[kept], z[kept], rows[kept]
    if len(z) < 3 or np.linalg.svd(xy - xy.mean(axis=0), compute_uv=False)[1] < np.sqrt(len(z)):
        raise InputError(
            f"{table.name} has {len(z)} points with a height at the field, and a surface needs three that are not in "
            "one line.\nCheck the file's CRS, and that x and y are not swapped."
        )
    extent = (*xy.min(axis=0), *xy.max(axis=0))
    gridded = grid_points(xy, z, bounds or extent, project.survey.dem_smoothing_m)
    key = "survey.points_smoothed" if gridded.smoothing_m else "survey.points_joined"
    notes.facts.append(
        Message(key, file=table.name, count=len(z), cell=gridded.grid.cell_m, smoothing=gridded.smoothing_m)
    )
    if gridded.blunders.any():
        key = "survey.blunders_left_out" if gridded.smoothing_m else "survey.blunders_kept"
        numbers = listed(table.rows[rows[gridded.blunders]])
        notes.warnings.append(Message(key, file=table.name, count=int(gridded.blunders.sum()), rows=numbers))
    raster = Raster(gridded.grid, gridded.values)
    off = (raster.sample(*xy.T) - z)[~gridded.blunders & shapely.contains_xy(shapely.box(*raster.grid.bounds), *xy.T)]
    off = off[~np.isnan(off)]
    if gridded.smoothing_m and len(off) and (scatter := float(np.sqrt(np.mean(off**2)))) > _NOTED_SCATTER_M:
        notes.warnings.append(Message("survey.points_scatter", file=table.name, scatter=scatter))
    return raster


def _heights(table: Table, rows: NDArray[np.intp], frame: Frame, source: Source) -> FloatArray:
    """From the column of heights, else from the Z of the shapes."""
    if table.has("ground_m") and (unit := table.matches["ground_m"].unit):
        if source.height_unit not in (None, unit.name):
            raise InputError(f"{table.name} states its heights in {unit.name}, so height_unit must be taken out.")
        return np.asarray(table["ground_m"][rows])
    z = (
        table["ground_m"][rows]
        if table.has("ground_m")
        else shapely.get_coordinates(table.shapes, include_z=True)[:, 2]
    )
    if not np.nan_to_num(z).any():
        raise table.lacks("ground_m with heights, and its shapes have no Z")
    return np.asarray(z * height_factor(source.height_unit, frame.crs_of(table), source))
