"""Each rule is broken by hand in a sound network, and the checker must find it."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from drainplan.network.check import check_network
from drainplan.network.trial import Judge, try_runs
from tests.network.sites import ORIGIN, comb, site


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    field = {"obstacles": [shapely.box(95, 60, 105, 70)], "network": {"max_lateral_length_m": 150}}
    return try_runs(Judge(site(tmp_path_factory.mktemp("check"), **field)), comb())


def moved(pipe, vertex, by):
    xyz = pipe.xyz.copy()
    xyz[vertex] += by
    return replace(pipe, line=shapely.LineString(xyz))


def rules_after(trial, change, pipe_id=None, outlets=None):
    pipe_id = pipe_id or [pipe.id for pipe in trial.pipes if pipe.role == "lateral"][1]
    pipes = [change(pipe) if pipe.id == pipe_id else pipe for pipe in trial.pipes]
    found = check_network(trial.judge.site, trial.judge.plots, pipes, outlets or trial.outlets)
    assert all(violation.message.text("es") for violation in found)
    return {violation.rule for violation in found}


def test_the_sound_network_passes(sound):
    assert rules_after(sound, lambda pipe: pipe) == set()


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("grade", lambda pipe: moved(pipe, 0, (0, 0, -0.02))),
        ("cover", lambda pipe: moved(pipe, 0, (0, 0, 0.6))),
        ("depth", lambda pipe: moved(pipe, -1, (0, 0, -1.3))),
        ("junction", lambda pipe: moved(pipe, -1, (0, 0, -0.4))),
        ("connection", lambda pipe: moved(pipe, -1, (0, 0.5, 0))),
        ("connection", lambda pipe: replace(pipe, to_id="nowhere")),
        ("connection", lambda pipe: replace(pipe, to_id=pipe.id)),
        ("crossing", lambda pipe: moved(pipe, 0, (-30, -20, 0))),
        ("boundary", lambda pipe: moved(pipe, 0, (0, 8, 0.1))),
        ("length", lambda pipe: moved(pipe, 0, (0, 12, 0.1))),
        ("obstacle", lambda pipe: moved(pipe, 0, (*(ORIGIN + np.array([100, 65]) - pipe.xyz[0, :2]), 0))),
        ("diameter", lambda pipe: replace(pipe, inner_mm=300)),
        ("capacity", lambda pipe: replace(pipe, inner_mm=50)),
    ],
)
def test_a_broken_lateral_is_found(sound, rule, change):
    assert rule in rules_after(sound, change)


def test_a_collector_too_small_for_its_laterals_is_found(sound):
    assert "capacity" in rules_after(sound, lambda pipe: replace(pipe, inner_mm=75), "A-C1")


def test_an_outlet_under_water_or_short_of_the_ditch_is_found(sound):
    assert "freeboard" in rules_after(sound, lambda pipe: moved(pipe, -1, (0, 0, -0.7)), "A-C1")
    short = [replace(sound.outlets[0], point=shapely.Point(ORIGIN + np.array([-3.5, 5])))]
    assert rules_after(sound, lambda pipe: moved(pipe, -1, (1.5, 0, 0)), "A-C1", short) == {"outlet"}
