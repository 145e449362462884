"""Small synthetic fields, written as a user's files."""

import json
from pathlib import Path

import numpy as np
import shapely

WEST, SOUTH = 500_000.0, 2_800_000.0
CRS = "EPSG:32614"
RECTANGLE = shapely.box(0, 0, 200, 150)
WEST_DITCH = (shapely.LineString([(-5, -10), (-5, 160)]), 97.6)
TABLES = {
    "soil": {"barrier_depth_m": 3.5, "drainable_porosity": 0.06},
    "criteria": {"drain_depth_m": 1.3, "water_table_depth_m": 0.6, "drainage_coefficient_mm_day": 8},
    "network": {"min_cover_m": 0.7, "max_depth_m": 2.5, "min_grade_pct": 0.1, "outlet_freeboard_m": 0.3},
}


def gentle_slope(x, y):
    return 100 + 0.004 * x + 0.001 * y


def varying_soil(x, y):
    return 0.6 * np.exp(0.4 * np.sin(x / 90) * np.cos(y / 120))


def write_shapes(path, shapes, properties=None):
    """GeoJSON of shapes given in metres from the field's origin."""
    features = [
        {
            "type": "Feature",
            "properties": properties[number] if properties else {},
            "geometry": shapely.geometry.mapping(shapely.transform(shape, lambda xy: xy + np.array([WEST, SOUTH]))),
        }
        for number, shape in enumerate(shapes)
    ]
    layer = {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": CRS}}, "features": features}
    Path(path).write_text(json.dumps(layer), encoding="utf-8")


def write_ground(path, ground, bounds, cell_m=5.0):
    import rasterio

    west, south, east, north = bounds
    x, y = np.meshgrid(np.arange(west, east, cell_m) + cell_m / 2, np.arange(north, south, -cell_m) - cell_m / 2)
    transform = rasterio.transform.from_origin(WEST + west, SOUTH + north, cell_m, cell_m)
    frame = {"height": x.shape[0], "width": x.shape[1], "count": 1, "dtype": "float32", "transform": transform}
    with rasterio.open(path, "w", driver="GTiff", crs=CRS, **frame) as raster:
        raster.write((ground(x, y) + 0 * x).astype("float32"), 1)


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(member)}" for key, member in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def write_field(
    folder,
    *,
    boundary=RECTANGLE,
    outlets=(WEST_DITCH,),
    obstacles=(),
    ground=gentle_slope,
    conductivity=varying_soil,
    water_depth=lambda x, y: 0.45 + 0.1 * np.sin(x / 70 + y / 110),
    well_step_m=50,
    **settings,
):
    """Write a whole project and return its file.

    Shapes and functions use metres from the origin. `settings` are top-level keys, or tables laid over the defaults;
    a key set to None is dropped.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    west, south, east, north = boundary.bounds
    x, y = (a.ravel() for a in np.mgrid[west : east + 1 : well_step_m, south : north + 1 : well_step_m])
    near = shapely.dwithin(boundary, shapely.points(x, y), well_step_m / 2)
    rows = [
        f"W{n},{WEST + e:.2f},{SOUTH + s:.2f},{ground(e, s):.2f},{water_depth(e, s):.2f},{conductivity(e, s):.3f}"
        for n, (e, s) in enumerate(zip(x[near], y[near], strict=True), 1)
    ]
    (folder / "wells.csv").write_text("\n".join(["well,x,y,ground_m,water_depth_m,k_m_day", *rows]), encoding="utf-8")
    write_shapes(folder / "boundary.geojson", [boundary])
    write_shapes(folder / "outlets.geojson", [shape for shape, _ in outlets], [{"water_m": w} for _, w in outlets])
    everything = shapely.GeometryCollection([boundary, *(shape for shape, _ in outlets)])
    write_ground(folder / "ground.tif", ground, everything.envelope.buffer(30).bounds)
    survey = {"wells": "wells.csv", "boundary": "boundary.geojson", "outlets": "outlets.geojson", "dem": "ground.tif"}
    if obstacles:
        write_shapes(folder / "obstacles.geojson", obstacles)
        survey["obstacles"] = "obstacles.geojson"

    project = {"format": 1, "name": "Synthetic field", "crs": CRS, "survey": survey} | TABLES
    for key, value in settings.items():
        project[key] = project.get(key, {}) | value if isinstance(value, dict) else value
    lines = [f"{key} = {_toml(value)}" for key, value in project.items() if not isinstance(value, dict | None)]
    for name, table in project.items():
        if isinstance(table, dict):
            lines += [f"[{name}]", *(f"{key} = {_toml(value)}" for key, value in table.items() if value is not None)]
    (folder / "project.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "project.toml"
