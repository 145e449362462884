"""DXF, KMZ and LandXML, read back and compared with the GeoPackage."""

import html
import math
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pyproj
import pytest
import shapely

from drainplan.deliverables.crew.dxf import write_dxf
from tests.deliverables.data_files.hand_design import AWKWARD_TEXTS, NAME, NOTE
from tests.fields import CRS

LANDXML = {"": "http://www.landxml.org/schema/LandXML-1.2"}
KML = {"": "http://www.opengis.net/kml/2.2"}


def vertices(line):
    return shapely.get_coordinates(line, include_z=True)


def landxml(written):
    return ElementTree.parse(written.folder / "exchange/network.xml").getroot()


def kml(written):
    with zipfile.ZipFile(written.folder / "crew/layout.kmz") as archive:
        return ElementTree.fromstring(archive.read("doc.kml"))


def test_dxf_has_each_pipe_in_3d_on_the_layer_of_its_diameter(design):
    drawing = ezdxf.readfile(design.folder / "crew/layout.dxf")
    audit = drawing.audit()
    assert (audit.errors, audit.fixes, drawing.units) == ([], [], ezdxf.units.M)
    lines = drawing.modelspace().query("POLYLINE[layer != 'DITCHES']")
    drawn = {line.get_xdata("DRAINPLAN")[0].value: line for line in lines}
    assert set(drawn) == set(design.pipes.index)
    for name, line in drawn.items():
        assert line.is_3d_polyline
        assert np.array_equal([point.xyz for point in line.points()], vertices(design.pipes.geometry[name]))
    layers = {(design.pipes.inner_mm[name], line.dxf.layer) for name, line in drawn.items()}
    assert len(layers) == len(dict(layers)) == len(set(dict(layers).values()))


def test_dxf_text_is_as_typed(by_hand):
    drawing = ezdxf.readfile(by_hand.folder / "crew/layout.dxf")
    assert {text.plain_text() for text in drawing.modelspace().query("TEXT")} >= {*AWKWARD_TEXTS, NAME, NOTE}
    assert all(name in drawing.layers for name in ("PIPE_100MM", "PIPE_152_4MM", "OPEN_DITCH"))


def test_dxf_text_holds_no_cad_codes(by_hand, tmp_path):
    project = by_hand.result.project.model_copy(update={"name": "5%%d ^J\n\\U+0041"})
    write_dxf(tmp_path / "a.dxf", replace(by_hand.result, project=project), ["0.1 %"])
    notes = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("TEXT[layer == 'NOTES']")
    assert [note.dxf.text for note in notes] == ["5%%%%%%d ^ J \\U+005CU+0041", "0.1 %"]


def test_kmz_has_each_pipe_in_its_place(design):
    root = kml(design)
    placemarks = {each.findtext("name", namespaces=KML): each for each in root.iterfind(".//Placemark", KML)}
    to_metres = pyproj.Transformer.from_crs("EPSG:4326", CRS, always_xy=True)
    for name, line in design.pipes.geometry.items():
        places = placemarks[name].findtext("LineString/coordinates", namespaces=KML).split()
        read = to_metres.transform(*np.array([place.split(",") for place in places], dtype=float).T)
        assert np.allclose(np.column_stack(read), vertices(line), rtol=0, atol=0.001)  # eight decimals of a degree
    styles = {f"#{style.get('id')}" for style in root.iterfind(".//Style", KML)}
    assert {url.text for url in root.iterfind(".//styleUrl", KML)} <= styles


def test_kmz_names_are_as_typed_and_descriptions_hold_no_markup_of_the_user(by_hand):
    root = kml(by_hand)
    assert {name.text for name in root.iterfind(".//name", KML)} >= {*AWKWARD_TEXTS, NAME}
    assert root.findtext("Document/description", namespaces=KML).endswith(html.escape(NOTE))


def test_landxml_reaches_lie_on_the_pipes_and_run_downstream_to_the_outlet(design):
    lengths_m = dict.fromkeys(design.pipes.index, 0.0)
    for network in landxml(design).iterfind("PipeNetworks/PipeNetwork", LANDXML):
        structs = {struct.get("name"): struct for struct in network.iterfind("Structs/Struct", LANDXML)}
        reaches = network.findall("Pipes/Pipe", LANDXML)
        for reach in reaches:
            line, ends = design.pipes.geometry[reach.get("desc")], []
            for end, direction in (("refStart", "out"), ("refEnd", "in")):
                struct = structs[reach.get(end)]
                northing, easting = map(float, struct.findtext("Center", namespaces=LANDXML).split())
                invert = struct.find(f"Invert[@refPipe='{reach.get('name')}'][@flowDir='{direction}']", LANDXML)
                ends.append(line.project(shapely.Point(easting, northing)))
                on_pipe = line.interpolate(ends[-1])
                assert math.dist((easting, northing), (on_pipe.x, on_pipe.y)) < 0.011  # stakes merge within 1 cm
                assert float(invert.get("elev")) == pytest.approx(on_pipe.z, abs=0.0005)
            assert float(reach.get("length")) == pytest.approx(ends[1] - ends[0], abs=0.011)
            lengths_m[reach.get("desc")] += float(reach.get("length"))
        assert sorted(reach.get("refStart") for reach in reaches) == sorted(set(structs) - {network.get("name")})
    assert lengths_m == pytest.approx(design.pipes.length.to_dict(), abs=1e-4)


def test_landxml_follows_the_order_and_units_of_its_schema(by_hand):
    root = landxml(by_hand)

    def tags(element):
        return [child.tag.split("}")[1] for child in element]

    assert {"date", "time", "version"} <= set(root.attrib)
    assert root.find("Units/Metric", LANDXML).get("diameterUnit") == "meter"
    assert root.find("CoordinateSystem", LANDXML).get("epsgCode") == "32614"
    assert root.find("Project", LANDXML).get("name") == NAME
    assert tags(root.find(".//PipeNetwork", LANDXML)) == ["Structs", "Pipes"]
    assert tags(root.find(".//Struct[@name='A']", LANDXML)) == ["Center", "OutletStruct", "Invert"]
    assert tags(root.find(".//Struct[@name='A-C1.02']", LANDXML)) == ["Center", "Connection", *["Invert"] * 3]
    assert root.find(".//Pipe[@name='A-C1_1']/CircPipe", LANDXML).get("diameter") == "0.1524"
    # The ditch is 1.5 m deep at most: 0.5 + 2 × 1.5 × 1.5 at the top.
    assert root.find(".//Channel", LANDXML).get("widthTop") == "5.000"


def test_landxml_of_no_pipes_has_no_network_and_a_local_grid_no_crs(no_pipes, local_grid):
    assert landxml(no_pipes).find("PipeNetworks", LANDXML) is None
    assert landxml(local_grid).find("CoordinateSystem", LANDXML) is None
