"""Which round of readings the design stands on."""

from collections.abc import Sequence

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.raster import BoolArray, FloatArray
from drainplan.surfaces.dry_wells import hole_bottoms_m
from drainplan.survey.model import Round, Survey

LEAST_READ_SHARE = 0.5  # of the fullest round; a round with fewer wells cannot speak for the field
WELL_READ_SHARE = 0.75  # of all wells ever read; the design's round is warned about below this


def choose_round(survey: Survey, wanted: str) -> tuple[Round, tuple[Message, ...], tuple[Message, ...]]:
    """The round, the facts and the warnings. `wanted` is "wettest", "driest", "latest" or an ISO date."""
    rounds = survey.rounds
    full = full_rounds(rounds)
    if wanted[0].isdigit():
        chosen = round_on(rounds, wanted, "surfaces.round")
    elif wanted == "latest":
        chosen = rounds[np.flatnonzero(full)[-1]]
    else:
        depths_m = np.where(full, typical_depths_m(survey), np.nan)
        best = np.nanargmin if wanted == "wettest" else np.nanargmax
        chosen = rounds[int(best(depths_m)) if np.isfinite(depths_m).any() else 0]
    if chosen.date is None:
        return chosen, (), ()
    date = chosen.date.isoformat()
    if len(rounds) == 1:
        return chosen, (Message("surfaces.fact_only_round", date=date),), ()
    why = Message("surfaces.round_named") if wanted[0].isdigit() else Message(f"surfaces.round_{wanted}")
    facts = [Message("surfaces.fact_round", date=date, why=why, count=len(rounds))]
    warnings = []
    if not full.all() and not wanted[0].isdigit():
        warnings.append(Message("surfaces.thin_rounds", dates=listed_dates([rounds[i] for i in np.flatnonzero(~full)])))
    read, ever = int(was_read(chosen).sum()), int(np.any([was_read(each) for each in rounds], axis=0).sum())
    if read < WELL_READ_SHARE * ever:
        warnings.append(Message("surfaces.partial_round", date=date, read=read, count=ever))
    return chosen, tuple(facts), tuple(warnings)


def was_read(reading: Round) -> BoolArray:
    return np.asarray(np.isfinite(reading.water_depth_m) | reading.dry)


def has_depths(survey: Survey, reading: Round) -> bool:
    """Whether the round says anything about the depth of the water."""
    return bool(np.isfinite(np.fmax(reading.water_depth_m, hole_bottoms_m(survey.wells, reading))).any())


def full_rounds(rounds: Sequence[Round]) -> BoolArray:
    counts = np.array([was_read(each).sum() for each in rounds])
    return np.asarray(counts >= LEAST_READ_SHARE * counts.max())


def round_on(rounds: Sequence[Round], date: str, key: str) -> Round:
    for reading in rounds:
        if str(reading.date) == date:
            return reading
    known = f"The rounds are {listed_dates(rounds)}." if rounds[0].date else "The well table has no date column."
    raise InputError(f"{key} names {date}, but no wells were read that day.\n{known}")


def listed_dates(rounds: Sequence[Round]) -> str:
    dates = [str(each.date) for each in rounds]
    return ", ".join(dates if len(dates) <= 12 else [*dates[:6], "…", *dates[-6:]])


def typical_depths_m(survey: Survey) -> FloatArray:
    """The mean depth of each round, as if all wells had been read. A dry well counts at its bottom.

    Each reading is taken as a well's own depth plus the round's, or a round that missed the deep wells would look wet.
    """
    depth_m = np.array([np.fmax(each.water_depth_m, hole_bottoms_m(survey.wells, each)) for each in survey.rounds])
    read = np.isfinite(depth_m)
    if not read.any():
        return np.full(len(depth_m), np.nan)
    depth_m, read = np.nan_to_num(depth_m[:, read.any(axis=0)]), read[:, read.any(axis=0)].astype(float)
    visits, counts = read.sum(axis=0), read.sum(axis=1)
    # The normal equations of the rounds, once the wells' own depths are eliminated. The slight pull towards each
    # round's plain mean fixes the level, and ranks rounds that have no well in common.
    pull = 1e-6
    normal = np.diag(counts + pull) - (read / visits) @ read.T
    plain_m = depth_m.sum(axis=1) / np.maximum(counts, 1)
    right = depth_m.sum(axis=1) - read @ (depth_m.sum(axis=0) / visits) + pull * plain_m
    return np.where(counts > 0, np.linalg.solve(normal, right), np.nan)
