"""Where to set the pegs of a channel or ditch. Chainage starts at the upper end."""

from dataclasses import dataclass

import numpy as np
import shapely

from drainplan.raster import FloatArray, Raster
from drainplan.runoff.cross_sections import stations_at, vertex_chainages
from drainplan.runoff.model import Channel

_BEND_M = 0.25  # the most that a straight line between pegs may stray


@dataclass(frozen=True, eq=False)
class Stakes:
    work: Channel
    chainage_m: FloatArray
    kind: tuple[str, ...]
    xy: FloatArray
    ground_m: FloatArray
    invert_m: FloatArray


def stake_out(work: Channel, ground: Raster, interval_m: float) -> Stakes:
    """Both ends, every change of grade, the crest and foot of each drop, the bends, and the even stations."""
    profile = work.profile
    steps = np.diff(profile.chainage_m) == 0
    kinds = np.where(np.r_[steps, False], "drop_crest", np.where(np.r_[False, steps], "drop_foot", "grade")).tolist()
    kinds[0], kinds[-1] = "upper_end", "lower_end"
    pegs = list(zip(profile.chainage_m.tolist(), profile.invert_m.tolist(), kinds, strict=True))
    bends_m = shapely.line_locate_point(work.line, shapely.points(work.line.simplify(_BEND_M).coords))
    for kind, chainage_m in (("station", np.arange(0, work.line.length, interval_m)), ("bend", bends_m)):
        clear_m = chainage_m[np.abs(chainage_m[:, None] - [peg[0] for peg in pegs]).min(axis=1) > 0.3]
        pegs += [(at_m, invert_m, kind) for at_m, invert_m in zip(clear_m, profile.above(clear_m), strict=True)]
    pegs.sort(key=lambda peg: peg[0])
    stations = stations_at(ground, work.line, np.array([peg[0] for peg in pegs]))
    inverts_m = np.array([peg[1] for peg in pegs])
    return Stakes(work, stations.chainage_m, tuple(p[2] for p in pegs), stations.xy, stations.ground_m(), inverts_m)


def invert_line(work: Channel, ground: Raster) -> shapely.LineString:
    """With the invert as Z, a vertex at every change of grade, and two at each drop."""
    profile, corners_m = work.profile, vertex_chainages(work.line)
    corners_m = corners_m[np.abs(corners_m[:, None] - profile.chainage_m).min(axis=1) > 1e-3]
    chainage_m, invert_m = np.r_[profile.chainage_m, corners_m], np.r_[profile.invert_m, profile.above(corners_m)]
    order = np.argsort(chainage_m, kind="stable")
    return shapely.LineString(np.column_stack([stations_at(ground, work.line, chainage_m[order]).xy, invert_m[order]]))
