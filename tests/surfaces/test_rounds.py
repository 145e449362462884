from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from drainplan.errors import InputError
from drainplan.surfaces import rounds as rounds_module
from drainplan.surfaces.round_choice import choose_round
from drainplan.surfaces.rounds import map_rounds
from tests.surfaces.surveys import at, build, lattice, project_of, reading, survey_of, texts, waves

XY = lattice()
JANUARY, APRIL, JULY, OCTOBER = (date(2024, month, 15) for month in (1, 4, 7, 10))


def lowered(day, by_m, missing=(), **more):
    depth_m = at(XY, waves) + by_m
    depth_m[list(missing)] = np.nan
    return reading(XY, depth_m, day, **more)


SEASON = survey_of(XY, lowered(JANUARY, 0.3), lowered(APRIL, -0.4, missing=[9, 20]), lowered(JULY, 0.7))


def mapped(survey, **settings):
    surfaces = build(survey, **settings)
    return surfaces, map_rounds(project_of(**settings), survey, surfaces)


def offset_m(raster):
    """From the undisturbed water table, at the wells."""
    return raster.sample(*XY.T) - at(XY, waves)


class TestChoice:
    @pytest.mark.parametrize(
        ("wanted", "day"), [("wettest", APRIL), ("driest", JULY), ("latest", JULY), ("2024-01-15", JANUARY)]
    )
    def test_the_round_asked_for_is_used_and_named(self, wanted, day):
        chosen, facts, warnings = choose_round(SEASON, wanted)
        assert (chosen.date, warnings) == (day, ())
        assert f"that of {day}" in texts(facts)

    def test_a_round_that_missed_the_deep_wells_does_not_pass_for_the_wettest(self):
        skewed = lowered(APRIL, 0.05, missing=np.argsort(-at(XY, waves))[:18])
        assert np.nanmean(skewed.water_depth_m) < at(XY, waves).mean()
        assert choose_round(survey_of(XY, lowered(JANUARY, 0), skewed), "wettest")[0].date == JANUARY

    def test_dry_wells_count_as_deep(self):
        survey = survey_of(XY, lowered(JANUARY, 0.05), lowered(APRIL, 0, dry=range(10)))
        assert choose_round(survey, "wettest")[0].date == JANUARY

    def test_a_spot_check_is_passed_over_with_a_warning(self):
        chosen, _, warnings = choose_round(survey_of(XY, *SEASON.rounds, lowered(OCTOBER, -0.6, range(39))), "wettest")
        assert chosen.date == APRIL
        assert "not considered for the design: 2024-10-15" in texts(warnings)

    def test_rounds_with_no_well_in_common_are_warned_about(self):
        survey = survey_of(XY, lowered(JANUARY, 0.5, range(21)), lowered(APRIL, 0, range(21, 42)))
        assert "Only 21 of 42 wells were read on 2024-04-15" in texts(choose_round(survey, "wettest")[2])

    def test_a_date_with_no_readings_is_refused_with_those_there_are(self):
        with pytest.raises(InputError, match=r"(?s)surfaces.round names 2024-02-01.*2024-01-15, 2024-04-15"):
            build(SEASON, round=date(2024, 2, 1))

    @pytest.mark.parametrize(
        "settings", [{"round": "wet"}, {"change_between": [JULY, APRIL]}, {"depth_classes_m": [1.0, 0.5]}]
    )
    def test_senseless_settings_are_refused(self, settings):
        with pytest.raises(ValidationError):
            project_of(**settings)


def test_each_round_the_envelope_and_the_change_recover_the_known_season():
    surfaces, rounds = mapped(SEASON)
    assert rounds.water[1].depth is surfaces.water_depth.values
    maps = [*rounds.water, *(rounds.envelope[name] for name in ("shallowest", "mean", "deepest"))]
    for each, expected_m in zip(maps, [0.3, -0.4, 0.7, -0.4, 0.2, 0.7], strict=True):
        assert offset_m(each.depth) == pytest.approx(expected_m, abs=0.02)
        assert sum(depths.area_ha for depths in each.depth_classes) == pytest.approx(7.5)
    assert (rounds.change.before, rounds.change.after) == (JANUARY, JULY)
    assert rounds.change.rise_m.sample(*XY.T) == pytest.approx(-0.4, abs=0.02)


def test_the_change_is_between_the_dates_asked_for():
    change = mapped(SEASON, change_between=[JANUARY, APRIL])[1].change
    assert change.rise_m.sample(*XY.T) == pytest.approx(0.7, abs=0.02)
    with pytest.raises(InputError, match=r"surfaces\.change_between names 2024-10-15"):
        mapped(SEASON, change_between=[JANUARY, OCTOBER])


def test_a_spot_check_is_mapped_but_kept_out_of_the_envelope():
    rounds = mapped(survey_of(XY, *SEASON.rounds, lowered(OCTOBER, 2.0, missing=range(39))))[1]
    assert len(rounds.water) == 4
    assert offset_m(rounds.envelope["deepest"].depth) == pytest.approx(0.7, abs=0.02)
    assert "Round of 2024-10-15. Only 3 wells" in texts(rounds.warnings)


def test_salinity_is_mapped_for_the_rounds_that_have_it_even_without_depths():
    salted = reading(XY, np.nan, OCTOBER, ec=lambda x, y: 4 * waves(x, y))
    rounds = mapped(survey_of(XY, *SEASON.rounds, salted))[1]
    (salinity,) = rounds.salinity
    assert (salinity.reading.date, len(rounds.water)) == (OCTOBER, 3)
    np.testing.assert_allclose(salinity.ec_ds_m.values.sample(*XY.T), salted.ec_ds_m, rtol=0.02)


def test_more_maps_than_memory_allows_are_refused(monkeypatch):
    monkeypatch.setattr(rounds_module, "MOST_MAPPED_CELLS", 10_000)
    with pytest.raises(InputError, match=r"Raise surfaces\.cell_m"):
        mapped(SEASON)
