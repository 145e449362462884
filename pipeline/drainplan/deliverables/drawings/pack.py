"""Every picture and PDF of a survey or a design, and the design's report."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drainplan.deliverables.crew.stations import stake_pipes
from drainplan.deliverables.drawings.crew_plans import write_plans
from drainplan.deliverables.drawings.crew_profiles import pipe_profiles, write_profiles
from drainplan.deliverables.drawings.design_maps import draw_design_maps
from drainplan.deliverables.drawings.survey_maps import MapFolder, draw_survey_maps
from drainplan.deliverables.report.design import write_report
from drainplan.deliverables.results import DesignResult, SurveyResult


def write_drawings(result: SurveyResult, summary: Mapping[str, Any], folder: Path) -> None:
    maps = MapFolder(result, folder / "maps", {})
    draw_survey_maps(maps)
    if not isinstance(result, DesignResult):
        return
    draw_design_maps(maps, result)
    staked = stake_pipes(result.network, result.surfaces.terrain, result.project.drawings.station_interval_m)
    profiles = pipe_profiles(result, staked)
    write_plans(result, staked, folder / "crew" / "plans.pdf")
    write_profiles(result, profiles, folder / "crew" / "profiles.pdf")
    write_report(result, summary, maps, profiles, folder / "report.html")
