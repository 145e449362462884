"""Settings that the chosen method would pass over in silence."""

from collections.abc import Iterator, Sequence

from drainplan.messages import Message
from drainplan.project import Project
from drainplan.spacing.water_budget import can_budget

_FALLING = ("glover_dumm", "irrigation_season", "governing")
_USED_BY_METHODS = {
    "equivalent_depth": ("hooghoudt", "auto", "rainy_season", *_FALLING),
    "cross_slope_pct": ("extended",),
    "energy_balance": ("extended",),
    "falling_form": _FALLING,
    "initial_depth_m": ("glover_dumm", "governing"),
    "exceedances_per_year": ("rainy_season",),
}
_DITCH = ("criteria.ditch_bottom_width_m", "criteria.ditch_side_slope", "criteria.ditch_water_depth_m")
_PIPE = ("criteria.radius_m", "criteria.backfill_width_m")
_MOISTURE = ("soil.field_capacity_pct", "soil.wilting_point_pct", "soil.bulk_density_g_cm3", "crop.root_depth_m")
_WATER_USE = ("crop.kc", "crop.kg", "crop.first_month", "crop.season_days", "climate.temperature_c", "climate.zone")
_DOSE = (
    "soil.available_water_cm",
    "crop.water_use_mm_day",
    "irrigation.efficiency",
    "irrigation.depletion",
    "irrigation.ec_irrigation_ds_m",
    "irrigation.leaching_lifts_table",
)


def unused_settings(project: Project) -> list[str]:
    return [key for key in dict.fromkeys(_passed_over(project)) if _is_set(project, key)]


def unused_warnings(names: Sequence[str]) -> tuple[Message, ...]:
    """One warning that names them all, or none."""
    return (Message("spacing.unused_settings", keys=", ".join(names)),) if names else ()


def _passed_over(project: Project) -> Iterator[str]:
    method = project.criteria.method
    yield from (f"criteria.{key}" for key, methods in _USED_BY_METHODS.items() if method not in methods)
    yield from _PIPE if project.network.pattern == "open_ditches" else _DITCH
    no_dose = not can_budget(project) or project.irrigation.recharge_mm is not None
    if no_dose:
        yield from _DOSE
    if not can_budget(project):
        yield "irrigation.interval_days"
    if no_dose or project.soil.available_water_cm is not None:
        yield from _MOISTURE
    if no_dose or project.crop.water_use_mm_day is not None:
        yield from (*_WATER_USE, "climate.daylight_pct", "climate.latitude_deg")


def _is_set(project: Project, key: str) -> bool:
    table_name, name = key.split(".")
    table = getattr(project, table_name)
    return bool(getattr(table, name) != type(table).model_fields[name].default)
