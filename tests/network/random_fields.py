"""Synthetic fields of random shape, ground, soil and outlet, as arguments for `write_field`."""

import numpy as np
import shapely


def _waves(random, length_m):
    """A smooth random surface between about -1 and 1."""
    east, north = random.normal(0, 2.5 / length_m, (2, 5))
    phase = random.uniform(0, 2 * np.pi, 5)
    return lambda x, y: sum(np.sin(e * x + n * y + p) for e, n, p in zip(east, north, phase, strict=True)) / 2.5


def random_field(seed, size_m=220.0):
    random = np.random.default_rng(seed)
    corners = random.integers(4, 9)
    angle = 2 * np.pi * (np.arange(corners) + random.uniform(-0.3, 0.3, corners)) / corners + random.uniform(0, 6)
    radius_m = size_m * random.uniform(0.4, 0.8, corners)
    outline = np.column_stack([radius_m * np.cos(angle), radius_m * np.sin(angle)])
    boundary = shapely.Polygon(outline)
    slope = random.normal(0, 1, 2) * random.choice([0, 0.002, 0.008, 0.025])
    relief_m, hills = random.choice([0, 0.25, 0.7]), _waves(random, size_m / 1.5)
    k_m_day, soil = random.choice([0.2, 0.6, 1.5]), _waves(random, size_m)

    def ground(x, y):
        return 100 + slope[0] * x + slope[1] * y + relief_m * hills(x, y)

    ring = shapely.get_coordinates(boundary.buffer(6, join_style="mitre").exterior)
    level_m = ground(*ring.T)
    # Mostly by the lowest edge, as real ditches are.
    edge = int((level_m[1:] + level_m[:-1]).argmin() if random.random() < 0.8 else random.integers(len(ring) - 1))
    ditch = shapely.LineString(ring[edge : edge + 2])
    water_m = float(level_m[edge : edge + 2].min() - random.choice([0.8, 1.8, 2.4, 2.4, 3.0]))
    centre = random.uniform(-0.2, 0.2, 2) * size_m
    return {
        "boundary": boundary,
        "outlets": [(ditch if random.random() < 0.7 else ditch.centroid, round(water_m, 2))],
        "obstacles": [shapely.box(*centre, *(centre + size_m / 8))] if random.random() < 0.3 else [],
        "ground": ground,
        "conductivity": lambda x, y: k_m_day * np.exp(0.5 * soil(x, y)),
        "well_step_m": size_m / 5,
        "network": {"low_ground": str(random.choice(["pump", "leave"]))},
    }
