"""The readings of one variable, made fit for kriging, and the area for which they can speak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from drainplan.raster import FloatArray, IntArray
from drainplan.survey.model import Wells

SAME_PLACE_M = 0.5
LINE_WIDTH_SHARE = 0.03  # wells whose spread across is less than this share of their spread along are in one line


@dataclass(frozen=True, eq=False)
class Samples:
    """Distinct places with finite values."""

    xy: FloatArray
    values: FloatArray
    name: tuple[str, ...]
    index: IntArray  # in the survey's wells; of the first, where several share a place

    def __len__(self) -> int:
        return len(self.values)

    @property
    def constant(self) -> bool:
        return bool(np.ptp(self.values) < 1e-9)

    @cached_property
    def in_line(self) -> bool:
        """Whether the wells, but for one at most, stand in a row: then no slope across it can be cross-validated."""
        offset = self.xy - self.xy.mean(axis=0)
        if len(self) < 4:
            return len(self) < 3 or _is_thin(offset)
        leverage = (np.linalg.svd(offset, full_matrices=False)[0] ** 2).sum(axis=1)
        return _is_thin(offset) or _is_thin(np.delete(offset, leverage.argmax(), axis=0))

    @property
    def spans_area(self) -> bool:
        return len(self) >= 3 and not _is_thin(self.xy)

    @cached_property
    def outline(self) -> shapely.Geometry:
        return shapely.multipoints(self.xy).convex_hull

    @cached_property
    def step_m(self) -> float:
        """The usual distance between wells, also where they stand in pairs or clusters."""
        if len(self) < 2:
            return 100.0
        nearest_m = np.median(KDTree(self.xy).query(self.xy, 2)[0][:, 1])
        return float(max(nearest_m, np.sqrt(self.outline.area / len(self))))

    @cached_property
    def reach(self) -> shapely.Polygon:
        """The wells' outline widened by one step. Beyond it a value is a guess."""
        return self.outline.buffer(self.step_m, quad_segs=4)


def gather(wells: Wells, values: FloatArray) -> Samples:
    """The wells that have a value. Those at one place, which would make the equations singular, are averaged."""
    index = np.flatnonzero(np.isfinite(values))
    xy = np.column_stack([wells.x, wells.y]).astype(np.float64)[index]
    pairs = KDTree(xy).query_pairs(SAME_PLACE_M, output_type="ndarray")
    if not len(pairs):
        return Samples(xy, values[index], tuple(wells.name[i] for i in index), index)
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(xy), len(xy)))
    group = connected_components(links, directed=False)[1]
    first = np.unique(group, return_index=True)[1]
    names: list[list[str]] = [[] for _ in first]
    for well, place in zip(index, group, strict=True):
        names[place].append(wells.name[well])
    means = np.bincount(group, values[index]) / np.bincount(group)
    return Samples(xy[first], means, tuple(" + ".join(each) for each in names), index[first])


def _is_thin(xy: FloatArray) -> bool:
    along, across = np.linalg.svd(xy - xy.mean(axis=0), compute_uv=False)
    return bool(across < LINE_WIDTH_SHARE * along)
