"""The whole water-table curve between two drains, solved numerically (after Oosterbaan's extended equation).

Darcy's slope is the flow over the transmissivity of the layers above and below drain level. It steepens towards a
drain, because at a distance x the flow fills only a depth D tanh(πx/2D): a quarter circle near the drain, the whole
soil far from it. As in Hooghoudt's equation, the flows above and below drain level keep their shares on the way.
"""

from dataclasses import dataclass

import numpy as np

from drainplan.errors import ConvergenceError
from drainplan.formulas.arrays import TINY, FloatArray, Floats, floats
from drainplan.formulas.layered import isotropic_below, isotropic_radius_m, layered_transmissivity_m2_day
from drainplan.formulas.profile import Profile

_HALF = np.linspace(0, 1, 33) ** 3 / 2  # nodes crowd towards the drains, where the curve is steep
_NODES = np.concatenate([_HALF, 1 - _HALF[-2::-1]])
_STRIDES = [0.7] * 30 + [0.3] * 100 + [0.08] * 400 + [0.02] * 1500  # shorter where layers on a slope make it swing
_SKY_M = -1e6  # the top layer has no top, so that too wide a spacing still gives a head
_UNSETTLED = "The water-table curve did not settle. Check the slope, the conductivities and the depths."


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Two drains in a profile. `slope` is the fall of ground and barrier from the first drain to the second."""

    profile: Profile
    drain_depth_m: Floats
    recharge_m_day: Floats
    radius_m: Floats
    entrance_head_m: Floats = 0.0
    slope: Floats = 0.0
    energy_balance: bool = False


def _nodes(section: CrossSection, other: Floats) -> FloatArray:
    """Shares of the spacing along a first axis, with room after it for every array of the section."""
    soil = (value for layer in section.profile.layers for value in vars(layer).values())
    given = (section.drain_depth_m, section.recharge_m_day, section.radius_m, section.entrance_head_m, section.slope)
    return _NODES.reshape(-1, *[1] * max(np.ndim(value) for value in (*soil, *given, other)))


def extended_curve_m(section: CrossSection, spacing_m: Floats) -> tuple[FloatArray, FloatArray]:
    """Distances from the first drain, and the heads there above the line through both drains, along a first axis."""
    nodes = _nodes(section, spacing_m)
    soil = _Soil.of(section, spacing_m)
    potential = np.asarray(section.recharge_m_day * spacing_m**2 / 2 * nodes * (1 - nodes))
    for stride in _STRIDES:
        by_recharge, by_energy = _improve(section, soil, spacing_m, nodes, potential)
        better = np.maximum(by_recharge - by_energy, 0)
        if not np.any(np.abs(better - potential) > 1e-6 * better.max(axis=0)):
            head = section.entrance_head_m + soil.rise_m(better)[0]
            return np.broadcast_to(nodes * spacing_m, head.shape), head
        potential = potential + stride * (better - potential)
    raise ConvergenceError(_UNSETTLED)


def extended_spacing_m(section: CrossSection, head_m: Floats) -> Floats:
    """The spacing at which the highest point of the curve is `head_m`. 0 where the entrance takes all the head."""
    nodes = _nodes(section, head_m)
    free = head_m - section.entrance_head_m
    shape, spacing = 4 * nodes * (1 - nodes), floats(20.0)
    for stride in _STRIDES:
        soil = _Soil.of(section, spacing)
        wanted = soil.potential(floats(np.where(free > 1e-6, free, 1.0)))
        by_recharge, by_energy = _improve(section, soil, spacing, nodes, wanted * shape)
        scale = 1 / np.max(by_recharge / np.maximum(wanted + by_energy, wanted / 2), axis=0)  # nearly as L²
        change = np.maximum(scale * by_recharge - by_energy, 0) / wanted - shape
        if not np.any(np.abs(change) + np.abs(scale - 1) > 2e-5):
            return floats(np.where(free > 1e-6, spacing, 0))
        shape, spacing = shape + stride * change, spacing * scale ** (0.75 * stride)
    raise ConvergenceError(_UNSETTLED)


@dataclass(frozen=True, eq=False)
class _Soil:
    """Converts between the water's rise over the entrance level and its potential ∫T dJ, in which flow is linear."""

    base_m2_day: Floats  # the transmissivity with no rise
    layers: tuple[tuple[Floats, Floats], ...]  # thickness and K, upwards from there

    @classmethod
    def of(cls, section: CrossSection, spacing_m: Floats) -> "_Soil":
        profile, depth = section.profile, section.drain_depth_m
        level = depth - section.entrance_head_m
        below = layered_transmissivity_m2_day(profile, depth, spacing_m, section.radius_m)
        layers = [(thickness, layer.k_m_day) for thickness, layer in profile.parts(_SKY_M, level)]
        return cls(below + profile.transmissivity_m2_day(level, depth) + TINY, tuple(reversed(layers)))

    def potential(self, rise_m: Floats) -> Floats:
        total, transmissivity = floats(0.0), self.base_m2_day
        for thickness, k in self.layers:
            wet = np.minimum(rise_m, thickness)
            total = total + (transmissivity + k * wet / 2) * wet
            rise_m, transmissivity = rise_m - wet, transmissivity + k * wet
        return total

    def rise_m(self, potential: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The rise, and the transmissivity that it adds."""
        rise = added = np.zeros(())
        for thickness, k in self.layers:
            transmissivity = self.base_m2_day + added
            spent = np.minimum(potential, (transmissivity + k * thickness / 2) * thickness)
            wet = 2 * spent / (transmissivity + np.sqrt(transmissivity**2 + 2 * k * spent))
            potential, rise, added = potential - spent, rise + wet, added + k * wet
        return rise, added


def _convergence(section: CrossSection, spacing_m: Floats, nodes: FloatArray) -> FloatArray:
    """How many times steeper than in horizontal flow the curve is between each two nodes; 1 on average."""
    below = isotropic_below(section.profile, section.drain_depth_m)
    radius = isotropic_radius_m(section.profile, section.drain_depth_m, section.radius_m)
    depth = np.clip(below.barrier_depth_m, TINY, spacing_m / 4)
    off_centre = np.abs((nodes[1:] + nodes[:-1]) / 2 - 0.5)
    reach = depth * np.tanh(np.pi * ((0.5 - off_centre) * spacing_m + radius) / (2 * depth))
    steepness = 1 / (below.transmissivity_m2_day(0.0, reach) + TINY)
    flow = off_centre * np.diff(nodes, axis=0)
    return np.asarray(steepness * flow.sum(axis=0) / (flow * steepness).sum(axis=0))


def _improve(
    section: CrossSection, soil: _Soil, spacing_m: Floats, nodes: FloatArray, potential: FloatArray
) -> tuple[FloatArray, Floats]:
    """The potential by Darcy's law, and what the energy balance takes off it, given the last curve."""
    middles, step = (nodes[1:] + nodes[:-1]) / 2, spacing_m * np.diff(nodes, axis=0)
    weight = step * _convergence(section, spacing_m, nodes)
    gained = weight * section.recharge_m_day * spacing_m * (0.5 - middles)
    sliding = 0.0 * weight
    if np.any(section.slope):
        # The mound itself slides downhill. The soil beneath it carries one flow, which passes the drains by.
        # Its transmissivity is taken as linear in Φ between each two nodes, so that it settles in unlike layers too.
        added, gap = soil.rise_m(potential)[1], np.diff(potential, axis=0)
        chord = np.diff(added, axis=0) / np.where(np.abs(gap) < TINY, TINY, gap)
        sliding = weight * section.slope * chord
        gained = gained + weight * section.slope * (added[1:] - chord * potential[1:])
    unit = _from_lower_drain(sliding, weight)

    def between_drains(steps: FloatArray) -> FloatArray:
        # A uniform flow is added that brings the curve back to the level of the first drain.
        loaded = _from_lower_drain(sliding, steps)
        return np.asarray(loaded - unit * loaded[0] / unit[0])

    if not section.energy_balance:
        return between_drains(gained), 0.0
    return between_drains(gained), between_drains(_energy_term(soil, nodes, potential) * np.diff(nodes, axis=0))


def _from_lower_drain(growth: FloatArray, gained: FloatArray) -> FloatArray:
    """Solve ΔΦ = gained + growth · Φ from Φ = 0 at the last node. Each step is exact, so a steep slope is stable."""
    growth, gained = np.broadcast_arrays(np.maximum(growth, TINY), gained)
    kept, source = np.exp(-growth), gained * np.expm1(-growth) / growth
    values = np.zeros((len(growth) + 1, *growth.shape[1:]))
    for node in reversed(range(len(growth))):
        values[node] = values[node + 1] * kept[node] + source[node]
    return values


def _energy_term(soil: _Soil, nodes: FloatArray, potential: FloatArray) -> FloatArray:
    """T (J_mid − J)/(L/2 − x), with lengths in shares of L. On a slope the crest stands in for the middle."""
    middles, between = (nodes[1:] + nodes[:-1]) / 2, (potential[1:] + potential[:-1]) / 2
    near_top = (between / between.max(axis=0)) ** 12 * np.diff(nodes, axis=0)
    to_crest = (near_top * middles).sum(axis=0) / near_top.sum(axis=0) - middles
    rise, added = soil.rise_m(between)
    return np.asarray((soil.base_m2_day + added) * (rise.max(axis=0) - rise) * to_crest / (to_crest**2 + 4e-4))
