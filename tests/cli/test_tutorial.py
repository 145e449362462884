"""The tutorials, followed to the letter: their tables go into the sheets and their commands are run."""

import json
import re
import tomllib
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from drainplan.cli.main import app
from drainplan.project import load_project
from drainplan.survey.catalogue import read_catalogue

DOCS = Path(__file__).parents[2] / "docs"
STEP = re.compile(r"^```(toml)?\n(.*?)^```|^\*\*`(\S+)`\*\*[^|]*((?:\|[^\n]*\n)+)", re.MULTILINE | re.DOTALL)


def fill_in(sheet, table):
    header, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in table.splitlines())
    if sheet.suffix == ".csv":
        assert sheet.read_text(encoding="utf-8-sig").strip().split(",") == header
        sheet.write_text("\n".join(map(",".join, [header, *rows])), encoding="utf-8")
        return
    book = openpyxl.load_workbook(sheet)
    assert [cell.value for cell in book.active[1]] == header
    for row in rows:
        book.active.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    book.save(sheet)


def switch_on(settings):
    text = Path("project.toml").read_text(encoding="utf-8")
    for line in re.findall(r"^\w+ = .*", settings, re.MULTILINE):
        key = line.split()[0]
        text = f"{line}\n{text}" if key == "note" else re.sub(rf"^# {key} = .*", line, text, flags=re.MULTILINE)
    Path("project.toml").write_text(text, encoding="utf-8")
    written = tomllib.loads(text)
    for key, value in tomllib.loads(settings).items():
        assert written[key].items() >= value.items() if isinstance(value, dict) else written[key] == value


def follow(page, monkeypatch, *, drawn):
    """The output of each command. Drawings are slow, so only the jobs in `drawn` make them."""
    output = {}
    for is_toml, block, sheet, table in STEP.findall(page):
        if sheet:
            fill_in(Path(sheet), table)
        elif is_toml:
            switch_on(block)
        for program, *words in map(str.split, [] if is_toml else block.splitlines()):
            if program == "cd":
                monkeypatch.chdir(words[0])
                continue
            quick = ["--no-drawings"] if words[0] in {"survey", "design"} - drawn else []
            ended = CliRunner().invoke(app, words + quick, catch_exceptions=False)
            assert ended.exit_code == 0, ended.output
            output[words[0]] = ended.stdout
    return output


def test_the_spanish_tutorial_leads_to_a_crew_pack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (DOCS / "tutorial.es.md").read_text(encoding="utf-8")
    output = follow(page, monkeypatch, drawn={"design"})
    assert "2.4 ha, 9 pozos" in output["design"] and "se cumplen todas" in output["design"]
    promised = re.findall(r"`(resultados/\S+)`", page)
    assert len(promised) == 6 and [name for name in promised if not Path(name).exists()] == []
    summary = json.loads(Path("resultados/summary.json").read_text(encoding="utf-8"))
    assert (summary["dry_wells"], summary["k_m_day"]["wells"], summary["pumps"]) == (["B3"], 9, 0)
    assert read_catalogue(load_project(".")).warnings == ()


def test_the_english_tutorial_is_the_same_field(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    english, spanish = ((DOCS / name).read_text(encoding="utf-8") for name in ("tutorial.md", "tutorial.es.md"))
    values = re.compile(r"(?<=[|=] )[\d.]+|(?<=`results/)\S+|(?<=`resultados/)\S+")
    assert values.findall(english) == values.findall(spanish)
    output = follow(english.replace("drainplan design", "drainplan survey"), monkeypatch, drawn=set())
    assert "2.4 ha, 9 wells" in output["survey"] and "WGS 84 / UTM zone 14N (EPSG:32614)" in output["survey"]
    assert read_catalogue(load_project(".")).price("pipe", 100) == pytest.approx(2.0)  # the first row of prices.csv
