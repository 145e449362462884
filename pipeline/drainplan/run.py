"""The jobs: each is its stages in order."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drainplan.deliverables.data_files import write_data_files
from drainplan.deliverables.drawings.pack import write_drawings
from drainplan.deliverables.folder import publish
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.deliverables.rounds import write_rounds
from drainplan.deliverables.runoff.pack import write_runoff
from drainplan.deliverables.simulation import write_simulation
from drainplan.network.plan import plan_network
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
    project = _loaded(project)
    drawn_files = [Path(layout)] if layout else []
    agronomy, catalogue = read_agronomy(project), read_catalogue(project)
    found = _survey_stages(project, drawn_files, progress)
    survey, surfaces = with_channel_outlets(found.survey, found.surfaces, project), found.surfaces
    drawn = read_drawn_layout(Path(layout), survey.crs) if layout else None
    progress("spacing")
    basis = resolve_basis(project, agronomy, survey)
    spacing = map_spacing(project, basis, survey, found.conductivity, surfaces)
    progress("network")
    network = plan_network(project, catalogue, survey, surfaces, spacing, drawn)
    progress("simulation")
    proof = prove(project, survey, surfaces, spacing, [pipe.line for pipe in network.pipes if pipe.perforated])
    result = DesignResult(project, found.checksums, survey, found.conductivity, surfaces, spacing, network, proof)
    return _deliver(project, out, "design", drawn_files, lambda folder: _write(result, folder, drawings, progress))


def run_survey(
    project: str | Path | Project, out: str | Path, *, drawings: bool = True, progress: Progress = _silent
) -> Outcome:
    """Map the water table and the soil, for every round of readings. Needs no criteria and no outlet."""
    project = _loaded(project)
    result = _survey_stages(project, [], progress)
    rounds = map_rounds(project, result.survey, result.surfaces)

    def write(folder: Path) -> Mapping[str, Any]:
        write_rounds(result, rounds, folder, drawings=drawings)
        return _write(result, folder, drawings, progress)

    return _deliver(project, out, "survey", [], write)


def run_simulation(
    project: str | Path | Project, out: str | Path, *, drawings: bool = True, progress: Progress = _silent
) -> Outcome:
    """Follow the water table through a season or a weather record, under the design in `out`."""
    project = _loaded(project)
    progress("survey")
    inputs = read_simulation_inputs(project, Path(out))
    progress("simulation")
    history = simulate_history(project, inputs)
    progress("files")
    return _deliver(
        project, out, "simulation", [], lambda folder: write_simulation(project, history, folder, drawings=drawings)
    )


def run_runoff(
    project: str | Path | Project, out: str | Path, *, drawings: bool = True, progress: Progress = _silent
) -> Outcome:
    """Analyse the storms, and design diversion channels and hillside ditches. Needs no wells."""
    project = _loaded(project)
    progress("survey")
    inputs = read_runoff_inputs(project)
    progress("runoff")
    plan = plan_runoff(project, inputs)
    progress("files")
    return _deliver(project, out, "runoff", [], lambda folder: write_runoff(project, plan, folder, drawings=drawings))


def _loaded(project: str | Path | Project) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def _survey_stages(project: Project, other_inputs: Iterable[Path], progress: Progress) -> SurveyResult:
    progress("survey")
    survey = read_survey(project)
    checksums = input_checksums(project, other_inputs)
    conductivity = assess_conductivity(project, survey)
    progress("surfaces")
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    return SurveyResult(project, checksums, survey, conductivity, surfaces)


def _write(result: SurveyResult, folder: Path, drawings: bool, progress: Progress) -> Mapping[str, Any]:
    progress("files")
    summary = write_data_files(result, folder)
    if drawings:
        progress("drawings")
        write_drawings(result, summary, folder)
    return summary


def _deliver(
    project: Project, out: str | Path, job: str, other_inputs: list[Path], write: Callable[[Path], Mapping[str, Any]]
) -> Outcome:
    with publish(Path(out), job, input_paths(project, other_inputs)) as publication:
        summary = write(publication.staging)
    return Outcome(publication.folder, summary, tuple(notice.text(project.language) for notice in publication.notices))
