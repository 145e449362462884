from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
import shapely.ops
from shapely import affinity

from drainplan.runoff.check import check_works
from tests.fields import SOUTH, WEST
from tests.hillsides import cone, plane, planned, turned, valley, write_hillside

SQUARE = shapely.box(0, 0, 120, 70)
ABOVE = {"D1": (shapely.LineString([(-15, 76), (135, 73)]), {})}  # keeps the hill's water off
CASES = {
    "plane": {"ground": turned(plane, 25), "boundary": affinity.rotate(SQUARE, 25, (0, 0)), "cell_m": 4},
    "cone": {"ground": cone, "boundary": shapely.Point(0, 0).buffer(70)},
    "valley": {
        "ground": valley,
        "boundary": shapely.box(-70, 0, 70, 90),
        "waterways": [shapely.LineString([(0, 110), (0, -20)])],
    },
}


def hillside(folder, ditches=None, **given):
    return planned(write_hillside(folder, ditches=ditches or {}, **{"runoff_coefficient": 0.3} | given))


def rules_broken(plan):
    return {violation.rule for violation in plan.violations}


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    return hillside(tmp_path_factory.mktemp(request.param), **CASES[request.param]), CASES[request.param]["ground"]


def test_the_ground_under_each_ditch_falls_at_the_design_grade(case):
    plan, _ = case
    assert len(plan.ditches) >= 5
    for ditch in plan.ditches:
        along_m = np.linspace(0, ditch.line.length, 40)
        ground_m = plan.site.ground.sample(*shapely.get_coordinates(ditch.line.interpolate(along_m)).T)
        # A 2 m chord across the tightest ring of the cone stands about 0.01 m off the ground.
        assert ground_m == pytest.approx(ground_m[0] - 0.008 * along_m, abs=0.02)
        assert np.polyfit(along_m, ground_m, 1)[0] == pytest.approx(-0.008, rel=0.03)
        assert ditch.profile.grades == pytest.approx([0.008])


def test_no_two_ditches_touch(case):
    assert not any(a.line.intersects(b.line) for a, b in combinations(case[0].ditches, 2))


def test_each_ditch_is_short_enough_and_ends_at_a_waterway_or_the_edge(case):
    plan, _ = case
    waterways = [*(line for _, line in plan.site.waterways), *(channel.line for channel in plan.channels)]
    outlets = shapely.union_all([plan.site.boundary.exterior, *waterways])
    for ditch in plan.ditches:
        assert outlets.distance(shapely.Point(ditch.line.coords[-1])) < 0.05
        assert ditch.line.length <= np.interp(ditch.strip.slope_pct, [6, 10, 14, 20], [160, 260, 300, 420])
        assert ditch.capacity_m3_s >= ditch.peak.flow_m3_s
    assert not plan.violations
    assert plan.unserved.area < 0.02 * plan.site.field.area


def test_ditches_lie_one_vertical_interval_apart_down_the_fall_line(case):
    plan, ground = case
    lines, ratios = shapely.MultiLineString([ditch.line for ditch in plan.ditches]), []
    for ditch in plan.ditches:
        x, y = np.array(ditch.line.interpolate(0.5, normalized=True).coords[0]) - [WEST, SOUTH]
        up = np.array([ground(x + 0.5, y) - ground(x - 0.5, y), ground(x, y + 0.5) - ground(x, y - 0.5)])
        ray = np.array([x + WEST, y + SOUTH]) - np.outer([1, 20], up / np.hypot(*up))
        if len(below := shapely.get_coordinates(lines.intersection(shapely.LineString(ray))) - [WEST, SOUTH]):
            ratios.append((ground(x, y) - ground(*below.T).max()) / min(0.68 + 8 * np.hypot(*up), 1.8))
    assert np.median(ratios) == pytest.approx(1, abs=0.03)
    assert max(ratios) < 1.15


def test_the_published_ditch_comes_out_of_the_whole_job(tmp_path):
    # Suárez de Castro: 30 %, 270 m, C 0.70 and 135 mm/h give 6.0 m, 42.5 L/s and a depth of 0.25 m.
    field = shapely.box(0, 0, 270, 30)
    plan = hillside(tmp_path, ground=lambda x, y: 100 + 0.3 * y, boundary=field, runoff_coefficient=0.7, cell_m=3)
    lower, upper = [ditch for ditch in plan.ditches if ditch.line.length > 269][:-3:-1]
    assert lower.line.distance(upper.line) == pytest.approx(6.0, abs=0.02)
    assert 1000 * lower.peak.flow_m3_s == pytest.approx(42.5, rel=0.02)
    assert (lower.section.bottom_width_m, lower.section.depth_m) == (0.3, 0.25)
    # The lower bank lies 0.4 m from the centre line, and so 0.12 m below it.
    assert lower.max_cut_m == pytest.approx(0.37, abs=0.002)
    assert "runoff.run_on" in [warning.key for warning in plan.warnings]


