"""A layered soil from the surface to the barrier, in one place or in every cell."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from drainplan.formulas.arrays import TINY, Floats, floats

_SLIVER_M = 1e-6  # a depth this near an interface counts as on it


@dataclass(frozen=True, eq=False)
class Layer:
    """`k_m_day` is horizontal; `anisotropy` is horizontal over vertical conductivity."""

    bottom_depth_m: Floats
    k_m_day: Floats
    anisotropy: Floats = 1.0


@dataclass(frozen=True, eq=False)
class Profile:
    """Layers from the surface down. The last ends on the barrier, and none ends below it."""

    layers: tuple[Layer, ...]

    @property
    def barrier_depth_m(self) -> Floats:
        return self.layers[-1].bottom_depth_m

    def parts(self, top_m: Floats, bottom_m: Floats) -> Iterator[tuple[Floats, Layer]]:
        """Each layer, and how much of it lies between two depths."""
        layer_top: Floats = -np.inf  # an inverse calculation may put the water table above the ground
        for layer in self.layers:
            yield np.maximum(np.minimum(layer.bottom_depth_m, bottom_m) - np.maximum(layer_top, top_m), 0), layer
            layer_top = layer.bottom_depth_m

    def transmissivity_m2_day(self, top_m: Floats, bottom_m: Floats) -> Floats:
        """ΣKD between two depths."""
        return sum(thickness * layer.k_m_day for thickness, layer in self.parts(top_m, bottom_m))

    def vertical_resistance_days(self, top_m: Floats, bottom_m: Floats) -> Floats:
        """Σ D/Kv between two depths."""
        parts = self.parts(top_m, bottom_m)
        return sum(thickness * layer.anisotropy / layer.k_m_day for thickness, layer in parts)

    def mean_k_m_day(self, top_m: Floats, bottom_m: Floats) -> Floats:
        """Horizontal conductivity between two depths, weighted by thickness; that at `top_m` where they meet."""
        thickness = np.minimum(bottom_m, self.barrier_depth_m) - top_m
        mean = self.transmissivity_m2_day(top_m, bottom_m) / np.maximum(thickness, TINY)
        return floats(np.where(thickness > _SLIVER_M, mean, self.layer_at(top_m).k_m_day))

    def k_above_m_day(self, drain_depth_m: Floats, head_m: Floats) -> Floats:
        """The K of the term 4Kh². Soil counts by its depth under the midway water table: the lowest is always wet."""
        head = np.maximum(head_m, _SLIVER_M)
        weighted: Floats = 0.0
        reached: Floats = 0.0
        for thickness, layer in self.parts(drain_depth_m - head, drain_depth_m):
            weighted = weighted + layer.k_m_day * ((reached + thickness) ** 2 - reached**2)
            reached = reached + thickness
        return floats(weighted / np.maximum(reached, TINY) ** 2)

    def layer_at(self, depth_m: Floats) -> Layer:
        """The layer that holds a depth: the lower one on an interface, the lowest that is present on the barrier."""
        depth = np.minimum(depth_m + _SLIVER_M, self.barrier_depth_m - _SLIVER_M)
        found = self.layers[-1]
        for layer in reversed(self.layers[:-1]):
            holds = depth < layer.bottom_depth_m
            found = Layer(
                floats(np.where(holds, layer.bottom_depth_m, found.bottom_depth_m)),
                floats(np.where(holds, layer.k_m_day, found.k_m_day)),
                floats(np.where(holds, layer.anisotropy, found.anisotropy)),
            )
        return found
