from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.optimize import brentq

from drainplan.errors import InputError
from drainplan.project import load_project
from drainplan.runoff.check import check_works
from drainplan.runoff.grading import grade_channel
from drainplan.runoff.model import Limits, Profile
from drainplan.runoff.plan import plan_runoff, with_channel_outlets
from drainplan.settings.runoff import RunoffSettings, SectionRules
from drainplan.survey.read import read_survey
from drainplan.survey.runoff_inputs import read_runoff_inputs
from tests.fields import SOUTH, WEST, gentle_slope, write_field, write_ground, write_shapes
from tests.hillsides import IDF, planned, raster, write_hillside

EASTWARD = shapely.LineString([(0, 0), (150, 0)])
ONE_HECTARE = {"catchment_ha": 1, "concentration_min": 2, "runoff_coefficient": 0.75}


def falling(grade):
    return lambda x, y: 100 - grade * x


def channel_plan(folder, grade, line=EASTWARD, **keys):
    return planned(write_hillside(folder, falling(grade), lines={"D1": (line, ONE_HECTARE | keys)}, cell_m=5))


def uniform_flow(flow_m3_s, section, grade):
    """Depth and velocity by Manning's formula, written out apart from the product's."""
    b, z = section.bottom_width_m, section.side_slope

    def velocity(y):
        return (y * (b + z * y) / (b + 2 * y * np.hypot(1, z))) ** (2 / 3) * grade**0.5 / section.manning_n

    depth_m = brentq(lambda y: y * (b + z * y) * velocity(y) - flow_m3_s, 1e-4, 10)
    return depth_m, velocity(depth_m)


def test_the_published_channel_is_dug_deeper_than_published(tmp_path):
    keys = {"min_bottom_width_m": 1.5, "max_bottom_width_m": 1.5, "side_slope": 2}
    plan = channel_plan(tmp_path, 0.005, **keys)
    (channel,) = plan.channels
    assert channel.peak.flow_m3_s == pytest.approx(0.366, abs=0.0005)
    assert channel.flow_depth_m == pytest.approx(0.262, abs=0.0005)
    assert channel.section.depth_m == 0.45  # with 0.15 m of freeboard, rounded up
    assert channel.earth_m3 == pytest.approx(150 * 0.45 * (1.5 + 2 * 0.45), rel=0.001)
    assert not channel.drops
    assert {warning.key: warning.values for warning in plan.warnings}["runoff.unchecked_outfalls"] == {
        "ids": "D1 (0.45 m)"
    }


def test_no_smaller_section_carries_the_peak_on_even_ground(tmp_path):
    (channel,) = channel_plan(tmp_path, 0.005).channels
    least_m2 = np.inf
    for width_m in np.arange(0.3, 3.01, 0.1):
        depth_m, _ = uniform_flow(channel.peak.flow_m3_s, replace(channel.section, bottom_width_m=width_m), 0.005)
        dug_m = np.ceil((depth_m + 0.15) * 20) / 20
        least_m2 = min(least_m2, dug_m * (width_m + 1.5 * dug_m))
    assert channel.earth_m3 == pytest.approx(150 * least_m2, rel=0.01)


def test_steep_ground_gets_drops_that_take_up_the_excess_fall(tmp_path):
    plan = channel_plan(tmp_path, 0.06)
    (channel,) = plan.channels
    assert channel.velocity_m_s <= 0.9
    excess_m = (0.06 - channel.profile.grades.max()) * 150
    assert sum(drop.height_m for drop in channel.drops) == pytest.approx(excess_m, abs=1.0)
    assert max(drop.height_m for drop in channel.drops) <= 1.0 + 1e-9
    assert not plan.violations


@settings(max_examples=12)
@given(st.floats(-0.003, 0.12), st.floats(0, 0.8), st.floats(0, 0.25), st.floats(0.01, 1.5))
def test_on_any_ground_the_water_keeps_its_freeboard_and_safe_velocity(grade, bumps_m, across, flow_m3_s):
    def ground(x, y):
        return 100 - grade * x + bumps_m * np.sin(x / 11) + across * y

    limits = Limits(0.9, 0.15, 0.001, 3.0, max_drop_m=1.0)
    laid = grade_channel(
        raster(ground, 70, 1), shapely.LineString([(-60, 0), (60, 0)]), flow_m3_s, SectionRules(), limits
    )
    for start_m, end_m, upper_m, lower_m in laid.profile.reaches:
        reach_grade = (upper_m - lower_m) / (end_m - start_m)
        depth_m, velocity_m_s = uniform_flow(flow_m3_s, laid.section, reach_grade)
        top_m = np.linspace(upper_m, lower_m, 30) + depth_m + 0.15
        half_m = laid.section.bottom_width_m / 2 + 1.5 * (depth_m + 0.15)
        assert reach_grade >= 0.001 - 1e-9
        assert velocity_m_s <= 0.9
        assert (ground(np.linspace(start_m, end_m, 30) - 60, -half_m) >= top_m - 0.002).all()  # the raster's error
    assert all(0 < drop.height_m <= 1 + 1e-9 for drop in laid.drops)


