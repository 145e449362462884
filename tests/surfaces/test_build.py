"""Each test recovers a known surface from wells 50 m apart."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from drainplan.errors import InputError
from drainplan.raster import Grid
from drainplan.surfaces.dry_wells import expected_below
from drainplan.survey.model import Receiver
from tests.surfaces.surveys import FIELD, at, build, dem_of, lattice, reading, slope, survey_of, texts, waves

XY = lattice()
NOISE = np.random.default_rng(3).standard_normal((3, len(XY)))


def rolling(x, y):
    return 100 + 0.3 * np.sin(x / 23) * np.cos(y / 19)


def soil(x, y):
    return 0.6 * np.exp(np.sin(x / 90) * np.cos(y / 120))


def worst_error(raster, truth):
    return np.abs(raster.values - truth(*raster.grid.centres()))[raster.grid.inside(FIELD)].max()


def assert_sound(surfaces):
    kriged = surfaces.ground, surfaces.water_depth, surfaces.water_level, surfaces.conductivity, surfaces.barrier_depth
    for surface in filter(None, kriged):
        assert surface.values.grid == surface.sd.grid == surfaces.grid
        assert np.isfinite(surface.values.values).all()
        assert (surface.sd.values >= 0).all()
    ground_m, depth_m, level_m = (surface.values.values for surface in kriged[:3])
    np.testing.assert_allclose(ground_m - depth_m, level_m, atol=1e-9)


def test_smooth_surfaces_are_recovered_with_no_warning():
    """Within 3 % of each surface's range; the least nugget smooths a little."""
    surfaces = build(survey_of(XY, barrier=lambda x, y: 2 + waves(y, x)), k=soil)
    assert_sound(surfaces)
    assert worst_error(surfaces.ground.values, slope) < 0.001
    assert worst_error(surfaces.water_depth.values, waves) < 0.02
    assert worst_error(surfaces.barrier_depth.values, lambda x, y: 2 + waves(y, x)) < 0.02
    assert worst_error(surfaces.conductivity.values, soil) < 0.04
    assert surfaces.terrain is surfaces.ground.values
    assert texts(surfaces.warnings) == ""
    assert "The hydraulic conductivity is kriged from 42 wells" in texts(surfaces.facts)


def test_conductivity_is_the_median_and_not_the_mean():
    """Between wells of 0.1 and 10 m/day that alternate, the median is 1 and the mean 5."""
    surfaces = build(survey_of(XY), k=np.where(XY.sum(axis=1) % 100, 0.1, 10), conductivity={"anisotropy_ratio": 1})
    assert surfaces.conductivity.values.sample(125, 125) == pytest.approx(1, rel=0.05)
    assert surfaces.conductivity.sd.sample(125, 125) == pytest.approx(np.log(10), rel=0.1)


def test_without_conductivity_or_barrier_there_are_no_such_surfaces():
    surfaces = build(survey_of(XY))
    assert surfaces.conductivity is surfaces.barrier_depth is None
    assert set(surfaces.fits) == {"ground", "water_depth", "water_level"}


def test_the_reported_models_given_back_as_settings_repeat_the_result():
    survey = survey_of(XY, reading(XY, at(XY, waves) + 0.05 * NOISE[0]))
    first = build(survey, k=soil)
    second = build(survey, k=soil, **first.derived_settings["surfaces"])
    assert texts(second.warnings) == texts(first.warnings)
    np.testing.assert_allclose(first.water_depth.values.values, second.water_depth.values.values, atol=1e-9)
    np.testing.assert_allclose(first.conductivity.sd.values, second.conductivity.sd.values, atol=1e-9)


