"""Every file of `[survey]`, read and checked against the others."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.survey.auger import read_auger_tests
from drainplan.survey.boundary import Area, read_boundary, read_obstacles
from drainplan.survey.coordinates import Frame, choose_frame
from drainplan.survey.crs import crs_name
from drainplan.survey.datum import agree_with_dem
from drainplan.survey.dem import Ground, read_barrier, read_ground
from drainplan.survey.faults import Notes, listed
from drainplan.survey.limits import MAX_OUTLET_DISTANCE_M
from drainplan.survey.model import Receiver, Survey
from drainplan.survey.outlets import check_water_levels, read_receivers, within_reach
from drainplan.survey.rasters import Bounds
from drainplan.survey.well_checks import note_thin_records, outline_of_wells, wells_of_field
from drainplan.survey.well_grid import find_well_grid
from drainplan.survey.wells import read_wells

_DEM_MARGIN_M = 60.0
_UNSURVEYED_RUN_M = 30.0


def read_survey(project: Project) -> Survey:
    """Raises one `InputError` that lists every fault found."""
    frame = choose_frame(project)
    notes = Notes(facts=list(frame.facts))
    attempt = notes.faults.attempt
    record = attempt(read_wells, project, frame, notes)
    tests = attempt(read_auger_tests, project, record.all_names if record else None, notes) or []
    boundary = attempt(read_boundary, project, frame, notes)
    obstacles = attempt(read_obstacles, project, frame, notes) or shapely.Polygon()
    receivers = attempt(read_receivers, project, frame, notes) or []
    if record and record.wells.name and project.survey.boundary is None:
        boundary = attempt(outline_of_wells, record, notes)
    elif record and record.wells.name and boundary is not None:
        record = attempt(wells_of_field, project, record, boundary, notes)
    if boundary is None:
        notes.faults.raise_any()
        raise InputError("No well has a position.")

    obstacles, field = _field(project, boundary, obstacles, notes)
    receivers = attempt(within_reach, project, receivers, field, notes) or []
    window = _window(boundary, receivers)
    ground = attempt(read_ground, project, frame, notes, window, field)
    barrier = attempt(read_barrier, project, frame, notes, window, field)
    if record and ground:
        record = replace(record, wells=agree_with_dem(project, record.wells, ground, notes))
        _note_unsurveyed_runs(ground, field, receivers, notes)
    if record:
        levels = ground.raster.values[ground.surveyed] if ground else np.empty(0)
        check_water_levels(project, receivers, field, np.concatenate([record.wells.ground_m, levels]), notes)
    notes.faults.raise_any()
    assert record is not None
    note_thin_records(record, notes)
    kept = set(record.wells.name)
    return Survey(
        crs=frame.crs,
        wells=record.wells,
        rounds=record.rounds,
        auger_tests=tuple(test for test in tests if test.well in kept),
        well_grid=find_well_grid(record.wells.x, record.wells.y),
        boundary=boundary,
        obstacles=obstacles,
        field=field,
        receivers=tuple(receivers),
        dem=ground.raster if ground else None,
        barrier_depth=barrier,
        facts=tuple(notes.facts),
        warnings=tuple(notes.warnings),
        derived_settings=_derived(frame),
    )


def _field(
    project: Project, boundary: Area, obstacles: shapely.Geometry, notes: Notes
) -> tuple[shapely.Geometry, Area]:
    """The obstacles that a pipe could meet, and the boundary less them."""
    if project.survey.obstacles is None or obstacles.is_empty:
        return obstacles, boundary
    file, parts = project.locate(project.survey.obstacles).name, shapely.get_parts(obstacles)
    near = parts[shapely.dwithin(boundary, parts, MAX_OUTLET_DISTANCE_M)]
    if not len(near) and project.survey.parcel is None:
        notes.faults.add(
            f"{file}: no obstacle is near the field. Check the file's CRS, and that x and y are not swapped."
        )
    obstacles = shapely.union_all(near) if len(near) else shapely.Polygon()
    field = boundary.difference(obstacles)
    if field.area < 0.01 * boundary.area:
        notes.faults.add(f"{file}: the obstacles cover the whole field. Check that it is not the boundary's file.")
        return obstacles, boundary
    return obstacles, field


def _window(boundary: Area, receivers: list[Receiver]) -> Bounds:
    """The field and the shortest way from it to each receiver, with a margin."""
    runs = shapely.shortest_line(boundary, [receiver.shape for receiver in receivers]) if receivers else []
    west, south, east, north = map(float, shapely.total_bounds([boundary, *runs]))
    return west - _DEM_MARGIN_M, south - _DEM_MARGIN_M, east + _DEM_MARGIN_M, north + _DEM_MARGIN_M


def _note_unsurveyed_runs(ground: Ground, field: Area, receivers: list[Receiver], notes: Notes) -> None:
    names = []
    for receiver in receivers:
        run = shapely.shortest_line(field, receiver.shape)
        if run.length > _UNSURVEYED_RUN_M:
            xy = shapely.get_coordinates(run.segmentize(5.0))
            if np.isnan(ground.at(xy[:, 0], xy[:, 1])).mean() * run.length > _UNSURVEYED_RUN_M:
                names.append(receiver.name)
    if names:
        notes.warnings.append(Message("survey.run_off_dem", file=ground.name, names=listed(names)))


def _derived(frame: Frame) -> dict[str, Any]:
    return {"crs": crs_name(frame.crs)}
