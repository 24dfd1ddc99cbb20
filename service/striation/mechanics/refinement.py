"""Tabulating a function that has steps and bends in unknown places."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from striation.documents import Array

# A step counts as no higher than this, so that its neighbours are not cut finer than it is.
HIGHEST_STEP = 10


class Tolerance(NamedTuple):
    """A cell is halved until its error, or that error times its width, is within this."""

    error: float
    area: float
    most_knots: int


def refined(evaluate: Callable[[Array], Array], places: Array, tolerance: Tolerance) -> Array:
    """Rows of places and values, with more places wherever a straight line would not serve.

    `evaluate` gives such rows at any places.
    """
    curve = evaluate(places)
    while curve.shape[1] < tolerance.most_knots:
        steps = np.diff(curve)
        widths, bends = steps[0], np.zeros(curve.shape[1])
        bends[1:-1] = abs(np.diff(steps[1:] / widths)).max(axis=0)
        errors = np.minimum(np.maximum(bends[1:], bends[:-1]) * widths / 4, HIGHEST_STEP)
        rough = np.flatnonzero((errors > tolerance.error) & (errors * widths > tolerance.area))
        if not len(rough):
            break
        curve = np.insert(curve, rough + 1, evaluate(curve[0, rough] + widths[rough] / 2), axis=1)
    return curve
