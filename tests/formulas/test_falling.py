import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drainplan.formulas import falling
from drainplan.formulas.steady import equivalent_depth_m

RISE_M = 0.0622 / 0.07  # Silva Olivares (1994), who fixes D̄ at 1.25 m and uses the 1.16 form
TRANSMISSIVITY = 0.225 * 1.25
forms = st.sampled_from(["series", "one_term", "one_term_flat"])


@pytest.mark.parametrize(
    ("spacing", "alpha", "peak", "third_day"), [(20, 0.099, 1.04, 0.895), (21, 0.090, 1.08, 0.955)]
)
def test_the_published_irrigation_season(spacing, alpha, peak, third_day):
    reaction = falling.reaction_factor_per_day(TRANSMISSIVITY, 0.07, spacing)
    found = falling.season_peak_m(RISE_M, reaction, 21, "one_term")
    assert reaction == pytest.approx(alpha, abs=0.0005)
    assert found == pytest.approx(peak, abs=0.005)
    assert found * falling.remaining_head_share(3 * reaction, "one_term") == pytest.approx(third_day, abs=0.001)


def test_the_published_season_spacing():
    reaction = falling.season_reaction_per_day(RISE_M, 0.9, 3, 21, "one_term")
    assert falling.reaction_spacing_m(reaction, 0.225, 1.25, 0, 0.07, 0.05) == pytest.approx(20.1, abs=0.05)


def test_the_series_is_the_diffusion_of_a_fourth_degree_parabola():
    x = np.linspace(0, 1, 101)
    head, found = 8 * (x - 3 * x**2 + 4 * x**3 - 2 * x**4), []
    for _ in range(4000):  # explicit steps of αt = π² · 0.25 · 0.01²
        head[1:-1] += 0.25 * np.diff(head, 2)
        found.append(head[50])
    assert falling.remaining_head_share(np.pi**2 * 0.25e-4 * np.arange(1, 4001)) == pytest.approx(found, abs=2e-4)


def test_only_the_one_term_forms_rise_by_themselves():
    assert falling.remaining_head_share(0.0) == 1
    assert np.all(np.diff(falling.remaining_head_share(np.linspace(0, 3, 3000))) < 0)
    assert falling.remaining_head_share(0.1, "one_term") > 1
    assert falling.remaining_head_share(0.0, "one_term_flat") == pytest.approx(4 / np.pi)


@given(st.floats(0.001, 100), st.floats(0.1, 0.95), st.floats(0.2, 500), st.floats(0.5, 20), forms)
def test_drains_at_the_found_spacing_give_the_fall_asked_for(k, head, below, days, form):
    spacing = falling.glover_dumm_spacing_m(k, 1.0, head, days, below, 0.05, 0.05, form=form)
    mean_depth = equivalent_depth_m(spacing, below, 0.05) + (1.0 + head) / 4
    reaction = falling.reaction_factor_per_day(k * mean_depth, 0.05, spacing)
    assert falling.remaining_head_share(reaction * days, form) == pytest.approx(head)


def test_on_the_barrier_the_other_equation_holds():
    spacing = falling.glover_dumm_spacing_m(0.5, 1.2, 0.6, 4, np.array([0, 0.1]), 0.05, 0.05)
    assert spacing == pytest.approx(np.sqrt(4.5 * 0.5 * 4 * 1.2 * 0.6 / (0.05 * 0.6)))
    assert falling.on_barrier_head_m(0.5, 1.2, spacing, 4, 0.05) == pytest.approx(0.6)


def test_the_peak_of_a_season_on_the_barrier_repeats():
    peak = falling.on_barrier_season_peak_m(0.8, 0.9, 3, 21)
    spacing = falling.on_barrier_spacing_m(0.3, peak, 0.9, 3, 0.07)
    assert falling.on_barrier_head_m(0.3, peak, spacing, 21, 0.07) + 0.8 == pytest.approx(peak)


def test_the_discharge_is_the_water_that_a_sine_shaped_table_gives_up():
    reaction = falling.reaction_factor_per_day(0.3, 0.07, 20)
    assert falling.falling_discharge_m_day(0.3, 0.9, 20) == pytest.approx(0.07 * (2 / np.pi) * 0.9 * reaction)
