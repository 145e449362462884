"""The spacing stage: the design method applied to every cell of the field."""

from collections import Counter

import numpy as np

from drainplan.errors import InputError
from drainplan.formulas.arrays import Floats
from drainplan.formulas.auger_hole import conductivity_class
from drainplan.formulas.profile import Profile
from drainplan.messages import Message, Step
from drainplan.project import Project
from drainplan.raster import BoolArray, FloatArray, Raster
from drainplan.spacing.cells import Squares, survey_squares
from drainplan.spacing.inverse import with_discharge_for, with_head_for
from drainplan.spacing.lookup import SpacingLookup
from drainplan.spacing.methods import design_spacing_m, governing_method, steady_method
from drainplan.spacing.model import Basis, Cell, Spacing, WellConductivity
from drainplan.spacing.soil import SoilMap, map_soil
from drainplan.spacing.steady import Case
from drainplan.spacing.working import design_working, method_warnings
from drainplan.surfaces.model import Surfaces
from drainplan.survey.model import Survey

DOUBTFUL_K_M_DAY = 0.03
DOUBTFUL_BARRIER_M = 0.9


def map_spacing(
    project: Project, basis: Basis, survey: Survey, conductivity: WellConductivity, surfaces: Surfaces
) -> Spacing:
    grid, rules = surfaces.grid, project.network
    inside = grid.inside(survey.field)
    soil = map_soil(project, survey, conductivity, surfaces)
    _check_barrier(project, basis, soil.barrier_depth_m[inside])
    lookup = SpacingLookup(soil, basis, rules.max_depth_m)
    if basis.method == "extended":  # a curve in each of the raster's cells would take minutes
        needed = lookup(*grid.centres(), np.array(basis.drain_depth_m))
    else:
        profile = soil.profile(
            soil.design_k_m_day, soil.barrier_depth_m if _varies(soil) else soil.barrier_depth_m[0, 0]
        )
        needed = np.broadcast_to(design_spacing_m(Case.at(profile, basis, basis.drain_depth_m)), grid.shape)
    cells = _cells(project, basis, soil, survey_squares(survey, grid, inside), surfaces)

    mean_k = float(np.exp(np.log(soil.design_k_m_day[inside]).mean()))
    barrier = float(np.median(soil.barrier_depth_m[inside]))
    typical = Case.at(soil.profile(mean_k, barrier), basis, basis.drain_depth_m)
    warnings = _field_warnings(project, basis, soil, needed, inside)
    return Spacing(
        basis=basis,
        soil=soil.rasters(soil.k_m_day),
        design_soil=soil.rasters(soil.design_k_m_day),
        spacing_m=Raster(grid, np.clip(needed, rules.min_spacing_m, rules.max_spacing_m)),
        needed_m=lookup,
        cells=cells,
        working=(
            Step(Message("spacing.field_k"), mean_k, "m/d", "K"),
            *design_working(typical),
            *_fixed_spacing_steps(typical, rules.spacing_m),
        ),
        warnings=(*basis.warnings, *soil.warnings, *_range_warnings(typical, soil, inside), *warnings),
        derived_settings=basis.derived_settings,
        facts=(*soil.facts, *_method_facts(cells)),
        k_m_day=Raster(grid, soil.k_m_day),
    )


def _varies(soil: SoilMap) -> bool:
    return bool(np.ptp(soil.barrier_depth_m) > 0)


def _check_barrier(project: Project, basis: Basis, barrier_depth_m: FloatArray) -> None:
    if barrier_depth_m.max() < basis.drain_depth_m - 1e-6:
        raise InputError(
            f"{project.path.name}: the drain, at {basis.drain_depth_m:g} m (criteria.drain_depth_m), lies below the "
            f"barrier in the whole field: the barrier is {barrier_depth_m.min():.2f} to {barrier_depth_m.max():.2f} m "
            "deep. Lay the drain on the barrier or above."
        )


