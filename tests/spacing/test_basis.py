from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import ValidationError

from drainplan.errors import InputError
from drainplan.project import Project
from drainplan.spacing.basis import resolve_basis
from drainplan.survey.agronomy import Agronomy, read_agronomy

CRITERIA = {"drain_depth_m": 1.8, "water_table_depth_m": 0.9, "drainage_coefficient_mm_day": 4.05}
SEASON = {"name": "maize", "first_month": 1, "kc": [0.48, 0.65, 0.90, 1.06, 1.02, 0.91]}
IRRIGATED = {  # Silva Olivares (1994), with the root depth applied once
    "soil": {"field_capacity_pct": 36, "wilting_point_pct": 20, "bulk_density_g_cm3": 1.2},
    "crop": SEASON | {"root_depth_m": 0.9},
    "climate": {"latitude_deg": 25, "temperature_c": [15, 16, 16, 25, 29, 30]},
    "irrigation": {"depletion": 0.6, "efficiency": 0.6, "ec_irrigation_ds_m": 1, "ec_drainage_ds_m": 7.77},
    "criteria": {"water_table_depth_m": None, "drainage_coefficient_mm_day": None},
}
POROUS = {"drainable_porosity": 0.07}


def basis_of(**tables):
    project = Project(**tables | {"criteria": CRITERIA | tables.get("criteria", {})})
    return resolve_basis(project, read_agronomy(project))


def test_crop_and_climate_give_the_criteria():
    basis = basis_of(**IRRIGATED)
    assert basis.derived_settings["criteria"] == pytest.approx(
        {"drain_depth_m": 1.8, "water_table_depth_m": 0.9, "drainage_coefficient_mm_day": 4.11}, abs=0.005
    )
    assert (basis.irrigation_interval_days, basis.irrigation_recharge_m) == pytest.approx((23, 0.06912))
    assert not basis.warnings


def test_leaching_water_lifts_the_table_only_on_request():
    basis = basis_of(**IRRIGATED | {"irrigation": IRRIGATED["irrigation"] | {"leaching_lifts_table": True}})
    assert basis.irrigation_recharge_m == pytest.approx(23 * basis.recharge_m_day)


def test_a_southern_season_runs_over_the_new_year_and_takes_its_months_from_twelve():
    def daily_use(temperatures):
        tables = {"crop": SEASON | {"first_month": 10}, "climate": {"latitude_deg": -33, "temperature_c": temperatures}}
        return basis_of(**IRRIGATED | tables).derived_settings["crop"]["water_use_mm_day"]

    assert daily_use([24, 23, 21, 17, 13, 10, 9, 11, 14, 17, 20, 22]) == daily_use([17, 20, 22, 24, 23, 21])


def test_pasture_on_sand_has_a_shallower_target():
    tables = {"crop": {"name": "pasture"}, "criteria": {"water_table_depth_m": None}}
    assert [basis_of(**tables, soil={"texture": t}).water_table_depth_m for t in ("sand", "clay")] == [0.5, 0.7]


@pytest.mark.parametrize(
    ("tables", "depth"),
    [({}, 1.6), ({"soil": {"barrier_depth_m": 1.4}}, 1.4), ({"network": {"max_depth_m": 1.5}}, 1.45)],
)
def test_a_missing_drain_depth_is_chosen_within_the_limits_and_reported(tables, depth):
    basis = basis_of(criteria={"drain_depth_m": None}, **tables)
    assert basis.drain_depth_m == depth
    assert [warning.key for warning in basis.warnings] == ["spacing.drain_depth_assumed"]


