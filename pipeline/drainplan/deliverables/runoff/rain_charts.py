"""Charts of the rain."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter

from drainplan.deliverables.drawings.figure import BLUE, INK, saved_figure
from drainplan.deliverables.layers.colours import spread
from drainplan.messages import Language, say
from drainplan.project import Project
from drainplan.runoff.rain import DesignStorm, History, Rain
from drainplan.survey.rain_model import Idf

_RARE_TO_COMMON = ("#b2182b", "#e08214", "#5aae61", "#2166ac")
_MOST_CURVES = 7


def draw_idf(path: Path, project: Project, rain: Rain) -> None:
    with saved_figure(path, 220, 115, note=project.note) as figure:
        panels = figure.subplots(1, len(rain.tables), sharey=True, squeeze=False)[0]
        for axes, (method, idf) in zip(panels, rain.tables.items(), strict=True):
            _draw_curves(axes, idf, rain.design, project.language)
            axes.set_title(say(f"runoff.idf_{method}", project.language))
        panels[0].set_ylabel(say("runoff_fields.intensity_mm_h", project.language))
        figure.suptitle(say("runoff.idf", project.language), x=0.01, ha="left", weight="bold", size=12)


def draw_months(path: Path, project: Project, history: History, title: str) -> None:
    language, months = project.language, history.months
    with saved_figure(path, 220, 85, note=project.note) as figure:
        axes = figure.add_subplot()
        means_mm = [statistics.mean for statistics in history.monthly_statistics]
        if np.isfinite(means_mm).any():
            axes.bar(range(12), means_mm, color="#b7d0ea", label=say("runoff_fields.mean_mm", language))
        for chosen, key, face in (
            (months.complete, "runoff.whole_month", BLUE),
            (~months.complete, "runoff.part_month", "white"),
        ):
            if np.isfinite(months.rain_mm[chosen]).any():
                month = months.period[chosen].astype(int) % 12
                axes.plot(month, months.rain_mm[chosen], "o", ms=4, mec=BLUE, mfc=face, label=say(key, language))
        axes.set_xticks(range(12), [say(f"runoff_fields.period_{month}", language)[:3] for month in range(1, 13)])
        axes.set(title=title, ylabel=say("runoff_fields.rain_mm", language), xlim=(-0.6, 11.6))
        axes.set_ylim(bottom=0)
        figure.legend(loc="outside right upper")


def _draw_curves(axes: Axes, idf: Idf, design: DesignStorm, language: Language) -> None:
    rows = list(zip(idf.return_period_years, idf.intensity_mm_h, strict=True))[::-1][:_MOST_CURVES]
    for (years, intensity_mm_h), colour in zip(rows, spread(_RARE_TO_COMMON, len(rows)), strict=True):
        label = say("runoff.years", language, years=years)
        axes.loglog(idf.duration_min, intensity_mm_h, ".-", color=colour, lw=0.9, ms=3, label=label)
    label = say("runoff.design_storm", language, years=design.return_period_years)
    axes.loglog(design.duration_min, design.intensity_mm_h, "--", color=INK, lw=1.6, label=label)
    axes.xaxis.set_major_locator(FixedLocator([1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440, 4320, 14_400]))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(say("runoff_fields.duration_min", language))
    title = say("runoff_fields.return_period_years", language)
    axes.legend(loc="lower left", fontsize=7.5, title=title, title_fontsize=7.5, alignment="left")
