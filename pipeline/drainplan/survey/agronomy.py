"""The crop's row of the crop table, and the weather record where the design method needs one."""

import difflib
import math
from dataclasses import dataclass
from pathlib import Path

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.tables import Column, Table, read_table
from drainplan.survey.units import plain
from drainplan.survey.weather import Weather, read_weather

BUILT_IN_CROPS = Path(__file__).with_name("crops.csv")
_YIELD_COLUMNS = {f"yield_{depth_cm}_pct": depth_cm / 100 for depth_cm in (40, 60, 90, 120, 150)}
_LIMITS = {
    "kg_coast": (0.1, 2.0),
    "kg_arid": (0.1, 2.0),
    "root_depth_m": (0.05, 5.0),
    "water_table_depth_m": (0.05, 5.0),
    "water_table_depth_sand_m": (0.05, 5.0),
} | dict.fromkeys(_YIELD_COLUMNS, (0.0, 100.0))
_COLUMNS = [
    Column("crop", "text", aliases=["cultivo", "name"], complete=True),
    Column("also_called", "text", required=False),
    *(Column(name, required=False, minimum=low, maximum=high) for name, (low, high) in _LIMITS.items()),
]


@dataclass(frozen=True)
class Crop:
    """None where the table has no value."""

    name: str
    kg_coast: float | None
    kg_arid: float | None
    root_depth_m: float | None
    water_table_depth_m: float | None
    water_table_depth_sand_m: float | None
    yield_depth_m: tuple[float, ...]  # depths of the water table, rising; empty where no yields are known
    yield_pct: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Agronomy:
    crop: Crop | None = None
    rain_recharge_m_day: FloatArray | None = None  # daily; read only for the rainy-season method
    warnings: tuple[Message, ...] = ()


def read_agronomy(project: Project, weather: Weather | None = None) -> Agronomy:
    """`weather` is the project's record, where it has been read already."""
    crop, warnings = _read_crop(project)
    if project.criteria.method != "rainy_season":
        return Agronomy(crop, warnings=warnings)
    weather = weather or read_weather(project)
    if weather is None:
        return Agronomy(crop, warnings=warnings)
    return Agronomy(crop, weather.recharge_m_day, (*warnings, *weather.warnings))


def _read_crop(project: Project) -> tuple[Crop | None, tuple[Message, ...]]:
    name, source = project.crop.name, project.crop.table
    if name is None:
        if source is not None:
            raise InputError(f"{project.path.name}: crop.table is given, but no crop.name to look up in it.")
        return None, ()
    tables = [read_table(BUILT_IN_CROPS, _COLUMNS)]
    if source is not None:
        tables.append(read_table(project.locate(source), _COLUMNS, source))
    warnings = tuple(warning for table in tables for warning in table.warnings)
    return _find_crop(name, tables, project.path.name), warnings


def _find_crop(name: str, tables: list[Table], place: str) -> Crop:
    """The values of a later table lie over those of an earlier one, cell by cell."""
    spellings, values = {plain(name)}, dict[str, float]()
    found = False
    for table in tables:
        names = [{plain(table[column][row]) for column in ("crop", "also_called")} - {""} for row in range(len(table))]
        rows = [row for row in range(len(table)) if names[row] & spellings]
        if len(rows) > 1:
            raise InputError(f'{table.place(rows[1])}: the crop "{name}" is listed a second time. Keep one row.')
        for row in rows:
            found, spellings = True, spellings | names[row]
            values |= {key: float(table[key][row]) for key in _LIMITS if not math.isnan(table[key][row])}
    if not found:
        known = [text for table in tables for column in ("crop", "also_called") for text in table[column] if text]
        nearest = difflib.get_close_matches(name.lower(), known, n=1)
        hint = f'Did you mean "{nearest[0]}"?' if nearest else f"It has: {', '.join(tables[0]['crop'])}."
        raise InputError(
            f'{place}: crop.name is "{name}", which is not in the crop table. {hint}\n'
            "To add a crop, name a table of your own in crop.table."
        )
    yields = {depth_m: values[column] for column, depth_m in _YIELD_COLUMNS.items() if column in values}
    plain_values = {key: values.get(key) for key in _LIMITS if key not in _YIELD_COLUMNS}
    return Crop(name=name, yield_depth_m=tuple(yields), yield_pct=tuple(yields.values()), **plain_values)
