import numpy as np
import pytest
import shapely
from scipy.optimize import linprog

from drainplan.network.tree import falling_ceiling, rising_floor
from drainplan.network.trial import Judge, try_runs
from tests.network.scenes import bump
from tests.network.sites import comb, run, site

DITCH = shapely.LineString([(-5, -10), (-5, 160)])


def laid(tmp_path, runs, **field):
    return try_runs(Judge(site(tmp_path, **field)), runs)


def depths_m(trial, pipe):
    xyz = pipe.at(pipe.stations_m(1.0))
    return trial.judge.site.ground(xyz) - xyz[:, 2]


def test_the_two_passes_give_the_optimum_of_the_linear_programme():
    chainage_m = np.arange(60.0) * 5
    ground_m = 100 + 0.5 * np.sin(chainage_m / 40) + np.random.default_rng(1).normal(0, 0.05, 60)
    falls = np.eye(60, k=1)[:-1] - np.eye(60)[:-1]
    bounds = list(zip(ground_m - 2.6, ground_m - 0.8, strict=True))
    highest, lowest = (linprog(sign * np.ones(60), falls, np.full(59, -0.005), bounds=bounds).x for sign in (-1, 1))
    assert falling_ceiling(ground_m - 0.8, chainage_m, 0.001) == pytest.approx(highest, abs=1e-7)
    assert rising_floor(ground_m - 2.6, chainage_m, -np.inf, 0.001) == pytest.approx(lowest, abs=1e-7)


def test_on_an_even_slope_a_lateral_has_one_grade_at_the_design_depth(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100 + 0.004 * x + 0.005 * y)
    for pipe in (pipe for pipe in trial.pipes if pipe.role == "lateral"):
        assert pipe.grades_pct == pytest.approx([0.5], abs=1e-3)
        assert depths_m(trial, pipe) == pytest.approx(1.3 + 0.05, abs=1e-3)  # to the axis, plus the radius


def test_a_dip_between_the_ends_keeps_its_cover(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100 - 0.9 * bump(x, y, (90, 80), 15))
    assert not trial.violations
    through_dip = next(pipe for pipe in trial.pipes if pipe.role == "lateral" and abs(pipe.xyz[0, 0] % 1000 - 90) < 1)
    assert depths_m(trial, through_dip).min() >= 0.7 + 0.1
    assert depths_m(trial, through_dip)[-1] > 0.9 + 0.7 + 0.1


def test_a_high_ditch_lifts_the_whole_tree_and_no_more_than_it_must(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100.0, outlets=[(DITCH, 98.4)])
    assert not trial.violations
    assert trial.outlets[0].invert_m == pytest.approx(98.4 + 0.3, abs=1e-6)


def test_a_ditch_that_is_too_high_breaks_the_cover_and_never_the_grade(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100.0, outlets=[(DITCH, 99.9)])
    assert {violation.rule for violation in trial.violations} == {"cover"}
    # A pipe above the ground has negative cover; it is not reported as buried.
    assert max(violation.message.values["found"] for violation in trial.violations) < 0


def test_a_hill_in_the_way_is_a_depth_breach_at_its_top(tmp_path):
    trial = laid(tmp_path, [run([(190, 75), (-5, 75)])], ground=lambda x, y: 100 + 2.5 * bump(x, y, (80, 75), 25))
    (violation,) = trial.violations
    assert violation.rule == "depth"
    assert violation.point.x % 1000 == pytest.approx(80, abs=4)


def test_a_collector_grows_with_its_flow_and_each_reach_is_the_least_that_serves(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100.0, criteria={"drainage_coefficient_mm_day": 12})
    collectors = [pipe for pipe in trial.pipes if pipe.role == "collector"]
    # 3 ha at 12 mm/day is 4.17 L/s, 5.4 with the reserve; at 0.1 % the 150 mm pipe carries 3.9 and the 200 mm 8.4.
    assert collectors[0].flow_ls == pytest.approx(4.167, abs=0.001)
    assert collectors[0].inner_mm == 200
    assert sorted((pipe.inner_mm for pipe in collectors), reverse=True) == [pipe.inner_mm for pipe in collectors]
    assert collectors[-1].inner_mm < 200


def test_wesseling_lets_a_lateral_drain_more_than_manning(tmp_path):
    def inner_mm(sizing):
        field = {"ground": lambda x, y: 100.0, "network": {"lateral_sizing": sizing}}
        trial = laid(
            tmp_path / sizing, [run([(195, 75), (-5, 75)])], criteria={"drainage_coefficient_mm_day": 5}, **field
        )
        assert not trial.violations
        return trial.pipes[0].inner_mm

    # 1.74 L/s with a reserve of 30 %: 100 mm carries 1.33 by Manning and 2.59 by Wesseling.
    assert (inner_mm("manning"), inner_mm("wesseling")) == (125, 100)


def test_in_silt_a_lateral_takes_the_self_cleaning_grade_where_depth_allows(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100 + 0.004 * x + 0.002 * y, soil={"texture": "silt"})
    # 0.40 m/s in a full 100 mm pipe with n 0.016 takes 0.56 %.
    assert min(pipe.grades_pct.min() for pipe in trial.pipes if pipe.role == "lateral") == pytest.approx(
        0.56, abs=0.005
    )
    assert "envelope" in {item.item for item in trial.bill}


def test_a_collector_ramps_down_to_a_deep_junction_instead_of_stepping(tmp_path):
    trial = laid(tmp_path, comb(), ground=lambda x, y: 100 - 0.9 * bump(x, y, (90, 80), 15))
    assert max(pipe.grades_pct.max() for pipe in trial.pipes if pipe.role == "collector") < 1.01
    assert any(item.item == "riser" and item.quantity > 1 for item in trial.bill)
