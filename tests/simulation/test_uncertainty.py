from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from scipy.special import ndtr

from drainplan.formulas.steady import hooghoudt_conductivity_m_day
from drainplan.project import Project
from drainplan.raster import Grid, Raster
from drainplan.simulation.proof import prove
from drainplan.simulation.uncertainty import suggest_holes
from drainplan.spacing.model import Soil, SoilLayer
from drainplan.surfaces.kriging import kriging_sd
from drainplan.surfaces.variogram import Variogram
from tests.simulation.aquifers import make_aquifer, parallel_drains

MODEL = Variogram("spherical", nugget=0.02, partial_sill=0.3, range_m=150)
FIELD = shapely.box(0, 0, 400, 400)
GRID = Grid.covering(FIELD.bounds, 5)
WELLS = np.mgrid[0:401:100, 0:401:100].reshape(2, -1).T.astype(float)


def proof_of(spacing_m, sd, area=None, **settings):
    field, drains, _ = parallel_drains(spacing_m, shift_m=1.25, length_m=100)
    aquifer = make_aquifer(field)

    def even(value):
        return Raster(aquifer.terrain.grid, np.full(aquifer.terrain.grid.shape, value))

    surfaces = SimpleNamespace(
        terrain=aquifer.terrain,
        conductivity=SimpleNamespace(sd=even(sd)),
        water_depth=SimpleNamespace(values=even(0.7), sd=even(0.1)),
        fits={"conductivity": SimpleNamespace(chosen=MODEL, xy=WELLS)},
    )
    spacing = SimpleNamespace(basis=aquifer.basis, soil=Soil((SoilLayer(even(2.7), even(0.225), 1.0),)))
    return field, prove(
        Project.model_validate(settings), SimpleNamespace(field=field), surfaces, spacing, drains, area=area
    )


@pytest.mark.parametrize("spacing_m", [20, 25, 30])
def test_midway_probability_is_that_of_k_exceeding_what_hooghoudt_needs(spacing_m):
    needed_k = hooghoudt_conductivity_m_day(0.00405, 1.0, 0.9, spacing_m, 0.05)
    _, proof = proof_of(spacing_m, 0.4)
    chance = proof.probability.sample(3 * spacing_m + 1.25, 51.25)
    assert chance == pytest.approx(ndtr(np.log(0.225 / needed_k) / 0.4), abs=0.015)


def test_wet_areas_are_the_rest_of_the_drained_share():
    field, proof = proof_of(27, 0.4)
    assert proof.wet_areas.is_valid and field.buffer(1e-6).contains(proof.wet_areas)
    assert proof.wet_areas.area / field.area == pytest.approx(1 - proof.water_table.drained_share, abs=0.01)
    assert len(proof.wet_areas.geoms) == 8  # between the seven drains, and beyond the outer ones
    assert [hole.rank for hole in proof.suggested_holes] == [1, 2, 3, 4, 5]


def test_a_stated_conductivity_has_no_error_and_says_so():
    _, proof = proof_of(27, 0.4, soil={"layers": [{"k_m_day": 0.225}]})
    chance = proof.probability.values
    assert set(chance[np.isfinite(chance)].round(9)) == {0, 1}
    assert proof.suggested_holes == ()
    assert [warning.key for warning in proof.warnings] == ["simulation.no_k_error"]


def test_water_at_the_surface_is_a_warning():
    assert "simulation.water_at_surface" in [warning.key for warning in proof_of(60, 0.4)[1].warnings]


def test_holes_go_where_the_outcome_is_in_doubt_and_away_from_wells():
    x, y = GRID.centres()
    probability = Raster(GRID, np.where(x < 200, 0.5, 1.0))
    holes = suggest_holes(FIELD, probability, SimpleNamespace(chosen=MODEL, xy=WELLS))
    places = np.array([(hole.x, hole.y) for hole in holes])
    assert (places[:, 0] < 200).all()
    assert len({tuple(square) for square in places // 100}) == 5  # each in its own square of the well grid
    assert (np.abs(places % 100 - 50) < 20).all()

    # The first hole's benefit, worked again by kriging with and without it. It settles its own 20 m block.
    doubtful = np.column_stack([x[x < 200], y[x < 200]])
    before, after = (kriging_sd(MODEL, wells, doubtful) ** 2 for wells in (WELLS, np.vstack([WELLS, places[0]])))
    after[np.abs(doubtful - places[0]).max(axis=1).argsort()[:16]] = 0
    assert holes[0].benefit == pytest.approx((1 - after / before).sum() * 25 / 1e4, rel=0.05)


@pytest.mark.parametrize(("east_m", "share"), [(50, 1.0), (0, 0.0)])
def test_outside_the_wet_land_the_surveyed_water_table_stands(east_m, share):
    field, proof = proof_of(20, 0.4, area=shapely.box(0, 0, 1.25 + 2 * east_m, 200 * share))
    simulated = 100 * share / 140  # five of the seven strips, all drained; the surveyed 0.7 m is too shallow
    assert proof.water_table.drained_share == pytest.approx(simulated, abs=0.005)
    assert proof.wet_areas.area == pytest.approx((1 - simulated) * field.area, rel=0.02)
    assert proof.water_table.depth_m.sample(130, 50) == pytest.approx(0.7)
    assert proof.probability.sample(130, 50) == pytest.approx(ndtr(-1))
    assert proof.warnings == ()


def test_wet_strips_narrower_than_a_cell_keep_their_area():
    field, proof = proof_of(23.8, 0.4)
    wet_share = 1 - proof.water_table.drained_share
    assert 0 < wet_share * 23.8 < 1.25  # narrower even than the quarter cells; half cells find only half the area
    assert proof.wet_areas.area / field.area == pytest.approx(wet_share, rel=0.1)
