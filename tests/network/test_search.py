from collections import Counter

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from drainplan.errors import InputError
from drainplan.network import plan
from drainplan.network.layout.hops import unit
from drainplan.project import load_project
from drainplan.run import design_stages
from tests.fields import write_field
from tests.network.random_fields import random_field
from tests.network.scenes import SCENES
from tests.network.sites import ORIGIN, broken_rules, designed


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    made = {}

    def design(name):
        if name not in made:
            made[name] = designed(tmp_path_factory.mktemp(name), **SCENES[name])
        return made[name]

    return design


def laterals_of(network):
    return [pipe for pipe in network.pipes if pipe.role == "lateral"]


def heading(pipe):
    return unit(pipe.xyz[-1, :2] - pipe.xyz[-2, :2])


def entry_angles_deg(network):
    by_id = {pipe.id: pipe for pipe in network.pipes}
    return np.degrees([np.arccos(heading(pipe) @ heading(by_id[pipe.to_id])) for pipe in laterals_of(network)])


def warning_keys(network):
    return {warning.key.removeprefix("network.") for warning in network.warnings}


@pytest.mark.parametrize("name", SCENES)
def test_each_kind_of_field_gets_a_sound_and_buildable_network(scene, name):
    site, network = scene(name)
    assert not network.violations
    assert not broken_rules(site, network)
    assert not {"target_missed", "sharp"} & warning_keys(network)
    for pipe in laterals_of(network):
        assert len(pipe.line.simplify(0.001).coords) == 2
        assert pipe.length_m >= 15
        assert (2 * pipe.spacing_m).is_integer()
    assert np.mean([len(pipe.grades_pct) for pipe in laterals_of(network)]) < 3
    assert name == "singular" or len(network.outlets) <= 3


@settings(max_examples=10)
@given(seed=st.integers(0, 10_000))
def test_a_random_field_obeys_every_rule_or_lists_the_breach(tmp_path_factory, seed):
    site, network = designed(tmp_path_factory.mktemp("random"), **random_field(seed, size_m=130))
    assert broken_rules(site, network) <= {(each.pipe_id, each.rule) for each in network.violations}
    assert network.pipes or [each.rule for each in network.violations] == ["no_network"]
    if network.pipes and network.left_out.is_empty:
        assert (network.alternatives[0].drained_share < 0.95) == ("target_missed" in warning_keys(network))


def test_the_winner_is_no_dearer_than_any_other_layout_that_meets_the_target(scene):
    winner, *others = scene("hollow")[1].alternatives
    assert [each.kind for each in (winner, others[0], others[-1])] == ["winner", "runner_up", "uniform"]
    assert all(each.cost >= winner.cost for each in others if each.drained_share >= winner.drained_share)


def test_varying_soil_takes_less_pipe_than_one_spacing(tmp_path):
    _, network = designed(tmp_path, conductivity=lambda x, y: 0.12 * np.exp(x / 90))
    winner, uniform = network.alternatives[0], network.alternatives[-1]
    assert winner.drained_share >= 0.95
    assert winner.pipe_m < 0.85 * uniform.pipe_m


def test_a_high_ditch_gets_a_pump_and_the_level_that_would_avoid_it(scene, tmp_path):
    (outlet,) = scene("high_ditch")[1].outlets
    assert outlet.pumped
    assert outlet.lift_m == pytest.approx(99.4 + 0.3 - outlet.invert_m)
    assert outlet.flow_ls == pytest.approx(12e4 * 0.008 / 86.4, rel=1e-6)
    _, lowered = designed(
        tmp_path, **SCENES["high_ditch"] | {"outlets": [(SCENES["flat"]["outlets"][0][0], outlet.gravity_water_m)]}
    )
    assert not any(each.pumped for each in lowered.outlets)
    assert "target_missed" not in warning_keys(lowered)


def test_low_ground_is_pumped_or_left_out_as_the_user_chooses(scene):
    pumped, left = scene("low_corner")[1], scene("leave")[1]
    assert pumped.left_out.is_empty
    assert sum(outlet.pumped for outlet in pumped.outlets) == 1
    assert not any(outlet.pumped for outlet in left.outlets)
    assert left.left_out.contains(shapely.Point(ORIGIN + np.array([380, 280])))
    assert 1e4 < left.left_out.area < 2.5e4
    assert "left_out" in warning_keys(left)


def test_a_field_that_nothing_can_drain_is_a_listed_breach(tmp_path):
    _, network = designed(tmp_path, outlets=[(shapely.Point(-5, 50), 101.0)], network={"low_ground": "leave"})
    assert [violation.rule for violation in network.violations] == ["no_network"]
    assert network.left_out.area == pytest.approx(3e4, rel=0.01)


def test_each_side_of_a_ridge_drains_to_its_own_ditch(scene):
    assert sorted(outlet.water_m for outlet in scene("ridge")[1].outlets) == [97.7, 98.6]


def test_no_pipe_crosses_a_ditch_that_runs_through_the_field(scene):
    site, network = scene("ditch_through")
    mouths = shapely.MultiPoint([outlet.point for outlet in network.outlets]).buffer(0.01)
    assert not any(pipe.line.difference(mouths).intersects(site.waterways) for pipe in network.pipes)


