"""The design report: the verdict first, then everything that it rests on."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from drainplan.deliverables.drawings.network_text import TextTable, outlet_table, pipe_table
from drainplan.deliverables.drawings.profile_sheets import Profile
from drainplan.deliverables.drawings.sheets import benchmark_text, coordinates_text, datum_text
from drainplan.deliverables.drawings.survey_maps import MapFolder, in_field
from drainplan.deliverables.report.document import picture_uri, write_html
from drainplan.deliverables.report.evidence import auger_curves, depth_class_table, fit_views, well_table
from drainplan.deliverables.report.plan import clickable_plan
from drainplan.deliverables.report.wording import grouped, headers, working_table
from drainplan.deliverables.results import DesignResult
from drainplan.messages import Language, say
from drainplan.network.model import BillItem
from drainplan.simulation.model import DRAINED_TOLERANCE_M


def write_report(
    result: DesignResult, summary: Mapping[str, Any], maps: MapFolder, profiles: Sequence[Profile], path: Path
) -> None:
    project, network, language = result.project, result.network, result.project.language
    write_html(
        path,
        project,
        "design.html",
        result=result,
        summary=summary,
        verdict=_verdict(result),
        caveats=list(_caveats(result)),
        key_figures=_key_figures(result, summary),
        maps={name: (picture_uri(maps.path / f"{name}.png"), title) for name, title in maps.titles.items()},
        plan=clickable_plan(result, profiles),
        outlets=outlet_table(network, language),
        pipes=pipe_table(network, language),
        bill=_bill(result),
        wells=well_table(result),
        depth_classes=depth_class_table(result),
        curves=auger_curves(result),
        fits=fit_views(result),
        basis=working_table(result.spacing.basis.working, language),
        spacing=working_table(result.spacing.working, language),
        alternatives=_alternatives(result),
        before_after=_before_and_after(result),
        holes=_holes(result),
        assumptions=list(_assumptions(result)),
        settings=_settings(result, summary["settings"]),
    )


def _verdict(result: DesignResult) -> tuple[str, str]:
    """A style class, and the sentence."""
    network, language = result.network, result.project.language
    share, wanted = result.proof.water_table.drained_share, result.project.network.target_drained_share
    percent = round(100 * share, 1)
    if share < wanted <= percent / 100 + 1e-9:  # a near miss must not be rounded up to the aim
        percent -= 0.1
    figures = {"percent": percent, "target_m": result.spacing.basis.water_table_depth_m}
    drained = say("report.verdict_drained", language, tolerance_m=DRAINED_TOLERANCE_M, **figures)
    if network.violations:
        return "bad", f"{say('report.verdict_broken', language, count=len(network.violations))} {drained}"
    opening = say("report.verdict_sound" if network.pipes else "drawings.no_pipes", language)
    if share < wanted:
        return "warn", f"{opening} {drained} {say('report.verdict_short', language, percent=100 * wanted)}"
    return "good", f"{opening} {drained}"


def _caveats(result: DesignResult) -> Iterator[str]:
    """What the owner must know to read the verdict rightly."""
    language, wet_land = result.project.language, result.network.wet_land
    if wet_land is not None:
        yield say("report.only_wet_land", language, area_ha=wet_land.intersection(result.survey.field).area / 1e4)
    share = _surveyed_share(result)
    if result.network.pipes and share >= min(
        result.proof.water_table.drained_share, result.project.network.target_drained_share
    ):
        yield say("report.dry_survey", language, percent=100 * share, mm_day=1000 * result.spacing.basis.recharge_m_day)


def _surveyed_share(result: DesignResult) -> float:
    depth_m = in_field(result.surfaces.water_depth.values, result.survey.field)
    return float(np.mean(depth_m >= result.spacing.basis.water_table_depth_m - DRAINED_TOLERANCE_M))


def _key_figures(result: DesignResult, summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    network, language, currency = result.network, result.project.language, result.project.network.currency
    laid = [pipe.spacing_m for pipe in network.pipes if pipe.spacing_m is not None]
    pumps = sum(outlet.pumped for outlet in network.outlets)
    figures = {
        "files.total_cost": f"{grouped(network.cost, 0)} {currency}",
        "files.cost_per_ha": f"{grouped(network.cost / summary['area_ha'], 0)} {currency}",
        "files.field_area": f"{summary['area_ha']:.1f} ha",
        "files.total_length": f"{grouped(network.pipe_m, 0)} m",
        "report.laid_spacing": "–".join(dict.fromkeys(f"{f(laid):.0f}" for f in (min, max))) + " m" if laid else "–",
        "report.drain_depth": f"{result.spacing.basis.drain_depth_m:.2f} m",
        "report.coefficient": f"{1000 * result.spacing.basis.recharge_m_day:.3g} {say('report.mm_day', language)}",
        "files.outlets": say("report.outlet_count", language, count=len(network.outlets), pumps=pumps),
    }
    return [(say(key, language), value) for key, value in figures.items()]


def _bill_row(item: BillItem, language: Language) -> list[str]:
    name = [say(f"network.{item.item}", language), item.detail, f"Ø{item.size_mm:g}" if item.size_mm else ""]
    unit = say(f"files.unit_{item.unit}", language)
    quantity = grouped(item.quantity, 0) if item.unit == "each" else f"{grouped(item.quantity, 2)} {unit}"
    is_paid_by_the_metre = item.item == "roll" and not item.cost
    money = ["", ""] if is_paid_by_the_metre else [grouped(item.unit_price, 2), grouped(item.cost, 2)]
    return [", ".join(filter(None, name)), quantity, *money]


def _bill(result: DesignResult) -> TextTable:
    """In four columns, so that the cost shows on a phone."""
    language = result.project.language
    rows = [_bill_row(item, language) for item in result.network.bill]
    rows.append([say("files.total", language), "", "", grouped(result.network.cost, 2)])
    return TextTable(headers(language, "item", "quantity", "price", "cost"), rows)


def _alternatives(result: DesignResult) -> TextTable:
    language = result.project.language
    rows = [
        [
            f"{say(f'report.{each.kind}', language)}. {each.description.text(language)}",
            grouped(each.cost, 0),
            f"{100 * each.drained_share:.1f}",
            grouped(each.pipe_m, 0),
            *map(str, (each.outlets, each.pumps, each.violations)),
        ]
        for each in result.network.alternatives
    ]
    columns = ("layout", "cost", "drained", "pipe", "outlets", "pumps", "broken")
    return TextTable(headers(language, *columns), rows)


def _before_and_after(result: DesignResult) -> TextTable:
    language, field, after = result.project.language, result.survey.field, result.proof.water_table
    depths = [in_field(result.surfaces.water_depth.values, field), in_field(after.depth_m, field)]
    shares = [_surveyed_share(result), after.drained_share]
    rows = [
        [say("report.meets_target", language), *(f"{100 * share:.1f}" for share in shares)],
        [say("report.wet_ha", language), *(f"{(1 - share) * field.area / 1e4:.2f}" for share in shares)],
        [say("report.median_depth", language), *(f"{np.median(depth):.2f}" for depth in depths)],
    ]
    return TextTable(["", *headers(language, "before", "after")], rows)


def _holes(result: DesignResult) -> TextTable:
    columns = ("report.column_rank", "drawings.column_easting", "drawings.column_northing")
    rows = [[str(hole.rank), f"{hole.x:.0f}", f"{hole.y:.0f}"] for hole in result.proof.suggested_holes]
    return TextTable([say(key, result.project.language) for key in columns], rows)


def _assumptions(result: DesignResult) -> Iterator[str]:
    project, language = result.project, result.project.language
    barrier_m = in_field(result.spacing.soil.barrier_depth_m, result.survey.field)
    depths = "–".join(dict.fromkeys(f"{depth:.1f}" for depth in (barrier_m.min(), barrier_m.max())))
    yield say("report.assume_barrier", language, depths=depths)
    yield say("report.assume_conductivity", language)
    yield say("report.assume_steady", language)
    yield say("report.assume_ground_wells" if result.survey.dem is None else "report.assume_ground_dem", language)
    yield say("report.assume_outlets", language)
    yield say("report.assume_pipes", language, percent=100 * project.network.silt_reserve)
    yield say("report.assume_own_prices" if project.network.prices else "report.assume_default_prices", language)
    yield coordinates_text(result.survey.crs, language)
    yield f"{say('drawings.benchmark', language)}: {benchmark_text(project)}."
    yield f"{say('drawings.datum', language)}: {datum_text(project)}."


def _settings(result: DesignResult, settings: Mapping[str, Any]) -> TextTable:
    """Every setting that bears on a design, and whether the project file gave it."""
    language = result.project.language
    given = dict(_flattened(result.project.model_dump(mode="json", exclude_unset=True, by_alias=True), language))
    tables = {name: table for name, table in settings.items() if isinstance(table, Mapping) and name != "runoff"}
    rows = [
        [key, value, say("report.given" if given.get(key) == value else "report.not_given", language)]
        for key, value in _flattened(tables, language)
        if value
    ]
    return TextTable(headers(language, "setting", "value", "origin"), rows, 3)


def _flattened(table: Mapping[str, Any], language: Language, prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, language, f"{prefix}{key}.")
        elif isinstance(value, list) and any(isinstance(member, Mapping) for member in value):
            yield from _flattened({str(n): member for n, member in enumerate(value, 1)}, language, f"{prefix}{key}.")
        else:
            members = value if isinstance(value, list) else [value]
            yield f"{prefix}{key}", ", ".join(_setting_text(member, language) for member in members)


def _setting_text(value: object, language: Language) -> str:
    if isinstance(value, bool):
        return say("files.yes" if value else "files.no", language)
    return f"{round(value, 6):.12g}" if isinstance(value, float) else str(value)
