"""One conductivity for each well, from the well table and the auger-hole tests."""

import difflib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import geometric_mean

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import BoolArray, FloatArray
from drainplan.spacing.auger import Hole, reduce_readings
from drainplan.spacing.layer_tests import mapped_conductivities_m_day, paired_ratio
from drainplan.spacing.model import ReducedTest, WellConductivity
from drainplan.survey.model import AugerTest, Survey

_MOST_NAMES = 20  # in one message
_REPEATS_DISAGREE = 3.0  # greatest over least


def assess_conductivity(project: Project, survey: Survey) -> WellConductivity:
    soil, names = project.soil, survey.wells.name
    named = _named_wells(project, names)
    tests, warnings = _reduce_tests(project, survey)
    by_well: dict[str, list[ReducedTest]] = defaultdict(list)
    for reduced in tests:
        by_well[reduced.test.well].append(reduced)
    kept = {well: its_tests for well, its_tests in by_well.items() if well not in soil.leave_out_wells}
    ratio, facts = paired_ratio(soil, kept)

    k = survey.wells.k_m_day.copy()
    for well, its_tests in by_well.items():
        index = names.index(well)
        values = mapped_conductivities_m_day(soil, ratio, its_tests) if well in kept else [t.k_m_day for t in its_tests]
        if not values:
            warnings.append(Message("spacing.test_misses_layer", well=well))
            continue
        typed, k[index] = k[index], geometric_mean(values)
        if abs(typed / k[index] - 1) > 0.05:
            warnings.append(Message("spacing.typed_k_differs", well=well, typed=typed, tested=k[index]))
        if len(values) > 1:
            repeated = {"well": well, "count": len(values), "least": min(values), "most": max(values), "k": k[index]}
            facts.append(Message("spacing.repeated_tests", **repeated))
            if max(values) > _REPEATS_DISAGREE * min(values):
                warnings.append(Message("spacing.repeats_disagree", **repeated))
    low = ~named & (k < (soil.leave_out_below_m_day or 0))
    if named.any():
        warnings.append(Message("spacing.left_out_by_name", wells=_listed(np.array(names)[named].tolist())))
    if low.any():
        wells = _listed(np.array(names)[low].tolist())
        warnings.append(Message("spacing.left_out_low", count=low.sum(), limit=soil.leave_out_below_m_day, wells=wells))
    facts += _statistics(project, k, named | low)
    return WellConductivity(k, named | low, tuple(tests), tuple(facts), tuple(warnings), ratio)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + (f" … (+{len(names) - _MOST_NAMES})" if len(names) > _MOST_NAMES else "")


def _named_wells(project: Project, names: Sequence[str]) -> BoolArray:
    for name in project.soil.leave_out_wells:
        if name not in names:
            nearest = difflib.get_close_matches(name.upper(), names, n=1)
            hint = f' Did you mean "{nearest[0]}"?' if nearest else ""
            raise InputError(f'{project.path.name}: soil.leave_out_wells names "{name}", which is not a well.{hint}')
    return np.array([name in project.soil.leave_out_wells for name in names], dtype=bool)


def _reduce_tests(project: Project, survey: Survey) -> tuple[list[ReducedTest], list[Message]]:
    tests, warnings = [], []
    wells_by_caution: dict[str, list[str]] = defaultdict(list)
    indices = {name: index for index, name in enumerate(survey.wells.name)}
    for test in survey.auger_tests:
        if test.well not in indices:
            raise InputError(
                f'{test.place}: "{test.well}" is not in the well table. Add it there, or correct its name.'
            )
        barrier_cm = _barrier_depth_cm(project, survey, test, indices)
        hole = Hole(test.radius_cm, test.hole_depth_cm, test.water_depth_cm, barrier_cm, test.time_s, test.reading_cm)
        left_out = test.well in project.soil.leave_out_wells
        try:
            found = reduce_readings(hole)
        except InputError as error:
            if left_out:
                continue
            raise InputError(f"{test.place}: {error}") from None
        tests.append(ReducedTest(test, found.used, found.k_m_day, found.working))
        for caution in () if left_out else found.cautions:
            if caution.values:
                warnings.append(Message("spacing.auger_caution", wells=test.well, caution=caution))
            else:
                wells_by_caution[caution.key].append(test.well)
    for key, wells in wells_by_caution.items():
        warnings.append(Message("spacing.auger_caution", wells=_listed([*dict.fromkeys(wells)]), caution=Message(key)))
    return tests, warnings


def _barrier_depth_cm(project: Project, survey: Survey, test: AugerTest, indices: Mapping[str, int]) -> float | None:
    """From the nearest source: the test itself, its well, then the field."""
    wells, index = survey.wells, indices[test.well]
    if test.barrier_depth_cm is not None:
        return test.barrier_depth_cm
    if not np.isnan(wells.barrier_depth_m[index]):
        return 100 * float(wells.barrier_depth_m[index])
    if survey.barrier_depth is not None:
        return 100 * float(survey.barrier_depth.sample(wells.x[index], wells.y[index]))
    return None if project.soil.barrier_depth_m is None else 100 * project.soil.barrier_depth_m


def _statistics(project: Project, k: FloatArray, left_out: BoolArray) -> list[Message]:
    measured = ~np.isnan(k)
    kept = k[measured & ~left_out]
    if measured.any() and not kept.size:
        raise InputError(
            f"{project.path.name}: soil.leave_out_wells and soil.leave_out_below_m_day leave out all "
            f"{measured.sum()} conductivities (the greatest is {np.nanmax(k):g} m/day). Leave out fewer."
        )
    if not kept.size:
        return []
    means = {"arithmetic": kept.mean(), "geometric": geometric_mean(kept)}
    return [Message("spacing.k_statistics", count=kept.size, least=kept.min(), most=kept.max(), **means)]
