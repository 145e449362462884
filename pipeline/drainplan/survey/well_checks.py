"""Whether the wells are where the field is, and which of a district's wells serve one parcel."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.boundary import Area, check_extent
from drainplan.survey.faults import Notes, listed
from drainplan.survey.well_grid import well_spacing_m
from drainplan.survey.wells import WellRecord

_NOTED_M, _REFUSED_M = 200.0, 1000.0  # outside the field, at the least
_WELLS_FOR_A_PARCEL, _FARTHEST_FOR_A_PARCEL_M = 30, 5000.0
_SWAP = 'x and y look swapped; x runs east and y north. Mend the row, or for all use columns = { x = "…", y = "…" }.'


def wells_of_field(project: Project, record: WellRecord, boundary: Area, notes: Notes) -> WellRecord:
    """The wells to use. Far ones are a fault, unless the table is known to serve a wider area."""
    wells, survey = record.wells, project.survey
    shapely.prepare(boundary)
    distances = shapely.distance(boundary, shapely.points(wells.x, wells.y))
    spacing_m = well_spacing_m(wells.x, wells.y)
    if survey.parcel is not None or survey.well_margin_m is not None:
        enough = np.sort(distances)[:_WELLS_FOR_A_PARCEL][-1]
        usual_m = min(max(1.5 * spacing_m, enough), _FARTHEST_FOR_A_PARCEL_M)
        margin_m = usual_m if survey.well_margin_m is None else survey.well_margin_m
        kept = distances <= margin_m
        if not kept.any():
            raise InputError(
                f"{record.file}: no well is within {margin_m:,.0f} m of the field; the nearest is "
                f"{distances.min():,.0f} m away.\nCheck crs, and that x and y are not swapped, or set well_margin_m."
            )
        notes.facts.append(
            Message("survey.wells_chosen", file=record.file, count=int(kept.sum()), total=len(kept), margin=margin_m)
        )
        record, distances = record.only(kept), distances[kept]
    else:
        size_m = float(np.sqrt(boundary.area))
        far = distances > max(_REFUSED_M, size_m)
        mirrored = shapely.distance(boundary, shapely.points(np.nan_to_num(record.swapped, nan=-1e9)))
        for well in np.flatnonzero(far):
            mend = "Check its coordinates and crs. To leave far wells out, set well_margin_m in [survey]."
            notes.faults.add(
                f"{wells.place[well]}: the well is {distances[well] / 1000:,.1f} km from the field.\n"
                + (_SWAP if mirrored[well] <= max(_REFUSED_M, size_m) else mend),
                "far well",
            )
        outside = ~far & (distances > max(_NOTED_M, 2 * spacing_m))
        for well in np.flatnonzero(outside)[:10]:
            notes.warnings.append(Message("survey.well_outside", place=wells.place[well], distance=distances[well]))
        corners = shapely.get_coordinates(boundary)
        bare_m = KDTree(np.column_stack([wells.x, wells.y])).query(corners)[0]
        if not far.any() and bare_m.max() > max(_NOTED_M * 2, 3 * spacing_m):
            x, y = corners[bare_m.argmax()]
            notes.warnings.append(Message("survey.corner_far_from_wells", x=x, y=y, distance=bare_m.max()))
        # On a local grid, x and y are of one size and a swap leaves the wells near the field.
        if not far.any() and np.mean(mirrored <= spacing_m / 2) > 0.9 and np.mean(distances <= spacing_m / 2) < 0.7:
            notes.warnings.append(Message("survey.maybe_swapped", file=record.file))
    if distances.min() > 0:
        notes.warnings.append(Message("survey.no_well_inside", file=record.file, distance=distances.min()))
    return record


def outline_of_wells(record: WellRecord, notes: Notes) -> Area:
    """The default boundary: the wells' outline, widened by half their spacing. A stray well is a fault."""
    xy = np.column_stack([record.wells.x, record.wells.y])
    centre = np.median(xy, axis=0)
    distances = np.hypot(*(xy - centre).T)
    reach_m = max(_REFUSED_M, 6 * float(np.median(distances)))
    for well in np.flatnonzero(distances > reach_m):
        swapped = np.hypot(*(record.swapped[well] - centre)) <= reach_m
        notes.faults.add(
            f"{record.wells.place[well]}: the well is {distances[well] / 1000:,.1f} km from the others.\n"
            + (_SWAP if swapped else "The likely cause is a mistyped coordinate. If it is right, give a boundary."),
            "far well",
        )
    xy = xy[distances <= reach_m]
    margin_m = well_spacing_m(*xy.T) / 2
    outline = shapely.multipoints(xy).convex_hull.buffer(
        margin_m, cap_style="square", join_style="mitre", mitre_limit=2
    )
    check_extent(outline, record.file)
    notes.facts.append(Message("survey.outline", margin=margin_m))
    return outline


def note_thin_records(record: WellRecord, notes: Notes) -> None:
    """Warn of wells that share a place or lack a level or a reading."""
    wells, names = record.wells, np.array(record.wells.name)
    if not record.rounds:
        raise InputError(f"{record.file}: no well at the field has a water depth.")
    distances, nearest = KDTree(xy := np.column_stack([wells.x, wells.y])).query(xy, k=2)
    twins = sorted({tuple(sorted(pair)) for pair in nearest[distances[:, 1] < 0.5]})
    if twins:
        pairs = listed(f"{names[a]} = {names[b]}" for a, b in twins)
        notes.warnings.append(Message("survey.same_place", file=record.file, names=pairs))
    unread = np.all([np.isnan(one.water_depth_m) & ~one.dry for one in record.rounds], axis=0)
    if unread.any():
        notes.warnings.append(Message("survey.never_read", file=record.file, names=listed(names[unread])))
    if np.isnan(wells.ground_m).any():
        notes.warnings.append(
            Message("survey.no_ground", file=record.file, names=listed(names[np.isnan(wells.ground_m)]))
        )
