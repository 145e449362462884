"""From crop and climate to daily water use, and from that to what each irrigation leaves to be drained."""

from dataclasses import dataclass

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas import water_use as formulas
from drainplan.formulas.arrays import FloatArray
from drainplan.messages import Message, Step
from drainplan.project import Project
from drainplan.survey.agronomy import Crop


@dataclass(frozen=True, eq=False)
class WaterUse:
    """Arrays hold one value for each month of the season."""

    months: tuple[int, ...]  # 1 is January
    temperature_c: FloatArray
    daylight_pct: FloatArray
    factor_cm: FloatArray
    unscaled_cm: FloatArray
    use_cm: FloatArray
    kg: float
    season_days: int
    working: tuple[Step, ...]

    @property
    def daily_mm(self) -> float:
        return 10 * float(self.use_cm.sum()) / self.season_days


@dataclass(frozen=True)
class Budget:
    """Of one irrigation."""

    recharge_mm: float  # what lifts the water table
    interval_days: float
    coefficient_mm_day: float
    working: tuple[Step, ...]
    derived: dict[str, dict[str, float]]  # by table and key of the project file


def _needed(value: float | None, key: str, purpose: str) -> float:
    if value is None:
        raise InputError(f"{key} is missing. It is needed {purpose}.")
    return value


def _monthly(values: tuple[float, ...], months: np.typing.NDArray[np.int64], key: str) -> FloatArray:
    if len(values) not in (12, len(months)):
        raise InputError(
            f"{key} has {len(values)} values. Give one for each of the {len(months)} months of crop.kc, "
            "or twelve from January."
        )
    return np.array(values)[months] if len(values) == 12 else np.array(values)


def crop_water_use(project: Project, crop: Crop | None) -> WaterUse:
    """Blaney-Criddle, month by month."""
    season, climate, purpose = project.crop, project.climate, "for the crop's water use"
    if not season.kc:
        raise InputError("crop.kc is missing. Give the crop coefficient of each month, or crop.water_use_mm_day.")
    months = (int(_needed(season.first_month, "crop.first_month", purpose)) - 1 + np.arange(len(season.kc))) % 12
    temperature = _monthly(climate.temperature_c, months, "climate.temperature_c")
    if np.any(formulas.temperature_coefficient(temperature) <= 0):
        raise InputError(f"climate.temperature_c has {temperature.min():g} °C in the season, too cold for any crop.")
    if climate.daylight_pct:
        daylight = _monthly(climate.daylight_pct, months, "climate.daylight_pct")
    else:
        daylight = formulas.daylight_pct(_needed(climate.latitude_deg, "climate.latitude_deg", purpose))[months]
    tabled = None if crop is None else crop.kg_arid if climate.zone == "arid" else crop.kg_coast
    kg = _needed(season.kg or tabled, "crop.kg", f"{purpose}, unless crop.name is a crop whose Kg is in the table")
    calendar_days = int(formulas.DAYS_IN_MONTH[months].sum())
    days = season.season_days or calendar_days
    if abs(days - calendar_days) > 5 + 0.02 * calendar_days:
        raise InputError(f"crop.season_days is {days}, but the months of crop.kc have {calendar_days} days.")

    factor = np.asarray(formulas.blaney_criddle_factor_cm(temperature, daylight))
    unscaled = np.asarray(factor * formulas.temperature_coefficient(temperature) * np.array(season.kc))
    use = formulas.blaney_criddle_use_cm(temperature, daylight, np.array(season.kc), kg)
    working = (
        Step(Message("spacing.use_factor"), float(factor.sum()), "cm", "Σf = Σ p (T + 17.8)/21.8"),
        Step(Message("spacing.use_unscaled"), float(unscaled.sum()), "cm", "Σ f · kt · kc"),
        Step(Message("spacing.kg"), kg, "", "Kg"),
        Step(Message("spacing.use_season"), float(use.sum()), "cm", "U = Kg · Σf"),
        Step(Message("spacing.use_daily"), 10 * float(use.sum()) / days, "mm/d", f"u = 10 U/{days}"),
    )
    return WaterUse(tuple((months + 1).tolist()), temperature, daylight, factor, unscaled, use, kg, days, working)


