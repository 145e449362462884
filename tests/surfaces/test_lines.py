"""Contours, depth classes and flow lines of surfaces whose geometry is known."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import sampled_from

from drainplan.errors import InputError
from drainplan.raster import Grid, Raster
from drainplan.surfaces.contours import contour_lines, depth_classes
from drainplan.surfaces.flow_lines import flow_lines
from tests.surfaces.surveys import FIELD, dem_of

HOLED = FIELD.difference(shapely.box(10, 10, 60, 50))


def cone(x, y):
    """Off centre, so that a flipped or shifted grid would show."""
    return np.hypot(x - 170, y - 140) / 100


def test_contours_of_a_cone_are_circles_cut_to_the_field():
    contours = contour_lines(dem_of(cone), HOLED, 0.5)
    assert {each.level_m for each in contours} == {0.5, 1.0, 1.5, 2.0}
    for each in contours:
        assert HOLED.buffer(1e-6).contains(each.line)
        np.testing.assert_allclose(cone(*shapely.get_coordinates(each.line).T), each.level_m, atol=0.002)


def test_depth_classes_of_a_cone_have_the_areas_of_its_rings():
    areas_ha = [each.area_ha for each in depth_classes(dem_of(cone), HOLED, [0.5, 1.0, 9.0])]
    assert areas_ha == pytest.approx([np.pi / 4, 3 * np.pi / 4, 7.3 - np.pi, 0], rel=0.003)


@given(arrays(float, (6, 6), elements=sampled_from([0.0, 0.5, 0.7, 1.0, 1.5])))
def test_values_exactly_on_the_limits_give_valid_classes_that_fill_the_field(values):
    grid = Grid(617_000, 2_839_030, 5.0, 6, 6)
    field, raster = shapely.box(*grid.bounds), Raster(grid, values)
    classes = depth_classes(raster, field, [0.5, 1.0])
    assert all(each.area.is_valid for each in classes)
    assert sum(each.area_ha for each in classes) == pytest.approx(0.09)
    assert all(each.line.is_valid for each in contour_lines(raster, field, 0.5))


def test_an_interval_that_would_blacken_the_map_is_refused():
    with pytest.raises(InputError, match="more than 500 levels"):
        contour_lines(dem_of(lambda x, y: x / 10), FIELD, 0.01)


def test_water_flows_straight_into_a_hollow_from_all_sides():
    lines = flow_lines(dem_of(cone), HOLED)
    starts, ends = (np.array([line.coords[at] for line in lines]) @ [1, 1j] - (170 + 140j) for at in (0, -1))
    assert (np.abs(ends) < np.abs(starts)).all()
    assert np.abs(np.angle(ends / starts))[np.abs(ends) > 10].max() < 0.03
    assert len(set(np.floor(np.angle(starts) / (np.pi / 4)))) == 8
    assert shapely.covers(HOLED, lines).all()


def test_a_flow_line_stops_in_a_hollow_and_never_doubles_back():
    level = dem_of(lambda x, y: np.sin(x / 40) * np.cos(y / 50))
    lines = flow_lines(level, FIELD)
    assert len(lines) > 10
    for line in lines:
        assert line.is_simple
        assert (np.diff(level.sample(*shapely.get_coordinates(line).T)) < 0.01).all()
