"""`drainplan calc`: one calculation at a time, with its working."""

import typer

app = typer.Typer(help="One calculation, with its working shown.", no_args_is_help=True)
