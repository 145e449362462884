from dataclasses import replace

import numpy as np
import pytest
import shapely

from drainplan.errors import InputError
from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.steady import hooghoudt_spacing_m
from drainplan.project import Project, load_project
from drainplan.raster import Raster
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.field import map_spacing
from drainplan.spacing.methods import design_spacing_m
from drainplan.spacing.steady import Case
from drainplan.surfaces.build import build_surfaces
from drainplan.surfaces.model import Surface
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.read import read_survey


@pytest.fixture(scope="module")
def field(example_project):
    project = load_project(example_project)
    survey = read_survey(project)
    return project, survey, build_surfaces(project, survey, assess_conductivity(project, survey).kept_k_m_day)


def spacing_of(project, survey, surfaces, **changes):
    tables = project.model_dump()
    project = Project(**tables | {name: tables[name] | keys for name, keys in changes.items()})
    basis = resolve_basis(project, read_agronomy(project), survey)
    found = map_spacing(project, basis, survey, assess_conductivity(project, survey), surfaces)
    assert all(message.text("en") != message.text("es") for message in found.facts + found.warnings)
    return found


def sloping_barrier(surfaces, west_m=1.2, east_m=5.0):
    grid = surfaces.grid
    return Raster(grid, np.broadcast_to(np.linspace(west_m, east_m, grid.columns), grid.shape))


def keys(messages):
    return {message.key for message in messages}


def test_the_raster_is_hooghoudt_on_the_kriged_conductivity_held_within_the_limits(field):
    found = spacing_of(*field, network={"max_spacing_m": 30})
    expected = hooghoudt_spacing_m(field[2].conductivity.values.values, 0.9, 0.9, 0.00405, 0.05)
    np.testing.assert_allclose(found.spacing_m.values, np.clip(expected, 8, 30), rtol=1e-6)
    assert keys(found.warnings) == {"spacing.doubtful_ground", "spacing.held_at_min", "spacing.held_at_max"}


def test_cells_tile_the_field_turned_and_named_as_the_wells_are(field):
    survey = field[1]
    cells = {cell.name: cell for cell in spacing_of(*field).cells}
    assert sum(cell.area.area for cell in cells.values()) == pytest.approx(survey.field.area)
    index = survey.wells.name.index("E3")
    assert cells["E3"].area.area == pytest.approx(100 * 100, rel=0.001)
    assert cells["E3"].area.centroid.distance(shapely.Point(survey.wells.x[index], survey.wells.y[index])) < 0.1
    assert cells["E3"].k_class == "moderately_slow"
    assert cells["E3"].spacing_m == pytest.approx(hooghoudt_spacing_m(cells["E3"].k_m_day, 0.9, 0.9, 0.00405, 0.05))


@pytest.mark.parametrize(("k", "doubtful", "limit"), [(0.017, True, "min"), (0.225, False, ""), (5, False, "max")])
def test_cells_are_marked_where_drainage_is_doubtful_or_the_spacing_is_held(field, k, doubtful, limit):
    project, survey, surfaces = field
    found = spacing_of(project, survey, replace(surfaces, conductivity=None), soil={"k_m_day": k})
    assert {(cell.doubtful, cell.limit) for cell in found.cells} == {(doubtful, limit)}


def test_the_1994_project_repeats_the_published_design(field, example_project):
    project = load_project(example_project.with_name("valle-hermoso-1994.toml"))
    found = spacing_of(project, *field[1:])
    values = [(step.label.key.removeprefix("spacing."), step.value) for step in found.basis.working + found.working]
    expected = {"net_dose": 9.33, "gross_dose": 15.55, "interval": 21, "leaching": 2.30, "drained": 8.52}
    assert {key: dict(values)[key] for key in expected} == pytest.approx(expected, abs=0.005)
    assert found.derived_settings["criteria"]["drainage_coefficient_mm_day"] == pytest.approx(4.06, abs=0.005)
    assert dict(values)["field_k"] == pytest.approx(0.225, abs=0.0005)
    assert [value for key, value in values if key == "spacing"] == pytest.approx([22, 20], abs=0.05)
    assert np.ptp(found.spacing_m.values) == 0
    assert np.ptp(found.soil.layers[0].k_m_day.values) > 0.2  # the proof still meets the mapped soil


def test_a_latitude_in_the_wrong_hemisphere_is_warned_of(field):
    assert "spacing.latitude_differs" in keys(spacing_of(*field, climate={"latitude_deg": -25}).warnings)
    assert "spacing.latitude_differs" not in keys(spacing_of(*field, climate={"latitude_deg": 25}).warnings)


