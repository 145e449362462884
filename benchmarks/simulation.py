"""Speed of the steady proof and of a 40-year daily record, on synthetic fields and weather.

Run from the checkout: python benchmarks/simulation.py
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))

from drainplan import run_design
from drainplan.project import load_project
from drainplan.simulation.proof import prove
from drainplan.simulation.steady import prepare_aquifer, solve_water_table
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.field import map_spacing
from drainplan.surfaces.build import build_surfaces
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.read import read_survey
from tests.fields import SOUTH, WEST, write_field


def report(name, started, target_s):
    seconds = time.perf_counter() - started
    print(f"{name}: {seconds:.2f} s (target {target_s:g} s) {'met' if seconds < target_s else 'MISSED'}")


def square_field(folder, hectares, **settings):
    side_m = 100 * hectares**0.5
    ditch = (shapely.LineString([(-5, -10), (-5, side_m + 10)]), 97.4)
    return write_field(folder, boundary=shapely.box(0, 0, side_m, side_m), outlets=[ditch], well_step_m=100, **settings)


def steady(folder, hectares):
    project = load_project(square_field(folder, hectares))
    survey = read_survey(project)
    conductivity = assess_conductivity(project, survey)
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    spacing = map_spacing(project, resolve_basis(project, read_agronomy(project)), survey, conductivity, surfaces)
    side_m = survey.field.area**0.5
    x = WEST + np.arange(0, side_m, 25)
    plans = [(x, SOUTH + north_m + 0.15 * (x - WEST)) for north_m in np.arange(-0.15 * side_m, side_m, 24)]
    drains = [shapely.linestrings(x, y, surfaces.terrain.sample(x, y) - 1.35) for x, y in plans]
    target_s = 3 * hectares / 50
    started = time.perf_counter()
    solve_water_table(prepare_aquifer(survey.field, surfaces.terrain, spacing, spacing.soil), drains)
    report(f"Steady water table, {hectares} ha", started, target_s)
    started = time.perf_counter()
    prove(project, survey, surfaces, spacing, drains)
    report(f"The same with wet areas, probability and holes, {hectares} ha", started, target_s)


def record(folder):
    project = square_field(folder, 50, simulation={"weather": "weather.csv"}, crop={"name": "wheat"})
    dates, random = np.arange("1980", "2020", dtype="datetime64[D]"), np.random.default_rng(1)
    rain_mm = random.exponential(5, dates.size) * (random.random(dates.size) < 0.45)
    evaporation_mm = 1.6 - 1.4 * np.cos(2 * np.pi * np.arange(dates.size) / 365.25)
    rows = (f"{date},{rain:.1f},{lost:.1f}" for date, rain, lost in zip(dates, rain_mm, evaporation_mm, strict=True))
    (folder / "weather.csv").write_text("\n".join(["date,rain_mm,evaporation_mm", *rows]), encoding="utf-8")
    run_design(project, folder / "out", drawings=False)
    started = time.perf_counter()
    command = [sys.executable, "-m", "drainplan", "simulate", project, "--out", folder / "out"]
    subprocess.run(command, check=True, capture_output=True)
    report("drainplan simulate, 40 years on 50 ha, from start-up to the charts", started, 5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        steady(Path(scratch, "small"), 50)
        steady(Path(scratch, "large"), 500)
        record(Path(scratch, "record"))
