"""The `[crop]`, `[climate]` and `[irrigation]` tables, from which the criteria can be derived."""

from drainplan.settings.table import Table


class CropSettings(Table):
    name: str | None = None


class ClimateSettings(Table):
    latitude_deg: float | None = None


class IrrigationSettings(Table):
    efficiency: float | None = None
