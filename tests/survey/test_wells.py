import datetime
import pickle

import numpy as np
import pytest
import shapely

from drainplan.survey.parcels import parcel_names
from drainplan.survey.well_grid import find_well_grid
from tests.fields import SOUTH, WEST
from tests.survey.forms import BOUNDARY, HEADER, ROWS, assert_clean, changed, column, said, scaled, table


def test_wells_are_placed_by_their_grid_names(site):
    site.write("wells.csv", table(x=None, y=None))
    assert "set grid in [survey]" in site.refusal()
    assert_clean(site.read(grid={"origin": [WEST + 10, SOUTH + 10], "bearing_deg": 0, "step_m": 60}))


def test_a_turned_grid_with_numbers_to_the_left(site):
    site.write("wells.csv", table(x=None, y=None))
    grid = {"origin": [0, 0], "bearing_deg": 30, "step_m": 100, "numbers": "left"}
    wells = site.read(crs=None, boundary=None, grid=grid).wells
    # B1 lies 100 m along 30 degrees, A2 100 m along 300 degrees.
    assert (wells.x[4], wells.y[4], wells.x[1], wells.y[1]) == pytest.approx((50, 86.603, -86.603, 50), abs=1e-3)


def test_the_grid_is_found_from_roughly_placed_wells():
    i, j = (a.ravel() for a in np.mgrid[:8, :6])
    turn, noise = np.radians(25), np.random.default_rng(1).normal(0, 2, (2, 48))
    x, y = 80 * (i * np.sin(turn) + j * np.cos(turn)), 80 * (i * np.cos(turn) - j * np.sin(turn))
    grid = find_well_grid(x + noise[0], y + noise[1])
    assert (grid.bearing_deg, grid.step_m) == pytest.approx((25, 80), abs=0.4)  # 2 m of scatter over 500 m
    scattered = find_well_grid(*np.random.default_rng(2).uniform(0, 900, (2, 40)))
    assert (scattered.bearing_deg, scattered.step_m) == (0, 100)


def from_casing(values):
    return [value if isinstance(value, str) else round(value + 0.35, 2) for value in values]


def test_depths_from_the_casing_have_its_height_taken_off(site):
    depths = {name: from_casing(column(name)) for name in ("water_depth_m", "hole_depth_m")}
    site.write("wells.csv", table(**depths, **{"Brocal (cm)": [35] * 12}))
    assert 'depths_from = "casing"' in site.refusal()
    assert_clean(site.read(depths_from="casing"))
    site.write("wells.csv", table(water_depth_m=None, depth_from_casing_m=depths["water_depth_m"]))
    assert "its height is not given" in site.refusal()
    assert_clean(site.read(casing_height_m=0.35))


def test_water_levels_become_depths(site):
    levels = [
        d if d == "dry" else round(g - d, 2) for g, d in zip(column("ground_m"), column("water_depth_m"), strict=True)
    ]
    site.write("wells.csv", table(water_depth_m=None, water_level_m=levels))
    assert_clean(site.read())


def test_a_dry_well_with_no_hole_depth_is_as_deep_as_the_deepest_water(site):
    site.write("wells.csv", table(hole_depth_m=None))
    survey = site.read()
    assert survey.wells.hole_depth_m[5] == 1.03  # the reading of C4
    assert "1.03 m deep: B2" in said(survey.warnings)


def test_all_faults_are_reported_at_once_with_file_row_and_well(site):
    rows = changed(
        A2={"well": "a1"},
        A3={"x": ROWS[2][2], "y": ROWS[2][1]},
        A4={"water_depth_m": 203},
        B1={"water_depth_m": 2.6},
        B3={"x": WEST + 9130},
        C1={"ground_m": "alto"},
    )
    site.write("wells.csv", rows)
    lines = site.refusal(outlets="absent.geojson").split("\n- ")
    for place, cause in [
        ("row 3 (well a1)", "the same well is in row 2"),
        ("row 4 (well A3)", "x and y look swapped"),
        ("row 5 (well A4)", "name it water_depth_cm"),
        ("row 6 (well B1)", "deeper than the 2.4 m hole"),
        ("row 8 (well B3)", "8.9 km from the field"),
        ("row 10 (well C1)", "not a number"),
    ]:
        assert any(line.startswith(f"wells.csv, {place}") and cause in line for line in lines), place
    assert any("absent.geojson does not exist" in line for line in lines)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"water_depth_m": scaled(column("water_depth_m"), 100)}, "name it water_depth_cm"),
        ({"water_depth_m": scaled(column("water_depth_m"), -1)}, "most are negative"),
        ({"water_depth_m": None, "water_depth_cm": column("water_depth_m")}, "If they are metres"),
        ({"hole_depth_m": [240] * 12}, "name it hole_depth_cm"),
        ({"k_m_day": [0] * 12}, "must be at least"),
        ({"x": column("y"), "y": column("x")}, "x and y look swapped"),
        ({"water_depth_m": [""] * 12}, "no well at the field has a water depth"),
    ],
)
def test_a_column_that_cannot_be_right_is_refused(site, columns, cause):
    site.write("wells.csv", table(**({"hole_depth_m": None} | columns)))
    assert cause in site.refusal()


