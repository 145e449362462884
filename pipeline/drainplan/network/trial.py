"""One layout carried through to the end: graded, sized, checked, priced and simulated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drainplan.formulas.pipes import steepest_lateral_grade
from drainplan.network.assemble import assemble
from drainplan.network.bill import count
from drainplan.network.catchment import Plots, spread_plots
from drainplan.network.check import check_network
from drainplan.network.model import BillItem, Outlet, Pipe, Structure, Violation, drains_of
from drainplan.network.site import Site
from drainplan.network.sizing import grade_and_size
from drainplan.network.structures import find_hollows, place_structures
from drainplan.network.tree import Run
from drainplan.raster import FloatArray
from drainplan.simulation.model import DRAINED_TOLERANCE_M, WaterTable
from drainplan.simulation.steady import Aquifer, prepare_aquifer, solve_water_table

# Two sound groundwater models differ by about this share on one network, and by a strip this wide along the edge.
_SHARE_MARGIN = 0.010
_EDGE_DOUBT_M = 0.35


@dataclass(frozen=True, eq=False)
class Judge:
    """What all trials on one site share."""

    site: Site

    @property
    def goal(self) -> float:
        """The drained share to aim for: the target, and a little more for the simulation's own error."""
        target = self.site.rules.target_drained_share
        edge_share = _EDGE_DOUBT_M * self.site.recharged.length / self.site.recharged.area
        return min(target + _SHARE_MARGIN + float(edge_share), (1 + target) / 2)

    @cached_property
    def plots(self) -> Plots:
        return spread_plots(self.site.field)

    @cached_property
    def hollows(self) -> FloatArray:
        return find_hollows(self.site)

    @cached_property
    def aquifer(self) -> Aquifer:
        site = self.site
        return prepare_aquifer(site.recharged, site.terrain, site.spacing, site.spacing.design_soil)


@dataclass(frozen=True, eq=False)
class Trial:
    """The costly parts are worked out only when asked for."""

    judge: Judge
    pipes: Sequence[Pipe]
    outlets: Sequence[Outlet]
    structures: Sequence[Structure]
    bill: Sequence[BillItem]
    trench_m3: float

    @property
    def cost(self) -> float:
        return round(sum(item.cost for item in self.bill), 2)

    @cached_property
    def steep_share(self) -> float:
        """Of the pipe that is lateral laid steeper than the soil should have it."""
        limit_pct = 100 * steepest_lateral_grade(self.judge.site.texture)
        laterals = [pipe for pipe in self.pipes if pipe.role == "lateral"]
        steep_m = sum(float(np.diff(pipe.chainage_m)[pipe.grades_pct > limit_pct].sum()) for pipe in laterals)
        return steep_m / max(sum(pipe.length_m for pipe in laterals), 1.0)

    @cached_property
    def violations(self) -> list[Violation]:
        return check_network(self.judge.site, self.judge.plots, self.pipes, self.outlets)

    @cached_property
    def water_table(self) -> WaterTable:
        lines, radii_m = drains_of(self.pipes)
        return solve_water_table(self.judge.aquifer, lines, radii_m=radii_m)

    @cached_property
    def drained_share(self) -> float:
        """Of the land that is to be drained, in the soil that the design reckons with."""
        site, plots = self.judge.site, self.judge.plots
        if site.target is site.recharged:
            return self.water_table.drained_share
        depth_m = self.water_table.depth_at(*plots.xy[plots.inside(site.target)].T)
        drained = depth_m >= site.spacing.basis.water_table_depth_m - DRAINED_TOLERANCE_M
        return float(np.mean(drained)) if drained.size else 1.0


def try_runs(judge: Judge, runs: Sequence[Run]) -> Trial:
    site = judge.site
    pipes, outlets = assemble(site, grade_and_size(site, judge.plots, runs))
    structures = place_structures(pipes, outlets, judge.hollows)
    return Trial(judge, pipes, outlets, structures, *count(site, pipes, outlets, structures))
