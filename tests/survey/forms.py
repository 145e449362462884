"""One clean synthetic survey, and ways to write it again as people do."""

import csv
import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from drainplan.errors import InputError
from drainplan.project import load_project
from drainplan.survey.read import read_survey
from tests.fields import CRS, RECTANGLE, SOUTH, WEST, write_shapes

HEADER = ["well", "x", "y", "ground_m", "water_depth_m", "hole_depth_m", "k_m_day"]
# Three rows of four wells, 60 m apart. Letters run north and numbers east. B2 is dry and C1 has no K.
ROWS = [
    [
        f"{letter}{j + 1}",
        WEST + 10 + 60 * j,
        SOUTH + 10 + 60 * i,
        round(100.05 + 0.24 * j + 0.06 * i, 2),
        "dry" if (i, j) == (1, 1) else round(0.5 + 0.13 * j + 0.07 * i, 2),
        2.4,
        "" if (i, j) == (2, 0) else round(0.216 + 0.24 * j + 0.48 * i, 3),
    ]
    for i, letter in enumerate("ABC")
    for j in range(4)
]
BOUNDARY = shapely.transform(RECTANGLE, lambda xy: xy + np.array([WEST, SOUTH]))


def column(name):
    return [row[HEADER.index(name)] for row in ROWS]


def changed(**cells):
    """The clean table with some cells replaced: `changed(A2={"x": 5})`."""
    return [HEADER, *([cells.get(row[0], {}).get(h, v) for h, v in zip(HEADER, row, strict=True)] for row in ROWS)]


def scaled(values, factor):
    return [value if isinstance(value, str) else round(value * factor, 8) for value in values]


def table(**columns):
    """The clean table with columns added, replaced, or dropped by None."""
    every = {k: v for k, v in ({name: column(name) for name in HEADER} | columns).items() if v is not None}
    return [list(every), *map(list, zip(*every.values(), strict=True))]


class Site:
    """A folder that starts with the clean wells and boundary."""

    def __init__(self, folder):
        self.folder = folder
        self.write("wells.csv", [HEADER, *ROWS])
        write_shapes(folder / "boundary.geojson", [RECTANGLE])

    def write(self, name, rows):
        with (self.folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return name

    def shapes(self, name, shapes, properties=None):
        write_shapes(self.folder / name, shapes, properties)
        return name

    def layer(self, name, shapes, /, crs=CRS, to_crs=None, layer=None, **fields):
        frame = gpd.GeoDataFrame(fields, geometry=list(shapes), crs=crs)
        driver = {"kml": "LIBKML", "sqlite": "SQLite"}.get(name.split(".")[-1])
        (frame.to_crs(to_crs) if to_crs else frame).to_file(self.folder / name, driver, layer=layer)
        return name

    def project(self, crs=CRS, more="", **survey):
        survey = {"wells": "wells.csv", "boundary": "boundary.geojson"} | survey
        lines = [f'crs = "{crs}"' if crs else "", more, "[survey]"]
        lines += [f"{key} = {_toml(value)}" for key, value in survey.items() if value is not None]
        (self.folder / "project.toml").write_text("\n".join(lines), encoding="utf-8")
        return load_project(self.folder / "project.toml")

    def read(self, **settings):
        return read_survey(self.project(**settings))

    def refusal(self, **settings):
        with pytest.raises(InputError) as caught:
            self.read(**settings)
        return str(caught.value)


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(member)}" for key, member in value.items()) + "}"
    return json.dumps(value)


def said(messages):
    """The English of the messages, once their Spanish is known to word too."""
    assert all(message.text("es") for message in messages)
    return "\n".join(message.text("en") for message in messages)


def assert_clean(survey, position_m=1e-6, shift=(0, 0)):
    """The survey holds the values of `ROWS`. 1e-6 allows for the eight decimals of converted inputs."""

    def numbers(name):
        return [np.nan if isinstance(value, str) else value for value in column(name)]

    wells, (readings,) = survey.wells, survey.rounds
    assert wells.name == tuple(column("well"))
    np.testing.assert_allclose(wells.x + shift[0], column("x"), rtol=0, atol=position_m)
    np.testing.assert_allclose(wells.y + shift[1], column("y"), rtol=0, atol=position_m)
    for name in ("ground_m", "hole_depth_m", "k_m_day"):
        np.testing.assert_allclose(getattr(wells, name), numbers(name), rtol=0, atol=1e-6)
    np.testing.assert_allclose(readings.water_depth_m, numbers("water_depth_m"), rtol=0, atol=1e-6)
    assert readings.dry.tolist() == [value == "dry" for value in column("water_depth_m")]
