import re

import pytest
from typer.testing import CliRunner

from drainplan.cli.main import app
from drainplan.deliverables.starter.write import write_blank_project, write_example_project
from drainplan.errors import InputError, OutputError
from drainplan.project import load_project
from drainplan.settings.network import NetworkSettings
from drainplan.survey.read import read_survey

LANGUAGES = pytest.mark.parametrize("language", ["en", "es"])


def switch_on(project_file, keys=r"\w+"):
    text = re.sub(rf"^# ((?:{keys}) = )", r"\1", project_file.read_text(encoding="utf-8"), flags=re.MULTILINE)
    project_file.write_text(text, encoding="utf-8")
    return load_project(project_file)


@LANGUAGES
def test_every_commented_setting_is_valid_and_the_defaults_shown_are_the_real_ones(tmp_path, language):
    project = switch_on(write_blank_project(tmp_path / "Peña & {co}", language)[0])
    assert (project.name, project.language) == ("Peña & {co}", language)
    assert project.criteria.drain_depth_m == 1.5
    assert len(project.network.model_fields_set) == 6
    assert project.network.model_dump() == NetworkSettings().model_dump()


@LANGUAGES
def test_the_empty_sheets_are_refused_by_name_and_read_once_filled_in(tmp_path, language):
    project_file, wells, auger_holes, outlets = write_blank_project(tmp_path, language)
    with pytest.raises(InputError, match=wells.name):
        read_survey(load_project(project_file))
    rows = {
        wells: [f"W{x}{y},{500000 + 50 * x},{2800000 + 50 * y},10{x}.5,0.8,2,0.5" for x in range(3) for y in range(3)],
        auger_holes: [f"W00,4,200,80,{10 * step},{140 - step}" for step in range(5)],
        outlets: ["D1,499990,2800000,97.5"],
    }
    for sheet, lines in rows.items():
        sheet.write_bytes(sheet.read_bytes() + "\n".join(lines).encode())
    survey = read_survey(switch_on(project_file, "crs|auger_holes"))
    read = survey.wells.ground_m, survey.rounds[0].water_depth_m, survey.wells.hole_depth_m, survey.wells.k_m_day
    assert [column[0] for column in read] == [100.5, 0.8, 2, 0.5]
    assert list(survey.auger_tests[0].reading_cm) == [140, 139, 138, 137, 136]
    assert [(receiver.name, receiver.water_m) for receiver in survey.receivers] == [("D1", 97.5)]


@pytest.mark.parametrize(("language", "word"), [("en", "Synthetic"), ("es", "Sintéticos")])
def test_the_example_stands_alone_with_its_credit(tmp_path, example_project, language, word):
    ended = CliRunner().invoke(app, ["init", str(tmp_path / "demo"), "--example", "--language", language])
    assert ended.exit_code == 0 and "drainplan design" in ended.stdout
    project, original = load_project(tmp_path / "demo" / "project.toml"), load_project(example_project)
    assert project.language == language and word in project.note and "Silva Olivares" in project.note
    assert "Silva Olivares" in (tmp_path / "demo" / "README.md").read_text(encoding="utf-8")
    assert (project.criteria, project.network) == (original.criteria, original.network)
    for copy, source in zip(project.sources(), original.sources(), strict=True):
        assert project.locate(copy).parent == tmp_path / "demo"
        assert project.locate(copy).read_bytes() == original.locate(source).read_bytes()


@pytest.mark.parametrize("write", [write_blank_project, write_example_project])
def test_one_file_in_the_way_stops_everything(tmp_path, write):
    (tmp_path / "wells.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(OutputError, match=r"wells\.csv"):
        write(tmp_path, "en")
    with pytest.raises(OutputError, match="Nothing was written"):
        write(tmp_path / "wells.csv", "en")
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {"wells.csv": "mine"}
