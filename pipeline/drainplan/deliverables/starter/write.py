"""Writing a new project: a commented project file with empty field sheets, or the whole example."""

import csv
import io
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from drainplan.errors import OutputError
from drainplan.messages import Language, say

_HERE = Path(__file__).parent
_EXAMPLE = "valle-hermoso"


def write_blank_project(folder: Path, language: Language) -> list[Path]:
    template = (_HERE / f"project.{language}.toml").read_text(encoding="utf-8")
    files = {"project.toml": template.replace('"{name}"', _quoted(folder.resolve().name)).encode()}
    for sheet in ("wells", "auger_holes", "outlets", "boundary"):
        name = say(f"init.{sheet}_file", language)
        files[name] = _sheet(name, say(f"init.{sheet}_header", language) + "\n")
    return _write_new(folder, files)


def write_tables(folder: Path, language: Language) -> list[Path]:
    """Copies of the built-in pipe catalogue, price list and crop table."""
    files = {}
    for table in ("pipes", "prices", "crops"):
        name = say(f"init.{table}_file", language)
        files[name] = _sheet(name, (_HERE.parents[1] / "survey" / f"{table}.csv").read_text(encoding="utf-8"))
    return _write_new(folder, files)


def write_example_project(folder: Path, language: Language) -> list[Path]:
    # A wheel carries the example inside the package; an editable install finds it in the checkout.
    package = _HERE.parents[1]
    root = package / "example" if (package / "example").is_dir() else package.parents[1]
    text = (root / "configs" / f"{_EXAMPLE}.toml").read_text(encoding="utf-8")
    text = re.sub(rf"(\.\./)?data/{_EXAMPLE}/", "", text)
    if language != "en":
        name, note = (_quoted(say(f"init.example_{key}", language)) for key in ("name", "note"))
        worded = f'name = {name}\nnote = {note}\nlanguage = "{language}"'
        text = re.sub(r'^name = .*\nnote = """[^"]*"""', lambda _: worded, text, count=1, flags=re.MULTILINE)
    data = {path.name: path.read_bytes() for path in sorted((root / "data" / _EXAMPLE).iterdir()) if path.is_file()}
    return _write_new(folder, {"project.toml": text.encode(), **data})


def _sheet(name: str, csv_text: str) -> bytes:
    if name.endswith(".csv"):
        return csv_text.encode("utf-8-sig")  # with the mark that Excel needs to show accents
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    page = book.active
    for row in csv.reader(csv_text.splitlines()):
        page.append([float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else cell or None for cell in row])
    for header in page[1]:
        header.font = openpyxl.styles.Font(bold=True)
        page.column_dimensions[header.column_letter].width = max(14, len(header.value) + 3)
    page.column_dimensions["A"].number_format = "@"  # or Excel makes a date of the well 1-2, and 100 of 1E2
    page.freeze_panes = "A2"
    book.save(content)
    return content.getvalue()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # a JSON string is a TOML string


def _write_new(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Write all of the files or none, and over nothing."""
    if taken := [name for name in files if os.path.lexists(folder / name)]:
        raise OutputError(f"{folder} already holds {', '.join(taken)}. init overwrites nothing: choose another folder.")
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(content)
    except OSError as error:
        with suppress(OSError):
            for path in written:
                path.unlink()
            for path in created:
                path.rmdir()
        raise OutputError(f"Nothing was written to {folder}: {error.strerror}. Choose another folder.") from error
    return written
