import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from scipy import ndimage

from drainplan.project import load_project
from drainplan.survey import rasters
from drainplan.survey.read import read_survey
from tests.fields import CRS, SOUTH, WEST, gentle_slope, write_ground
from tests.survey.forms import column, said, table

AROUND = (-31, -29, 229, 181)
X, Y = (a.ravel() for a in np.mgrid[0:201:10.0, 0:151:10.0])


def error_m(survey, ground=gentle_slope):
    return survey.dem.sample(WEST + X, SOUTH + Y) - ground(X, Y)


def dem(site, ground=gentle_slope, bounds=AROUND, cell_m=5.0):
    write_ground(site.folder / "g.tif", ground, bounds, cell_m)
    return "g.tif"


def holed(value, radius_m):
    return lambda x, y: np.where(np.hypot(x - 100, y - 100) < radius_m, value, gentle_slope(x, y))


def test_a_dem_in_the_projects_crs_keeps_its_cells_and_values(site):
    rough = np.random.default_rng(0).normal(0, 0.02, (42, 52))
    found = site.read(dem=dem(site, lambda x, y: gentle_slope(x, y) + rough)).dem
    with rasterio.open(site.folder / "g.tif") as file:
        x, y = file.xy(*np.indices(rough.shape))
        assert (found.sample(x, y).ravel() == file.read(1).ravel()).all()
    # Past the file's edge the ground is the nearest value, never the 0 of an unset no-data value.
    assert found.grid.west <= WEST - 60
    assert found.values.min() > 99


def test_only_the_window_of_a_huge_raster_is_read(site):
    frame = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "float32", "tiled": True, "sparse_ok": True}
    transform = rasterio.Affine(1, 0, WEST - 50_000, 0, -1, SOUTH + 50_000)
    x, y = np.meshgrid(np.arange(-100, 300) + 0.5, np.arange(300, -100, -1) - 0.5)
    with rasterio.open(site.folder / "g.tif", "w", driver="GTiff", crs=CRS, transform=transform, **frame) as file:
        file.write(gentle_slope(x, y).astype("float32"), 1, window=((49_700, 50_100), (49_900, 50_300)))
    survey = site.read(dem="g.tif")
    assert survey.dem.values.size < 100_000
    assert np.abs(error_m(survey)).max() < 1e-4  # float32


def test_too_many_cells_are_averaged(site, monkeypatch):
    monkeypatch.setattr(rasters, "MAX_CELLS", 10_000)
    monkeypatch.setattr(rasters, "_CELLS_PER_READ", 500)
    survey = site.read(dem=dem(site, cell_m=1.0))
    assert "averaged to cells of 3 m" in said(survey.facts)
    assert np.abs(error_m(survey)).max() < 1e-4  # the mean of a plane is its value at the centre


def test_the_dem_reaches_an_outlet_that_lies_further_off(site):
    outlets = site.shapes("o.geojson", [shapely.Point(-400, 0)], [{"water_m": 96}])
    found = site.read(dem=dem(site, bounds=(-500, -30, 230, 180)), outlets=outlets).dem
    assert found.sample([WEST - 400], [SOUTH]) == pytest.approx(98.4, abs=1e-4)
    assert "does not cover the way" in said(site.read(dem=dem(site), outlets=outlets).warnings)


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:4326", 4e-5), ("EPSG:2279", 15.0), ("EPSG:2279+6360", 15.0)])
def test_a_dem_in_another_crs_and_in_feet(site, crs, cell):
    west, north = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform(WEST - 90, SOUTH + 240)
    across, down = np.meshgrid(west + cell * (np.arange(100) + 0.5), north - cell * (np.arange(90) + 0.5))
    x, y = pyproj.Transformer.from_crs(crs, CRS, always_xy=True).transform(across, down)
    frame = {"width": 100, "height": 90, "count": 1, "dtype": "float64", "crs": crs}
    with rasterio.open(
        site.folder / "g.tif", "w", transform=rasterio.Affine(cell, 0, west, 0, -cell, north), **frame
    ) as file:
        file.write(gentle_slope(x - WEST, y - SOUTH) / 0.3048, 1)
    if "+" in crs:
        survey = site.read(dem="g.tif")
    else:
        assert 'height_unit = "ft"' in site.refusal(dem="g.tif")
        survey = site.read(dem={"file": "g.tif", "height_unit": "ft"})
    assert np.abs(error_m(survey)).max() < 0.003  # the warp places a cell to an eighth of its size


def test_a_text_grid_with_no_crs_and_a_local_mosaic(site):
    x, y = np.meshgrid(np.arange(-25, 230, 10), np.arange(175, -30, -10))
    head = f"ncols 26\nnrows 21\nxllcorner {WEST - 30}\nyllcorner {SOUTH - 30}\ncellsize 10"
    np.savetxt(site.folder / "g.asc", gentle_slope(x, y), fmt="%.4f", header=head, comments="")
    (site.folder / "g.vrt").write_text(
        f'<VRTDataset rasterXSize="26" rasterYSize="21">'
        f"<GeoTransform>{WEST - 30},10,0,{SOUTH + 180},0,-10</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename relativeToVRT="1">g.asc'
        "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>",
        encoding="utf-8",
    )
    for name in ("g.asc", "g.vrt"):
        assert np.abs(error_m(site.read(dem=name))).max() < 1e-4


