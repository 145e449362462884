import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from drainplan.errors import ConvergenceError, InputError
from drainplan.formulas.steady import hooghoudt_head_m, hooghoudt_spacing_m
from drainplan.simulation import balance
from drainplan.simulation.steady import solve_water_table
from drainplan.spacing.model import DitchSection
from tests.simulation.aquifers import GROUND_M, make_aquifer, parallel_drains

Q = 0.00405


def midway_head_m(spacing_m, *layers, angle_deg=30, invert_m=GROUND_M - 1.85, **options):
    field, drains, midway = parallel_drains(spacing_m, angle_deg=angle_deg, invert_m=invert_m)
    table = solve_water_table(make_aquifer(field, layers, **options), drains)
    assert abs(table.balance_error) < 1e-3
    return 1.8 - table.depth_at(*midway)


@pytest.mark.parametrize("angle_deg", [0, 9, 30, 45])
@pytest.mark.parametrize("k_m_day", [0.05, 0.225, 1])
@pytest.mark.parametrize("below_m", [0, 0.9, 6])
def test_midway_head_is_hooghoudts_at_any_angle_to_the_grid(below_m, k_m_day, angle_deg):
    spacing_m = hooghoudt_spacing_m(k_m_day, 0.9, below_m, Q, 0.05)
    assert midway_head_m(spacing_m, (1.8 + below_m, k_m_day), angle_deg=angle_deg) == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize("spacing_m", [10, 30])
def test_head_is_hooghoudts_away_from_the_design_spacing_too(spacing_m):
    expected_m = hooghoudt_head_m(0.225, spacing_m, 0.9, Q, 0.05)
    assert midway_head_m(spacing_m, (2.7, 0.225)) == pytest.approx(expected_m, abs=0.01)


def test_cell_centres_hold_the_mound_and_not_its_mean():
    field, drains, _ = parallel_drains(10, shift_m=2.5)  # a row of cell centres lies on each midway line
    depth_m = solve_water_table(make_aquifer(field, [(2.7, 0.05)]), drains).depth_m.sample(32.5, 77.5)
    assert 1.8 - depth_m == pytest.approx(hooghoudt_head_m(0.05, 10, 0.9, Q, 0.05), abs=0.01)


@pytest.mark.parametrize("angle_deg", [0, 9, 45])
@pytest.mark.parametrize("spacing_m", [10, 25])
def test_drained_share_is_that_of_rothes_ellipse(spacing_m, angle_deg):
    # Drains on the barrier: h² = H² (1 − (2x/L)²). With H = 1.15, h passes 1.0 over the middle 49 %.
    field, drains, _ = parallel_drains(spacing_m, angle_deg=angle_deg, count=20)
    aquifer = make_aquifer(field, [(1.8, Q * spacing_m**2 / (4 * 1.15**2))])
    assert solve_water_table(aquifer, drains).drained_share == pytest.approx(1 - np.sqrt(1 - 1.15**-2), abs=0.01)


def test_entrance_head_enters_as_in_hooghoudts_equation():
    expected_m = hooghoudt_head_m(0.225, 20, 0.9, Q, 0.05, entrance_head_m=0.2)
    assert midway_head_m(20, (2.7, 0.225), entrance_head_m=0.2) == pytest.approx(expected_m, abs=0.01)


def test_drain_on_an_interface_follows_hooghoudts_two_layer_form():
    expected_m = hooghoudt_head_m(0.6, 30, 3, Q, 0.05, k_below_m_day=0.2)
    assert midway_head_m(30, (1.8, 0.6), (4.8, 0.2)) == pytest.approx(expected_m, abs=0.01)


def test_drain_above_an_open_layer_agrees_with_ernst():
    # ILRI 16, example 8.4: 38 m gives a head of 0.7 m. Ernst puts all the flow through the radial resistance and
    # Hooghoudt only that from below, so the two differ by some centimetres.
    assert midway_head_m(38, (2.8, 0.5), (6.8, 2), recharge_m_day=0.007) == pytest.approx(0.7, abs=0.07)


def test_anisotropy_adds_radial_and_vertical_resistance():
    radial_only_m = hooghoudt_head_m(0.5, 25, 3, Q, 0.05, anisotropy=10)
    vertical_share = Q * (10 - 1) / 0.5  # Ernst's q/Kv, beyond that of isotropic soil
    assert midway_head_m(25, (4.8, 0.5), anisotropy=10) == pytest.approx(radial_only_m / (1 - vertical_share), abs=0.01)


def test_a_ditch_drains_at_its_water_level():
    head_m = midway_head_m(25, (2.7, 0.225), invert_m=GROUND_M - 2.1, ditch=DitchSection(0.5, 1, 0.3), radius_m=0.43)
    assert head_m == pytest.approx(hooghoudt_head_m(0.225, 25, 0.9, Q, 0.43), abs=0.01)


def test_each_drain_takes_the_recharge_of_its_strip():
    field, drains, _ = parallel_drains(22, angle_deg=9)
    table = solve_water_table(make_aquifer(field), drains)
    assert table.drain_flow_m3_day == pytest.approx(Q * 22 * 150, rel=0.005)
    assert table.runoff_m3_day == 0


