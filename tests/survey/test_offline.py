"""Files that name an address. The address is that of a server on this machine, which counts its callers."""

import contextlib
import json
import socketserver
import threading

import pyogrio
import pytest
import shapely

from drainplan.errors import InputError
from drainplan.survey.offline import offline
from tests.fields import gentle_slope, write_ground
from tests.survey.forms import BOUNDARY


@pytest.fixture
def address(monkeypatch):
    callers = []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socketserver.TCPServer(("127.0.0.1", 0), lambda request, caller, server: callers.append(caller)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{server.server_address[1]}/data", callers
        server.shutdown()
        thread.join()


LINKED_CRS = {"crs": {"type": "link", "properties": {"href": "ADDRESS"}}}
VECTOR_VRT = (
    '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>ADDRESS</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
)
RASTER_VRT = (
    '<VRTDataset rasterXSize="9" rasterYSize="9"><GeoTransform>500000,30,0,2800200,0,-30</GeoTransform><VRTRasterBand '
    'dataType="Float32" band="1"><SimpleSource><SourceFilename>ADDRESS</SourceFilename></SimpleSource>'
    "</VRTRasterBand></VRTDataset>"
)
POINTERS = [
    ("boundary", "b.vrt", VECTOR_VRT),
    ("boundary", "b.gpkg", VECTOR_VRT),
    ("boundary", "b.gml", "<OGRWFSDataSource><URL>ADDRESS</URL></OGRWFSDataSource>"),
    ("boundary", "b.geojson", json.dumps(shapely.geometry.mapping(BOUNDARY) | LINKED_CRS)),
    ("boundary", "b.kml", "<kml><NetworkLink><Link><href>ADDRESS</href></Link></NetworkLink></kml>"),
    ("dem", "g.vrt", RASTER_VRT),
    ("dem", "g.tif", RASTER_VRT.replace("ADDRESS", "/vsicurl/ADDRESS")),
    ("dem", "g.tif", '<GDAL_WMS><Service name="TiledWMS"><ServerUrl>ADDRESS</ServerUrl></Service></GDAL_WMS>'),
]


@pytest.mark.parametrize(("key", "name", "content"), POINTERS, ids=range(len(POINTERS)))
def test_a_file_that_points_to_an_address_is_refused_unopened(site, address, key, name, content):
    url, callers = address
    (site.folder / name).write_text(content.replace("ADDRESS", url), encoding="utf-8")
    assert name in site.refusal(**{key: name})
    assert not callers


@pytest.mark.parametrize("prefix", ["", "/vsicurl/"])
def test_an_address_in_the_project_file_is_refused(site, address, prefix):
    url, callers = address
    assert "only files are read" in site.refusal(dem=prefix + url)
    assert url in site.refusal(crs=url)
    assert not callers


def test_a_rasters_companion_file_opens_no_address(site, address):
    url, callers = address
    write_ground(site.folder / "g.tif", gentle_slope, (-30, -30, 230, 180))
    for suffix in ("ovr", "msk"):
        (site.folder / f"g.tif.{suffix}").write_text(RASTER_VRT.replace("ADDRESS", url), encoding="utf-8")
    with contextlib.suppress(InputError):
        site.read(dem="g.tif")
    assert not callers


def test_gdal_itself_is_cut_off_and_then_restored(address):
    url, callers = address
    with offline(), pytest.raises(pyogrio.errors.DataSourceError):
        pyogrio.list_layers(f"GeoJSON:{url}")
    assert not callers
    with pytest.raises(pyogrio.errors.DataSourceError):
        pyogrio.list_layers(f"GeoJSON:{url}")
    assert callers
