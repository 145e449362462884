"""The project's coordinates: a CRS in metres that is true to scale at the field, or a local grid."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import tee

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import FloatArray
from drainplan.survey.crs import LOCAL, WGS84, crs_name, horizontal, look_like_degrees, parse_crs, unit_m
from drainplan.survey.faults import Faults
from drainplan.survey.offline import offline
from drainplan.survey.positions import ANY_SHAPE, in_degree_columns, read_placed, stated_scale
from drainplan.survey.rasters import is_raster, raster_centre
from drainplan.survey.tables import Table

_MAX_SCALE_ERROR = 0.01


@dataclass(frozen=True)
class Frame:
    crs: pyproj.CRS | None  # of everything that is read and written; None for a local grid
    given: pyproj.CRS | None  # of coordinates that come with no CRS of their own
    facts: tuple[Message, ...] = ()

    def crs_of(self, table: Table) -> pyproj.CRS | None:
        if table.crs is not None:
            crs: pyproj.CRS = table.crs
            return crs
        if in_degree_columns(table) or (self.crs and look_like_degrees(shapely.get_coordinates(table.shapes))):
            return self.given if self.given and self.given.is_geographic else WGS84
        return self.given

    def shapes(self, table: Table, *, swapped: bool = False) -> NDArray[np.object_]:
        """The shapes of a placed table in the project's metres, flat. `swapped` exchanges x and y first."""
        crs, flat = self.crs_of(table), shapely.force_2d(table.shapes)
        scale = stated_scale(table, crs)
        moved = shapely.transform(flat, lambda xy: self.move(scale * (xy[:, ::-1] if swapped else xy), crs, table.name))
        xy, rows = shapely.get_coordinates(moved, return_index=True)
        lost = np.unique(rows[~np.isfinite(xy).all(axis=1)])
        faults = Faults()
        for row in () if swapped else lost:
            x, y = shapely.get_coordinates(flat[row])[0]
            faults.add(
                f"{table.place(row)}: ({x:.10g}, {y:.10g}) is no place near the field in {crs_name(crs)}.\n"
                'Check that x and y are not swapped, or set this file\'s own CRS: { file = "…", crs = "EPSG:…" }.',
                "lost",
            )
        faults.raise_any()
        moved[lost] = None
        return np.asarray(moved)

    def move(self, xy: FloatArray, crs: pyproj.CRS | None, name: str) -> FloatArray:
        """Rows of x and y from `crs` into the project's; infinite where there is no such place."""
        if crs is None or (self.crs is not None and crs.to_2d().equals(self.crs, ignore_axis_order=True)):
            return xy
        if self.crs is None:
            raise InputError(
                f"{name} is in {crs_name(crs)}, but the project is on a local grid.\n"
                'Set crs in the project file to that of the wells, such as crs = "EPSG:32614".'
            )
        return _transformed(xy, crs, self.crs)

    def point(self, xy: tuple[float, float], name: str) -> FloatArray:
        """A position typed in the project file."""
        moved = self.move(np.array([xy]), self.given, name)[0]
        if not np.isfinite(moved).all():
            raise InputError(f"{name} is {list(xy)}, which is no place in {crs_name(self.given)}. Write [x, y].")
        return np.asarray(moved)


@dataclass(frozen=True)
class _Clue:
    file: str
    crs: pyproj.CRS | None
    centre: FloatArray
    degrees: bool


def choose_frame(project: Project) -> Frame:
    """The project's own CRS if it will do, else that of its files, else the UTM zone. Needs no wells."""
    if project.crs and project.crs.lower() == LOCAL:
        return Frame(None, None, (Message("survey.local_grid"),))
    clues, again = tee(_clues(project))
    facts = []
    if project.crs:
        given = horizontal(parse_crs(project.crs, project.path.name))
    else:
        borrowed = _borrowed_crs(list(again))
        if borrowed is None:
            return Frame(None, None, (Message("survey.local_grid"),))
        given = borrowed[1]
        facts.append(Message("survey.crs_from_file", crs=crs_name(given), file=borrowed[0]))
    first = next(clues, None)
    if first is None:
        if not given.is_projected or unit_m(given) != 1:
            # No file could be read. Their faults are reported next, so any metric stand-in will do.
            return Frame(pyproj.CRS("EPSG:6933"), given)
        return Frame(given, given, tuple(facts))
    source_crs = first.crs or (WGS84 if first.degrees and not given.is_geographic else given)
    longitude, latitude = _transformed(first.centre[None], source_crs, WGS84)[0]
    if not (abs(longitude) <= 180 and -60 <= latitude <= 84):
        raise InputError(
            f"{first.file} lies around ({first.centre[0]:.10g}, {first.centre[1]:.10g}), which is no place in "
            f"{crs_name(source_crs)}.\nCheck crs in the project file, and that x and y are not swapped: x runs east."
        )
    if given.is_projected and unit_m(given) == 1 and _true_to_scale(given, longitude, latitude):
        return Frame(given, given, tuple(facts))
    _refuse_far_from_home(given, source_crs, first, longitude, latitude)
    utm = _utm_zone(longitude, latitude)
    return Frame(
        utm, given, (*facts, Message("survey.utm_chosen", given=crs_name(given), crs=crs_name(utm), name=utm.name))
    )


