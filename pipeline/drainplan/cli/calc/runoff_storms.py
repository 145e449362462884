"""The topics `idf` and `peak-flow`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from pydantic import ValidationError

from drainplan.cli.calc.answer import Answer, AsJson, InLanguage, Listing, PlotFile, number, show
from drainplan.deliverables.calc_chart import Chart, Curve, save_chart
from drainplan.errors import InputError
from drainplan.formulas import storms
from drainplan.messages import Language, Message, Step
from drainplan.settings.runoff import Cover, Frequency, RainKind, RainSettings

if TYPE_CHECKING:
    from drainplan.runoff.rain import Rain

CoverOption = Annotated[Cover | None, typer.Option(help="Gives the runoff coefficient, with the slope.")]
CoefficientOption = Annotated[float | None, number("Runoff coefficient C, in place of --cover.", above=0, most=1)]


def exactly_one(**options: object) -> None:
    if sum(value is not None for value in options.values()) != 1:
        raise InputError(f"Give exactly one of {' and '.join('--' + name.replace('_', '-') for name in options)}.")


def chosen_coefficient(cover: Cover | None, runoff_coefficient: float | None, slope_pct: float | None) -> float:
    exactly_one(cover=cover, runoff_coefficient=runoff_coefficient)
    if runoff_coefficient is not None:
        return runoff_coefficient
    if slope_pct is None:
        raise InputError("--cover needs --slope-pct, the slope of the catchment.")
    return storms.runoff_coefficient(str(cover), slope_pct)


def idf(
    record: Annotated[Path, typer.Argument(help="The rain record: CSV or Excel.")],
    kind: Annotated[RainKind, typer.Option(help="What the record holds.")] = "storms",
    return_period_years: Annotated[float, number("Of the design storm.", above=1, most=1000)] = 5,
    duration_min: Annotated[float | None, number("Also give this duration's intensity.", least=1)] = None,
    frequency: Annotated[Frequency, typer.Option(help="Which estimate gives the design storm.")] = "greater",
    record_years: Annotated[float | None, number("Years that a table of storms covers.", above=0, most=500)] = None,
    tip_mm: Annotated[float | None, number("Depth of one tip.", above=0, most=5)] = None,
    siphon_mm: Annotated[float | None, number("Reading at which a siphon empties.", above=0, most=1000)] = None,
    unlisted_steps: Annotated[Literal["missing", "dry"], typer.Option(help="Steps that have no row.")] = "missing",
    plot: PlotFile = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Intensity, duration and frequency of a rain record, by rank and by Gumbel."""
    from drainplan.runoff.rain import analyse_rain
    from drainplan.survey.rain import read_rain

    if not record.is_file():
        raise InputError(f"There is no file {record}.")
    given = {"record": str(record), "kind": kind, "frequency": frequency, "record_years": record_years}
    try:
        settings = RainSettings.model_validate(
            given | {"tip_mm": tip_mm, "siphon_mm": siphon_mm, "unlisted_steps": unlisted_steps}
        )
    except ValidationError as error:
        raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ") + ".") from None
    rain = analyse_rain(read_rain(record, settings), settings, return_period_years)
    answer = _idf_answer(rain, duration_min, language)
    if plot:
        table = list(rain.tables.values())[-1]
        rows = zip(table.return_period_years, table.intensity_mm_h, strict=True)
        curves = [Curve(Message("runoff.years", years=years), table.duration_min, row) for years, row in rows]
        design = Message("runoff.design_storm", years=return_period_years)
        curves.append(Curve(design, rain.design.duration_min, rain.design.intensity_mm_h, "points"))
        axes = (Message("runoff_fields.duration_min"), Message("runoff_fields.intensity_mm_h"))
        save_chart(Chart(Message("runoff.idf"), *axes, curves, log_x=True, log_y=True), plot, language)
    show(answer, as_json, language)


