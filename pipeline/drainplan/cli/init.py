"""`drainplan init`."""

from pathlib import Path
from typing import Annotated

import typer

from drainplan.cli.console import results
from drainplan.deliverables.starter.write import write_blank_project, write_example_project
from drainplan.messages import Language, say


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to start the project. Nothing is overwritten.")],
    example: Annotated[bool, typer.Option("--example", help="The whole example, which is partly synthetic.")] = False,
    language: Annotated[Language, typer.Option(help="Of the comments, the field sheets and the results.")] = "en",
) -> None:
    """Start a project: a commented project.toml with empty field sheets."""
    written = (write_example_project if example else write_blank_project)(folder, language)
    results.print(say("init.written", language, folder=folder, files=", ".join(path.name for path in written)))
    results.print(say("init.example_note" if example else "init.fill_in", language))
    project, out = (f'"{path}"' if " " in str(path) else path for path in (folder / "project.toml", folder / "out"))
    results.print(say("init.next", language, project=project, out=out))
