"""The page of installation and maintenance notes: only those that apply to this design, with its own figures."""

from collections.abc import Iterator, Sequence

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.drawings.details import draw_outlet, draw_trench
from drainplan.deliverables.drawings.sheets import SheetSet, benchmark_text
from drainplan.deliverables.drawings.text_sheets import TextSheets
from drainplan.deliverables.results import DesignResult
from drainplan.formulas.pipes import needs_envelope
from drainplan.messages import Message, say

_WHEEL_TRENCHER_DEPTH_M = 1.8
_TEE_REACH_M = 0.1  # how far above the receiving pipe a tee alone makes the joint


def add_notes(sheets: SheetSet, result: DesignResult, staked: Sequence[Stakes]) -> None:
    language = result.project.language
    text = TextSheets(sheets, say("notes.title", language), columns=3)
    if not staked:
        text.paragraph(say("drawings.no_pipes", language))
        return
    piped = [stakes for stakes in staked if stakes.pipe.inner_mm]
    sections = {
        "notes.heading_before": list(_before(result)),
        "notes.heading_trench": list(_trench(result, piped)) if piped else [],
        "notes.heading_backfill": list(_backfill(result)) if piped else [],
        "notes.heading_ditches": list(_ditches([stakes for stakes in staked if not stakes.pipe.inner_mm])),
        "notes.heading_outlets": list(_outlets(result, piped=bool(piped))),
        "notes.heading_maintenance": list(_maintenance(result, piped=bool(piped))),
    }
    number = 0
    for heading, notes in sections.items():
        if notes:
            text.heading(say(heading, language))
        for note in notes:
            number += 1
            text.paragraph(note.text(language), f"{number}.")
    if piped:
        draw_trench(*text.picture(say("notes.detail_trench", language), 0.62), result.project)
        if not all(outlet.pumped for outlet in result.network.outlets):
            draw_outlet(*text.picture(say("notes.detail_outlet", language), 0.62), result.project)


def _before(result: DesignResult) -> Iterator[Message]:
    if result.network.violations:
        yield Message("drawings.do_not_build", count=len(result.network.violations))
    yield Message("notes.services")
    if result.project.drawings.benchmark:
        yield Message("notes.benchmark", benchmark=benchmark_text(result.project))
    else:
        yield Message("notes.no_benchmark")
    yield Message("notes.ground_from_wells" if result.survey.dem is None else "notes.ground_from_dem")
    yield Message("notes.ditch_level")
    yield Message("notes.order")


def _trench(result: DesignResult, piped: Sequence[Stakes]) -> Iterator[Message]:
    rules = result.project.network
    least_m, greatest_m = min(each.least_cut_m for each in piped), max(each.greatest_cut_m for each in piped)
    yield Message("notes.trench", width_m=rules.trench_width_m, least_m=least_m, greatest_m=greatest_m)
    if deep := sum(each.greatest_cut_m > _WHEEL_TRENCHER_DEPTH_M for each in piped):
        yield Message("notes.deep", count=deep, total=len(piped), depth_m=_WHEEL_TRENCHER_DEPTH_M)
    yield Message("notes.grade", grade_pct=min(each.pipe.grades_pct.min() for each in piped))
    yield Message("notes.bedding")
    yield Message("notes.joints")
    if drops_m := [height_m for height_m in _heights_over_receivers_m(piped) if height_m > _TEE_REACH_M]:
        yield Message("notes.drops", count=len(drops_m), height_m=max(drops_m))
    if not all(each.pipe.perforated for each in piped):
        yield Message("notes.blind")


def _heights_over_receivers_m(piped: Sequence[Stakes]) -> Iterator[float]:
    """Of each entering invert, above the top of the pipe that it enters."""
    arriving_m = {each.pipe.id: each.invert_m[0] for each in piped}
    for each in piped:
        for names, invert_m in zip(each.joining, each.invert_m, strict=True):
            top_m = invert_m + each.pipe.inner_mm / 1000
            yield from (arriving_m[name] - top_m for name in names if name in arriving_m)


def _backfill(result: DesignResult) -> Iterator[Message]:
    texture = result.project.soil.texture
    if texture is None:
        yield Message("notes.envelope_unknown")
    else:
        key = "notes.envelope_needed" if needs_envelope(texture) else "notes.envelope_none"
        yield Message(key, texture=Message(f"notes.texture_{texture}"))
    priced = any(item.item == "envelope" for item in result.network.bill)
    yield Message("notes.envelope_priced" if priced else "notes.envelope_not_priced")
    yield Message("notes.first_backfill")
    yield Message("notes.backfill", cover_m=result.project.network.min_cover_m)


def _ditches(ditches: Sequence[Stakes]) -> Iterator[Message]:
    for section in dict.fromkeys(each.pipe.ditch for each in ditches):
        if section:
            yield Message("notes.ditch_section", width_m=section.bottom_width_m, slope=section.side_slope)
    if ditches:
        least_m, greatest_m = min(each.least_cut_m for each in ditches), max(each.greatest_cut_m for each in ditches)
        yield Message("notes.ditch_digging", least_m=least_m, greatest_m=greatest_m)


def _outlets(result: DesignResult, *, piped: bool) -> Iterator[Message]:
    network = result.network
    kinds = {structure.kind for structure in network.structures}
    if not all(outlet.pumped for outlet in network.outlets):
        if piped:
            yield Message("notes.outlet_pipe", freeboard_m=result.project.network.outlet_freeboard_m)
        yield Message("notes.outlet_protection")
    for outlet in network.outlets:
        if outlet.pumped:
            yield Message("notes.pump", id=outlet.id, flow_ls=outlet.flow_ls, lift_m=outlet.lift_m)
    if "chamber" in kinds:
        yield Message("notes.chambers")
    if "surface_inlet" in kinds:
        yield Message("notes.inlets")


def _maintenance(result: DesignResult, *, piped: bool) -> Iterator[Message]:
    yield Message("notes.as_built")
    yield Message("notes.inspect_pipes" if piped else "notes.inspect_ditches")
    if piped:
        yield Message("notes.flush")
    yield Message("notes.check_depth", target_m=result.spacing.basis.water_table_depth_m)
