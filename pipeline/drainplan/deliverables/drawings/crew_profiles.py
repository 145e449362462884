"""The profile of every pipe. Its stations are the stake-out's own, so the two cannot disagree."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.drawings.network_text import alert_text, wall_text
from drainplan.deliverables.drawings.profile_sheets import Junction, Profile, add_profiles
from drainplan.deliverables.drawings.sheets import SheetSet
from drainplan.deliverables.drawings.text_sheets import TextSheets
from drainplan.deliverables.results import DesignResult
from drainplan.messages import say
from drainplan.network.model import Pipe


def pipe_profiles(result: DesignResult, staked: Sequence[Stakes]) -> list[Profile]:
    """Each collector followed by its laterals, in installation order."""
    pipes = {pipe.id: pipe for pipe in result.network.pipes}
    entry_m = {
        name: float(chainage_m)
        for stakes in staked
        for names, chainage_m in zip(stakes.joining, stakes.chainage_m, strict=True)
        for name in names
    }
    groups = defaultdict(list)
    for stakes in staked:
        profile = _profile(result, stakes, pipes, entry_m)
        groups[profile.group].append(profile)
    return [profile for group in groups.values() for profile in group]


def write_profiles(result: DesignResult, profiles: Sequence[Profile], path: Path) -> None:
    language = result.project.language
    title = say("drawings.profiles_title", language)
    sheets = SheetSet(result.project, result.survey.crs, title, alert_text(result.network, language))
    if profiles:
        add_profiles(
            sheets,
            profiles,
            title,
            f"{say('drawings.from_lower_end', language)} {say('drawings.profile_key', language)}",
        )
    else:
        TextSheets(sheets, title).paragraph(say("drawings.no_pipes", language))
    sheets.save(path)


def _profile(result: DesignResult, stakes: Stakes, pipes: Mapping[str, Pipe], entry_m: Mapping[str, float]) -> Profile:
    pipe, terrain = stakes.pipe, result.surfaces.terrain
    vertices_m = (pipe.length_m - pipe.chainage_m)[::-1]
    step_m = float(np.clip(terrain.grid.cell_m / 2, 1, 5))
    along_m = np.unique(np.concatenate([vertices_m, stakes.chainage_m, np.arange(0, pipe.length_m, step_m)]))
    x, y, _ = pipe.at(pipe.length_m - along_m).T
    return Profile(
        name=pipe.id,
        detail=_detail(result, stakes, entry_m.get(pipe.id)),
        group=_collector(pipe, pipes),
        chainage_m=vertices_m,
        invert_m=pipe.xyz[::-1, 2],
        height_m=pipe.inner_mm / 1000,
        ground_chainage_m=along_m,
        ground_m=terrain.sample(x, y),
        stations_m=stakes.chainage_m,
        junctions=[Junction(name, entry_m[name], pipes[name].xyz[-1, 2]) for names in stakes.joining for name in names],
        water_m=next((outlet.water_m for outlet in result.network.outlets if outlet.id == pipe.to_id), None),
        from_lower_end=True,
        station_invert_m=stakes.invert_m,
    )


def _collector(pipe: Pipe, pipes: Mapping[str, Pipe]) -> str:
    """The first at or below this pipe; for a lateral that runs straight to the ditch, its outlet."""
    for _ in pipes:
        if pipe.role == "collector" or pipe.to_id not in pipes:
            break
        pipe = pipes[pipe.to_id]
    return pipe.id if pipe.role == "collector" else pipe.to_id


def _detail(result: DesignResult, stakes: Stakes, entry_m: float | None) -> str:
    pipe, language = stakes.pipe, result.project.language
    section = f"Ø{pipe.inner_mm:g} {wall_text(pipe.inner_mm, pipe.perforated, language)}"
    if pipe.ditch:
        section = say(
            "drawings.ditch_section", language, width_m=pipe.ditch.bottom_width_m, slope=pipe.ditch.side_slope
        )
    if entry_m is not None:
        end = say("drawings.enters", language, id=pipe.to_id, chainage_m=entry_m)
    elif any(outlet.pumped for outlet in result.network.outlets if outlet.id == pipe.to_id):
        end = say("drawings.to_pump", language, id=pipe.to_id)
    else:
        end = say("drawings.to_outlet", language, id=pipe.to_id)
    parts = [section, f"{pipe.length_m:.1f} m", end]
    parts.append(say("drawings.flow_of_capacity", language, flow_ls=pipe.flow_ls, cap_ls=pipe.cap_ls))
    if broken := [str(n) for n, each in enumerate(result.network.violations, 1) if each.pipe_id == pipe.id]:
        parts.append(say("drawings.breaks_rules", language, numbers=", ".join(broken)))
    return " · ".join(parts)
