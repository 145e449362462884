"""Write the synthetic hillside beside this script: ground.tif, boundary.geojson and lines.geojson."""

import json
from pathlib import Path

import numpy as np
import rasterio
import shapely

FOLDER = Path(__file__).parent
CRS = "EPSG:32618"
WEST, SOUTH, CELL_M = 433_000.0, 551_000.0, 2.0


def ground_m(x, y):
    """A ridge along y = 250, with a gully on its southern flank that fades out towards the top."""
    flank = np.hypot(y - 250, 25)
    gully = (np.hypot(x - 200, 12) - 0.8 * np.hypot(x - 200, 90)) * np.clip(250 - y, 0, None) / 250
    return 1400 - 0.10 * flank - 0.00022 * flank**2 + 0.09 * gully + 0.012 * x + 0.5 * np.sin(x / 45)


def write_layer(name, shapes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": label},
            "geometry": shapely.geometry.mapping(shapely.transform(shape, lambda xy: xy + np.array([WEST, SOUTH]))),
        }
        for label, shape in shapes.items()
    ]
    layer = {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": CRS}}, "features": features}
    (FOLDER / f"{name}.geojson").write_text(json.dumps(layer) + "\n", encoding="utf-8")


def main():
    x, y = np.meshgrid(np.arange(0, 400, CELL_M) + CELL_M / 2, np.arange(290, 0, -CELL_M) - CELL_M / 2)
    frame = {"height": x.shape[0], "width": x.shape[1], "count": 1, "dtype": "float32", "crs": CRS}
    transform = rasterio.Affine(CELL_M, 0, WEST, 0, -CELL_M, SOUTH + 290)
    with rasterio.open(
        FOLDER / "ground.tif", "w", transform=transform, compress="deflate", predictor=3, **frame
    ) as tif:
        tif.write(ground_m(x, y).astype("float32"), 1)
    field = shapely.Polygon([(60, 30), (335, 20), (345, 116), (200, 155), (55, 156)])
    write_layer("boundary", {"Synthetic field": field})
    lines = {
        "D1": [(45, 170), (100, 162), (150, 163), (198, 163)],
        "D2": [(365, 133), (300, 147), (250, 158), (198, 163)],
        "G1": [(198, 170), (198, 12)],
    }
    write_layer("lines", {name: shapely.LineString(points) for name, points in lines.items()})


if __name__ == "__main__":
    main()
