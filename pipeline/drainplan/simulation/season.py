"""The midway water table through a series of sudden rises, by the same Glover-Dumm forms that design for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drainplan.formulas.falling import (
    ON_BARRIER_SHARE,
    FallingForm,
    on_barrier_head_m,
    reaction_factor_per_day,
    remaining_head_share,
)
from drainplan.raster import FloatArray
from drainplan.simulation.strips import Strips

_PASSES = 8  # D̄ depends on the head that it predicts; each pass gains a digit


@dataclass(frozen=True)
class Falling:
    """How the water table of any strip rises and falls."""

    porosity: float
    rise_m: float | FloatArray  # at each irrigation
    days_to_target: float
    form: FallingForm


@dataclass(frozen=True, eq=False)
class Recession:
    """The fall from one peak, for each strip."""

    strips: Strips
    falling: Falling
    peak_m: FloatArray
    overflow_m: FloatArray  # of the rise, above the surface
    reaction_per_day: FloatArray

    def head_m(self, days: FloatArray | float) -> FloatArray:
        strips, falling = self.strips, self.falling
        # A one-term form starts above the peak, which no soil does.
        share = np.minimum(remaining_head_share(self.reaction_per_day * days, falling.form), 1)
        k_m_day = strips.k_m_day * (1 - strips.vertical_loss)
        on_barrier_m = on_barrier_head_m(k_m_day, self.peak_m, strips.spacing_m, days, falling.porosity)
        return np.where(strips.below_m < ON_BARRIER_SHARE * self.peak_m, on_barrier_m, self.peak_m * share)


def follow_irrigations(strips: Strips, falling: Falling, days: Sequence[float]) -> list[Recession]:
    """One recession for an irrigation on each of `days`, from a water table at drain level."""
    recessions: list[Recession] = []
    for number, day in enumerate(days):
        before_m = recessions[-1].head_m(day - days[number - 1]) if recessions else np.zeros_like(strips.k_m_day)
        peak_m = np.minimum(before_m + falling.rise_m, strips.drain_depth_m)
        later_m = peak_m
        for _ in range(_PASSES):
            transmissivity = strips.transmissivity_m2_day((peak_m + later_m) / 4)
            reaction = np.asarray(reaction_factor_per_day(transmissivity, falling.porosity, strips.spacing_m))
            later_m = peak_m * remaining_head_share(reaction * falling.days_to_target, falling.form)
        recessions.append(Recession(strips, falling, peak_m, before_m + falling.rise_m - peak_m, reaction))
    return recessions
