"""Ground of known shape, and runoff projects on it. Shapes use metres from the origin of `tests.fields`."""

import json
from pathlib import Path

import numpy as np
import shapely

from drainplan.project import load_project
from drainplan.raster import Grid, Raster
from drainplan.runoff.plan import plan_runoff
from drainplan.survey.runoff_inputs import read_runoff_inputs
from tests.fields import CRS, write_ground, write_shapes

STORMS = Path(__file__).parents[1] / "data" / "chinchina-hillside" / "storms.csv"
IDF = "duration_min,return_period_years,intensity_mm_h\n5,5,135\n10,5,120\n30,5,80\n60,5,60\n"


def plane(x, y):
    return 100 + 0.12 * y


def cone(x, y):
    return 100 - 0.15 * np.hypot(x, y)


def valley(x, y):
    return 100 + 0.06 * y + 0.12 * np.hypot(x, 10)


def turned(ground, degrees):
    """The same ground, turned anticlockwise about the origin as `shapely.affinity.rotate` turns shapes."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return lambda x, y: ground(x * cos + y * sin, y * cos - x * sin)


def raster(ground, half_m, cell_m=2.0):
    grid = Grid.covering((-half_m, -half_m, half_m, half_m), cell_m)
    return Raster(grid, ground(*grid.centres()))


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(member)}" for key, member in value.items() if member is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def write_hillside(
    folder, ground=plane, *, boundary=None, lines=None, waterways=(), obstacles=(), top=None, cell_m=2.0, **runoff
):
    """Write a project and return its file. `lines` maps each channel's name to its line and its settings."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = lines or {}
    shapes = [boundary, *waterways, *(line for line, _ in lines.values())]
    write_ground(folder / "ground.tif", ground, shapely.box(*shapely.total_bounds(shapes)).buffer(40).bounds, cell_m)
    (folder / "idf.csv").write_text(IDF, encoding="utf-8")
    survey = {"dem": "ground.tif"}
    table = {"runoff_coefficient": 0.7, "soil": "clay_loam", "rain": {"record": "idf.csv", "kind": "idf"}}
    for owner, key, given in (
        (survey, "boundary", [boundary]),
        (survey, "obstacles", obstacles),
        (table, "waterways", waterways),
    ):
        if any(given):
            write_shapes(folder / f"{key}.geojson", given)
            owner[key] = f"{key}.geojson"
    if lines:
        write_shapes(folder / "lines.geojson", [line for line, _ in lines.values()], [{"name": name} for name in lines])
        table["channels"] = [{"name": name, "line": "lines.geojson", **own} for name, (_, own) in lines.items()]
    project = {"name": "Synthetic hillside", "crs": CRS, "survey": survey, "runoff": table | runoff} | (top or {})
    (folder / "project.toml").write_text("\n".join(f"{k} = {_toml(v)}" for k, v in project.items()), encoding="utf-8")
    return folder / "project.toml"


def planned(path):
    project = load_project(path)
    return plan_runoff(project, read_runoff_inputs(project))
