"""The outlet points and ditch lines, with the level of the water in them."""

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray
from drainplan.survey.boundary import simple_parts
from drainplan.survey.coordinates import Frame
from drainplan.survey.faults import Notes, listed
from drainplan.survey.limits import MAX_OUTLET_DISTANCE_M
from drainplan.survey.model import Receiver
from drainplan.survey.positions import check_height_unit, no_position, read_placed
from drainplan.survey.shapes import ID, NAME
from drainplan.survey.tables import Column

_WATER_NAMES = (
    "water_level",
    "water_lvl",
    "water_elevation",
    "agua",
    "nivel_agua",
    "cota_agua",
    "espejo_agua",
    "nivel",
)
_COLUMNS = (
    Column("water_m", aliases=_WATER_NAMES, minimum=-500, maximum=9000, complete=True),
    NAME,
    ID,
    Column("outlet", "text", ("salida", "descarga"), required=False),
)
_DOUBTFUL_DROP_M, _IMPOSSIBLE_DROP_M, _IMPOSSIBLE_RISE_M = 6.0, 25.0, 10.0
_STEEPEST_RUN = 0.15
_PARCEL_REACH_M = 300.0  # beyond its nearest outlet


def read_receivers(project: Project, frame: Frame, notes: Notes) -> list[Receiver]:
    """One receiver for each part of each shape. A polygon, such as a pond, counts as its bank."""
    source = project.survey.outlets
    if source is None:
        return []
    table = read_placed(project.locate(source), _COLUMNS, source)
    table.report_to(notes)
    check_height_unit(table, "water_m", source, frame.given)
    shapes = frame.shapes(table)
    if shapely.is_missing(shapes).all():
        raise no_position(table)
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        notes.faults.add(f"{table.place(row)}: the outlet has no position.", "outlet position")
    receivers: dict[str, Receiver] = {}
    for part, row in zip(*simple_parts(shapes), strict=True):
        shape = shapely.LineString(part.exterior) if isinstance(part, shapely.Polygon) else part
        shape = shape if shape.length > 0 else shapely.Point(shape.coords[0])
        name = base = table["outlet"][row] or table["name"][row] or table["id"][row] or str(row + 1)
        number = 1
        while name in receivers:
            number += 1
            name = f"{base}-{number}"
        receivers[name] = Receiver(name, shape, float(table["water_m"][row]))
    return list(receivers.values())


def within_reach(project: Project, receivers: list[Receiver], field: shapely.Geometry, notes: Notes) -> list[Receiver]:
    """Those near enough to use. In a district's layer, far ones are no fault."""
    if project.survey.outlets is None or not receivers:
        return []
    file = project.locate(project.survey.outlets).name
    distances = shapely.distance(field, [receiver.shape for receiver in receivers])
    near = distances <= MAX_OUTLET_DISTANCE_M
    if project.survey.parcel is not None:
        near &= distances <= distances.min() + _PARCEL_REACH_M
    if project.survey.parcel is None and not near.any():
        raise InputError(
            f"{file}: the nearest outlet is {distances.min() / 1000:,.1f} km from the field; the limit is "
            f"{MAX_OUTLET_DISTANCE_M / 1000:g} km.\nCheck the file's CRS, and that x and y are not swapped."
        )
    if project.survey.parcel is None and not near.all():
        names = listed(receivers[index].name for index in np.flatnonzero(~near))
        notes.warnings.append(Message("survey.far_outlets", file=file, names=names, limit=MAX_OUTLET_DISTANCE_M))
    return [receivers[index] for index in np.flatnonzero(near)]


def check_water_levels(
    project: Project, receivers: list[Receiver], field: shapely.Geometry, ground_m: FloatArray, notes: Notes
) -> None:
    """A depth typed for a level, or another datum, would give every pipe a fall that is not there."""
    if project.survey.outlets is None or np.isnan(ground_m).all():
        return
    file, low, high = project.locate(project.survey.outlets).name, np.nanmin(ground_m), np.nanmax(ground_m)
    for receiver in receivers:
        slack = _STEEPEST_RUN * field.distance(receiver.shape)
        drop, rise = low - receiver.water_m - slack, receiver.water_m - high - slack
        if drop > _IMPOSSIBLE_DROP_M or rise > _IMPOSSIBLE_RISE_M:
            notes.faults.add(
                f"{file} (outlet {receiver.name}): water_m is {receiver.water_m:g}, but the ground is at {low:.2f} to "
                f"{high:.2f} m.\nGive its level on the wells' datum, not a depth; for feet, name it water_ft.",
                "outlet level",
            )
        elif drop > _DOUBTFUL_DROP_M:
            values = {"name": receiver.name, "water": receiver.water_m, "drop": low - receiver.water_m}
            notes.warnings.append(Message("survey.low_outlet", file=file, **values))
