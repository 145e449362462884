"""`drainplan simulate` on a flat, uniform field with a drawn plan of laterals 25 m apart."""

import csv
import json
import shutil

import numpy as np
import pytest
import shapely

from drainplan import DrainplanError, InputError, run_design, run_simulation
from drainplan.formulas.reservoir import de_zeeuw_hellinga
from drainplan.formulas.steady import equivalent_depth_m
from tests.fields import SOUTH, WEST, write_field, write_shapes

FIELD = {
    "ground": lambda x, y: 100 + 0.002 * x,
    "conductivity": lambda x, y: 0.225,
    "soil": {"barrier_depth_m": 2.7, "drainable_porosity": 0.07},
    "criteria": {"drain_depth_m": 1.8, "water_table_depth_m": 0.9, "drainage_coefficient_mm_day": 4.05},
    "outlets": [(shapely.LineString([(-5, -10), (-5, 160)]), 97.0)],
}
SEASON = {"recharge_mm": 62.2, "interval_days": 21}


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    write_shapes(folder / "plan.geojson", [shapely.LineString([(199, y), (-5, y)]) for y in np.arange(12.5, 150, 25)])
    run_design(write_field(folder, **FIELD), folder / "out", drawings=False, layout=folder / "plan.geojson")
    return folder / "out"


@pytest.fixture
def simulate(designed, tmp_path):
    shutil.copytree(designed, tmp_path / "out")

    def run(drawings=False, **settings):
        merged = FIELD | {k: FIELD[k] | v if isinstance(FIELD.get(k), dict) else v for k, v in settings.items()}
        return run_simulation(write_field(tmp_path, **merged), tmp_path / "out", drawings=drawings).summary

    return run


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write_weather(folder, rain_mm, first="2001-01-01", evaporation_mm=0):
    dates = np.datetime64(first) + np.arange(len(rain_mm))
    lines = [f"{date},{mm},{evaporation_mm}" for date, mm in zip(dates, rain_mm, strict=True)]
    (folder / "weather.csv").write_text("\n".join(["date,rain_mm,evaporation_mm", *lines]), encoding="utf-8")
    return {"weather": "weather.csv"}


def write_readings(folder, *readings):
    lines = [f"{well},{WEST + x},{SOUTH + y},{date},{depth}" for well, x, y, date, depth in readings]
    (folder / "readings.csv").write_text("\n".join(["well,x,y,date,water_depth_m", *lines]), encoding="utf-8")
    return {"readings": "readings.csv", "irrigation_dates": ["2025-03-01", "2025-03-22"]}


def by_hand_m(k_m_day, days):
    """Midway depth after the second irrigation, by the one-term form, with D̄ = d + (h₀ + h₃)/4."""
    head_m = 0
    for elapsed in (21, days):
        peak_m = later_m = head_m + 0.0622 / 0.07
        for _ in range(20):
            alpha = np.pi**2 * k_m_day * (equivalent_depth_m(25, 0.9, 0.05) + (peak_m + later_m) / 4) / (0.07 * 625)
            later_m = 1.16 * peak_m * np.exp(-3 * alpha)
        head_m = 1.16 * peak_m * np.exp(-elapsed * alpha)
    return 1.8 - head_m


def test_a_season_follows_glover_dumm_and_closes_its_balance(simulate, tmp_path):
    summary = simulate(irrigation=SEASON, criteria={"falling_form": "one_term"}, simulation={"irrigations": 2})
    (only,) = summary["classes"]
    assert (summary["kind"], only["spacing_m"], only["area_ha"]) == ("season", pytest.approx(25), pytest.approx(3))
    assert only["criterion_depth_m"] == pytest.approx(by_hand_m(0.225, 3), abs=0.02)
    daily = rows(tmp_path / "out/simulation/hydrograph.csv")
    drained_mm = sum(float(day["discharge_ls"]) for day in daily) * 86_400 / 30_000
    assert drained_mm + summary["balance"]["stored_mm"] == pytest.approx(2 * 62.2, rel=1e-3)
    assert only["days_above"] == sum(float(day["class_1_depth_m"]) < 0.9 for day in daily) > 0


def test_steady_rain_holds_the_water_table_where_hooghoudt_puts_it(simulate, tmp_path):
    # The recharge that gives the design head of 0.9 m at 25 m.
    rain_mm = 1000 * 0.225 * (8 * equivalent_depth_m(25, 0.9, 0.05) * 0.9 + 4 * 0.81) / 625
    simulate(simulation=write_weather(tmp_path, [rain_mm] * 200))
    last = rows(tmp_path / "out/simulation/hydrograph.csv")[-1]
    assert float(last["class_1_depth_m"]) == pytest.approx(0.9, abs=0.01)
    assert float(last["discharge_ls"]) == pytest.approx(rain_mm * 30_000 / 86_400, rel=1e-3)


