"""The cheapest layout that meets the rules and the target: screen many, simulate a few, refine the best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from drainplan.network.layout.arrange import Arrangement
from drainplan.network.layout.patterns import arrangements
from drainplan.network.layout.routes import Routes
from drainplan.network.trial import Judge, Trial
from drainplan.network.tuning import Tuner, tuner_of

_ROUNDS = ((4, 2), (2, 4), (1, 8))  # how many arrangements stay in, and the trials that each has had by then
_UNIFORM_TRIALS = 4
_URGENCY = 5.0
_STEEP_SURCHARGE = 0.4
_SHORTFALL_WEIGHT = 1.5  # on the worth of dry land, where no layout reaches the target


@dataclass(frozen=True, eq=False)
class Entry:
    arrangement: Arrangement
    trial: Trial


@dataclass(frozen=True, eq=False)
class Standings:
    entries: Sequence[Entry]  # the best of each arrangement tried, the winner first
    uniform: Entry | None


def search(judge: Judge, routes: Routes, *, gravity: bool, pumps: bool) -> Standings:
    """Only if gravity misses the target is there a second search, which values dry land more and may use pumps."""
    tuners = _contest(judge, arrangements(judge.site, routes, pumps=False)) if gravity else []
    if not any(_reaches_target(tuner) for tuner in tuners) and (pumps or judge.site.rules.spacing_m is None):
        tuners += _contest(judge, arrangements(replace(judge.site, urgency=_URGENCY), routes, pumps=pumps))
    if not tuners:
        return Standings([], None)

    def rank(trial: Trial) -> tuple[float, ...]:
        return _rank(tuners[0], trial)

    entries = sorted((Entry(tuner.arrangement, _best(tuner)) for tuner in tuners), key=lambda entry: rank(entry.trial))
    if judge.site.rules.spacing_m:
        return Standings(entries, None)
    tuner = min(tuners, key=lambda each: (len(each.arrangement.bearings_deg) > 1, _promise(each)))
    uniform = Entry(tuner.arrangement, tuner.uniform_trials(rank, _UNIFORM_TRIALS))
    return Standings([uniform, *entries] if rank(uniform.trial) < rank(entries[0].trial) else entries, uniform)


def _contest(judge: Judge, found: Sequence[Arrangement]) -> list[Tuner]:
    finalists = list(found[: _ROUNDS[0][0]])
    if finalists and all(len(each.bearings_deg) > 1 for each in finalists):
        finalists[-1] = next((each for each in found if len(each.bearings_deg) == 1), finalists[-1])
    tuners = [tuner_of(judge, each) for each in finalists]
    for staying, trials in _ROUNDS if judge.site.rules.spacing_m is None else ((len(tuners), 1),):
        for tuner in tuners[:staying]:
            while len(tuner.trials) < trials and not _settled(tuner):
                tuner.step()
        tuners.sort(key=_promise)
    return tuners


def _settled(tuner: Tuner) -> bool:
    if len(tuner.trials) < 3:
        return False
    return 0 <= tuner.trials[-1].drained_share - tuner.goal < 0.004 or tuner.scales[-1] == tuner.scales[-2]


def _weighed_cost(trial: Trial) -> float:
    """Laterals belong across a steep slope, even where running down it would be a little cheaper."""
    return trial.cost * (1 + _STEEP_SURCHARGE * trial.steep_share)


def _promise(tuner: Tuner) -> tuple[bool, float]:
    """What the arrangement would cost once tuned to the goal."""

    def at_goal(trial: Trial) -> float:
        short = tuner.goal - trial.drained_share
        return _weighed_cost(trial) * (1 + (3.0 if short > 0 else 1.5) * short)

    nearest = min(tuner.trials, key=at_goal)
    return bool(nearest.violations) and bool(_best(tuner).violations), at_goal(nearest)


def _reaches_target(tuner: Tuner) -> bool:
    best = _best(tuner)
    return not best.violations and best.drained_share >= tuner.judge.site.rules.target_drained_share


def _merit(tuner: Tuner, trial: Trial) -> tuple[float, float]:
    site = tuner.judge.site
    short_m2 = max(tuner.goal - trial.drained_share, 0) * site.target.area
    missed = int(short_m2 > 0) + int(trial.drained_share < site.rules.target_drained_share)
    return missed, _weighed_cost(trial) + _SHORTFALL_WEIGHT * site.dry_land_worth * short_m2


def _rank(tuner: Tuner, trial: Trial) -> tuple[float, ...]:
    return len(trial.violations), *_merit(tuner, trial)


def _best(tuner: Tuner) -> Trial:
    """Checking is slow, so only as many trials are checked as it takes to find a sound one."""
    ranked = sorted(tuner.trials, key=lambda trial: _merit(tuner, trial))
    return next((trial for trial in ranked if not trial.violations), None) or min(
        ranked, key=lambda t: len(t.violations)
    )
