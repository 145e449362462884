"""The water table of a set of strips day by day: under a weather record, or after irrigations."""

from dataclasses import dataclass

import numpy as np

from drainplan.formulas.falling import reaction_factor_per_day
from drainplan.formulas.reservoir import de_zeeuw_hellinga, reservoir_storage_m
from drainplan.raster import FloatArray
from drainplan.simulation.classes import design_transmissivity_m2_day
from drainplan.simulation.season import Falling, follow_irrigations
from drainplan.simulation.strips import Strips
from drainplan.spacing.model import Basis


@dataclass(frozen=True, eq=False)
class Course:
    """Days down and strips across; water in metres over the strip."""

    recharge_m_day: FloatArray
    depth_m: FloatArray
    discharge_m_day: FloatArray
    runoff_m: FloatArray  # this and the rest have one value for each strip
    stored_m: FloatArray
    reaction_per_day: FloatArray
    criterion_depth_m: FloatArray


def record_course(strips: Strips, basis: Basis, porosity: float, recharge_m_day: FloatArray) -> Course:
    reaction = reaction_factor_per_day(design_transmissivity_m2_day(strips, basis), porosity, strips.spacing_m)
    run = de_zeeuw_hellinga(recharge_m_day, reaction, porosity, strips.drain_depth_m)
    return Course(
        recharge_m_day=np.broadcast_to(recharge_m_day[:, None], run.head_m.shape),
        depth_m=np.maximum(strips.drain_depth_m - run.head_m, 0),
        discharge_m_day=run.discharge_m_day,
        runoff_m=run.runoff_m_day.sum(axis=0),
        stored_m=np.asarray(reservoir_storage_m(run.head_m[-1], porosity)),
        reaction_per_day=np.asarray(reaction),
        criterion_depth_m=np.full_like(strips.spacing_m, np.nan),
    )


def season_course(strips: Strips, falling: Falling, irrigations: int, interval_days: float) -> Course:
    """Each irrigation comes at the start of the nearest whole day, and a day's depth is that at its start.

    What drains in an interval is μ times the fall, shared among its days as the head is, since q = 2πKD̄h/L².
    """
    starts = np.floor(np.arange(irrigations + 1) * interval_days + 0.5).astype(int)
    recessions = follow_irrigations(strips, falling, starts[:-1].tolist())
    heads_m, discharges_m = [], []
    for recession, days in zip(recessions, np.diff(starts), strict=True):
        head_m = recession.head_m(np.arange(days + 1.0)[:, None])
        through_day_m = head_m[:-1] + head_m[1:]
        heads_m.append(head_m[:-1])
        discharges_m.append(falling.porosity * (head_m[0] - head_m[-1]) * through_day_m / through_day_m.sum(axis=0))
    recharge_m = np.zeros((starts[-1], strips.spacing_m.size))
    recharge_m[starts[:-1]] = falling.porosity * falling.rise_m
    return Course(
        recharge_m_day=recharge_m,
        depth_m=strips.drain_depth_m - np.vstack(heads_m),
        discharge_m_day=np.vstack(discharges_m),
        runoff_m=falling.porosity * np.sum([recession.overflow_m for recession in recessions], axis=0),
        stored_m=falling.porosity * head_m[-1],
        reaction_per_day=recessions[-1].reaction_per_day,
        criterion_depth_m=strips.drain_depth_m - recessions[-1].head_m(falling.days_to_target),
    )
