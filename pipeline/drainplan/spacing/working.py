"""One case of a method, step by step, so that it can be checked by hand; and what to warn of in it."""

import math

from drainplan.formulas import falling
from drainplan.formulas.arrays import Floats
from drainplan.formulas.ernst import ernst_resistances
from drainplan.formulas.extended import extended_curve_m
from drainplan.formulas.steady import equivalent_depth_m
from drainplan.messages import Message, Step
from drainplan.spacing.basis import STEADY_METHODS
from drainplan.spacing.falling import falling_spacing_in, needs_layered_flow, required_fall
from drainplan.spacing.methods import demands, design_spacing_m, spacing_by_m, steady_method
from drainplan.spacing.steady import Case, Zone, flow_zones, hooghoudt_in, over_more_permeable_layer, suits_ernst

_SHARE_FORMULAS = {"series": "F(αt)", "one_term": "1.16 exp(−αt)", "one_term_flat": "(4/π) exp(−αt)"}


def _step(key: str, value: Floats, unit: str, formula: str) -> Step:
    return Step(Message(f"spacing.{key}"), float(value), unit, formula)


def design_working(case: Case) -> tuple[Step, ...]:
    """The drain and its depths, then the criteria."""
    basis = case.basis
    shape = "r = (b + 2y √(1 + z²))/π" if basis.ditch else "r = (b + 4r₀)/π" if basis.criteria.backfill_width_m else "r"
    steps = [
        _step("drain_depth", case.drain_depth_m, "m", ""),
        _step("target_depth", case.drain_depth_m - case.head_m, "m", ""),
        _step("barrier_depth", case.profile.barrier_depth_m, "m", ""),
        _step("radius", basis.radius_m, "m", shape),
    ]
    if basis.entrance_head_m:
        steps.append(_step("entrance_head", basis.entrance_head_m, "m", "n"))
    return (*steps, *criteria_working(case))


def criteria_working(case: Case) -> list[Step]:
    """Every criterion in turn, and the spacing that follows from them."""
    criteria, margin, steps = demands(case), case.basis.criteria.margin_pct, []
    for name, (method, its_case) in criteria.items():
        if name == "fallow":
            steps.append(Step(Message("spacing.second_criterion"), Message("spacing.method_fallow")))
        steps += _method_working(method, its_case)
    if margin or len(criteria) > 1:
        formula = ("min(L)" if len(criteria) > 1 else "L") + (f" · (1 − {margin:g}/100)" if margin else "")
        steps.append(_step("design_spacing", design_spacing_m(case), "m", formula))
    return steps


def _method_working(method: str, case: Case) -> list[Step]:
    if method == "auto":
        method = "ernst" if suits_ernst(case) else "hooghoudt"
    spacing = float(spacing_by_m(method, case))
    steps = [Step(Message("spacing.method"), Message(f"spacing.method_{method}"))]
    if method in STEADY_METHODS:
        steps += [_step("head", case.head_m, "m", "h"), _step("recharge", case.recharge_m_day, "m/d", "q")]
    if spacing <= 0:
        return [*steps, _step("spacing", 0, "m", "L")]
    work = {"ernst": _ernst, "extended": _extended, "donnan": _two_parts, "hooghoudt": _two_parts}.get(method, _falling)
    return steps + work(method, case, spacing)


def equivalent_depth_in_m(case: Case, zone: Zone, spacing_m: float) -> float:
    form = case.basis.criteria.equivalent_depth
    depth = equivalent_depth_m(
        spacing_m, zone.below_drain_m, case.basis.radius_m, form=form, anisotropy=zone.anisotropy
    )
    return float(depth)


def _zone_steps(case: Case, zone: Zone, spacing_m: float | None) -> list[Step]:
    steps = [
        _step("k_above", zone.k_above_m_day, "m/d", "Ka"),
        _step("k_below", zone.k_below_m_day, "m/d", "Kb"),
        _step("below_drain", zone.below_drain_m, "m", "D"),
    ]
    if spacing_m is None:
        return steps
    if zone.anisotropy != 1:
        steps.append(_step("anisotropy", zone.anisotropy, "", "Kh/Kv"))
    series = case.basis.criteria.equivalent_depth == "series"
    formula = "d = (πL/8)/(ln(L/πr) + F(2πD/L))" if series else "d = L/(8(Rh + Rr))"
    return [*steps, _step("equivalent_depth", equivalent_depth_in_m(case, zone, spacing_m), "m", formula)]


