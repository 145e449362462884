"""Layered soil columns, and the discharge potential that drives Dupuit flow through them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from drainplan.raster import FloatArray
from drainplan.spacing.model import Basis, Soil

# Dry soil keeps this film of saturated thickness, so that its equations stay solvable.
FILM_M = 1e-3


@dataclass(frozen=True, eq=False)
class Columns:
    """Arrays of (layer, column), layers from the surface down."""

    bottom_m: FloatArray  # elevation; the last is the barrier
    k_m_day: FloatArray  # horizontal
    anisotropy: FloatArray  # (layer, 1)

    @classmethod
    def sample(cls, soil: Soil, x: FloatArray, y: FloatArray, ground_m: FloatArray) -> Self:
        return cls(
            np.array([ground_m - layer.bottom_depth_m.sample(x, y) for layer in soil.layers]),
            np.array([layer.k_m_day.sample(x, y) for layer in soil.layers]),
            np.array([[layer.anisotropy] for layer in soil.layers], dtype=float),
        )

    def take(self, index: np.ndarray) -> Self:
        return replace(self, bottom_m=self.bottom_m[:, index], k_m_day=self.k_m_day[:, index])

    def between(self, first: np.ndarray, second: np.ndarray) -> Self:
        """The soil that water crosses from one column to the other."""
        a, b = self.take(first), self.take(second)
        harmonic = 2 * a.k_m_day * b.k_m_day / (a.k_m_day + b.k_m_day)
        return replace(self, bottom_m=(a.bottom_m + b.bottom_m) / 2, k_m_day=harmonic)

    def potential(self, level_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The integral of transmissivity up to a water level (m³/day), and the transmissivity itself (m²/day)."""
        transmissivity = FILM_M * self.k_m_day[-1]
        potential = transmissivity * (level_m - self.bottom_m[-1])
        k_below: FloatArray | float = 0.0
        for bottom_m, k in zip(self.bottom_m[::-1], self.k_m_day[::-1], strict=True):
            height_m = np.maximum(level_m - bottom_m, 0)
            gain = (k - k_below) * height_m
            transmissivity = transmissivity + gain
            potential = potential + gain * height_m / 2
            k_below = k
        return potential, transmissivity

    def thickness_m(self, low_m: FloatArray, high_m: FloatArray) -> FloatArray:
        """Of each layer between two levels."""
        top_m = np.vstack([np.full_like(low_m, np.inf), self.bottom_m[:-1]])
        return np.asarray(np.maximum(np.minimum(top_m, high_m) - np.maximum(self.bottom_m, low_m), 0))

    def layer_at(self, level_m: FloatArray) -> np.ndarray:
        """A level on an interface belongs to the layer under it."""
        return np.asarray((self.bottom_m[:-1] >= level_m - 1e-6).sum(axis=0))

    def k_at(self, level_m: FloatArray) -> FloatArray:
        return np.asarray(np.take_along_axis(self.k_m_day, self.layer_at(level_m)[None], axis=0)[0])

    def vertical_loss(self, ground_m: FloatArray, basis: Basis) -> FloatArray:
        """The share of the head above the drains that is spent on sinking through tight or stratified soil.

        It is Ernst's vertical term, less that of uniform soil, which Hooghoudt's equation leaves out too.
        """
        drain_m = ground_m - basis.drain_depth_m
        head_m = max(basis.drain_depth_m - basis.water_table_depth_m, 0.01)
        thickness_m = self.thickness_m(drain_m, drain_m + head_m)
        mean_k = np.maximum((thickness_m * self.k_m_day).sum(axis=0) / head_m, self.k_at(drain_m))
        resistance_days = (thickness_m * (self.anisotropy / self.k_m_day - 1 / mean_k)).sum(axis=0)
        return np.asarray(np.clip(basis.recharge_m_day * resistance_days / head_m, 0, 0.99))
