"""Habits of real field books, each against the clean survey."""

import json

import openpyxl
import pyproj
import pytest
from typer.testing import CliRunner

from drainplan.cli.main import app
from drainplan.survey.traverse import azimuth_deg
from tests.fields import CRS, SOUTH, WEST
from tests.survey.forms import HEADER, ROWS, assert_clean, column, said, scaled, table

LONGITUDE, LATITUDE = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(column("x"), column("y"))


def from_casing(**more):
    """Depths read from casings that stand 0.3 m above the ground, whose tops were levelled."""
    raised = {
        name: [value if value == "dry" else round(value + 0.3, 2) for value in column(name)]
        for name in ("water_depth_m", "hole_depth_m", "ground_m")
    }
    raised["Cota del brocal"] = raised.pop("ground_m")
    return table(**raised | more)


def test_a_levelled_casing_is_never_passed_over(site):
    site.write("wells.csv", from_casing())
    assert "depths_from" in site.refusal()
    assert_clean(site.read(depths_from="casing"))
    site.write("wells.csv", from_casing(ground_m=None))
    assert "depths_from" in site.refusal()


def test_a_casing_level_far_from_the_ground_is_refused(site):
    site.write("wells.csv", from_casing(**{"Cota del brocal": [110.05] * 12}))
    assert "row 2 (well A1): the casing's top is +10.00 m" in site.refusal(depths_from="casing")


def test_subheadings_take_the_unit_of_their_merged_header_and_statistics_are_left_out(site):
    book = openpyxl.Workbook()
    book.active.append(["Pozo", "Coordenadas UTM", None, "Cota", "Profundidades (cm)", None, "K"])
    book.active.append([None, "X", "Y", "(msnm)", "PNF", "Prof. total", "(m/día)"])
    for row in ROWS:
        book.active.append([*row[:4], *scaled(row[4:6], 100), row[6]])
    book.active.append(["Promedio", None, None, 100.5])
    book.active.append(["Máximo", None, None, 100.9])
    book.save(site.folder / "campo.xlsx")
    assert_clean(site.read(wells="campo.xlsx"))


def test_the_unit_tells_hydraulic_from_electrical_conductivity(site):
    site.write(
        "wells.csv",
        table(k_m_day=None, **{"Conductividad (m/día)": column("k_m_day"), "Conductividad (dS/m)": [3.5] * 12}),
    )
    survey = site.read()
    assert_clean(survey)
    assert survey.rounds[0].ec_ds_m.tolist() == [3.5] * 12


@pytest.mark.parametrize("header", ["Longitud (W)", "Longitud O", "Longitude West"])
def test_a_header_gives_the_hemisphere(site, header):
    site.write("wells.csv", table(x=None, y=None, **{header: scaled(LONGITUDE, -1), "Latitud (N)": LATITUDE}))
    assert_clean(site.read(), position_m=0.002)  # eight decimals of a degree are a millimetre


def test_a_kml_header_keeps_its_accents_and_unit(site):
    headers = ["Cota (m)", "PNF (m)", "Prof. del pozo", "K (m/día)"]
    marks = "".join(
        f"<Placemark><name>{row[0]}</name><ExtendedData>"
        + "".join(f'<Data name="{h}"><value>{v}</value></Data>' for h, v in zip(headers, row[3:], strict=True))
        + f"</ExtendedData><Point><coordinates>{longitude},{latitude}</coordinates></Point></Placemark>"
        for row, longitude, latitude in zip(ROWS, LONGITUDE, LATITUDE, strict=True)
    )
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    (site.folder / "pozos.kml").write_text(kml, encoding="utf-8")
    assert_clean(site.read(wells="pozos.kml"), position_m=0.002)


def test_one_known_word_in_a_long_header_does_not_make_spaces_the_delimiter(site):
    site.write("wells.csv", [["Pozo de la red", *(f"dato {n}" for n in range(6))], *ROWS])
    assert "Its headers are: Pozo de la red, dato 0, dato 1" in site.refusal()


def test_a_table_in_one_column_is_named_as_such(site):
    site.write("wells.csv", [[",".join(map(str, row))] for row in (HEADER, *ROWS)])
    assert "Text to Columns" in site.refusal()


def test_a_sheet_saved_in_another_form_is_pointed_out(site):
    (site.folder / "wells.csv").rename(site.folder / "wells.xlsx")
    assert "Did you mean wells.xlsx?" in site.refusal()


def test_a_zone_in_words_is_answered_with_its_own_codes(site):
    assert '"EPSG:32618" north of the equator and "EPSG:32718" south' in site.refusal(crs="UTM zona 18S")


def test_an_auger_water_depth_in_metres_is_warned_of(site):
    header = ["well", "radius_cm", "hole_depth_cm", "water_depth_cm", "time_s", "reading_cm"]
    site.write("auger.csv", [header, ["A1", 4, 200, 0.5, 0, 120], ["", "", "", "", 30, 117]])
    assert "less than 3 cm deep at A1" in said(site.read(auger_holes="auger.csv").warnings)


@pytest.mark.parametrize(("text", "azimuth"), [("Norte", 0), ("Oeste", 270), ("Sur franco", 180), ("Sur 10 Este", 170)])
def test_a_bearing_may_be_spelt_out(text, azimuth):
    assert azimuth_deg(text) == azimuth


def test_the_console_names_the_zone_the_misclosure_and_the_round(site):
    header, *wet = table(x=None, y=None, lon=LONGITUDE, lat=LATITUDE, date=["2024-03-15"] * 12)
    drier = [[*row[:2], "dry" if row[2] == "dry" else row[2] + 0.4, *row[3:-1], "2024-05-15"] for row in wet]
    site.write("wells.csv", [header, *wet, *drier])
    site.write("book.csv", [["bearing", "distance_m"], ["E", 200.08], ["N", 140], ["W", 200], ["S", 140]])
    start = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(WEST, SOUTH)
    project = site.project(crs="EPSG:4326", boundary="book.csv", traverse_start=list(start))
    out = site.folder / "out"
    shown = CliRunner().invoke(app, ["survey", str(project.path), "--out", str(out), "--no-drawings"]).output
    assert f"({CRS})" in shown and json.loads((out / "summary.json").read_bytes())["crs_name"] in shown
    assert "book.csv: the traverse miscloses by 0.08 m (1 in 8501)" in shown  # 680.08 m over 0.08 m
    assert "2024-03-15, the wettest of 2" in shown


def test_parcels_may_be_a_table_of_corners(site):
    corners = [
        [name, WEST + west + east, SOUTH + north]
        for name, west, width in (("12/3", 0, 80), ("14", 80, 120))
        for east, north in ((0, 0), (width, 0), (width, 140), (0, 140))
    ]
    site.write("parcelas.csv", [["Parcela", "Este", "Norte"], *corners])
    areas = [site.read(boundary="parcelas.csv", parcel=name).boundary.area for name in ("12/3", "14")]
    assert areas == [80 * 140, 120 * 140]


def test_a_depth_that_contradicts_its_level_is_warned_of(site):
    levels = ["dry" if row[4] == "dry" else round(row[3] - row[4], 2) for row in ROWS]
    site.write("wells.csv", table(water_level_m=[levels[0] + 0.3, *levels[1:]]))
    survey = site.read()
    assert_clean(survey)
    assert "do not agree at A1." in said(survey.warnings)


def test_a_total_station_file_with_no_headers_is_named_as_such(site):
    site.write("points.txt", [[number, *row[1:4], "TN"] for number, row in enumerate(ROWS)])
    assert "seems to have no headers" in site.refusal(dem="points.txt")
