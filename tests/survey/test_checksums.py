from drainplan.project import load_project
from drainplan.survey.checksums import input_checksums, input_paths

ABC_SHA256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # the FIPS 180 example, "abc"


def project_with(folder, files, **survey):
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(b"abc")
    lines = ["[survey]", *(f"{key} = '{name}'" for key, name in survey.items())]
    (folder / "project.toml").write_text("\n".join(lines), encoding="utf-8")
    return load_project(folder / "project.toml")


def test_inputs_are_named_as_written_with_their_sidecars_and_a_missing_one_is_passed_over(tmp_path):
    files = ["data/wells.csv", "lot.shp", "lot.DBF", "lot.prj", "lot.qml"]
    project = project_with(tmp_path, files, wells="data\\wells.csv", boundary="lot.shp", outlets="later.geojson")
    checksums = input_checksums(project, [])
    assert {name.lower() for name in checksums} == {"project.toml", "data\\wells.csv", "lot.shp", "lot.dbf", "lot.prj"}
    assert checksums["data\\wells.csv"] == ABC_SHA256
    assert len(input_paths(project, []).standing) == 5


def test_full_paths_are_cut_to_names_that_stay_distinct(tmp_path):
    files = ["a/lot.gpkg", "b/lot.gpkg", "c/lot.gpkg"]
    first, second, layout = (tmp_path / name for name in files)
    project = project_with(tmp_path, files, wells=first, boundary=first, outlets=second)
    names = list(input_checksums(project, [layout]))
    assert names == ["project.toml", "lot.gpkg", "lot.gpkg (2)", "command line: lot.gpkg"]
    assert input_paths(project, [layout]).one_off == (layout,)


def test_edits_in_a_geopackages_log_and_the_files_of_a_folder_format_count(tmp_path):
    files = ["lot.gpkg", "lot.gpkg-wal", "farm.gdb/a1.gdbtable"]
    project = project_with(tmp_path, files, boundary="lot.gpkg", outlets="farm.gdb")
    assert set(input_checksums(project, [])) == {"project.toml", *files}


def test_the_tiles_of_a_mosaic_count(tmp_path):
    source = '<SimpleSource><SourceFilename relativeToVRT="1">tiles/a.tif</SourceFilename></SimpleSource>'
    mosaic = f"<VRTDataset><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>"
    (tmp_path / "ground.vrt").write_text(mosaic, encoding="utf-8")
    project = project_with(tmp_path, ["tiles/a.tif"], dem="ground.vrt")
    assert input_checksums(project, [])["ground.vrt: a.tif"] == ABC_SHA256
