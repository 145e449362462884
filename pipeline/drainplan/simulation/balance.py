"""The water balance of every node, and Newton's method to close it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from drainplan.errors import ConvergenceError
from drainplan.raster import FloatArray
from drainplan.simulation.aquifer import Aquifer
from drainplan.simulation.column import FILM_M
from drainplan.simulation.crossings import Crossings
from drainplan.simulation.radial import DrainSoil

MAX_STEPS = 200
_PATIENCE = 25  # steps, after which they are damped and solved exactly
_HEAD_TOLERANCE_M = 2e-3
_BALANCE_TOLERANCE = 2e-4  # the sum of all nodes' errors, whatever their sign, over the recharge
_LEAST_RESISTANCE_M = 1e-3
# Water above the surface runs off, all of the recharge at this depth of ponding. A soft surface that hardens step by
# step finds the edge of a wet area in a few steps; a hard one would move it by one cell a step.
_FIRST_PONDING_M, _LAST_PONDING_M, _HARDENING = 0.5, 2e-4, 5.0


@dataclass(frozen=True, eq=False)
class Flows:
    """In m³/day, for one set of heads."""

    head_m: FloatArray
    link: FloatArray  # from first node to second, as if no drain crossed
    drain: FloatArray  # at each crossing
    runoff: FloatArray
    error: FloatArray  # what each node gains
    first_m2_day: FloatArray  # transmissivity of each link at the head of its first node
    second_m2_day: FloatArray


class Balance:
    def __init__(self, aquifer: Aquifer, crossings: Crossings, level_m: FloatArray) -> None:
        mesh, basis = aquifer.mesh, aquifer.basis
        self.aquifer, self.crossings, self.mesh = aquifer, crossings, mesh
        self.recharge = basis.recharge_m_day * mesh.area_m2
        self.ceiling_m = aquifer.ceiling_m
        self.floor_m = aquifer.node_soil.bottom_m[-1].copy()
        for node in (mesh.first, mesh.second):
            np.minimum.at(self.floor_m, node, aquifer.link_soil.bottom_m[-1])
        soil = aquifer.link_soil.take(crossings.link)
        self.drain_soil = DrainSoil.at(soil, level_m, basis)
        self.kink_m = crossings.kink_m(mesh) + _LEAST_RESISTANCE_M
        # Recharge bows the potential above the straight line between two nodes.
        across_m = mesh.grid.cell_m * crossings.normal[0]
        bow = basis.recharge_m_day * across_m**2 * crossings.along * (1 - crossings.along) / 2
        drain_potential, _ = soil.potential(np.maximum(level_m + basis.entrance_head_m, soil.bottom_m[-1]))
        fed_m2 = np.minimum(mesh.area_m2[mesh.first], mesh.area_m2[mesh.second]) * (mesh.openness > 0)
        self.threshold = drain_potential - bow * fed_m2[crossings.link] / mesh.grid.cell_m**2
        # Where water cannot cross a link, a drain on it draws from the nearer node alone.
        self.along = np.where(mesh.openness[crossings.link] > 0, crossings.along, crossings.along.round())
        self.conductance = np.zeros_like(level_m)
        self.ponding_m = _FIRST_PONDING_M
        nodes = np.arange(mesh.x.size)
        self._rows = np.concatenate([mesh.first, mesh.second, nodes]).astype(np.int32)
        self._columns = np.concatenate([mesh.second, mesh.first, nodes]).astype(np.int32)

    def settle(self, head_m: FloatArray | None = None) -> Flows:
        """The steady flows, searched from the given heads or from a flooded field."""
        length_m = self.crossings.length_m
        self._resist(np.full_like(length_m, 20 * self.aquifer.basis.recharge_m_day))
        flows = self._flows(self.ceiling_m + 1e-3 if head_m is None else head_m)
        for step in range(MAX_STEPS):
            careful = step >= _PATIENCE
            hard = self.ponding_m == _LAST_PONDING_M
            change_m = self._newton_step(flows, exact=careful) * (0.6 if careful else 1.0)
            head_m = self._moved(flows.head_m, change_m)
            moved_m = np.abs(np.maximum(head_m, self.floor_m) - np.maximum(flows.head_m, self.floor_m)).max()
            flows = self._flows(head_m)
            error = np.abs(flows.error).sum() / self.recharge.sum()
            if not np.isfinite(error):
                break
            if hard and moved_m < _HEAD_TOLERANCE_M and error < _BALANCE_TOLERANCE:
                return flows
            if not hard or (moved_m >= _HEAD_TOLERANCE_M and not careful):
                self._resist(flows.drain / length_m)
                flows = self._flows(self._harden(head_m))
        raise ConvergenceError(
            f"The simulated water table did not settle in {step + 1} steps: its water balance is still out by "
            f"{error:.2%}. Look for sudden jumps in the ground, the barrier or the conductivity, "
            "or set another [simulation] cell_m."
        )

    def _moved(self, head_m: FloatArray, change_m: FloatArray) -> FloatArray:
        """Take a step in the square of the saturated thickness, in which the flow is nearly linear."""
        height_m = head_m - self.floor_m
        wet_m = np.maximum(height_m, 0)
        potential = FILM_M * height_m + wet_m**2 / 2 + (FILM_M + wet_m) * change_m
        height_m = np.where(potential > 0, np.sqrt(FILM_M**2 + 2 * np.abs(potential)) - FILM_M, potential / FILM_M)
        # One step may take most of a node's water but not all, and may flood it only so deep.
        height_m = np.where(wet_m > 0.01, np.maximum(height_m, wet_m / 5), height_m)
        return np.asarray(np.minimum(self.floor_m + height_m, self.ceiling_m + 1))

    def _harden(self, head_m: FloatArray) -> FloatArray:
        """Make the surface firmer, and lower the ponded heads so that they shed the same water."""
        ponded_m = np.maximum(head_m - self.ceiling_m, 0)
        before_m = self.ponding_m
        self.ponding_m = max(before_m / _HARDENING, _LAST_PONDING_M) if ponded_m.any() else _LAST_PONDING_M
        return head_m - ponded_m * (1 - self.ponding_m / before_m)

    def _resist(self, inflow_m2_day: FloatArray) -> None:
        self.conductance = self.crossings.length_m / (self.kink_m + self.drain_soil.resistance_m(inflow_m2_day))

    def _flows(self, head_m: FloatArray) -> Flows:
        mesh, link, along = self.mesh, self.crossings.link, self.along
        first, first_m2_day = self.aquifer.link_soil.potential(head_m[mesh.first])
        second, second_m2_day = self.aquifer.link_soil.potential(head_m[mesh.second])
        through = mesh.openness * (first - second)
        drain = self.conductance * np.maximum((1 - along) * first[link] + along * second[link] - self.threshold, 0)
        runoff = self.recharge * np.maximum(head_m - self.ceiling_m, 0) / self.ponding_m
        lost = self._at_nodes(through + self._on_links(drain * (1 - along)), self._on_links(drain * along) - through)
        return Flows(head_m, through, drain, runoff, self.recharge - runoff - lost, first_m2_day, second_m2_day)

    def _newton_step(self, flows: Flows, *, exact: bool) -> FloatArray:
        along, openness = self.along, self.mesh.openness
        running = self.conductance * (flows.drain > 0)
        coupling = self._on_links(running * along * (1 - along)) - openness
        diagonal = self._at_nodes(
            (openness + self._on_links(running * (1 - along) ** 2)) * flows.first_m2_day,
            (openness + self._on_links(running * along**2)) * flows.second_m2_day,
        )
        # The last term keeps the matrix regular while a part of the field has found no way out for its water.
        diagonal += self.recharge * (
            (flows.runoff > 0) / self.ponding_m + np.where(flows.head_m > self.floor_m, 1e-3, 1e-9)
        )
        entries = np.concatenate([coupling * flows.second_m2_day, coupling * flows.first_m2_day, diagonal])
        matrix = sparse.csr_array((entries / diagonal[self._rows], (self._rows, self._columns)))
        wanted = flows.error / diagonal
        if not exact:
            change_m, failed = linalg.bicgstab(matrix, wanted, rtol=1e-2, atol=1e-10, maxiter=120)
            if not failed:
                return np.asarray(change_m)
        factors = linalg.splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        return np.asarray(factors.solve(wanted))

    def _on_links(self, values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self.crossings.link, values, self.mesh.first.size), dtype=float)

    def _at_nodes(self, at_first: FloatArray, at_second: FloatArray) -> FloatArray:
        mesh, count = self.mesh, self.mesh.x.size
        return np.asarray(np.bincount(mesh.first, at_first, count) + np.bincount(mesh.second, at_second, count), float)