def test_a_line_drawn_uphill_is_turned_round_unless_the_user_insists(tmp_path):
    plan = channel_plan(tmp_path, 0.03, EASTWARD.reverse())
    assert "runoff.reversed" in [warning.key for warning in plan.warnings]
    assert not plan.violations
    insisted = channel_plan(tmp_path, 0.03, EASTWARD.reverse(), direction="as_drawn")
    assert [violation.rule for violation in insisted.violations] == ["max_depth"]


@pytest.mark.parametrize(
    ("keys", "rule"),
    [({"outlet_water_m": 99.6}, "outfall"), ({"soil": "very_fine_sand", "catchment_ha": 9}, "velocity")],
)
def test_what_cannot_be_met_is_listed(tmp_path, keys, rule):
    assert [violation.rule for violation in channel_plan(tmp_path, 0.005, **keys).violations] == [rule]


def test_kirpich_takes_the_longest_path_on_the_ground(tmp_path):
    def ground(x, y):
        return 100 - 0.1 * abs(y - 30)

    lines = {"D1": (EASTWARD, {"concentration": "kirpich"})}
    (channel,) = planned(
        write_hillside(tmp_path, ground, lines=lines, cover="pasture", runoff_coefficient=None)
    ).channels
    assert channel.peak.area_ha == pytest.approx(0.45, rel=0.02)
    assert channel.peak.concentration_min == pytest.approx(0.0195 * 180**0.77 * (3 / 180) ** -0.385, rel=0.03)


@pytest.fixture(scope="module")
def branched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("branched")
    write_shapes(folder / "land.geojson", [shapely.box(0, 0, 150, 200)])
    lines = {
        "Main": (EASTWARD, {"catchment": "land.geojson", "runoff_coefficient": 0.2}),
        "Side": (shapely.LineString([(40, 60), (60, 0.4)]), {"catchment_ha": 1, "min_depth_m": 1.4}),
    }
    return planned(write_hillside(folder, falling(0.02), lines=lines, cell_m=5))


def test_a_channel_carries_its_tributary_and_lies_low_enough_to_receive_it(branched):
    main, side = branched.channels
    assert side.to_id == "Main"
    assert (main.peak.area_ha, main.peak.coefficient) == pytest.approx((4, (3 * 0.2 + 0.7) / 4))
    assert main.profile.above(np.array([60.0]))[0] <= side.profile.invert_m[-1] + 1e-6
    assert not branched.violations


def test_the_check_finds_each_fault_put_into_a_sound_design(branched):
    main, side = branched.channels

    def rules(spoilt, other=side, site=branched.site):
        return {violation.rule for violation in check_works(site, [spoilt, other])}

    def bed(*points):
        return replace(main, profile=Profile(*np.array(points, dtype=float).T), drops=())

    assert rules(replace(main, profile=Profile(main.profile.chainage_m, main.profile.invert_m + 0.1))) == {
        "freeboard",
        "junction",
    }
    assert rules(bed((0, 97.4), (150, 93.9))) == {"velocity", "max_depth"}
    assert "grade" in rules(bed((0, 96), (150, 96.1)))
    assert rules(replace(main, limits=replace(main.limits, max_drop_m=0.1))) == {"drop"}
    assert rules(replace(main, drops=tuple(replace(drop, apron_m=200) for drop in main.drops))) == {"apron"}
    assert "crossing" in rules(main, replace(side, line=shapely.affinity.translate(side.line, 0, -20)))
    assert rules(main, site=replace(branched.site, obstacles=main.line.centroid.buffer(2))) == {"obstacle"}


