"""The `[survey]` table: which files hold the field data."""

from drainplan.settings.source import Source
from drainplan.settings.table import Table


class SurveySettings(Table):
    wells: Source | None = None
    auger_holes: Source | None = None
    boundary: Source | None = None
    outlets: Source | None = None
    dem: Source | None = None
    obstacles: Source | None = None
    parcel: str | None = None  # the one named polygon of the boundary layer that is the field
