"""A field as the campaign reports it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import geopandas

State = Literal["done", "violations", "failed"]
TABLE = "campaign.csv"
GEOPACKAGE = "campaign.gpkg"


@dataclass(frozen=True, eq=False)
class FieldDesign:
    name: str
    note: str
    area_ha: float
    wet_ha: float  # where the surveyed water table is above the target
    median_depth_m: float  # of the surveyed water table
    drained_share: float
    pipe_m: float
    cost: float
    currency: str
    violations: tuple[str, ...]
    warnings: tuple[str, ...]
    layers: "dict[str, geopandas.GeoDataFrame]"  # by their names in design.gpkg


@dataclass(frozen=True)
class FieldResult:
    folder: str
    design: FieldDesign | None = None
    error: str = ""  # why there is no design
    unchanged: bool = False  # the design is that of an earlier run
    notices: tuple[str, ...] = ()

    @property
    def state(self) -> State:
        if self.design is None:
            return "failed"
        return "violations" if self.design.violations else "done"

    @property
    def need(self) -> tuple[bool, float, float, str]:
        """Sorts the field with the most wet hectares first, then by the shallower water table; failed ones last."""
        if self.design is None:
            return True, 0, 0, self.folder
        return False, -round(self.design.wet_ha, 2), self.design.median_depth_m, self.folder
