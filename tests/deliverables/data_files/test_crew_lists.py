from dataclasses import replace
from decimal import Decimal
from typing import get_args

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from drainplan.deliverables.crew.lists import stakeout_columns
from drainplan.deliverables.crew.stations import stake_pipes
from drainplan.deliverables.gis.kmz import to_degrees
from drainplan.messages import say
from drainplan.network.model import StructureKind
from drainplan.raster import Grid, Raster
from tests.deliverables.data_files.hand_design import NAME, NETWORK, NOTE, pipe
from tests.fields import SOUTH, WEST

HALF_A_MM = 0.00051


def stakeout(written):
    return pd.read_csv(written.folder / "crew/stakeout.csv", encoding="utf-8-sig")


def invert_at(line, chainage_m):
    return shapely.get_z(shapely.line_interpolate_point(shapely.reverse(line), chainage_m))


def stakes_of(*pipes, ground_m=((100.0,),)):
    terrain = Raster(Grid(WEST, SOUTH + 5, 10, *np.shape(ground_m)), np.array(ground_m))
    return stake_pipes(replace(NETWORK, pipes=pipes), terrain, 25)


def test_stakes_of_the_hand_drawn_collector(by_hand):
    rows = stakeout(by_hand).query("pipe == 'A-C1'").fillna({"joins": ""})
    assert rows[["chainage_m", "kind", "joins", "invert_m", "cut_m", "grade_pct"]].to_numpy().tolist() == [
        [0, "lower_end", "", 98.025, 1.975, 0.5],
        [15, "bend", "", 98.1, 1.96, 0.5],
        [25, "junction", "A-C1-L01", 98.15, 1.92, 0.5],
        [50, "station", "", 98.275, 1.82, 0.5],
        [55, "grade_change", "", 98.3, 1.8, 0.2],
        [65, "junction", "A-C1-L02", 98.32, 1.79, 0.2],
        [75, "station", "", 98.34, 1.78, 0.2],
        [100, "station", "", 98.39, 1.755, 0.2],
        [105, "upper_end", "A-C1-L03", 98.4, 1.75, 0.2],
    ]


def test_least_cut_is_found_between_stakes():
    # A hollow of 0.8 m at x = 15, between the stakes at 5 and 25.
    (stakes,) = stakes_of(pipe("A-L1", "A", 100, (25, 0, 99), (5, 0, 98.9)), ground_m=[[100, 99.2, 100]])
    assert (stakes.cut_m.min(), stakes.least_cut_m) == pytest.approx((1.0, 0.25))


def test_laterals_from_both_sides_share_a_stake():
    collector = pipe("C", "A", 150, (0, 20, 99), (0, 0, 98.9))
    east, west = (pipe(f"L{x}", "C", 100, (x, 10, 99.2), (0, 10 + x / 1e4, 99.1)) for x in (9, -9))
    assert stakes_of(collector, east, west)[0].joining == ((), ("L9", "L-9"), ())


def test_every_stake_lies_on_its_pipe_at_its_invert(design):
    rows = stakeout(design)
    assert rows.point.is_unique
    lines, places = design.pipes.geometry[rows["pipe"]].to_numpy(), rows[["easting", "northing"]]
    points = shapely.points(places)
    chainage_m = shapely.line_locate_point(shapely.reverse(lines), points)
    assert shapely.distance(lines, points).max() < 0.001
    assert np.allclose(rows.chainage_m, chainage_m, rtol=0, atol=0.006)  # printed to the centimetre
    assert np.allclose(rows.invert_m, invert_at(lines, chainage_m), rtol=0, atol=HALF_A_MM)
    assert np.allclose(rows.cut_m, rows.ground_m - rows.invert_m, rtol=0, atol=1e-9)
    stations = design.layer("stations")
    assert np.array_equal(stations[["invert_m", "cut_m"]], rows[["invert_m", "cut_m"]])


def test_no_vertex_junction_or_interval_lacks_a_stake(design):
    for name, rows in stakeout(design).groupby("pipe"):
        entering = design.pipes.geometry[design.pipes.to_id == name]
        needed = [*shapely.points(design.pipes.geometry[name].coords), *shapely.get_point(entering, -1)]
        assert shapely.distance(needed, shapely.multipoints(rows[["easting", "northing"]])).max() < 0.011
        assert rows.chainage_m.diff().max() < 25.011


def test_latitude_and_longitude_are_those_of_the_stake(by_hand):
    # Easting 500,000 is the central meridian of UTM zone 14, 99° W; the first stake is 5 m west of it.
    first = stakeout(by_hand).iloc[0]
    assert first.longitude == pytest.approx(-99 - 5 / 100_650, abs=1e-7)
    _, _, from_equator_m = pyproj.Geod(ellps="WGS84").inv(-99, 0, -99, first.latitude)
    assert from_equator_m * 0.9996 == pytest.approx(first.northing, abs=0.002)


def test_a_northing_first_crs_is_not_turned_over():
    # The false origin of Colombia's national grid is at 4° N, 73° W.
    assert to_degrees(pyproj.CRS("EPSG:9377")).transform(5_000_000, 2_000_000) == pytest.approx((-73, 4))
    assert stakeout_columns([], pyproj.CRS("EPSG:9377"))[3].values == []


def test_a_local_grid_has_no_degrees_and_no_kmz_and_says_so(local_grid):
    assert stakeout(local_grid)[["latitude", "longitude"]].isna().all(axis=None)
    assert not (local_grid.folder / "crew/layout.kmz").exists()
    assert say("files.local_grid", "en") in local_grid.summary["warnings"]


