"""Solving an equation in every cell at once."""

from collections.abc import Callable

import numpy as np

from drainplan.errors import ConvergenceError
from drainplan.formulas.arrays import TINY, Floats, floats


def fixed_point(improve: Callable[[Floats], Floats], start: Floats) -> Floats:
    """The x for which improve(x) = x, where `improve` rises more slowly than x (Wegstein's secant steps)."""
    before, improved_before = start, improve(start)
    now = improved_before
    for _ in range(100):
        improved = improve(now)
        if not np.any(np.abs(improved - now) > 1e-9 * improved):
            return floats(improved)
        step = now - before
        slope = np.clip((improved - improved_before) / np.where(np.abs(step) < TINY, TINY, step), 0, 0.55)
        before, improved_before = now, improved
        now = np.maximum(now + (improved - now) / (1 - slope), improved / 2)
    raise ConvergenceError("The drain spacing did not settle. Check the conductivity, the depths and the drain's size.")


def rising_root(excess: Callable[[Floats], Floats], low: Floats, high: Floats, halvings: int = 48) -> Floats:
    """Where a rising function crosses zero between two positive bounds; the nearer bound if it never does."""
    for _ in range(halvings):
        middle = np.sqrt(low * high)
        over = excess(middle) > 0
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return floats(np.sqrt(low * high))


def highest_root(excess: Callable[[Floats], Floats], ceiling: Floats) -> Floats:
    """The largest x up to `ceiling` at which `excess` is not positive, for a function that may cross zero again."""
    shrink = 0.8
    low = np.asarray(ceiling, dtype=float)
    for _ in range(60):
        over = excess(low) > 0
        if not np.any(over):
            break
        low = np.where(over, low * shrink, low)
    return rising_root(excess, low, np.minimum(low / shrink, ceiling), halvings=26)
