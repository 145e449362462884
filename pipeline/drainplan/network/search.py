"""The cheapest layout that meets the rules and the target: screen many, simulate a few, refine the best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from drainplan.network.layout.arrange import Arrangement
from drainplan.network.layout.patterns import arrangements
from drainplan.network.layout.routes import Routes
from drainplan.network.site import Site
from drainplan.network.trial import Judge, Trial
from drainplan.network.tuning import Tuner, tuner_of

_ROUNDS = ((4, 2), (2, 5), (1, 8))  # how many arrangements stay in, and the trials that each has had by then
_HOPELESS = 1.2  # screening is not so wrong that an arrangement this much dearer could win
_URGENCY = 5.0
_SHORTFALL_WEIGHT = 1.5  # on the worth of dry land, where no layout reaches the target
# Shares of the cost that a contractor would pay to avoid:
_STEEP_SURCHARGE = 0.4  # laterals that all run too steeply down a slope
_TURN_SURCHARGE = 0.015  # each further lateral direction to set out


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
    site = judge.site
    tuners = _contest(judge, arrangements(site, routes, pumps=False)) if gravity else []
    trials = [_best(tuner, tuner.trials).trial for tuner in tuners]
    reached = any(not each.violations and each.drained_share >= site.rules.target_drained_share for each in trials)
    if not reached and (pumps or site.rules.spacing_m is None):
        tuners += _contest(judge, arrangements(replace(site, urgency=_urgency(site, pumps)), routes, pumps=pumps))
    entries = [_best(tuner, tuner.trials) for tuner in tuners]
    if not tuners or site.rules.spacing_m:
        return Standings(sorted(entries, key=_rank), None)
    plainest = min(tuners, key=lambda tuner: (len(tuner.arrangement.bearings_deg) > 1, _promise(tuner)))
    uniform = _best(plainest, plainest.uniform_trials())
    entries.sort(key=_rank)
    return Standings([uniform, *entries] if _rank(uniform) < _rank(entries[0]) else entries, uniform)


def _urgency(site: Site, pumps: bool) -> float:
    """Where the user allows a pump, a twentieth of even a small field is worth one."""
    pump_cost = 2 * site.catalogue.price("pump", math.inf) * pumps
    return max(_URGENCY, pump_cost / (site.dry_land_worth * site.target.area / 20))


def _contest(judge: Judge, found: Sequence[Arrangement]) -> list[Tuner]:
    tuners = [tuner_of(judge, each) for each in _finalists(found)]
    for staying, trials in _ROUNDS if judge.site.rules.spacing_m is None else ((len(tuners), 1),):
        for tuner in tuners[:staying]:
            while len(tuner.trials) < trials and not tuner.settled:
                tuner.step()
        tuners.sort(key=_promise)
    return tuners


def _finalists(found: Sequence[Arrangement]) -> list[Arrangement]:
    """The two best with one direction and the two best with several, or else the next best."""
    ranked = sorted(found, key=lambda each: each.loss * _turn_factor(each))
    plain = [each for each in ranked if len(each.bearings_deg) == 1]
    hopeful = [each for each in ranked if each.loss <= _HOPELESS * ranked[0].loss]
    mixed = [each for each in hopeful if each not in plain]
    picked = [*plain[:1], *mixed[:2], *(each for each in plain if each in hopeful), *hopeful]
    return list(dict.fromkeys([*picked, *ranked[:2]]))[: _ROUNDS[0][0]]


def _turn_factor(arrangement: Arrangement) -> float:
    return 1 + _TURN_SURCHARGE * min(len(arrangement.bearings_deg) - 1, 3)


def _weighed_cost(entry: Entry) -> float:
    return entry.trial.cost * (1 + _STEEP_SURCHARGE * entry.trial.steep_share) * _turn_factor(entry.arrangement)


def _promise(tuner: Tuner) -> tuple[bool, float]:
    """Whether the arrangement breaks a rule, and what it would cost once tuned to the goal."""

    def at_goal(trial: Trial) -> float:
        short = trial.judge.goal - trial.drained_share
        return _weighed_cost(Entry(tuner.arrangement, trial)) * (1 + (3.0 if short > 0 else 1.2) * short)

    return bool(_best(tuner, tuner.trials).trial.violations), min(map(at_goal, tuner.trials))


def _merit(entry: Entry) -> tuple[int, float]:
    judge, share = entry.trial.judge, entry.trial.drained_share
    short_m2 = max(judge.goal - share, 0) * judge.site.target.area
    missed = int(share < judge.goal) + int(share < judge.site.rules.target_drained_share)
    return missed, _weighed_cost(entry) + _SHORTFALL_WEIGHT * judge.site.dry_land_worth * short_m2


def _rank(entry: Entry) -> tuple[float, ...]:
    return len(entry.trial.violations), *_merit(entry)


def _best(tuner: Tuner, trials: Sequence[Trial]) -> Entry:
    """Checking is slow, so only as many trials are checked as it takes to find a sound one."""
    ranked = sorted((Entry(tuner.arrangement, trial) for trial in trials), key=_merit)
    return next((entry for entry in ranked if not entry.trial.violations), None) or min(ranked, key=_rank)