def test_thin_records_are_kept_with_a_warning(site):
    site.write("wells.csv", changed(A1={"water_depth_m": ""}, A2={"x": ROWS[2][1]}, C4={"x": WEST + 700}))
    warnings = said(site.read().warnings)
    assert all(text in warnings for text in ("no water reading: A1", "A2 = A3", "(well C4): the well is 500 m outside"))


def test_a_warning_words_its_place_in_the_readers_language(site):
    site.write("wells.csv", changed(C4={"x": WEST + 700}))
    (warning,) = pickle.loads(pickle.dumps(site.read().warnings))
    assert warning.text("es").startswith("wells.csv, fila 13 (pozo C4): el pozo")


def dated(date, rows, more=0.0):
    return [[*row[:4], row[4] if row[4] == "dry" else row[4] + more, *row[5:], date, 2.5] for row in rows]


def test_rounds_are_sorted_and_wells_may_miss_one(site):
    april = [[row[0], "", "", "", *row[4:]] for row in dated("2024-04-10", ROWS[1:], 0.25)]
    march = dated("2024-03-05", ROWS[:6]) + dated("2024-03-06", ROWS[6:])
    site.write("wells.csv", [[*HEADER, "Fecha", "CE (mS/cm)"], *march[:3], *april, *march[3:]])
    first, second = site.read().rounds
    assert (first.date, second.date) == (datetime.date(2024, 3, 5), datetime.date(2024, 4, 10))
    np.testing.assert_allclose((second.water_depth_m - first.water_depth_m)[[0, 1, 11]], [np.nan, 0.25, 0.25])
    assert not second.dry[0]
    assert second.ec_ds_m[1] == 2.5
    assert second.place[1] == "wells.csv, row 5 (well A2)"
    assert len(site.read(round_days=1).rounds) == 3


def test_a_well_that_moves_between_rounds_is_refused(site):
    moved = dated("2024-04-10", changed(A2={"x": WEST + 170})[1:])
    site.write("wells.csv", [[*HEADER, "date", "ec_ds_m"], *dated("2024-03-05", ROWS), *moved])
    assert "row 15 (well A2): the position is 100.00 m from" in site.refusal()


@pytest.fixture
def district(site):
    nodes = [(x, y) for x in range(0, 6000, 200) for y in range(0, 1000, 200)]
    site.write("wells.csv", [HEADER[:5], *([f"W{x}-{y}", WEST + x, SOUTH + y, 100, 0.8] for x, y in nodes)])
    parcels = [shapely.box(0, 0, 300, 300), shapely.box(5000, 100, 5400, 500), shapely.box(5500, 100, 5600, 200)]
    site.shapes("boundary.geojson", parcels, [{"lote": name, "owner": name + "x"} for name in ("01", "Peña", "Peña")])
    site.shapes("o.geojson", [shapely.Point(-9, 0), shapely.Point(4990, 100)], [{"water_m": 98}, {"water_m": 97}])
    return site


def test_a_parcel_takes_the_wells_and_outlets_around_it(district):
    assert parcel_names(district.project()) == ["01", "Peña"]
    assert parcel_names(district.project(parcel_column="owner")) == ["01x", "Peñax"]
    survey = district.read(parcel="Peña", outlets="o.geojson")
    assert survey.field.area == 400 * 400 + 100 * 100
    assert 30 <= len(survey.wells.name) < 45
    assert survey.wells.x.min() >= WEST + 4400
    assert [receiver.water_m for receiver in survey.receivers] == [97]
    assert not survey.warnings


def test_an_unknown_parcel_is_refused(district):
    assert 'no parcel "Pena". Did you mean "Peña"?' in district.refusal(parcel="Pena")
    assert "drainplan campaign" in district.refusal(parcel="*")


def test_a_margin_leaves_far_wells_out_without_fault(site):
    site.write("wells.csv", [HEADER, *ROWS, ["Z9", WEST + 9000, SOUTH, 100, 1, 2, 1]])
    survey = site.read(well_margin_m=100)
    assert_clean(survey)
    assert survey.boundary.equals(BOUNDARY)
