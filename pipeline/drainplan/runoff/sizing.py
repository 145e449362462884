"""Giving each line its peak flow, its section and its levels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from drainplan.formulas import channels as formulas
from drainplan.raster import Raster
from drainplan.runoff.catchments import Catchment, given_catchment
from drainplan.runoff.courses import Course
from drainplan.runoff.cross_sections import stations_along
from drainplan.runoff.ditch_section import DITCH_VELOCITY_M_S, ditch_section_m
from drainplan.runoff.grading import Grading, Inflow, grade_channel
from drainplan.runoff.model import Channel, Limits, Peak, Profile, Section
from drainplan.runoff.peaks import Timing, Tributary, coefficient_of, peak_flow
from drainplan.runoff.rain import DesignStorm
from drainplan.settings.runoff import DitchSettings, Land, RunoffSettings, SectionRules
from drainplan.survey.runoff_inputs import Site

_TRICKLE_M3_S = 1e-4  # a line that gathers nothing still gets the least section


def size_courses(
    site: Site,
    courses: Sequence[Course],
    delineated: Mapping[str, Catchment],
    storm: DesignStorm,
    settings: RunoffSettings,
    base_flows_m3_s: Mapping[str, float],
) -> list[Channel]:
    """`courses` lists every tributary before its receiver."""
    by_id, catchments = {course.id: course for course in courses}, _catchments(site, courses, delineated)
    peaks: dict[str, Peak] = {}
    built: dict[str, Channel] = {}
    for course in courses:
        lands, catchment = _lands(course, by_id, settings), catchments[course.id]
        if not lands:  # an existing waterway that feeds nothing of ours
            continue
        feeders = [other for other in courses if other.to_id == course.id]
        tributaries = [Tributary(peaks[other.id], course.line.length - other.mouth_m) for other in feeders]
        coefficient, timing = coefficient_of(lands, catchment.slope_pct), _timing(course, site.ground, settings)
        peak = peak_flow(storm, catchment, coefficient, timing, tributaries, base_flows_m3_s.get(course.id, 0.0))
        peaks[course.id], flow_m3_s = peak, max(peak.flow_m3_s, _TRICKLE_M3_S)
        if course.rules:
            limits = _channel_limits(course, course.rules, lands)
            inflows = [Inflow(f.mouth_m, built[f.id].profile.invert_m[-1]) for f in feeders if f.kind and not f.spills]
            grading = grade_channel(site.ground, course.line, flow_m3_s, course.rules, limits, inflows)
        elif course.strip and settings.ditches:
            limits = _ditch_limits(settings.ditches, lands)
            grading = _grade_ditch(site.ground, course.line, flow_m3_s, settings.ditches, limits)
        else:
            continue
        built[course.id] = _finished(course, catchment, replace(peak, flow_m3_s=flow_m3_s), limits, grading, site)
    return list(built.values())


def _catchments(site: Site, courses: Sequence[Course], delineated: Mapping[str, Catchment]) -> dict[str, Catchment]:
    found = dict(delineated)
    upstream: dict[str, list[shapely.Geometry]] = {course.id: [] for course in courses} | {"": []}
    for course in courses:
        settings = course.settings
        if course.drawn_catchment is not None:  # less the land that its tributaries already bring
            own = course.drawn_catchment.difference(shapely.union_all([shapely.Polygon(), *upstream[course.id]]))
            found[course.id] = given_catchment(own, site.ground)
        elif settings and settings.catchment_ha:
            found[course.id] = Catchment(shapely.MultiPolygon(), settings.catchment_ha, None)
        elif course.strip:  # never less than the strip of the textbook method
            strip_ha = course.line.length * course.strip.interval_m / course.strip.slope_pct / 100
            slope_pct = max(found[course.id].slope_pct or 0, course.strip.slope_pct)
            found[course.id] = replace(
                found[course.id], area_ha=max(found[course.id].area_ha, strip_ha), slope_pct=slope_pct
            )
        if settings and settings.catchment_slope_pct is not None:
            found[course.id] = replace(found[course.id], slope_pct=settings.catchment_slope_pct)
        upstream[course.to_id] += [found[course.id].shape, *upstream[course.id]]
    return found


def _lands(course: Course, by_id: Mapping[str, Course], settings: RunoffSettings) -> list[Land]:
    """The tables that may describe a line's land, nearest first."""
    if course.kind is None:
        fed = _lands(by_id[course.to_id], by_id, settings) if course.to_id else []
        return [settings, *fed] if fed else []
    ditches = settings.ditches if course.kind in ("ditch", "waterway") else None
    return [land for land in (course.rules, ditches, settings) if land]


