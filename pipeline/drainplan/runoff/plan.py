"""The runoff stage: from the rain and the ground to channels and ditches."""

from dataclasses import replace
from typing import Any

import shapely

from drainplan.messages import Message
from drainplan.project import Project
from drainplan.runoff.catchments import delineate
from drainplan.runoff.check import check_works
from drainplan.runoff.courses import Course, connected, drawn_courses, laid_out_courses
from drainplan.runoff.ditch_layout import lay_out_ditches
from drainplan.runoff.flow_paths import FlowPaths
from drainplan.runoff.model import Channel, RunoffPlan
from drainplan.runoff.outlets import base_flows_m3_s, channel_receivers
from drainplan.runoff.rain import DesignStorm, analyse_rain
from drainplan.runoff.review import channel_warnings, outfall_facts, unserved_land
from drainplan.runoff.sizing import size_courses
from drainplan.survey.model import Survey
from drainplan.survey.runoff_inputs import RunoffInputs, Site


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
    courses = drawn_courses(site, warnings)
    if settings.ditches:
        lines = [course.line for course in courses]
        layout = lay_out_ditches(site.ground, site.boundary, site.field, lines, settings.ditches)
        courses += laid_out_courses(layout, settings.ditches.added_waterways, courses)
        unserved, remarks = unserved_land(site, layout.hillside, [course.line for course in courses])
        warnings += remarks if layout.rows else [*remarks, Message("runoff.no_ditches")]
        if added := [course.id for course in courses if course.kind == "waterway" and not course.settings]:
            warnings.append(Message("runoff.waterways_added", ids=", ".join(added)))
    works = _design(project, site, courses, rain.design, warnings) if courses else []
    return RunoffPlan(
        checksums=inputs.checksums,
        rain=rain,
        site=site,
        channels=tuple(work for work in works if work.kind != "ditch"),
        ditches=tuple(work for work in works if work.kind == "ditch"),
        unserved=unserved,
        violations=check_works(site, works),
        facts=(*facts, *outfall_facts(works)),
        warnings=(*warnings, *channel_warnings(works, rain.design)),
        derived_settings=derived,
    )


def _design(
    project: Project, site: Site, courses: list[Course], storm: DesignStorm, warnings: list[Message]
) -> list[Channel]:
    paths = FlowPaths(site.ground, [course.line for course in courses], site.unsurveyed)
    names = [course.id for course in courses]
    catchments = dict(zip(names, delineate(paths), strict=True))
    ordered = connected(courses, paths, warnings)
    built = size_courses(site, ordered, catchments, storm, project.runoff, base_flows_m3_s(project, site))
    return sorted(built, key=lambda work: names.index(work.id))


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