def test_a_pipe_above_the_water_table_neither_takes_nor_gives_water():
    field, drains, midway = parallel_drains(22)
    aquifer = make_aquifer(field)
    shallow = shapely.LineString([(*xy, GROUND_M - 0.5) for xy in midway.T])
    with_it, without = solve_water_table(aquifer, [shallow, *drains]), solve_water_table(aquifer, drains)
    assert with_it.drain_flow_m3_day[0] == 0
    assert with_it.depth_at(*midway) == pytest.approx(without.depth_at(*midway), abs=1e-3)


def test_a_pipe_drains_at_its_graded_level():
    field, drains, _ = parallel_drains(22, length_m=400, shift_m=0)
    graded = [
        shapely.LineString([(x, 0, 98.55), (x, 200, 98.15), (x, 400, 98.15)]) for x in (d.coords[0][0] for d in drains)
    ]
    depth_m = solve_water_table(make_aquifer(field), graded).depth_at(66, [100, 320])
    assert depth_m == pytest.approx([1.6 - hooghoudt_head_m(0.225, 22, 1.1, Q, 0.05), 0.9], abs=0.01)


def test_without_drains_all_the_recharge_runs_off():
    field = shapely.box(0, 0, 100, 80)
    table = solve_water_table(make_aquifer(field), [])
    assert (table.drained_share, np.nanmax(table.depth_m.values)) == (0, 0)
    assert table.runoff_m3_day == pytest.approx(Q * field.area, rel=1e-3)


def test_parts_of_a_field_do_not_share_water_and_holes_hold_none():
    drained, drains, _ = parallel_drains(20, count=5, length_m=100, shift_m=0)
    field = shapely.union(drained, shapely.box(103, 0, 203, 100).difference(shapely.box(140, 40, 160, 60)))
    table = solve_water_table(make_aquifer(field), drains)
    assert table.drained_share == pytest.approx(drained.area / field.area, abs=0.005)
    assert table.drain_flow_m3_day.sum() == pytest.approx(Q * drained.area, rel=0.01)
    assert np.isnan(table.depth_m.sample(150, 50))


def test_only_the_part_of_a_drain_inside_the_field_works():
    field, drains, midway = parallel_drains(22)
    longer = [shapely.affinity.scale(drain, 1, 9) for drain in drains]
    outside = shapely.LineString([(-3, 0, 97), (-3, 150, 97)])
    table = solve_water_table(make_aquifer(field), [*longer, outside])
    assert table.drain_flow_m3_day[-1] == 0
    assert table.depth_at(*midway) == pytest.approx(0.9, abs=0.01)


def test_the_start_does_not_change_the_answer():
    field, drains, midway = parallel_drains(26, angle_deg=9)
    aquifer = make_aquifer(field)
    start = solve_water_table(make_aquifer(field, [(2.7, 3)], cell_m=10), drains[:3])
    cold, warm = solve_water_table(aquifer, drains), solve_water_table(aquifer, drains, start)
    assert warm.depth_at(*midway) == pytest.approx(cold.depth_at(*midway), abs=2e-3)


def test_a_mesh_beyond_the_limit_is_coarsened_by_default_and_refused_if_asked_for(monkeypatch):
    monkeypatch.setattr("drainplan.simulation.aquifer.MAX_CELLS", 500)
    field = shapely.box(0, 0, 200, 200)
    assert make_aquifer(field, cell_m=None).mesh.grid.cell_m == 10
    with pytest.raises(InputError, match=r"1,600 cells of 5 m.*simulation\.cell_m"):
        make_aquifer(field, cell_m=5)


def test_a_search_that_does_not_settle_is_an_error(monkeypatch):
    monkeypatch.setattr(balance, "MAX_STEPS", 1)
    field, drains, _ = parallel_drains(60)
    with pytest.raises(ConvergenceError, match="did not settle"):
        solve_water_table(make_aquifer(field), drains)


@given(
    ln_k=st.floats(-4, 3),
    barrier_m=st.sampled_from([0.8, 1.8, 2.7, 10]),
    slope=st.sampled_from([0, 0.003, 0.03, 0.15]),
    relief_m=st.sampled_from([0, 0.3, 2]),
    spacing_m=st.sampled_from([6, 20, 70]),
    angle_deg=st.floats(0, 90),
    laid=st.integers(0, 4),
)
def test_the_balance_closes_on_rough_ground(ln_k, barrier_m, slope, relief_m, spacing_m, angle_deg, laid):
    def ground(x, y):
        return GROUND_M + slope * x + relief_m * np.sin(x / 17) * np.cos(y / 23)

    field, flat, _ = parallel_drains(spacing_m, count=4, length_m=80, angle_deg=angle_deg)
    plans = [shapely.get_coordinates(drain.segmentize(10)) for drain in flat[:laid]]
    drains = [shapely.LineString(np.column_stack([xy, ground(*xy.T) - 1.85])) for xy in plans]
    aquifer = make_aquifer(field, [(barrier_m, lambda x, y: np.exp(ln_k + np.sin(y / 30)))], ground=ground)
    table = solve_water_table(aquifer, drains)
    assert table.drain_flow_m3_day.sum() + table.runoff_m3_day == pytest.approx(
        Q * aquifer.mesh.area_m2.sum(), rel=1e-3
    )
    depth_m = table.depth_m.values[aquifer.mesh.inside]
    assert ((depth_m >= 0) & (depth_m <= barrier_m + 1e-9)).all()
