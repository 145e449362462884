from dataclasses import replace

import numpy as np
import pytest

from drainplan.errors import InputError
from drainplan.formulas.auger_hole import auger_hole_conductivity_m_day
from drainplan.project import Project, load_project
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.survey.model import AugerTest
from drainplan.survey.read import read_survey

TWO_LAYERS = [{"bottom_depth_m": 1.0}, {}]


@pytest.fixture(scope="module")
def survey(example_project):
    return read_survey(load_project(example_project))


def hole(k, bottom_cm=150.0, well="A3", **changes):
    """A test whose readings give `k` over a deep barrier, with the water at 50 cm."""
    seconds = 8 * auger_hole_conductivity_m_day(5, bottom_cm - 50, 36, 1, np.inf) / k
    test = AugerTest(well, "holes.csv, row 2", 5, bottom_cm, 50, 900, np.array([0, seconds]), np.array([90.0, 82]))
    return replace(test, **changes)


def assess(survey, tests, **soil):
    found = assess_conductivity(Project(soil=soil), replace(survey, auger_tests=tuple(tests)))
    assert all(message.text("en") != message.text("es") for message in found.facts + found.warnings)
    return found, found.k_m_day[survey.wells.name.index("A3")], [warning.key for warning in found.warnings]


def test_well_a1_within_the_quarter_rule_and_the_published_means(survey):
    found, _, warnings = assess(survey, survey.auger_tests)
    assert found.k_m_day[0] == pytest.approx(0.176, abs=0.0005)
    assert found.tests[0].test.time_s[found.tests[0].used][-1] == 1320
    assert not warnings
    k = found.k_m_day[~np.isnan(found.k_m_day)]
    k[0] = 0.174  # as Silva Olivares (1994) has it, from all the readings
    assert (len(k), k.mean(), np.exp(np.log(k).mean())) == pytest.approx((62, 0.181, 0.144), abs=0.0005)


def test_leaving_out_low_values_keeps_the_46_wells_of_1994_and_says_so(survey):
    found, _, warnings = assess(survey, survey.auger_tests, leave_out_below_m_day=0.09)
    assert np.count_nonzero(~np.isnan(found.kept_k_m_day)) == 46
    assert np.nanmean(found.kept_k_m_day) == pytest.approx(0.225, abs=0.0005)
    assert warnings == ["spacing.left_out_low"]


def test_a_named_well_is_left_out_even_if_its_test_failed(survey):
    found, _, warnings = assess(survey, [hole(1, reading_cm=np.array([90.0, 90]))], leave_out_wells=["A3", "B2"])
    assert np.array(survey.wells.name)[found.left_out].tolist() == ["A3", "B2"]
    assert warnings == ["spacing.left_out_by_name"]


def test_repeated_tests_give_their_geometric_mean_and_a_warning_if_they_disagree(survey):
    assert assess(survey, [hole(0.4), hole(0.9)])[1:] == (pytest.approx(0.6), [])
    assert assess(survey, [hole(0.1), hole(0.9)])[1:] == (pytest.approx(0.3), ["spacing.repeats_disagree"])


def test_a_shallow_and_a_deep_hole_give_both_layers_and_a_lone_deep_hole_the_upper(survey):
    tests = [hole(0.2, 100), hole((0.2 * 0.5 + 1.0 * 1.0) / 1.5, 200), hole((0.4 * 0.5 + 2.0) / 1.5, 200, well="A1")]
    found, k, _ = assess(survey, tests, layers=TWO_LAYERS)
    assert (k, found.lower_k_ratio, found.k_m_day[0]) == pytest.approx((0.2, 5, 0.4))


def test_a_layer_of_known_conductivity_is_taken_out_of_a_test(survey):
    layers = [{"bottom_depth_m": 1.0, "k_m_day": 0.2}, {}]
    assert assess(survey, [hole(0.6)], layers=layers)[1] == pytest.approx(1.0)
    assert assess(survey, [hole(0.6, 100)], layers=layers)[2] == ["spacing.test_misses_layer"]


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({"barrier_depth_cm": None}, "deep barrier is assumed"),
        ({"barrier_depth_cm": 120}, "deeper than the barrier"),
        ({"radius_cm": 10}, "outside the formula's range"),
        ({"reading_cm": np.array([90.0, 70])}, "span 50 %"),
        ({"well": "B2"}, "the well table gives 0.133"),
    ],
)
def test_a_doubtful_test_is_warned_of(survey, changes, caution):
    (warning,) = assess(survey, [hole(0.5, **changes)])[0].warnings
    assert caution in warning.text("en")


def test_a_test_without_a_barrier_takes_that_of_the_field(survey):
    found, k, warnings = assess(survey, [hole(0.5, barrier_depth_cm=None)], barrier_depth_m=1.5)
    assert k == pytest.approx(0.5 * (3600 / 150) / (4000 / 200))
    assert len(found.tests) == 1
    assert not warnings


@pytest.mark.parametrize(
    ("tests", "soil", "cause"),
    [
        ([hole(1, reading_cm=np.array([90.0, 90]))], {}, "holes.csv, row 2: the water did not rise"),
        ([hole(1, reading_cm=np.array([40.0, 30]))], {}, "must lie between"),
        ([hole(1, 100), hole(0.2, 200)], {"layers": TWO_LAYERS}, "holes.csv, row 2: .* not above 0"),
        ([], {"leave_out_wells": ["b2"]}, 'Did you mean "B2"'),
        ([], {"leave_out_below_m_day": 9}, "leave out all 61"),
    ],
)
def test_what_gives_no_conductivity_is_refused(survey, tests, soil, cause):
    with pytest.raises(InputError, match=cause):
        assess(survey, tests, **soil)
