"""Where the fittings and structures go."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy import ndimage

from drainplan.formulas.pipes import outlet_pipe
from drainplan.network.model import Outlet, Pipe, Structure, StructureKind
from drainplan.network.site import Site
from drainplan.raster import FloatArray, Grid

_LETTERS = {
    "outlet_pipe": "O",
    "pump": "P",
    "chamber": "M",
    "reducer": "R",
    "tee": "T",
    "end_cap": "E",
    "surface_inlet": "I",
}
_POND_DEPTH_M = 0.15  # shallower hollows are within the error of most ground surveys
_POND_AREA_M2 = 1000.0
_Placed = tuple[StructureKind, Pipe, FloatArray, float]  # kind, its pipe, x y invert, size in mm


def place_structures(pipes: Sequence[Pipe], outlets: Sequence[Outlet], hollows: FloatArray) -> list[Structure]:
    numbers: Counter[str] = Counter()
    structures = []
    for kind, pipe, (x, y, invert_m), size_mm in (*_fittings(pipes, outlets), *_inlets(pipes, hollows)):
        prefix = f"{pipe.id.split('-')[0]}-{_LETTERS[kind]}"
        numbers[prefix] += 1
        name = f"{prefix}{numbers[prefix]}"
        structures.append(Structure(name, kind, shapely.Point(x, y), pipe.id, size_mm, float(invert_m)))
    return structures


def _fittings(pipes: Sequence[Pipe], outlets: Sequence[Outlet]) -> Iterator[_Placed]:
    by_id = {pipe.id: pipe for pipe in pipes}
    pumped = {outlet.id for outlet in outlets if outlet.pumped}
    # A pipe that runs on into the next, as at a change of diameter, has no junction.
    continuing = {
        pipe.id
        for pipe in pipes
        if pipe.to_id in by_id and np.allclose(pipe.xyz[-1], by_id[pipe.to_id].xyz[0], 0, 1e-3)
    }
    continued = {by_id[name].to_id for name in continuing}
    for pipe in pipes:
        receiver, end = by_id.get(pipe.to_id), pipe.xyz[-1]
        if receiver is None:
            if pipe.to_id in pumped:
                yield "pump", pipe, end, pipe.inner_mm
            else:
                yield "outlet_pipe", pipe, end, outlet_pipe(pipe.inner_mm or 200)[1]
        elif pipe.ditch is None and pipe.id in continuing:
            if receiver.inner_mm != pipe.inner_mm:
                yield "reducer", pipe, end, receiver.inner_mm
        elif pipe.ditch is None:
            yield "tee" if pipe.role == "lateral" else "chamber", pipe, end, receiver.inner_mm
        if pipe.ditch is None and pipe.id not in continued:
            yield "end_cap", pipe, pipe.xyz[0], pipe.inner_mm


def _inlets(pipes: Sequence[Pipe], hollows: FloatArray) -> Iterator[_Placed]:
    buried = [pipe for pipe in pipes if pipe.ditch is None]
    tree = shapely.STRtree([pipe.line for pipe in buried])
    for bottom in shapely.points(hollows):
        for index in tree.query_nearest(bottom, max_distance=50.0, all_matches=False):
            pipe = buried[index]
            yield "surface_inlet", pipe, pipe.at(np.array([pipe.line.project(bottom)]))[0], pipe.inner_mm


def find_hollows(site: Site) -> FloatArray:
    """The lowest point of each closed depression in which water would pond."""
    grid = Grid.covering(site.field.bounds, max(5.0, site.field.area**0.5 / 150), 10.0)
    ground_m, inside = site.terrain.on(grid).values, grid.inside(site.land)
    # Flood the field and let it drain over its edge.
    water_m = np.where(inside, np.inf, ground_m)
    while not np.array_equal(water_m, lower_m := np.maximum(ground_m, ndimage.minimum_filter(water_m, 3))):
        water_m = lower_m
    ponds, count = ndimage.label(water_m > ground_m, np.ones((3, 3)))
    labels = np.arange(1, count + 1)
    deep = ndimage.maximum(water_m - ground_m, ponds, labels) >= _POND_DEPTH_M if count else np.zeros(0, dtype=bool)
    wide = np.bincount(ponds.ravel())[1:] * grid.cell_m**2 >= _POND_AREA_M2
    bottoms = [ndimage.minimum_position(ground_m, ponds, label) for label in labels[deep & wide]]
    return np.array([(grid.x[column], grid.y[row]) for row, column in bottoms]).reshape(-1, 2)
