from collections import Counter

import pytest

from drainplan.network.trial import Judge, try_runs
from tests.network.sites import comb, site


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    return try_runs(
        Judge(site(tmp_path_factory.mktemp("bill"), ground=lambda x, y: 100 + 0.002 * x + 0.003 * y)), comb()
    )


def quantity(trial, *items):
    return sum(each.quantity for each in trial.bill if each.item in items)


def test_pipe_and_trench_add_up_to_the_lines(trial):
    assert quantity(trial, "pipe", "blind_pipe") == pytest.approx(8 * 140 + 195)
    assert quantity(trial, "trench") == pytest.approx(8 * 140 + 195)
    # Laterals 1.35 m deep and the collector about 1.5 m, in a trench 0.35 m wide.
    assert trial.trench_m3 == pytest.approx(0.35 * (1120 * 1.35 + 195 * 1.5), rel=0.01)


def test_each_lateral_has_a_tee_and_a_cap_and_each_change_of_size_a_reducer(trial):
    sizes = {pipe.inner_mm for pipe in trial.pipes if pipe.role == "collector"}
    assert len(sizes) > 1
    expected = {"tee": 8, "end_cap": 8 + 1, "outlet_pipe": 1, "reducer": len(sizes) - 1}
    assert Counter(each.kind for each in trial.structures) == expected


def test_ids_are_unique_and_pipes_come_in_installation_order(trial):
    names = [each.id for each in (*trial.outlets, *trial.pipes, *trial.structures)]
    assert len(set(names)) == len(names)
    assert all(names.index(pipe.to_id) < names.index(pipe.id) for pipe in trial.pipes)
    assert names[:4] == ["A", "A-C1", "A-C2", "A-C2-L01"]