def _two_parts(method: str, case: Case, spacing_m: float) -> list[Step]:
    zones, head, entrance = flow_zones(case), case.head_m, case.basis.entrance_head_m
    if method == "donnan":
        zone = zones[-1]
        steps, depth, symbol = _zone_steps(case, zone, None), zone.below_drain_m, "D"
    else:
        zone = max(reversed(zones), key=lambda zone: float(hooghoudt_in(case, zone)))
        steps, depth, symbol = _zone_steps(case, zone, spacing_m), equivalent_depth_in_m(case, zone, spacing_m), "d"
    below, above = 8 * zone.k_below_m_day * depth * (head - entrance), 4 * zone.k_above_m_day * (head**2 - entrance**2)
    return [
        *steps,
        _step("flow_below", below, "m³/d", f"A = 8 Kb {symbol} {'(h − n)' if entrance else 'h'}"),
        _step("flow_above", above, "m³/d", f"B = 4 Ka {'(h² − n²)' if entrance else 'h²'}"),
        _step("spacing", spacing_m, "m", "L = √((A + B)/q)"),
    ]


def _ernst(method: str, case: Case, spacing_m: float) -> list[Step]:
    perimeter, recharge = math.pi * case.basis.radius_m, case.recharge_m_day
    found = ernst_resistances(case.profile, case.drain_depth_m, case.head_m, spacing_m, perimeter, case.pipe_width_m)
    radial = "W = ln(4Dr/πb)/(πK)" if found.on_interface else "W = ln(a Dr/πr)/(πK)"
    return [
        _step("vertical_resistance", found.vertical_days, "d", "Σ Dv/Kv"),
        _step("transmissivity", found.transmissivity_m2_day, "m²/d", "ΣKD"),
        _step("k_at_drain", case.profile.layer_at(case.drain_depth_m).k_m_day, "m/d", "K"),
        _step("radial_depth", found.radial_depth_m, "m", "Dr"),
        _step("geometry_factor", found.geometry_factor, "", "a"),
        _step("radial_resistance", found.radial_day_m, "d/m", radial),
        _step("vertical_loss", recharge * found.vertical_days, "m", "hv = q Σ Dv/Kv"),
        _step("horizontal_loss", recharge * spacing_m**2 / (8 * found.transmissivity_m2_day), "m", "hh = qL²/(8 ΣKD)"),
        _step("radial_loss", recharge * spacing_m * found.radial_day_m, "m", "hr = qLW"),
        _step("spacing", spacing_m, "m", "L: h = hv + hh + hr" + (" + n" if case.basis.entrance_head_m else "")),
    ]


def _extended(method: str, case: Case, spacing_m: float) -> list[Step]:
    section = case.section
    distance, head = extended_curve_m(section, spacing_m)
    slope = "dJ/dx = Q/T" + (" − (Jm − J)/(L/2 − x)" if section.energy_balance else "")
    return [
        _step("k_above", case.profile.k_above_m_day(case.drain_depth_m, case.head_m), "m/d", "Ka"),
        _step("transmissivity_below", case.transmissivity_below_m2_day(spacing_m), "m²/d", "Kb d"),
        _step("cross_slope", 100 * section.slope, "%", "s"),
        _step("crest", distance[head.argmax()], "m", slope),
        _step("spacing", spacing_m, "m", "L: max(J) = h"),
    ]


