"""The `[criteria]` table: what the drains must achieve, and by which method."""

from drainplan.settings.table import Table


class CriteriaSettings(Table):
    method: str = "hooghoudt"
    drain_depth_m: float | None = None
    water_table_depth_m: float | None = None
    drainage_coefficient_mm_day: float | None = None
    reliability: float = 0.5
