import pytest

from drainplan.errors import InputError
from drainplan.project import load_project


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "project.toml").write_bytes(text.encode(encoding))
    return load_project(tmp_path / "project.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_and_line_end(tmp_path, encoding):
    assert load(tmp_path, 'name = "La Peña"\r\nlanguage = "es"\r\n', encoding).name == "La Peña"


def test_the_name_defaults_to_the_folder_or_the_file(tmp_path):
    assert load(tmp_path, "").name == tmp_path.name == load_project(tmp_path).name
    (tmp_path / "north.toml").touch()
    assert load_project(tmp_path / "north.toml").name == "north"


@pytest.mark.parametrize(
    "written",
    [
        r'"trial\new\wells.csv"',
        r'"trial\\new\\wells.csv"',
        r"'trial\new\wells.csv'",
        r'{ file = "trial\new/wells.csv" }',
    ],
)
def test_windows_paths_are_taken_as_typed(tmp_path, written):
    project = load(tmp_path, f'note = "one\\ntwo.pdf"  # "a\\b.csv"\n[survey]\nwells = {written}\n')
    assert project.locate(project.survey.wells) == tmp_path / "trial" / "new" / "wells.csv"
    assert project.note == "one\ntwo.pdf"


def test_a_path_that_toml_would_refuse_and_an_escaped_letter(tmp_path):
    survey = load(tmp_path, '[survey]\nwells = "C:\\Users\\ana\\w.csv"\ndem = "Pe\\u00f1a.tif"').survey
    assert (survey.wells.file, survey.dem.file) == (r"C:\Users\ana\w.csv", "Peña.tif")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\n[unknown]", "format = 2, but this drainplan reads format 1. Install a newer"),
        ("format = 0", "line 1: format is 0, but must be 1"),
        ("[network]\n\nmin_covr_m = 1", "line 3: min_covr_m is not a key of [network]. Did you mean min_cover_m?"),
        ("[netwrk]\nmin_cover_m = 1", "line 1: netwrk is not a known key or table. Did you mean network?"),
        ("[survey]\nmin_cover_m = 1", "It belongs in [network]"),
        ('[survey]\nlanguage = "es"', "It belongs at the top"),
        (
            '[survey]\nwells = { file = "a", shet = "b" }',
            "line 2: shet is not a key of [survey.wells]. Did you mean sheet?",
        ),
        ("[network]\nmin_cover_m = 90", "line 2: network.min_cover_m is 90, but must be at most 5"),
        ('[network]\nmin_cover_m = "0,9"', 'is "0,9", but must be a number'),
        ("[network]\nmin_cover_m = true", "line 2: network.min_cover_m is true, but must be a number"),
        ("[network]\nmin_cover_m = nan", "must be a finite number"),
        ('language = "fr"', 'must be "en" or "es"'),
        ("[survey]\nwells = 3", "must be a file name"),
        ("[survey]\ngrid = { origin = [1, 2] }", "line 2: survey.grid lacks bearing_deg"),
        ("[survey]\ndem_offset_m = 1", "dem_offset_m has no effect without dem"),
        ("[network]\nmin_cover_m = 0,9", "line 2 is not valid TOML"),
        ("[network]\nmin_cover_m = 0,9", "with a decimal point"),
        ("name = “Vaso”", "straight quotation marks"),
        ("[survey]\nwells = wells.csv", "Put text in quotation marks"),
        ('name = "a"\nname = "b"\n', 'line 2: name = "b" is given a second time'),
    ],
)
def test_a_fault_names_its_line_and_mend(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        load(tmp_path, text)
    assert str(caught.value).startswith("project.toml")
    assert message in str(caught.value)


def test_all_faults_are_listed_in_the_files_order(tmp_path):
    with pytest.raises(InputError, match=r"line 2: .*\nproject.toml, line 4: "):
        load(tmp_path, "[network]\nmin_cover_m = -1\n[survey]\nwell = 'a'")


def test_a_missing_project_file(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        load_project(tmp_path / "absent.toml")


def test_a_field_sheet_given_as_the_project_is_named_as_such(tmp_path):
    (tmp_path / "pozos.csv").write_text("Pozo,Este,Norte", encoding="utf-8")
    with pytest.raises(InputError, match=r"pozos\.csv is no project file"):
        load_project(tmp_path / "pozos.csv")
