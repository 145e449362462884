"""The maps of the rounds: each date, the extremes and the mean, the change, and salinity."""

from pathlib import Path

import numpy as np

from drainplan.deliverables.drawings.map_frame import Classes
from drainplan.deliverables.drawings.survey_maps import MapFolder, draw_depths, draw_field, draw_wells, in_field
from drainplan.deliverables.drawings.view import round_step
from drainplan.deliverables.results import SurveyResult
from drainplan.deliverables.rounds.layers import FALL_TO_RISE, FRESH_TO_SALTY, dated_name, dated_title
from drainplan.messages import Message, say
from drainplan.surfaces.rounds import Change, Rounds


def draw_round_maps(result: SurveyResult, rounds: Rounds, path: Path) -> None:
    folder, language = MapFolder(result, path, {}), result.project.language
    for each in rounds.water:
        title = dated_title(Message("drawings.map_isobaths"), each.reading).text(language)
        with folder.map(dated_name("isobaths", each.reading), title) as view:
            draw_depths(view, result, each.depth_classes, each.isobaths, each.reading)
    for name, depths in rounds.envelope.items():
        with folder.map(f"isobaths_{name}", say(f"rounds.{name}", language)) as view:
            draw_depths(view, result, depths.depth_classes, depths.isobaths, None)
    if rounds.change:
        _draw_change(folder, rounds.change)
    if rounds.salinity:
        _draw_salinity(folder, rounds)


def _draw_change(folder: MapFolder, change: Change) -> None:
    """The classes are symmetric about a white one of no change, so that a colour always means rise or fall."""
    survey, language = folder.result.survey, folder.result.project.language
    step_m = round_step(max(np.abs(in_field(change.rise_m, survey.field)).max() / 5, 0.02))
    classes = Classes.between([round(step_m * n, 6) for n in (-4, -3, -2, -1, -0.5, 0.5, 1, 2, 3, 4)], FALL_TO_RISE)
    before, after = (next(r for r in survey.rounds if r.date == date) for date in (change.before, change.after))
    title = say("rounds.rise", language, before=str(change.before), after=str(change.after))
    with folder.map("water_rise", title) as view:
        view.fill(change.rise_m, classes, survey.field, say("rounds.rise_legend", language))
        draw_field(view, survey, language)
        draw_wells(view, survey, language, before.water_depth_m - after.water_depth_m, wording="{:+.2f}".format)


def _draw_salinity(folder: MapFolder, rounds: Rounds) -> None:
    survey, language = folder.result.survey, folder.result.project.language
    in_all_rounds = np.concatenate([in_field(each.ec_ds_m.values, survey.field) for each in rounds.salinity])
    classes = Classes.spanning(in_all_rounds, FRESH_TO_SALTY, 0.01)
    for each in rounds.salinity:
        title = dated_title(Message("rounds.salinity"), each.reading).text(language)
        with folder.map(dated_name("salinity", each.reading), title) as view:
            view.fill(each.ec_ds_m.values, classes, survey.field, say("fields.ec_ds_m", language))
            draw_field(view, survey, language)
            draw_wells(view, survey, language, each.reading.ec_ds_m, wording="{:.3g}".format)
