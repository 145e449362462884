from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_bvp

from drainplan.errors import ConvergenceError
from drainplan.formulas.extended import CrossSection, extended_curve_m, extended_spacing_m
from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.steady import hooghoudt_spacing_m

SECTION = CrossSection(Profile((Layer(2.7, 0.225),)), 1.8, 0.00405, 0.05)


@pytest.mark.parametrize(("entrance", "anisotropy"), [(0, 1), (0.15, 1), (0, 9)])
def test_it_agrees_with_hooghoudt_in_one_layer(entrance, anisotropy):
    k, head, below, radius = np.meshgrid([0.05, 0.225, 1, 5], [0.3, 0.9, 1.5], [0, 0.3, 0.9, 3, 10, 100], [0.05, 0.3])
    section = CrossSection(Profile((Layer(2 + below, k, anisotropy),)), 2, 0.005, radius, entrance)
    expected = hooghoudt_spacing_m(k, head, below, 0.005, radius, entrance_head_m=entrance, anisotropy=anisotropy)
    assert extended_spacing_m(section, head) == pytest.approx(expected, rel=0.002)


def test_on_the_barrier_the_curve_is_an_ellipse():
    x, head = extended_curve_m(replace(SECTION, drain_depth_m=2.7), 20)
    assert head == pytest.approx(np.sqrt(0.00405 / 0.225 * x * (20 - x)), abs=1e-4)


@pytest.mark.parametrize(("slope", "energy_balance"), [(0, False), (0.1, False), (0, True), (0.1, True)])
def test_the_curve_undoes_the_spacing(slope, energy_balance):
    section = replace(SECTION, slope=slope, energy_balance=energy_balance, entrance_head_m=0.1)
    _, head = extended_curve_m(section, extended_spacing_m(section, 0.9))
    assert (head[0], head.max(), head[-1]) == pytest.approx((0.1, 0.9, 0.1), abs=1e-3)


def test_on_a_sloping_barrier_it_solves_boussinesqs_equation():
    # Q = −K J (J′ − s) and Q′ = q, by SciPy's collocation.
    x, head = extended_curve_m(replace(SECTION, drain_depth_m=2.7, slope=0.1, entrance_head_m=0.3), 20)
    solved = solve_bvp(
        lambda _, y: np.array([0.1 - y[1] / (0.225 * y[0]), 0.00405 + 0 * y[0]]),
        lambda upper, lower: np.array([upper[0] - 0.3, lower[0] - 0.3]),
        x,
        np.array([np.ones_like(x), 0.00405 * (x - 10)]),
    )
    assert solved.success
    assert head == pytest.approx(solved.sol(x)[0], abs=0.003)
    assert x[head.argmax()] > 10


def test_the_energy_balance_leaves_two_thirds_of_the_head_where_transmissivity_is_even():
    # du/ds = qs/T − u/s has u = qs²/3T, against Darcy's qs²/2T.
    section = CrossSection(Profile((Layer(1.8, 1e-4), Layer(2.0, 50))), 1.8, 0.005, 0.5)
    darcy, energy = (extended_curve_m(replace(section, energy_balance=flag), 100)[1].max() for flag in (False, True))
    assert energy / darcy == pytest.approx(2 / 3, rel=0.01)


@pytest.mark.parametrize(("slope", "energy_balance"), [(0.1, False), (0.1, True), (0.2, True)])
def test_it_settles_in_very_unlike_layers_on_a_sloping_barrier(slope, energy_balance):
    profile = Profile((Layer(1.2, np.array([[0.01], [100]])), Layer(1.8, np.geomspace(0.01, 100, 5))))
    section = CrossSection(profile, 1.8, 0.002, 0.05, slope=slope, energy_balance=energy_balance)
    spacing = extended_spacing_m(section, 0.9)
    assert extended_curve_m(section, spacing)[1].max(axis=0) == pytest.approx(np.full((2, 5), 0.9), abs=0.001)


def test_a_curve_that_has_not_settled_is_an_error(monkeypatch):
    monkeypatch.setattr("drainplan.formulas.extended._STRIDES", [0.7])
    with pytest.raises(ConvergenceError):
        extended_spacing_m(SECTION, 0.9)
    with pytest.raises(ConvergenceError):
        extended_curve_m(SECTION, 22)
