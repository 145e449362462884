"""What a hydrograph means for the crop: time above the target, and relative yield."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drainplan.formulas.reservoir import SPELL_DAYS, spell_starts
from drainplan.raster import FloatArray
from drainplan.simulation.history_model import Year
from drainplan.survey.agronomy import Crop

_LEAST_SEASON_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Tally:
    target_depth_m: float
    crop: Crop | None
    date: NDArray[np.datetime64] | None  # None for a single season
    growing_months: tuple[int, int]

    def years(self, depth_m: FloatArray) -> tuple[Year, ...]:
        """An event belongs to the year that it begins in, and a growing season to the year that it ends in."""
        above = depth_m < self.target_depth_m
        events, exceedances = spell_starts(above), spell_starts(above, SPELL_DAYS)
        return tuple(
            Year(
                year=year,
                days=depth_m[days].size,
                days_above=int(above[days].sum()),
                events=int(events[days].sum()),
                exceedances=int(exceedances[days].sum()),
                shallowest_m=float(depth_m[days].min()),
                growing_depth_m=(growing_m := float(depth_m[growing].mean()) if growing else np.nan),
                yield_pct=relative_yield_pct(self.crop, growing_m),
            )
            for year, days, growing in self._periods()
        )

    def _periods(self) -> list[tuple[int | None, slice, slice | None]]:
        """Each year, its days, and those of its growing season if the record holds it."""
        if self.date is None:
            return [(None, slice(None), slice(None))]
        first, last = self.growing_months
        periods: list[tuple[int | None, slice, slice | None]] = []
        for year in np.unique(self.date.astype("datetime64[Y]")):
            months = np.array([0, 12, first - 1 - 12 * (first > last), last], dtype="timedelta64[M]")
            edges = (year + months).astype("datetime64[D]")
            start, stop, sown, harvested = np.searchsorted(self.date, edges).tolist()
            whole = harvested - sown >= _LEAST_SEASON_SHARE * (edges[3] - edges[2]).astype(int)
            periods.append((int(str(year)), slice(start, stop), slice(sown, harvested) if whole else None))
        return periods


def relative_yield_pct(crop: Crop | None, depth_m: float) -> float:
    """From the crop table's yields at a constant depth; above its shallowest, falling evenly to none at the surface."""
    if crop is None or not crop.yield_pct:
        return np.nan
    return float(np.interp(depth_m, (0.0, *crop.yield_depth_m), (0.0, *crop.yield_pct)))
