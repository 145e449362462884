"""Synthetic fields that each set the layout a different problem, as arguments for `write_field`."""

import numpy as np
from shapely import LineString, MultiPolygon, Point, Polygon, box


def bump(x, y, centre, radius_m):
    return np.exp(-((x - centre[0]) ** 2 + (y - centre[1]) ** 2) / radius_m**2)


def west_ditch(water_m, length_m=300):
    return (LineString([(-6, -10), (-6, length_m + 10)]), water_m)


FIELD = box(0, 0, 400, 300)
SCENES = {
    "flat": {"boundary": FIELD, "ground": lambda x, y: 100.0, "outlets": [west_ditch(97.9)]},
    "high_ditch": {"boundary": FIELD, "ground": lambda x, y: 100.0, "outlets": [west_ditch(99.4)]},
    "hillside": {
        "boundary": FIELD,
        "ground": lambda x, y: 100 + 0.045 * x + 0.6 * np.sin(y / 70),
        "outlets": [west_ditch(97.0)],
    },
    "triangle": {"boundary": Polygon([(0, 0), (480, 90), (0, 400)]), "outlets": [west_ditch(97.8, 400)]},
    "l_shape": {
        "boundary": Polygon([(0, 0), (500, 0), (500, 420), (350, 420), (350, 150), (0, 150)]),
        "outlets": [west_ditch(97.8, 150)],
    },
    "farmyard": {
        "boundary": FIELD.difference(Point(300, 220).buffer(25)),
        "obstacles": [box(120, 100, 200, 190)],
        "outlets": [west_ditch(97.8)],
    },
    "point_outlet": {"boundary": FIELD, "outlets": [(Point(-40, -25), 97.6)]},
    "bowl": {
        "boundary": FIELD,
        "ground": lambda x, y: 100 + 0.004 * np.hypot(x - 150, y - 120),
        "outlets": [(Point(150, 120), 97.9)],
    },
    "two_parts": {
        "boundary": MultiPolygon([box(0, 0, 200, 300), Polygon([(225, 0), (450, 40), (420, 260), (225, 300)])]),
        "outlets": [(LineString([(-6, 60), (-6, 240)]), 97.7)],
    },
    "ridge": {
        "boundary": FIELD,
        "ground": lambda x, y: 103 - 0.014 * np.abs(x - 220) + 0.002 * y,
        "outlets": [west_ditch(97.7), (LineString([(406, -10), (406, 310)]), 98.6)],
    },
    "hollow": {
        "boundary": FIELD,
        "ground": lambda x, y: 100 + 0.003 * x - 0.9 * bump(x, y, (260, 160), 60) + 0.7 * bump(x, y, (110, 90), 60),
        "outlets": [west_ditch(97.4)],
    },
    "low_corner": {
        "boundary": FIELD,
        "ground": lambda x, y: 100.5 - 2.0 * bump(x, y, (400, 300), 150),
        "outlets": [west_ditch(98.2)],
    },
    "ditch_through": {
        "boundary": FIELD,
        "ground": lambda x, y: 100 + 0.006 * np.abs(x - 150 - 0.3 * y) + 0.001 * y,
        "outlets": [(LineString([(147, -10), (243, 310)]), 97.9)],
    },
}
_PLAIN = {"boundary": FIELD, "outlets": [west_ditch(97.6)]}
_NORTHWARD = {"lateral_bearing_deg": 0}  # one direction is enough where the direction is not the point
SCENES |= {pattern: _PLAIN | {"network": {"pattern": pattern}} for pattern in ("fork", "singular")}
SCENES |= {
    pattern: _PLAIN | {"network": {"pattern": pattern} | _NORTHWARD}
    for pattern in ("gridiron", "double_gridiron", "herringbone", "open_ditches")
}
SCENES["leave"] = SCENES["low_corner"] | {"network": {"low_ground": "leave"} | _NORTHWARD}
SCENES["wet_only"] = _PLAIN | {
    "water_depth": lambda x, y: 1.3 - 1.1 * bump(x, y, (280, 150), 140),
    "network": {"wet_areas_only": True} | _NORTHWARD,
}
