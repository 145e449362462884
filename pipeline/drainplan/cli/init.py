"""`drainplan init`."""

from pathlib import Path
from typing import Annotated

import typer

from drainplan.cli.console import results
from drainplan.deliverables.starter.write import write_blank_project, write_example_project, write_tables
from drainplan.errors import InputError
from drainplan.messages import Language, say


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to start the project. Nothing is overwritten.")],
    example: Annotated[bool, typer.Option("--example", help="The whole example, which is partly synthetic.")] = False,
    tables: Annotated[
        bool, typer.Option("--tables", help="Only copies of the pipe catalogue, price list and crop table, to edit.")
    ] = False,
    language: Annotated[Language, typer.Option(help="Of the comments, the field sheets and the results.")] = "en",
) -> None:
    """Start a project: a commented project.toml with empty field sheets."""
    if example and tables:
        raise InputError("Give --example or --tables, not both. Run init twice to have both in one folder.")
    write = write_tables if tables else write_example_project if example else write_blank_project
    written = write(folder, language)
    results.print(say("init.written", language, folder=folder, files=", ".join(path.name for path in written)))
    if tables:
        results.print(say("init.use_tables", language))
        return
    results.print(say("init.example_note" if example else "init.fill_in", language))
    project, out = (f'"{path}"' if " " in str(path) else path for path in (folder / "project.toml", folder / "out"))
    results.print(say("init.next", language, project=project, out=out))
