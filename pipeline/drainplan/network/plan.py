"""The network stage: search for a layout, or take the engineer's, and finish it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import shapely

from drainplan.errors import InputError
from drainplan.geometry import SLIVER_M2, polygons
from drainplan.messages import Message
from drainplan.network.advice import network_facts, network_warnings
from drainplan.network.drawn import mend_drawing
from drainplan.network.layout.routes import build_routes
from drainplan.network.low_ground import gravity_reach, wet_land
from drainplan.network.model import Alternative, Network
from drainplan.network.search import Entry, Standings, search
from drainplan.network.site import Site
from drainplan.network.trial import Judge, Trial, try_runs
from drainplan.project import Project
from drainplan.spacing.model import Spacing
from drainplan.surfaces.model import Surfaces
from drainplan.survey.catalogue import Catalogue
from drainplan.survey.drawn_layout import Drawing
from drainplan.survey.model import Survey

MOST_LATERAL_KM = 1500
_NOWHERE = shapely.MultiPolygon()


def plan_network(
    project: Project,
    catalogue: Catalogue,
    survey: Survey,
    surfaces: Surfaces,
    spacing: Spacing,
    drawing: Drawing | None,
) -> Network:
    site = site_of(project, catalogue, survey, surfaces, spacing)
    rules, target = site.rules, site.target
    if drawing is not None:
        runs, mends = mend_drawing(site, drawing)
        return _finished(try_runs(Judge(site), runs), warnings=mends)
    if target.is_empty:
        return replace(_finished(try_runs(Judge(site), []), warnings=[Message("network.nothing_wet")]), violations=())
    _refuse_too_much_pipe(project, site)
    routes = build_routes(site)
    if len(routes.nodes) < 2:
        return _finished(try_runs(Judge(site), []))
    reach = gravity_reach(site, routes)
    may_pump = rules.low_ground == "pump" and rules.pattern != "singular"
    if not may_pump and not reach.out_of_reach.is_empty:
        site = replace(site, target=polygons(target.difference(reach.out_of_reach), SLIVER_M2))
    judge, standings = Judge(site), Standings([], None)
    if site.target.area > target.area / 100:
        gravity = not may_pump or reach.out_of_reach.area < 0.3 * target.area
        standings = search(judge, routes, gravity=gravity, pumps=may_pump and reach.shallow_share > 0.01)
    winner = standings.entries[0].trial if standings.entries else try_runs(judge, [])
    left_out = _NOWHERE if any(outlet.pumped for outlet in winner.outlets) else reach.out_of_reach
    return _finished(winner, left_out=left_out, alternatives=_alternatives(standings))


def site_of(project: Project, catalogue: Catalogue, survey: Survey, surfaces: Surfaces, spacing: Spacing) -> Site:
    rules, target = project.network, survey.field
    if rules.wet_areas_only:
        target = wet_land(survey.field, surfaces.water_depth.values, spacing.basis.water_table_depth_m)
    return Site(
        rules, catalogue, survey.field, survey.obstacles, survey.receivers, surfaces.terrain, spacing,
        project.soil.texture, target, target,
    )  # fmt: skip


def require_outlets(project: Project, survey: Survey) -> None:
    if not survey.receivers:
        raise InputError(
            f"{project.path.name}: a design needs somewhere to discharge. Name a file of outlet points or ditch lines, "
            "with their water level water_m, in survey.outlets."
        )
    if project.network.pattern == "singular" and not any(receiver.shape.length for receiver in survey.receivers):
        raise InputError(
            f'{project.path.name}: network.pattern is "singular", which gives each lateral its own outlet, but the '
            "outlets are points. Draw the ditch as a line, or choose another pattern."
        )


def _refuse_too_much_pipe(project: Project, site: Site) -> None:
    spacing = site.spacing.spacing_m
    spacing_m = site.rules.spacing_m or spacing.values
    lateral_km = float((spacing.grid.inside(site.target) / spacing_m).sum()) * spacing.grid.cell_m**2 / 1000
    if lateral_km > MOST_LATERAL_KM:
        raise InputError(
            f"{project.path.name}: {site.target.area / 1e4:,.0f} ha would take about {lateral_km:,.0f} km of laterals; "
            f"one design holds {MOST_LATERAL_KM:,} km at most. Check the boundary for a mistyped coordinate, or divide "
            "the land into parcels and run `drainplan campaign`."
        )


def _finished(
    trial: Trial,
    *,
    left_out: shapely.MultiPolygon = _NOWHERE,
    alternatives: Sequence[Alternative] = (),
    warnings: Sequence[Message] = (),
) -> Network:
    site = trial.judge.site
    return Network(
        pipes=tuple(trial.pipes),
        outlets=tuple(trial.outlets),
        structures=tuple(trial.structures),
        violations=tuple(trial.violations),
        bill=tuple(trial.bill),
        trench_m3=trial.trench_m3,
        left_out=left_out,
        alternatives=tuple(alternatives),
        facts=tuple(network_facts(trial)),
        warnings=(*site.catalogue.warnings, *warnings, *network_warnings(trial, left_out)),
        wet_land=site.recharged if site.rules.wet_areas_only else None,
    )


def _alternatives(standings: Standings) -> list[Alternative]:
    found = [
        _alternative("runner_up" if place else "winner", entry) for place, entry in enumerate(standings.entries[:4])
    ]
    return found + ([_alternative("uniform", standings.uniform)] if standings.uniform else [])


def _alternative(kind: Literal["winner", "runner_up", "uniform"], entry: Entry) -> Alternative:
    trial = entry.trial
    spacings_m = sorted({pipe.spacing_m for pipe in trial.pipes if pipe.spacing_m})
    pattern = "open_ditches" if trial.judge.site.rules.pattern == "open_ditches" else entry.arrangement.pattern
    description = Message(
        "network.layout",
        pattern=Message(f"network.pattern_{pattern}"),
        bearings=", ".join(dict.fromkeys(f"{bearing:.0f}°" for bearing in entry.arrangement.bearings_deg)),
        spacings="–".join(dict.fromkeys(f"{spacing:g}" for spacing in spacings_m[:1] + spacings_m[-1:])),
    )
    return Alternative(
        kind,
        description,
        pipe_m=sum(pipe.length_m for pipe in trial.pipes),
        cost=trial.cost,
        drained_share=trial.water_table.drained_share,
        outlets=len(trial.outlets),
        pumps=sum(outlet.pumped for outlet in trial.outlets),
        violations=len(trial.violations),
    )
