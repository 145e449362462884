"""Every result of a survey or a design that is not a picture, a PDF or the report."""

from pathlib import Path
from typing import Any

from drainplan.deliverables.crew.stations import stake_pipes
from drainplan.deliverables.gis.pack import write_gis
from drainplan.deliverables.layers.design import cell_layer, proof_layers
from drainplan.deliverables.layers.network import network_layers
from drainplan.deliverables.layers.rasters import raster_layers
from drainplan.deliverables.layers.survey import surface_layers, survey_layers
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.deliverables.summary import summarise
from drainplan.deliverables.summary_file import write_summary


def write_data_files(result: SurveyResult, folder: Path) -> dict[str, Any]:
    """Write the files into `folder` and return the content of its summary.json."""
    project = result.project
    if isinstance(result, DesignResult):
        staked = stake_pipes(result.network, result.surfaces.terrain, project.drawings.station_interval_m)
        layers = [
            *network_layers(result.network, staked),
            *survey_layers(result),
            *proof_layers(result),
            *surface_layers(result),
            cell_layer(result.spacing.cells),
        ]
    else:
        layers = [*survey_layers(result), *surface_layers(result)]
    write_gis(folder, "design.gpkg", [*layers, *raster_layers(result)], result.survey.crs, project)
    return write_summary(folder / "summary.json", summarise(result), project.language, result.checksums)
