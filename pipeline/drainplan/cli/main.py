"""The `drainplan` command."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

import drainplan
from drainplan.cli import calc, console
from drainplan.cli.campaign import campaign
from drainplan.cli.design import design, survey
from drainplan.cli.init import init
from drainplan.cli.runoff import runoff
from drainplan.cli.simulate import simulate

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (init, design, survey, simulate, runoff, campaign):
    app.command()(command)
app.add_typer(calc.app, name="calc")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"drainplan {drainplan.__version__}")
        raise typer.Exit


@app.callback()
def _drainplan(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """From a well survey to a buildable farm drain network.

    Exit status: 0 done; 1 results written, but a rule is broken or a field failed; 2 bad input, nothing written.
    """


def main() -> None:
    # A field's matrices are small: more threads only wait for one another, and change the last digits.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the libraries makes millions of objects and next to no garbage, so sweep seldom, and not at exit.
    gc.set_threshold(100_000, 20, 100)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows is in a legacy code page, which lacks many of our symbols.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="drainplan")
    except drainplan.DrainplanError as error:
        console.remarks.print(f"Error: {error}", style="red")
        sys.exit(2)
    except MemoryError:
        console.remarks.print("Error: the computer ran out of memory. Divide the land, or set a larger cell_m.")
        sys.exit(2)
