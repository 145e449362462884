import numpy as np
import pytest
import shapely
from shapely import affinity

from drainplan.raster import Raster
from drainplan.runoff.catchments import delineate
from drainplan.runoff.flow_paths import FlowPaths
from tests.hillsides import cone, raster, turned


def roof(x, y):
    """A plane below a ridge along y = 80."""
    return 100 - 0.1 * abs(y - 80)


def trough(x, y):
    """A V-shaped valley between ridges at x = ±60, whose sides fall twice as fast as its floor."""
    return 100 - 0.05 * abs(y - 80) - 0.1 * abs(abs(x) - 60)


ARC = np.linspace(0, 1, 40)
# Ground, line, and the exact area by geometry.
SHAPES = {
    "plane": (roof, shapely.LineString([(-50, -20), (50, -40)]), 100 * 110),
    "cone": (cone, shapely.LineString(110 * np.column_stack([np.cos(ARC), np.sin(ARC)])), 110**2 / 2),
    # The rectangle up to the ridges, less the two triangles whose water passes below the line's ends.
    "valley": (trough, shapely.LineString([(-20, -40), (20, -40)]), 120 * 120 - 40 * 20),
}


def catchment(ground, line, unsurveyed=None):
    return delineate(FlowPaths(ground, [line], unsurveyed))[0]


@pytest.mark.parametrize(("degrees", "cell_m"), [(0, 2), (22, 2), (45, 4), (118, 4)])
@pytest.mark.parametrize("shape", SHAPES)
def test_areas_are_within_two_per_cent_of_the_exact_ones_at_any_bearing(shape, degrees, cell_m):
    ground, line, exact_m2 = SHAPES[shape]
    found = catchment(raster(turned(ground, degrees), 130, cell_m), affinity.rotate(line, degrees, (0, 0)))
    assert found.area_ha * 1e4 == pytest.approx(exact_m2, rel=0.02)
    assert found.shape.area == pytest.approx(exact_m2, rel=0.02)
    assert not found.cut_off


def test_a_small_catchment_is_found_whole_in_a_large_model():
    assert catchment(raster(roof, 400, 4), SHAPES["plane"][1]).area_ha == pytest.approx(1.1, rel=0.02)


def test_slope_and_longest_path_on_a_plane():
    found = catchment(raster(roof, 90), shapely.LineString([(-50, -20), (50, -20)]))
    assert found.slope_pct == pytest.approx(10, rel=0.02)
    assert found.flow_length_m == pytest.approx(100 + 100, rel=0.02)


def test_pits_and_flats_do_not_hold_the_water_back():
    ground = raster(roof, 130)
    ground.values[45:50, 60:70] -= 3
    ground.values[56:62, 55:75] = ground.values[59, 65]
    rough = Raster(ground.grid, ground.values + np.random.default_rng(0).normal(0, 0.05, ground.grid.shape))
    assert catchment(rough, SHAPES["plane"][1]).area_ha == pytest.approx(1.1, rel=0.05)


def test_a_line_drawn_just_beside_a_valley_floor_gathers_both_sides():
    ground = raster(lambda x, y: 100 - 0.05 * abs(y - 80) - 2 * np.cos(x * np.pi / 60), 108, 4)
    found = catchment(ground, shapely.LineString([(2.5, 40), (2.5, -100)]))
    assert found.shape.covers(shapely.box(-50, 0, 50, 70))


def test_an_upper_line_takes_its_water_from_a_lower_one():
    lines = [shapely.LineString([(-50, -20), (50, -20)]), shapely.LineString([(0, 30), (70, 30)])]
    areas_ha = [found.area_ha for found in delineate(FlowPaths(raster(roof, 130, 4), lines))]
    assert areas_ha == pytest.approx([0.75, 0.35], rel=0.02)


def test_a_catchment_that_reaches_unknown_ground_is_marked():
    ground, line = raster(roof, 130, 4), SHAPES["plane"][1]
    assert catchment(raster(roof, 70, 4), line).cut_off
    assert catchment(ground, line, Raster(ground.grid, 1.0 * (ground.grid.centres()[1] > 40))).cut_off
