"""`calc pipe`: what a pipe carries, or the pipe that a flow needs."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import typer

from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, number, show
from drainplan.errors import InputError
from drainplan.formulas import pipes
from drainplan.formulas.arrays import Floats
from drainplan.messages import Message, Step


@dataclass
class _Sheet:
    """The pipe's givens, and the results as they are found. A result's key is also that of its label."""

    grade: float
    corrugated: bool
    manning_n: float | None
    reserve: float
    results: dict[str, Any] = field(default_factory=dict)
    working: list[Step] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def add(self, key: str, value: Floats, unit: str, formula: str) -> float:
        self.results[key] = float(f"{value:.4g}")
        self.working.append(Step(Message(f"calc.pipe_{key}"), float(value), unit, formula))
        return float(value)

    def roughness(self, diameter_m: Floats) -> float:
        return self.manning_n or float(pipes.default_manning_n(diameter_m, self.corrugated))


def pipe(
    grade_pct: Annotated[float, number("Of the pipe.", above=0, most=100)],
    inner_mm: Annotated[float | None, number("Inner diameter of a pipe to check.", least=20, most=3000)] = None,
    flow_ls: Annotated[float | None, number("Flow to carry; or give --area-ha.", above=0, most=1e5)] = None,
    area_ha: Annotated[float | None, number("Area drained.", above=0, most=1e5)] = None,
    drainage_coefficient_mm_day: Annotated[
        float | None, number("With an area or a spacing.", above=0, most=200)
    ] = None,
    spacing_m: Annotated[float | None, number("To find the longest lateral.", above=0, most=2000)] = None,
    smooth: Annotated[bool, typer.Option("--smooth", help="Clay or smooth pipe, not corrugated.")] = False,
    manning_n: Annotated[float | None, number("Default: by wall and diameter.", least=0.005, most=0.1)] = None,
    silt_reserve: Annotated[float, number("Share added to the flow.", least=0, most=2)] = 0.3,
    texture: Annotated[Literal["sand", "silt", "loam", "clay"] | None, typer.Option(help="For advice.")] = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Capacity, diameter, longest lateral, self-cleaning grade and envelope."""
    if inner_mm is None and flow_ls is None and area_ha is None:
        raise InputError("Give --inner-mm to check a pipe, or --flow-ls or --area-ha to size one.")
    if flow_ls is not None and area_ha is not None:
        raise InputError("Give --flow-ls or --area-ha, not both.")
    if (drainage_coefficient_mm_day is None) != (area_ha is None and spacing_m is None):
        raise InputError("--drainage-coefficient-mm-day goes together with --area-ha or --spacing-m.")
    if spacing_m is not None and inner_mm is None:
        raise InputError("The longest lateral at a --spacing-m needs the pipe's --inner-mm.")
    sheet = _Sheet(grade_pct / 100, not smooth, manning_n, silt_reserve)
    recharge_m_day = (drainage_coefficient_mm_day or 0) / 1000
    if area_ha is not None:
        flow_ls = sheet.add("flow_ls", 1000 * pipes.design_flow_m3_s(recharge_m_day, 1e4 * area_ha), "L/s", "Q = q A")
    needed_ls = None if flow_ls is None else _size(sheet, flow_ls)
    if inner_mm is not None:
        _check(sheet, inner_mm / 1000, needed_ls, spacing_m, recharge_m_day)
    _advise(sheet, texture)
    show(Answer(Message("calc.pipe_title"), sheet.results, sheet.working, warnings=sheet.warnings), as_json, language)


def _size(sheet: _Sheet, flow_ls: float) -> float:
    needed_ls = sheet.add("design_flow_ls", flow_ls * (1 + sheet.reserve), "L/s", f"Qd = {1 + sheet.reserve:g} Q")
    diameter: Floats = 0.0
    for _ in range(3):  # larger corrugated pipe is rougher, in two steps
        roughness = sheet.roughness(diameter)
        diameter = pipes.manning_diameter_m(needed_ls / 1000, sheet.grade, roughness)
    sheet.add("needed_inner_mm", 1000 * diameter, "mm", f"d = ({roughness:g} Qd/(0.3117 √s))^(3/8)")
    whole = pipes.wesseling_diameter_m(needed_ls / 1000, sheet.grade, sheet.corrugated)
    sheet.add("wesseling_inner_mm", 1000 * whole, "mm", f"d: Qd = {_wesseling(sheet)}")
    return needed_ls


def _wesseling(sheet: _Sheet) -> str:
    return "38 d^2.667 s^0.5" if sheet.corrugated else "89 d^2.714 s^0.572"


def _check(sheet: _Sheet, diameter_m: float, needed_ls: float | None, spacing_m: float | None, recharge: float) -> None:
    roughness = sheet.add("manning_n", sheet.roughness(diameter_m), "", "n")
    sheet.add(
        "velocity_m_s", pipes.full_velocity_m_s(diameter_m, sheet.grade, roughness), "m/s", "V = (d/4)^(2/3) √s/n"
    )
    manning = pipes.manning_capacity_m3_s(diameter_m, sheet.grade, roughness)
    wesseling = pipes.wesseling_capacity_m3_s(diameter_m, sheet.grade, sheet.corrugated)
    sheet.add("capacity_ls", 1000 * manning, "L/s", "Qc = V πd²/4")
    sheet.add("wesseling_capacity_ls", 1000 * wesseling, "L/s", f"Qc = {_wesseling(sheet)}")
    cleaning = pipes.self_cleaning_grade(diameter_m, roughness)
    sheet.add("self_cleaning_grade_pct", 100 * cleaning, "%", "s: V = 0.40 m/s")
    if spacing_m is not None:
        for key, capacity in (("longest_lateral_m", manning), ("wesseling_longest_lateral_m", wesseling)):
            longest = pipes.longest_lateral_m(capacity / (1 + sheet.reserve), spacing_m, recharge)
            sheet.add(key, longest, "m", f"Qc/({1 + sheet.reserve:g} qL)")
    length_m, outlet_mm = pipes.outlet_pipe(1000 * diameter_m)
    sheet.add("outlet_pipe_m", length_m, "m", "")
    sheet.add("outlet_pipe_mm", outlet_mm, "mm", "")
    if needed_ls is not None and needed_ls > 1000 * manning:
        sheet.warnings.append(Message("calc.pipe_too_small", capacity=1000 * manning, flow=needed_ls))
    if sheet.grade < cleaning:
        sheet.warnings.append(Message("calc.pipe_may_silt", grade=100 * cleaning))


def _advise(sheet: _Sheet, texture: str | None) -> None:
    if sheet.grade < 0.001 - 1e-12:
        sheet.warnings.append(Message("calc.pipe_too_flat"))
    if sheet.grade > pipes.steepest_lateral_grade(texture):
        sheet.warnings.append(Message("calc.pipe_too_steep", grade=100 * pipes.steepest_lateral_grade(texture)))
    if texture is not None:
        sheet.results["needs_envelope"] = needed = pipes.needs_envelope(texture)
        sheet.working.append(Step(Message("calc.envelope"), Message("calc.needed" if needed else "calc.not_needed")))
