"""One auger-hole test, from its readings to a conductivity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.formulas.arrays import FloatArray
from drainplan.formulas.auger_hole import auger_hole_conductivity_m_day, conductivity_class, within_quarter_rule
from drainplan.messages import Message, Step


@dataclass(frozen=True, eq=False)
class Hole:
    """Depths are from the ground surface."""

    radius_cm: float
    hole_depth_cm: float
    water_depth_cm: float
    barrier_depth_cm: float | None
    time_s: FloatArray
    reading_cm: FloatArray


@dataclass(frozen=True, eq=False)
class Reduction:
    used: NDArray[np.bool_]
    k_m_day: float
    working: tuple[Step, ...]
    cautions: tuple[Message, ...]  # none names the hole


def reduce_readings(hole: Hole, *, quarter_rule: bool = True) -> Reduction:
    """Raises `InputError`, naming no place, for readings that give no conductivity."""
    column, drawdown = hole.hole_depth_cm - hole.water_depth_cm, hole.reading_cm - hole.water_depth_cm
    _check(hole, column, drawdown)
    used = within_quarter_rule(drawdown) if quarter_rule else np.ones(len(drawdown), dtype=bool)
    cautions = []
    if drawdown[used][-1] >= drawdown[0] and not used.all():
        used[used.sum()] = True
    first, last, seconds = drawdown[0], drawdown[used][-1], hole.time_s[used][-1] - hole.time_s[0]
    if last >= first:
        raise InputError(
            f"the water did not rise: it stood at {hole.reading_cm[0]:g} cm and then at "
            f"{hole.reading_cm[used][-1]:g} cm. Read for longer, or leave this test out."
        )
    if last < 0.75 * first - 1e-9:
        cautions.append(Message("spacing.auger_beyond_quarter", percent=100 * (1 - last / first)))
    mean, rise = (first + last) / 2, (first - last) / seconds
    to_barrier = np.inf if hole.barrier_depth_cm is None else hole.barrier_depth_cm - hole.hole_depth_cm
    k = float(auger_hole_conductivity_m_day(hole.radius_cm, column, mean, rise, to_barrier))
    if hole.barrier_depth_cm is None:
        cautions.append(Message("spacing.auger_no_barrier"))
    if to_barrier < -1e-6:
        cautions.append(Message("spacing.auger_in_barrier"))
    if not (3 < hole.radius_cm < 7 and 20 < column < 200 and mean > 0.2 * column):
        cautions.append(Message("spacing.auger_out_of_range"))
    working = (
        Step(Message("spacing.auger_radius"), hole.radius_cm, "cm", "r"),
        Step(Message("spacing.auger_column"), column, "cm", "H"),
        Step(Message("spacing.auger_readings"), f"{used.sum()}/{len(used)}", "", "Δy ≤ y₀/4" if quarter_rule else ""),
        Step(Message("spacing.auger_drawdown"), float(mean), "cm", f"y = ({first:g} + {last:g})/2"),
        Step(Message("spacing.auger_rise"), float(rise), "cm/s", f"Δy/Δt = {first - last:g}/{seconds:g}"),
        *_result_steps(hole.radius_cm, column, float(mean), float(rise), to_barrier),
        Step(Message("spacing.k_class"), Message(f"spacing.class_{conductivity_class(k)}")),
    )
    return Reduction(used, k, working, tuple(cautions))


def _result_steps(radius: float, column: float, drawdown: float, rise: float, to_barrier: float) -> list[Step]:
    def k_with(gap_cm: float) -> float:
        return float(auger_hole_conductivity_m_day(radius, column, drawdown, rise, gap_cm))

    on_barrier, deep = (f"{c} r²/((H + {n}r)(2 − y/H) y) · Δy/Δt" for c, n in ((3600, 10), (4000, 20)))
    steps = [Step(Message("spacing.auger_to_barrier"), max(to_barrier, 0), "cm", "S")] if to_barrier < np.inf else []
    if not 0 < to_barrier < column / 2:
        return [*steps, Step(Message("spacing.k"), k_with(to_barrier), "m/d", deep if to_barrier > 0 else on_barrier)]
    return [
        *steps,
        Step(Message("spacing.auger_k_on_barrier"), k_with(0), "m/d", f"K₀ = {on_barrier}"),
        Step(Message("spacing.auger_k_deep"), k_with(np.inf), "m/d", f"K₁ = {deep}"),
        Step(Message("spacing.auger_k_between"), k_with(to_barrier), "m/d", "K₀ + (K₁ − K₀) · 2S/H"),
    ]


def _check(hole: Hole, column: float, drawdown: FloatArray) -> None:
    if column <= 0:
        raise InputError(
            f"the water at rest ({hole.water_depth_cm:g} cm) is not above the hole's bottom "
            f"({hole.hole_depth_cm:g} cm). Both are depths from the surface."
        )
    if len(drawdown) < 2 or len(hole.time_s) != len(drawdown):
        raise InputError(f"there are {len(hole.time_s)} times and {len(drawdown)} readings; give two or more of each.")
    if np.any(np.diff(hole.time_s) <= 0):
        raise InputError("the times do not increase. Give the time since the first reading.")
    if drawdown[0] <= 0 or drawdown.min() < 0 or drawdown.max() > column:
        raise InputError(
            f"the readings run from {hole.reading_cm.min():g} to {hole.reading_cm.max():g} cm, but must lie between "
            f"the water at rest ({hole.water_depth_cm:g} cm) and the bottom ({hole.hole_depth_cm:g} cm)."
        )
    if hole.barrier_depth_cm is not None and hole.barrier_depth_cm <= hole.water_depth_cm:
        raise InputError(
            f"the barrier ({hole.barrier_depth_cm:g} cm) is not below the water at rest ({hole.water_depth_cm:g} cm), "
            "so the test is of the barrier itself. Correct the barrier's depth, or leave this test out."
        )
