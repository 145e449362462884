"""The long section of every channel and ditch, from the stake-out's own pegs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from drainplan.deliverables.drawings.profile_sheets import Junction, Profile, add_profiles
from drainplan.deliverables.runoff.columns import kind_name
from drainplan.deliverables.runoff.plans import new_sheets
from drainplan.deliverables.runoff.stakes import Stakes
from drainplan.messages import Language, say
from drainplan.project import Project
from drainplan.runoff.cross_sections import stations_along
from drainplan.runoff.model import Channel, RunoffPlan
from drainplan.survey.runoff_inputs import Site

_DROP_WALL_M = 0.01  # a profile takes one level for each chainage


def write_profiles(path: Path, project: Project, plan: RunoffPlan, site: Site, staked: Sequence[Stakes]) -> None:
    language = project.language
    title = say("runoff.profiles_title", language)
    sheets = new_sheets(project, plan, site, title)
    profiles = [_profile(stakes, plan, site, language) for stakes in staked]
    add_profiles(sheets, profiles, title, say("runoff.profile_key", language))
    sheets.save(path)


def section_text(work: Channel, language: Language) -> str:
    section = work.section
    return say(
        "runoff.section", language, bottom=section.bottom_width_m, depth=section.depth_m, side=section.side_slope
    )


def _profile(stakes: Stakes, plan: RunoffPlan, site: Site, language: Language) -> Profile:
    work, kind = stakes.work, np.array(stakes.kind)
    vertices_m = work.profile.chainage_m
    ground = stations_along(site.ground, work.line, stakes.chainage_m)
    feet_m = stakes.chainage_m[kind == "drop_foot"]
    end = say("runoff.ends_on", language, id=work.to_id) if work.to_id else say("runoff.ends_open", language)
    flow = say("runoff.flow_of_capacity", language, flow=1000 * work.peak.flow_m3_s, capacity=1000 * work.capacity_m3_s)
    mouths = [(other, shapely.Point(other.line.coords[-1])) for other in plan.works if other.to_id == work.id]
    return Profile(
        name=work.id,
        detail=" · ".join([section_text(work, language), flow, end]),
        group=kind_name(work).text(language),
        chainage_m=vertices_m + _DROP_WALL_M * np.r_[False, np.diff(vertices_m) == 0],
        invert_m=work.profile.invert_m,
        height_m=0.0,
        ground_chainage_m=np.sort(np.r_[ground.chainage_m, feet_m + _DROP_WALL_M]),
        # The foot of a drop has the ground level of its crest, as in the stake-out.
        ground_m=np.interp(np.sort(np.r_[ground.chainage_m, feet_m]), ground.chainage_m, ground.ground_m()),
        stations_m=stakes.chainage_m[kind == "station"],
        junctions=[Junction(one.id, work.line.project(mouth), one.profile.invert_m[-1]) for one, mouth in mouths],
        water_m=work.limits.outlet_water_m,
    )
