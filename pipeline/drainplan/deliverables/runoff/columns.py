"""The tables of the runoff job. The same columns serve layers, CSV files, the workbook and the report."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from drainplan.deliverables.runoff.stakes import Stakes
from drainplan.deliverables.tables.column import Column, worded
from drainplan.formulas.channels import ditch_spacing_m, longest_ditch_m, top_width_m
from drainplan.messages import Language, Message
from drainplan.runoff.model import Channel
from drainplan.runoff.rain import History, Rain
from drainplan.runoff.storms import Totals


def number(name: str, values: Iterable[Any], decimals: int) -> Column:
    return Column(name, Message(f"runoff_fields.{name}"), list(values), "number" if decimals else "integer", decimals)


def text(name: str, values: Iterable[Any]) -> Column:
    return Column(name, Message(f"runoff_fields.{name}"), list(values), "text")


def kind_name(work: Channel) -> Message:
    return Message(f"runoff.kind_{work.kind}")


def printed(
    columns: Sequence[Column], language: Language, names: Sequence[str] = ()
) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of a table to read, from the named columns or from all."""
    by_name = {column.name: column for column in columns}
    chosen = [by_name[name] for name in names or by_name]
    cells = [
        ["" if cell is None else f"{cell:.{c.decimals}f}" if isinstance(cell, float) else str(cell) for cell in cells]
        for c, cells in ((column, column.cells(language)) for column in chosen)
    ]
    return [worded(column.label, language) for column in chosen], [list(row) for row in zip(*cells, strict=True)]


def work_columns(works: Sequence[Channel]) -> list[Column]:
    sections = [work.section for work in works]
    return [
        text("id", (work.id for work in works)),
        text("kind", (work.kind for work in works)),
        text("to_id", (work.to_id for work in works)),
        text("spills_to", (work.spills_to for work in works)),
        number("length_m", (work.line.length for work in works), 1),
        number("area_ha", (work.peak.area_ha for work in works), 3),
        number("runoff_c", (work.peak.coefficient for work in works), 2),
        number("tc_min", (work.peak.concentration_min for work in works), 1),
        number("rain_mm_h", (work.peak.intensity_mm_h for work in works), 1),
        number("flow_ls", (1000 * work.peak.flow_m3_s for work in works), 1),
        number("cap_ls", (1000 * work.capacity_m3_s for work in works), 1),
        number("bottom_m", (section.bottom_width_m for section in sections), 2),
        number("side_slope", (section.side_slope for section in sections), 2),
        number("depth_m", (section.depth_m for section in sections), 2),
        number("top_m", (top_width_m(s.depth_m, s.bottom_width_m, s.side_slope) for s in sections), 2),
        number("manning_n", (section.manning_n for section in sections), 4),
        number("flow_dep_m", (work.flow_depth_m for work in works), 3),
        number("vel_m_s", (work.velocity_m_s for work in works), 2),
        number("safe_m_s", (work.limits.velocity_m_s for work in works), 2),
        number("min_gr_pct", (100 * work.profile.grades.min() for work in works), 3),
        number("max_gr_pct", (100 * work.profile.grades.max() for work in works), 3),
        number("inv_up_m", (work.profile.invert_m[0] for work in works), 3),
        number("inv_down_m", (work.profile.invert_m[-1] for work in works), 3),
        number("max_cut_m", (work.max_cut_m for work in works), 2),
        number("drops", (len(work.drops) for work in works), 0),
        number("earth_m3", (work.earth_m3 for work in works), 1),
    ]


def ditch_columns(ditches: Sequence[Channel]) -> list[Column]:
    slope_pct = np.array([ditch.strip.slope_pct for ditch in ditches if ditch.strip])
    return [
        *(
            column
            for column in work_columns(ditches)
            if column.name not in ("kind", "drops", "min_gr_pct", "max_gr_pct")
        ),
        number("grade_pct", (100 * ditch.profile.grades[0] for ditch in ditches), 2),
        number("slope_pct", slope_pct, 1),
        number("interval_m", (ditch.strip.interval_m for ditch in ditches if ditch.strip), 2),
        number("spacing_m", np.asarray(ditch_spacing_m(slope_pct)), 1),
        number("longest_m", np.asarray(longest_ditch_m(slope_pct)), 1),
    ]


