"""Everything that the stages found, as the writers receive it."""

from collections.abc import Mapping
from dataclasses import dataclass

from drainplan.messages import Message
from drainplan.network.model import Network
from drainplan.project import Project
from drainplan.simulation.model import Proof
from drainplan.spacing.model import Spacing, WellConductivity
from drainplan.surfaces.model import Surfaces
from drainplan.survey.model import Survey


@dataclass(frozen=True)
class SurveyResult:
    project: Project
    checksums: Mapping[str, str]
    survey: Survey
    conductivity: WellConductivity
    surfaces: Surfaces

    @property
    def facts(self) -> tuple[Message, ...]:
        return self.survey.facts + self.conductivity.facts + self.surfaces.facts

    @property
    def warnings(self) -> tuple[Message, ...]:
        return self.survey.warnings + self.conductivity.warnings + self.surfaces.warnings


@dataclass(frozen=True)
class DesignResult(SurveyResult):
    spacing: Spacing
    network: Network
    proof: Proof

    @property
    def facts(self) -> tuple[Message, ...]:
        return super().facts + self.spacing.facts + self.network.facts

    @property
    def warnings(self) -> tuple[Message, ...]:
        return super().warnings + self.spacing.warnings + self.network.warnings + self.proof.warnings

    @property
    def wet_after_ha(self) -> float:
        """The rest of the drained share. The traced `wet_areas` miss the narrowest strips between drains."""
        return float((1 - self.proof.water_table.drained_share) * self.survey.field.area / 1e4)
