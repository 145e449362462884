"""From the options of `spacing`, `season` and `section` to one case of a design method."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from drainplan.cli.calc.answer import number_list
from drainplan.cli.calc.options import errors_as_options, project_from
from drainplan.errors import InputError
from drainplan.formulas.profile import Layer, Profile
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.spacing import inverse
from drainplan.spacing.basis import STEADY_METHODS, basis_from_settings
from drainplan.spacing.methods import demands, design_spacing_m
from drainplan.spacing.steady import Case
from drainplan.spacing.unused import unused_settings, unused_warnings
from drainplan.spacing.working import method_warnings, too_tight
from drainplan.survey.agronomy import read_agronomy

_UNKNOWNS = {
    "head": ("water_table_depth_m", inverse.with_head_for),
    "discharge": ("drainage_coefficient_mm_day", inverse.with_discharge_for),
    "k": ("k_m_day", inverse.with_conductivity_for),
}
# What a project would also use for its pipes or its simulation, but a calculation only with these methods.
_READ_BY = {
    "drainage_coefficient_mm_day": STEADY_METHODS,
    "drainable_porosity": ("glover_dumm", "irrigation_season", "rainy_season"),
    "days_to_target": ("glover_dumm", "irrigation_season"),
    "recharge_mm": ("irrigation_season",),
    "interval_days": ("irrigation_season",),
    "weather": ("rainy_season",),
}
_ANY_COEFFICIENT = 1.0  # for methods that never read it, and as the first guess at a discharge


def _option(key: str) -> str:
    return "--" + key.replace("_", "-")


def _require(given: Mapping[str, Any], *keys: str) -> None:
    for key in keys:
        if given.get(key) is None:
            raise InputError(f"{_option(key)} is missing.")


def build_case(given: Mapping[str, Any], method: str) -> Case:
    options = {**given, "method": method}
    if method in (*STEADY_METHODS, "governing"):
        _require(options, "drainage_coefficient_mm_day")
    elif options.get("drainage_coefficient_mm_day") is None:
        options["drainage_coefficient_mm_day"] = _ANY_COEFFICIENT
    _require(options, "water_table_depth_m")
    profile = _listed_profile(options) if options.get("layers") else _simple_profile(options)
    project = _project(options | {"barrier_depth_m": profile.barrier_depth_m})
    agronomy = read_agronomy(project)
    with errors_as_options(given):
        basis = basis_from_settings(project, agronomy)
    basis = replace(basis, flow_depth_m=options.get("flow_depth_m"), warnings=agronomy.warnings + basis.warnings)
    return Case.at(profile, basis, basis.drain_depth_m)


def _project(options: Mapping[str, Any]) -> Project:
    if (weather := options.get("weather")) and not Path(weather).is_file():
        raise InputError(f"--weather is {weather}, and there is no such file.")
    ditches = any(value is not None for key, value in options.items() if key.startswith("ditch_"))
    return project_from(
        {**options, "layers": None},
        network={"pattern": "open_ditches"} if ditches else {},
        simulation={"weather": str(options["weather"])} if options.get("weather") else {},
    )


def _simple_profile(given: Mapping[str, Any]) -> Profile:
    _require(given, "k_m_day", "barrier_depth_m")
    barrier, anisotropy = given["barrier_depth_m"], given.get("anisotropy") or 1.0
    interface = given.get("interface_depth_m")
    if given.get("k_below_m_day") is None:
        if interface is not None:
            raise InputError("--interface-depth-m is given, but no --k-below-m-day for the layer under it.")
        return Profile((Layer(barrier, given["k_m_day"], anisotropy),))
    if interface is not None and interface >= barrier:
        raise InputError(f"--interface-depth-m is {interface:g}; it must be above --barrier-depth-m ({barrier:g}).")
    upper = Layer(min(interface or given["drain_depth_m"], barrier), given["k_m_day"], anisotropy)
    return Profile((upper, Layer(barrier, given["k_below_m_day"], anisotropy)))


def _listed_profile(given: Mapping[str, Any]) -> Profile:
    for key in ("k_m_day", "k_below_m_day", "interface_depth_m", "barrier_depth_m"):
        if given.get(key) is not None:
            raise InputError(f"--layer describes the whole profile; leave out {_option(key)}.")
    layers = []
    for text in given["layers"]:
        values = number_list("--layer", text)
        if len(values) not in (2, 3) or not all(1e-5 <= value <= 1000 for value in values):
            raise InputError(f"--layer is {text!r}. Give its bottom depth, its K and any anisotropy, such as 1.2,0.5.")
        layers.append(Layer(*[*values, given.get("anisotropy") or 1.0][:3]))
    if any(upper.bottom_depth_m >= lower.bottom_depth_m for upper, lower in pairwise(layers)):
        raise InputError("Each --layer must end deeper than the one before it.")
    return Profile(tuple(layers))


def solve_case(given: Mapping[str, Any], method: str, unknown: str) -> tuple[Case, float]:
    """The case with its unknown (spacing, head, discharge or k) found, and its spacing."""
    if unknown == "spacing":
        case = build_case(given, method)
        if too_tight(case):
            raise InputError(
                f"The soil above the drain cannot pass {1000 * case.recharge_m_day:g} mm/day "
                "(--drainage-coefficient-mm-day) downwards, so by Ernst's equation no spacing reaches the target. "
                "Check its conductivity and --anisotropy."
            )
        return case, float(design_spacing_m(case))
    key, solve = _UNKNOWNS[unknown]
    _require(given, "spacing_m")
    if method == "governing" or (unknown == "discharge" and method not in STEADY_METHODS):
        raise InputError(f"--solve-for {unknown} does not go with --method {method}. Choose one steady method.")
    for other in (key, "margin_pct", *(("k_below_m_day", "layers") if unknown == "k" else ())):
        if given.get(other):
            name = "--layer" if other == "layers" else _option(other)
            raise InputError(f"{name} has no place in finding the {unknown} at a given --spacing-m. Leave it out.")
    guess = (given.get("initial_depth_m") or 0) + 1e-3 if unknown == "head" else 1.0
    solved = solve(method, build_case({**given, key: guess}, method), given["spacing_m"])
    if solved is None:
        raise InputError(f"With this method no {unknown} gives --spacing-m {given['spacing_m']:g}. Check the units.")
    return solved, given["spacing_m"]


def case_results(case: Case, spacing_m: float) -> dict[str, Any]:
    return {
        "spacing_m": round(spacing_m, 2),
        "head_m": round(float(case.head_m), 3),
        "water_table_depth_m": round(float(case.drain_depth_m - case.head_m), 3),
    }


def case_warnings(cases: Sequence[Case], given: Mapping[str, Any]) -> list[Message]:
    """Each once. An option counts as unused only if no case uses it."""
    warnings = [warning for case in cases for warning in (*case.basis.warnings, *method_warnings(case))]
    if any(case.head_m > case.drain_depth_m for case in cases):
        warnings.append(Message("calc.flooded"))
    unused = set.intersection(*(_unused_options(given, case) for case in cases))
    return [*unused_warnings(sorted(unused)), *{repr(warning): warning for warning in warnings}.values()]


def _unused_options(given: Mapping[str, Any], case: Case) -> set[str]:
    methods = {method for method, _ in demands(case).values()}
    idle = [key for key, users in _READ_BY.items() if given.get(key) is not None and methods.isdisjoint(users)]
    settings = unused_settings(_project({**given, "method": case.basis.method}))
    return {_option(key.split(".")[-1]) for key in (*idle, *settings)}
