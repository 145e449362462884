"""A finished network: what is built, what it costs and which rules it breaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from drainplan.geometry import chainages
from drainplan.messages import Message
from drainplan.raster import FloatArray
from drainplan.spacing.model import DitchSection

Role = Literal["lateral", "collector"]
StructureKind = Literal["outlet_pipe", "pump", "chamber", "reducer", "tee", "end_cap", "surface_inlet"]


@dataclass(frozen=True)
class Pipe:
    """One diameter, drawn downstream, with Z the invert and a vertex at every change of grade."""

    id: str
    to_id: str  # the pipe or outlet that it ends on
    role: Role
    line: shapely.LineString
    product: str  # its name in the catalogue
    inner_mm: float  # 0 for an open ditch
    manning_n: float
    perforated: bool
    flow_ls: float  # at its lower end
    cap_ls: float  # at its lower end
    spacing_m: float | None = None
    ditch: DitchSection | None = None  # an open ditch; Z is then its bed

    @cached_property
    def xyz(self) -> FloatArray:
        return np.asarray(shapely.get_coordinates(self.line, include_z=True))

    @cached_property
    def chainage_m(self) -> FloatArray:
        """Of each vertex, in plan, from the upper end."""
        return chainages(self.xyz[:, :2])

    @property
    def length_m(self) -> float:
        return float(self.chainage_m[-1])

    @property
    def grades_pct(self) -> FloatArray:
        """Of each reach between two vertices; a fall is positive."""
        return -100 * np.diff(self.xyz[:, 2]) / np.diff(self.chainage_m)

    def at(self, chainage_m: FloatArray) -> FloatArray:
        """Rows of x, y and invert."""
        return np.column_stack([np.interp(chainage_m, self.chainage_m, column) for column in self.xyz.T])

    def stations_m(self, step_m: float) -> FloatArray:
        """Chainages of every vertex and of every `step_m` between."""
        return np.union1d(self.chainage_m, np.arange(0, self.length_m, step_m))


@dataclass(frozen=True)
class Outlet:
    id: str
    point: shapely.Point
    water_m: float  # in the receiving ditch
    invert_m: float
    flow_ls: float
    pumped: bool
    lift_m: float = 0.0
    gravity_water_m: float | None = None  # the ditch level that would make the pump unnecessary


@dataclass(frozen=True)
class Structure:
    id: str
    kind: StructureKind  # the message `network.<kind>` words it
    point: shapely.Point
    pipe_id: str
    size_mm: float
    invert_m: float


@dataclass(frozen=True)
class Violation:
    rule: str
    pipe_id: str  # empty where the breach belongs to no one pipe
    point: shapely.Point  # where it is worst
    message: Message


@dataclass(frozen=True)
class BillItem:
    item: str  # the message `network.<item>` words it: pipe, blind_pipe, roll, trench, a kind of structure, ...
    detail: str  # the product's name or a range of depth; may be the user's text
    size_mm: float | None
    quantity: float
    unit: Literal["m", "m3", "each"]
    unit_price: float
    cost: float  # rounded to the cent, so that the rows add up to the total


@dataclass(frozen=True)
class Alternative:
    """A layout that the search graded, sized and simulated."""

    kind: Literal["winner", "runner_up", "uniform"]
    description: Message
    pipe_m: float
    cost: float
    drained_share: float
    outlets: int
    pumps: int
    violations: int


@dataclass(frozen=True)
class Network:
    pipes: tuple[Pipe, ...]  # in installation order: each after the pipe that it ends on
    outlets: tuple[Outlet, ...]
    structures: tuple[Structure, ...]
    violations: tuple[Violation, ...]
    bill: tuple[BillItem, ...]
    trench_m3: float
    left_out: shapely.MultiPolygon  # ground that gravity cannot serve and no pump does
    alternatives: tuple[Alternative, ...]
    facts: tuple[Message, ...]  # what was mended in a hand-drawn plan, envelope advice
    warnings: tuple[Message, ...]
    wet_land: shapely.Geometry | None = None  # where only the wet areas are drained

    @property
    def cost(self) -> float:
        return round(sum(item.cost for item in self.bill), 2)

    @property
    def pipe_m(self) -> float:
        return sum(pipe.length_m for pipe in self.pipes)


def drains_of(pipes: Sequence[Pipe]) -> tuple[list[shapely.LineString], list[float]]:
    """The lines and inner radii in metres of the pipes that take water in."""
    perforated = [pipe for pipe in pipes if pipe.perforated]
    return [pipe.line for pipe in perforated], [pipe.inner_mm / 2000 for pipe in perforated]
