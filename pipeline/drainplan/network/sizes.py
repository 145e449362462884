"""The sections that a drain can have: catalogue pipes, or open ditches of rising width."""

import math
from dataclasses import dataclass, replace

from drainplan.formulas.channels import capacity_m3_s
from drainplan.formulas.pipes import manning_capacity_m3_s, wesseling_capacity_m3_s
from drainplan.spacing.model import DitchSection
from drainplan.survey.catalogue import Catalogue

_DITCH_MANNING_N = 0.035  # a field ditch soon grows weeds
_DITCH_WIDENINGS_M = (0.0, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0)
_CORRUGATED_FROM_N = 0.014


@dataclass(frozen=True)
class Size:
    name: str
    inner_mm: float  # 0 for a ditch
    manning_n: float
    height_m: float  # from the invert to the crown, or from a ditch's bed to its water
    conveyance_m3_s: float  # capacity over the square root of the grade
    roll_m: float = math.inf
    ditch: DitchSection | None = None


def available_sizes(catalogue: Catalogue, ditch: DitchSection | None) -> tuple[Size, ...]:
    """From the smallest up."""
    if ditch is None:
        return tuple(
            Size(p.name, p.inner_mm, p.manning_n, p.inner_mm / 1000, conveyance_m3_s(p.inner_mm, p.manning_n), p.roll_m)
            for p in catalogue.products
        )
    sections = [replace(ditch, bottom_width_m=round(ditch.bottom_width_m + extra, 2)) for extra in _DITCH_WIDENINGS_M]
    return tuple(
        Size(
            f"b = {section.bottom_width_m:g} m",
            0.0,
            _DITCH_MANNING_N,
            section.water_depth_m,
            conveyance_m3_s(0.0, _DITCH_MANNING_N, section),
            ditch=section,
        )
        for section in sections
    )


def wesseling_m3_s(inner_mm: float, manning_n: float, mean_grade: float) -> float:
    """The capacity of a whole lateral. Its roughness tells whether it is corrugated."""
    return float(wesseling_capacity_m3_s(inner_mm / 1000, mean_grade, manning_n >= _CORRUGATED_FROM_N))


def conveyance_m3_s(inner_mm: float, manning_n: float, ditch: DitchSection | None = None) -> float:
    if ditch is None:
        return float(manning_capacity_m3_s(inner_mm / 1000, 1.0, manning_n))
    return float(capacity_m3_s(ditch.water_depth_m, ditch.bottom_width_m, ditch.side_slope, 1.0, manning_n))
