import numpy as np
import pytest

from drainplan.errors import InputError
from drainplan.formulas import auger_hole

A1 = (5.08, 44, (40 + 22) / 2, 18 / 2520)  # Silva Olivares (1994), all readings: he has 0.174


def test_well_a1_on_the_barrier_over_a_deep_one_and_between():
    found = auger_hole.auger_hole_conductivity_m_day(*A1, np.array([0, 11, 22, np.inf]))
    assert found == pytest.approx([0.174, 0.150, 0.126, 0.126], abs=0.0006)


def test_the_quarter_rule_ends_at_the_first_reading_beyond_it():
    used = auger_hole.within_quarter_rule(np.array([40.0, 35, 30, 29, 31]))
    assert used.tolist() == [True, True, True, False, False]


def test_two_holes_give_the_lower_layer():
    assert auger_hole.lower_layer_conductivity_m_day(0.2, 0.5, (0.2 * 0.5 + 1.4 * 1.0) / 1.5, 1.5) == pytest.approx(1.4)


@pytest.mark.parametrize(("holes", "cause"), [((1.0, 1.0, 0.4, 2.0), "-0.2 m/day"), ((1.0, 1.0, 2.0, 1.0), "longer")])
def test_holes_that_give_no_lower_layer_are_refused(holes, cause):
    with pytest.raises(InputError, match=cause):
        auger_hole.lower_layer_conductivity_m_day(*holes)


def test_classes_follow_the_limits_of_oneal_and_uhland():
    found = [auger_hole.conductivity_class(k) for k in (0.017, 0.03, 0.225, 0.554, 2, 5.9, 40)]
    assert found == ["very_slow", "slow", "moderately_slow", "moderate", "moderately_rapid", "rapid", "very_rapid"]
