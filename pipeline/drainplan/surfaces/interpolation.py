"""From a fitted variable to its raster, guarded where the wells give out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.messages import Message
from drainplan.raster import FloatArray, Grid, Raster
from drainplan.settings.surfaces import KrigingSettings
from drainplan.surfaces.fitting import fit_variable
from drainplan.surfaces.kriging import krige
from drainplan.surfaces.model import Fit, Surface
from drainplan.surfaces.notes import fit_fact, fit_warnings, outlier_warnings
from drainplan.surfaces.samples import Samples
from drainplan.surfaces.variables import Variable
from drainplan.surfaces.variogram import fit_plane
from drainplan.survey.model import Survey

OVERSHOOT = 0.25  # how far a surface may pass the extreme readings, as a share of their spread
PLANAR_SHARE = 0.7  # of the variance; a plane that explains as much is taken to go on beyond the wells


@dataclass(frozen=True, eq=False)
class Mapped:
    surface: Surface
    fit: Fit | None  # None for a DEM
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]


def map_variable(
    variable: Variable,
    samples: Samples,
    settings: KrigingSettings,
    survey: Survey,
    grid: Grid,
    places: Sequence[str] = (),
) -> Mapped:
    """`places` are the wells' rows for this variable, where they are not the wells' first rows."""
    fit = fit_variable(variable, samples, settings)
    warnings = (
        *fit_warnings(variable, samples, fit, settings, survey),
        *outlier_warnings(variable, samples, fit, places or survey.wells.place),
    )
    return Mapped(interpolate(variable, samples, fit, grid), fit, (fit_fact(variable, fit),), warnings)


def interpolate(variable: Variable, samples: Samples, fit: Fit, grid: Grid) -> Surface:
    """The kriged surface; for a logarithm, its median with the error of the logarithm."""
    points = np.column_stack([axis.ravel() for axis in grid.centres()])
    estimate, sd = krige(fit.chosen, samples.xy, samples.values, points)
    if not variable.is_height:  # a trend's error grows without end, but these values are held beyond the wells
        sd = np.minimum(sd, 2 * max(np.sqrt(fit.chosen.sill), samples.values.std()))
    slope = _general_slope(samples) if variable.is_height else np.zeros(2)
    centre = samples.xy.mean(axis=0)
    plane, at_wells = (points - centre) @ slope, samples.values - (samples.xy - centre) @ slope
    allowance = OVERSHOOT * np.ptp(at_wells)
    lowest = max(at_wells.min() - allowance, at_wells.min() / 2 if variable.is_positive else -np.inf)
    relief = np.clip(estimate - plane, lowest, at_wells.max() + allowance)
    values = held_beyond(samples.reach, Raster(grid, relief.reshape(grid.shape))) + plane.reshape(grid.shape)
    return Surface(
        Raster(grid, np.exp(values) if variable.is_logarithm else values), Raster(grid, sd.reshape(grid.shape))
    )


def held_beyond(reach: shapely.Polygon, raster: Raster) -> FloatArray:
    """The values, with each cell outside `reach` taking that of the nearest point on its edge."""
    outside = ~raster.grid.inside(reach)
    if outside.all() or not outside.any():
        return raster.values
    points = np.column_stack([axis[outside] for axis in raster.grid.centres()])
    values = raster.values.copy()
    values[outside] = raster.sample(*_nearest_on(reach.exterior, points).T)
    return values


def _nearest_on(ring: shapely.LinearRing, points: FloatArray) -> FloatArray:
    """Shapely would make a geometry of each of some hundred thousand cells, which takes several times as long."""
    corners = shapely.get_coordinates(ring.simplify(ring.length / 2000))
    x, y = np.ascontiguousarray(points.T)
    nearest, least = np.empty_like(points), np.full(len(points), np.inf)
    for start, side in zip(corners[:-1], np.diff(corners, axis=0), strict=True):
        east, north = x - start[0], y - start[1]
        along = np.clip((east * side[0] + north * side[1]) / (side @ side), 0, 1)
        squared = (east - along * side[0]) ** 2 + (north - along * side[1]) ** 2
        closer = np.flatnonzero(squared < least)
        nearest[closer], least[closer] = start + along[closer, None] * side, squared[closer]
    return nearest


def _general_slope(samples: Samples) -> FloatArray:
    if samples.constant or not samples.spans_area:
        return np.zeros(2)
    slope, residuals = fit_plane(samples.xy, samples.values)
    return slope if residuals.var() <= (1 - PLANAR_SHARE) * samples.values.var() else np.zeros(2)
