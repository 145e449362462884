"""The served ground in classes of spacing, each stood for by a few of its strips."""

from dataclasses import dataclass

import numpy as np

from drainplan.raster import FloatArray
from drainplan.simulation.strips import Strips
from drainplan.spacing.model import Basis

PARTS = 5  # of equal area in each class, from the wettest to the driest
_BREAKS_M = (10, 15, 20, 25, 30, 40, 50, 70, 100, 150)
_LEAST_SHARE = 0.04  # a smaller class joins its neighbour


@dataclass(frozen=True, eq=False)
class Classes:
    from_m: FloatArray
    to_m: FloatArray
    share: FloatArray  # of the served area
    strips: Strips  # class after class, the middle strip of each of its parts


def design_transmissivity_m2_day(strips: Strips, basis: Basis) -> FloatArray:
    """With the water table at the target, where a linear reservoir then agrees with Hooghoudt's equation."""
    return strips.transmissivity_m2_day(np.maximum(strips.drain_depth_m - basis.water_table_depth_m, 0.1) / 2)


def classify(strips: Strips, basis: Basis) -> Classes:
    spacing_m = strips.spacing_m.round(1)
    breaks: list[float] = [0.0]
    for edge_m in _BREAKS_M:
        if min(np.mean((spacing_m >= breaks[-1]) & (spacing_m < edge_m)), np.mean(spacing_m >= edge_m)) >= _LEAST_SHARE:
            breaks.append(edge_m)
    member = np.digitize(spacing_m, breaks) - 1
    head_m = basis.recharge_m_day * strips.spacing_m**2 / (8 * design_transmissivity_m2_day(strips, basis))
    by_wetness = np.lexsort((strips.drain_depth_m - head_m, member))
    groups = np.split(by_wetness, np.bincount(member).cumsum()[:-1])
    middles = (np.arange(PARTS) + 0.5) / PARTS
    return Classes(
        from_m=np.array([spacing_m[group].min() for group in groups]),
        to_m=np.array([spacing_m[group].max() for group in groups]),
        share=np.array([group.size for group in groups]) / member.size,
        strips=strips.take(np.concatenate([group[(middles * group.size).astype(int)] for group in groups])),
    )