def test_over_an_aquifer_the_reservoir_keeps_the_radial_resistance_of_the_drains_own_layer(simulate, tmp_path):
    soil = {"barrier_depth_m": 6.8, "layers": [{"bottom_depth_m": 2.8}, {"k_ratio": 20}]}
    simulate(soil=soil, simulation=write_weather(tmp_path, [8.1] * 100))
    depth_m = float(rows(tmp_path / "out/simulation/hydrograph.csv")[-1]["class_1_depth_m"])
    # Ernst, with a = 3.9: 0.03 vertical, 0.03 horizontal and 0.92 radial; he leaves out the flow above the drain,
    # which carries a sixth of the water. A mean K below the drain would give a head of 0.10 m.
    assert 1.8 - depth_m == pytest.approx(0.98 * 5 / 6, abs=0.06)


def test_a_record_is_counted_by_year_and_gives_a_yield(simulate, tmp_path):
    rain_mm = np.zeros(730)
    rain_mm[[100, 200, 500]] = 150
    weather = write_weather(tmp_path, rain_mm) | {"growing_months": [4, 9]}
    summary = simulate(simulation=weather, crop={"name": "wheat"}, language="es", name="Peña $x_1$", drawings=True)
    (only,) = summary["classes"]
    years = rows(tmp_path / "out/simulation/years.csv")
    assert [(year["year"], year["events"]) for year in years] == [("2001", "2"), ("2002", "1")]
    assert only["shallowest_m"] == 0 and summary["balance"]["runoff_mm"] > 0
    assert abs(summary["balance"]["error"]) < 1e-3
    head_m = de_zeeuw_hellinga(rain_mm / 1000, only["reaction_per_day"], 0.07, only["drain_depth_m"]).head_m
    summer_m = only["drain_depth_m"] - head_m[90:273].mean()
    assert 1.2 < summer_m < 1.5  # where van Hoorn's wheat goes from 95 to 100 %
    assert float(years[0]["yield_pct"]) == pytest.approx(95 + 5 * (summer_m - 1.2) / 0.3, abs=0.01)
    assert {path.name for path in (tmp_path / "out/simulation").glob("*.png")} == {"hydrograph.png", "years.png"}


def test_with_no_season_and_no_record_one_drawdown_is_shown_and_the_mend_is_named(simulate):
    summary = simulate()
    assert (summary["kind"], summary["classes"][0]["shallowest_m"]) == ("drawdown", 0)
    assert len(summary["warnings"]) == 1 and "simulation.weather" in summary["warnings"][0]


def test_readings_give_back_the_conductivity_that_made_them(simulate, tmp_path):
    readings = [("=P1", 100, 75, f"2025-03-{22 + days}", by_hand_m(0.45, days)) for days in (3, 6)]
    readings += [
        ("at drain", 100, 63, "2025-03-25", 1.6),
        ("deep", 100, 50, "2025-03-25", 2.2),
        ("far", 900, 50, "2025-03-25", 1.0),
        ("=P1", 100, 75, "2025-02-01", 1.0),
        ("=P1", 100, 75, "2025-03-31", "dry"),
    ]
    settings = write_readings(tmp_path, *readings)
    summary = simulate(irrigation=SEASON, criteria={"falling_form": "one_term"}, simulation=settings, drawings=True)
    first, at_drain, deep = summary["readings"]["wells"]
    assert first["implied_k_m_day"] == pytest.approx(0.45, rel=0.03)
    assert summary["readings"]["k_factor"] == pytest.approx(2, rel=0.03)
    assert first["predicted_m"] == pytest.approx((by_hand_m(0.225, 3) + by_hand_m(0.225, 6)) / 2, abs=0.02)
    assert at_drain["implied_k_m_day"] is deep["implied_k_m_day"] is None
    assert at_drain["predicted_m"] > 1.6
    for words in ("Well far is outside", "Well at drain is within", "well deep do not", "before the first", "dry or"):
        assert any(words in warning for warning in summary["warnings"]), words
    assert rows(tmp_path / "out/simulation/readings.csv")[0]["well"] == "'=P1"


def test_the_1994_field_check_is_predicted_too_wet(simulate, tmp_path):
    # Silva Olivares measured 0.85 to 0.95 m on the third day. `calc season` gives 0.67 m for his inputs.
    dates = [str(np.datetime64("2025-01-01") + 21 * number) for number in range(9)]
    read = write_readings(tmp_path, ("least", 100, 75, "2025-06-21", 0.85), ("most", 100, 50, "2025-06-21", 0.95))
    wells = simulate(irrigation=SEASON, simulation=read | {"irrigation_dates": dates})["readings"]["wells"]
    assert [well["predicted_m"] for well in wells] == pytest.approx([0.67, 0.67], abs=0.005)
    assert [well["implied_k_m_day"] for well in wells] == pytest.approx([0.31, 0.39], abs=0.005)


