"""The project file: its schema, and reading it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field, PrivateAttr, ValidationError

from drainplan.errors import InputError
from drainplan.messages import Language
from drainplan.settings.criteria import CriteriaSettings
from drainplan.settings.crop import ClimateSettings, CropSettings, IrrigationSettings
from drainplan.settings.decoding import decode
from drainplan.settings.drawings import DrawingSettings
from drainplan.settings.network import NetworkSettings
from drainplan.settings.project_faults import explain, switches_for_numbers
from drainplan.settings.project_text import line_of, parse_toml
from drainplan.settings.runoff import RunoffSettings
from drainplan.settings.simulation import SimulationSettings
from drainplan.settings.soil import SoilSettings
from drainplan.settings.source import Source
from drainplan.settings.surfaces import SurfaceSettings
from drainplan.settings.survey import SurveySettings
from drainplan.settings.table import Table

FORMAT = 1
FILE_NAME = "project.toml"
_MAX_BYTES = 1_000_000


class Project(Table):
    format: Literal[1] = 1
    name: str = ""
    note: str = ""  # shown on every map, sheet and report: credit, or what is synthetic
    language: Language = "en"
    crs: str | None = Field(None, coerce_numbers_to_str=True)  # or "local"
    survey: SurveySettings = Field(default_factory=SurveySettings)
    surfaces: SurfaceSettings = Field(default_factory=SurfaceSettings)
    soil: SoilSettings = Field(default_factory=SoilSettings)
    crop: CropSettings = Field(default_factory=CropSettings)
    climate: ClimateSettings = Field(default_factory=ClimateSettings)
    irrigation: IrrigationSettings = Field(default_factory=IrrigationSettings)
    criteria: CriteriaSettings = Field(default_factory=CriteriaSettings)
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    runoff: RunoffSettings = Field(default_factory=RunoffSettings)
    drawings: DrawingSettings = Field(default_factory=DrawingSettings)
    _path: Path = PrivateAttr(Path("project.toml"))

    @property
    def path(self) -> Path:
        return self._path

    def locate(self, source: Source) -> Path:
        """Where an input file is. Names are relative to the project file, with either kind of slash."""
        return self._path.parent / source.file.replace("\\", "/")

    def sources(self) -> list[Source]:
        """Every input file that any table names."""
        return list(_sources_in(self))


def load_project(path: str | Path) -> Project:
    """Read a project file, or the `project.toml` of a folder. Raises one `InputError` that lists every fault."""
    path = Path(path)
    path = path / FILE_NAME if path.is_dir() else path
    if path.suffix.lower() in (".csv", ".xlsx", ".xls", ".gpkg", ".shp", ".qgz"):
        raise InputError(f"{path.name} is no project file. Name the {FILE_NAME} that `drainplan init` writes.")
    text = _read_text(path)
    given = parse_toml(text, path.name)
    version = given.get("format", FORMAT)
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{path.name} has format = {version}, but this drainplan reads format {FORMAT}. Install a newer drainplan."
        )
    name = path.resolve().parent.name if path.name.lower() == FILE_NAME else path.stem
    try:
        project = Project.model_validate({"name": name} | given)
        faults = list(switches_for_numbers(given, project))
    except ValidationError as error:
        faults = explain(error, Project, given)
    if faults:
        placed = sorted((line_of(text, keys) or 0, fault) for keys, fault in faults)
        raise InputError("\n".join(f"{path.name}{f', line {line}' if line else ''}: {fault}" for line, fault in placed))
    project._path = path.absolute()
    return project


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. `drainplan init` starts a new project.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}).") from None
    if len(data) > _MAX_BYTES:
        raise InputError(
            f"{path.name} is over {_MAX_BYTES / 1e6:g} MB, too large for a project file. Name the .toml file."
        )
    return decode(data, path.name)


def _sources_in(value: object) -> Iterator[Source]:
    if isinstance(value, Source):
        yield value
    elif isinstance(value, BaseModel):
        for _, member in value:
            yield from _sources_in(member)
    elif isinstance(value, list | tuple):
        for member in value:
            yield from _sources_in(member)
