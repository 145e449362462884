"""The `[soil]` table: the profile down to the barrier."""

from typing import Literal

from drainplan.settings.source import Source
from drainplan.settings.table import Table


class SoilSettings(Table):
    barrier_depth_m: float | None = None
    barrier_raster: Source | None = None
    drainable_porosity: float | None = None
    texture: Literal["sand", "silt", "loam", "clay"] | None = None
