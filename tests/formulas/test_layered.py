import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from drainplan.formulas.layered import layered_transmissivity_m2_day
from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.steady import equivalent_depth_m


def by_finite_differences(layers, spacing, radius):
    """qL²/8h for half a spacing in section, with even recharge at drain level and a drain in the corner."""
    x = np.concatenate([[0], np.geomspace(radius / 8, spacing / 2, 110)])
    bottoms = [layer.bottom_depth_m for layer in layers]
    z = np.union1d(np.concatenate([[0], np.geomspace(radius / 8, 0.999 * bottoms[-1], 90)]), bottoms)
    dx, dz, mid_x, mid_z = np.diff(x), np.diff(z), (x[1:] + x[:-1]) / 2, (z[1:] + z[:-1]) / 2
    k, ratio = np.array([(layer.k_m_day, layer.anisotropy) for layer in layers])[np.searchsorted(bottoms, mid_z)].T

    def chain(conductance):
        step = sparse.diags([1.0, -1.0], [0, 1], shape=(len(conductance), len(conductance) + 1))
        return step.T @ sparse.diags(conductance) @ step

    half = dz * ratio / (2 * k)
    matrix = sparse.kron(sparse.diags(k * dz), chain(1 / np.diff(mid_x)))
    matrix += sparse.kron(chain(1 / (half[1:] + half[:-1])), sparse.diags(dx))
    in_drain = np.hypot(mid_x, mid_z[:, None]).ravel() < radius
    recharge = np.zeros(len(in_drain))
    recharge[: len(dx)] = dx
    head = spsolve((matrix + sparse.diags(1e9 * in_drain)).tocsc(), recharge)
    return spacing**2 / (8 * head[len(dx) - 1])


@pytest.mark.parametrize(
    "layers",
    [
        (Layer(1, 0.5), Layer(5, 2)),
        (Layer(0.5, 0.1), Layer(4, 5)),
        (Layer(1, 1), Layer(15, 0.02)),
        (Layer(0.6, 0.4, 4), Layer(1.5, 0.05), Layer(6, 3, 10)),
    ],
)
def test_the_series_agrees_with_a_finite_difference_section(layers):
    expected = by_finite_differences(layers, 40, 0.05)
    assert layered_transmissivity_m2_day(Profile(layers), 0, 40, 0.05) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("spacing", [10, 40, 300])
def test_one_layer_gives_the_equivalent_depth(spacing):
    depth = np.array([0, 0.1, 0.9, 5, 50, 1000])
    found = layered_transmissivity_m2_day(Profile((Layer(1 + depth, 0.5),)), 1, spacing, 0.05)
    assert found == pytest.approx(0.5 * equivalent_depth_m(spacing, depth, 0.05), rel=0.005)


def test_the_conductivity_above_the_drain_counts_the_lowest_soil_most():
    # The integral of T dJ: the upper half of the head is wet for a quarter of it.
    profile = Profile((Layer(1, 2.0), Layer(4, 0.4)))
    assert profile.k_above_m_day(1.5, 1.0) == pytest.approx(0.25 * 2.0 + 0.75 * 0.4)
