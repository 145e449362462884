import numpy as np
import pytest

from drainplan.formulas import ernst
from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.steady import ditch_perimeter_m

GONZALEZ = Profile((Layer(1.8, 0.4), Layer(6.7, 0.8)))  # González Ascencio (1980): D 4.9 below the interface
PIPE_M = np.pi * 0.05


def test_the_published_ditch_without_the_vertical_term():
    radial = ernst.radial_resistance_day_m(0.8, 4.9, ditch_perimeter_m(0.6, 0.2, 1))
    transmissivity = GONZALEZ.transmissivity_m2_day(1.8 - 0.45, 6.7)
    assert ernst.ernst_equation_spacing_m(0.9, 0.004, 0, transmissivity, radial) == pytest.approx(77.0, abs=0.05)


def test_the_published_pipe_on_the_interface():
    assert ernst.ernst_spacing_m(GONZALEZ, 1.8, 0.9, 0.004, 0.8, pipe_width_m=0.6) == pytest.approx(71.55, abs=0.005)


def test_the_textbook_drain_in_the_upper_layer():
    # ILRI publication 16, example 8.4, known second-hand: a = 3.9 and L = 38.0.
    profile = Profile((Layer(2, 0.5), Layer(6, 2)))
    assert ernst.ernst_resistances(profile, 1, 0.7, 38, PIPE_M).geometry_factor == pytest.approx(3.9, abs=0.01)
    assert ernst.ernst_spacing_m(profile, 1, 0.7, 0.007, PIPE_M) == pytest.approx(38.0, abs=0.05)


def test_a_drain_in_the_lower_layer_sums_the_vertical_resistance_of_both():
    found = ernst.ernst_resistances(Profile((Layer(1, 0.05, 2), Layer(4, 1))), 1.5, 1.0, 40, PIPE_M, 0.1)
    assert found.vertical_days == pytest.approx(0.5 * 2 / 0.05 + 0.5 / 1)
    assert found.transmissivity_m2_day == pytest.approx(3.0)
    assert found.radial_day_m == pytest.approx(np.log(2.5 / PIPE_M) / np.pi)


@pytest.mark.parametrize(
    ("k_ratio", "thickness_ratio", "expected"),
    [(1, 32, 30), (5, 4, 4.4), (50, 1, 3.8), (0.05, 8, 1), (80, 32, 4), (0.55, 2, 2), (10, 0, 1), (2, 99, 10)],
)
def test_the_geometry_factor_follows_the_table_and_its_rules(k_ratio, thickness_ratio, expected):
    assert ernst.ernst_geometry_factor(k_ratio, thickness_ratio) == pytest.approx(expected)


def test_soil_deeper_than_a_quarter_of_the_spacing_does_not_count():
    spacing = ernst.ernst_spacing_m(Profile((Layer(np.array([30.0, 1e4]), 0.3),)), 1.5, 0.7, 0.005, PIPE_M)
    assert spacing[0] == pytest.approx(spacing[1])


def test_a_drain_just_above_a_permeable_layer_keeps_that_layers_radial_resistance():
    profile = Profile((Layer(1.51, 0.2), Layer(6, 2)))
    assert ernst.ernst_resistances(profile, 1.5, 0.7, 80, PIPE_M).radial_day_m == pytest.approx(
        np.log(4.49 / PIPE_M) / (2 * np.pi)
    )


def test_soil_that_cannot_pass_the_recharge_downwards_has_no_spacing():
    assert ernst.ernst_spacing_m(Profile((Layer(4, 0.004),)), 1.5, 0.7, 0.005, PIPE_M) == 0
