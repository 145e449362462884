"""The `[runoff]` table: storms, channels and hillside ditches."""

from drainplan.settings.table import Table


class RunoffSettings(Table):
    return_period_years: float = 5
