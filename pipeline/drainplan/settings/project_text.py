"""The project file's text as TOML, with Windows paths taken as they are typed."""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

from drainplan.errors import InputError

_TOKEN = re.compile(
    r'''#.*|"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|'[^'\n]*'|(?P<prose>\b(?:name|note)\s*=\s*(?!""")"(?:\\.|[^"\\\n])*")'''
    r'''|"(?P<string>(?:\\.|[^"\\\n])*)"'''
)
_HINTS = (
    ("[“”‘’«»]", 'Use straight quotation marks (").'),
    (r"=\s*-?\d+,\d", "Write numbers with a decimal point, as in 1.5."),
    (r"=\s*-?[\d.]+\s*[a-zA-Z%]", "Write the number alone; its unit is in the key's name."),
    (r"=\s*(#.*)?$", "Give a value, or take the line out."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\s*$", "Write true or false."),
    (r"=\s*-?\.\d", "Write a zero before the point, as in 0.5."),
    (r"""=\s*(?!true|false)[^\s\d"'\[{+-]""", "Put text in quotation marks."),
    (r"\\", "Write / in place of a backslash, or put the text in single quotation marks."),
)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(_TOKEN.sub(_literal_path, text.replace("\u00a0", " ")))
    except RecursionError:
        raise InputError(f"{name} is nested too deeply to be a project file.") from None
    except ValueError as error:
        lines = text.rstrip().split("\n")
        found = re.search(r"at line (\d+)", str(error))
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line, cause = lines[number - 1].strip(), str(error).partition(" (at ")[0]
        if "overwrite" in cause or "twice" in cause:
            raise InputError(f"{name}, line {number}: {line[:80]} is given a second time. Keep one.") from None
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
        raise InputError(
            f"{name}, line {number} is not valid TOML ({cause}):\n    {line[:120]}\n{hint}".strip()
        ) from None


def _literal_path(token: re.Match[str]) -> str:
    r"""TOML would refuse "C:\data\wells.csv", and would read a tab into "field\trial.csv"."""
    string = token["string"] or ""
    lone = "\\" in re.sub(r'\\\\|\\u[0-9a-fA-F]{4}|\\"', "", string)
    return '"' + string.replace("\\", "\\\\") + '"' if lone and re.search(r"\.\w{2,8}$", string) else token[0]


def line_of(text: str, keys: Sequence[str | int]) -> int | None:
    """The line that sets the deepest of these nested keys."""
    wanted = [key for key in keys if isinstance(key, str)]
    entry = next((key for key in keys if isinstance(key, int)), 0)
    best: tuple[int, int | None] = (0, None)
    table: list[str] = []
    seen: list[list[str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[(\[?)([^\[\]=]+)\]\]?\s*(#.*)?$", line):
            path = table = _dotted(header[2])
            if header[1] and seen.count(path) != entry:
                table = [""]  # another entry of an array of tables
            seen.append(path)
            path = table
        elif assigned := re.match(r"\s*([^=#]+)=", line):
            path = table + _dotted(assigned[1])
        else:
            continue
        depth = min(len(path), len(wanted))
        if path[:depth] == wanted[:depth] and depth > best[0]:
            best = depth, number
    return best[1]


def _dotted(key: str) -> list[str]:
    return [part.strip().strip("\"'") for part in key.split(".")]
