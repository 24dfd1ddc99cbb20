"""A reading in the form that every filter takes."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from striation.compiled import compiled
from striation.documents import Array

Side = Literal[-1, 0, 1]
"""1 for "at least", -1 for "at most"."""


class Observation(NamedTuple):
    """`expect(states)` plus normal noise gave `value`, or is only known to lie beyond it."""

    expect: Callable[[Array], Array]
    value: float
    sd: float
    side: Side = 0

    def log_likelihood(self, expected: Array) -> Array:
        """Up to a constant."""
        z = (expected - self.value) / self.sd
        return log_ndtr(self.side * z) if self.side else -0.5 * z * z


@compiled
def crack_mm(states: Array) -> Array:
    """The first row of a state is ln a."""
    lengths = np.empty(states.shape[1])
    for i in range(len(lengths)):
        lengths[i] = math.exp(min(states[0, i], 30.0))
    return lengths
