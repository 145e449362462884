"""The square grid that wells stand on: found from their positions, or used to place them by name."""

import re

import numpy as np
from scipy.spatial import KDTree

from drainplan.raster import FloatArray
from drainplan.settings.survey import GridSettings
from drainplan.survey.model import WellGrid

DEFAULT_STEP_M = 100.0
_ON_NODE, _SHARE_ON_NODES = 0.15, 0.7  # within this part of a step; of the wells


def grid_offset_m(name: str, grid: GridSettings) -> FloatArray | None:
    """East and north from A1 to the well of that name; None if it is no grid name. AA follows the last letter."""
    found = re.fullmatch(r"([^\W\d_]{1,2})[-_ ]?([0-9]{1,4})", name.upper())
    letters = grid.letters.upper()
    if not found or not set(found[1]) <= set(letters):
        return None
    along = sum((letters.index(letter) + 1) * len(letters) ** i for i, letter in enumerate(found[1][::-1])) - 1
    across = (int(found[2]) - 1) * (1 if grid.numbers == "right" else -1)
    sine, cosine = np.sin(np.radians(grid.bearing_deg)), np.cos(np.radians(grid.bearing_deg))
    return np.asarray(grid.step_m * np.array([along * sine + across * cosine, along * cosine - across * sine]))


def well_spacing_m(x: FloatArray, y: FloatArray) -> float:
    """The usual distance from a well to the next."""
    places = np.unique(np.column_stack([x, y]), axis=0)
    return float(np.median(KDTree(places).query(places, k=2)[0][:, 1])) if len(places) > 1 else DEFAULT_STEP_M


def find_well_grid(x: FloatArray, y: FloatArray) -> WellGrid:
    """The wells' own grid; where they stand on none, 100 m squares running north."""
    places = np.unique(np.column_stack([x, y]), axis=0)
    centre = places[np.argmin(np.hypot(*(places - np.median(places, axis=0)).T))]
    fallback = WellGrid(float(centre[0]), float(centre[1]), 0.0, DEFAULT_STEP_M)
    if len(places) < 4:
        return fallback
    # As north + i·east a bearing is an argument, and the fourth power makes the grid's four directions one.
    points = (places[:, 1] - centre[1]) + 1j * (places[:, 0] - centre[0])
    links = points[KDTree(places).query(places, k=2)[1][:, 1]] - points
    step, origin = np.median(np.abs(links)) * np.exp(1j * np.angle(np.sum(np.exp(4j * np.angle(links)))) / 4), 0j
    for reach in (2.5, 5, 10, 30, np.inf):
        nodes = np.round((points - origin) / step)
        used = (np.abs(nodes) <= reach) & (np.abs((points - origin) / step - nodes) < 2 * _ON_NODE)
        if len(np.unique(nodes[used])) < 3:
            return fallback
        design = np.column_stack([nodes[used], np.ones(used.sum())])
        step, origin = np.linalg.lstsq(design, points[used], rcond=None)[0]
    scaled = (points - origin) / step
    if np.mean(np.abs(scaled - np.round(scaled)) < _ON_NODE) < _SHARE_ON_NODES or abs(step) < 5:
        return fallback
    east, north = (round(float(value), 2) for value in (centre[0] + origin.imag, centre[1] + origin.real))
    return WellGrid(east, north, round(float(np.degrees(np.angle(step))), 2) % 90, round(float(abs(step)), 2))
