"""The wording and tables of a network that the maps, the sheets and the report share."""

from collections import defaultdict
from typing import NamedTuple

import shapely

from drainplan.messages import Language, say
from drainplan.network.model import Network, Pipe

_MOST_NUMBERS_AT_A_MARK = 3


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1  # the rest hold numbers


def size_text(inner_mm: float, language: Language) -> str:
    return f"Ø{inner_mm:g} mm" if inner_mm else say("drawings.open_ditch", language)


def grade_text(pipe: Pipe) -> str:
    """The one grade, or the least and the greatest."""
    least, greatest = pipe.grades_pct.min(), pipe.grades_pct.max()
    if greatest - least >= 0.01:
        return f"{least:.2f}–{greatest:.2f}%"
    return "–".join(dict.fromkeys(f"{grade:.3f}".removesuffix("0") for grade in (least, greatest))) + "%"


def alert_text(network: Network, language: Language) -> str:
    return say("drawings.do_not_build", language, count=len(network.violations)) if network.violations else ""


def violation_marks(network: Network) -> tuple[list[shapely.Point], list[str]]:
    """Each place where a rule is broken, and the numbers of the breaches there in the list of violations."""
    numbers = defaultdict(list)
    for number, violation in enumerate(network.violations, 1):
        numbers[shapely.Point(violation.point.x, violation.point.y)].append(str(number))
    most = _MOST_NUMBERS_AT_A_MARK
    return list(numbers), ["! " + ", ".join(here[:most]) + "…" * (len(here) > most) for here in numbers.values()]


def outlet_table(network: Network, language: Language) -> TextTable:
    columns = ("outlet", "kind", "easting", "northing", "invert", "water", "lift", "flow")
    rows = [
        [
            outlet.id,
            say("files.pumped_outlet" if outlet.pumped else "files.gravity_outlet", language),
            f"{outlet.point.x:.2f}",
            f"{outlet.point.y:.2f}",
            f"{outlet.invert_m:.3f}",
            f"{outlet.water_m:.3f}",
            f"{outlet.lift_m:.2f}" if outlet.pumped else "–",
            f"{outlet.flow_ls:.1f}",
        ]
        for outlet in network.outlets
    ]
    return TextTable([say(f"drawings.column_{column}", language) for column in columns], rows, 2)


def pipe_table(network: Network, language: Language) -> TextTable:
    """Lengths by product."""
    lengths = defaultdict(list)
    for pipe in network.pipes:
        lengths[pipe.inner_mm, pipe.product, not pipe.perforated].append(pipe.length_m)
    rows = [
        [
            product,
            wall_text(inner_mm, not blind, language),
            f"{inner_mm:g}" if inner_mm else "–",
            str(len(runs)),
            f"{sum(runs):.1f}",
        ]
        for (inner_mm, product, blind), runs in sorted(lengths.items())
    ]
    rows.append([say("files.total", language), "", "", str(len(network.pipes)), f"{network.pipe_m:.1f}"])
    columns = ("product", "kind", "inner", "runs", "length")
    return TextTable([say(f"drawings.column_{column}", language) for column in columns], rows, 2)


def wall_text(inner_mm: float, perforated: bool, language: Language) -> str:
    if not inner_mm:
        return say("drawings.open_ditch", language)
    return say("drawings.perforated" if perforated else "drawings.blind", language)
