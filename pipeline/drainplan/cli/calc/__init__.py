"""`drainplan calc`: one calculation at a time, with its working. Nothing here may import a GIS library."""

import typer

from drainplan.cli.calc import auger_hole, crop_water, pipe, runoff, spacing, water_table

app = typer.Typer(help="One calculation, with its working shown.", no_args_is_help=True)
app.command()(auger_hole.auger_hole)
app.command()(crop_water.water_use)
app.command()(crop_water.coefficient)
app.command()(spacing.spacing)
app.command()(water_table.season)
app.command()(water_table.section)
app.command()(pipe.pipe)
runoff.register(app)