def _falling(method: str, case: Case, spacing_m: float) -> list[Step]:
    basis, fall = case.basis, required_fall(method, case)
    porosity, share = basis.drainable_porosity, _SHARE_FORMULAS[basis.criteria.falling_form]
    assert porosity is not None
    steps = [_step("porosity", porosity, "", "μ")]
    if method == "rainy_season":
        steps += [
            _step("exceedances", basis.criteria.exceedances_per_year, "", "N"),
            _step("head", fall.head_m, "m", "h"),
        ]
    else:
        peak = "h₀"
        if method == "irrigation_season":
            assert basis.irrigation_recharge_m and basis.irrigation_interval_days
            steps += [
                _step("irrigation_recharge", basis.irrigation_recharge_m, "m", "R"),
                _step("interval", basis.irrigation_interval_days, "d", "T"),
                _step("rise", basis.irrigation_recharge_m / porosity, "m", "R/μ"),
            ]
            peak = "h₀ = h(T) + R/μ"
        steps += [
            _step("peak", fall.peak_m, "m", peak),
            _step("days", basis.days_to_target, "d", "t"),
            _step("head_on_day", fall.head_m, "m", "ht"),
        ]
    zone = max(reversed(flow_zones(case)), key=lambda zone: float(falling_spacing_in(case, fall, zone)))
    if fall.on_barrier:
        formula = "L = √(4.5 Ka t h₀ ht/(μ (h₀ − ht)))"
        return [*steps, *_zone_steps(case, zone, None), _step("spacing", spacing_m, "m", formula)]
    reaction, rainy = fall.reaction_per_day, method == "rainy_season"
    transmissivity = reaction * porosity * spacing_m**2 / math.pi**2
    mean = f"Ka · {basis.flow_depth_m:g}" if basis.flow_depth_m else f"Kb d + Ka {'h/2' if rainy else '(h₀ + ht)/4'}"
    soil = _zone_steps(case, zone, None if basis.flow_depth_m else spacing_m)
    if needs_layered_flow(case):
        soil[1:] = [_step("transmissivity_below", case.transmissivity_below_m2_day(spacing_m), "m²/d", "Kb d")]
    return [
        *steps,
        _step("reaction", reaction, "1/d", "α" if rainy else f"α: ht/h₀ = {share}"),
        _step("reservoir_coefficient", 1 / reaction, "d", "j = 1/α"),
        *soil,
        _step("transmissivity", transmissivity, "m²/d", f"KD = {mean}"),
        _step(
            "discharge",
            1000 * falling.falling_discharge_m_day(transmissivity, fall.head_m, spacing_m),
            "mm/d",
            "2π KD h/L²",
        ),
        _step("spacing", spacing_m, "m", "L = π √(KD/(μα))"),
    ]


def too_tight(case: Case) -> bool:
    """Whether the drain leaves a head, and Ernst's vertical flow takes all of it."""
    method, free_m = steady_method(case.basis), case.head_m - case.basis.entrance_head_m
    asked = (method, case) in demands(case).values()
    return bool(asked and method in ("ernst", "auto") and free_m > 0 and spacing_by_m(method, case) <= 0)


def method_warnings(case: Case) -> tuple[Message, ...]:
    """Where a method is used outside the range in which it can be trusted."""
    warnings = []
    if too_tight(case):
        warnings.append(Message("spacing.too_tight", coefficient=1000 * case.basis.recharge_m_day))
    for method in dict.fromkeys(method for method, _ in demands(case).values()):
        name = Message(f"spacing.method_{method}")
        if method in ("donnan", "hooghoudt") and over_more_permeable_layer(case):
            warnings.append(Message("spacing.needs_ernst", method=name))
        if method == "donnan":
            wide, right = spacing_by_m("donnan", case), spacing_by_m("hooghoudt", case)
            if wide > 1.1 * right:
                warnings.append(Message("spacing.donnan_too_wide", percent=100 * (wide / right - 1)))
        if method in ("glover_dumm", "irrigation_season"):
            warnings += _falling_warnings(method, case)
    if case.basis.method == "extended" and case.basis.criteria.energy_balance:
        warnings.append(Message("spacing.energy_balance"))
    return tuple(warnings)


def _falling_warnings(method: str, case: Case) -> list[Message]:
    basis, fall = case.basis, required_fall(method, case)
    warnings = []
    factor, alpha_t = (
        falling.ONE_TERM_FACTORS.get(basis.criteria.falling_form),
        fall.reaction_per_day * basis.days_to_target,
    )
    if factor and not fall.on_barrier and alpha_t < math.log(factor) + 0.1:
        warnings.append(Message("spacing.one_term_early", alpha_t=alpha_t))
    interval = basis.irrigation_interval_days if method == "irrigation_season" and not fall.on_barrier else None
    if interval and fall.reaction_per_day * interval < falling.LEAST_ALPHA_INTERVAL:
        warnings.append(Message("spacing.frequent_irrigation"))
    above_ground = fall.peak_m + basis.entrance_head_m - case.drain_depth_m
    if above_ground > 1e-3:
        warnings.append(Message("spacing.peak_above_ground", height=above_ground))
    return warnings
