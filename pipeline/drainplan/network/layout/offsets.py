"""Where the laterals lie across a block: in runs of one round spacing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from drainplan.raster import FloatArray

SPACING_STEP_M = 0.5
_STRETCH = 0.3  # a strip is widened by up to this share of one spacing before it gets another lateral


def lateral_offsets(
    edges_v: FloatArray, wished_m: FloatArray, corners: Sequence[int], least_m: float, most_m: float
) -> tuple[FloatArray, FloatArray]:
    """Each lateral's offset and spacing, from the spacing wished for between each two `edges_v`.

    At the edges numbered in `corners` the land steps back, as at a yard. Laterals lie half a spacing either side.
    """
    width_m = float(edges_v[-1] - edges_v[0])
    if np.ptp(wished_m) < 1e-6:
        spacing_m = _round_m(wished_m[0], least_m, most_m)
        count = _count(width_m / spacing_m)
        return edges_v[0] + width_m / 2 + spacing_m * (np.arange(count) - (count - 1) / 2), np.full(count, spacing_m)
    ideal = _ideal_offsets(edges_v, wished_m, corners)
    v, gap_m = [ideal[0]], 0.0
    for target, ideal_m in zip(ideal[1:], np.diff(ideal), strict=True):
        if not (0.92 * ideal_m <= gap_m <= 1.04 * ideal_m and abs(target - v[-1] - gap_m) <= 0.12 * ideal_m):
            gap_m = _round_m(ideal_m + (target - v[-1] - ideal_m) / 3, least_m, most_m)
        v.append(v[-1] + gap_m)
    gaps_m = np.diff(v) if len(v) > 1 else np.array([_round_m(width_m, least_m, most_m)])
    return np.array(v) + (ideal[-1] - v[-1]) / 2, np.round(np.append(gaps_m, gaps_m[-1])[: len(v)], 6)


def _ideal_offsets(edges_v: FloatArray, wished_m: FloatArray, corners: Sequence[int]) -> FloatArray:
    laterals = np.append(0, (np.diff(edges_v) / wished_m).cumsum())
    bounds = [0.0]
    for at in laterals[list(corners)]:
        if bounds[-1] + 1.5 < at < laterals[-1] - 1.5:
            bounds.append(at)
    shares = []
    for start, end in pairwise([*bounds, laterals[-1]]):
        count = _count(end - start)
        shares.append(start + (np.arange(count) + 0.5) * (end - start) / count)
    return np.asarray(np.interp(np.concatenate(shares), laterals, edges_v))


def _count(spacings: float) -> int:
    return max(int(np.ceil(spacings - _STRETCH)), 1)


def _round_m(spacing_m: float, least_m: float, most_m: float) -> float:
    return float(np.clip(round(spacing_m / SPACING_STEP_M) * SPACING_STEP_M, least_m, most_m))
