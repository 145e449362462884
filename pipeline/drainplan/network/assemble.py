"""Graded runs become named pipes of one kind each, and outlets."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from drainplan.formulas.pipes import design_flow_m3_s
from drainplan.network.model import Outlet, Pipe
from drainplan.network.site import Site
from drainplan.network.sizes import wesseling_m3_s
from drainplan.network.sizing import Graded
from drainplan.network.tree import joins_m
from drainplan.raster import FloatArray

_SAME_VERTEX_M = 0.02


def assemble(site: Site, graded: Sequence[Graded]) -> tuple[list[Pipe], list[Outlet]]:
    """Pipes in installation order. System A has outlet `A`, collectors `A-C1`, ... and laterals `A-C1-L01`, ...

    Numbers rise from the outlet upstream.
    """
    join_m = joins_m([each.run for each in graded])
    children: list[list[int]] = [[] for _ in graded]
    total_m2 = [float(each.own_area_m2[-1]) for each in graded]
    for index in reversed(range(len(graded))):
        if (parent := graded[index].run.parent) is not None:
            children[parent].append(index)
            total_m2[parent] += total_m2[index]
    pipes: list[Pipe] = []
    numbers: Counter[str] = Counter()

    def add_run(index: int, system: str, to_id: str) -> None:
        each = graded[index]
        chainage_m = each.stations.chainage_m
        waiting = sorted(
            children[index], key=lambda child: (round(float(join_m[child]), 3), *graded[child].run.xy[-2].round(2))
        )
        for first, last in reversed(_pieces(each)):
            lateral = each.run.role == "lateral" and bool(each.perforated[last])
            prefix = f"{to_id}-L" if lateral else f"{system}-C"
            numbers[prefix] += 1
            pipe_id = f"{prefix}{numbers[prefix]:0{2 if lateral else 1}}"
            area_m2 = each.own_area_m2[last] + sum(total_m2[child] for child in waiting)
            pipes.append(_pipe(site, each, (first, last), pipe_id, to_id, lateral, area_m2))
            while waiting and (first == 0 or join_m[waiting[-1]] >= chainage_m[first]):
                add_run(waiting.pop(), system, pipe_id)
            to_id = pipe_id

    outlets = []
    roots = [index for index, each in enumerate(graded) if each.run.parent is None]
    for number, index in enumerate(sorted(roots, key=lambda root: _along_ditch(site, graded[root]))):
        first_pipe = len(pipes)
        add_run(index, _letters(number), _letters(number))
        outlets.append(_outlet(site, _letters(number), pipes[first_pipe], graded[index].run.pumped))
    return pipes, outlets


def _pieces(each: Graded) -> list[tuple[int, int]]:
    """First and last station of each length of one kind of pipe."""
    changes = np.flatnonzero((np.diff(each.size[1:]) != 0) | (np.diff(each.perforated[1:]) != 0)) + 1
    return list(pairwise([0, *changes.tolist(), len(each.size) - 1]))


def _pipe(
    site: Site, each: Graded, span: tuple[int, int], pipe_id: str, to_id: str, lateral: bool, area_m2: float
) -> Pipe:
    run, profile, size = each.run, each.profile, site.sizes[each.size[span[1]]]
    ends_m = each.stations.chainage_m[list(span)]
    chainage_m = _merged(_merged(ends_m, run.chainage_m), profile.chainage_m)
    invert_m = np.interp(chainage_m, profile.chainage_m, profile.invert_m)
    if lateral and site.rules.lateral_sizing == "wesseling" and not size.ditch:
        mean_grade = (invert_m[0] - invert_m[-1]) / np.ptp(ends_m)
        capacity_m3_s = wesseling_m3_s(size.inner_mm, size.manning_n, mean_grade)
    else:
        capacity_m3_s = size.conveyance_m3_s * np.sqrt(profile.grade_at(ends_m[1:])[0])
    return Pipe(
        id=pipe_id,
        to_id=to_id,
        role="lateral" if lateral else "collector",
        line=shapely.LineString(np.column_stack([run.at(chainage_m), invert_m])),
        product=size.name,
        inner_mm=size.inner_mm,
        manning_n=size.manning_n,
        perforated=bool(each.perforated[span[1]]),
        flow_ls=1000 * float(design_flow_m3_s(site.spacing.basis.recharge_m_day, area_m2)),
        cap_ls=1000 * float(capacity_m3_s),
        spacing_m=run.spacing_m if lateral else None,
        ditch=size.ditch,
    )


def _merged(kept_m: FloatArray, more_m: FloatArray) -> FloatArray:
    """With those of `more_m` that lie between the kept chainages and on top of none."""
    apart = np.abs(more_m[:, None] - kept_m).min(axis=1) > _SAME_VERTEX_M
    return np.union1d(kept_m, more_m[apart & (more_m > kept_m[0]) & (more_m < kept_m[-1])])


def _along_ditch(site: Site, each: Graded) -> tuple[int, float]:
    end = shapely.Point(each.run.xy[-1])
    nearest = int(shapely.distance(site.receiver_shapes, end).argmin())
    shape = site.receivers[nearest].shape
    return nearest, shape.project(end) if isinstance(shape, shapely.LineString) else 0.0


def _letters(number: int) -> str:
    """A, B, ... Z, AA, AB, ..."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _outlet(site: Site, outlet_id: str, last: Pipe, pumped: bool) -> Outlet:
    point, invert_m = shapely.Point(last.xyz[-1, :2]), float(last.xyz[-1, 2])
    water_m = float(site.water_m(last.xyz[-1:, :2])[0])
    if not pumped:
        return Outlet(outlet_id, point, water_m, invert_m, last.flow_ls, pumped=False)
    way = shapely.shortest_line(point, site.waterways)
    ground_m = site.ground(shapely.get_coordinates(way.segmentize(2.0)) if way.length else last.xyz[-1:, :2])
    discharge_m = water_m + site.rules.outlet_freeboard_m
    # The rising main crosses whatever ground lies between the sump and the ditch, under the usual cover.
    lift_m = max(discharge_m, float(ground_m.max()) - site.rules.min_cover_m) - invert_m
    by_gravity_m = invert_m - site.grade * np.linspace(0, way.length, len(ground_m))
    gravity_water_m = float(by_gravity_m[-1]) - site.rules.outlet_freeboard_m
    # Where a rise is in the way, no lowering of the ditch would do.
    would_help = gravity_water_m < water_m and (ground_m - by_gravity_m).max() <= site.rules.max_depth_m + 0.5
    return Outlet(
        outlet_id, point, water_m, invert_m, last.flow_ls, True, lift_m, gravity_water_m if would_help else None
    )