class TestDepthOrLevel:
    def flat_water(self, level_m=99.0):
        depth_m = np.maximum(dem_of(rolling).sample(*XY.T) - level_m, 0)
        return survey_of(XY, reading(XY, depth_m + 0.005 * NOISE[0]), ground=rolling, dem=dem_of(rolling))

    def test_a_flat_water_table_under_rolling_ground_is_kriged_as_a_level(self):
        surfaces = build(self.flat_water())
        assert_sound(surfaces)
        assert surfaces.water_from == "level"
        assert worst_error(surfaces.water_depth.values, lambda x, y: rolling(x, y) - 99) < 0.02
        np.testing.assert_allclose(
            surfaces.water_depth.sd.values, np.hypot(surfaces.water_level.sd.values, surfaces.ground.sd.values)
        )

    def test_a_water_table_that_follows_the_ground_is_kriged_as_a_depth(self):
        surfaces = build(survey_of(XY, ground=rolling, dem=dem_of(rolling)))
        assert surfaces.water_from == "depth"
        assert worst_error(surfaces.water_level.values, lambda x, y: rolling(x, y) - waves(x, y)) < 0.02

    def test_the_user_can_choose(self):
        assert build(self.flat_water(), water_from="depth").water_from == "depth"

    def test_water_does_not_stand_in_a_hollow_that_no_well_saw(self):
        def pitted(x, y):
            return rolling(x, y) - 2 * (np.hypot(x - 125, y - 125) < 12)

        survey = survey_of(XY, *self.flat_water().rounds, ground=rolling, dem=dem_of(pitted))
        assert build(survey).water_depth.values.values.min() == 0

    def test_an_offset_of_the_dem_does_not_become_water_depth(self):
        survey = survey_of(XY, *self.flat_water().rounds, ground=at(XY, rolling) + 0.3, dem=dem_of(rolling))
        surfaces = build(survey)
        assert worst_error(surfaces.water_depth.values, lambda x, y: rolling(x, y) - 99) < 0.02
        assert surfaces.ground.sd.values == pytest.approx(0.3, abs=0.01)

    def test_errors_that_ground_and_level_share_cancel_in_the_depth(self):
        ground_m = at(XY, slope) + 0.2 * NOISE[0]
        survey = survey_of(XY, reading(XY, 1 + 0.02 * NOISE[1]), ground=ground_m)
        surfaces = build(survey, water_from="level")
        assert surfaces.water_depth.sd.values.mean() < 0.6 * surfaces.water_level.sd.values.mean()


