"""The field's outline, from polygons, a closed line, a list of corners or a traverse; and its obstacles."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.coordinates import Frame
from drainplan.survey.faults import Notes
from drainplan.survey.limits import MAX_FIELD_WIDTH_M
from drainplan.survey.parcels import parcel_rows, read_parcel_layer
from drainplan.survey.positions import POSITION_COLUMNS, no_position, read_placed, stated_scale
from drainplan.survey.tables import Column, Table, is_layer, read_table
from drainplan.survey.traverse import azimuth_deg, close_traverse

Area: TypeAlias = shapely.Polygon | shapely.MultiPolygon
_BEARING = Column(
    "bearing", "text", ("bearing_deg", "azimuth", "azimuth_deg", "rumbo", "azimut", "acimut"), required=False
)
_DISTANCE = Column("distance_m", aliases=("dist", "distancia", "length", "longitud"), minimum=0, maximum=100_000)
_GOOD_CLOSURE, _WORST_CLOSURE = 1000, 100  # one part in so many
_LINE_GAP_M = 2.0
_LEAST_AREA_M2 = 100.0


def read_boundary(project: Project, frame: Frame, notes: Notes) -> Area | None:
    """The boundary in the project's metres, or None where the project names none."""
    survey = project.survey
    if survey.boundary is None:
        return None
    path = project.locate(survey.boundary)
    if not is_layer(path) and read_table(path, [_BEARING], survey.boundary).has("bearing"):
        table = read_table(path, [_BEARING, _DISTANCE, *POSITION_COLUMNS[:2]], survey.boundary)
        area = _valid(_traversed(project, table, frame, notes), table.name)
    elif survey.traverse_start:
        raise InputError(f"{path.name} has no column of bearings, so traverse_start has no use. Take it out.")
    else:
        table = read_parcel_layer(project)
        if survey.parcel is not None:
            assert table.shapes is not None
            own = parcel_rows(project, table)
            table = replace(table, rows=table.rows[own], shapes=table.shapes[own], values={})
        area = _outline(table, frame, notes)
    table.report_to(notes)
    check_extent(area, table.name)
    return area


def check_extent(area: Area, name: str) -> None:
    west, south, east, north = area.bounds
    corners = shapely.get_coordinates(area)
    if max(east - west, north - south) > MAX_FIELD_WIDTH_M:
        x, y = corners[np.argmax(np.hypot(*(corners - np.median(corners, axis=0)).T))]
        raise InputError(
            f"{name}: the field is {max(east - west, north - south) / 1000:,.0f} km wide; the limit is "
            f"{MAX_FIELD_WIDTH_M / 1000:.0f} km.\nThe likely cause is a mistyped coordinate at ({x:.2f}, {y:.2f})."
        )
    if area.area < _LEAST_AREA_M2:
        raise InputError(f"{name}: the field is only {area.area:.2g} m². Check the unit of its coordinates and crs.")


def _outline(table: Table, frame: Frame, notes: Notes) -> Area:
    parts, rows = simple_parts(frame.shapes(table))
    if not len(parts):
        raise InputError(f"{no_position(table)}\nA traverse needs the columns bearing and distance_m.")
    dimensions = shapely.get_dimensions(parts)
    if dimensions.max() == 2:
        areas = [_valid(parts[i], table.place(rows[i])) for i in np.flatnonzero(dimensions == 2)]
        if len(set(rows[dimensions == 2])) > 1:
            notes.facts.append(Message("survey.polygons_joined", file=table.name, count=len(areas)))
        return shapely.union_all(areas) if len(areas) > 1 else areas[0]
    if dimensions.max() == 1:
        return _enclosed(parts[dimensions == 1], table.name)
    for row in sorted(set(range(len(table))) - set(rows))[:1]:
        raise InputError(f"{table.place(row)}: this corner has no x or no y.")
    if len(parts) < 3:
        raise InputError(f"{table.name} has {len(parts)} points; a boundary needs three or more corners.")
    return _valid(shapely.Polygon(shapely.get_coordinates(parts)), table.name)


def simple_parts(shapes: NDArray[np.object_]) -> tuple[NDArray[np.object_], NDArray[np.intp]]:
    """Single points, lines and polygons, and the row of each."""
    members, rows = shapely.get_parts(shapes, return_index=True)
    parts, owners = shapely.get_parts(members, return_index=True)
    kept = ~shapely.is_empty(parts)
    return parts[kept], rows[owners][kept]