@pytest.mark.parametrize(
    "criteria",
    [
        {"margin_pct": 15},
        {"design_k": "geometric_mean"},
        {"method": "governing"},
        {"fallow_water_table_depth_m": 1.5, "fallow_drainage_coefficient_mm_day": 1},
    ],
)
def test_criteria_that_a_steady_simulation_cannot_judge_are_marked(criteria):
    assert basis_of().steady
    assert not basis_of(criteria=criteria, soil=POROUS).steady


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"criteria": {"water_table_depth_m": 1.8}}, "is not above the drain at 1.8 m"),
        ({"soil": {"barrier_depth_m": 1.5}}, "lies below the barrier at 1.5 m"),
        ({"criteria": {"entrance_head_m": 0.9}}, "takes all the 0.9 m"),
        ({"network": {"min_cover_m": 1.8}}, "at least 1.85 m deep"),
        ({"network": {"max_depth_m": 1.8}}, "at most 1.75"),
        ({"network": {"max_depth_m": 1.9, "pattern": "open_ditches"}}, "at most 1.7"),
        ({"criteria": {"fallow_water_table_depth_m": 1.9, "fallow_drainage_coefficient_mm_day": 1}}, "at 1.9 m"),
        ({"criteria": {"drainage_coefficient_mm_day": None}}, "drainage_coefficient_mm_day is missing"),
        ({"criteria": {"water_table_depth_m": None}}, "water_table_depth_m is missing"),
        ({"criteria": {"water_table_depth_m": None}, "crop": {"name": "olive"}}, 'no target depth for "olive"'),
        ({"criteria": {"method": "glover_dumm"}}, "drainable_porosity is missing"),
        ({"criteria": {"method": "glover_dumm", "initial_depth_m": 1}, "soil": POROUS}, "nowhere to fall"),
        ({"criteria": {"method": "irrigation_season"}, "soil": POROUS}, "irrigation.recharge_mm"),
        ({"criteria": {"method": "rainy_season"}, "soil": POROUS}, "simulation.weather"),
        (IRRIGATED | {"climate": {"latitude_deg": 25, "temperature_c": [15, 16]}}, "has 2 values"),
        (IRRIGATED | {"climate": {"temperature_c": [15] * 6}}, "latitude_deg is missing"),
        (IRRIGATED | {"climate": {"latitude_deg": 60, "temperature_c": [-20] * 6}}, "too cold"),
        (IRRIGATED | {"crop": SEASON | {"season_days": 90}}, "have 181 days"),
        (IRRIGATED | {"soil": {"available_water_cm": 0.2}}, "does not last one day"),
        (IRRIGATED | {"irrigation": {"efficiency": 1}}, "nothing to drain"),
    ],
)
def test_impossible_criteria_are_refused_in_the_users_terms(tables, cause):
    with pytest.raises(InputError, match=rf"project\.toml: .*{cause}"):
        basis_of(**tables)


def test_a_rain_record_shorter_than_a_year_is_refused():
    project = Project(criteria=CRITERIA | {"method": "rainy_season"}, soil=POROUS)
    with pytest.raises(InputError, match="covers 90 days"):
        resolve_basis(project, Agronomy(rain_recharge_m_day=np.full(90, 0.002)))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"soil": {"layers": [{"bottom_depth_m": 2}, {"bottom_depth_m": 1}, {}]}}, "from the surface down"),
        ({"soil": {"layers": [{}, {}]}}, "needs a bottom_depth_m"),
        ({"soil": {"layers": [{"bottom_depth_m": 3}, {}], "barrier_depth_m": 2.7}}, "no room"),
        ({"soil": {"barrier_depth_m": 2, "barrier_raster": "b.tif"}}, "keep one"),
        ({"soil": {"field_capacity_pct": 20, "wilting_point_pct": 36}}, "less than field_capacity_pct"),
        ({"criteria": {"reliability": 0.8, "design_k": "arithmetic_mean"}}, "remove one"),
        ({"irrigation": {"ec_irrigation_ds_m": 3, "ec_drainage_ds_m": 2}}, "no leaching can"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(tables, cause):
    with pytest.raises(ValidationError, match=cause):
        Project(**tables)


def test_settings_that_the_method_passes_over_are_named():
    basis = basis_of(criteria={"energy_balance": True, "ditch_side_slope": 2}, crop={"kc": [1]})
    (warning,) = basis.warnings
    assert warning.values["keys"] == "criteria.energy_balance, criteria.ditch_side_slope, crop.kc"


def test_exceedances_are_named_as_idle_outside_the_rainy_season():
    (warning,) = basis_of(criteria={"exceedances_per_year": 2}).warnings
    assert "criteria.exceedances_per_year" in warning.text("en")


def test_a_target_so_shallow_that_flooded_land_would_meet_it_is_refused():
    with pytest.raises(InputError, match="flooded land would pass"):
        basis_of(criteria={"water_table_depth_m": 0.1})


def test_everything_that_a_new_project_lacks_is_named_at_once():
    unknown = np.full(3, np.nan)
    survey = SimpleNamespace(wells=SimpleNamespace(barrier_depth_m=unknown, k_m_day=unknown), auger_tests=())
    with pytest.raises(InputError, match=r"(?s)coefficient_mm_day.*water_table_depth_m.*barrier_depth_m.*k_m_day"):
        resolve_basis(Project(), Agronomy(), survey)
