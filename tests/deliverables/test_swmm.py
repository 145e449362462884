import json
import re
import shutil
from types import SimpleNamespace

import pytest
import shapely

from drainplan import run_design
from drainplan.deliverables.swmm import write_swmm
from drainplan.network.model import Outlet, Pipe
from tests.deliverables.swmm_run import run_swmm
from tests.fields import WEST_DITCH, write_field

HIGH_DITCH = (shapely.LineString([(-5, -10), (-5, 160)]), 99.6)


def assert_swmm_carries_the_design_flow_freely(folder):
    outlets = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["outlets"]
    result = run_swmm(folder / "exchange" / "network.inp")
    assert (result.flooded, result.surcharged) == ([], [])
    assert result.outflow_ls == pytest.approx({outlet["id"]: outlet["flow_ls"] for outlet in outlets}, rel=0.02)


def test_swmm_confirms_a_gravity_design(small_design, tmp_path):
    # SWMM writes its report beside the model, and other tests share the design's folder.
    assert_swmm_carries_the_design_flow_freely(shutil.copytree(small_design[1], tmp_path / "out"))


@pytest.mark.parametrize(("pattern", "outlet"), [("gridiron", HIGH_DITCH), ("open_ditches", WEST_DITCH)])
def test_swmm_confirms_pumped_pipes_and_open_ditches(tmp_path, pattern, outlet):
    network = {"pattern": pattern, "spacing_m": 25, "lateral_bearing_deg": 0}
    summary = run_design(
        write_field(tmp_path, outlets=[outlet], network=network), tmp_path / "out", drawings=False
    ).summary
    assert bool(summary["pumps"]) == (outlet is HIGH_DITCH)
    assert_swmm_carries_the_design_flow_freely(tmp_path / "out")


def small_network(collector_mm):
    """Two laterals join a collector between its vertices, and a third runs to the same outlet."""

    def pipe(name, to_id, points, inner_mm, flow_ls):
        return Pipe(name, to_id, "lateral", shapely.LineString(points), "", inner_mm, 0.016, True, flow_ls, 0)

    pipes = (
        pipe("C1", "A", [(0, 200, 99.0), (0, 150, 98.9), (0, 0, 98.7)], collector_mm, 3.5),
        pipe("L1", "C1", [(100, 170, 99.5), (0, 170, 99.04)], 100, 1.5),
        pipe("L2", "C1", [(-100, 170, 99.5), (0, 170.01, 99.04)], 100, 1.5),
        pipe("L3", "A", [(100, 0, 99.5), (0, 0, 99.0)], 100, 1.0),
    )
    return SimpleNamespace(pipes=pipes, outlets=(Outlet("A", shapely.Point(0, 0), 98.0, 98.7, 4.5, False),))


def test_pipes_are_cut_where_others_join_and_any_title_is_safe(tmp_path):
    write_swmm(small_network(150), '[OPTIONS]\n; "Peña"', tmp_path / "n.inp")
    text = (tmp_path / "n.inp").read_text(encoding="utf-8")
    assert re.search(r"^L1\.0 L1\.0 C1\.1 100\.000 ", text, re.MULTILINE)
    assert re.search(r"^C1\.0 C1\.0 C1\.1 29\.990 0\.016 99\.00000 98\.94002", text, re.MULTILINE)
    result = run_swmm(tmp_path / "n.inp")
    assert result.outflow_ls == pytest.approx({"A": 4.5}, rel=0.005)
    assert not result.surcharged


def test_swmm_finds_an_undersized_collector(tmp_path):
    write_swmm(small_network(100), "", tmp_path / "n.inp")  # Manning gives it 1.5 L/s
    assert "C1.1" in run_swmm(tmp_path / "n.inp").surcharged
