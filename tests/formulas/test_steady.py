import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drainplan.formulas import steady

conductivities = st.floats(-3, 2).map(lambda power: 10**power)
heads, recharges, radii = st.floats(0.05, 2), st.floats(0.0005, 0.03), st.floats(0.02, 0.6)
depths = st.sampled_from([0.0, 1e-6, 1e4]) | st.floats(0, 20)
forms = st.sampled_from(["series", "table"])

# Radius, spacing, depth and d: a sample of Hooghoudt's tables, as printed in González Ascencio (1980).
TABLE_SAMPLE = [(0.05, 10, 1.0, 0.71), (0.05, 16, 1.0, 0.80), (0.1, 50, 5.0, 3.04)]


@pytest.mark.parametrize(
    ("k", "form", "expected"),
    [(0.225, "series", 22.01), (0.225, "table", 22.20), (0.017, "series", 5.41), (0.554, "series", 35.20)],
)
def test_hooghoudt_gives_the_valle_hermoso_spacings(k, form, expected):
    # Silva Olivares (1994) has 22 m for the mean K; the others are his least and greatest K.
    assert steady.hooghoudt_spacing_m(k, 0.9, 0.9, 0.00405, 0.05, form=form) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("radius", "spacing", "depth", "printed"), TABLE_SAMPLE)
def test_the_tabulated_form_meets_a_sample_of_the_tables(radius, spacing, depth, printed):
    assert steady.equivalent_depth_m(spacing, depth, radius, form="table") == pytest.approx(printed, abs=0.015)


def test_the_tabulated_form_meets_the_whole_table_but_for_three_misprints(shared):
    radius, spacing, depth, printed = np.loadtxt(shared / "reference/equivalent_depth.csv", delimiter=",", skiprows=1).T
    assert len(printed) == 2447
    misses = np.abs(steady.equivalent_depth_m(spacing, depth, radius, form="table") - printed)
    assert (misses > 0.015).sum() == 3
    assert misses.max() < 0.04
    assert (steady.equivalent_depth_m(spacing, depth, radius) / printed).min() == pytest.approx(0.95, abs=0.005)


def test_the_series_runs_lower_than_the_tables():
    assert steady.equivalent_depth_m(50, 5, 0.1) == pytest.approx(2.933, abs=0.0005)


def test_the_two_branches_of_the_series_join():
    depth = 0.5 * 40 / (2 * np.pi) + np.array([-1e-9, 1e-9])
    assert np.ptp(steady.equivalent_depth_m(40, depth, 0.05)) < 1e-7


def test_donnan_is_rothe_on_the_barrier_and_hooghoudt_agrees():
    rothe = np.sqrt(4 * 0.5 * 0.8**2 / 0.005)
    assert steady.donnan_spacing_m(0.5, 0.8, 0, 0.005) == pytest.approx(rothe)
    assert steady.hooghoudt_spacing_m(0.5, 0.8, 0, 0.005, 0.05) == pytest.approx(rothe)


def test_an_entrance_head_and_two_conductivities_enter_as_in_the_equation():
    spacing = steady.hooghoudt_spacing_m(0.3, 0.9, 3, 0.005, 0.05, k_below_m_day=0.8, entrance_head_m=0.2)
    d = steady.equivalent_depth_m(spacing, 3, 0.05)
    assert 0.005 * spacing**2 == pytest.approx(8 * 0.8 * d * 0.7 + 4 * 0.3 * (0.81 - 0.04))


def test_no_head_gives_no_spacing():
    assert steady.hooghoudt_spacing_m(1, np.array([-0.2, 0, 0.1]), 2, 0.005, 0.05, entrance_head_m=0.1).max() == 0


def test_anisotropy_is_the_same_as_shrinking_horizontal_lengths():
    # With Kh = 9 Kv: lengths across are a third, K is √(Kh Kv), and the drain is an ellipse of mean radius 2r/3.
    shrunk = steady.equivalent_depth_m(60 / 3, 4, 0.05 * 2 / 3)
    assert steady.equivalent_depth_m(60, 4, 0.05, anisotropy=9) == pytest.approx(shrunk)


def test_wetted_perimeters():
    assert steady.ditch_perimeter_m(0.6, 0.2, 1) == pytest.approx(1.166, abs=0.001)  # González Ascencio's ditch
    assert steady.trench_perimeter_m(0.3, 0.05) == pytest.approx(0.5)


@given(st.floats(0, 2000), depths, radii, forms, st.floats(0.1, 30))
def test_the_equivalent_depth_never_exceeds_the_real_one(spacing, depth, radius, form, anisotropy):
    assert 0 <= steady.equivalent_depth_m(spacing, depth, radius, form=form, anisotropy=anisotropy) <= depth


@given(conductivities, heads, depths, recharges, radii, forms, st.floats(0, 0.04))
def test_each_inverse_undoes_hooghoudt(k, head, depth, recharge, radius, form, entrance):
    options = {"form": form, "entrance_head_m": entrance, "anisotropy": 2.0}
    spacing = steady.hooghoudt_spacing_m(k, head, depth, recharge, radius, **options)
    assert steady.hooghoudt_head_m(k, spacing, depth, recharge, radius, **options) == pytest.approx(head)
    assert steady.hooghoudt_discharge_m_day(k, head, depth, spacing, radius, **options) == pytest.approx(recharge)
    assert steady.hooghoudt_conductivity_m_day(recharge, head, depth, spacing, radius, **options) == pytest.approx(k)
