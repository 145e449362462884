"""What the engineer should know about a network that breaks no rule."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from drainplan.formulas.pipes import needs_envelope, steepest_lateral_grade
from drainplan.messages import Message
from drainplan.network.layout.hops import SHARPEST_ENTRY_COS, unit
from drainplan.network.model import Pipe
from drainplan.network.site import Site
from drainplan.network.trial import Trial

_NAMED = 5
_SHALLOWER_M = 0.3
_APRON_DROP_M = 1.0


def network_warnings(trial: Trial, left_out: shapely.MultiPolygon) -> Iterator[Message]:
    site = trial.judge.site
    if trial.pipes and trial.drained_share < site.rules.target_drained_share:
        layers = zip(site.spacing.design_soil.layers, site.spacing.soil.layers, strict=True)
        yield Message(
            "network.target_missed"
            if all(np.array_equal(one.k_m_day.values, other.k_m_day.values) for one, other in layers)
            else "network.target_missed_design_k",
            share=100 * trial.drained_share,
            target=100 * site.rules.target_drained_share,
        )
    for outlet in (outlet for outlet in trial.outlets if outlet.pumped):
        values = {"outlet": outlet.id, "flow": outlet.flow_ls, "lift": outlet.lift_m, "water": outlet.water_m}
        if outlet.gravity_water_m is None:
            yield Message("network.pump_behind_rise", **values)
        else:
            yield Message("network.pump_needed", level=outlet.gravity_water_m, **values)
    if not left_out.is_empty:
        yield Message("network.left_out", area=left_out.area / 1e4, level=_level_for_gravity_m(trial, left_out))
    yield from _pipe_warnings(site, trial.pipes)


def network_facts(trial: Trial) -> Iterator[Message]:
    site = trial.judge.site
    if site.rules.prices is None:
        yield Message("network.default_prices")
    if site.target is not site.field and trial.pipes:
        yield Message("network.part_drained", area=site.target.area / 1e4, share=100 * trial.drained_share)
    if not site.sizes[0].ditch:
        advice = "unknown" if site.texture is None else "needed" if needs_envelope(site.texture) else "not_needed"
        yield Message(f"network.envelope_{advice}")
    for outlet in trial.outlets:
        if (
            not outlet.pumped
            and (drop_m := outlet.invert_m - outlet.water_m) > _APRON_DROP_M
            and len(trial.outlets) <= 20
        ):
            yield Message("network.apron", outlet=outlet.id, drop=drop_m)


def _pipe_warnings(site: Site, pipes: Sequence[Pipe]) -> Iterator[Message]:
    laterals = [pipe for pipe in pipes if pipe.role == "lateral"]
    steepest_pct = 100 * steepest_lateral_grade(site.texture)
    yield from _about("steep", [pipe for pipe in laterals if pipe.grades_pct.max() > steepest_pct], limit=steepest_pct)
    cleaning_pct = {size.inner_mm: 100 * site.preferred_grade(size) for size in site.sizes}
    if site.preferred_grade(site.sizes[0]) > site.grade:
        yield from _about("silting", [p for p in pipes if p.grades_pct.min() < 0.995 * cleaning_pct[p.inner_mm]])
    shallow = []
    for pipe in laterals:
        xyz = pipe.at(pipe.stations_m(10.0))
        if np.mean(site.ground(xyz) - xyz[:, 2]) < site.design_depth_m - _SHALLOWER_M:
            shallow.append(pipe)
    yield from _about("shallow", shallow, less=_SHALLOWER_M)
    by_id = {pipe.id: pipe for pipe in pipes}
    yield from _about("sharp", [p for p in pipes if p.to_id in by_id and _enters_against_flow(p, by_id[p.to_id])])


def _enters_against_flow(pipe: Pipe, receiver: Pipe) -> bool:
    at_m = min(receiver.line.project(shapely.Point(pipe.xyz[-1])) + 0.05, receiver.length_m - 0.05)
    onward = np.diff(receiver.at(np.array([at_m, at_m + 0.05]))[:, :2], axis=0)[0]
    return bool(unit(pipe.xyz[-1, :2] - pipe.xyz[-2, :2]) @ unit(onward) < SHARPEST_ENTRY_COS - 0.02)


def _about(key: str, pipes: Sequence[Pipe], **values: object) -> Iterator[Message]:
    if pipes:
        names = ", ".join(pipe.id for pipe in pipes[:_NAMED]) + (", …" if len(pipes) > _NAMED else "")
        yield Message(f"network.{key}", count=len(pipes), pipes=names, **values)


def _level_for_gravity_m(trial: Trial, left_out: shapely.MultiPolygon) -> float:
    """The ditch level that a straight pipe from the design depth could just reach, from the worst point."""
    site, plots = trial.judge.site, trial.judge.plots
    points = np.vstack([plots.xy[plots.inside(left_out)], shapely.get_coordinates(left_out)])
    fall_m = site.grade * shapely.distance(shapely.points(points), site.waterways)
    return float((site.ground(points) - fall_m).min()) - site.design_depth_m - site.rules.outlet_freeboard_m