def test_another_datum_is_refused_until_the_offset_is_set(site):
    name = dem(site, lambda x, y: gentle_slope(x, y) + 1.5)
    assert "dem_offset_m = -1.50" in site.refusal(dem=name)
    assert np.abs(error_m(site.read(dem=name, dem_offset_m=-1.5))).max() < 1e-4


def test_a_well_takes_a_missing_level_from_the_dem_and_a_wrong_one_is_flagged(site):
    site.write("wells.csv", table(ground_m=["", 101.29, *column("ground_m")[2:]]))
    survey = site.read(dem=dem(site))
    assert survey.wells.ground_m[0] == pytest.approx(100.05, abs=1e-4)
    assert "(well A2): the ground level is 101.29 m, but g.tif gives 100.29 m" in said(survey.warnings)


@pytest.mark.parametrize("no_value", [np.nan, -9999, 0, -3.4e38])
def test_a_small_gap_is_bridged_and_a_large_one_refused(site, no_value):
    survey = site.read(dem=dem(site, holed(no_value, 7)))
    assert np.abs(error_m(survey)).max() < 1e-4
    assert "small gaps were interpolated" in said(survey.warnings)
    assert "g.tif has no values on 0.2" in site.refusal(dem=dem(site, holed(no_value, 28)))


def test_a_dem_that_misses_the_field_or_part_of_it_is_refused(site):
    assert "does not reach the field" in site.refusal(dem=dem(site, bounds=(900, 0, 1000, 100)))
    assert "has no values on" in site.refusal(dem=dem(site, bounds=(-30, -30, 150, 180)))


def points(site, x, y, z):
    return site.write("p.csv", [["Este", "Norte", "Cota"], *np.column_stack([WEST + x, SOUTH + y, z]).round(4)])


def test_a_few_levelled_points_give_their_plane(site):
    x, y = np.array([(5, 5), (195, 5), (195, 145), (5, 145), (90, 70)]).T
    assert np.abs(error_m(site.read(dem=points(site, x, y, gentle_slope(x, y))))).max() < 1e-3
    assert "not in one line" in site.refusal(dem=points(site, x, x, gentle_slope(x, x)))


def test_heights_may_be_the_z_of_a_point_layer(site):
    name = site.layer("p.gpkg", shapely.points(WEST + X, SOUTH + Y, gentle_slope(X, Y)))
    assert np.abs(error_m(site.read(dem=name))).max() < 1e-3


def test_a_gps_log_loses_its_stripes_and_blunders_but_not_its_relief(site):
    def ground(x, y):
        return gentle_slope(x, y) + 0.2 * np.sin(x / 40) * np.cos(y / 50)

    x, y = (a.ravel() for a in np.mgrid[0:201:10.0, 0:151:1.5])
    z = ground(x, y) + 0.06 * np.cos(np.pi * x / 10) + np.random.default_rng(0).normal(0, 0.02, x.size)
    z[[300, 900, 901, 902, 1500]] += [5, -2, -2, -2, 30]
    survey = site.read(dem=points(site, x, y, z))
    # The stripes alone are 0.06 m. At the log's edges, errors have neighbours on one side only and do not cancel.
    assert np.abs(error_m(survey, ground)[(X > 10) & (X < 190) & (Y > 0) & (Y < 150)]).max() < 0.03
    assert "left out (5): rows 302, 902, 903, 904, 1502" in said(survey.warnings)


def test_a_planters_log_agrees_with_the_raster_made_from_it(shared):
    project = load_project(shared / "fields" / "ohio" / "project.toml")
    log = project.survey.model_copy(update={"dem": project.survey.dem.model_copy(update={"file": "gps_points.csv"})})
    given, ours = read_survey(project), read_survey(project.model_copy(update={"survey": log}))
    off, inside = ours.dem.on(given.dem.grid).values - given.dem.values, given.dem.grid.inside(given.field)
    # That raster keeps the stripes. They cancel over two 18 m passes, which are seven cells across.
    unstriped = ndimage.uniform_filter1d(off, 7, axis=1)[inside]
    assert np.sqrt(np.mean(unstriped**2)) < 0.05  # the tolerance on a pipe's cover
    assert ours.dem.values.max() == pytest.approx(given.dem.values.max(), abs=0.2)  # the stripes' own height
    assert "scatter by 0.10 m" in said(ours.warnings)


def test_a_barrier_raster_must_hold_depths(site):
    more = 'soil = { barrier_raster = "g.tif" }'
    dem(site, lambda x, y: 3 + x / 200)
    assert site.read(more=more).barrier_depth.sample([WEST + 100], [SOUTH]) == pytest.approx(3.5)
    dem(site)
    assert "not a level" in site.refusal(more=more)
