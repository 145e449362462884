"""The tables and the summary of the rounds."""

from pathlib import Path
from typing import Any

import numpy as np

from drainplan.deliverables.layers.fields import number, text
from drainplan.deliverables.results import SurveyResult
from drainplan.deliverables.tables.column import Column
from drainplan.deliverables.tables.csv_file import write_csv
from drainplan.deliverables.tables.workbook import Sheet, write_workbook
from drainplan.messages import Message
from drainplan.raster import BoolArray, Raster
from drainplan.surfaces.model import DepthClass
from drainplan.surfaces.round_choice import was_read
from drainplan.surfaces.rounds import DepthMap, Rounds
from drainplan.survey.model import Survey


def write_round_tables(result: SurveyResult, rounds: Rounds, folder: Path) -> None:
    project = result.project
    write_csv(folder / "depth_classes.csv", _class_columns(rounds), project.language)
    write_csv(folder / "hydrographs.csv", _reading_columns(result), project.language)
    sheets = [
        Sheet(
            Message("rounds.areas_sheet"), _area_columns(rounds), [Message("rounds.areas"), project.name, project.note]
        ),
        Sheet(
            Message("files.wells"), well_columns(result.survey), [Message("files.wells"), project.name, project.note]
        ),
    ]
    write_workbook(folder / "rounds.xlsx", sheets, project.language)


def summarise_rounds(result: SurveyResult, rounds: Rounds) -> dict[str, Any]:
    inside = result.surfaces.grid.inside(result.survey.field)
    change, used = rounds.change, result.surfaces.round.date
    return {
        "name": result.project.name,
        "note": result.project.note,
        "design_round": used,
        "depth_classes_m": result.project.surfaces.depth_classes_m,
        "rounds": [
            {
                "date": each.reading.date,
                "wells": was_read(each.reading).sum(),
                "dry": each.reading.dry.sum(),
                "rmse_m": round(each.rmse_m, 3),
                **_depth_figures(each, inside),
            }
            for each in rounds.water
        ],
        "envelope": {name: _depth_figures(each, inside) for name, each in rounds.envelope.items()},
        "change": change and {"from": change.before, "to": change.after, "rise_m": _spread(change.rise_m, inside)},
        "salinity": [
            {"date": each.reading.date, "ec_ds_m": _spread(each.ec_ds_m.values, inside)} for each in rounds.salinity
        ],
        "facts": rounds.facts,
        "warnings": rounds.warnings,
    }


def well_columns(survey: Survey) -> list[Column]:
    """The depths are those of the readings that found water."""
    depth_m = np.ma.masked_invalid([each.water_depth_m for each in survey.rounds])
    counts = {"readings": [was_read(each) for each in survey.rounds], "dry": [each.dry for each in survey.rounds]}
    figures = {"min_m": depth_m.min(axis=0), "mean_m": depth_m.mean(axis=0), "max_m": depth_m.max(axis=0)}
    return [
        text("well", survey.wells.name),
        *(Column(name, Message(f"rounds.{name}"), np.sum(each, axis=0), "integer") for name, each in counts.items()),
        *(Column(name, Message(f"rounds.{name}"), each.filled(np.nan), decimals=3) for name, each in figures.items()),
    ]


def _depth_figures(depths: DepthMap, inside: BoolArray) -> dict[str, Any]:
    areas_ha = [round(each.area_ha, 3) for each in depths.depth_classes]
    return {"water_depth_m": _spread(depths.depth, inside), "area_ha": areas_ha}


def _spread(raster: Raster, inside: BoolArray) -> dict[str, float]:
    values = raster.values[inside]
    return {"min": round(values.min(), 3), "mean": round(values.mean(), 3), "max": round(values.max(), 3)}


def _class_columns(rounds: Rounds) -> list[Column]:
    rows = [(each.reading.date, depths) for each in rounds.water for depths in each.depth_classes]
    return [
        text("date", (date for date, _ in rows)),
        number("from_m", (depths.from_m for _, depths in rows)),
        number("to_m", (depths.to_m for _, depths in rows)),
        number("area_ha", (depths.area_ha for _, depths in rows), 3),
    ]


def _area_columns(rounds: Rounds) -> list[Column]:
    """A row for each map, a column for each class."""
    maps = [*rounds.water, *rounds.envelope.values()]
    names = [*(each.reading.date for each in rounds.water), *(Message(f"rounds.{name}") for name in rounds.envelope)]
    classes = zip(*(each.depth_classes for each in maps), strict=True)
    return [
        text("date", names),
        *(
            Column(f"class_{n}", _heading(same[0]), [c.area_ha for c in same], decimals=2)
            for n, same in enumerate(classes)
        ),
    ]


def _heading(depths: DepthClass) -> Message:
    if depths.from_m is None:
        return Message("rounds.class_first", to_m=depths.to_m)
    if depths.to_m is None:
        return Message("rounds.class_last", from_m=depths.from_m)
    return Message("rounds.class_between", from_m=depths.from_m, to_m=depths.to_m)


def _reading_columns(result: SurveyResult) -> list[Column]:
    """A row for each reading, well by well."""
    wells, rounds = result.survey.wells, result.survey.rounds
    fields = ("water_depth_m", "dry", "ec_ds_m")
    depth_m, dry, ec_ds_m = (np.array([getattr(each, name) for each in rounds]).T for name in fields)
    well, visit = rows = np.nonzero(np.isfinite(depth_m) | dry | np.isfinite(ec_ds_m))
    return [
        text("well", (wells.name[at] for at in well)),
        text("date", (rounds[at].date for at in visit)),
        number("water_depth_m", depth_m[rows], 3, label="depth_m"),
        Column("dry", Message("rounds.dry"), dry[rows], "integer"),
        number("water_level_m", wells.ground_m[well] - depth_m[rows], 3, label="level_m"),
        number("ec_ds_m", ec_ds_m[rows], 3),
    ]
