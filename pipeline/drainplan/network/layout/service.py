"""What laterals would be worth in each row that a collector crosses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.geometry import chainages
from drainplan.network.layout.hops import SHARPEST_ENTRY_COS, unit
from drainplan.network.layout.rows import DEPTH_STEPS, Rows
from drainplan.network.site import JUNCTION_DROP_M, SHORTEST_LATERAL_M, Site
from drainplan.network.tree import Floor
from drainplan.raster import BoolArray, FloatArray, IntArray

FLATTEST_ENTRY_COS = float(np.cos(np.radians(28)))
_DIGGING_PER_M = 0.3  # extra cost of a lateral, as a share, for each metre of rise that it must cut through
_LARGER_PIPE = 0.25  # the same, once the smallest pipe is full
_SETTING_UP_M = 12.0  # the trouble of starting a lateral, as a length of it: keeps stubs out
_Gains = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Crossings:
    """Where lines cross the rows, line by line from its lower end up. Side 0 is toward lower u."""

    line: IntArray
    row: IntArray
    u: FloatArray
    from_end_m: FloatArray
    first_cell: IntArray  # the first on side 1
    # [crossing, side, n]: the net worth of the best lateral through no more than n cells. A last row of zeros
    # stands for "no collector".
    gain: _Gains
    wished_m: _Gains  # likewise: the level that the collector needs for such a lateral to lie at the design depth


def serves(flow: FloatArray, sides: tuple[bool, bool]) -> BoolArray:
    """Whether laterals may enter from each side, for a collector flowing along these unit vectors in (u, v)."""
    entry_cos = flow[:, :1] * np.array([1, -1])
    return np.asarray((entry_cos >= SHARPEST_ENTRY_COS) & (entry_cos <= FLATTEST_ENTRY_COS) & np.array(sides))


def cross_rows(
    site: Site, rows: Rows, lines: Sequence[FloatArray], floors: Sequence[Floor], sides: tuple[bool, bool]
) -> Crossings:
    found = [_crossings_of(site, rows, number, *each) for number, each in enumerate(zip(lines, floors, strict=True))]
    none = *np.zeros((2, 0), dtype=np.int64), *np.zeros((4, 0)), np.zeros((0, 2))
    columns = [np.concatenate(parts) for parts in zip(none, *found, strict=True)]
    near = (columns[2] > rows.u[0] - 2 * rows.cell_m) & (columns[2] < rows.u[-1] + 2 * rows.cell_m)
    line, row, u, from_end_m, floor_m, haul_m, flow = (column[near] for column in columns)
    first_cell = np.ceil((u - rows.u[0]) / rows.cell_m).astype(np.int64)
    room_m = np.minimum(rows.room_m(row, u), site.longest_lateral_m) * serves(flow, sides)
    steps = min(int(site.longest_lateral_m / rows.cell_m) + 1, len(rows.u))
    gain = np.zeros((len(row) + 1, 2, steps + 1), dtype=np.float32)
    wished_m = np.full(gain.shape, np.inf, dtype=np.float32)
    for side, sign in enumerate((-1, 1)):
        able = np.flatnonzero(room_m[:, side] > SHORTEST_LATERAL_M + 3)
        cells = (first_cell[able] + side - 1)[:, None] + sign * np.arange(steps)
        distance_m = np.abs(rows.u[0] + cells * rows.cell_m - u[able, None])
        flat = row[able, None] * len(rows.u) + np.clip(cells, 0, len(rows.u) - 1)
        inside = distance_m <= room_m[able, side, None]
        net, wished_m[able, side, 1:] = _laterals(site, rows, flat, distance_m, inside, floor_m[able], sign)
        net -= site.haul_cost * haul_m[able, None] * rows.cell_m * rows.width_m * np.arange(1, steps + 1)
        gain[able, side, 1:] = np.maximum.accumulate(np.maximum(net, 0), axis=1)
    return Crossings(line, row, u, from_end_m, first_cell, gain, wished_m)


def _crossings_of(site: Site, rows: Rows, number: int, xy: FloatArray, floor: Floor) -> tuple[np.ndarray, ...]:
    uv = rows.frame.to_uv(xy)
    chainage_m, above = chainages(uv), uv[:, 1:] > rows.v
    reach, row = np.nonzero(above[1:] != above[:-1])
    step = uv[reach + 1] - uv[reach]
    share = (rows.v[row] - uv[reach, 1]) / step[:, 1]
    at_m = chainage_m[reach] + share * np.diff(chainage_m)[reach]
    from_end_m, floor_m = chainage_m[-1] - at_m, floor.at(at_m)
    # The more fall the ground gives on the way, the smaller the pipe that carries a row's water.
    grade = np.maximum((floor_m - floor.level_m[-1]) / np.maximum(from_end_m, 1.0), site.grade)
    haul_m = from_end_m * np.sqrt(site.grade / grade) + floor.onward_m
    parts = np.full(len(row), number), row, uv[reach, 0] + share * step[:, 0], from_end_m, floor_m, haul_m, unit(step)
    return tuple(part[np.argsort(from_end_m)] for part in parts)


def _laterals(
    site: Site, rows: Rows, cell: IntArray, distance_m: FloatArray, inside: BoolArray, floor_m: FloatArray, sign: int
) -> tuple[FloatArray, FloatArray]:
    flattened_m = rows.ground_m.take(cell) - site.grade * distance_m
    crest_m = np.maximum.accumulate(flattened_m, axis=1)
    depth_m = flattened_m - np.maximum(floor_m[:, None] + JUNCTION_DROP_M, crest_m - site.deepest_m)
    possible = np.logical_and.accumulate(inside & (depth_m >= rows.depths_m[0]), axis=1)
    step = np.clip((depth_m - rows.depths_m[0]) / (rows.depths_m[1] - rows.depths_m[0]) + 0.5, 0, DEPTH_STEPS - 1)
    tabulated = step.astype(np.int64) * rows.ground_m.size + cell
    count = np.arange(1, cell.shape[1] + 1)
    per_m = np.sqrt(np.sqrt(np.sqrt(rows.crowding.take(tabulated).cumsum(axis=1) / count)))
    # Ground that rises away from the collector lends the lateral its grade, and with it capacity.
    grade = np.maximum(sign * rows.fall.take(cell).cumsum(axis=1) / count, site.grade)
    overfull = count * rows.cell_m * site.flow_per_m2 > site.sizes[0].conveyance_m3_s * np.sqrt(grade) * per_m
    missing_fall_m = crest_m - flattened_m
    if (extra_grade := site.preferred_grade(site.sizes[0]) - site.grade) > 0:
        missing_fall_m += np.maximum(extra_grade + site.grade - grade, 0) * distance_m
    extra = _DIGGING_PER_M * np.maximum.accumulate(missing_fall_m, axis=1) + _LARGER_PIPE * overfull
    length_m = rows.cell_m * (count * (1 + extra) + rows.unwelcome.take(cell).cumsum(axis=1))
    fittings = site.catalogue.price("tee") + site.catalogue.price("end_cap") + _SETTING_UP_M * site.lateral_cost
    cost = rows.width_m * per_m * (site.lateral_cost * length_m + fittings)
    gain = np.where(possible, rows.worth.take(tabulated).cumsum(axis=1) - cost, 0)
    wished_m = np.minimum.accumulate(flattened_m, axis=1) - site.design_depth_m - JUNCTION_DROP_M
    return gain, wished_m


def split_gains(crossings: Crossings, before: IntArray, after: IntArray) -> _Gains:
    """[gap, n]: what a row is worth between two crossings, when the one before it takes n cells. -1 is none."""
    most = crossings.gain.shape[2] - 1
    cells = np.where((before < 0) | (after < 0), 2 * most, crossings.first_cell[after] - crossings.first_cell[before])
    left = cells[:, None] - np.arange(most + 1)
    theirs = crossings.gain.take((after % len(crossings.gain))[:, None] * 2 * (most + 1) + np.clip(left, 0, most))
    return np.where(left >= 0, crossings.gain[before, 1] + theirs, np.float32(-1))


def gaps(rows: Rows, crossings: Crossings, chosen: IntArray) -> tuple[IntArray, IntArray]:
    """The crossings before and after each stretch of row that the chosen ones bound."""
    chosen = chosen[np.argsort(rows.key(crossings.row[chosen], crossings.u[chosen]), kind="stable")]
    same_row = crossings.row[chosen[1:]] == crossings.row[chosen[:-1]]
    following = np.append(np.where(same_row, chosen[1:], -1), -1)[: len(chosen)]
    first = chosen[np.append(True, ~same_row)[: len(chosen)]]
    return np.append(chosen, np.full(len(first), -1)), np.append(following, first)


def total_gain(rows: Rows, crossings: Crossings, chosen: IntArray) -> float:
    return float(split_gains(crossings, *gaps(rows, crossings, chosen)).max(axis=1).sum(dtype=float))