def _clues(project: Project) -> Iterator[_Clue]:
    """Where each file lies. One that cannot be read is passed over here; its own reader reports it."""
    survey = project.survey
    files = (
        (survey.boundary, ANY_SHAPE[1:]),
        (survey.wells, ANY_SHAPE[:1]),
        (survey.outlets, ANY_SHAPE),
        (survey.dem, ANY_SHAPE[:1]),
    )
    for source, kinds in files:
        if source is None:
            continue
        path = project.locate(source)
        with suppress(InputError):
            if is_raster(path):
                crs, centre = raster_centre(path, source)
                yield _Clue(path.name, crs, centre, False)
                continue
            table = read_placed(path, (), source, kinds, Faults())
            xy = shapely.get_coordinates(table.shapes)
            if len(xy):
                degrees = in_degree_columns(table) or (len(xy) > 1 and look_like_degrees(xy))
                yield _Clue(path.name, table.crs, np.median(xy, axis=0), degrees)
    for typed in (survey.grid.origin if survey.grid else None, survey.traverse_start):
        if typed:
            yield _Clue(project.path.name, None, np.array(typed), False)


def _borrowed_crs(clues: list[_Clue]) -> tuple[str, pyproj.CRS] | None:
    """With no `crs` in the project file: that of the first projected layer, else degrees, else none."""
    bare = [clue for clue in clues if clue.crs is None and not clue.degrees]
    placed = [(clue, clue.crs or WGS84) for clue in clues if clue.crs or clue.degrees]
    for clue, crs in placed:
        if crs.is_projected:
            return clue.file, horizontal(crs)
    if placed and bare:
        zone = _utm_zone(*placed[0][0].centre)
        raise InputError(
            f"{placed[0][0].file} is in degrees, but nothing says what the coordinates of {bare[0].file} are.\n"
            f'Set crs in the project file. If they are {zone.name}, write crs = "{crs_name(zone)}".'
        )
    return (placed[0][0].file, horizontal(placed[0][1])) if placed else None


def _refuse_far_from_home(
    given: pyproj.CRS, source_crs: pyproj.CRS, clue: _Clue, longitude: float, latitude: float
) -> None:
    """Coordinates that a CRS puts far from where it is used are not in that CRS."""
    area = given.area_of_use
    if area is None or not given.is_projected or source_crs != given or area.west > area.east:
        return
    if not (area.west - 5 <= longitude <= area.east + 5 and area.south - 5 <= latitude <= area.north + 5):
        raise InputError(
            f"{clue.file} lies around ({clue.centre[0]:.10g}, {clue.centre[1]:.10g}), far outside the area of "
            f"{crs_name(given)}.\nCheck crs in the project file, and that x and y are not swapped: x runs east."
        )


def _true_to_scale(crs: pyproj.CRS, longitude: float, latitude: float) -> bool:
    """Steps east and north on the ground must keep their length, and their handedness, on the map."""
    projection = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if projection.coordinate_operation and "Pseudo" in projection.coordinate_operation.method_name:
        return False
    ends = pyproj.Geod(ellps="WGS84").fwd([longitude] * 3, [latitude] * 3, [0, 90, 0], [0, 100, 100])
    start, *others = _transformed(np.column_stack(ends[:2]), WGS84, crs)
    if not np.isfinite([start, *others]).all():
        return False
    east, north = (np.array(others) - start) / 100
    return bool(max(abs(np.hypot(*east) - 1), abs(np.hypot(*north) - 1)) < _MAX_SCALE_ERROR and east[0] > 0 < north[1])


def _utm_zone(longitude: float, latitude: float) -> pyproj.CRS:
    return pyproj.CRS((32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6))


@lru_cache(maxsize=32)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(horizontal(source), target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"There is no known way from {crs_name(source)} to {crs_name(target)}.") from None


def _transformed(xy: FloatArray, source: pyproj.CRS, target: pyproj.CRS) -> FloatArray:
    with offline():
        return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
