"""The whole message catalogue, against itself and against the source that uses it."""

import ast
import re
import string
import tomllib
from functools import cache
from pathlib import Path
from typing import get_args

import pytest

import drainplan
from drainplan.messages import Language, Message, say

PACKAGE = Path(drainplan.__file__).parent
LANGUAGES = get_args(Language)
AREAS = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in (PACKAGE / "messages").glob("*.toml")}
CATALOGUE = {f"{area}.{name}": entry for area, entries in AREAS.items() for name, entry in entries.items()}
FILE_ENDINGS = ("csv", "toml", "json", "gpkg", "xml", "inp", "html", "pdf", "xlsx", "png", "qgz", "tif", "css", "js")


def placeholders(template):
    return {(name, spec, conversion) for _, name, spec, conversion in string.Formatter().parse(template) if name}


@cache
def calls():
    """(place, name of the function, call) for every call in the package."""
    return [
        (f"{path.relative_to(PACKAGE)}:{node.lineno}", getattr(node.func, "id", getattr(node.func, "attr", "")), node)
        for path in sorted(PACKAGE.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]


def wordings():
    return [(place, call) for place, name, call in calls() if name in {"Message", "say"} and call.args]


def key_patterns(node):
    """A regular expression for each key that an argument can be; a computed part matches anything."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return [re.escape(node.value)]
    if isinstance(node, ast.IfExp):
        return key_patterns(node.body) + key_patterns(node.orelse)
    if isinstance(node, ast.JoinedStr):
        return ["".join(re.escape(part.value) if isinstance(part, ast.Constant) else ".+" for part in node.values)]
    return []


@pytest.mark.parametrize("area", sorted(AREAS))
def test_every_entry_has_each_language_and_the_same_placeholders(area):
    for name, entry in AREAS[area].items():
        assert sorted(entry) == sorted(LANGUAGES), name
        assert all(text.strip() for text in entry.values()), name
        assert placeholders(entry["en"]) == placeholders(entry["es"]), name


def test_every_key_that_the_source_words_exists():
    assert len(wordings()) > 100
    missing = [
        f"{place}: {pattern}"
        for place, call in wordings()
        for pattern in key_patterns(call.args[0])
        if not any(map(re.compile(pattern).fullmatch, CATALOGUE))
    ]
    assert not missing, "\n".join(missing)


def test_every_call_gives_the_values_that_its_message_needs():
    lacking = []
    for place, call in wordings():
        given = {keyword.arg for keyword in call.keywords}
        entry = CATALOGUE.get(getattr(call.args[0], "value", None))
        if entry and None not in given:  # None stands for **values
            needed = {re.split(r"[.\[]", name)[0] for name, _, _ in placeholders(entry["en"])}
            lacking += [f"{place}: {name}" for name in needed - given]
    assert not lacking, "\n".join(lacking)


def test_every_column_described_by_name_has_its_label():
    described = [
        (place, next((keyword.value for keyword in call.keywords if keyword.arg == "label"), call.args[0]))
        for place, name, call in calls()
        if name in {"number", "integer", "text"}
        and len(call.args) > 1
        and "layers.fields import" in (PACKAGE / place.split(":")[0]).read_text(encoding="utf-8")
    ]
    labels = {label.value for _, label in described if isinstance(label, ast.Constant)}
    assert len(labels) > 50
    assert labels - set(AREAS["fields"]) == set()


def test_every_key_that_a_template_words_exists():
    quoted_key = re.compile(rf"""["']((?:{"|".join(AREAS)})\.\w+)["']\s*[,)]""")
    templates = [path for path in PACKAGE.rglob("*") if path.suffix in {".html", ".jinja", ".j2"}]
    keys = {key for path in templates for key in quoted_key.findall(path.read_text(encoding="utf-8"))}
    assert {key for key in keys if not key.endswith(FILE_ENDINGS)} - set(CATALOGUE) == set()


def test_a_message_within_a_message_is_worded_in_the_same_language():
    assert say("cli.warning", "es", text=Message("files.laterals")) == "Aviso: Drenes parcelarios"


def test_braces_in_a_value_stay_as_typed():
    assert say("cli.warning", "en", text="{x}") == "Warning: {x}"
