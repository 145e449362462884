"""Which of the possible collectors to build, and how far: add, drop and swap until nothing pays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drainplan.network.layout.rows import Rows
from drainplan.network.layout.service import Crossings, cross_rows, gaps, split_gains, total_gain
from drainplan.network.layout.spines import Spine, lower_part
from drainplan.network.site import Site
from drainplan.network.tree import Floor, Run
from drainplan.raster import FloatArray, IntArray

_Choice = dict[int, int]  # spine -> how many rows it crosses
_APART_CELLS = 1.6
_PASSES = 3
SETTING_UP_M = 70.0  # the trouble of one more collector, as a length of it: keeps the plan simple


@dataclass(frozen=True, eq=False)
class Chosen:
    xy: FloatArray
    wished_m: float  # the level at its lower end that lets its laterals lie at the design depth
    outflow_cost: float
    pumped: bool


def choose_spines(
    site: Site,
    rows: Rows,
    spines: Sequence[Spine],
    collectors: Sequence[Run],
    floors: Sequence[Floor],
    sides: tuple[bool, bool],
) -> list[Chosen]:
    lines = [*(spine.xy for spine in spines), *(run.xy for run in collectors)]
    crossings = cross_rows(site, rows, lines, [*(spine.floor for spine in spines), *floors], sides)
    if not (crossings.line < len(spines)).any():
        return []
    market = _Market(site, rows, spines, crossings)
    choice = market.improved(market.filled({}))
    # One more collector may pay only after the others have moved over to make room.
    while (forced := market.with_best_added(choice)) and market.worth(more := market.improved(forced)) > market.worth(
        choice
    ) + 1:
        choice = more
    return market.described(choice)


class _Market:
    def __init__(self, site: Site, rows: Rows, spines: Sequence[Spine], crossings: Crossings) -> None:
        self.site, self.rows, self.spines, self.crossings = site, rows, spines, crossings
        self.first = np.searchsorted(crossings.line, np.arange(len(spines) + 1))
        self.offered, self.built = np.arange(self.first[-1]), np.arange(self.first[-1], len(crossings.line))
        self.line = crossings.line[self.offered]
        self.place = self.offered - self.first[self.line]
        self.key = rows.key(crossings.row, crossings.u)
        self.length_cost = site.collector_cost * (crossings.from_end_m[self.offered] + SETTING_UP_M)
        self.roots = np.array([spine.xy[-1] for spine in spines])
        self.outflow_cost = np.array([spine.outflow_cost for spine in spines])
        self.pumped = np.array([spine.pumped for spine in spines])
        # Each offer's neighbours and its gain between them, kept because a move changes few.
        self.known = np.full((2, len(self.offered)), -2)
        self.extra = np.zeros(len(self.offered))

    def crossings_of(self, choice: _Choice) -> IntArray:
        return np.concatenate([self.built, *(self.first[spine] + np.arange(count) for spine, count in choice.items())])

    def worth(self, choice: _Choice) -> float:
        cost = 0.0
        before: list[int] = []
        for spine in sorted(choice, key=lambda spine: (self.outflow_cost[spine], spine)):
            cost += self.way_out_costs(before)[spine] + self.length_cost[self.first[spine] + choice[spine] - 1]
            before.append(spine)
        return total_gain(self.rows, self.crossings, self.crossings_of(choice)) - cost

    def way_out_costs(self, others: Sequence[int]) -> FloatArray:
        """A collector has a way out of its own, or a main to the lower end of another."""
        apart_m = np.linalg.norm(self.roots[:, None] - self.roots[list(others)], axis=2)
        apart_m[self.pumped[:, None] & ~self.pumped[list(others)]] = np.inf
        shared = self.site.main_cost * apart_m.min(axis=1, initial=np.inf) + self.site.catalogue.price("chamber")
        return np.asarray(np.minimum(self.outflow_cost, shared))

    def with_best_added(self, choice: _Choice) -> _Choice | None:
        crossings, chosen = self.crossings, self.crossings_of(choice)
        chosen = np.concatenate([[-1], chosen[np.argsort(self.key[chosen], kind="stable")], [-1]])
        at = np.searchsorted(self.key[chosen[1:-1]], self.key[self.offered])
        neighbours = np.stack([chosen[at], chosen[at + 1]])
        neighbours[crossings.row[neighbours] != crossings.row[self.offered]] = -1
        stale = np.flatnonzero((neighbours != self.known).any(axis=0))
        before, after = neighbours[:, stale]
        pairs, pair = np.unique((before + 1) * (len(self.key) + 1) + after + 1, return_inverse=True)
        without = split_gains(crossings, *np.subtract(np.divmod(pairs, len(self.key) + 1), 1)).max(axis=1)[pair]
        self.extra[stale] = split_gains(crossings, before, stale).max(axis=1) - without
        self.extra[stale] += split_gains(crossings, stale, after).max(axis=1)
        self.known = neighbours

        near = np.abs(crossings.u[neighbours] - crossings.u[self.offered]) < _APART_CELLS * self.rows.cell_m
        in_the_way = (near & (neighbours >= 0) & (neighbours < len(self.offered))).any(axis=0)
        table = np.zeros((len(self.spines), self.place.max() + 1))
        table[self.line, self.place] = np.where(in_the_way, -np.inf, self.extra)
        net = (
            table.cumsum(axis=1)[self.line, self.place] - self.length_cost - self.way_out_costs(list(choice))[self.line]
        )
        best = int(net.argmax())
        return choice | {int(self.line[best]): int(self.place[best]) + 1} if np.isfinite(net[best]) else None

    def filled(self, choice: _Choice) -> _Choice:
        while (more := self.with_best_added(choice)) and self.worth(more) > self.worth(choice) + 1:
            choice = more
        return choice

    def improved(self, choice: _Choice) -> _Choice:
        worth = self.worth(choice)
        for _ in range(_PASSES):
            before = worth
            for spine in list(choice):
                without = {other: count for other, count in choice.items() if other != spine}
                for trial in (without, self.with_best_added(without)):
                    if trial is not None and trial != choice and (trial_worth := self.worth(trial)) > worth + 1:
                        choice, worth = trial, trial_worth
            if worth == before:
                break
        return self.filled(choice)

    def described(self, choice: _Choice) -> list[Chosen]:
        crossings = self.crossings
        before, after = gaps(self.rows, crossings, self.crossings_of(choice))
        gains = split_gains(crossings, before, after)
        taken = gains.argmax(axis=1)
        theirs = gains.max(axis=1) - crossings.gain[before, 1, taken]
        needed_m = np.full(len(crossings.gain), np.inf)
        np.minimum.at(needed_m, before, crossings.wished_m[before, 1, taken])
        reached = (crossings.gain[after, 0] >= 0.9999 * theirs[:, None]).argmax(axis=1)
        np.minimum.at(needed_m, after, crossings.wished_m[after, 0, reached])
        described = []
        for number, count in choice.items():
            spine, own = self.spines[number], self.first[number] + np.arange(count)
            wished_m = float((needed_m[own] - self.site.grade * crossings.from_end_m[own]).min())
            xy = lower_part(spine.xy, crossings.from_end_m[own[-1]] + self.rows.width_m)
            described.append(Chosen(xy, wished_m, spine.outflow_cost, spine.pumped))
        return described