def test_wells_in_unlike_soil_give_the_geometric_mean_of_their_factors(simulate, tmp_path):
    wells = {"open": (50, 0.9), "tight": (100, 0.15)}
    read = [
        (name, 100, y, f"2025-03-{22 + days}", by_hand_m(k, days)) for name, (y, k) in wells.items() for days in (5, 9)
    ]
    one_term = {"falling_form": "one_term"}
    summary = simulate(irrigation=SEASON, criteria=one_term, simulation=write_readings(tmp_path, *read))
    assert summary["readings"]["k_factor"] == pytest.approx((0.9 * 0.15) ** 0.5 / 0.225, rel=0.03)


def test_readings_need_the_recharge_of_an_irrigation(simulate, tmp_path):
    with pytest.raises(InputError, match=r"irrigation\.recharge_mm"):
        simulate(simulation=write_readings(tmp_path, ("P1", 100, 75, "2025-03-25", 1.0)))


def test_a_reading_with_no_position_must_be_a_surveyed_well(simulate, tmp_path):
    settings = write_readings(tmp_path)
    (tmp_path / "readings.csv").write_text("well,date,water_depth_m\nw6,2025-03-25,1\nX,2025-03-25,1", encoding="utf-8")
    with pytest.raises(InputError, match=r"^readings.csv, row 3 \(well X\): the well has no x and y"):
        simulate(irrigation=SEASON, simulation=settings)


def test_an_entrance_head_lifts_the_water_table_and_leaves_the_drains_where_they_are(simulate):
    free, choked = (simulate(criteria={"entrance_head_m": head_m})["classes"][0] for head_m in (0, 0.2))
    assert choked["drain_depth_m"] == pytest.approx(free["drain_depth_m"], abs=0.01)
    assert choked["criterion_depth_m"] < free["criterion_depth_m"]


def test_irrigations_too_frequent_for_glover_dumm_are_warned_of(simulate):
    # 4.05 mm a day would hold the water table 0.7 m deep, by Hooghoudt.
    daily = simulate(irrigation={"recharge_mm": 4.05, "interval_days": 1})
    assert daily["classes"][0]["shallowest_m"] < 0.5
    assert any("irrigation_mm" in warning for warning in daily["warnings"])


def test_porosity_is_needed(simulate):
    with pytest.raises(InputError, match=r"soil\.drainable_porosity"):
        simulate(soil={"drainable_porosity": None})


def test_a_changed_project_is_named_and_another_field_refused(simulate):
    changed = simulate(irrigation=SEASON, network={"max_depth_m": 2.4}, conductivity=lambda x, y: 0.3)
    assert "wells.csv, network.max_depth_m." in changed["warnings"][0]
    assert simulate(irrigation=SEASON)["warnings"] == []
    with pytest.raises(InputError, match="another field"):
        simulate(boundary=shapely.box(0, 0, 150, 150))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("summary.json", None, "There is no design"),
        ("summary.json", "{", "cannot be read"),
        ("summary.json", json.dumps({"format": 2}), "format"),
        ("summary.json", json.dumps({"format": 1, "job": "survey"}), "holds no design"),
        ("summary.json", json.dumps({"format": 1, "job": "design"}), "not whole"),
        ("design.gpkg", None, "not whole"),
        ("rasters/ground.tif", "x", "not whole"),
    ],
)
def test_a_missing_or_damaged_design_is_refused(simulate, tmp_path, name, content, words):
    (tmp_path / "out/rasters/terrain.tif").unlink(missing_ok=True)
    path = tmp_path / "out" / name
    path.unlink() if content is None else path.write_text(content, encoding="utf-8")
    with pytest.raises(DrainplanError, match=words):
        simulate()
    assert not (tmp_path / "out/simulation").exists()


def test_the_command_prints_the_count_that_the_rainy_season_limits(designed, tmp_path, capsys):
    from drainplan.cli.simulate import simulate as command

    shutil.copytree(designed, tmp_path / "out")
    command(write_field(tmp_path, **FIELD, simulation=write_weather(tmp_path, [200] * 364)), tmp_path / "out", True)
    assert "exceeded 52.2 times a year" in " ".join(capsys.readouterr().out.split())  # every week


def test_the_command_prints_a_row_for_each_class(designed, tmp_path, capsys):
    from drainplan.cli.simulate import simulate as command

    shutil.copytree(designed, tmp_path / "out")
    settings = write_readings(tmp_path, ("[red]P1", 100, 75, "2025-03-25", 1.0))
    command(write_field(tmp_path, **FIELD, irrigation=SEASON, simulation=settings), tmp_path / "out", no_drawings=True)
    printed = capsys.readouterr().out
    assert "9 × 62.2 mm" in printed and "[red]P1" in printed
    assert any(line.split()[:2] == ["25", "3.0"] for line in printed.splitlines())
