"""Charts of a simulation: hydrographs, the years of a record, and well readings against the prediction."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drainplan.deliverables.drawings.figure import BLUE, GREY, PALE, RED, saved_figure
from drainplan.deliverables.drawings.lettering import wrap
from drainplan.messages import Language, say
from drainplan.project import Project
from drainplan.simulation.history_model import Comparison, History, SpacingClass, Year

_WIDTH_MM = 230
_WINDOW_DAYS = 365  # of a long record, the wettest such span is drawn
_LEAST_YEAR_DAYS = 350  # a part of a year would look like a dry one
_MOST_LABELS = 40


def write_charts(project: Project, history: History, folder: Path) -> None:
    language = project.language
    note = f"{say(f'simulation.model_{history.kind}', language)} {project.note}"
    with saved_figure(folder / "hydrograph.png", _WIDTH_MM, 150, note=note) as figure:
        _hydrograph(figure, history, language)
        _title(figure, project)
    if history.kind == "record" and len(_whole_years(history.classes[0])) > 1:
        with saved_figure(folder / "years.png", _WIDTH_MM, 130, note=note) as figure:
            _years(figure, history, language)
            _title(figure, project)
    if history.comparison:
        with saved_figure(folder / "readings.png", _WIDTH_MM, 130, note=project.note) as figure:
            _readings(figure.subplots(), history.comparison, language)
            _title(figure, project)


def _title(figure: Figure, project: Project) -> None:
    figure.suptitle("\n".join(wrap(project.name, _WIDTH_MM - 10, 11)[:2]), x=0.01, ha="left", size=11)


def _class_name(each: SpacingClass) -> str:
    ends = dict.fromkeys(f"{end:.0f}" for end in (each.from_m, each.to_m))
    return f"{'–'.join(ends)} m, {each.area_ha:.1f} ha"


def _colours(history: History) -> np.ndarray:
    return np.asarray(colormaps["viridis"](np.linspace(0.1, 0.85, len(history.classes))))


def _legend(axes: Axes, language: Language) -> None:
    axes.legend(title=say("simulation.spacing_class", language), loc="upper left", bbox_to_anchor=(1, 1))


def _hydrograph(figure: Figure, history: History, language: Language) -> None:
    depth, flow = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    days = len(history.recharge_m_day)
    shown, title = slice(None), say(f"simulation.title_{history.kind}", language)
    if days > 2 * _WINDOW_DAYS:
        start = int(np.convolve(history.recharge_m_day, np.ones(_WINDOW_DAYS), "valid").argmax())
        shown, title = slice(start, start + _WINDOW_DAYS), say("simulation.title_wettest_year", language)
    when = (np.arange(days) if history.date is None else history.date)[shown]
    for each, colour in zip(history.classes, _colours(history), strict=True):
        depth.plot(when, each.typical.depth_m[shown], color=colour, label=_class_name(each), linewidth=1.1)
    wettest_m = np.min([each.wettest.depth_m[shown] for each in history.classes], axis=0)
    depth.plot(when, wettest_m, color=GREY, linewidth=0.8, linestyle=":", label=say("simulation.wettest", language))
    depth.axhline(history.target_depth_m, color=RED, linestyle="--", label=say("simulation.target", language))
    depth.set(title=title, ylabel=say("simulation.axis_depth", language), ylim=(depth.get_ylim()[1], 0))
    _legend(depth, language)

    discharge_mm = history.discharge_m3_day[shown] / (10 * sum(each.area_ha for each in history.classes))
    if history.kind == "record":
        recharge_mm = 1000 * history.recharge_m_day[shown]
        flow.fill_between(when, recharge_mm, step="mid", color=PALE, label=say("simulation.recharge", language))
        flow.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=7))  # type: ignore[no-untyped-call]
        flow.xaxis.set_major_formatter(DateFormatter("%Y-%m-%d"))  # type: ignore[no-untyped-call]
    else:
        flow.set_xlabel(say("simulation.axis_day", language))
    flow.plot(when, discharge_mm, color=BLUE, label=say("simulation.discharge", language))
    flow.set(ylabel=say("simulation.axis_flow", language), ylim=(0, None), xlim=(when[0], when[-1]))
    flow.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _whole_years(each: SpacingClass) -> list[Year]:
    return [year for year in each.years if year.days >= _LEAST_YEAR_DAYS]


def _years(figure: Figure, history: History, language: Language) -> None:
    days, events = figure.subplots(2, sharex=True)
    for each, colour in zip(history.classes, _colours(history), strict=True):
        whole = _whole_years(each)
        years = np.array([year.year for year in whole])
        days.plot(years, [year.days_above for year in whole], ".-", color=colour, label=_class_name(each))
        events.plot(years, [year.events for year in whole], ".-", color=colour)
    days.set_title(say("simulation.title_years", language, depth=history.target_depth_m))
    for axes, label in (
        (days, say("simulation.axis_days", language)),
        (events, say("simulation.axis_events", language)),
    ):
        axes.set(ylabel=label, ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _legend(days, language)


def _readings(axes: Axes, comparison: Comparison, language: Language) -> None:
    for well in comparison.wells:
        axes.plot(well.predicted_m, well.measured_m, "o-", color=BLUE, markersize=4, linewidth=0.4)
        if len(comparison.wells) <= _MOST_LABELS:
            place = (well.predicted_m[0], well.measured_m[0])
            axes.annotate(well.well[:24], place, xytext=(4, 3), textcoords="offset points", size=7)
    deepest_m = 1.1 * max(max(well.predicted_m.max(), well.measured_m.max()) for well in comparison.wells) + 0.05
    axes.plot([0, deepest_m], [0, deepest_m], color=GREY, linewidth=0.8)
    axes.text(0.02, 0.96, say("simulation.drier", language), transform=axes.transAxes, color=GREY)
    axes.text(0.98, 0.03, say("simulation.wetter", language), transform=axes.transAxes, color=GREY, ha="right")
    axes.set(xlim=(0, deepest_m), ylim=(0, deepest_m), title=say("simulation.title_readings", language))
    axes.set(xlabel=say("simulation.axis_predicted", language), ylabel=say("simulation.axis_measured", language))