def test_a_field_too_wide_gets_a_waterway_or_else_shortened_ditches(tmp_path):
    wide = {"ground": lambda x, y: 100 + 0.04 * y, "boundary": shapely.box(0, 0, 330, 80), "cell_m": 5}
    plan = hillside(tmp_path, **wide)
    assert [channel.kind for channel in plan.channels] == ["waterway"]
    assert max(ditch.line.length for ditch in plan.ditches) <= 120
    brought_ha = sum(ditch.peak.area_ha for ditch in plan.ditches if ditch.to_id)
    assert plan.channels[0].peak.area_ha == pytest.approx(plan.channels[0].catchment.area_ha + brought_ha)
    assert not plan.violations
    assert not plan.left_out
    bare = hillside(tmp_path, {"add_waterways": False}, **wide)
    # Two ditches of 120 m, the greatest on 4 %, leave the middle of the 330 m bare.
    assert max(ditch.line.length for ditch in bare.ditches) == pytest.approx(120, abs=0.1)
    assert {one.rule for one in bare.left_out} == {"length"}
    assert bare.unserved.contains(shapely.Point(WEST + 165, SOUTH + 70))
    assert "runoff.shortened" in [warning.key for warning in bare.warnings]
    assert not bare.violations
    whole = replace(bare.ditches[0], line=shapely.LineString([(WEST + 130, SOUTH + 9), (WEST, SOUTH + 9)]))
    assert "length" in [violation.rule for violation in check_works(bare.site, [whole])]


def test_a_ditch_that_dies_in_a_hollow_is_left_out_and_mapped(tmp_path):
    bowl = {"ground": lambda x, y: 100 + 0.1 * np.hypot(x, y), "boundary": shapely.Point(0, 0).buffer(25), "cell_m": 4}
    plan = hillside(tmp_path, {"add_waterways": False}, **bowl)
    assert {one.rule for one in plan.left_out} == {"outlet"}
    assert "runoff.left_out_no_outlet" in [warning.key for warning in plan.warnings]
    assert not plan.violations


def test_a_ditch_that_a_gully_would_scour_is_left_out_but_not_one_whose_water_would_scour_the_next(tmp_path):
    def fed_by(line):
        lines = {"D1": (shapely.LineString(line), {"catchment_ha": 3})}
        return hillside(tmp_path, boundary=shapely.box(10, 0, 50, 70), lines=lines, cell_m=8)

    low, high = fed_by([(29, 20), (30, 14.9)]), fed_by([(30, 90), (30, 75)])
    assert ([one.rule for one in low.left_out], rules_broken(low)) == (["velocity"], set())
    assert (high.left_out, rules_broken(high)) == ((), {"velocity"})


def test_water_that_spills_back_into_the_field_is_carried_by_the_next_ditch(tmp_path):
    plan = hillside(tmp_path, boundary=shapely.Polygon([(0, 0), (180, 0), (90, 50)]), cell_m=4)
    by_id, spilling = {ditch.id: ditch for ditch in plan.ditches}, [d for d in plan.ditches if d.spills_to]
    assert spilling
    for ditch in spilling:
        below = by_id[ditch.spills_to]
        assert below.peak.area_ha >= below.catchment.area_ha + ditch.peak.area_ha - 1e-9


def test_ditches_keep_out_of_an_obstacle_and_do_not_end_on_it(tmp_path):
    plan = hillside(tmp_path, boundary=SQUARE, lines=ABOVE, obstacles=[shapely.box(50, 20, 70, 50)], cell_m=4)
    ends = shapely.points([ditch.line.coords[-1] for ditch in plan.ditches])
    assert not any(ditch.line.intersects(plan.site.obstacles.buffer(-0.01)) for ditch in plan.ditches)
    assert plan.site.boundary.exterior.distance(ends).max() < 0.05
    assert not plan.violations


@pytest.mark.parametrize(
    ("slope", "key"), [(0.01, "runoff.too_flat"), (0.0, "runoff.too_flat"), (0.45, "runoff.too_steep")]
)
def test_land_outside_the_method_gets_no_ditches_and_a_warning(tmp_path, slope, key):
    plan = hillside(tmp_path, ground=lambda x, y: 100.5 + slope * y, boundary=SQUARE, cell_m=5)
    assert not plan.ditches
    assert {key, "runoff.no_ditches"} <= {warning.key for warning in plan.warnings}


def test_the_check_finds_a_ditch_that_stops_short(case):
    plan, _ = case
    ditch = max(plan.ditches, key=lambda ditch: ditch.line.length)
    short = replace(ditch, line=shapely.ops.substring(ditch.line, 0, 0.5, normalized=True), to_id="")
    assert [violation.rule for violation in check_works(plan.site, [short])] == ["outlet"]
