"""The calculator's topics on surface water."""

import typer

from drainplan.cli.calc.runoff_channels import channel, hillside_ditch
from drainplan.cli.calc.runoff_storms import idf, peak_flow


def register(app: typer.Typer) -> None:
    app.command("idf")(idf)
    app.command("peak-flow")(peak_flow)
    app.command("channel")(channel)
    app.command("hillside-ditch")(hillside_ditch)