def test_a_collector_is_blind_outside_the_field(scene):
    site, network = scene("point_outlet")
    assert not network.pipes[0].perforated
    assert all(site.field.buffer(1.5).contains(pipe.line) for pipe in network.pipes if pipe.perforated)


def test_laterals_do_not_run_straight_down_a_steep_slope(scene):
    _, network = scene("hillside")
    assert max(abs(heading(pipe)[0]) for pipe in laterals_of(network)) < 0.6


def test_a_closed_hollow_gets_a_surface_inlet_and_a_plane_none(scene):
    (inlet,) = [each for each in scene("hollow")[1].structures if each.kind == "surface_inlet"]
    assert inlet.point.distance(shapely.Point(ORIGIN + np.array([254, 160]))) < 20
    assert "surface_inlet" not in {each.kind for each in scene("triangle")[1].structures}


def test_the_patterns_look_as_their_names_say(scene):
    def headings(name):
        return {tuple(heading(pipe).round(2)) for pipe in laterals_of(scene(name)[1])}

    assert len(headings("gridiron")) == 1
    assert np.allclose(np.sum(list(headings("double_gridiron")), axis=0), 0)
    assert entry_angles_deg(scene("herringbone")[1]).max() < 75
    assert headings("fork") == headings("singular") == {(-1.0, 0.0)}
    assert Counter(each.kind for each in scene("fork")[1].structures)["chamber"] == len(scene("fork")[1].outlets)
    assert len(scene("singular")[1].outlets) == len(scene("singular")[1].pipes)
    assert all(pipe.ditch and pipe.inner_mm == 0 for pipe in scene("open_ditches")[1].pipes)
    assert {item.item for item in scene("open_ditches")[1].bill} == {"ditch", "excavation", "outlet_pipe"}


def test_draining_only_the_wet_areas_leaves_the_dry_land_alone(scene):
    site, network = scene("wet_only")
    assert network.wet_land.area < 0.4 * site.field.area
    assert all(pipe.line.intersects(network.wet_land) for pipe in laterals_of(network))
    assert network.pipe_m < 0.5 * scene("gridiron")[1].pipe_m


def test_direction_spacing_and_length_can_be_fixed(tmp_path):
    fixed = {"lateral_bearing_deg": 20, "spacing_m": 22.3, "max_lateral_length_m": 70}
    _, network = designed(tmp_path, network=fixed)
    assert not network.violations
    across = np.array([np.cos(np.radians(20)), -np.sin(np.radians(20))])
    assert all(abs(heading(pipe) @ across) < 1e-6 and pipe.length_m <= 70 for pipe in laterals_of(network))
    offsets = np.array([pipe.xyz[0, :2] @ across for pipe in laterals_of(network)])
    beside = np.isclose(np.abs(offsets[:, None] - offsets), 22.3, rtol=0, atol=1e-6).any(axis=1)
    assert beside.mean() > 0.8
    assert {pipe.spacing_m for pipe in laterals_of(network)} == {22.3}


def test_the_outlet_limit_holds(tmp_path):
    _, network = designed(tmp_path, **SCENES["farmyard"] | {"network": {"max_outlets": 1, "lateral_bearing_deg": 0}})
    assert len(network.outlets) == 1
    assert network.alternatives[0].drained_share >= 0.95


def test_a_margin_on_the_spacing_is_not_searched_away(tmp_path):
    site, network = designed(tmp_path, conductivity=lambda x, y: 0.6, criteria={"margin_pct": 20})
    assert max(pipe.spacing_m for pipe in laterals_of(network)) <= site.spacing.spacing_m.values.max() + 0.5


def test_a_target_that_the_closest_spacing_cannot_reach_is_reported(tmp_path):
    _, network = designed(tmp_path, boundary=shapely.box(0, 0, 100, 80), conductivity=lambda x, y: 0.04, well_step_m=40)
    assert "target_missed" in warning_keys(network)


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ({"survey": {"outlets": None}}, "survey.outlets"),
        ({"outlets": [(shapely.Point(-5, 50), 97.6)], "network": {"pattern": "singular"}}, "outlets are points"),
    ],
)
def test_a_design_with_nowhere_to_discharge_is_refused(tmp_path, field, cause):
    with pytest.raises(InputError, match=cause):
        design_stages(load_project(write_field(tmp_path, **field)))


def test_too_much_pipe_is_refused_before_the_search(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "MOST_LATERAL_KM", 0.5)
    with pytest.raises(InputError, match="km of laterals"):
        designed(tmp_path)


def test_a_collector_does_not_pass_its_outlet_and_double_back(scene):
    site, network = scene("bowl")
    for pipe in (pipe for pipe in network.pipes if pipe.role == "collector"):
        distance_m = shapely.distance(shapely.points(pipe.at(pipe.stations_m(5.0))[:, :2]), site.waterways)
        assert (distance_m - np.minimum.accumulate(distance_m)).max() < 30
