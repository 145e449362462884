import numpy as np
import pytest
import shapely

from drainplan.survey.traverse import azimuth_deg
from tests.fields import RECTANGLE, SOUTH, WEST
from tests.survey.forms import BOUNDARY, changed, column, said, table

# The field book of El Vaso (Silva Olivares 1994).
FIELD_BOOK = [
    ["Rumbo", "Longitud (m)"],
    ["S 82°00′00″ E", 496.27],
    ["N 11°06'02\" E", 978.82],
    ["N 81°45′13″ W", 376.25],
    ["S 58 24 34 O", 199.47],
    ["S 9°54′28″ W", 175.07],
    ["S 9°03′35″ W", 677.50],
]


def test_the_field_book_miscloses_by_a_metre_and_encloses_492139_m2(site):
    survey = site.read(boundary=site.write("book.csv", FIELD_BOOK), traverse_start=[WEST, SOUTH])
    assert survey.boundary.area == pytest.approx(492_139, abs=1)
    assert survey.boundary.exterior.coords[0] == (WEST, SOUTH)
    gap = next(fact.values["gap"] for fact in survey.facts if fact.key == "survey.misclosure")
    assert gap == pytest.approx(1.0, abs=0.05)


def test_a_traverse_needs_a_start_and_must_nearly_close(site):
    assert "traverse_start" in site.refusal(boundary=site.write("book.csv", FIELD_BOOK))
    assert "miscloses by 67" in site.refusal(
        boundary=site.write("book.csv", FIELD_BOOK[:-1]), traverse_start=[WEST, SOUTH]
    )


@pytest.mark.parametrize("turn", [0, 1], ids=["corner at the start of each leg", "corner at its end"])
def test_a_traverse_may_carry_its_own_coordinates(site, turn):
    corners = np.roll([(0, 0), (200, 0), (200, 150), (0, 150)], -turn, axis=0) + np.array([WEST, SOUTH])
    legs = [(90, 200), (0, 150), (270, 200), (180, 150)]
    rows = [["azimuth", "distance_m", "x", "y"], *([*leg, *xy] for leg, xy in zip(legs, corners, strict=True))]
    assert site.read(boundary=site.write("book.csv", rows)).boundary.hausdorff_distance(BOUNDARY) < 1e-6


@pytest.mark.parametrize(
    ("text", "degrees"),
    [("S 82°30′ E", 97.5), ("s82-30-00e", 97.5), ("SE 82°30'", 97.5), ("82 30 NO", 277.5), ("97,5", 97.5), ("W", 270)]
    + [(text, None) for text in ("N 95 E", "N 10°61' E", "361", "east-ish", "")],
)
def test_bearings(text, degrees):
    assert azimuth_deg(text) == degrees


def test_a_closed_line_or_a_list_of_corners_is_a_boundary(site):
    ring = list(RECTANGLE.exterior.coords)
    sides = [shapely.LineString(pair) for pair in zip(ring[1:], ring, strict=False)]
    for name in (
        site.shapes("ring.geojson", [shapely.LineString(ring)]),
        site.shapes("sides.geojson", sides),
        site.write("corners.csv", [["Este", "Norte"], *BOUNDARY.exterior.coords[:-1]]),
        site.write("wkt.csv", [["WKT", "name"], [BOUNDARY.wkt, "field"]]),
    ):
        assert site.read(boundary=name).boundary.equals(BOUNDARY)


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (shapely.LineString(RECTANGLE.exterior.coords[:-1]), "its ends are 200.0 m apart"),
        (shapely.Polygon([(0, 0), (200, 150), (200, 0), (0, 150)]), "crosses itself at (500100 2800075)"),
    ],
)
def test_an_outline_that_is_no_field_is_refused(site, shape, cause):
    assert cause in site.refusal(boundary=site.shapes("b.geojson", [shape]))


def test_a_corner_far_from_every_well_is_pointed_out(site):
    site.shapes("boundary.geojson", [shapely.Polygon([(0, 0), (2200, 0), (200, 150), (0, 150)])])
    assert "corner at (502200, 2800000) is 2010 m" in said(site.read().warnings)


def test_the_default_boundary_is_the_wells_outline_widened_by_half_a_step(site):
    assert site.read(boundary=None).boundary.area == pytest.approx((180 + 60) * (120 + 60))
    site.write("wells.csv", table(y=[SOUTH] * 12, x=[WEST + 20 * i for i in range(12)]))
    assert site.read(boundary=None).boundary.area == pytest.approx((220 + 20) * 20)


def test_a_stray_well_does_not_stretch_the_default_boundary(site):
    site.write("wells.csv", changed(B3={"y": column("y")[6] + 900_000}))
    assert "row 8 (well B3): the well is 900.0 km from the others" in site.refusal(boundary=None)


def test_obstacles_of_every_kind_become_areas(site):
    shed, yard = shapely.box(10, 10, 20, 20), shapely.box(30, 10, 50, 20).exterior
    shapes = [shed, shapely.LineString(yard), shapely.Point(100, 100), shapely.LineString([(150, -50), (150, 200)])]
    survey = site.read(obstacles=site.shapes("o.geojson", shapes, [{}, {}, {"radius_m": 10}, {}]))
    sixteen_gon = 8 * 10**2 * np.sin(np.pi / 8)
    assert survey.field.area == pytest.approx(30_000 - 100 - 200 - sixteen_gon - 6 * 150)
    assert "keep 3 m from" in said(survey.facts)
    assert "cover the whole field" in site.refusal(obstacles="boundary.geojson")


def test_outlets_may_have_parts_enter_the_field_or_be_a_pond(site):
    ditch = shapely.MultiLineString([[(-5, 0), (-5, 70)], [(-5, 80), (90, 80)]])
    shapes = [ditch, shapely.box(210, 0, 230, 20), shapely.Point(9000, 0)]
    fields = [{"name": name, "Nivel del agua (cm)": 9760} for name in ("dren", "pond", "river")]
    survey = site.read(outlets=site.shapes("o.geojson", shapes, fields))
    found = [(receiver.name, receiver.shape.length, receiver.water_m) for receiver in survey.receivers]
    assert found == [("dren", 70, 97.6), ("dren-2", 95, 97.6), ("pond", 80, 97.6)]
    assert "left out: river" in said(survey.warnings)


def test_outlets_may_be_a_table(site):
    site.write("o.csv", [["Descarga", "Este", "Norte", "Cota del agua (m)"], ["D1", WEST - 5, SOUTH, 97.6]])
    (receiver,) = site.read(outlets="o.csv").receivers
    assert (receiver.name, receiver.shape.x, receiver.water_m) == ("D1", WEST - 5, 97.6)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"water_m": 1.8}, "not a depth"),
        ({"water_m": 320}, "water_ft"),
        ({"water_m": None}, "feature 1: water_m is missing"),
        ({}, "no column water_m"),
    ],
)
def test_an_outlet_needs_a_believable_water_level(site, fields, cause):
    assert cause in site.refusal(outlets=site.shapes("o.geojson", [shapely.Point(-5, 0)], [fields]))
