"""What the kriging error of the conductivity means for the design, and where more holes would lessen it."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from drainplan.raster import FloatArray, Raster
from drainplan.simulation.model import SuggestedHole
from drainplan.surfaces.model import Fit
from drainplan.surfaces.variogram import correlate, trend_terms

_SCORES = (-3.0, -1.8, -0.8, 0.0, 0.8, 1.8, 3.0)  # errors of ln K, in standard deviations
_HOLES = 5
_BLOCKS = 600
_MOST_WELLS = 1200


def chance_of_target(spare_depth_m: Callable[[float], FloatArray]) -> FloatArray:
    """The probability that `spare_depth_m(score)` is not negative, for a standard normal score.

    The depth is worked out at a few scores and taken as linear between them.
    """
    spare = [spare_depth_m(score) for score in _SCORES]
    chance = ndtr(_SCORES[0]) * (spare[0] >= 0) + ndtr(-_SCORES[-1]) * (spare[-1] >= 0)
    for (low, at_low), (high, at_high) in pairwise(zip(_SCORES, spare, strict=True)):
        share = np.abs(at_low) / np.maximum(np.abs(at_low) + np.abs(at_high), 1e-12)
        turn = ndtr(low + (high - low) * share)
        chance += (turn - ndtr(low)) * (at_low >= 0) + (ndtr(high) - turn) * (at_high >= 0)
    return np.asarray(np.clip(chance, 0, 1))


def suggest_holes(field: shapely.Geometry, probability: Raster, fit: Fit) -> tuple[SuggestedHole, ...]:
    """Holes in the order of the doubt that they remove, each given those before it.

    A cell's doubt is 4p(1 − p) of its area, and a hole removes the share by which it lowers the cell's variance:
    all of it in the hole's own block.
    """
    places, doubt_ha = _blocks(field, probability)
    if fit.chosen.sill == 0 or not len(places):
        return ()
    covariance = _error_covariance(fit, places)
    weight = doubt_ha / np.maximum(covariance.diagonal(), 1e-12)
    apart_m = np.sqrt(field.area / (len(fit.xy) + _HOLES)) / 3
    nearest_m = KDTree(fit.xy).query(places)[0]
    holes: list[SuggestedHole] = []
    for rank in range(1, min(_HOLES, len(places)) + 1):
        variance = np.maximum(covariance.diagonal(), 1e-12)
        benefit = weight @ covariance**2 / variance
        best = int(np.where(nearest_m >= min(apart_m, nearest_m.max()), benefit, -1).argmax())
        holes.append(SuggestedHole(rank, float(places[best, 0]), float(places[best, 1]), float(benefit[best])))
        covariance = covariance - np.outer(covariance[best], covariance[best]) / variance[best]
        nearest_m = np.minimum(nearest_m, np.hypot(*(places - places[best]).T))
    return tuple(holes)


def _blocks(field: shapely.Geometry, probability: Raster) -> tuple[FloatArray, FloatArray]:
    """A point of the field in each of some hundreds of square blocks, and the hectares in doubt there."""
    grid, known = probability.grid, np.isfinite(probability.values)
    side = int(np.ceil(np.sqrt(field.area / _BLOCKS) / grid.cell_m))
    rows, columns = np.nonzero(known)
    block = np.unique(rows // side * grid.columns + columns // side, return_inverse=True)[1]
    chance = probability.values[known]
    # Where the outcome is certain everywhere, the small constant leaves the error of K to decide.
    doubt_ha = np.bincount(block, 4 * chance * (1 - chance) + 1e-3) * grid.cell_m**2 / 1e4
    order = np.lexsort((np.hypot(rows % side - (side - 1) / 2, columns % side - (side - 1) / 2), block))
    central = order[np.searchsorted(block[order], np.arange(doubt_ha.size))]
    return np.column_stack([grid.x[columns[central]], grid.y[rows[central]]]), doubt_ha


def _error_covariance(fit: Fit, places: FloatArray) -> FloatArray:
    """Between the kriging errors of new readings at `places`."""
    model, wells = fit.chosen, fit.xy
    if len(wells) > _MOST_WELLS:
        wells = wells[np.unique(KDTree(wells).query(places, 2)[1])]
    known, new = (model.in_ranges(points - wells.mean(axis=0)) for points in (wells, places))

    def between(first: FloatArray, second: FloatArray) -> FloatArray:
        nugget = max(model.nugget, 1e-6 * model.sill) * np.eye(len(first)) if first is second else 0
        return model.partial_sill * correlate(model.model, cdist(first, second)) + nugget

    trend = trend_terms(model.trend, known)
    system = np.block([[between(known, known), trend], [trend.T, -1e-12 * np.eye(trend.shape[1])]])
    toward = np.vstack([between(known, new), trend_terms(model.trend, new).T])
    return np.asarray(between(new, new) - toward.T @ np.linalg.solve(system, toward))