def can_budget(project: Project) -> bool:
    """Whether the project describes its irrigation at all."""
    return project.irrigation.efficiency is not None or project.irrigation.recharge_mm is not None


def irrigation_budget(project: Project, crop: Crop | None) -> Budget:
    irrigation = project.irrigation
    if irrigation.recharge_mm is not None:
        return _given_budget(project, irrigation.recharge_mm)
    efficiency = _needed(irrigation.efficiency, "irrigation.efficiency", "for the irrigation dose")
    derived: dict[str, dict[str, float]] = {"soil": {}, "crop": {}}
    steps: list[Step] = []
    daily_mm = project.crop.water_use_mm_day
    if daily_mm is None:
        use = crop_water_use(project, crop)
        daily_mm, derived["crop"] = use.daily_mm, {"kg": use.kg, "season_days": use.season_days}
        steps += use.working
    else:
        steps.append(Step(Message("spacing.use_daily"), daily_mm, "mm/d", "u"))
    available, formula = _available_water_cm(project, crop, derived)
    net = available * irrigation.depletion
    gross = net / efficiency
    interval = irrigation.interval_days or float(formulas.irrigation_interval_days(net, daily_mm / 10))
    if interval < 1:
        raise InputError(
            f"The net dose of {10 * net:.1f} mm does not last one day at {daily_mm:.1f} mm a day. "
            "Check soil.available_water_cm and irrigation.depletion."
        )
    leaching = float(formulas.leaching_cm(gross, irrigation.ec_irrigation_ds_m or 0, irrigation.ec_drainage_ds_m or 1))
    coefficient = float(formulas.drainage_coefficient_mm_day(gross, net, leaching, interval))
    recharge_mm = 10 * (gross - net + (leaching if irrigation.leaching_lifts_table else 0))
    steps += [
        Step(Message("spacing.available_water"), available, "cm", formula),
        Step(Message("spacing.net_dose"), net, "cm", f"N = {irrigation.depletion:g} · AW"),
        Step(Message("spacing.gross_dose"), gross, "cm", f"G = N/{efficiency:g}"),
        Step(Message("spacing.interval"), interval, "d", "T" if irrigation.interval_days else "T = floor(10 N/u)"),
        Step(Message("spacing.leaching"), leaching, "cm", "LR = G · ECi/(ECd − ECi)"),
        Step(Message("spacing.drained"), gross + leaching - net, "cm", "G + LR − N"),
        Step(Message("spacing.coefficient"), coefficient, "mm/d", "q = 10 (G + LR − N)/T"),
    ]
    derived["crop"]["water_use_mm_day"], derived["soil"]["available_water_cm"] = daily_mm, available
    derived["irrigation"] = {"recharge_mm": recharge_mm, "interval_days": interval}
    return Budget(recharge_mm, interval, coefficient, tuple(steps), derived)


def _given_budget(project: Project, recharge_mm: float) -> Budget:
    interval = _needed(project.irrigation.interval_days, "irrigation.interval_days", "with irrigation.recharge_mm")
    working = (
        Step(Message("spacing.irrigation_recharge"), recharge_mm, "mm", "R"),
        Step(Message("spacing.interval"), interval, "d", "T"),
        Step(Message("spacing.coefficient"), recharge_mm / interval, "mm/d", "q = R/T"),
    )
    return Budget(recharge_mm, interval, recharge_mm / interval, working, {})


def _available_water_cm(project: Project, crop: Crop | None, derived: dict[str, dict[str, float]]) -> tuple[float, str]:
    soil, purpose = project.soil, "for the available water, unless soil.available_water_cm is given"
    if soil.available_water_cm is not None:
        return soil.available_water_cm, "AW"
    capacity = _needed(soil.field_capacity_pct, "soil.field_capacity_pct", purpose)
    wilting = _needed(soil.wilting_point_pct, "soil.wilting_point_pct", purpose)
    density = _needed(soil.bulk_density_g_cm3, "soil.bulk_density_g_cm3", purpose)
    roots = _needed(project.crop.root_depth_m or (crop.root_depth_m if crop else None), "crop.root_depth_m", purpose)
    derived["crop"]["root_depth_m"] = roots
    available = float(formulas.available_water_cm(capacity, wilting, density, roots))
    return available, f"AW = ({capacity:g} − {wilting:g}) · {density:g} · {roots:g}"
