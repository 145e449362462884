"""Flow to a drain through any number of layers below it, radial resistance included.

The head along drain level is a Fourier series. Each wave, of number k = 2πn/L, meets a conductance that is built
up from the barrier layer by layer. For one layer the sum is van der Molen and Wesseling's equivalent depth.
"""

import numpy as np

from drainplan.formulas.arrays import TINY, Floats, floats
from drainplan.formulas.profile import Layer, Profile

_SUMMED_WAVES = (1, 3, 5, 7)  # the odd waves after these are integrated over ln n
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def isotropic_below(profile: Profile, drain_depth_m: Floats) -> Profile:
    """The soil below the drain, each layer stretched in depth by √(Kh/Kv) and given K = √(Kh Kv)."""
    layers = []
    top, stretched = drain_depth_m, floats(0.0)
    for layer in profile.layers:
        stretch = np.sqrt(layer.anisotropy)
        stretched = stretched + np.maximum(layer.bottom_depth_m - top, 0) * stretch
        top = np.maximum(top, layer.bottom_depth_m)
        layers.append(Layer(stretched, layer.k_m_day / stretch))
    return Profile(tuple(layers))


def isotropic_radius_m(profile: Profile, drain_depth_m: Floats, radius_m: Floats) -> Floats:
    """Stretching turns the drain into an ellipse, which acts as a circle of its mean half-axis."""
    return floats(radius_m * (1 + np.sqrt(profile.layer_at(drain_depth_m).anisotropy)) / 2)


def layered_transmissivity_m2_day(
    profile: Profile, drain_depth_m: Floats, spacing_m: Floats, radius_m: Floats
) -> Floats:
    """What takes the place of Hooghoudt's K_below · d in layered soil: πL/(16 Σ 1/(n Cn)) over odd n.

    The sum ends at the wave that is as short as the drain is wide, where Σ 2/n = ln(L/πr).
    """
    below, radius = isotropic_below(profile, drain_depth_m), isotropic_radius_m(profile, drain_depth_m, radius_m)
    spacing = np.maximum(spacing_m, np.e * np.pi * radius)
    tops = [0.0, *(layer.bottom_depth_m for layer in below.layers[:-1])]

    def resistance(wave: Floats) -> Floats:
        conductance: Floats = 0.0
        for top, layer in zip(reversed(tops), reversed(below.layers), strict=True):
            k, fill = layer.k_m_day, np.tanh(2 * np.pi * wave / spacing * (layer.bottom_depth_m - top))
            conductance = k * (conductance + k * fill) / (k + conductance * fill)
        return 1 / (conductance + TINY)

    start = _SUMMED_WAVES[-1] + 1
    span = np.log(spacing / (2 * np.pi * np.exp(np.euler_gamma) * radius * start))
    total = sum(2 / wave * resistance(wave) for wave in _SUMMED_WAVES)
    for point, weight in zip(_POINTS, _WEIGHTS, strict=True):
        total = total + weight * span / 2 * resistance(start * np.exp(span * (point + 1) / 2))
    horizontal = below.transmissivity_m2_day(0.0, below.barrier_depth_m)
    return floats(np.minimum(np.pi * spacing / (8 * np.maximum(total, TINY)), horizontal))
