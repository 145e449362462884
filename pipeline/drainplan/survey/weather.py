"""A daily record of rain and evaporation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray
from drainplan.formulas.reservoir import percolation_m_day
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.tables import Column, Table, read_table

_LEAST_DAYS = 7
_MOST_MISSING_SHARE = 0.05
_DATE = Column("date", "date", aliases=("fecha", "day", "dia"), complete=True)
_RAIN = Column("rain_mm", aliases=("lluvia", "precipitation", "precipitacion", "rainfall"), minimum=0, maximum=2000)
_EVAPORATION = Column(
    "evaporation_mm",
    aliases=("evaporacion", "evapotranspiration", "evapotranspiracion", "evap", "et", "eto", "et0", "etp", "pet"),
    required=False,
    minimum=-1,  # dew
    maximum=40,
)
_IRRIGATION = Column("irrigation_mm", aliases=("riego", "lamina de riego"), required=False, minimum=0, maximum=1000)


@dataclass(frozen=True, eq=False)
class Weather:
    """Every day from the first to the last, with the gaps filled."""

    date: NDArray[np.datetime64]
    rain_m_day: FloatArray  # with any irrigation
    evaporation_m_day: FloatArray  # the crop's demand
    recharge_m_day: FloatArray  # what passes the root zone
    warnings: tuple[Message, ...]


def read_weather(project: Project) -> Weather | None:
    """The record that `simulation.weather` names, if it names one."""
    settings = project.simulation
    if settings.weather is None:
        return None
    table = read_table(project.locate(settings.weather), [_DATE, _RAIN, _EVAPORATION, _IRRIGATION], settings.weather)
    date, day = _calendar(table)
    warnings = list(table.warnings)

    def daily_m(column: Column) -> FloatArray:
        values = np.full(date.size, np.nan)
        values[day] = table[column.name] / 1000
        missing = np.isnan(values)
        if missing.mean() > _MOST_MISSING_SHARE:
            raise InputError(
                f"{table.name}: {column.name} is missing on {missing.sum()} of the {date.size} days from {date[0]} to "
                f"{date[-1]}, first on {date[missing][0]}. The record must be daily, with at most "
                f"{_MOST_MISSING_SHARE:.0%} missing: write 0 for a dry day, or keep only an unbroken part."
            )
        if missing.any():
            key = "simulation.rain_gaps" if column is _RAIN else "simulation.evaporation_gaps"
            warnings.append(Message(key, file=table.name, days=int(missing.sum()), first=str(date[missing][0])))
        return values

    rain_m = np.nan_to_num(daily_m(_RAIN))
    rain_m[day] += np.nan_to_num(table[_IRRIGATION.name]) / 1000
    if table.has(_EVAPORATION.name):
        measured_m = daily_m(_EVAPORATION)
        known = np.flatnonzero(np.isfinite(measured_m))
        evaporation_m = settings.crop_factor * np.interp(np.arange(date.size), known, measured_m[known]).clip(0)
    else:
        evaporation_m = np.zeros(date.size)
        warnings.append(Message("simulation.no_evaporation", file=table.name))
    recharge_m = percolation_m_day(rain_m, evaporation_m, settings.root_zone_storage_mm / 1000)
    return Weather(date, rain_m, evaporation_m, recharge_m, tuple(warnings))


def _calendar(table: Table) -> tuple[NDArray[np.datetime64], NDArray[np.int64]]:
    """All days of the record, and which of them each row is."""
    written = table["date"].astype("datetime64[D]")
    day = (written - written.min()).astype(np.int64)
    order = np.argsort(day, kind="stable")
    repeated = order[1:][np.diff(day[order]) == 0]
    if repeated.size:
        row = int(repeated.min())
        raise InputError(f"{table.place(row)}: {written[row]} is there already. Give one row a day, with its totals.")
    if len(table) < _LEAST_DAYS:
        raise InputError(f"{table.name} holds only {len(table)} days; a record needs at least {_LEAST_DAYS}.")
    return written.min() + np.arange(day.max() + 1), day