def test_materials_add_up_to_the_cost_exactly(design):
    total = sum(Decimal(row["cost"]) for row in design.rows("materials.csv"))
    assert total == Decimal(str(design.summary["cost"]))
    costs = design.sheet("Materials")["Cost"]
    assert round(costs[:-1].sum(), 2) == costs.iloc[-1] == design.summary["cost"]


def test_pipe_to_buy_is_the_pipe_in_the_layers(design):
    bill = pd.read_csv(design.folder / "crew/materials.csv").query("item in ('pipe', 'blind_pipe')")
    laid = design.pipes.query("inner_mm > 0")
    in_layers = laid.length.groupby([laid.perforated.map({1: "pipe", 0: "blind_pipe"}), laid.inner_mm]).sum().to_dict()
    assert bill.set_index(["item", "size_mm"]).quantity.to_dict() == pytest.approx(in_layers, abs=HALF_A_MM)
    assert design.sheet("Materials")["Quantity"][bill.index].sum() == pytest.approx(laid.length.sum(), abs=1e-8)


def test_runs_are_listed_from_the_outlet_upstream_with_the_levels_of_the_layers(design):
    table = design.sheet("Runs")
    runs, total = table[:-1].set_index("Id"), table.iloc[-1]
    laid = set(design.layer("outlets").id)
    for name, run in runs.iterrows():
        assert run["Discharges into"] in laid
        laid.add(name)
        line = design.pipes.geometry[name]
        assert run["Invert at the lower end (m)"] == pytest.approx(line.coords[-1][2], abs=1e-9)
        assert run["Length (m)"] == pytest.approx(line.length, abs=1e-9)
    assert set(runs.index) == set(design.pipes.index)
    assert total["Length (m)"] == pytest.approx(design.pipes.length.sum(), abs=1e-8)


def test_a_laser_set_from_the_grade_sheet_lays_the_pipe_of_the_layers(design):
    reaches = design.sheet("Grades")[:-1]
    lines = design.pipes.geometry[reaches["Pipe"]].to_numpy()
    assert reaches["Length (m)"].sum() == pytest.approx(design.pipes.length.sum(), abs=1e-6)
    for share in (0, 0.5, 1):
        run_m = share * reaches["Length (m)"]
        laid_m = reaches["Invert at the lower end (m)"] + run_m * reaches["Grade (%)"] / 100
        assert np.allclose(laid_m, invert_at(lines, reaches["From chainage (m)"] + run_m), rtol=0, atol=HALF_A_MM)


def test_the_grade_sheet_and_the_stakeout_give_the_same_cut(design):
    starts = design.sheet("Grades")[:-1].groupby("Pipe")["Cut at the lower end (m)"].first()
    assert starts.to_dict() == stakeout(design).groupby("pipe").cut_m.first().to_dict()


def test_every_sheet_bears_the_name_the_alarm_and_the_note(by_hand):
    for page in by_hand.workbook:
        assert (page["A1"].value, page["A1"].data_type, page["A3"].value) == (NAME, "s", NOTE)
        assert page["A2"].value.startswith("DO NOT BUILD")
    assert by_hand.sheet("Broken rules")["Pipe"].tolist() == ["A-C1-L01"]
    assert by_hand.sheet("Warnings")["Warning"].tolist() == by_hand.summary["warnings"]


def test_a_product_named_like_a_formula_is_inert(by_hand):
    assert by_hand.rows("materials.csv")[0]["detail"] == "'=PE"
    assert by_hand.sheet("Materials")["Detail"][0] == "=PE"


def test_the_spanish_workbook_uses_the_words_of_the_trade(spanish):
    stakes = spanish.sheet("Replanteo")
    assert (stakes["Cadenamiento (m)"][2], stakes["Tipo"][2]) == (25, "Entronque")
    assert stakes["Cota de plantilla (m)"][2] == 98.15
    assert spanish.sheet("Estructuras")["Tipo"].isin([say(f"network.{k}", "es") for k in get_args(StructureKind)]).all()


def test_a_design_without_pipes_has_empty_lists(no_pipes):
    assert no_pipes.rows("stakeout.csv") == no_pipes.rows("materials.csv") == []
    assert no_pipes.sheet("Runs")["Length (m)"].tolist() == [0]


@pytest.mark.parametrize("name", ["Summary", "Materials"])
def test_the_workbook_does_not_pass_off_placeholder_prices_as_the_projects_own(by_hand, name):
    words = " ".join(str(row[0]) for row in by_hand.workbook[name].values)
    assert "not a quotation" in words and "project's price list" not in words


@pytest.mark.parametrize("name", ["Outlets", "Structures"])
def test_the_workbook_says_where_each_outlet_and_structure_stands(by_hand, name):
    places = by_hand.sheet(name)[["Easting (m)", "Northing (m)"]].to_numpy()
    assert places == pytest.approx(by_hand.layer(name.lower()).get_coordinates().to_numpy(), abs=0.001)


def test_the_spanish_workbook_numbers_the_broken_rules_and_shows_no_english_code(spanish):
    sheet = spanish.sheet("Reglas incumplidas")
    assert list(sheet) == ["N.º", "Tubo", "Incumplimiento"]
    assert sheet["N.º"].tolist() == list(range(1, len(spanish.result.network.violations) + 1))
