"""The spacing that a project's criteria call for: its method, any second criterion, and the margin."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from drainplan.formulas.arrays import Floats, floats
from drainplan.spacing.basis import STEADY_METHODS, falling_method
from drainplan.spacing.falling import falling_spacing_m
from drainplan.spacing.model import Basis
from drainplan.spacing.steady import Case, steady_spacing_m, suits_ernst


def steady_method(basis: Basis) -> str:
    """The one that serves wherever a steady result is needed."""
    return basis.method if basis.method in STEADY_METHODS else "auto"


def demands(case: Case) -> dict[str, tuple[str, Case]]:
    """Each criterion that the spacing must meet, by name: its method and its case."""
    basis = case.basis
    methods = ["auto", falling_method(basis)] if basis.method == "governing" else [basis.method]
    found = {method: (method, case) for method in methods}
    fallow_depth, fallow_mm = (
        basis.criteria.fallow_water_table_depth_m,
        basis.criteria.fallow_drainage_coefficient_mm_day,
    )
    if fallow_depth is not None and fallow_mm is not None:
        head = floats(np.maximum(case.drain_depth_m - fallow_depth, 0))
        found["fallow"] = steady_method(basis), replace(case, head_m=head, recharge_m_day=fallow_mm / 1000)
    return found


def spacing_by_m(method: str, case: Case) -> Floats:
    return (steady_spacing_m if method in STEADY_METHODS else falling_spacing_m)(method, case)


def design_spacing_m(case: Case) -> Floats:
    """The smallest that any criterion asks for, less the margin. 0 where the drain leaves no head."""
    return floats(_each_spacing_m(case).min(axis=0) * (1 - case.basis.criteria.margin_pct / 100))


def governing_method(case: Case) -> NDArray[np.str_]:
    """The name of the method that sets the spacing, in each cell."""
    names = np.array(list(demands(case)))[_each_spacing_m(case).argmin(axis=0)]
    return np.where(names == "auto", np.where(suits_ernst(case), "ernst", "hooghoudt"), names)


def _each_spacing_m(case: Case) -> NDArray[np.float64]:
    return np.array(np.broadcast_arrays(*(spacing_by_m(*demand) for demand in demands(case).values())))
