"""The colours of the layers."""

from collections.abc import Sequence

import numpy as np

WATER = "#1f78b4"
GROUND = "#a6763d"
ALERT = "#d7191c"
# Ramps, from the least value to the greatest. Red is always the side that needs attention.
WET_TO_DRY = ("#d7301f", "#fc8d59", "#fee08b", "#d9ef8b", "#66bd63")
LOW_TO_HIGH_GROUND = ("#4f8f6b", "#b9cf87", "#f1e5ac", "#c9955c", "#8a5a3c")
LOW_TO_HIGH_WATER = ("#f0f9e8", "#a8ddb5", "#4eb3d3", "#08589e")
SLOW_TO_RAPID = ("#8c510a", "#d8b365", "#f6e8c3", "#80cdc1", "#01665e")
SURE_TO_UNSURE = ("#fcfbfd", "#bcbddc", "#54278f")
_PIPE_SIZES = ("#1b7837", "#2166ac", "#e08214", "#762a83", "#c51b7d", "#8c510a", "#01939a", "#252525")


def diameter_colours(inner_mm: Sequence[float]) -> dict[float, str]:
    """A colour for each diameter in use, smallest first. An open ditch has the diameter 0."""
    sizes = sorted(set(inner_mm) - {0})
    colours = {size: _PIPE_SIZES[number % len(_PIPE_SIZES)] for number, size in enumerate(sizes)}
    return {0.0: WATER} | colours if 0 in inner_mm else colours


def spread(ramp: Sequence[str], count: int) -> list[str]:
    """`count` colours at even steps along a ramp."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    steps = np.linspace(0, len(ramp) - 1, count)
    mixed = np.array([np.interp(steps, np.arange(len(ramp)), channel) for channel in channels]).round()
    return ["#" + bytes(colour).hex() for colour in mixed.T.astype(int).tolist()]
