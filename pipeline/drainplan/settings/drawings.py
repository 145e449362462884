"""The `[drawings]` table: sheets, title block and stake-out."""

from typing import Literal

from pydantic import Field

from drainplan.settings.table import Table


class DrawingSettings(Table):
    paper: Literal["A3", "A4", "Letter", "Tabloid"] = "A3"
    station_interval_m: float = Field(25.0, ge=1)
