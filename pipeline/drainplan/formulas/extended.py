"""The whole water-table curve between two drains, solved numerically (after Oosterbaan's extended equation).

At x from a drain the flow below drain level fills a depth D tanh(πx/2D): a quarter circle near the drain, the whole
layer far from it. As in Hooghoudt's equation, the flows above and below drain level keep their shares on the way.
"""

from dataclasses import dataclass

import numpy as np

from drainplan.errors import ConvergenceError
from drainplan.formulas.arrays import TINY, FloatArray, Floats, floats
from drainplan.formulas.profile import Layer, Profile

_HALF = np.linspace(0, 1, 33) ** 3 / 2  # nodes crowd towards the drains, where the curve is steep
_NODES = np.concatenate([_HALF, 1 - _HALF[-2::-1]])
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

    def nodes(self, *others: Floats) -> FloatArray:
        """Shares of the spacing along a first axis, with room after it for every array of the section."""
        soil = (value for layer in self.profile.layers for value in vars(layer).values())
        given = (self.drain_depth_m, self.recharge_m_day, self.radius_m, self.entrance_head_m, self.slope)
        return _NODES.reshape(-1, *[1] * max(np.ndim(value) for value in (*soil, *given, *others)))


def extended_curve_m(section: CrossSection, spacing_m: Floats) -> tuple[FloatArray, FloatArray]:
    """Distances from the first drain, and the heads there above the line through both drains, along a first axis."""
    nodes = section.nodes(spacing_m)
    rise, crest = floats(np.sqrt(4 * nodes * (1 - nodes))), floats(0.5)
    for _ in range(200):
        better, crest = _improve(section, spacing_m, nodes, np.asarray(rise), crest)
        if not np.any(np.abs(better - rise) > 1e-7 * better.max(axis=0)):
            return np.broadcast_to(nodes * spacing_m, better.shape), better + section.entrance_head_m
        rise = (rise + better) / 2
    raise ConvergenceError(_UNSETTLED)


def extended_spacing_m(section: CrossSection, head_m: Floats) -> Floats:
    """The spacing at which the highest point of the curve is `head_m`. 0 where the entrance takes all the head."""
    nodes = section.nodes(head_m)
    free = np.asarray(head_m - section.entrance_head_m)
    wanted = np.where(free > 1e-6, free, 1.0)
    rise = wanted * np.sqrt(4 * nodes * (1 - nodes))
    spacing, crest = floats(20.0), floats(0.5)
    for _ in range(300):
        better, crest = _improve(section, spacing, nodes, rise, crest)
        scale = wanted / better.max(axis=0)
        spacing, rise = spacing * scale**0.5, (rise + scale * better) / 2
        if not np.any(np.abs(scale - 1) > 1e-5):
            return floats(np.where(free > 1e-6, spacing, 0))
    raise ConvergenceError(_UNSETTLED)


def extended_transmissivity_m2_day(section: CrossSection, spacing_m: Floats) -> Floats:
    """The mean transmissivity below drain level, radial flow included: the counterpart of Hooghoudt's K d."""
    return _flow_below(section, spacing_m, section.nodes(spacing_m))[1]


def _isotropic_below(section: CrossSection) -> Profile:
    """The soil below the drain, each layer stretched in depth by √(Kh/Kv) and given K = √(Kh Kv)."""
    layers = []
    top, stretched = section.drain_depth_m, floats(0.0)
    for layer in section.profile.layers:
        stretch = np.sqrt(layer.anisotropy)
        stretched = stretched + np.maximum(layer.bottom_depth_m - top, 0) * stretch
        top = np.maximum(top, layer.bottom_depth_m)
        layers.append(Layer(stretched, layer.k_m_day / stretch))
    return Profile(tuple(layers))


def _flow_below(section: CrossSection, spacing_m: Floats, nodes: FloatArray) -> tuple[FloatArray, Floats]:
    """Transmissivity below drain level between each two nodes, and its harmonic mean weighted by the flow."""
    below = _isotropic_below(section)
    depth = np.clip(below.barrier_depth_m, TINY, spacing_m / 4)
    radius = section.radius_m * (1 + np.sqrt(section.profile.layer_at(section.drain_depth_m).anisotropy)) / 2
    off_centre = np.abs((nodes[1:] + nodes[:-1]) / 2 - 0.5)
    reach = depth * np.tanh(np.pi * ((0.5 - off_centre) * spacing_m + radius) / (2 * depth))
    local = np.asarray(below.transmissivity_m2_day(0.0, reach) + TINY)
    flow = off_centre * np.diff(nodes, axis=0)
    return local, floats(flow.sum(axis=0) / (flow / local).sum(axis=0))


def _improve(
    section: CrossSection, spacing_m: Floats, nodes: FloatArray, rise_m: FloatArray, crest: Floats
) -> tuple[FloatArray, Floats]:
    """Integrate Darcy's slope with the transmissivity of the last curve; also return where the new one is highest."""
    middles, depth = (nodes[1:] + nodes[:-1]) / 2, section.drain_depth_m
    local, mean = _flow_below(section, spacing_m, nodes)
    head = section.entrance_head_m + (rise_m[1:] + rise_m[:-1]) / 2
    above = np.asarray(section.profile.transmissivity_m2_day(depth - head, depth))
    resistance = spacing_m * np.diff(nodes, axis=0) * mean / (local * (mean + above))
    # Down a slope, the soil below drain level carries the same flow everywhere, which passes under the drains.
    inflow = section.recharge_m_day * spacing_m
    flow = section.slope * above - inflow * middles

    def weight(share: FloatArray) -> Floats:
        # Less (J_mid − J)/(L/2 − x), the slope integrates to a sum weighted by the distance from the crest.
        return np.maximum(1 - share / crest, (share - crest) / (1 - crest)) if section.energy_balance else 1.0

    resistance = resistance * weight(middles)
    into_first_drain = -(flow * resistance).sum(axis=0) / resistance.sum(axis=0)
    climbed = np.cumsum((flow + into_first_drain) * resistance, axis=0)
    climbed = np.concatenate([np.zeros_like(climbed[:1]), climbed])
    top = climbed.max(axis=0)
    rise = top - (top - climbed) / np.maximum(weight(nodes), 0.05)
    level_at = (into_first_drain + section.slope * above.max(axis=0)) / inflow
    return np.maximum(rise, 0), floats((crest + np.clip(level_at, 0.02, 0.98)) / 2)
