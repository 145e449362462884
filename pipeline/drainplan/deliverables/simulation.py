"""The results of `drainplan simulate`: a summary, tables and charts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from drainplan.deliverables.summary_file import full_settings, write_summary
from drainplan.deliverables.tables.column import Column
from drainplan.deliverables.tables.csv_file import write_csv
from drainplan.formulas.reservoir import DAYS_PER_YEAR
from drainplan.project import Project
from drainplan.simulation.history_model import Comparison, History, Hydrograph, SpacingClass, Year

_LITRES_A_SECOND = 1000 / 86_400  # in 1 m³/day


def write_simulation(project: Project, history: History, folder: Path, *, drawings: bool = True) -> dict[str, Any]:
    """Write the files into `folder` and return the content of its summary.json."""
    summary = write_summary(folder / "summary.json", _summarise(project, history), project.language, history.checksums)
    write_csv(folder / "hydrograph.csv", _daily_columns(history), project.language)
    write_csv(folder / "classes.csv", _columns([_flat(each) for each in summary["classes"]]), project.language)
    if history.kind == "record":
        rows = [
            {"class": number, **vars(year)} for number, each in enumerate(history.classes, 1) for year in each.years
        ]
        write_csv(folder / "years.csv", _columns(rows), project.language)
    if history.comparison:
        write_csv(folder / "readings.csv", _columns(_reading_rows(history.comparison)), project.language)
    if drawings:
        from drainplan.deliverables.simulation_charts import write_charts

        write_charts(project, history, folder)
    return summary


def _summarise(project: Project, history: History) -> dict[str, Any]:
    balance, areas_ha = history.balance, [each.area_ha for each in history.classes]
    classes = [_class_figures(history, number, each) for number, each in enumerate(history.classes, 1)]
    averaged = [key for key in classes[0] if key.startswith(("days_above", "events", "exceedances", "yield"))]
    return {
        "job": "simulation",
        "name": project.name,
        "note": project.note,
        "language": project.language,
        "kind": history.kind,
        "days": len(history.recharge_m_day),
        "first_date": None if history.date is None else history.date[0],
        "last_date": None if history.date is None else history.date[-1],
        "target_depth_m": history.target_depth_m,
        "area_ha": sum(areas_ha),
        "unserved_ha": history.unserved_ha,
        **{key: np.average([each[key] for each in classes], weights=areas_ha) for key in averaged},
        "peak_discharge_ls": history.discharge_m3_day.max() * _LITRES_A_SECOND,
        "classes": classes,
        "balance": {f"{key}m": 1000 * value for key, value in vars(balance).items()} | {"error": balance.error},
        "readings": history.comparison and _comparison_figures(history.comparison),
        "warnings": history.warnings,
        "facts": history.facts,
        "settings": full_settings(project),
    }


def _class_figures(history: History, number: int, each: SpacingClass) -> dict[str, Any]:
    return {
        "class": number,
        "from_m": each.from_m,
        "to_m": each.to_m,
        "area_ha": each.area_ha,
        "peak_discharge_mm_day": 1000 * each.discharge_m_day.max(),
        **_hydrograph_figures(history, each.typical, each.years),
        "wettest": _hydrograph_figures(history, each.wettest, each.wettest_years),
    }


def _hydrograph_figures(history: History, hydrograph: Hydrograph, years: Sequence[Year]) -> dict[str, Any]:
    record = history.kind == "record"
    yields_pct = [year.yield_pct for year in years if np.isfinite(year.yield_pct)]
    figures = {
        "spacing_m": hydrograph.spacing_m,
        "k_m_day": hydrograph.k_m_day,
        "drain_depth_m": hydrograph.drain_depth_m,
        "reaction_per_day": hydrograph.reaction_per_day,
        "shallowest_m": hydrograph.depth_m.min(),
        "mean_depth_m": hydrograph.depth_m.mean(),
        "yield_pct": np.mean(yields_pct) if yields_pct else np.nan,
    }
    if not record:
        counts = {"days_above": years[0].days_above, "events": years[0].events}
        return figures | counts | {"criterion_depth_m": hydrograph.criterion_depth_m}
    span = len(hydrograph.depth_m) / DAYS_PER_YEAR
    keys = ("days_above", "events", "exceedances")
    return figures | {f"{key}_per_year": sum(getattr(year, key) for year in years) / span for key in keys}


def _comparison_figures(comparison: Comparison) -> dict[str, Any]:
    errors_m = comparison.errors_m
    return {
        "readings": errors_m.size,
        "mean_error_m": errors_m.mean(),
        "rmse_m": np.sqrt(np.mean(errors_m**2)),
        "k_factor": comparison.k_factor,
        "wells": [
            {
                "well": well.well,
                "spacing_m": well.spacing_m,
                "from_drain_m": well.from_drain_m,
                "measured_m": well.measured_m.mean(),
                "predicted_m": well.predicted_m.mean(),
                "mapped_k_m_day": well.mapped_k_m_day,
                "implied_k_m_day": well.implied_k_m_day,
            }
            for well in comparison.wells
        ],
    }


def _reading_rows(comparison: Comparison) -> list[dict[str, Any]]:
    return [
        {
            "well": well.well,
            "date": str(date),
            "days_after": int(days),
            "spacing_m": well.spacing_m,
            "from_drain_m": well.from_drain_m,
            "measured_m": measured_m,
            "predicted_m": predicted_m,
            "mapped_k_m_day": well.mapped_k_m_day,
            "implied_k_m_day": well.implied_k_m_day,
        }
        for well in comparison.wells
        for date, days, measured_m, predicted_m in zip(
            well.date, well.days_after, well.measured_m, well.predicted_m, strict=True
        )
    ]


def _flat(figures: dict[str, Any]) -> dict[str, Any]:
    own = {key: value for key, value in figures.items() if key != "wettest"}
    return own | {f"wettest_{key}": value for key, value in figures["wettest"].items()}


def _columns(rows: Sequence[dict[str, Any]]) -> list[Column]:
    def column(name: str, first: object) -> Column:
        values = [row[name] for row in rows]
        if isinstance(first, str | int):
            return Column(name, name, values, "text" if isinstance(first, str) else "integer")
        return Column(name, name, values, decimals=4 if name.endswith("_day") else 3)

    return [column(name, first) for name, first in rows[0].items()]


def _daily_columns(history: History) -> list[Column]:
    when = Column("day", "day", np.arange(len(history.recharge_m_day)), "integer")
    if history.date is not None:
        when = Column("date", "date", history.date.astype(str).tolist(), "text")
    series = {
        "recharge_mm": 1000 * history.recharge_m_day,
        "discharge_ls": history.discharge_m3_day * _LITRES_A_SECOND,
    }
    for number, each in enumerate(history.classes, 1):
        series[f"class_{number}_depth_m"] = each.typical.depth_m
        series[f"class_{number}_wettest_depth_m"] = each.wettest.depth_m
        series[f"class_{number}_discharge_mm"] = 1000 * each.discharge_m_day
    return [when, *(Column(name, name, values.tolist(), decimals=3) for name, values in series.items())]
