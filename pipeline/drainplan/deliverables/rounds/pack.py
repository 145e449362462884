"""The `rounds/` folder of a survey: the water table through time, and its salinity."""

from pathlib import Path

from drainplan.deliverables.gis.pack import write_gis
from drainplan.deliverables.results import SurveyResult
from drainplan.deliverables.rounds.layers import round_layers
from drainplan.deliverables.rounds.tables import summarise_rounds, write_round_tables
from drainplan.deliverables.summary_file import write_summary
from drainplan.surfaces.rounds import Rounds


def write_rounds(result: SurveyResult, rounds: Rounds, folder: Path, *, drawings: bool = True) -> None:
    """Writes nothing for a survey with neither dates nor salinity."""
    if not rounds.water and not rounds.salinity:
        return
    project, folder = result.project, folder / "rounds"
    write_summary(folder / "summary.json", summarise_rounds(result, rounds), project.language, result.checksums)
    write_gis(folder, "rounds.gpkg", round_layers(result, rounds), result.survey.crs, project)
    if rounds.water:
        write_round_tables(result, rounds, folder)
    if drawings:
        # Only now, since matplotlib is slow to load.
        from drainplan.deliverables.rounds.charts import draw_class_areas, draw_hydrographs
        from drainplan.deliverables.rounds.maps import draw_round_maps

        draw_round_maps(result, rounds, folder / "maps")
        if len(rounds.water) > 1:
            draw_class_areas(result, rounds, folder / "depth_classes.png")
            draw_hydrographs(result, rounds, folder / "hydrographs.pdf")