def _timing(course: Course, ground: Raster, settings: RunoffSettings) -> Timing:
    if course.strip and settings.ditches:
        return Timing(settings.ditches.concentration_min)
    kirpich = bool(course.rules and course.rules.concentration == "kirpich")
    timing, own = Timing(kirpich=kirpich, outlet_m=float(ground.sample(course.end.x, course.end.y))), course.settings
    if own is None:
        return timing
    path_m = (own.flow_length_m, own.flow_fall_m) if own.flow_length_m and own.flow_fall_m else None
    return replace(timing, given_min=own.concentration_min, given_path_m=path_m)


def _safe_velocity_m_s(lands: Sequence[Land]) -> float | None:
    land = next((land for land in lands if land.soil or land.safe_velocity_m_s), None)
    return None if land is None else land.safe_velocity_m_s or formulas.SAFE_VELOCITY_M_S[str(land.soil)]


def _channel_limits(course: Course, rules: SectionRules, lands: Sequence[Land]) -> Limits:
    return Limits(
        velocity_m_s=_safe_velocity_m_s(lands) or DITCH_VELOCITY_M_S,  # only an added waterway may lack a soil
        freeboard_m=rules.freeboard_m,
        min_grade=rules.min_grade_pct / 100,
        max_depth_m=rules.max_depth_m,
        min_depth_m=rules.min_depth_m or 0.0,
        max_drop_m=rules.max_drop_m,
        outlet_water_m=course.settings.outlet_water_m if course.settings else None,
    )


def _ditch_limits(settings: DitchSettings, lands: Sequence[Land]) -> Limits:
    velocity_m_s = settings.safe_velocity_m_s or min(_safe_velocity_m_s(lands) or np.inf, DITCH_VELOCITY_M_S)
    return Limits(velocity_m_s, settings.freeboard_m, settings.grade_pct / 100, settings.max_depth_m)


def _grade_ditch(
    ground: Raster, line: shapely.LineString, flow_m3_s: float, settings: DitchSettings, limits: Limits
) -> Grading:
    """One straight invert, as high as leaves the full depth at the lower bank all along."""
    width_m, depth_m = ditch_section_m(flow_m3_s, settings, limits.velocity_m_s)
    section = Section(width_m, settings.side_slope, settings.manning_n, depth_m)
    stations, ends_m = stations_along(ground, line), np.array([0, line.length])
    head_m = (stations.lower_bank_m(section) - depth_m + limits.min_grade * stations.chainage_m).min()
    return Grading(section, Profile(ends_m, head_m - limits.min_grade * ends_m), ())


def _finished(
    course: Course, catchment: Catchment, peak: Peak, limits: Limits, grading: Grading, site: Site
) -> Channel:
    assert course.kind is not None
    section, profile = grading.section, grading.profile
    shape, roughness = (section.bottom_width_m, section.side_slope), section.manning_n
    grades = np.array([profile.grades.min(), profile.grades.max()])
    depths_m = np.asarray(formulas.normal_depth_m(peak.flow_m3_s, *shape, grades, roughness))
    stations = stations_along(site.ground, course.line)
    return Channel(
        id=course.id,
        kind=course.kind,
        line=course.line,
        to_id="" if course.spills else course.to_id,
        catchment=catchment,
        peak=peak,
        limits=limits,
        section=section,
        profile=profile,
        drops=grading.drops,
        flow_depth_m=float(depths_m[0]),
        velocity_m_s=float(formulas.velocity_m_s(depths_m[1], *shape, grades[1], roughness)),
        capacity_m3_s=float(formulas.capacity_m3_s(section.depth_m - limits.freeboard_m, *shape, grades[0], roughness)),
        max_cut_m=float((stations.ground_m() - profile.below(stations.chainage_m)).max()),
        earth_m3=stations.earth_m3(section, profile),
        strip=course.strip,
        spills_to=course.to_id if course.spills else "",
    )
