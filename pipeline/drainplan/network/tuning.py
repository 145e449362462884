"""Fit the laterals' spacing to the simulated water table: closer where it is wet, wider where it is too dry."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy import ndimage

from drainplan.network.layout.arrange import Arrangement
from drainplan.network.layout.hops import unit
from drainplan.network.layout.laterals import Demand, SpacingRule, demands_of, lay_laterals
from drainplan.network.layout.offsets import SPACING_STEP_M
from drainplan.network.site import Site
from drainplan.network.tree import pruned
from drainplan.network.trial import Judge, Trial, try_runs
from drainplan.raster import FloatArray, Grid, Raster
from drainplan.simulation.model import DRAINED_TOLERANCE_M

_NEAR_ENOUGH = 0.004
_UNIFORM_TRIALS = 4
_SHARE_PER_LN_SPACING = 0.7  # near the target, 1 % more spacing wets about this many per cent of the field
_CORRECTION_LIMITS = (0.6, 1.35)
_SCALE_LIMITS = (0.72, 1.25)


@dataclass(eq=False)
class Tuner:
    """The trials of one arrangement, each learning from the last."""

    judge: Judge
    arrangement: Arrangement
    demands: list[Demand]
    trials: list[Trial] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    ln_correction: Raster | None = None

    @property
    def settled(self) -> bool:
        if len(self.trials) < 3:
            return False
        return 0 <= self.trials[-1].drained_share - self.judge.goal < _NEAR_ENOUGH or self.scales[-1] == self.scales[-2]

    def lay(self, rule: SpacingRule) -> Trial:
        collectors = [] if self.arrangement.pattern == "singular" else self.arrangement.collectors
        laterals = [run for demand in self.demands for run in lay_laterals(self.judge.site, demand, rule)]
        return try_runs(self.judge, pruned([*collectors, *laterals]))

    def step(self) -> None:
        """The first two trials teach the local corrections; later ones only scale all spacings alike."""
        site, done = self.judge.site, len(self.trials)
        if 1 <= done <= 2:
            self.ln_correction = _ln_correction(site, self.trials[-1], self.ln_correction)
        scale = (1.0, 0.92)[done] if done < 2 else self._next_scale()

        def rule(points: FloatArray, needed_m: FloatArray) -> FloatArray:
            factor = scale * (np.exp(self.ln_correction.sample(*points.T)) if self.ln_correction else 1.0)
            # The steady water table cannot vouch for a spacing wider than another criterion allows.
            return needed_m * (factor if site.spacing.basis.steady else np.minimum(factor, 1.0))

        self.scales.append(scale)
        self.trials.append(self.lay(rule))

    def _next_scale(self) -> float:
        first = 2 if len(self.trials) > 2 else 1
        shares = [trial.drained_share for trial in self.trials[first:]]
        scale, last = _aimed(self.scales[first:], shares, self.judge.goal + 0.001), self.scales[-1]
        # Laterals come whole, so a very small change would only lay the same ones again.
        if min(shares) >= self.judge.goal or max(shares) < self.judge.goal:
            scale = last + np.copysign(max(abs(scale - last), 0.015 * shares.count(shares[-1])), scale - last)
        return float(np.clip(scale, *_SCALE_LIMITS))

    def uniform_trials(self) -> list[Trial]:
        """Layouts with one spacing everywhere, closing in on the goal."""
        rules = self.judge.site.rules
        needed_m = np.concatenate([[], *(demand.needed_m for demand in self.demands)])
        spacing_m = float(np.quantile(needed_m, 0.12)) if needed_m.size else rules.min_spacing_m
        widest_m = rules.max_spacing_m if self.judge.site.spacing.basis.steady else spacing_m
        tried: dict[float, Trial] = {}
        for _ in range(_UNIFORM_TRIALS):
            spacing_m = max(min(spacing_m, widest_m) // SPACING_STEP_M * SPACING_STEP_M, rules.min_spacing_m)
            if spacing_m in tried:
                break
            tried[spacing_m] = self.lay(_constant(spacing_m))
            shares = [trial.drained_share for trial in tried.values()]
            spacing_m = max(_aimed(list(tried), shares, self.judge.goal, _SHARE_PER_LN_SPACING / 2), 0.75 * min(tried))
        return list(tried.values())


def tuner_of(judge: Judge, arrangement: Arrangement) -> Tuner:
    return Tuner(judge, arrangement, demands_of(judge.site, arrangement))


def _constant(spacing_m: float) -> SpacingRule:
    return lambda _, needed_m: np.full_like(needed_m, spacing_m)


def _aimed(spacings: list[float], shares: list[float], goal: float, slope: float = _SHARE_PER_LN_SPACING) -> float:
    """The spacing, or its scale, that should just reach the goal: between the two nearest trials, or beyond one."""
    dry = max(((each, share) for each, share in zip(spacings, shares, strict=True) if share >= goal), default=None)
    wet = min(((each, share) for each, share in zip(spacings, shares, strict=True) if share < goal), default=None)
    if dry and wet:
        return dry[0] + (wet[0] - dry[0]) * float(np.clip((dry[1] - goal) / (dry[1] - wet[1]), 0.15, 0.85))
    spacing, share = dry or wet or (spacings[-1], goal)
    # The drier the field already is, the less a change does.
    flattening = float(np.clip((1 - (share + goal) / 2) / 0.08, 0.5, 1.2))
    return float(spacing * np.exp(np.clip((share - goal) / (slope * flattening), -0.15, 0.15)))


def _ln_correction(site: Site, trial: Trial, earlier: Raster | None) -> Raster | None:
    """Map the spacing that the simulated head midway between laterals calls for, over the formula's."""
    laterals = [pipe for pipe in trial.pipes if pipe.spacing_m]
    if not laterals:
        return earlier
    along = [pipe.at(np.arange(5.0, pipe.length_m, 10.0)) for pipe in laterals]
    counts, on_pipe = [len(points) for points in along], np.vstack(along)
    spacing_m = np.repeat([pipe.spacing_m or 0.0 for pipe in laterals], counts)
    across = np.repeat([unit(pipe.xyz[-1, :2] - pipe.xyz[0, :2])[::-1] * [1, -1] for pipe in laterals], counts, axis=0)
    midway = on_pipe[:, :2] + np.array([-0.5, 0.5])[:, None, None] * spacing_m[:, None] * across
    invert_depth_m = site.ground(on_pipe) - on_pipe[:, 2]
    drain_depth_m = invert_depth_m - site.invert_below_drain_m
    allowed_m = np.maximum(drain_depth_m - site.spacing.basis.water_table_depth_m + DRAINED_TOLERANCE_M, 0.05)
    inside = shapely.contains_xy(site.recharged, midway[..., 0], midway[..., 1])
    depth_m = np.zeros(inside.shape)
    depth_m[inside] = trial.water_table.depth_at(*midway[inside].T)
    head_m = np.maximum(drain_depth_m - depth_m, 0.3 * allowed_m)
    needed_m = np.maximum(site.needed_m(midway, np.minimum(invert_depth_m + 0.1, site.design_depth_m)), 1.0)
    # Spacing goes as the root of the head over a deep barrier, and as the head itself over a shallow one.
    ln_factor = np.log(np.clip(spacing_m * (allowed_m / head_m) ** 0.65 / needed_m, *_CORRECTION_LIMITS))
    grid = Grid.covering(site.field.bounds, 10.0, margin_m=10.0)
    row, column = ((midway[inside] - [grid.west, grid.north]) * [1, -1] // grid.cell_m).astype(int).T[::-1]
    total, weight = (
        ndimage.gaussian_filter(
            np.bincount(row * grid.columns + column, values, grid.rows * grid.columns).reshape(grid.shape), 1.2
        )
        for values in (ln_factor[inside], np.ones(len(row)))
    )
    found = total / (weight + 0.01)
    return Raster(grid, found if earlier is None else 0.6 * found + 0.4 * earlier.values)
