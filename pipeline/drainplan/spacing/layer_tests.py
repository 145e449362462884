"""What auger holes say about a layered soil: a test measures the mean of the layers that hold its water column."""

from collections.abc import Mapping, Sequence
from statistics import geometric_mean

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas.auger_hole import lower_layer_conductivity_m_day
from drainplan.messages import Message
from drainplan.settings.soil import SoilSettings
from drainplan.spacing.model import ReducedTest

_LEAST_THICKNESS_M = 0.1  # a hole says too little about a layer that it enters by less


def layer_ratios(soil: SoilSettings, lower_k_ratio: float | None) -> list[float]:
    """Each layer's conductivity over the mapped one; 0 for a layer with a conductivity of its own."""
    ratios = [0.0 if layer.k_m_day else layer.k_ratio or 1.0 for layer in soil.layers] or [1.0]
    return ratios if lower_k_ratio is None else [ratios[0], ratios[0] * lower_k_ratio]


def _wetted_m(soil: SoilSettings, reduced: ReducedTest) -> list[float]:
    """How much of the test's water column stands in each layer."""
    edges = [0.0, *(layer.bottom_depth_m or np.inf for layer in soil.layers[:-1]), np.inf]
    return list(np.diff(np.clip(edges, reduced.test.water_depth_cm / 100, reduced.test.hole_depth_cm / 100)).tolist())


def _rest_of_column_m_day(reduced: ReducedTest, known_k_m_day: float, known_m: float) -> float:
    column_m = (reduced.test.hole_depth_cm - reduced.test.water_depth_cm) / 100
    try:
        return float(lower_layer_conductivity_m_day(known_k_m_day, known_m, reduced.k_m_day, column_m))
    except InputError:
        raise InputError(
            f"{reduced.test.place}: the test gives {reduced.k_m_day:.3g} m/day, less than the {known_m:.2f} m of soil "
            f"at {known_k_m_day:.3g} m/day would give alone, so the other layer's conductivity is not above 0. "
            "Check the test and soil.layers, or name the well in soil.leave_out_wells."
        ) from None


def paired_ratio(
    soil: SoilSettings, tests_by_well: Mapping[str, Sequence[ReducedTest]]
) -> tuple[float | None, list[Message]]:
    """K₂/K₁ from the wells with a shallow and a deep hole, where the project leaves the lower of two layers open."""
    if len(soil.layers) != 2 or soil.layers[0].k_m_day or soil.layers[1].k_m_day or soil.layers[1].k_ratio:
        return None, []
    ratios, facts = [], []
    for well, tests in tests_by_well.items():
        shallow = [test.k_m_day for test in tests if _wetted_m(soil, test)[1] < _LEAST_THICKNESS_M]
        deep = [test for test in tests if _wetted_m(soil, test)[1] >= _LEAST_THICKNESS_M]
        if shallow and deep:
            upper = geometric_mean(shallow)
            lower = geometric_mean([_rest_of_column_m_day(test, upper, _wetted_m(soil, test)[0]) for test in deep])
            ratios.append(lower / upper)
            facts.append(Message("spacing.two_layer_test", well=well, upper=upper, lower=lower))
    if not ratios:
        return None, []
    ratio = geometric_mean(ratios)
    return ratio, [*facts, Message("spacing.two_layer_ratio", ratio=ratio, count=len(ratios))]


def mapped_conductivities_m_day(
    soil: SoilSettings, lower_k_ratio: float | None, tests: Sequence[ReducedTest]
) -> list[float]:
    """The mapped conductivity that each of a well's tests implies, but for those that miss the mapped layers."""
    if not soil.layers:
        return [test.k_m_day for test in tests]
    if lower_k_ratio is not None:  # the deep hole of a pair has been spent on the ratio
        tests = [test for test in tests if _wetted_m(soil, test)[1] < _LEAST_THICKNESS_M] or tests
    ratios = np.array(layer_ratios(soil, lower_k_ratio))
    own_k = np.array([layer.k_m_day or 0.0 for layer in soil.layers])
    found = []
    for test in tests:
        wetted = np.array(_wetted_m(soil, test))
        known_m, mapped_m = float(wetted[ratios == 0].sum()), float(wetted[ratios > 0].sum())
        if known_m == 0 or mapped_m >= _LEAST_THICKNESS_M:
            rest = _rest_of_column_m_day(test, float(own_k @ wetted) / known_m if known_m else 0.0, known_m)
            found.append(rest * mapped_m / float(ratios @ wetted))
    return found
