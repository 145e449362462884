"""Every file that the runoff job reads. It needs no wells."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely
from scipy.ndimage import binary_fill_holes

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import Raster
from drainplan.settings.runoff import ChannelSettings
from drainplan.settings.source import Source
from drainplan.survey.boundary import read_boundary, read_obstacles
from drainplan.survey.checksums import input_checksums
from drainplan.survey.coordinates import Frame, choose_frame
from drainplan.survey.crs import crs_name
from drainplan.survey.dem import Ground, read_ground
from drainplan.survey.faults import Notes
from drainplan.survey.rain import read_rain
from drainplan.survey.rain_model import RainRecord
from drainplan.survey.shapes import read_shapes

_LINES, _AREAS = ("LineString",), ("Polygon",)
_SHORTEST_CHANNEL_M = 5.0


@dataclass(frozen=True)
class DrawnChannel:
    settings: ChannelSettings
    line: shapely.LineString
    catchment: shapely.Geometry | None


@dataclass(frozen=True, eq=False)
class Site:
    crs: pyproj.CRS | None
    ground: Raster
    unsurveyed: Raster | None  # 1 where a gap in the ground model reaches its edge
    boundary: shapely.Geometry | None
    obstacles: shapely.Geometry
    field: shapely.Geometry | None  # the boundary less the obstacles
    channels: tuple[DrawnChannel, ...]
    waterways: tuple[tuple[str, shapely.LineString], ...]  # existing ones, by name


@dataclass(frozen=True, eq=False)
class RunoffInputs:
    rain: RainRecord
    site: Site | None  # None where the project has neither channels nor ditches
    checksums: Mapping[str, str]
    facts: tuple[Message, ...]
    warnings: tuple[Message, ...]
    derived_settings: Mapping[str, Any]


def read_runoff_inputs(project: Project) -> RunoffInputs:
    settings, notes = project.runoff, Notes()
    if settings.rain is None:
        raise InputError(
            f"{project.path.name} names no rain record. Add a table [runoff.rain] with, for example, "
            'record = "storms.csv" and kind = "storms".'
        )
    rain = site = None
    with notes.faults.gathering():
        rain = read_rain(project.locate(settings.rain.record), settings.rain)
    if settings.channels or settings.ditches:
        with notes.faults.gathering():
            site = _read_site(project, notes)
    elif settings.waterways:
        notes.faults.add(f"{project.path.name}: runoff.waterways has no effect without channels or ditches.")
    notes.faults.raise_any()
    assert rain is not None
    derived = {"crs": crs_name(site.crs)} if site else {}
    return RunoffInputs(rain, site, input_checksums(project), tuple(notes.facts), tuple(notes.warnings), derived)


def _read_site(project: Project, notes: Notes) -> Site:
    settings = project.runoff
    if project.survey.dem is None:
        raise InputError(f"{project.path.name}: channels and ditches are graded on the ground, so set survey.dem.")
    if settings.ditches and project.survey.boundary is None:
        raise InputError(f"{project.path.name}: hillside ditches end at the field's edge, so set survey.boundary.")
    frame = choose_frame(project)
    notes.facts.extend(frame.facts)
    boundary, obstacles = read_boundary(project, frame, notes), read_obstacles(project, frame, notes)
    field = None if boundary is None else boundary.difference(obstacles)
    channels = tuple(_read_channel(project, channel, frame) for channel in settings.channels)
    works = shapely.GeometryCollection([*(channel.line for channel in channels), *([boundary] if boundary else [])])
    ground = _read_uplands(project, frame, notes, works, field if settings.ditches else None)
    for channel in channels:
        _require_ground(project, ground, channel, notes)
        _require_catchment_above(project, ground, channel, notes)
    known = shapely.box(*ground.raster.grid.bounds)
    if settings.ditches and not known.buffer(2 * ground.raster.grid.cell_m).covers(field):
        raise InputError(f"{ground.name} does not cover the whole field. Check both files and their CRS.")
    waterways = _read_waterways(project, frame, known)
    return Site(frame.crs, ground.raster, _unsurveyed(ground), boundary, obstacles, field, channels, waterways)


def _read_uplands(
    project: Project, frame: Frame, notes: Notes, works: shapely.Geometry, field: shapely.Geometry | None
) -> Ground:
    """The ground to `upland_m` around the works, without padding it beyond what the file holds."""
    own = Notes()
    ground = read_ground(project, frame, own, None, field)
    assert ground is not None
    whole = shapely.box(*ground.raster.grid.bounds)
    window = whole.intersection(works.envelope.buffer(project.runoff.upland_m).envelope)
    if not whole.intersects(works):
        raise InputError(f"{ground.name} lies {whole.distance(works) / 1000:,.1f} km from the works. Check its CRS.")
    if window.area < 0.8 * whole.area:
        ground = read_ground(project, frame, own := Notes(), window.bounds, field) or ground
    if min(ground.raster.grid.shape) < 3:
        raise InputError(f"{ground.name} is under three cells across, too coarse to show a slope. Give a finer one.")
    own.faults.raise_any()
    notes.facts.extend(own.facts)
    notes.warnings.extend(own.warnings)
    return ground


def _unsurveyed(ground: Ground) -> Raster | None:
    """A hole inside the model, such as a house, stops no water."""
    outside = ~binary_fill_holes(ground.surveyed)
    return Raster(ground.raster.grid, outside.astype(float)) if outside.any() else None


def _require_ground(project: Project, ground: Ground, channel: DrawnChannel, notes: Notes) -> None:
    x, y = shapely.get_coordinates(channel.line.segmentize(max(1.0, channel.line.length / 20_000))).T
    missing = np.isnan(ground.at(x, y))
    if missing.mean() * channel.line.length > 2 * ground.raster.grid.cell_m:
        notes.faults.add(
            f"{project.locate(channel.settings.line).name}: the channel {channel.settings.name} runs where "
            f"{ground.name} has no heights, as at ({x[missing][0]:.0f}, {y[missing][0]:.0f}). "
            "Shorten the line, or survey that ground."
        )


def _require_catchment_above(project: Project, ground: Ground, channel: DrawnChannel, notes: Notes) -> None:
    if channel.catchment is None or channel.settings.catchment is None:
        return
    outlines = (shape.segmentize(shape.length / 200) for shape in (channel.catchment, channel.line))
    rim_m, line_m = (ground.at(*shapely.get_coordinates(shape).T) for shape in outlines)
    # Where the ground is unknown the comparison is false, and the catchment passes.
    if rim_m.max() < line_m.min() - channel.settings.max_depth_m:
        notes.faults.add(
            f"{project.locate(channel.settings.catchment).name}: the catchment of {channel.settings.name} lies "
            f"{line_m.min() - rim_m.max():.1f} m or more below the channel. Draw the land that drains to it."
        )


def _read_channel(project: Project, settings: ChannelSettings, frame: Frame) -> DrawnChannel:
    file = project.locate(settings.line).name
    line = shapely.line_merge(shapely.MultiLineString(_named(project, settings.line, settings.name, frame, _LINES)))
    if not isinstance(line, shapely.LineString) or not line.is_simple or line.is_closed:
        raise InputError(
            f"{file}: the channel {settings.name} must be one line that neither branches, breaks nor crosses itself. "
            "Give each channel its own name in the layer's field `name`."
        )
    if line.length < _SHORTEST_CHANNEL_M:
        raise InputError(f"{file}: the channel {settings.name} is only {line.length:.2g} m long. Check its CRS.")
    catchment = None
    if settings.catchment:
        areas = _named(project, settings.catchment, settings.name, frame, _AREAS)
        catchment = shapely.union_all(shapely.make_valid(areas))
        if catchment.distance(line) > project.runoff.upland_m:
            raise InputError(
                f"{project.locate(settings.catchment).name}: the catchment lies {catchment.distance(line):,.0f} m "
                f"from the channel {settings.name}. Check its CRS."
            )
    return DrawnChannel(settings, shapely.remove_repeated_points(line, 0.001), catchment)


def _named(project: Project, source: Source, name: str, frame: Frame, kinds: tuple[str]) -> list[shapely.Geometry]:
    """The shapes that bear the channel's name; or all, where the layer has one name that is no other channel's."""
    shapes = _parts(project, source, frame, kinds)
    names = sorted({label for label, _ in shapes})
    if name not in names and (len(names) > 1 or any(other.name in names for other in project.runoff.channels)):
        raise InputError(
            f"{project.locate(source).name} has no shape named {name}. Its names are: {', '.join(names[:10])}."
        )
    return [shape for label, shape in shapes if label == name or name not in names]


def _parts(project: Project, source: Source, frame: Frame, kinds: tuple[str]) -> list[tuple[str, shapely.Geometry]]:
    path = project.locate(source)
    layer = read_shapes(path, frame, source, kinds=kinds)
    parts, rows = shapely.get_parts(layer.geometry.to_numpy(), return_index=True)
    found = [(layer["name"][row], part) for part, row in zip(parts, rows, strict=True) if part.geom_type in kinds]
    if not found:
        raise InputError(f"{path.name} has no {'lines' if kinds == _LINES else 'polygons'}. Check the file and layer.")
    return found


def _read_waterways(
    project: Project, frame: Frame, known: shapely.Geometry
) -> tuple[tuple[str, shapely.LineString], ...]:
    source = project.runoff.waterways
    if source is None:
        return ()
    pieces = tuple(
        (name, piece)
        for name, line in _parts(project, source, frame, _LINES)
        for piece in shapely.get_parts(shapely.clip_by_rect(line, *known.bounds))
        if piece.length > 0
    )
    if not pieces:
        raise InputError(f"{project.locate(source).name}: no waterway lies on the ground model. Check its CRS.")
    return pieces
