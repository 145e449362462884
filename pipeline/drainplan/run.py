"""The jobs: each is its stages in order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from drainplan.deliverables.data_files import write_data_files
from drainplan.deliverables.drawings.pack import write_drawings
from drainplan.deliverables.folder import Publication, check_folder, publish
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.deliverables.rounds.pack import write_rounds
from drainplan.deliverables.runoff.pack import write_runoff
from drainplan.deliverables.simulation import write_simulation
from drainplan.network.model import drains_of
from drainplan.network.plan import plan_network, require_outlets
from drainplan.project import Project, load_project
from drainplan.runoff.plan import plan_runoff, with_channel_outlets
from drainplan.simulation.history import simulate_history
from drainplan.simulation.proof import prove
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.field import map_spacing
from drainplan.surfaces.build import build_surfaces
from drainplan.surfaces.rounds import map_rounds
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.catalogue import read_catalogue
from drainplan.survey.checksums import input_checksums, input_paths
from drainplan.survey.drawn_layout import read_drawn_layout
from drainplan.survey.read import read_survey
from drainplan.survey.runoff_inputs import read_runoff_inputs
from drainplan.survey.simulation_inputs import read_simulation_inputs

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Outcome:
    """What a job wrote."""

    folder: Path
    summary: Mapping[str, Any]  # the content of its summary.json
    notices: tuple[str, ...]  # about the folder, such as an edited file that was kept under another name


def _silent(stage: str) -> None:
    """Report no progress."""


def run_design(
    project: str | Path | Project,
    out: str | Path,
    *,
    drawings: bool = True,
    layout: str | Path | None = None,
    progress: Progress = _silent,
) -> Outcome:
    """Design the drains of a project file and write the results into `out`.

    `layout` is a file of hand-drawn lines to grade and size in place of the search.
    A broken rule raises nothing: it is listed in `summary["violations"]`.
    """
    project, drawn_files = _loaded(project), [] if layout is None else [Path(layout)]
    check_folder(Path(out), "design")
    result = design_stages(project, None if layout is None else Path(layout), progress)
    with publish(Path(out), "design", input_paths(project, drawn_files)) as publication:
        summary = _write(result, publication.staging, drawings, progress)
    return _outcome(project, publication, summary)


def design_stages(project: Project, layout: Path | None = None, progress: Progress = _silent) -> DesignResult:
    progress("survey")
    survey, agronomy, catalogue = read_survey(project), read_agronomy(project), read_catalogue(project)
    if project.runoff.receives_drains:
        survey = with_channel_outlets(survey, project, read_runoff_inputs(project))
    require_outlets(project, survey)
    drawing = None if layout is None else read_drawn_layout(layout, survey.crs)
    checksums = input_checksums(project, [] if layout is None else [layout])
    conductivity, basis = assess_conductivity(project, survey), resolve_basis(project, agronomy, survey)
    progress("surfaces")
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    progress("spacing")
    spacing = map_spacing(project, basis, survey, conductivity, surfaces)
    progress("network")
    network = plan_network(project, catalogue, survey, surfaces, spacing, drawing)
    progress("simulation")
    proof = prove(project, survey, surfaces, spacing, *drains_of(network.pipes), area=network.wet_land)
    return DesignResult(project, checksums, survey, conductivity, surfaces, spacing, network, proof)


def run_survey(
    project: str | Path | Project, out: str | Path, *, drawings: bool = True, progress: Progress = _silent
) -> Outcome:
    """Map the water table and the soil, for every round of readings. Needs no criteria and no outlet."""
    project = _loaded(project)
    check_folder(Path(out), "survey")
    progress("survey")
    survey, checksums = read_survey(project), input_checksums(project, [])
    conductivity = assess_conductivity(project, survey)
    progress("surfaces")
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    rounds = map_rounds(project, survey, surfaces)
    surfaces = replace(surfaces, facts=surfaces.facts + rounds.facts, warnings=surfaces.warnings + rounds.warnings)
    result = SurveyResult(project, checksums, survey, conductivity, surfaces)
    with publish(Path(out), "survey", input_paths(project, [])) as publication:
        summary = _write(result, publication.staging, drawings, progress)
        write_rounds(result, rounds, publication.staging, drawings=drawings)
    return _outcome(project, publication, summary)


def run_simulation(
    project: str | Path | Project, out: str | Path, *, drawings: bool = True, progress: Progress = _silent
) -> Outcome:
    """Follow the water table through a season or a weather record, under the design in `out`."""
    project = _loaded(project)
    design_stamp = check_folder(Path(out), "simulation")
    progress("survey")
    inputs = read_simulation_inputs(project, Path(out))
    progress("simulation")
    history = simulate_history(project, inputs)
    progress("files")
    with publish(Path(out), "simulation", input_paths(project, []), based_on=design_stamp) as publication:
        summary = write_simulation(project, history, publication.staging, drawings=drawings)
    return _outcome(project, publication, summary)


def run_runoff(
    project: str | Path | Project, out: str | Path, *, drawings: bool = True, progress: Progress = _silent
) -> Outcome:
    """Analyse the storms, and design diversion channels and hillside ditches. Needs no wells."""
    project = _loaded(project)
    check_folder(Path(out), "runoff")
    progress("survey")
    inputs = read_runoff_inputs(project)
    progress("runoff")
    plan = plan_runoff(project, inputs)
    progress("files")
    with publish(Path(out), "runoff", input_paths(project, [])) as publication:
        summary = write_runoff(project, plan, publication.staging, drawings=drawings)
    return _outcome(project, publication, summary)


def _loaded(project: str | Path | Project) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def _write(result: SurveyResult, folder: Path, drawings: bool, progress: Progress) -> Mapping[str, Any]:
    progress("files")
    summary = write_data_files(result, folder)
    if drawings:
        progress("drawings")
        write_drawings(result, summary, folder)
    return summary


def _outcome(project: Project, publication: Publication, summary: Mapping[str, Any]) -> Outcome:
    return Outcome(publication.folder, summary, tuple(notice.text(project.language) for notice in publication.notices))
