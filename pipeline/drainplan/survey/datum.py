"""The DEM against the levelled wells: they must share a unit and a datum."""

from dataclasses import replace

import numpy as np

from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.dem import Ground
from drainplan.survey.faults import Notes, listed
from drainplan.survey.model import Wells
from drainplan.survey.units import FOOT_M

_NOTED_SHIFT_M, _REFUSED_SHIFT_M, _LONE_WELL_M = 0.10, 0.30, 0.5


def agree_with_dem(project: Project, wells: Wells, ground: Ground, notes: Notes) -> Wells:
    """Check the levels, and give each well that has none the DEM's."""
    dem_m = ground.at(wells.x, wells.y)
    above = dem_m - wells.ground_m
    both = ~np.isnan(above)
    if both.any():
        shift, offset = float(np.median(above[both])), project.survey.dem_offset_m
        if abs(shift) > _REFUSED_SHIFT_M and offset is None:
            ratio = float(np.median(dem_m[both])) / (float(np.median(wells.ground_m[both])) or 1e-9)
            notes.faults.add(
                f"{ground.name} lies {abs(shift):.2f} m {'above' if shift > 0 else 'below'} the ground levels of the "
                f"wells (the median of {both.sum()}), so their datums or units differ.\n{_mend(ratio, shift)}"
            )
        elif abs(shift) > _NOTED_SHIFT_M:
            notes.warnings.append(Message("survey.datum_shift", file=ground.name, shift=shift))
        for well in np.flatnonzero(np.abs(above - shift) > _LONE_WELL_M)[:10]:
            values = {"place": wells.place[well], "ground": wells.ground_m[well], "dem": dem_m[well]}
            notes.warnings.append(Message("survey.well_off_dem", file=ground.name, **values))
    taken = np.isnan(wells.ground_m) & ~np.isnan(dem_m)
    if taken.any():
        notes.facts.append(
            Message("survey.ground_from_dem", file=ground.name, names=listed(np.array(wells.name)[taken]))
        )
    return replace(wells, ground_m=np.where(taken, dem_m, wells.ground_m))


def _mend(ratio: float, shift: float) -> str:
    if abs(ratio * FOOT_M - 1) < 0.03:
        return 'Its heights look like feet: set dem = { file = "…", height_unit = "ft" }.'
    if abs(ratio / FOOT_M - 1) < 0.03:
        return "The wells' levels look like feet: name their column ground_ft."
    return f"To bring it onto the datum of the wells and outlets, set dem_offset_m = {-shift:.2f} in [survey]."
