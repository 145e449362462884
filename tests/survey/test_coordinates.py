"""Layers in any format and CRS give the clean survey."""

import json
import zipfile

import ezdxf
import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

from drainplan.survey.shapes import read_shapes
from drainplan.survey.tables import Column
from tests.fields import CRS, SOUTH, WEST
from tests.survey.forms import BOUNDARY, HEADER, assert_clean, column, said, scaled, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning:pyogrio")
POINTS = shapely.points(column("x"), column("y"))
FIELDS = {name: list(map(str, column(name))) for name in HEADER if name not in "xy"}
TEXAS_FEET = "EPSG:2279"


def in_crs(crs):
    return pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform(column("x"), column("y"))


def zipped(folder, name, pattern):
    with zipfile.ZipFile(folder / name, "w") as archive:
        for file in folder.glob(pattern):
            archive.write(file, f"campo/{file.name}")
    return name


@pytest.mark.parametrize("name", ["w.gpkg", "w.geojson", "w.shp", "w.kml", "w.fgb", "w.gml", "w.sqlite"])
def test_wells_as_a_point_layer_in_degrees(site, name):
    if name == "w.fgb":  # its index reorders the features
        survey = site.read(wells=site.layer(name, POINTS, to_crs=4326, **FIELDS))
        assert sorted(survey.wells.ground_m) == sorted(column("ground_m"))
    else:
        assert_clean(site.read(wells=site.layer(name, POINTS, to_crs=4326, **FIELDS)), position_m=1e-3)


@pytest.mark.parametrize(("inner", "archive"), [("w.shp", "w.zip"), ("w.kml", "w.kmz")])
def test_zipped_layers(site, inner, archive):
    site.layer(inner, POINTS, to_crs=4326, **FIELDS)
    assert_clean(site.read(wells=zipped(site.folder, archive, "w.[!z][!m]*" if inner == "w.shp" else inner)), 1e-3)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_accents_survive_in_a_shapefile_with_no_cpg(site, encoding):
    fields = FIELDS | {"well": ["Peña", *FIELDS["well"][1:]]}
    gpd.GeoDataFrame(fields, geometry=POINTS, crs=CRS).to_file(site.folder / "w.shp", encoding=encoding)
    (site.folder / "w.cpg").unlink()
    assert site.read(wells="w.shp").wells.name[0] == "Peña"


def test_an_open_document_sheet(site):

    pyogrio.write_dataframe(pd.DataFrame(FIELDS | {"x": column("x"), "y": column("y")}), site.folder / "w.ods")
    assert_clean(site.read(wells="w.ods"))


def test_attributes_in_a_placemarks_balloon(site):
    marks = [
        f"<Placemark><name>{name}</name><description><![CDATA[<table>"
        + "".join(f"<tr><td>{key}</td><td>{values[i]}</td></tr>" for key, values in FIELDS.items() if key != "well")
        + f"</table>]]></description><Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        for i, (name, x, y) in enumerate(zip(column("well"), *in_crs(4326), strict=True))
    ]
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
    (site.folder / "w.kml").write_text(kml, encoding="utf-16")
    assert_clean(site.read(wells="w.kml"), 1e-3)


def test_the_fitting_layer_of_a_package_is_found_and_a_tie_is_refused(site):
    site.layer("all.gpkg", POINTS, layer="pozos", **FIELDS)
    site.layer("all.gpkg", [BOUNDARY], layer="lindero", to_crs=3857)
    survey = site.read(wells="all.gpkg", boundary="all.gpkg")
    assert_clean(survey)
    assert survey.boundary.hausdorff_distance(BOUNDARY) < 1e-6
    site.layer("all.gpkg", [BOUNDARY.buffer(-20)], layer="casa", name=["casa"])
    assert 'layer = "lindero"' in site.refusal(boundary="all.gpkg")
    assert site.read(boundary={"file": "all.gpkg", "layer": "casa"}).boundary.area == 160 * 110


def test_a_cad_layer(site):
    drawing = ezdxf.new()
    for layer, shape in (("LINDERO", BOUNDARY), ("MARCO", BOUNDARY.buffer(50))):
        drawing.modelspace().add_lwpolyline(shape.exterior.coords[:-1], close=True, dxfattribs={"layer": layer})
    drawing.saveas(site.folder / "plan.dxf")
    assert site.read(boundary={"file": "plan.dxf", "layer": "lindero"}).boundary.equals(BOUNDARY)


@pytest.mark.parametrize("headers", [("Longitude", "Latitude"), ("x", "y")])
@pytest.mark.parametrize("crs", [None, "EPSG:4326", CRS])
def test_degrees_go_to_their_utm_zone(site, headers, crs):
    site.write("wells.csv", table(**({"x": None, "y": None} | dict(zip(headers, in_crs(4326), strict=True)))))
    survey = site.read(crs=crs, boundary=None)
    assert_clean(survey)
    assert survey.derived_settings["crs"] == CRS
    assert crs == CRS or "WGS 84 / UTM zone 14N" in said(survey.facts)


