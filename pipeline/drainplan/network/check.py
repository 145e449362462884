"""Every rule, checked on the finished pipes. Nothing here knows how they were laid out, graded or sized."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from drainplan.messages import Message
from drainplan.network.catchment import Plots, drained_areas_m2
from drainplan.network.model import Outlet, Pipe, Violation
from drainplan.network.site import BANK_M, Site
from drainplan.network.sizes import conveyance_m3_s, wesseling_m3_s
from drainplan.raster import FloatArray

_LEVEL_M = 0.001  # levels are set out to the millimetre
_TOUCH_M = 0.05
_OUTLET_REACH_M = 1.0


def check_network(site: Site, plots: Plots, pipes: Sequence[Pipe], outlets: Sequence[Outlet]) -> list[Violation]:
    by_id = {pipe.id: pipe for pipe in pipes}
    mouths = {outlet.id: outlet for outlet in outlets}
    if not pipes:
        return [_breach("no_network", None, shapely.get_coordinates(site.field.representative_point())[0])]
    if loose := [pipe for pipe in pipes if _way_down(pipe, by_id)[-1].to_id not in mouths]:
        return [_breach("connection", pipe, pipe.xyz[-1]) for pipe in loose]
    found = [*_crossings(pipes), *_trespasses(site, pipes, by_id, mouths), *_capacities(site, plots, pipes, by_id)]
    for pipe in pipes:
        way = _way_down(pipe, by_id)
        found += _profile(site, pipe, mouths[way[-1].to_id])
        found += _junction(pipe, way[1]) if len(way) > 1 else _outfall(site, pipe, mouths[pipe.to_id])
    return sorted(found, key=lambda violation: (violation.pipe_id, violation.rule))


def _breach(rule: str, pipe: Pipe | None, where: FloatArray, **values: object) -> Violation:
    name = pipe.id if pipe else ""
    return Violation(rule, name, shapely.Point(where[:2]), Message(f"network.breach_{rule}", pipe=name, **values))


def _way_down(pipe: Pipe, by_id: Mapping[str, Pipe]) -> list[Pipe]:
    way = [pipe]
    while way[-1].to_id in by_id and len(way) <= len(by_id):
        way.append(by_id[way[-1].to_id])
    return way


def _profile(site: Site, pipe: Pipe, outlet: Outlet) -> Iterator[Violation]:
    rules = site.rules
    flattest = int(pipe.grades_pct.argmin())
    if pipe.grades_pct[flattest] < rules.min_grade_pct - 1e-6:
        yield _breach("grade", pipe, pipe.xyz[flattest], found=pipe.grades_pct[flattest], limit=rules.min_grade_pct)
    xyz = pipe.at(pipe.stations_m(1.0))
    depth_m = site.ground(xyz) - xyz[:, 2]
    if depth_m.max() > rules.max_depth_m + _LEVEL_M:
        yield _breach("depth", pipe, xyz[depth_m.argmax()], found=depth_m.max(), limit=rules.max_depth_m)
    cover_m = depth_m - (pipe.ditch.water_depth_m if pipe.ditch else pipe.inner_mm / 1000)
    if not outlet.pumped:
        cover_m[np.hypot(xyz[:, 0] - outlet.point.x, xyz[:, 1] - outlet.point.y) <= BANK_M] = np.inf
    if cover_m.min() < rules.min_cover_m - _LEVEL_M:
        yield _breach("cover", pipe, xyz[cover_m.argmin()], found=cover_m.min(), limit=rules.min_cover_m)
    if pipe.role == "lateral" and rules.max_lateral_length_m and pipe.length_m > rules.max_lateral_length_m + _TOUCH_M:
        yield _breach("length", pipe, pipe.xyz[0], found=pipe.length_m, limit=rules.max_lateral_length_m)


def _junction(pipe: Pipe, receiver: Pipe) -> Iterator[Violation]:
    end = pipe.xyz[-1]
    met = receiver.at(np.array([receiver.line.project(shapely.Point(end[:2]))]))[0]
    if np.hypot(*(end - met)[:2]) > _TOUCH_M:
        yield _breach("connection", pipe, end)
    if end[2] < met[2] - _LEVEL_M:
        yield _breach("junction", pipe, end, other=receiver.id, found=met[2] - end[2])
    if receiver.inner_mm < pipe.inner_mm:
        yield _breach("diameter", pipe, end, other=receiver.id)


def _outfall(site: Site, pipe: Pipe, outlet: Outlet) -> Iterator[Violation]:
    end = pipe.xyz[-1]
    if outlet.point.distance(shapely.Point(end[:2])) > _TOUCH_M:
        yield _breach("connection", pipe, end)
    if outlet.pumped:
        return
    distance_m, water_m = min((each.shape.distance(outlet.point), -each.water_m) for each in site.receivers)
    if distance_m > _OUTLET_REACH_M:
        yield _breach("outlet", pipe, end, found=distance_m)
    if end[2] + water_m < site.rules.outlet_freeboard_m - _LEVEL_M:
        yield _breach("freeboard", pipe, end, found=end[2] + water_m, limit=site.rules.outlet_freeboard_m)


def _crossings(pipes: Sequence[Pipe]) -> Iterator[Violation]:
    lines = np.array([pipe.line for pipe in pipes], dtype=object)
    pairs = shapely.STRtree(lines).query(lines, predicate="intersects")
    first, second = pairs[:, pairs[0] < pairs[1]]
    for a, b, shared in zip(first, second, shapely.intersection(lines[first], lines[second]), strict=True):
        points = shapely.get_coordinates(shared)
        ends = np.array([pipes[a].xyz[-1, :2], pipes[b].xyz[-1, :2]])
        stray = np.linalg.norm(points[:, None] - ends, axis=2).min(axis=1) > _TOUCH_M
        if stray.any() or shared.length > _TOUCH_M:
            yield _breach("crossing", pipes[a], points[stray.argmax()], other=pipes[b].id)


def _trespasses(
    site: Site, pipes: Sequence[Pipe], by_id: Mapping[str, Pipe], mouths: Mapping[str, Outlet]
) -> Iterator[Violation]:
    lines = np.array([pipe.line for pipe in pipes], dtype=object)
    forbidden, parts = site.obstacles.buffer(-0.005), shapely.get_parts(site.field.buffer(0.5))
    for index in np.flatnonzero(shapely.intersects(forbidden, lines)).tolist():
        yield _breach("obstacle", pipes[index], shapely.get_coordinates(lines[index].intersection(forbidden))[0])
    allowed = shapely.union_all([*parts, site.obstacles])
    shapely.prepare(allowed)
    for index in np.flatnonzero(~shapely.covers(allowed, lines)).tolist():
        pipe, way = pipes[index], _way_down(pipes[index], by_id)
        outside = pipe.line.difference(allowed).difference(mouths[way[-1].to_id].point.buffer(BANK_M))
        if outside.is_empty:
            continue
        # The run to an outlet is a collector that never comes back to the part of the field that it left.
        point = outside.representative_point()
        left = parts[shapely.distance(parts, shapely.Point(pipe.xyz[0])).argmin()]
        returns = pipe.line.project(point) < pipe.length_m and any(
            left.contains(shapely.Point(below.xyz[-1])) for below in way if below.to_id in by_id
        )
        if pipe.role == "lateral" or returns:
            yield _breach("boundary", pipe, shapely.get_coordinates(point)[0])


def _capacities(site: Site, plots: Plots, pipes: Sequence[Pipe], by_id: Mapping[str, Pipe]) -> Iterator[Violation]:
    intakes_m = [np.arange(0, pipe.length_m * pipe.perforated, 2.0) for pipe in pipes]
    points = [pipe.at(at_m)[:, :2] for pipe, at_m in zip(pipes, intakes_m, strict=True)]
    own_m2 = drained_areas_m2(plots, points, site.rules.max_spacing_m)
    entering: dict[str, dict[str, float]] = {pipe.id: {} for pipe in pipes}
    for pipe, areas_m2 in zip(pipes, own_m2, strict=True):
        for step in _way_down(pipe, by_id)[:-1]:
            entering[step.to_id][step.id] = entering[step.to_id].get(step.id, 0.0) + float(areas_m2.sum())
    for pipe, at_m, areas_m2 in zip(pipes, intakes_m, own_m2, strict=True):
        joins_m = [pipe.line.project(shapely.Point(by_id[name].xyz[-1])) for name in entering[pipe.id]]
        above = np.append(at_m, joins_m) < pipe.chainage_m[1:, None] - _TOUCH_M
        flow_m3_s = above @ np.append(areas_m2, list(entering[pipe.id].values())) * site.flow_per_m2
        grade = np.maximum(pipe.grades_pct / 100, 0)
        if pipe.role == "lateral" and site.rules.lateral_sizing == "wesseling" and not pipe.ditch:
            mean_grade = float(np.average(grade, weights=np.diff(pipe.chainage_m)))
            capacity = np.full_like(grade, wesseling_m3_s(pipe.inner_mm, pipe.manning_n, mean_grade))
        else:
            capacity = conveyance_m3_s(pipe.inner_mm, pipe.manning_n, pipe.ditch) * np.sqrt(grade)
        short_m3_s = np.asarray(flow_m3_s - capacity)
        if short_m3_s[worst := int(short_m3_s.argmax())] > 0:
            carried_ls = 1000 * (flow_m3_s[worst] - short_m3_s[worst])
            yield _breach("capacity", pipe, pipe.xyz[worst + 1], found=carried_ls, limit=1000 * flow_m3_s[worst])
