"""A boundary from a field book of bearings and distances."""

import re
from dataclasses import dataclass

import numpy as np

from drainplan.raster import FloatArray

_ANGLE = re.compile(
    r"(\d{1,3}(?:\.\d+)?)(?:[°º:\-\sD]+(\d{1,2}(?:\.\d+)?)(?:['′’´:\-\sM]+(\d{1,2}(?:\.\d+)?))?)?[°º'′’´\"″”\s]*",
    re.ASCII,
)
_QUADRANT = re.compile(r"([NS])\s*([^NSEW]+?)\s*([EW])|([NS])\s*([EW])\s*([^NSEW]+)|([^NSEW]+?)\s*([NS])\s*([EW])")
_CARDINAL_WORD = re.compile(r"\b(NORTH|SOUTH|EAST|WEST|NORTE|SUR|ESTE|OESTE)\b(?: FRANCO)?")
_CARDINAL = {"N": 0.0, "E": 90.0, "S": 180.0, "W": 270.0}


@dataclass(frozen=True, eq=False)
class Traverse:
    corners: FloatArray  # from (0, 0), without the closing repeat
    misclosure_m: float
    length_m: float


def azimuth_deg(bearing: str) -> float | None:
    """Clockwise from north, from `S 82°00′00″ E`, `SE 82 00`, `98°30'` or `98.5`; None if it is no bearing."""
    text = _CARDINAL_WORD.sub(lambda word: word[1][0], bearing.upper()).replace("O", "W").replace(",", ".").strip()
    if text in _CARDINAL:
        return _CARDINAL[text]
    quadrant = _QUADRANT.fullmatch(text)
    angle = _ANGLE.fullmatch(re.sub("[NSEW]", "", text).strip() if quadrant else text)
    if not angle:
        return None
    degrees, minutes, seconds = map(float, angle.groups("0"))
    value = degrees + minutes / 60 + seconds / 3600
    if max(minutes, seconds) >= 60 or value > (90 if quadrant else 360):
        return None
    letters = "".join(re.findall("[NSEW]", text))
    return {"": value, "NE": value, "SE": 180 - value, "SW": 180 + value, "NW": 360 - value}[letters]


def close_traverse(azimuths_deg: FloatArray, distances_m: FloatArray) -> Traverse:
    """The compass (Bowditch) rule: each leg takes up the misclosure in proportion to its length."""
    angles = np.radians(azimuths_deg)
    legs = distances_m[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    gap, length = legs.sum(axis=0), distances_m.sum()
    corners = np.cumsum(legs - np.outer(distances_m / length, gap), axis=0)
    return Traverse(np.vstack([[0.0, 0.0], corners[:-1]]), float(np.hypot(*gap)), float(length))
