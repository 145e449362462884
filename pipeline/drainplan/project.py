"""The project file: its schema, and reading it."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field, PrivateAttr

from drainplan.messages import Language
from drainplan.settings.criteria import CriteriaSettings
from drainplan.settings.crop import ClimateSettings, CropSettings, IrrigationSettings
from drainplan.settings.drawings import DrawingSettings
from drainplan.settings.network import NetworkSettings
from drainplan.settings.runoff import RunoffSettings
from drainplan.settings.simulation import SimulationSettings
from drainplan.settings.soil import SoilSettings
from drainplan.settings.source import Source
from drainplan.settings.surfaces import SurfaceSettings
from drainplan.settings.survey import SurveySettings
from drainplan.settings.table import Table

FORMAT = 1


class Project(Table):
    format: Literal[1] = 1
    name: str = ""
    note: str = ""  # shown on every map, sheet and report: credit, or what is synthetic
    language: Language = "en"
    crs: str | None = None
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
    path = Path(path)
    project = Project.model_validate({"name": path.stem} | tomllib.loads(path.read_text(encoding="utf-8-sig")))
    project._path = path.absolute()
    return project


def _sources_in(value: object) -> Iterator[Source]:
    if isinstance(value, Source):
        yield value
    elif isinstance(value, BaseModel):
        for _, member in value:
            yield from _sources_in(member)
    elif isinstance(value, list | tuple):
        for member in value:
            yield from _sources_in(member)
