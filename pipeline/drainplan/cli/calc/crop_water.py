"""`calc water-use` and `calc coefficient`: from crop and climate to the drainage coefficient."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
import typer
from numpy.typing import ArrayLike

from drainplan.cli.calc import options as o
from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, Listing, PlotFile, number, number_list, show
from drainplan.deliverables.calc_chart import Chart, Curve, save_chart
from drainplan.errors import InputError
from drainplan.messages import Message

if TYPE_CHECKING:
    from drainplan.project import Project
    from drainplan.survey.agronomy import Crop

CropTable = Annotated[Path | None, typer.Option(help="Your own rows for the crop table.")]


def water_use(
    context: typer.Context,
    first_month: Annotated[int, typer.Option(help="Of the season; 1 is January.")],
    kc: Annotated[str, typer.Option(help="Crop coefficient of each month, such as 0.48,0.65,0.9.")],
    temperature_c: Annotated[str, typer.Option(help="Monthly means: of the season, or twelve from January.")],
    latitude_deg: Annotated[float | None, number("South is negative.")] = None,
    daylight_pct: Annotated[str | None, typer.Option(help="Monthly shares, in place of the latitude.")] = None,
    crop: o.CropName = None,
    crop_table: CropTable = None,
    zone: Annotated[Literal["arid", "coast"], typer.Option(help="Which Kg of the crop table.")] = "arid",
    kg: Annotated[float | None, number("Seasonal coefficient, in place of the crop table's.")] = None,
    season_days: Annotated[int | None, typer.Option(help="Default: the days of its months.")] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """A crop's water use by Blaney-Criddle, month by month."""
    from drainplan.formulas.water_use import temperature_coefficient
    from drainplan.spacing.water_budget import crop_water_use

    texts = {"kc": kc, "temperature_c": temperature_c, "daylight_pct": daylight_pct}
    lists = {key: tuple(number_list("--" + key.replace("_", "-"), text)) for key, text in texts.items() if text}
    project, tabled = _project_and_crop(context.params | dict.fromkeys(texts) | lists)
    with o.errors_as_options(context.params):
        use = crop_water_use(project, tabled)
    columns: dict[str | Message, ArrayLike] = {
        Message("calc.month"): use.months,
        "T (°C)": use.temperature_c,
        "p (%)": use.daylight_pct,
        "f (cm)": use.factor_cm,
        "kt": temperature_coefficient(use.temperature_c),
        "kc": project.crop.kc,
        "f·kt·kc (cm)": use.unscaled_cm,
        Message("calc.use_cm"): use.use_cm,
    }
    results = {
        "water_use_mm_day": round(use.daily_mm, 3),
        "season_use_cm": round(float(use.use_cm.sum()), 2),
        "monthly_use_cm": use.use_cm.round(2).tolist(),
        "daylight_pct": use.daylight_pct.round(2).tolist(),
    }
    if plot:
        months = np.arange(1, len(use.months) + 1)
        curves = [
            Curve(Message("calc.use_cm"), months, use.use_cm),
            Curve(Message("spacing.use_factor"), months, use.factor_cm, "dashed"),
        ]
        save_chart(
            Chart(Message("calc.use_title"), Message("calc.season_month"), Message("calc.cm"), curves), plot, language
        )
    listing = Listing(list(columns), np.column_stack(list(columns.values())).tolist())
    show(Answer(Message("calc.use_title"), results, use.working, [listing]), as_json, language)


def coefficient(
    context: typer.Context,
    water_use_mm_day: Annotated[float, number("Of the crop; `calc water-use` gives it.")],
    efficiency: Annotated[float, number("Of the irrigation, as a fraction.")],
    depletion: Annotated[float, number("Share of the available water used between irrigations.")] = 0.5,
    available_water_cm: Annotated[float | None, number("In the root zone; or give the next four.")] = None,
    field_capacity_pct: Annotated[float | None, number("By weight.")] = None,
    wilting_point_pct: Annotated[float | None, number("By weight.")] = None,
    bulk_density_g_cm3: Annotated[float | None, number("Dry.")] = None,
    root_depth_m: Annotated[float | None, number("Default: from the crop table.")] = None,
    crop: o.CropName = None,
    crop_table: CropTable = None,
    ec_irrigation_ds_m: Annotated[float | None, number("Salinity of the irrigation water.")] = None,
    ec_drainage_ds_m: Annotated[float | None, number("Salinity allowed in the drainage water.")] = None,
    interval_days: Annotated[float | None, number("Default: the whole days that the net dose lasts.")] = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """The drainage coefficient that irrigation and leaching call for."""
    from drainplan.spacing.unused import unused_settings, unused_warnings
    from drainplan.spacing.water_budget import irrigation_budget

    project, tabled = _project_and_crop(context.params)
    with o.errors_as_options(context.params):
        budget = irrigation_budget(project, tabled)
    results = {
        "drainage_coefficient_mm_day": round(budget.coefficient_mm_day, 3),
        "interval_days": budget.interval_days,
        "recharge_mm": round(budget.recharge_mm, 2),
    }
    warnings = unused_warnings([o.as_options(key, {}) for key in unused_settings(project)])
    show(Answer(Message("spacing.coefficient"), results, budget.working, warnings=warnings), as_json, language)


def _project_and_crop(given: Mapping[str, Any]) -> tuple["Project", "Crop | None"]:
    from drainplan.survey.agronomy import read_agronomy

    project = o.project_from(
        {**given, "name": given["crop"], "table": given["crop_table"] and str(given["crop_table"])}
    )
    try:
        return project, read_agronomy(project).crop
    except InputError as error:
        raise InputError(o.as_options(str(error).removeprefix(f"{project.path.name}: "), {})) from None
