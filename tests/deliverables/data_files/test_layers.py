import sqlite3
from contextlib import closing
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

from drainplan.deliverables.gis.model import Layer, Marker, RasterLayer
from drainplan.deliverables.gis.rasters import write_rasters
from drainplan.deliverables.gis.vectors import write_geopackage
from drainplan.deliverables.layers.rasters import raster_layers
from drainplan.deliverables.tables.column import Column
from drainplan.raster import Grid, Raster
from tests.deliverables.data_files.hand_design import AWKWARD_TEXTS, DRY_WELL, design_result
from tests.fields import CRS, SOUTH, WEST, gentle_slope

SURVEY_LAYERS = {
    "boundary", "wells", "obstacles", "ditches", "isobaths", "isohypses", "depth_classes", "ground_contours",
    "flow_lines",
}  # fmt: skip
DESIGN_LAYERS = SURVEY_LAYERS | {
    "cells", "laterals", "collectors", "outlets", "structures", "stations", "violations", "wet_areas", "left_out",
    "new_holes",
}  # fmt: skip
KRIGED = {f"{name}{sd}" for name in ("ground", "water_depth", "water_level", "conductivity") for sd in ("", "_sd")}


def layer_types(path):
    return {name: kind for name, kind in pyogrio.list_layers(path) if kind}


def raster_names(written):
    return {path.stem for path in (written.folder / "rasters").glob("*.tif")}


def one_point(name, field="a"):
    return Layer(name, name, "group", "Point", [shapely.Point(0, 0)], [Column(field, field, [1])], Marker("#000000"))


def test_a_design_has_every_layer_and_raster(design):
    assert set(layer_types(design.folder / "design.gpkg")) == DESIGN_LAYERS
    assert raster_names(design) == KRIGED | {"spacing", "water_depth_after", "probability"}


def test_a_survey_has_only_its_own_files(surveyed):
    assert set(layer_types(surveyed.folder / "design.gpkg")) == SURVEY_LAYERS
    assert raster_names(surveyed) == KRIGED
    names = {path.name for path in surveyed.folder.iterdir()}
    assert names == {"design.gpkg", "shapefiles", "rasters", "project.qgz", "summary.json"}


def test_a_survey_without_conductivity_maps_none(surveyed, write):
    result = surveyed.result
    unknown = replace(result.conductivity, k_m_day=np.full_like(result.conductivity.k_m_day, np.nan))
    written = write(replace(result, conductivity=unknown, surfaces=replace(result.surfaces, conductivity=None)))
    assert raster_names(written) == KRIGED - {"conductivity", "conductivity_sd"}
    assert written.layer("wells").k_m_day.isna().all()
    assert written.summary["k_m_day"] is None


def test_a_design_maps_the_conductivity_that_the_project_file_gives(surveyed, write):
    result = surveyed.result
    project = result.project.model_copy(update={"soil": result.project.soil.model_copy(update={"k_m_day": 0.25})})
    written = write(
        design_result(replace(result, project=project, surfaces=replace(result.surfaces, conductivity=None)))
    )
    with rasterio.open(written.folder / "rasters/conductivity.tif") as raster:
        assert (raster.read(1) == 0.25).all()
    assert "conductivity_sd" not in raster_names(written)


def test_ground_finer_than_the_surfaces_is_written_too(surveyed):
    surfaces = surveyed.result.surfaces
    finer = surfaces.terrain.on(Grid.covering(surfaces.grid.bounds, 2.0))
    layers = raster_layers(replace(surveyed.result, surfaces=replace(surfaces, terrain=finer)))
    assert {layer.name: layer.raster for layer in layers}["terrain"] is finer


def test_empty_layers_keep_their_geometry_and_field_types(no_pipes, by_hand):
    assert layer_types(no_pipes.folder / "design.gpkg") == layer_types(by_hand.folder / "design.gpkg")
    for name in ("laterals", "outlets", "stations", "violations"):
        empty, full = (pyogrio.read_info(each.folder / "design.gpkg", layer=name) for each in (no_pipes, by_hand))
        assert empty["features"] == 0
        assert list(empty["ogr_types"]) == list(full["ogr_types"])


def test_pipes_keep_every_digit_of_their_inverts(design):
    assert len(design.pipes) == len(design.result.network.pipes)
    for pipe in design.result.network.pipes:
        row = design.pipes.loc[pipe.id]
        assert np.array_equal(shapely.get_coordinates(row.geometry, include_z=True), pipe.xyz)
        assert (row.to_id, row.inner_mm, row.perforated) == (pipe.to_id, pipe.inner_mm, pipe.perforated)
        assert row.length_m == pytest.approx(row.geometry.length, abs=1e-9)


def test_a_pipe_reports_its_ends_grades_and_cuts(by_hand):
    # Ground at (10, 110), (10, 20) and (-5, 20) is 100.15, 100.06 and 100.00.
    row = by_hand.pipes.loc["A-C1"]
    assert (row.inv_low_m, row.inv_up_m, row.min_gr_pct, row.max_gr_pct) == (98.025, 98.4, 0.2, 0.5)
    assert (row.min_cut_m, row.max_cut_m) == (1.75, 1.975)


def test_only_an_open_ditch_has_a_section(by_hand):
    assert by_hand.pipes.loc["B-L01", ["inner_mm", "bottom_m", "side_slope"]].tolist() == [0, 0.5, 1.5]
    assert by_hand.pipes.bottom_m.count() == 1