def test_degrees_minutes_and_seconds(site):
    def sexagesimal(value, letter):
        return f"{int(abs(value))}°{int(abs(value) * 60 % 60)}'{abs(value) * 3600 % 60:.5f}\" {letter}"

    east, north = in_crs(4326)
    columns = {"Longitud": [sexagesimal(v, "O") for v in east], "Latitud": [sexagesimal(v, "N") for v in north]}
    site.write("wells.csv", table(x=None, y=None, **columns))
    assert_clean(site.read(), position_m=1e-3)


@pytest.mark.parametrize("crs", ["EPSG:3857", TEXAS_FEET])
def test_web_mercator_and_feet_are_never_used_for_lengths(site, crs):
    x, y = in_crs(crs)
    site.write("wells.csv", table(x=x, y=y))
    survey = site.read(crs=crs)
    assert_clean(survey, position_m=1e-3)
    assert survey.crs == pyproj.CRS(CRS)


def test_beside_coordinates_in_feet_a_height_needs_its_unit(site):
    x, y = in_crs(TEXAS_FEET)
    site.write("wells.csv", table(x=x, y=y, ground_m=None, Elevation=scaled(column("ground_m"), 1 / 0.3048)))
    assert "Name it ground_ft or ground_m" in site.refusal(crs=TEXAS_FEET)
    assert_clean(site.read(crs=TEXAS_FEET, wells={"file": "wells.csv", "columns": {"ground_ft": "Elevation"}}), 1e-3)


def test_x_is_east_in_a_crs_that_puts_northing_first(site):
    # The origin of EPSG:9377, 73 W 4 N, is at east 5,000,000 and north 2,000,000.
    shift = (WEST - 5_000_000, SOUTH - 2_000_000)
    site.write("wells.csv", table(x=[x - shift[0] for x in column("x")], y=[y - shift[1] for y in column("y")]))
    site.layer("b.geojson", [shapely.box(-73, 4, -72.998, 4.0015)], crs=4326)
    survey = site.read(crs="EPSG:9377", boundary="b.geojson")
    assert_clean(survey, shift=shift)
    assert survey.boundary.bounds[:2] == pytest.approx((5_000_000, 2_000_000), abs=0.01)


def test_a_compound_crs_is_its_horizontal_part(site):
    survey = site.read(crs=f"{CRS}+5703")
    assert_clean(survey)
    assert survey.crs.to_epsg() == 32614


def test_a_local_grid_in_feet(site):
    feet = {
        f"{name} (ft)": scaled([v - origin for v in column(name)], 1 / 0.3048)
        for name, origin in (("x", WEST), ("y", SOUTH))
    }
    site.write("wells.csv", table(x=None, y=None, **feet))
    plain = shapely.geometry.mapping(shapely.box(0, 0, 200, 150))
    (site.folder / "b.geojson").write_text(json.dumps(plain), encoding="utf-8")
    survey = site.read(crs=None, boundary="b.geojson")
    assert_clean(survey, shift=(WEST, SOUTH))
    assert (survey.crs, survey.boundary.area) == (None, 30_000)
    assert "the project is on a local grid" in site.refusal(crs="local")


def test_without_crs_a_projected_layer_gives_it_and_one_in_degrees_cannot(site):
    assert "EPSG:32614 was taken from boundary.geojson" in said(site.read(crs=None).facts)
    assert 'crs = "EPSG:32614"' in site.refusal(crs=None, boundary=site.layer("b.kml", [BOUNDARY], to_crs=4326))


def test_a_wrong_crs_or_swapped_axes_are_refused(site):
    assert "not a known map coordinate system" in site.refusal(crs="UTM catorce")
    site.write("wells.csv", table(x=column("y"), y=column("x")))
    assert "not swapped" in site.refusal(boundary=None)
    north, east = in_crs(4326)
    site.write("wells.csv", table(x=None, y=None, lon=east, lat=north))
    assert "not swapped" in site.refusal()


def test_shapes_come_in_metres_with_their_names_and_columns(site):
    line = shapely.LineString([(WEST, SOUTH, 5), (WEST + 100, SOUTH, 4)])
    site.layer("l.gpkg", [line, None], to_crs=4326, Nombre=["C1", "empty"], width_cm=[50, 1], Longitud=["100 m", ""])
    found = read_shapes(site.folder / "l.gpkg", pyproj.CRS(CRS), columns=(Column("width_m"),))
    assert found[["name", "width_m", "place"]].to_numpy().tolist() == [["C1", 0.5, "l.gpkg, feature 1"]]
    assert found.geometry[0].length == pytest.approx(100)
    assert not found.geometry[0].has_z
