"""The crew's data files: the stake-out, the materials, the schedule, and the layout for CAD and for a phone."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from drainplan.deliverables.crew.dxf import write_dxf
from drainplan.deliverables.crew.lists import material_columns, stakeout_columns
from drainplan.deliverables.crew.schedule import schedule_sheets
from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.gis.kmz import write_kmz
from drainplan.deliverables.gis.model import Layer
from drainplan.deliverables.results import DesignResult
from drainplan.deliverables.tables.csv_file import write_csv
from drainplan.deliverables.tables.workbook import write_workbook

# A pin at every stake, tee and end cap would hide the pipes.
_ON_A_PHONE = {"violations", "outlets", "collectors", "laterals", "wells", "ditches", "obstacles", "boundary"}


def write_crew_files(
    folder: Path,
    result: DesignResult,
    staked: Sequence[Stakes],
    layers: Sequence[Layer],
    summary: Mapping[str, Any],
    notes: Sequence[str],
) -> None:
    project, network, crs = result.project, result.network, result.survey.crs
    stakeout, materials = stakeout_columns(staked, crs), material_columns(network.bill, project.network.currency)
    write_csv(folder / "stakeout.csv", stakeout, project.language)
    write_csv(folder / "materials.csv", materials, project.language)
    sheets = schedule_sheets(network, staked, stakeout, materials, summary, notes)
    write_workbook(folder / "schedule.xlsx", sheets, project.language)
    write_dxf(folder / "layout.dxf", result, notes)
    if crs:
        shown = [layer for layer in layers if layer.name in _ON_A_PHONE]
        write_kmz(folder / "layout.kmz", shown, crs, project.language, title=project.name, notes=notes)
