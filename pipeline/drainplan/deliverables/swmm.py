"""The network as an EPA SWMM 5 input file, loaded with its design flow, for an independent check of the hydraulics."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from drainplan.network.model import Network, Pipe
from drainplan.raster import FloatArray

_MERGE_M = 0.35  # nodes closer than this along a pipe are one: SWMM wants a conduit to fall at least 0.3 mm
_NODE_DEPTH_M = 1.0  # above the crown
_DITCH_DEPTH_M = 1.0  # above the design water level

# Dynamic wave routing, since only it can show surcharge. The inflow rises over the first hours, as a sudden start
# would send a surge down the empty pipes, and is then held until the flow is steady.
_OPTIONS = """FLOW_UNITS LPS
FLOW_ROUTING DYNWAVE
LINK_OFFSETS ELEVATION
START_DATE 01/01/2000
START_TIME 00:00:00
END_DATE 01/01/2000
END_TIME {hours}:00:00
REPORT_STEP 00:15:00
ROUTING_STEP 5
VARIABLE_STEP 0.75
LENGTHENING_STEP 10
MIN_SURFAREA 0.1
HEAD_TOLERANCE 0.0001
NORMAL_FLOW_LIMITED BOTH"""
_RISE = ("rise 0:00 0", "rise 2:00 1", "rise 24:00 1")


@dataclass(frozen=True, eq=False)
class _Run:
    """A pipe cut into conduits."""

    pipe: Pipe
    chainage_m: FloatArray
    nodes: list[str]  # the last belongs to what the pipe ends on


def write_swmm(network: Network, title: str, path: Path) -> None:
    """Write one conduit for each reach between vertices and junctions. A pumped outlet is a free fall into its sump."""
    runs = _runs(network)
    sections = {
        "TITLE": [" ".join(re.sub(r'[][;"]', " ", title).split())[:200] or "drainplan"],
        "OPTIONS": _OPTIONS.format(hours=_hours_to_settle(network)).splitlines(),
        "JUNCTIONS": [";;Name Invert MaxDepth", *_junctions(runs)],
        "OUTFALLS": [";;Name Invert Type Stage", *_outfalls(network, runs)],
        "CONDUITS": [";;Name From To Length Roughness InOffset OutOffset", *_conduits(runs)],
        "XSECTIONS": [";;Link Shape Geom1 Geom2 Geom3 Geom4", *_cross_sections(runs)],
        "INFLOWS": [";;Node Constituent Series Type Mfactor Sfactor", *_inflows(runs)],
        "TIMESERIES": _RISE,
        "REPORT": ["NODES ALL", "LINKS ALL"],
        "COORDINATES": _coordinates(runs),
    }
    text = "\n".join(f"[{name}]\n" + "".join(f"{line}\n" for line in lines) for name, lines in sections.items())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")


def _hours_to_settle(network: Network) -> int:
    """Enough for slow water to run the longest path, within the one day of the run."""
    path_m: dict[str, float] = {}
    for pipe in network.pipes:
        path_m[pipe.id] = pipe.length_m + path_m.get(pipe.to_id, 0.0)
    return min(6 + int(max(path_m.values(), default=0) / 300), 23)


def _runs(network: Network) -> list[_Run]:
    pipes = {pipe.id: pipe for pipe in network.pipes}
    joins_m = {
        pipe.id: pipes[pipe.to_id].line.project(shapely.Point(pipe.xyz[-1]))
        for pipe in network.pipes
        if pipe.to_id in pipes
    }
    entries: dict[str, list[float]] = defaultdict(list)
    for pipe_id, join_m in joins_m.items():
        entries[pipes[pipe_id].to_id].append(join_m)
    runs: dict[str, _Run] = {}
    for pipe in network.pipes:  # each comes after its receiver
        inner_m = np.union1d(pipe.chainage_m, entries[pipe.id])
        inner_m = inner_m[(np.diff(inner_m, prepend=0) > _MERGE_M) & (inner_m < pipe.length_m - _MERGE_M)]
        chainage_m = np.concatenate([[0], inner_m, [pipe.length_m]])
        end = pipe.to_id
        if receiver := runs.get(pipe.to_id):
            end = receiver.nodes[int(np.abs(receiver.chainage_m - joins_m[pipe.id]).argmin())]
        runs[pipe.id] = _Run(pipe, chainage_m, [*(f"{pipe.id}.{n}" for n in range(len(chainage_m) - 1)), end])
    return _one_pipe_an_outfall(list(runs.values()), {outlet.id for outlet in network.outlets})


def _one_pipe_an_outfall(runs: list[_Run], outlets: set[str]) -> list[_Run]:
    """SWMM lets only one conduit reach an outfall, so further pipes at an outlet get outfalls beside it."""
    arrivals: dict[str, int] = defaultdict(int)
    for run in runs:
        end = run.nodes[-1]
        if end in outlets:
            arrivals[end] += 1
            run.nodes[-1] = end if arrivals[end] == 1 else f"{end}/{arrivals[end]}"
    return runs


def _height_m(pipe: Pipe) -> float:
    return pipe.ditch.water_depth_m + _DITCH_DEPTH_M if pipe.ditch else pipe.inner_mm / 1000


def _junctions(runs: list[_Run]) -> Iterator[str]:
    invert_m: dict[str, float] = defaultdict(lambda: np.inf)
    crown_m: dict[str, float] = defaultdict(lambda: -np.inf)
    for run in runs:
        for node, level_m in zip(run.nodes, run.pipe.at(run.chainage_m)[:, 2], strict=True):
            invert_m[node] = min(invert_m[node], level_m)
            crown_m[node] = max(crown_m[node], level_m + _height_m(run.pipe))
    for node in (node for run in runs for node in run.nodes[:-1]):
        yield f"{node} {invert_m[node]:.5f} {crown_m[node] - invert_m[node] + _NODE_DEPTH_M:.3f}"


def _outfalls(network: Network, runs: list[_Run]) -> Iterator[str]:
    outlets = {outlet.id: outlet for outlet in network.outlets}
    for run in runs:
        if outlet := outlets.get(run.nodes[-1].partition("/")[0]):
            invert_m = run.pipe.xyz[-1, 2]
            drowned = not outlet.pumped and outlet.water_m > invert_m
            yield f"{run.nodes[-1]} {invert_m:.5f} " + (f"FIXED {outlet.water_m:.3f}" if drowned else "FREE")


def _conduits(runs: list[_Run]) -> Iterator[str]:
    for run in runs:
        stations = zip(run.nodes, run.chainage_m, run.pipe.at(run.chainage_m)[:, 2], strict=True)
        for (upper, from_m, upper_m), (lower, to_m, lower_m) in pairwise(stations):
            yield f"{upper} {upper} {lower} {to_m - from_m:.3f} {run.pipe.manning_n:g} {upper_m:.5f} {lower_m:.5f}"


def _cross_sections(runs: list[_Run]) -> Iterator[str]:
    for run in runs:
        shape = f"CIRCULAR {_height_m(run.pipe):g} 0 0 0"
        if ditch := run.pipe.ditch:
            sides = f"{ditch.side_slope:g} {ditch.side_slope:g}"
            shape = f"TRAPEZOIDAL {_height_m(run.pipe):g} {ditch.bottom_width_m:g} {sides}"
        yield from (f"{node} {shape}" for node in run.nodes[:-1])


def _inflows(runs: list[_Run]) -> Iterator[str]:
    """What a pipe gathers itself is spread along it, each reach's share entering at the reach's upper node."""
    own_ls = {run.pipe.id: run.pipe.flow_ls for run in runs}
    for run in runs:
        if run.pipe.to_id in own_ls:
            own_ls[run.pipe.to_id] -= run.pipe.flow_ls
    for run in runs:
        if own_ls[run.pipe.id] > 1e-9:
            shares_ls = own_ls[run.pipe.id] * np.diff(run.chainage_m) / run.pipe.length_m
            yield from (f"{node} FLOW rise FLOW 1 {ls:.6g}" for node, ls in zip(run.nodes, shares_ls, strict=False))


def _coordinates(runs: list[_Run]) -> Iterable[str]:
    places: dict[str, FloatArray] = {}
    for run in reversed(runs):
        places |= dict(zip(run.nodes, run.pipe.at(run.chainage_m), strict=True))
    return [f"{node} {x:.3f} {y:.3f}" for node, (x, y, _) in places.items()]
