"""Every result of a survey or a design that is not a picture, a PDF or the report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from drainplan.deliverables.crew.pack import write_crew_files
from drainplan.deliverables.crew.stations import stake_pipes
from drainplan.deliverables.gis.model import Layer
from drainplan.deliverables.gis.pack import write_gis
from drainplan.deliverables.landxml import write_landxml
from drainplan.deliverables.layers.design import cell_layer, proof_layers
from drainplan.deliverables.layers.network import network_layers
from drainplan.deliverables.layers.rasters import raster_layers
from drainplan.deliverables.layers.survey import surface_layers, survey_layers
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.deliverables.summary import summarise
from drainplan.deliverables.summary_file import write_summary
from drainplan.deliverables.swmm import write_swmm
from drainplan.messages import say


def write_data_files(result: SurveyResult, folder: Path) -> dict[str, Any]:
    """Write the files into `folder` and return the content of its summary.json."""
    summary = write_summary(folder / "summary.json", summarise(result), result.project.language, result.checksums)
    if isinstance(result, DesignResult):
        _write_design(result, summary, folder)
    else:
        _write_layers(result, [*survey_layers(result), *surface_layers(result)], folder)
    return summary


def _write_design(result: DesignResult, summary: Mapping[str, Any], folder: Path) -> None:
    project, network = result.project, result.network
    staked = stake_pipes(network, result.surfaces.terrain, project.drawings.station_interval_m)
    layers = [
        *network_layers(network, staked),
        *survey_layers(result),
        *proof_layers(result),
        *surface_layers(result),
        cell_layer(result.spacing.cells),
    ]
    _write_layers(result, layers, folder)
    # These files travel alone, so each says for itself that the design breaks a rule.
    alarm = say("files.broken_rules", project.language, count=len(network.violations)) if network.violations else ""
    notes = [note for note in (alarm, project.note) if note]
    write_crew_files(folder / "crew", result, staked, layers, summary, notes)
    write_landxml(folder / "exchange" / "network.xml", result, staked, notes)
    write_swmm(network, project.name, folder / "exchange" / "network.inp")


def _write_layers(result: SurveyResult, layers: Sequence[Layer], folder: Path) -> None:
    write_gis(folder, "design.gpkg", [*layers, *raster_layers(result)], result.survey.crs, result.project)
