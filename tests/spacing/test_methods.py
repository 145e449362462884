"""Every method through the settings of a project, on one profile at a time."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.reservoir import exceedances_per_year
from drainplan.formulas.steady import equivalent_depth_m
from drainplan.project import Project
from drainplan.spacing import inverse
from drainplan.spacing.basis import basis_from_settings
from drainplan.spacing.methods import design_spacing_m, governing_method, spacing_by_m
from drainplan.spacing.steady import Case
from drainplan.spacing.working import design_working, method_warnings
from drainplan.survey.agronomy import Agronomy

STEADY = ["donnan", "hooghoudt", "ernst", "extended", "auto"]
FALLING = ["glover_dumm", "irrigation_season", "rainy_season"]
UNIFORM = Profile((Layer(2.7, 0.225),))
OVER_AQUIFER = Profile((Layer(2.8, 0.5), Layer(6.8, 2.0)))
RAIN = np.random.default_rng(1).exponential(0.012, 5 * 365) * (np.random.default_rng(2).random(5 * 365) < 0.15)


def case_of(method, profile=UNIFORM, network=None, **criteria):
    given = {"drain_depth_m": 1.8, "water_table_depth_m": 0.9, "drainage_coefficient_mm_day": 4.05}
    project = Project(
        criteria=given | {"method": method} | criteria,
        soil={"drainable_porosity": 0.07},
        irrigation={"recharge_mm": 62.2, "interval_days": 21},
        network=network or {},
    )
    basis = basis_from_settings(project, Agronomy(rain_recharge_m_day=RAIN))
    return Case.at(profile, basis, basis.drain_depth_m)


@pytest.fixture(scope="module", params=[*STEADY, *FALLING, "governing"])
def any_case(request):
    return case_of(request.param)


@settings(max_examples=12)
@given(st.floats(-3, 2), st.floats(0.1, 1.5), st.sampled_from([0.0, 998.0]) | st.floats(0.4, 20), st.floats(0.1, 10))
def test_spacing_rises_with_conductivity_and_head_and_falls_with_recharge(any_case, power, head, below, contrast):
    k = 10**power * np.array([1, 1.3, 1, 1])
    profile = Profile((Layer(1.8 + below / 2, k), Layer(1.8 + below, k * contrast)))
    heads, recharges = head * np.array([1, 1, 1.15, 1]), 0.0008 * np.array([1, 1, 1, 1.2])
    base, permeable, higher, wetter = design_spacing_m(Case(profile, any_case.basis, 1.8, heads, recharges))
    assert np.isfinite(base)
    assert permeable >= base
    assert permeable > base or base == 0  # Ernst has none where vertical flow takes all the head
    assert higher >= base
    assert wetter <= base * (1 + 1e-9)
    assert wetter < base or base == 0 or any_case.basis.method not in STEADY


def test_results_are_finite_on_the_barrier_over_a_very_deep_one_and_for_any_conductivity(any_case):
    k, barrier = np.meshgrid(np.geomspace(0.001, 100, 11), [1.8, 1.801, 2, 10, 1000])
    spacing = design_spacing_m(Case.at(Profile((Layer(barrier, k),)), any_case.basis, 1.8))
    assert np.all(np.isfinite(spacing) & (spacing >= 0))
    assert np.all(spacing[k > 0.005] > 0)


def test_a_drain_with_no_head_has_no_spacing_and_one_in_the_barrier_acts_as_on_it(any_case):
    found = design_spacing_m(Case.at(UNIFORM, any_case.basis, np.array([0.5, 0.9, 2.7, 3.5])))
    assert found[:2].tolist() == [0, 0]
    assert found[3] == found[2] > 0


@pytest.mark.parametrize("profile", [UNIFORM, OVER_AQUIFER, Profile((Layer(1.8, 0.3, 4),))])
def test_the_working_ends_on_the_spacing_and_is_worded_in_both_languages(any_case, profile):
    case = replace(any_case, profile=profile)
    working = design_working(case)
    assert working[-1].value == pytest.approx(design_spacing_m(case))
    for language in ("en", "es"):
        assert all(message.text(language) for message in (*(s.label for s in working), *method_warnings(case)))


@pytest.mark.parametrize("method", [*STEADY, *FALLING])
def test_each_inverse_undoes_its_method(method):
    case = case_of(method, OVER_AQUIFER, entrance_head_m=0.05)
    spacing = spacing_by_m(method, case)
    assert inverse.with_head_for(method, replace(case, head_m=0.2), spacing).head_m == pytest.approx(0.9, rel=1e-4)
    other_soil = replace(case, profile=Profile((Layer(2.8, 1.0), Layer(6.8, 4.0))))
    found = inverse.with_conductivity_for(method, other_soil, spacing)
    assert found.profile.layers[0].k_m_day == pytest.approx(0.5, rel=1e-4)
    if method in STEADY:
        found = inverse.with_discharge_for(method, replace(case, recharge_m_day=1.0), spacing)
        assert found.recharge_m_day == pytest.approx(0.00405, rel=1e-4)


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ((Layer(5, 0.5),), "hooghoudt"),
        ((Layer(2.5, 0.3), Layer(5, 2)), "ernst"),  # in the upper layer, over a more permeable one
        ((Layer(1.3, 0.1), Layer(5, 1)), "ernst"),  # in the lower layer, under a tight one
        ((Layer(2.5, 2), Layer(5, 0.1)), "hooghoudt"),  # the upper layer is the more permeable
        ((Layer(0.5, 0.05), Layer(5, 1)), "hooghoudt"),  # the tight layer is above the water table
    ],
)
def test_auto_picks_by_the_profile(layers, expected):
    case = case_of("auto", Profile(layers))
    assert governing_method(case) == expected
    assert design_spacing_m(case) == spacing_by_m(expected, case)


def test_a_tight_layer_under_the_drain_never_does_worse_than_a_barrier():
    on_barrier = design_spacing_m(case_of("hooghoudt", Profile((Layer(2.8, 1.0),))))
    assert design_spacing_m(case_of("hooghoudt", Profile((Layer(2.8, 1.0), Layer(30, 0.001))))) == on_barrier


def test_a_falling_table_feels_the_radial_resistance_of_the_drains_own_layer():
    mean_k = Profile((Layer(1.8, 0.5), Layer(6.8, (0.5 + 4 * 2.0) / 5)))
    layered, averaged = (design_spacing_m(case_of("glover_dumm", profile)) for profile in (OVER_AQUIFER, mean_k))
    assert layered < 0.75 * averaged


def test_governing_takes_the_smaller_result_in_each_cell():
    case = case_of("governing", Profile((Layer(np.array([2.7, 2.7]), np.array([0.225, 0.225])),)))
    case = replace(case, recharge_m_day=np.array([0.00405, 0.01]))
    assert governing_method(case).tolist() == ["irrigation_season", "hooghoudt"]
    assert design_spacing_m(case) == pytest.approx(
        np.minimum(spacing_by_m("hooghoudt", case), spacing_by_m("irrigation_season", case))
    )


def test_the_margin_comes_off_the_spacing():
    assert design_spacing_m(case_of("hooghoudt", margin_pct=20)) == pytest.approx(0.8 * 22.01, abs=0.01)


def test_the_fallow_criterion_governs_where_it_asks_for_more():
    case = case_of("hooghoudt", fallow_water_table_depth_m=1.6, fallow_drainage_coefficient_mm_day=1.5)
    alone = case_of("hooghoudt", water_table_depth_m=1.6, drainage_coefficient_mm_day=1.5)
    assert governing_method(case) == "fallow"
    assert design_spacing_m(case) == design_spacing_m(alone) < 22


def test_ditches_and_backfilled_trenches_may_lie_farther_apart_than_bare_pipes():
    deep = Profile((Layer(8, 0.225),))
    bare, trench = (design_spacing_m(case_of("hooghoudt", deep, backfill_width_m=width)) for width in (None, 0.3))
    assert bare < trench < design_spacing_m(case_of("hooghoudt", deep, {"pattern": "open_ditches"}))


@pytest.mark.parametrize("allowed", [1, 5])
def test_the_rainy_season_spacing_keeps_to_the_allowed_exceedances_and_a_wider_one_does_not(allowed):
    def exceedances(spacing):
        reaction = np.pi**2 * 0.225 * (equivalent_depth_m(spacing, 0.9, 0.05) + 0.45) / (0.07 * spacing**2)
        return exceedances_per_year(RAIN, reaction, 0.07, 0.9)

    spacing = design_spacing_m(case_of("rainy_season", exceedances_per_year=allowed))
    assert exceedances(0.98 * spacing) <= allowed < exceedances(1.05 * spacing)


@pytest.mark.parametrize(
    ("method", "profile", "criteria", "expected"),
    [
        ("hooghoudt", UNIFORM, {}, []),
        ("hooghoudt", OVER_AQUIFER, {}, ["spacing.needs_ernst"]),
        ("donnan", Profile((Layer(10, 0.2),)), {}, ["spacing.donnan_too_wide"]),
        ("extended", UNIFORM, {"energy_balance": True}, ["spacing.energy_balance"]),
        ("glover_dumm", UNIFORM, {"falling_form": "one_term", "initial_depth_m": 0.85}, ["spacing.one_term_early"]),
        (
            "irrigation_season",
            UNIFORM,
            {"days_to_target": 21, "water_table_depth_m": 0.5},
            ["spacing.peak_above_ground"],
        ),
    ],
)
def test_a_method_outside_its_range_is_warned_of(method, profile, criteria, expected):
    assert [warning.key for warning in method_warnings(case_of(method, profile, **criteria))] == expected
