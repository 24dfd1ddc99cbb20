"""Learning that a source is noisier than it says.

Only the roughness of its own readings counts. Judged by their distance from the forecast, a crack
that outruns its model would pass for a noisy gauge.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from striation.compiled import compiled
from striation.documents import Array

# The factors by which its true sd may exceed the stated one, and their prior.
FACTORS = np.array([1, 1.5, 2.2, 3.3, 5, 7.5, 11, 17, 28, 50, 100])
USUAL = (0.92, 0.035, 0.02, 0.012, 0.008, 0.003, 0.0012, 5e-4, 2e-4, 7e-5, 3e-5)
AS_STATED = (1.0,) + (0.0,) * (len(FACTORS) - 1)
# The chances, at each reading, that the factor is drawn afresh, and that a spike or jump is near.
CHANGES, WILD = 1e-3, 0.05

Point = tuple[int, float, float]
"""A reading's cycle, value and stated sd."""


def factor(noise: Sequence[float]) -> float:
    """The median."""
    return 1.0 if noise[0] >= 0.5 else float(FACTORS[bisect_left(list(accumulate(noise)), 0.5)])


def learnt(noise: tuple[float, ...], points: Sequence[Point], scale: float) -> tuple[float, ...]:
    """By how far the last of three readings is from the line through the other two."""
    if len(points) < 3:
        return noise
    (n0, y0, s0), (n1, y1, s1), (n2, y2, s2) = points
    if n0 == n1 < n2:
        return noise
    reach = (n2 - n1) / max(n1 - n0, 1)
    miss = y2 - y1 - reach * (y1 - y0)
    sd = math.hypot(s2, (1 + reach) * s1, reach * s0)
    bend = (y2 - y0) * reach / (1 + reach) / 2  # growth is not quite straight
    return tuple(_posterior(np.array(noise), miss, sd, bend, WILD / max(scale, 20 * sd)).tolist())


@compiled
def _posterior(prior: Array, miss: float, sd: float, bend: float, wild: float) -> Array:
    after, total = np.empty(len(prior)), 0.0
    for level in range(len(prior)):
        spread = (FACTORS[level] * sd) ** 2 + bend**2
        density = math.exp(-(miss**2) / spread / 2) / math.sqrt(2 * math.pi * spread)
        # The root, because each reading is in three such misses, which are worth about half.
        after[level] = prior[level] * math.sqrt(density + wild)
        total += after[level]
    for level in range(len(prior)):
        after[level] += CHANGES * (USUAL[level] * total - after[level])
        after[level] /= total
    return after
