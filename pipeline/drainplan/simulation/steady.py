"""The steady water table under drains as they are laid: Dupuit flow in a field with a closed edge."""

from collections.abc import Sequence

import numpy as np
import shapely

from drainplan.raster import FloatArray, Raster
from drainplan.simulation.aquifer import Aquifer, prepare_aquifer
from drainplan.simulation.balance import Balance
from drainplan.simulation.crossings import find_crossings
from drainplan.simulation.model import DRAINED_TOLERANCE_M, WaterTable
from drainplan.simulation.mound import Mound

__all__ = ["Aquifer", "prepare_aquifer", "solve_water_table"]

_PIPE_RADIUS_M = 0.05


def solve_water_table(
    aquifer: Aquifer,
    drains: Sequence[shapely.LineString],
    start: WaterTable | None = None,
    radii_m: Sequence[float] | None = None,
) -> WaterTable:
    """The water table that the drainage coefficient holds up over drains whose Z is the invert, or a ditch's bed.

    `start` is an earlier answer for similar drains, on any mesh; it only shortens the search.
    `radii_m` gives each pipe's inner radius, where not all are of the laterals' size.
    """
    mesh, basis = aquifer.mesh, aquifer.basis
    crossings = find_crossings(mesh, aquifer.field, drains)
    if basis.ditch:
        level_m = crossings.invert_m + basis.ditch.water_depth_m
    elif radii_m is None:
        level_m = crossings.invert_m + _PIPE_RADIUS_M
    else:
        level_m = crossings.invert_m + np.asarray(radii_m, dtype=float)[crossings.drain]
    balance = Balance(aquifer, crossings, level_m)
    flows = balance.settle(None if start is None else _starting_head_m(aquifer, start))
    mound = Mound(aquifer, crossings, flows)
    drained = mound.depth_under(*aquifer.probes) >= basis.water_table_depth_m - DRAINED_TOLERANCE_M
    return WaterTable(
        depth_m=Raster(mesh.grid, np.where(mesh.inside, mound.node_depth_m()[mesh.node], np.nan)),
        drained_share=float(drained.mean()),
        drain_flow_m3_day=np.asarray(np.bincount(crossings.drain, flows.drain, len(drains)), dtype=float),
        runoff_m3_day=float(flows.runoff.sum()),
        balance_error=float(1 - (flows.drain.sum() + flows.runoff.sum()) / balance.recharge.sum()),
        depth_at=mound.depth_at,
    )


def _starting_head_m(aquifer: Aquifer, start: WaterTable) -> FloatArray:
    depth_m = start.depth_at(aquifer.mesh.x, aquifer.mesh.y)
    # Halfway to the surface: Newton's method is surest from above, where every drain that will run is running.
    return np.asarray(aquifer.ceiling_m + 1e-3 - 0.8 * np.maximum(depth_m - 0.05, 0) * (1 - aquifer.vertical_loss))
