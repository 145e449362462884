import re

import pytest
from typer.testing import CliRunner

from drainplan.cli.main import app
from drainplan.deliverables.starter.write import write_blank_project, write_example_project
from drainplan.errors import InputError, OutputError
from drainplan.project import load_project
from drainplan.settings.network import NetworkSettings
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.catalogue import read_catalogue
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
    assert len(project.network.model_fields_set) == 9
    tables = {"pipe_catalogue", "prices"}
    assert project.network.model_dump(exclude=tables) == NetworkSettings().model_dump(exclude=tables)


@LANGUAGES
def test_the_empty_sheets_are_refused_by_name(tmp_path, language):
    project_file, wells, *_ = write_blank_project(tmp_path, language)
    with pytest.raises(InputError, match=f"{wells.name} has no rows of data"):
        read_survey(load_project(project_file))


@LANGUAGES
def test_the_copied_tables_read_as_the_built_in_ones(tmp_path, language):
    project_file = write_blank_project(tmp_path, language)[0]
    ended = CliRunner().invoke(app, ["init", str(tmp_path), "--tables", "--language", language])
    crops = re.search(r'table = ".*"', ended.stdout)[0]
    built_in = load_project(project_file)
    assert read_catalogue(switch_on(project_file, "pipe_catalogue|prices")) == read_catalogue(built_in)
    read = []
    for table in ("", crops):
        project_file.write_text(f'[crop]\nname = "cebada"\n{table}', encoding="utf-8")
        read.append(vars(read_agronomy(load_project(project_file))))
    assert read[0] == read[1]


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