def test_an_open_collector_gives_the_drains_its_normal_water_level(tmp_path):
    write_shapes(tmp_path / "collector.geojson", [shapely.LineString([(-5, 160), (-5, -10)])])
    (tmp_path / "idf.csv").write_text(IDF, encoding="utf-8")
    collector = {"name": "C1", "line": "collector.geojson", "receives_drains": True, "min_depth_m": 2.0}
    runoff = {"cover": "pasture", "soil": "loam", "rain": {"record": "idf.csv", "kind": "idf"}, "channels": [collector]}
    project = load_project(write_field(tmp_path, runoff=runoff, survey={"outlets": None}))
    inputs = read_runoff_inputs(project)
    receivers = with_channel_outlets(read_survey(project), project, inputs).receivers
    (channel,) = plan_runoff(project, inputs).channels
    depth_m, _ = uniform_flow(0.008 * 30_000 / 86_400, channel.section, channel.profile.grades.min())  # 8 mm/day, 3 ha
    assert sum(receiver.shape.length for receiver in receivers) == pytest.approx(170)
    for receiver in receivers:
        along_m = shapely.line_locate_point(channel.line, shapely.points(receiver.shape.coords))
        margin_m = receiver.water_m - (channel.profile.above(along_m) + depth_m)
        assert 0 <= margin_m.min() <= margin_m.max() <= 0.051


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"ditches": {}}, "needs cover or runoff_coefficient"),
        ({"cover": "forest", "channels": [{"name": "A", "line": "a"}]}, "needs soil"),
        ({"cover": "forest", "runoff_coefficient": 0.3}, "keep one"),
        ({"rain": {"record": "a", "kind": "steps", "tip_mm": 0.2}}, "tip_mm has no effect"),
        ({"channels": [{"name": "A", "line": "a", "receives_drains": True}]}, "min_depth_m"),
        ({"channels": [{"name": "A", "line": "a", "catchment_ha": 2, "concentration": "kirpich"}]}, "flow_length_m"),
    ],
)
def test_settings_that_are_missing_or_idle_are_refused(table, cause):
    with pytest.raises(ValidationError, match=cause):
        RunoffSettings.model_validate(table)


def test_a_line_off_the_ground_model_is_refused(tmp_path):
    path = write_hillside(tmp_path, lines={"D1": (EASTWARD, {})}, cell_m=5)
    write_shapes(tmp_path / "lines.geojson", [shapely.LineString([(0, 0), (400, 0)])])
    with pytest.raises(InputError, match=r"D1 runs where ground\.tif has no heights"):
        planned(path)


def test_a_line_named_for_one_channel_is_not_taken_for_another(tmp_path):
    path = write_hillside(tmp_path, lines={"D1": (EASTWARD, {}), "D2": (EASTWARD, {})}, cell_m=5)
    write_shapes(tmp_path / "lines.geojson", [EASTWARD], [{"name": "D1"}])
    with pytest.raises(InputError, match="no shape named D2"):
        planned(path)


def test_a_catchment_drawn_below_its_channel_is_refused(tmp_path):
    write_shapes(tmp_path / "land.geojson", [shapely.box(0, -35, 150, -30)])
    path = write_hillside(tmp_path, lines={"D1": (EASTWARD, {"catchment": "land.geojson"})}, cell_m=5)
    with pytest.raises(InputError, match=r"3\.6 m or more below"):  # 30 m down a slope of 12 %
        planned(path)


def test_upright_sides_do_not_give_a_narrow_slot(tmp_path):
    (channel,) = channel_plan(tmp_path, 0.01, side_slope=0, catchment_ha=3).channels
    assert channel.section.depth_m <= channel.section.bottom_width_m


def test_the_ground_is_extended_to_a_collector_far_from_the_field(tmp_path):
    write_shapes(tmp_path / "collector.geojson", [shapely.LineString([(-150, 100), (-150, 0)])])
    (tmp_path / "idf.csv").write_text(IDF, encoding="utf-8")
    collector = {"name": "C1", "line": "collector.geojson", "receives_drains": True, "min_depth_m": 2.0}
    runoff = {"cover": "pasture", "soil": "loam", "rain": {"record": "idf.csv", "kind": "idf"}, "channels": [collector]}
    project = load_project(write_field(tmp_path, runoff=runoff, survey={"outlets": None}))
    write_ground(tmp_path / "ground.tif", gentle_slope, (-180, -30, 230, 180))
    survey = with_channel_outlets(read_survey(project), project, read_runoff_inputs(project))
    assert survey.dem.sample(WEST - 140, SOUTH + 50) == pytest.approx(gentle_slope(-140, 50), abs=0.001)
