"""Flaws that lie below the threshold under the model's loading, but that a reported load grows.

The part's age cannot tell how long these are, so they are grown one gap at a time, on each path.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from striation.documents import Array, Document, Packed
from striation.mechanics.growth import CRACK_STATES, LEVEL, LOG_A, SLOPE, Growth
from striation.mechanics.propagation import grow
from striation.tracking.events.starts import Flaw
from striation.tracking.uncracked.paths import RATE_SCORES, Paths
from striation.tracking.uncracked.tails import exceedance, log_quantile

# The flaws that are followed run from the threshold down, most closely near it, within these
# normal scores.
LOWEST, HIGHEST = -3.0, 7.0
SPACING = np.linspace(1, 0, 96) ** 2
# A flaw that has grown by less than this in ln a has not moved.
STILL = 1e-6


class Lifted(Document):
    scores: Packed
    """The normal scores of their first lengths, from the longest flaw that has not moved."""
    log_a: Packed
    """Their lengths now, with a row for each of `RATE_SCORES`."""
    least_log_a: float
    """None of them was ever shorter than this."""

    def longer_than(self, log_a: Array) -> Array:
        """By path, the chance of a flaw beyond each length, or 0 past the longest of these."""
        rows = self.log_a if len(log_a) > 1 else self.log_a[RATE_SCORES == 0]
        scores = [
            np.interp(wanted, own, self.scores, right=np.inf)
            for wanted, own in zip(log_a, rows, strict=True)
        ]
        return np.asarray(ndtr(-np.array(scores)))


def lifted_after(
    before: Lifted | None, flaw: Flaw, paths: Paths, growth: Growth, cycles: int
) -> Lifted | None:
    """After more cycles of this growth. It is None for as long as none of them has moved."""
    threshold = math.log(paths.physics.limits.arrested_mm)
    top = min(-ndtri(exceedance(flaw, np.array(threshold))), HIGHEST)
    if top <= LOWEST:
        return None
    scores = top - (top - LOWEST) * SPACING
    first = np.minimum(log_quantile(flaw, scores), threshold)
    states = np.zeros((CRACK_STATES, len(RATE_SCORES), len(scores)))
    states[LOG_A], states[SLOPE] = first, paths.metal.slope
    if before:
        states[LOG_A, :, -len(before.scores) :] = before.log_a
    sd = np.interp(threshold, paths.log_a, paths.sds)
    states[LEVEL] = paths.metal.level + sd * RATE_SCORES[:, None]
    noise = np.zeros((growth.noises, states[LOG_A].size))
    grown = grow(growth, np.full(1, float(cycles)), states.reshape(CRACK_STATES, -1), noise)
    log_a = np.maximum.accumulate(grown[LOG_A].reshape(len(RATE_SCORES), -1), axis=1)
    moved = log_a[-1] > first + STILL
    if not moved.any():
        return None
    shortest_moved = int(moved.argmax())
    longest_still = max(shortest_moved - 1, 0)
    # The load's own threshold lies between those two, so all the flaws there are taken to move.
    scores[shortest_moved] = scores[longest_still]
    kept = slice(longest_still, None)
    return Lifted(scores=scores[kept], log_a=log_a[:, kept], least_log_a=first[longest_still])
