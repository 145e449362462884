"""A million cells of Hooghoudt, and the spacing stage by each method on a synthetic field of 60 ha."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))

from drainplan.formulas import hooghoudt_spacing_m
from drainplan.project import Project, load_project
from drainplan.raster import Raster
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.field import map_spacing
from drainplan.surfaces.build import build_surfaces
from drainplan.survey.agronomy import Agronomy
from drainplan.survey.read import read_survey
from tests.fields import write_field

OTHER_METHODS = ("donnan", "ernst", "auto", "extended", "glover_dumm", "irrigation_season", "rainy_season", "governing")
RANDOM = np.random.default_rng(0)


def report(what: str, start: float, target_s: float) -> None:
    seconds = time.process_time() - start
    print(f"{what}: {seconds:.3f} s of CPU (target {target_s:g} s): {'met' if seconds < target_s else 'MISSED'}")


def million_cells() -> None:
    power, head, below = RANDOM.uniform([-3, 0.1, 0], [2, 2, 20], (1_000_000, 3)).T.copy()
    k = 10**power
    start = time.process_time()
    hooghoudt_spacing_m(k, head, below, 0.005, 0.05)
    report("Hooghoudt, a million cells", start, 2)


def field_stage(folder: Path) -> None:
    """The hard case: two layers, a barrier that varies, and forty years of rain."""
    soil = {"layers": [{"bottom_depth_m": 1.8}, {"k_ratio": 3}], "barrier_depth_m": None}
    irrigation = {"recharge_mm": 40, "interval_days": 14}
    project = load_project(
        write_field(folder, boundary=shapely.box(0, 0, 1000, 600), well_step_m=100, soil=soil, irrigation=irrigation)
    )
    survey = read_survey(project)
    conductivity = assess_conductivity(project, survey)
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    x, y = surfaces.grid.centres()
    survey = replace(survey, barrier_depth=Raster(surfaces.grid, 3.5 + 1.5 * np.sin(x / 200) * np.cos(y / 150)))
    agronomy = Agronomy(rain_recharge_m_day=RANDOM.exponential(0.008, 14_610) * (RANDOM.random(14_610) < 0.2))
    tables = project.model_dump()
    for method in ("hooghoudt", *OTHER_METHODS):
        chosen = Project(**tables | {"criteria": tables["criteria"] | {"method": method}})
        start = time.process_time()
        spacing = map_spacing(chosen, resolve_basis(chosen, agronomy, survey), survey, conductivity, surfaces)
        report(f"spacing stage, 60 ha, {method}", start, 1 if method == "hooghoudt" else 5)
    points = RANDOM.uniform([x.min(), y.min(), 0.8], [x.max(), y.max(), 2.5], (100_000, 3)).T.copy()
    start = time.process_time()
    spacing.needed_m(*points)
    report("spacing needed at 100,000 places and depths", start, 0.02)


if __name__ == "__main__":
    million_cells()
    with tempfile.TemporaryDirectory() as scratch:
        field_stage(Path(scratch))
