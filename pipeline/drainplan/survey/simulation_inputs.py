"""What `drainplan simulate` reads: the stored design, the weather and the wells read after installation."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import shapely

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.agronomy import Agronomy, read_agronomy
from drainplan.survey.checksums import input_checksums
from drainplan.survey.faults import listed
from drainplan.survey.model import Survey
from drainplan.survey.read import read_survey
from drainplan.survey.stored_design import StoredDesign, read_stored_design
from drainplan.survey.weather import Weather, read_weather
from drainplan.survey.well_readings import Readings, read_readings

_DESIGN_TABLES = ("survey", "surfaces", "soil", "criteria", "network")
_MOST_MOVED_SHARE = 0.02  # of the field's area


@dataclass(frozen=True, eq=False)
class SimulationInputs:
    design: StoredDesign
    survey: Survey
    agronomy: Agronomy
    weather: Weather | None
    readings: Readings | None
    checksums: Mapping[str, str]
    warnings: tuple[Message, ...]


def read_simulation_inputs(project: Project, out: Path) -> SimulationInputs:
    """Pipes, ground and mapped conductivity come from the design in `out`, and all else from the project as it is."""
    design, survey = read_stored_design(out), read_survey(project)
    if shapely.symmetric_difference(design.boundary, survey.boundary).area > _MOST_MOVED_SHARE * survey.boundary.area:
        raise InputError(
            f"The design in {out} is for another field or boundary than {project.path.name} describes. "
            "Check --out, or run `drainplan design` again."
        )
    if not design.drains:
        raise InputError(f"The design in {out} has no perforated laterals, so there is nothing to simulate.")
    weather, readings = read_weather(project), read_readings(project, survey.wells)
    agronomy = read_agronomy(project, weather)
    checksums = input_checksums(project)
    warnings = [*(weather.warnings if weather else ()), *(readings.warnings if readings else ())]
    if changed := _changes(project, checksums, design):
        warnings.append(Message("simulation.project_changed", changes=listed(changed)))
    if design.violations:
        warnings.append(Message("simulation.broken_rules", count=design.violations))
    return SimulationInputs(design, survey, agronomy, weather, readings, checksums, tuple(warnings))


def _changes(project: Project, checksums: Mapping[str, str], design: StoredDesign) -> list[str]:
    """The files and settings behind the design that are no longer what they were."""
    own = {source.file for source in (project.simulation.weather, project.simulation.readings) if source}
    changed = [name for name, digest in checksums.items() if design.checksums.get(name, digest) != digest]
    changed = [name for name in changed if name not in own | {project.path.name}]
    if checksums.get(project.path.name) == design.checksums.get(project.path.name):
        return changed
    now = project.model_dump(mode="json", exclude_none=True, by_alias=True)
    for table in _DESIGN_TABLES:
        then = design.settings.get(table, {})
        # The design filled in what was left to it, such as a model chosen in place of "auto".
        changed += [f"{table}.{key}" for key, value in now[table].items() if _differs(value, then.get(key))]
    return changed


def _differs(now: object, then: object) -> bool:
    if isinstance(now, Mapping) and isinstance(then, Mapping):
        return any(_differs(value, then.get(key)) for key, value in now.items())
    return now not in (then, "auto")