def test_a_dry_well_is_dry_and_has_no_depth(by_hand):
    wells = by_hand.layer("wells").set_index("well")
    assert wells.status[DRY_WELL] == "dry"
    assert wells.loc[DRY_WELL, ["depth_m", "level_m"]].isna().all()
    others = wells.drop(DRY_WELL)
    assert set(others.status) == {"water"}
    assert np.allclose(others.level_m, others.ground_m - others.depth_m)


def test_shapefiles_hold_what_the_geopackage_holds(design):
    for name in sorted(DESIGN_LAYERS):
        path = design.folder / "shapefiles" / f"{name}.shp"
        shapefile, layer = geopandas.read_file(path), design.layer(name)
        assert path.with_suffix(".cpg").read_text() == "UTF-8"
        assert shapefile.crs == layer.crs == pyproj.CRS(CRS)
        assert list(shapefile.columns) == list(layer.columns)
        coordinates = [shapely.get_coordinates(each.normalize(), include_z=True) for each in (shapefile, layer)]
        assert np.array_equal(*coordinates, equal_nan=True)
        fields = layer.columns.drop(["geometry", "message"], errors="ignore")
        pd.testing.assert_frame_equal(shapefile[fields], layer[fields], check_dtype=False, rtol=1e-12)


def test_names_come_out_as_typed(by_hand):
    assert tuple(geopandas.read_file(by_hand.folder / "shapefiles/wells.shp").well[:5]) == AWKWARD_TEXTS


def test_long_text_is_whole_in_the_geopackage_and_visibly_cut_in_the_shapefile(by_hand):
    assert by_hand.layer("violations").message[0] == "Warning: " + "ñ" * 300
    # 9 + 121 × 2 + 3 = 254 bytes.
    assert geopandas.read_file(by_hand.folder / "shapefiles/violations.shp").message[0] == f"Warning: {'ñ' * 121}..."


@pytest.mark.parametrize("field", ["water_depth_m", "fid", "año"])
def test_a_field_name_that_some_format_would_change_is_refused(field):
    with pytest.raises(ValueError, match=field):
        one_point("layer", field)


def test_a_geopackage_keeps_no_old_layers(tmp_path):
    for name in ("old", "new"):
        write_geopackage(tmp_path / "a.gpkg", [one_point(name)], None, "en")
    assert set(layer_types(tmp_path / "a.gpkg")) == {"new"}


def test_the_geopackage_suits_older_qgis(by_hand):
    with closing(sqlite3.connect(by_hand.folder / "design.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
        styles = database.execute("SELECT f_table_name, f_table_schema, useAsDefault FROM layer_styles").fetchall()
    assert set(styles) == {(name, "", 1) for name in DESIGN_LAYERS}


def test_the_ground_raster_lies_where_the_ground_is(by_hand):
    with rasterio.open(by_hand.folder / "rasters/ground.tif") as raster:
        row, column = raster.index(WEST + 31, SOUTH + 121)
        x, y = raster.xy(row, column)
        # Single precision holds 100 m to 0.01 mm; half a cell's shift would show as 1 mm or more.
        assert raster.read(1)[row, column] == pytest.approx(gentle_slope(x - WEST, y - SOUTH), abs=1e-4)


def test_rasters_reach_over_the_field_and_every_pipe(design):
    everything = shapely.union_all([*design.pipes.geometry, *design.layer("boundary").geometry])
    for path in (design.folder / "rasters").glob("*.tif"):
        with rasterio.open(path) as raster:
            assert shapely.box(*raster.bounds).covers(everything), path.name
            assert (raster.crs, raster.nodata) == (CRS, -9999)


def test_the_simulated_water_table_is_not_shifted_by_its_margin(by_hand):
    simulated = by_hand.result.proof.water_table.depth_m
    known = np.isfinite(simulated.values)
    x, y = (each[known] for each in simulated.grid.centres())
    with rasterio.open(by_hand.folder / "rasters/water_depth_after.tif") as raster:
        values = raster.read(1, masked=True)
        assert values.count() == known.sum()
        assert np.allclose(values[rasterio.transform.rowcol(raster.transform, x, y)], simulated.values[known])


@pytest.mark.parametrize("crs", ["EPSG:9377", "EPSG:32614+5703", "+proj=tmerc +lon_0=-97.5 +datum=WGS84"])
def test_northing_first_compound_and_custom_systems_are_kept(tmp_path, crs):
    crs = pyproj.CRS(crs)
    write_geopackage(tmp_path / "a.gpkg", [one_point("a")], crs, "en")
    write_rasters(tmp_path, [RasterLayer("a", "a", "a", Raster(Grid(5, 5, 2, 1, 1), np.ones((1, 1))), [])], crs, "en")
    assert geopandas.read_file(tmp_path / "a.gpkg", layer="a").crs.equals(crs)
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert pyproj.CRS(raster.crs.to_wkt()).to_2d().equals(crs.to_2d())


def test_a_local_grid_claims_no_crs(local_grid):
    assert local_grid.layer("laterals").crs is None
    assert not list((local_grid.folder / "shapefiles").glob("*.prj"))
    with rasterio.open(local_grid.folder / "rasters/ground.tif") as raster:
        assert raster.crs is None


def test_the_same_result_gives_the_same_bytes(by_hand, write):
    def contents(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    first, second = contents(by_hand.folder), contents(write(by_hand.result).folder)
    assert first.keys() == second.keys()
    assert [path for path in first if first[path] != second[path]] == []
