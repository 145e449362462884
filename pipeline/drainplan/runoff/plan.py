"""The runoff stage: from the rain and the ground to channels and ditches."""

from dataclasses import dataclass, replace
from typing import Any

import shapely

from drainplan.messages import Message
from drainplan.project import Project
from drainplan.runoff.catchments import delineate
from drainplan.runoff.check import check_works
from drainplan.runoff.courses import Course, connected, drawn_courses, laid_out_courses
from drainplan.runoff.ditch_layout import DitchLayout, lay_out_ditches
from drainplan.runoff.flow_paths import FlowPaths
from drainplan.runoff.model import Channel, RunoffPlan, Violation
from drainplan.runoff.outlets import base_flows_m3_s, channel_receivers
from drainplan.runoff.rain import DesignStorm, analyse_rain
from drainplan.runoff.review import channel_warnings, layout_warnings, outfall_facts, unchecked_outfalls, unserved_land
from drainplan.runoff.sizing import size_courses
from drainplan.survey.model import Survey
from drainplan.survey.runoff_inputs import RunoffInputs, Site

_MOST_LEFT_OUT = 0.25  # of the ditches, for being overloaded


@dataclass(frozen=True, eq=False)
class _Design:
    courses: list[Course]
    works: list[Channel]
    violations: tuple[Violation, ...]
    warnings: list[Message]

    @property
    def overloaded(self) -> dict[shapely.LineString, str]:
        """The line of each ditch that would scour or be too deep, with that rule."""
        lines = {work.id: work.line for work in self.works if work.kind == "ditch"}
        return {lines[v.id]: v.rule for v in self.violations if v.id in lines and v.rule in ("velocity", "max_depth")}


def plan_runoff(project: Project, inputs: RunoffInputs) -> RunoffPlan:
    settings, site = project.runoff, inputs.site
    assert settings.rain is not None
    rain = analyse_rain(inputs.rain, settings.rain, settings.return_period_years)
    facts, warnings = [*inputs.facts, *rain.facts], [*inputs.warnings, *rain.warnings]
    derived: dict[str, Any] = dict(inputs.derived_settings)
    if rain.history:
        derived["runoff"] = {"rain": {"record_years": rain.history.record_years}}
    unserved = shapely.MultiPolygon()
    if site is None:
        return RunoffPlan(inputs.checksums, rain, None, (), (), unserved, (), tuple(facts), tuple(warnings), derived)
    drawn = drawn_courses(site, warnings)
    if settings.ditches:
        lines = [course.line for course in drawn]
        layout = lay_out_ditches(site.ground, site.boundary, site.field, lines, settings.ditches)
        layout, design = _without_overloaded(project, site, drawn, layout, rain.design)
        unserved, remarks = unserved_land(site, layout.hillside, [course.line for course in design.courses])
        warnings += [*remarks, *layout_warnings(layout, design.courses)]
    else:
        layout, design = None, _design(project, site, drawn, rain.design)
    warnings += [*design.warnings, *channel_warnings(design.works, rain.design)]
    return RunoffPlan(
        checksums=inputs.checksums,
        rain=rain,
        site=site,
        channels=tuple(work for work in design.works if work.kind != "ditch"),
        ditches=tuple(work for work in design.works if work.kind == "ditch"),
        unserved=unserved,
        violations=design.violations,
        facts=(*facts, *outfall_facts(design.works)),
        warnings=(*warnings, *unchecked_outfalls(design.works, site)),
        derived_settings=derived,
        left_out=layout.left_out if layout else (),
    )


def _design(project: Project, site: Site, courses: list[Course], storm: DesignStorm) -> _Design:
    if not courses:
        return _Design([], [], (), [])
    paths = FlowPaths(site.ground, [course.line for course in courses], site.unsurveyed)
    names = [course.id for course in courses]
    catchments = dict(zip(names, delineate(paths), strict=True))
    warnings: list[Message] = []
    ordered = connected(courses, paths, warnings)
    built = size_courses(site, ordered, catchments, storm, project.runoff, base_flows_m3_s(project, site))
    works = sorted(built, key=lambda work: names.index(work.id))
    return _Design(courses, works, check_works(site, works), warnings)


def _without_overloaded(
    project: Project, site: Site, drawn: list[Course], layout: DitchLayout, storm: DesignStorm
) -> tuple[DitchLayout, _Design]:
    """Leave out the few ditches that cannot carry their water, unless that only hands the trouble to the next.

    Where many fail, the cause is a setting or the lack of a diversion, which the breaches should show.
    """
    assert project.runoff.ditches is not None
    rules, fewest_rows = project.runoff.ditches.added_waterways, (1 - _MOST_LEFT_OUT) * len(layout.rows)
    design = _design(project, site, [*drawn, *laid_out_courses(layout, rules, drawn)], storm)
    while design.overloaded and len(layout.rows) - len(design.overloaded) >= fewest_rows:
        fewer = layout.without(design.overloaded)
        trial = _design(project, site, [*drawn, *laid_out_courses(fewer, rules, drawn)], storm)
        if len(trial.violations) >= len(design.violations):
            break
        layout, design = fewer, trial
    return layout, design


def with_channel_outlets(survey: Survey, project: Project, inputs: RunoffInputs) -> Survey:
    """The survey, with outlets along every channel that receives the pipe drains."""
    if not project.runoff.receives_drains or inputs.site is None:
        return survey
    plan, flows_m3_s = plan_runoff(project, inputs), base_flows_m3_s(project, inputs.site)
    collectors: list[Channel] = [channel for channel in plan.channels if channel.id in flows_m3_s]
    receivers = [receiver for one in collectors for receiver in channel_receivers(one, flows_m3_s[one.id])]
    facts = [Message("runoff.receives_drains", id=one.id, flow=1000 * flows_m3_s[one.id]) for one in collectors]
    broken = [Message("runoff.receiver_breach", breach=v.message) for v in plan.violations if v.id in flows_m3_s]
    runs = shapely.shortest_line(survey.field, [receiver.shape for receiver in receivers])
    covered = survey.dem and shapely.box(*survey.dem.grid.bounds).covers(shapely.MultiLineString(list(runs)))
    return replace(
        survey,
        dem=survey.dem if covered else inputs.site.ground,
        receivers=(*survey.receivers, *receivers),
        facts=(*survey.facts, *facts),
        warnings=(*survey.warnings, *broken),
    )