def test_reliability_designs_for_a_quantile_of_the_conductivity(field):
    found, kriged = spacing_of(*field, criteria={"reliability": 0.8}), field[2].conductivity
    cautious = kriged.values.values * np.exp(-0.8416 * kriged.sd.values)  # the standard normal's 80th percentile
    np.testing.assert_allclose(found.design_soil.layers[0].k_m_day.values, cautious, rtol=1e-4)
    np.testing.assert_array_equal(found.soil.layers[0].k_m_day.values, kriged.values.values)
    assert np.median(found.spacing_m.values) < 0.95 * np.median(spacing_of(*field).spacing_m.values)


@pytest.mark.parametrize("source", ["raster", "wells"])
def test_a_barrier_that_varies_is_followed_and_reported_where_it_is_above_the_drain(field, source):
    project, survey, surfaces = field
    barrier = sloping_barrier(surfaces)
    if source == "raster":
        survey = replace(survey, barrier_depth=barrier)
    else:
        surfaces = replace(surfaces, barrier_depth=Surface(barrier, barrier))
    found = spacing_of(project, survey, surfaces, soil={"barrier_depth_m": None}, network={"min_spacing_m": 2})
    depth = np.minimum(1.8, barrier.values)
    expected = hooghoudt_spacing_m(found.k_m_day.values, depth - 0.9, barrier.values - depth, 0.00405, 0.05)
    np.testing.assert_allclose(found.spacing_m.values, np.maximum(expected, 2), rtol=1e-6)
    assert "spacing.drain_in_barrier" in keys(found.warnings)
    # One depth among the settings would, in a project repeated from them, take the place of the map.
    assert "barrier_depth_m" not in found.derived_settings.get("soil", {})


def test_auto_records_the_method_of_each_cell(field):
    found = spacing_of(
        *field, criteria={"method": "auto"}, soil={"layers": [{"bottom_depth_m": 2.2}, {"k_m_day": 0.2}]}
    )
    assert {cell.method for cell in found.cells} == {"ernst", "hooghoudt"}
    assert all((cell.method == "ernst") == (cell.k_m_day <= 0.2 / 1.5) for cell in found.cells)


@pytest.mark.parametrize("method", ["hooghoudt", "ernst", "extended", "glover_dumm"])
def test_the_look_up_agrees_with_the_method_at_any_depth(field, method):
    project, survey, surfaces = field
    survey = replace(survey, barrier_depth=sloping_barrier(surfaces, 3, 6))
    found = spacing_of(project, survey, surfaces, criteria={"method": method}, soil={"barrier_depth_m": None})
    x, y = (values.ravel()[::157] for values in surfaces.grid.centres())
    depth = np.random.default_rng(0).uniform(1.1, 2.6, len(x))
    profile = Profile((Layer(survey.barrier_depth.sample(x, y), found.k_m_day.sample(x, y)),))
    assert found.needed_m(x, y, depth) == pytest.approx(
        design_spacing_m(Case.at(profile, found.basis, depth)), rel=0.01
    )


def test_the_look_up_is_zero_without_head_and_level_below_the_barrier(field):
    found, centre = spacing_of(*field, soil={"barrier_depth_m": 2.0}), field[1].field.centroid
    needed = found.needed_m(np.full(5, centre.x), np.full(5, centre.y), np.array([-1, 0.9, 2.0, 2.4, 9]))
    assert needed[:2].tolist() == [0, 0]
    assert needed[2:] == pytest.approx(
        np.sqrt(4 * found.k_m_day.sample(centre.x, centre.y) * 1.1**2 / 0.00405), rel=0.03
    )


def test_a_soil_that_is_not_known_or_not_drainable_is_refused(field):
    project, survey, surfaces = field
    with pytest.raises(InputError, match="depth of the barrier is missing"):
        spacing_of(*field, soil={"barrier_depth_m": None})
    with pytest.raises(InputError, match="no conductivity is known"):
        spacing_of(project, survey, replace(surfaces, conductivity=None))
    with pytest.raises(InputError, match="reliability works on the conductivities of the wells"):
        spacing_of(*field, soil={"k_m_day": 1}, criteria={"reliability": 0.8})
    shallow = replace(survey, barrier_depth=sloping_barrier(surfaces, 1, 1.5))
    with pytest.raises(InputError, match="below the barrier in the whole field"):
        spacing_of(project, shallow, surfaces, soil={"barrier_depth_m": None})


def test_hooghoudt_over_an_aquifer_is_warned_of_even_where_that_is_a_small_part_of_the_field(field):
    found = spacing_of(*field, soil={"layers": [{"bottom_depth_m": 1.9}, {"k_m_day": 0.1}]})
    assert "spacing.needs_ernst" in keys(found.warnings)
