"""The `[surfaces]` table: how the wells are interpolated."""

from drainplan.settings.table import Table


class SurfaceSettings(Table):
    cell_m: float | None = None
