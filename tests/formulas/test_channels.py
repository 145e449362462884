"""Published values are from Suárez de Castro (1947)."""

from typing import get_args

import pytest
import shapely

from drainplan.formulas import channels, storms
from drainplan.settings.runoff import Cover, Lining, Soil

PUBLISHED = (1.5, 2, 0.005, 0.035)  # bottom, sides, grade, n


def test_the_published_channel_is_too_small_for_its_own_peak():
    capacity_m3_s = channels.capacity_m3_s(0.25, *PUBLISHED)
    assert capacity_m3_s == pytest.approx(0.335, abs=0.0005)
    assert channels.velocity_m_s(0.25, *PUBLISHED) == pytest.approx(0.67, abs=0.005)
    assert capacity_m3_s < storms.rational_peak_m3_s(0.75, 175.5, 1)
    assert channels.normal_depth_m(0.3656, *PUBLISHED) == pytest.approx(0.262, abs=0.0005)


def test_the_published_hillside_ditch():
    assert channels.ditch_spacing_m(30) == pytest.approx(6.0)
    flow_m3_s = storms.rational_peak_m3_s(0.70, 135, 270 * 6.0 / 1e4)
    assert 1000 * flow_m3_s == pytest.approx(42.5, abs=0.05)
    assert 1000 * channels.capacity_m3_s(0.15, 0.3, 1, 0.008, 0.025) == pytest.approx(49.6, abs=0.05)
    assert channels.digging_depth_m(channels.normal_depth_m(flow_m3_s, 0.3, 1, 0.008, 0.025), 0.1) == 0.25


@pytest.mark.parametrize(
    ("slope_pct", "interval_m", "longest_m"), [(2, 0.84, 90), (5, 1.08, 140), (14, 1.8, 300), (30, 1.8, 500)]
)
def test_interval_and_length_follow_the_table(slope_pct, interval_m, longest_m):
    assert channels.ditch_interval_m(slope_pct) == pytest.approx(interval_m)
    assert channels.longest_ditch_m(slope_pct) == longest_m


@pytest.mark.parametrize("shape", [(0.4, 1.5), (1.0, 0), (0, 2)])
def test_at_the_steepest_grade_the_flow_just_reaches_the_safe_velocity(shape):
    grade = channels.steepest_grade(0.3, *shape, 0.03, 0.85)
    depth_m = channels.normal_depth_m(0.3, *shape, grade, 0.03)
    assert channels.velocity_m_s(depth_m, *shape, grade, 0.03) == pytest.approx(0.85)


def test_the_cut_on_a_hillside_is_the_area_of_its_polygon():
    trench = shapely.Polygon([(-15.25, 10), (-0.25, 0), (0.25, 0), (15.25, 10)])
    soil = shapely.Polygon([(-20, 0.6 - 6), (20, 0.6 + 6), (20, -9), (-20, -9)])
    assert channels.cut_area_m2(0.6, 0.5, 1.5, 0.3) == pytest.approx(trench.intersection(soil).area)


def test_critical_depth_in_a_rectangle_has_a_froude_number_of_one():
    assert channels.froude_number(1.0, (0.5**2 / 9.81) ** (1 / 3), 2, 0) == pytest.approx(1)


def test_the_apron_holds_the_jump_that_momentum_predicts():
    # q 0.5 m²/s over 1 m. Bélanger's equation gives the depth after the jump from that at the nappe's foot.
    number = 0.5**2 / 9.81
    foot_m = 0.54 * number**0.425
    after_m = foot_m / 2 * ((1 + 8 * number / foot_m**3) ** 0.5 - 1)
    expected_m = 4.30 * number**0.27 + 6.9 * (after_m - foot_m)
    assert channels.drop_apron_m(0.5, 1, 1) == pytest.approx(expected_m, rel=0.01)


def test_every_choice_of_the_project_file_has_its_table_entry():
    assert set(get_args(Cover)) == set(storms.RUNOFF_COEFFICIENTS)
    assert set(get_args(Soil)) == set(channels.SAFE_VELOCITY_M_S)
    assert set(get_args(Lining)) == set(channels.MANNING_N)
