import numpy as np
import pytest

from drainplan.formulas.falling import reaction_factor_per_day
from drainplan.formulas.reservoir import (
    de_zeeuw_hellinga,
    exceedances_per_year,
    exceeded_storage_m,
    percolation_m_day,
    reservoir_storage_m,
    spell_starts,
)

RAIN_M = np.random.default_rng(1).exponential(0.008, 3653) * (np.random.default_rng(2).random(3653) < 0.3)


def test_steady_recharge_ends_at_the_steady_head():
    run = de_zeeuw_hellinga(np.full(400, 0.005), reaction_factor_per_day(0.5, 0.05, 20), 0.05)
    assert run.head_m[-1] == pytest.approx(0.005 * 20**2 / (8 * 0.5))  # qL²/8KD
    assert run.discharge_m_day[-1] == pytest.approx(0.005)


def test_one_wet_day_follows_the_books_recurrence():
    # h = R (1 − e^−α)/(0.81 μα) = 0.02 × 0.1813/(0.8106 × 0.05 × 0.2), then e^−0.2 of that.
    run = de_zeeuw_hellinga(np.array([0.02, 0]), 0.2, 0.05)
    assert run.head_m == pytest.approx([0.4473, 0.3662], abs=1e-4)


def test_what_would_pass_the_surface_runs_off_and_the_balance_closes():
    run = de_zeeuw_hellinga(RAIN_M, np.array([0.02, 0.1]), 0.04, highest_head_m=1.0)
    assert run.head_m.max() == pytest.approx(1.0)
    assert (run.runoff_m_day.sum(axis=0) > 0).all() and (run.discharge_m_day >= 0).all()
    out_m = run.discharge_m_day.sum(axis=0) + run.runoff_m_day.sum(axis=0) + reservoir_storage_m(run.head_m[-1], 0.04)
    assert out_m == pytest.approx(RAIN_M.sum(), rel=1e-9)


def test_a_dry_root_zone_refills_before_anything_passes():
    # Three days would take 30 mm, but the root zone gives only 25; of 40 mm of rain, 15 are left.
    rain_m, evaporation_m = np.array([5, 0, 0, 0, 40]) / 1000, np.array([1, 10, 10, 10, 0]) / 1000
    assert percolation_m_day(rain_m, evaporation_m, 0.025) == pytest.approx([0.004, 0, 0, 0, 0.015])


def test_a_long_spell_counts_once_or_once_a_week():
    above = np.array([1, 0, 0, *[1] * 15, 0, 1], dtype=bool)
    assert (spell_starts(above).sum(), spell_starts(above, 7).sum()) == (3, 5)


def test_drains_so_poor_that_the_soil_never_dries_do_not_score_well():
    poor, fair, good = exceedances_per_year(RAIN_M, np.array([0.005, 0.15, 1.0]), 0.05, 0.7)
    assert poor > 50 > fair > good


def test_the_exceeded_storage_is_the_level_with_the_allowed_count():
    reactions = np.array([0.03, 0.1, 0.5])
    head_m = exceeded_storage_m(RAIN_M, reactions, 5) / 0.05
    assert (exceedances_per_year(RAIN_M, reactions, 0.05, head_m * 1.000001) <= 5).all()
    assert (exceedances_per_year(RAIN_M, reactions, 0.05, head_m * 0.95) > 5).all()