def _doubtful(profile: Profile, basis: Basis) -> Floats:
    """Judged on the soil from the target down to a metre below the drain, where nearly all the head is lost."""
    k = profile.mean_k_m_day(basis.water_table_depth_m, basis.drain_depth_m + 1)
    return np.asarray((k < DOUBTFUL_K_M_DAY) | (profile.barrier_depth_m < DOUBTFUL_BARRIER_M), dtype=float)


def _cells(project: Project, basis: Basis, soil: SoilMap, squares: Squares, surfaces: Surfaces) -> tuple[Cell, ...]:
    least, most = project.network.min_spacing_m, project.network.max_spacing_m
    k, design_k = (np.exp(squares.means(np.log(values))) for values in (soil.k_m_day, soil.design_k_m_day))
    barrier, water_depth = squares.means(soil.barrier_depth_m), squares.means(surfaces.water_depth.values.values)
    case = Case.at(soil.profile(design_k, barrier), basis, basis.drain_depth_m)
    spacing, methods = np.asarray(design_spacing_m(case)), governing_method(case)
    doubtful = np.asarray(_doubtful(soil.profile(k, barrier), basis))
    return tuple(
        Cell(
            name=name,
            area=area,
            k_m_day=float(k[index]),
            k_class=conductivity_class(k[index]),
            water_depth_m=float(water_depth[index]),
            spacing_m=float(np.clip(spacing[index], least, most)),
            method=str(methods[index]),
            doubtful=bool(doubtful[index]),
            limit="min" if spacing[index] < least else "max" if spacing[index] > most else "",
        )
        for index, (name, area) in enumerate(zip(squares.names, squares.areas, strict=True))
    )


def _field_warnings(
    project: Project, basis: Basis, soil: SoilMap, needed: FloatArray, inside: BoolArray
) -> list[Message]:
    rules = project.network
    doubtful = np.asarray(_doubtful(soil.profile(soil.k_m_day, soil.barrier_depth_m), basis)) > 0
    places = {
        "spacing.doubtful_ground": doubtful,
        "spacing.held_at_min": needed < rules.min_spacing_m,
        "spacing.held_at_max": needed > rules.max_spacing_m,
        "spacing.drain_in_barrier": soil.barrier_depth_m < basis.drain_depth_m - 1e-3,
    }
    limits = {"least": rules.min_spacing_m, "most": rules.max_spacing_m}
    hectares = {key: np.count_nonzero(where & inside) * soil.grid.cell_m**2 / 1e4 for key, where in places.items()}
    return [Message(key, area=area, **limits) for key, area in hectares.items() if area >= 0.005]


def _range_warnings(typical: Case, soil: SoilMap, inside: BoolArray) -> list[Message]:
    """A method may be out of its range in only a part of the field, so the extremes are tried as well."""
    k, deepest = soil.design_k_m_day[inside], soil.barrier_depth_m[inside].max()
    extremes = [
        Case.at(soil.profile(k_m_day, deepest), typical.basis, typical.basis.drain_depth_m)
        for k_m_day in (k.min(), k.max())
    ]
    return list({warning.key: warning for case in (*extremes, typical) for warning in method_warnings(case)}.values())


def _method_facts(cells: tuple[Cell, ...]) -> list[Message]:
    counts = Counter(cell.method for cell in cells).most_common()
    return [
        Message("spacing.method_in_cells", method=Message(f"spacing.method_{method}"), count=count, total=len(cells))
        for method, count in counts
    ]


def _fixed_spacing_steps(case: Case, spacing_m: float | None) -> list[Step]:
    """What the spacing that the user has fixed does in the same soil."""
    if spacing_m is None or case.head_m <= case.basis.entrance_head_m:
        return []
    method = steady_method(case.basis)
    steps = [Step(Message("spacing.fixed_spacing"), spacing_m, "m", "L")]
    if found := with_head_for(method, case, spacing_m):
        steps.append(Step(Message("spacing.fixed_depth"), max(float(found.drain_depth_m - found.head_m), 0.0), "m"))
    if found := with_discharge_for(method, case, spacing_m):
        steps.append(Step(Message("spacing.fixed_discharge"), 1000 * float(found.recharge_m_day), "mm/d"))
    return steps
