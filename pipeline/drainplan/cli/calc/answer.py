"""What all topics share: their common options, and showing an answer as tables or as JSON."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.table import Table

from drainplan.cli import console
from drainplan.errors import InputError
from drainplan.messages import Language, Message, Step, say

Entry = float | str | Message | None

AsJson = Annotated[bool, typer.Option("--json", help="Print the results and the working as JSON.")]
InLanguage = Annotated[Language, typer.Option("--language", help="Language of the working.")]
PlotFile = Annotated[Path | None, typer.Option("--plot", help="Save a plot to this .png, .svg or .pdf file.")]


@dataclass(frozen=True)
class Listing:
    """A table that goes before the working, such as one row a month."""

    headers: Sequence[str | Message]
    rows: Sequence[Sequence[Entry]]


@dataclass(frozen=True)
class Answer:
    title: Message
    results: Mapping[str, Any]  # the top-level keys of the JSON: plain numbers, text, lists and dicts
    working: Sequence[Step]
    listings: Sequence[Listing] = ()
    warnings: Sequence[Message] = ()


def number(help: str, *, above: float | None = None, least: float | None = None, most: float | None = None) -> Any:
    """An option that holds a finite number within bounds: `Annotated[float, number("Depth.", above=0)]`."""

    def check(option: typer.CallbackParam, given: float | list[float] | None) -> float | list[float] | None:
        for value in [] if given is None else given if isinstance(given, list) else [given]:
            for broken, rule in (
                (not math.isfinite(value), "a number"),
                (above is not None and value <= above, f"more than {above}"),
                (least is not None and value < least, f"at least {least}"),
                (most is not None and value > most, f"at most {most}"),
            ):
                if broken:
                    raise InputError(f"{option.opts[0]} is {value:g}; it must be {rule}.")
        return given

    return typer.Option(help=help, callback=check, parser=_number, metavar="NUMBER")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number. Write it with a decimal point and no unit: 0.3.") from None


def number_list(option: str, text: str) -> list[float]:
    """The numbers of an option such as `--kc 0.48,0.65,0.9`."""
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise InputError(f"{option} is {text!r}. Give numbers with a decimal point, joined by commas: 0.5,1,1.5.")
    return values


def show(answer: Answer, as_json: bool, language: Language) -> None:
    """Print the answer on standard output and its warnings on standard error."""
    warnings = [warning.text(language) for warning in answer.warnings]
    if as_json:
        working = [
            {"step": s.label.text(language), "formula": s.formula, "value": _worded(s.value, language), "unit": s.unit}
            for s in answer.working
        ]
        typer.echo(json.dumps({**answer.results, "working": working, "warnings": warnings}, indent=2, default=float))
    else:
        console.results.print(answer.title.text(language), style="bold")
        for listing in answer.listings:
            _print_table(listing, language)
        if answer.working:
            headers = [say(f"calc.{column}", language) for column in ("step", "formula", "value", "unit")]
            _print_table(Listing(headers, [(s.label, s.formula, s.value, s.unit) for s in answer.working]), language)
    console.warn(warnings, language)


def _print_table(listing: Listing, language: Language) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column, header in enumerate(listing.headers):
        numeric = any(isinstance(row[column], int | float) for row in listing.rows)
        table.add_column(_printed(header, language), justify="right" if numeric else "left", overflow="fold")
    for row in listing.rows:
        table.add_row(*(_printed(entry, language) for entry in row))
    console.results.print(table, soft_wrap=False)


def _worded(entry: Entry, language: Language) -> float | str | None:
    return entry.text(language) if isinstance(entry, Message) else entry


def _printed(entry: Entry, language: Language) -> str:
    worded = _worded(entry, language)
    if worded is None or isinstance(worded, str):
        return worded or ""
    return f"{worded:.0f}" if abs(worded) >= 1000 else f"{worded:.4g}"
