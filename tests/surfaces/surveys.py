"""Synthetic surveys built in memory, in metres from a local origin."""

import numpy as np
import shapely

from drainplan.project import Project
from drainplan.raster import Grid, Raster
from drainplan.surfaces.build import build_surfaces
from drainplan.survey.model import Round, Survey, WellGrid, Wells

FIELD = shapely.box(0, 0, 300, 250)


def lattice(width_m=300, height_m=250, step_m=50):
    return np.mgrid[0 : width_m + 1 : step_m, 0 : height_m + 1 : step_m].reshape(2, -1).T.astype(float)


def slope(x, y):
    return 100 + 0.004 * x + 0.001 * y


def waves(x, y):
    return 1.0 + 0.4 * np.sin(x / 90) * np.cos(y / 120)


def at(xy, values):
    """A function of (x, y), one number or one for each well, as one for each well."""
    return np.broadcast_to(values(*xy.T) if callable(values) else values, len(xy)).astype(float)


def reading(xy, depth=waves, date=None, dry=(), ec=np.nan):
    is_dry = np.isin(np.arange(len(xy)), dry)
    return Round(date, np.where(is_dry, np.nan, at(xy, depth)), is_dry, at(xy, ec))


def dem_of(ground, grid=None):
    grid = grid or Grid(-48.0, 302.0, 5.0, 70, 80)
    return Raster(grid, ground(*grid.centres()))


def survey_of(xy, *rounds, ground=slope, hole=2.4, barrier=np.nan, field=FIELD, dem=None, receivers=()):
    names = tuple(f"W{number}" for number in range(len(xy)))
    places = tuple(f"wells.csv, row {number + 2} (well {name})" for number, name in enumerate(names))
    return Survey(
        crs=None,
        wells=Wells(names, places, *xy.T, at(xy, ground), at(xy, hole), at(xy, np.nan), at(xy, barrier)),
        rounds=rounds or (reading(xy),),
        auger_tests=(),
        well_grid=WellGrid(0, 0, 0, 50),
        boundary=field,
        obstacles=shapely.Polygon(),
        field=field,
        receivers=receivers,
        dem=dem,
        barrier_depth=None,
        facts=(),
        warnings=(),
        derived_settings={},
    )


def project_of(**settings):
    return Project.model_validate({"surfaces": settings})


def build(survey, k=np.nan, **settings):
    return build_surfaces(project_of(**settings), survey, at(np.column_stack([survey.wells.x, survey.wells.y]), k))


def texts(messages):
    """In English; wording them in Spanish too shows that no template lacks a value."""
    assert all(message.text("es") != message.text("en") for message in messages)
    return "\n".join(message.text("en") for message in messages)