def drop_columns(works: Sequence[Channel]) -> list[Column]:
    drops = [(work, count, drop) for work in works for count, drop in enumerate(work.drops, 1)]
    return [
        text("id", (f"{work.id}-{count}" for work, count, _ in drops)),
        text("channel", (work.id for work, _, _ in drops)),
        number("chainage_m", (drop.chainage_m for _, _, drop in drops), 2),
        number("crest_m", (drop.crest_m for _, _, drop in drops), 3),
        number("height_m", (drop.height_m for _, _, drop in drops), 2),
        number("apron_m", (drop.apron_m for _, _, drop in drops), 1),
        number("flow_ls", (1000 * work.peak.flow_m3_s for work, _, _ in drops), 1),
    ]


def stake_columns(staked: Sequence[Stakes]) -> list[Column]:
    return [
        text("id", (stakes.work.id for stakes in staked for _ in stakes.chainage_m)),
        number("chainage_m", (m for stakes in staked for m in stakes.chainage_m), 2),
        text("point", (kind for stakes in staked for kind in stakes.kind)),
        number("x", (x for stakes in staked for x in stakes.xy[:, 0]), 2),
        number("y", (y for stakes in staked for y in stakes.xy[:, 1]), 2),
        number("ground_m", (m for stakes in staked for m in stakes.ground_m), 3),
        number("invert_m", (m for stakes in staked for m in stakes.invert_m), 3),
        number("cut_m", (m for stakes in staked for m in stakes.ground_m.round(3) - stakes.invert_m.round(3)), 3),
    ]


def idf_columns(rain: Rain) -> list[Column]:
    design = rain.design
    rows = [
        (method, years, minutes, intensity)
        for method, idf in rain.tables.items()
        for years, row in zip(idf.return_period_years, idf.intensity_mm_h, strict=True)
        for minutes, intensity in zip(idf.duration_min, row, strict=True)
    ]
    rows += [
        ("design", design.return_period_years, *p) for p in zip(design.duration_min, design.intensity_mm_h, strict=True)
    ]
    return [
        text("method", (row[0] for row in rows)),
        number("return_period_years", (row[1] for row in rows), 3),
        number("duration_min", (row[2] for row in rows), 1),
        number("intensity_mm_h", (row[3] for row in rows), 2),
        number("depth_mm", (row[2] * row[3] / 60 for row in rows), 1),
    ]


def storm_columns(history: History) -> list[Column]:
    storms = history.storms
    depths = [
        Column(f"mm_{minutes:g}min", f"{minutes:g} min (mm)", depth_mm, "number", 2)
        for minutes, depth_mm in zip(storms.duration_min, storms.depth_mm.T, strict=True)
    ]
    return [
        text("storm", storms.name),
        text("date", (str(time).replace("T", " ").removesuffix(" 00:00:00") for time in storms.start)),
        number("total_mm", storms.total_mm, 1),
        number("incomplete", storms.incomplete, 0),
        *depths,
    ]


def total_columns(totals: Totals, period: str) -> list[Column]:
    return [
        text(period, map(str, totals.period)),
        number("rain_mm", totals.rain_mm, 1),
        number("coverage_pct", totals.coverage_pct, 1),
        number("complete", totals.complete, 0),
    ]


def statistics_columns(history: History) -> list[Column]:
    """A row for each month, and a last one for the year."""
    rows = [*history.monthly_statistics, history.yearly_statistics]
    return [
        text("period", (Message(f"runoff_fields.period_{count}") for count in range(1, 14))),
        number("count", (row.count for row in rows), 0),
        number("mean_mm", (row.mean for row in rows), 1),
        number("sd_mm", (row.sd for row in rows), 1),
        number("cv_pct", (row.cv_pct for row in rows), 1),
        number("standard_error_mm", (row.standard_error for row in rows), 1),
    ]


def flaw_columns(rain: Rain) -> list[Column]:
    flaws = rain.record.flaws
    return [text("place", (flaw.place for flaw in flaws)), text("flaw", (flaw.what for flaw in flaws))]