def _enclosed(lines: NDArray[np.object_], name: str) -> Area:
    rings = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    area = shapely.Polygon()
    for ring in rings:
        xy = shapely.get_coordinates(ring)
        gap = float(np.hypot(*(xy[0] - xy[-1])))
        if gap > max(_LINE_GAP_M, ring.length / 200) or len(xy) < 4:
            raise InputError(f"{name}: the line does not close; its ends are {gap:.1f} m apart. Join them.")
        area = area.symmetric_difference(_valid(shapely.Polygon(xy), name))  # a ring inside another is a hole
    if area.is_empty:
        raise InputError(f"{name}: the lines enclose nothing. Draw the boundary once, as a polygon.")
    return area


def _valid(polygon: shapely.Polygon, place: str) -> Area:
    """A small loop from digitising is mended; a crossing that changes the field is refused."""
    if polygon.is_valid:
        return polygon
    mended = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    if mended.is_empty or abs(mended.area - polygon.area) > 0.005 * mended.area:
        where = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]")
        raise InputError(f"{place}: the outline crosses itself at ({where}). Check the order of its corners.")
    return mended


def _traversed(project: Project, table: Table, frame: Frame, notes: Notes) -> shapely.Polygon:
    if project.survey.parcel is not None:
        raise InputError(f"{table.name} is a traverse of one field, so it has no parcels. Take `parcel` out.")
    azimuths = [azimuth_deg(text) for text in table["bearing"]]
    legs = (table["bearing"] != "") | ~np.isnan(table["distance_m"])
    for row in np.flatnonzero(legs):
        if azimuths[row] is None:
            raise InputError(
                f'{table.place(row)}: "{table["bearing"][row]}" is no bearing. Write S 82°00\'00" E or 98.0.'
            )
        if not table["distance_m"][row] > 0:
            raise InputError(f"{table.place(row)}: the distance is missing.")
    if legs.sum() < 3:
        raise InputError(f"{table.name} has {legs.sum()} legs; a traverse needs three or more.")
    traverse = close_traverse(np.array(azimuths, dtype=float)[legs], table["distance_m"][legs])
    ratio = traverse.length_m / max(traverse.misclosure_m, 0.001)
    if ratio < _WORST_CLOSURE:
        raise InputError(
            f"{table.name}: the traverse miscloses by {traverse.misclosure_m:.1f} m, 1 in {ratio:.0f}.\n"
            "Look for a wrong quadrant or distance, or a missing last leg back to the start."
        )
    closure = Message("survey.misclosure", file=table.name, gap=traverse.misclosure_m, ratio=ratio)
    (notes.facts if ratio >= _GOOD_CLOSURE else notes.warnings).append(closure)
    typed = project.survey.traverse_start
    if typed:
        start = frame.point(typed, "traverse_start")
    elif not np.isnan(table["x"][0] + table["y"][0]):
        # A field book may give, beside each leg, the corner that it ends on; then the last row holds the start.
        corners = np.column_stack([table["x"], table["y"]])[legs] * stated_scale(table, frame.given)
        corners = np.array([frame.point(tuple(xy), table.name) for xy in corners if not np.isnan(xy).any()])
        start = corners[0]
        if len(corners) == legs.sum():
            first_leg = traverse.corners[1]
            start = corners[-1] if np.allclose(corners[0] - corners[-1], first_leg, atol=5) else start
    elif frame.crs is None:
        start = np.zeros(2)
    else:
        raise InputError(
            f"{table.name}: nothing says where the traverse starts. Set traverse_start = [x, y] in [survey]."
        )
    return shapely.Polygon(traverse.corners + start)


def read_obstacles(project: Project, frame: Frame, notes: Notes) -> shapely.Geometry:
    """Areas that no pipe may enter. A closed line counts as what it encloses; points and lines get a clearance."""
    source = project.survey.obstacles
    if source is None:
        return shapely.Polygon()
    clearance = Column(
        "clearance_m", aliases=("radius", "radio", "resguardo"), required=False, minimum=0.1, maximum=500
    )
    table = read_placed(project.locate(source), [clearance], source)
    table.report_to(notes)
    parts, rows = simple_parts(frame.shapes(table))
    if not len(parts):
        raise no_position(table)
    areas, widened = [], 0
    for part, own_m in zip(parts, table["clearance_m"][rows], strict=True):
        if isinstance(part, shapely.LineString) and part.is_closed and len(part.coords) > 3:
            part = shapely.Polygon(part)
        if isinstance(part, shapely.Polygon):
            area = part if part.is_valid else shapely.make_valid(part, method="structure", keep_collapsed=False)
            areas.append(area if np.isnan(own_m) else area.buffer(own_m, quad_segs=4))
        else:
            widened += bool(np.isnan(own_m))
            areas.append(part.buffer(project.survey.obstacle_clearance_m if np.isnan(own_m) else own_m, quad_segs=4))
    if widened:
        width = project.survey.obstacle_clearance_m
        notes.facts.append(Message("survey.obstacles_widened", file=table.name, count=widened, clearance=width))
    return shapely.union_all(areas)
