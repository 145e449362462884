"""The `[simulation]` table: the steady proof, and the season or record of `drainplan simulate`."""

from drainplan.settings.table import Table


class SimulationSettings(Table):
    cell_m: float | None = None