class TestDryWells:
    @pytest.mark.parametrize("water_from", ["depth", "level"])
    @pytest.mark.parametrize("cell_m", [5, 20])
    def test_the_water_lies_below_a_dry_hole_however_the_raster_is_sampled(self, water_from, cell_m):
        surfaces = build(survey_of(XY, reading(XY, dry=[0, 20])), water_from=water_from, cell_m=cell_m)
        assert_sound(surfaces)
        depth, grid = surfaces.water_depth.values, surfaces.grid
        for x, y in XY[[0, 20]]:
            assert depth.sample(x, y) > 2.4
            assert depth.values[int((grid.north - y) // cell_m), int((x - grid.west) // cell_m)] > 2.4
        assert "wells.csv, row 22 (well W20): dry to 2.40 m" in texts(surfaces.warnings)

    def test_the_wet_wells_around_keep_their_depths(self):
        depth = build(survey_of(XY, reading(XY, dry=[20]))).water_depth.values
        wet = np.delete(XY, 20, axis=0)
        np.testing.assert_allclose(depth.sample(*wet.T), waves(*wet.T), atol=0.02)

    def test_a_shallow_dry_hole_does_not_raise_the_water(self):
        surfaces = build(survey_of(XY, reading(XY, dry=[20]), hole=0.4))
        assert worst_error(surfaces.water_depth.values, waves) < 0.02
        assert texts(surfaces.warnings) == ""

    def test_the_water_does_not_come_up_between_dry_wells(self):
        depth_m = 1 + XY[:, 0] / 200 + 0.05 * NOISE[0]
        depth = build(survey_of(XY, reading(XY, depth_m, dry=np.flatnonzero(XY[:, 0] > 120)), hole=1.7)).water_depth
        assert depth.values.values[depth.values.grid.inside(shapely.box(160, 0, 300, 250))].min() > 1.7

    def test_all_wells_dry(self):
        surfaces = build(survey_of(XY, reading(XY, dry=range(len(XY)))))
        assert surfaces.water_depth.values.values.min() > 2.4
        assert "Every well is dry" in texts(surfaces.warnings)
        assert "filled down" not in texts(surfaces.warnings)

    def test_a_dry_hole_of_unknown_depth_is_as_deep_as_the_deepest_water(self):
        surfaces = build(survey_of(XY, reading(XY, dry=[20]), hole=np.nan))
        assert surfaces.water_depth.values.sample(*XY[20]) > waves(*XY.T).max()
        assert "(well W20): dry, with no hole_depth_m" in texts(surfaces.warnings)

    def test_expected_depth_is_the_mean_of_the_truncated_normal(self):
        """Cut at its mean, a normal distribution has the mean √(2/π) standard deviations further on."""
        expected = expected_below(np.array([2.0, 0.0, 9.0]), np.full(3, 2.0), np.full(3, 0.1))
        np.testing.assert_allclose(expected, [2 + 0.1 * np.sqrt(2 / np.pi), 2.0, 9.01])


class TestOutliers:
    def test_each_is_named_and_kept_and_its_neighbours_are_not_blamed(self):
        depth_m, k = at(XY, waves) + 0.03 * NOISE[0], at(XY, soil) * np.exp(0.15 * NOISE[1])
        ground_m = at(XY, slope) + 0.02 * NOISE[2]
        depth_m[[14, 33]] += 1
        k[27] *= 24
        ground_m[8] += 10
        surfaces = build(survey_of(XY, reading(XY, depth_m), ground=ground_m), k=k)
        assert sorted(line.split(" is ")[0] for line in texts(surfaces.warnings).splitlines()) == [
            "wells.csv, row 10 (well W8): the ground level",
            "wells.csv, row 16 (well W14): the water depth",
            "wells.csv, row 29 (well W27): the hydraulic conductivity",
            "wells.csv, row 35 (well W33): the water depth",
        ]
        assert surfaces.fits["conductivity"].observed[27] == np.log(k[27])

    def test_the_row_is_that_of_the_round(self):
        rows = tuple(f"wells.csv, row {100 + n} (well W{n})" for n in range(len(XY)))
        later = replace(reading(XY, at(XY, waves) + 0.03 * NOISE[0] + (np.arange(len(XY)) == 14)), place=rows)
        assert texts(build(survey_of(XY, later)).warnings).startswith("wells.csv, row 114 (well W14)")


class TestThinSurveys:
    @pytest.mark.parametrize("count", [1, 2, 3, 5, 7])
    def test_few_wells_give_a_surface_through_their_readings_and_a_warning(self, count):
        xy = XY[[7, 34, 10, 31, 20, 0, 41][:count]]
        surfaces = build(survey_of(xy, dem=dem_of(slope)), k=soil)
        assert_sound(surfaces)
        np.testing.assert_allclose(surfaces.water_depth.values.sample(*xy.T), waves(*xy.T), atol=0.03)
        assert surfaces.conductivity.sd.values.max() > 0.5
        assert ("Only one well" if count == 1 else f"Only {count} wells") in texts(surfaces.warnings)

    def test_wells_in_one_line_give_no_slope_across_it(self):
        xy = np.column_stack([np.linspace(0, 300, 14), 125 + 0.4 * NOISE[0, :14]])
        surfaces = build(survey_of(xy, dem=dem_of(slope)), k=soil, conductivity={"trend": "linear"})
        assert_sound(surfaces)
        depth = surfaces.water_depth.values
        assert abs(depth.sample(150, 0) - depth.sample(150, 250)) < 0.1 * np.ptp(waves(*xy.T))
        assert all(words in texts(surfaces.warnings) for words in ("one line", "no trend is used", "is extrapolated"))

    @pytest.mark.parametrize(
        ("wells", "cause"), [([7, 34], "too few"), ([2, 8, 14, 20, 26], "in one line"), ([0, 1, 6], "cover only")]
    )
    def test_ground_that_would_be_a_guess_is_refused(self, wells, cause):
        with pytest.raises(InputError, match=rf"(?s)wells.csv.*{cause}.*survey.dem"):
            build(survey_of(XY[wells]))

    @pytest.mark.parametrize(("missing", "cause"), [("ground", "ground level"), ("depth", "water depth")])
    def test_an_empty_column_is_refused(self, missing, cause):
        survey = survey_of(XY, ground=np.nan) if missing == "ground" else survey_of(XY, reading(XY, np.nan))
        with pytest.raises(InputError, match=cause):
            build(survey)

    def test_constant_values_give_flat_surfaces_in_one_depth_class(self):
        surfaces = build(survey_of(XY, reading(XY, 1.0), ground=100), k=0.5)
        assert_sound(surfaces)
        assert surfaces.conductivity.values.values == pytest.approx(0.5)
        assert surfaces.isobaths == surfaces.isohypses == surfaces.flow_lines == ()
        assert [each.area_ha for each in surfaces.depth_classes] == pytest.approx([0, 0, 7.5, 0, 0])
        assert "The hydraulic conductivity is 0.5 m/d at all 42 wells" in texts(surfaces.warnings)

    def test_two_wells_at_one_place_are_averaged(self):
        xy = np.vstack([XY, XY[20]])
        fit = build(survey_of(xy), k=np.r_[at(XY, soil), 4 * soil(*XY[20])]).fits["conductivity"]
        assert fit.well[20] == "W20 + W42"
        assert np.exp(fit.observed[20]) == pytest.approx(2 * soil(*XY[20]))

    def test_a_steep_trend_in_the_soil_is_not_carried_beyond_the_wells(self):
        xy = lattice(100, 250, 25)
        surfaces = build(survey_of(xy), k=lambda x, y: np.exp(x / 50))
        assert surfaces.conductivity.values.values.max() <= np.exp(2.5) * 1.001  # carried on, it would be e⁶
        assert "58 % of the field lies more than 25 m outside" in texts(surfaces.warnings)


class TestGrid:
    def test_it_reaches_a_far_receiver_and_the_ground_goes_on_falling(self):
        outlet = Receiver("R1", shapely.Point(-400, 100), 96.0)
        surfaces = build(survey_of(XY, receivers=(outlet,)))
        assert shapely.box(*surfaces.grid.bounds).contains(outlet.shape.buffer(20))
        assert surfaces.terrain.sample(-400, 100) == pytest.approx(slope(-400, 100), abs=0.01)
        assert "Outlet R1 lies 400 m outside the levelled wells" in texts(surfaces.warnings)

    def test_a_long_ditch_does_not_stretch_it(self):
        ditch = Receiver("R1", shapely.LineString([(-10, -9000), (-10, 9000)]), 96.0)
        assert build(survey_of(XY, receivers=(ditch,))).grid.bounds == (-40, -30, 330, 280)

    def test_it_takes_the_cells_of_a_suitable_dem(self):
        dem = dem_of(rolling)
        surfaces = build(survey_of(XY, dem=dem))
        assert surfaces.terrain is dem
        assert worst_error(surfaces.ground.values, rolling) < 1e-9

    def test_a_fine_dem_stays_the_terrain_but_not_the_grid(self):
        dem = dem_of(rolling, Grid(-20, 270, 1.0, 290, 340))
        surfaces = build(survey_of(XY, dem=dem))
        assert (surfaces.terrain, surfaces.grid.cell_m) == (dem, 5)

    @pytest.mark.parametrize(
        ("field", "cell_m", "mend"),
        [
            (shapely.box(0, 0, 3000, 3000), 1, "Raise surfaces.cell_m"),
            (FIELD, 400, "Lower surfaces.cell_m"),
        ],
    )
    def test_too_many_cells_or_too_few_are_refused(self, field, cell_m, mend):
        with pytest.raises(InputError, match=mend):
            build(survey_of(XY, field=field), cell_m=cell_m)


def test_a_setting_with_nothing_to_act_on_is_reported():
    idle = {key: {"model": "spherical"} for key in ("ground", "water_level", "conductivity", "salinity")}
    surfaces = build(survey_of(XY, dem=dem_of(slope)), water_from="depth", **idle)
    assert {line.split()[0] for line in texts(surfaces.warnings).splitlines()} == {f"surfaces.{key}" for key in idle}
