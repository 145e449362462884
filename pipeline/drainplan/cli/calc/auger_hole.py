"""`calc auger-hole`: conductivity from the readings of one test."""

from typing import Annotated

import numpy as np
import typer

from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, Listing, PlotFile, number, number_list, show
from drainplan.deliverables.calc_chart import Chart, Curve, save_chart
from drainplan.errors import InputError
from drainplan.formulas.auger_hole import conductivity_class, lower_layer_conductivity_m_day
from drainplan.messages import Message, Step
from drainplan.spacing.auger import Hole, reduce_readings


def auger_hole(
    radius_cm: Annotated[float, number("Of the hole.", least=1, most=50)],
    hole_depth_cm: Annotated[float, number("All depths are from the ground surface.", least=10, most=2000)],
    water_depth_cm: Annotated[float, number("At rest, before bailing.", least=0)],
    time_s: Annotated[str, typer.Option(help="Time of each reading, such as 0,120,240.")],
    reading_cm: Annotated[str, typer.Option(help="Depth of the water at each time.")],
    barrier_depth_cm: Annotated[float | None, number("Default: far below the hole.", above=0)] = None,
    all_readings: Annotated[bool, typer.Option("--all-readings", help="Ignore the quarter rule.")] = False,
    upper_k_m_day: Annotated[float | None, number("Two layers: K from a shallow hole.", above=0, most=1000)] = None,
    interface_depth_cm: Annotated[float | None, number("Two layers: where the lower begins.", above=0)] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Conductivity from the rise of water in an auger hole."""
    times, readings = np.array(number_list("--time-s", time_s)), np.array(number_list("--reading-cm", reading_cm))
    hole = Hole(radius_cm, hole_depth_cm, water_depth_cm, barrier_depth_cm, times, readings)
    try:
        found = reduce_readings(hole, quarter_rule=not all_readings)
    except InputError as error:
        raise InputError(f"In this test, {error}") from None
    results = {
        "k_m_day": float(f"{found.k_m_day:.4g}"),
        "k_class": conductivity_class(found.k_m_day),
        "readings_used": int(found.used.sum()),
    }
    working = list(found.working)
    if upper_k_m_day is not None or interface_depth_cm is not None:
        k_lower = _lower_layer_m_day(hole, found.k_m_day, upper_k_m_day, interface_depth_cm)
        results["lower_k_m_day"] = float(f"{k_lower:.4g}")
        working.append(Step(Message("calc.lower_k"), k_lower, "m/d", "K₂ = (K H − K₁H₁)/(H − H₁)"))
    drawdown = readings - water_depth_cm
    marks = [Message("calc.used" if used else "calc.not_used") for used in found.used]
    headers = (Message("calc.time_s"), Message("calc.reading_cm"), Message("calc.drawdown_cm"), "")
    listing = Listing(headers, list(zip(times, readings, drawdown, marks, strict=True)))
    if plot:
        curves = [
            Curve(Message("calc.used"), times[found.used], drawdown[found.used], "points"),
            Curve(Message("calc.not_used"), times[~found.used], drawdown[~found.used], "points"),
            Curve(Message("calc.quarter"), times[[0, -1]], [0.75 * drawdown[0]] * 2, "dashed"),
        ]
        labels = Message("calc.auger_title"), Message("calc.time_s"), Message("calc.drawdown_cm")
        save_chart(Chart(*labels, curves, depth_axis=True), plot, language)
    show(Answer(Message("calc.auger_title"), results, working, [listing], found.cautions), as_json, language)


def _lower_layer_m_day(hole: Hole, k_m_day: float, upper_k_m_day: float | None, interface_cm: float | None) -> float:
    if upper_k_m_day is None or interface_cm is None:
        raise InputError("--upper-k-m-day and --interface-depth-cm go together; give both.")
    if not hole.water_depth_cm < interface_cm < hole.hole_depth_cm:
        raise InputError(
            f"--interface-depth-cm is {interface_cm:g}; it must lie between the water at rest "
            f"({hole.water_depth_cm:g} cm) and the hole's bottom ({hole.hole_depth_cm:g} cm)."
        )
    upper_m, whole_m = (interface_cm - hole.water_depth_cm) / 100, (hole.hole_depth_cm - hole.water_depth_cm) / 100
    return float(lower_layer_conductivity_m_day(upper_k_m_day, upper_m, k_m_day, whole_m))