def _idf_answer(rain: "Rain", duration_min: float | None, language: Language) -> Answer:
    design, history, warnings = rain.design, rain.history, list(rain.warnings)
    tables = {name: {key: v.tolist() for key, v in vars(table).items()} for name, table in rain.tables.items()}
    results = {
        "storms": history and len(history.storms.name),
        "record_years": history and history.record_years,
        "return_period_years": design.return_period_years,
        "durations_min": design.duration_min.tolist(),
        "design_mm_h": design.intensity_mm_h.tolist(),
        "tables": tables,
        "flaws": [f"{flaw.place}: {flaw.what.text(language)}" for flaw in rain.record.flaws],
    }
    listings = []
    for name, table in rain.tables.items():
        periods, rows = table.return_period_years[-6:], table.intensity_mm_h[-6:].round(1)
        title = Message("runoff.idf_listing", method=Message(f"runoff.idf_{name}"))
        headers = [title, *(Message("runoff.years", years=years) for years in periods)]
        listings.append(Listing(headers, [[f"{m:g} min", *r] for m, r in zip(table.duration_min, rows.T, strict=True)]))
    if flaws := rain.record.flaws:
        shown: list[list[str | Message]] = [[flaw.place, flaw.what] for flaw in flaws[:10]]
        if len(flaws) > 10:
            shown.append(["…", "--json"])
        listings.append(Listing([Message("runoff_fields.place"), Message("runoff_fields.flaw")], shown))
    listings.append(Listing([Message("runoff.record")], [[fact] for fact in rain.facts]))
    minutes = duration_min or float(design.duration_min[0])
    results |= {"duration_min": minutes, "intensity_mm_h": design.at(minutes)}
    label = Message("runoff.design_intensity", years=design.return_period_years)
    working = [Step(label, design.at(minutes), "mm/h", f"t = {minutes:g} min")]
    return Answer(Message("runoff.idf"), results, working, listings, [*warnings, *design.cautions(minutes)])


def peak_flow(
    area_ha: Annotated[float, number("Area of the catchment.", above=0, most=5000)],
    runoff_coefficient: CoefficientOption = None,
    cover: CoverOption = None,
    slope_pct: Annotated[float | None, number("Slope of the catchment, for --cover.", least=0, most=200)] = None,
    intensity_mm_h: Annotated[float | None, number("At the time of concentration.", above=0, most=2000)] = None,
    five_minute_mm_h: Annotated[
        float | None, number("In place of --intensity-mm-h, for times of up to five minutes.", above=0, most=2000)
    ] = None,
    concentration_min: Annotated[float | None, number("By default from the table, by area.", least=1)] = None,
    flow_length_m: Annotated[float | None, number("Longest flow path, for Kirpich's formula.", least=1)] = None,
    flow_fall_m: Annotated[float | None, number("Fall of that path.", least=0.01)] = None,
    as_json: AsJson = False,
    language: InLanguage = "en",
) -> None:
    """Peak runoff of a small catchment, by the rational method."""
    coefficient = chosen_coefficient(cover, runoff_coefficient, slope_pct)
    if slope_pct is not None and cover is None:
        raise InputError("--slope-pct has no effect with --runoff-coefficient; leave it out.")
    exactly_one(intensity_mm_h=intensity_mm_h, five_minute_mm_h=five_minute_mm_h)
    minutes, label, formula = _concentration(area_ha, concentration_min, flow_length_m, flow_fall_m)
    rise = ""
    if five_minute_mm_h is not None:
        if minutes > 5:
            raise InputError(
                f"The time of concentration is {minutes:.1f} min. Give that duration's intensity as --intensity-mm-h."
            )
        intensity_mm_h = float(storms.short_burst_intensity_mm_h(five_minute_mm_h, minutes))
        rise = " = I₅ (1 + 0.1 (5 − t))"
    assert intensity_mm_h is not None
    flow_m3_s = float(storms.rational_peak_m3_s(coefficient, intensity_mm_h, area_ha))
    working = [
        Step(Message("runoff.area"), area_ha, "ha", "A"),
        Step(Message("runoff.coefficient"), coefficient, "", "C"),
        Step(label, minutes, "min", formula),
        Step(Message("runoff.intensity"), intensity_mm_h, "mm/h", f"I{rise}"),
        Step(Message("runoff.peak"), flow_m3_s, "m³/s", "Q = C I A / 360"),
    ]
    warnings = [Message("runoff.large_catchment", ids=f"{area_ha:g} ha")] * (area_ha > storms.LARGEST_TABULATED_HA)
    if slope_pct and slope_pct > storms.STEEPEST_TABULATED_PCT:
        warnings.append(Message("runoff.steep_catchment", ids=f"{slope_pct:g} %"))
    results = {
        "flow_m3_s": flow_m3_s,
        "runoff_coefficient": coefficient,
        "concentration_min": minutes,
        "intensity_mm_h": intensity_mm_h,
    }
    show(Answer(Message("runoff.calc_peak"), results, working, warnings=warnings), as_json, language)


def _concentration(
    area_ha: float, given_min: float | None, length_m: float | None, fall_m: float | None
) -> tuple[float, Message, str]:
    if (length_m is None) != (fall_m is None) or (length_m and given_min):
        raise InputError("Give --flow-length-m with --flow-fall-m, or else --concentration-min, or none of them.")
    if given_min:
        return given_min, Message("runoff.concentration"), "t"
    if length_m and fall_m:
        minutes = max(float(storms.kirpich_concentration_min(length_m, fall_m)), 1.0)
        return minutes, Message("runoff.concentration_kirpich"), "t = 0.0195 L^0.77 (H/L)^−0.385"
    return float(storms.tabulated_concentration_min(area_ha)), Message("runoff.concentration_table"), "t"
