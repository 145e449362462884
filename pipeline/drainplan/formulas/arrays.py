"""What every formula takes and gives: a number, or an array of them."""

from typing import TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = float | FloatArray

SECONDS_PER_DAY = 86_400
TINY = 1e-12  # keeps a division or a logarithm finite where a length is zero


def floats(values: ArrayLike) -> Floats:
    """A number for a number, an array for an array; `np.where` alone gives an array of no dimensions."""
    return cast(Floats, np.asarray(values, dtype=float)[()])
