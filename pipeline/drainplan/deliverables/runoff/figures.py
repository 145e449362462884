"""The headline figures of a runoff summary, for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from drainplan.messages import Language, Message, say


def key_figures(summary: Mapping[str, Any], language: Language) -> list[tuple[str, str]]:
    storm = summary["design_storm"]
    name = say("runoff.design_storm", language, years=storm["return_period_years"])
    figures = [(f"{name}, {storm['duration_min'][0]:g} min", f"{storm['intensity_mm_h'][0]:.1f} mm/h")]
    if summary["storms"]:
        record = say("runoff.storms_in", language, storms=summary["storms"], years=summary["record_years"])
        figures.append((say("runoff.record", language), record))
    for key, label in (("channels", Message("runoff.channels")), ("ditches", Message("runoff.ditches"))):
        if works := summary[key]:
            figures.append((label.text(language), f"{len(works)} ({sum(work['length_m'] for work in works):.0f} m)"))
    if summary["drops"]:
        figures.append((say("runoff.drops", language), str(summary["drops"])))
    if summary["earth_m3"]:
        figures.append((say("runoff.earthwork", language), f"{summary['earth_m3']:.0f} m³"))
    return figures
