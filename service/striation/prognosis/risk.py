"""The probability of failure against cycles, far into its lower tail.

A sample cannot see one chance in ten million. So the state is cut into parallel lines that run
toward failure; along each, the chance is a normal tail in closed form (line sampling).
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, ndtri

from striation.documents import Array

RESOLUTION = 1e-12
"""No probability is given as less than this."""
# A weighted sample is trusted above the first of these, and a fitted tail below the second.
SAMPLE_FROM, TAIL_TO = 0.005, 0.05


class Risk(NamedTuple):
    """Rising cycles, and the normal score of the probability of failure within each."""

    cycles: Array
    scores: Array

    @classmethod
    def along(cls, lives: Array, scores: Array, weights: Array) -> Self:
        """From the life at each normal score along each weighted line."""
        # Taking each life down to the least beyond it errs toward failure where a line bends back.
        lives = np.minimum.accumulate(lives[:, ::-1], axis=1)[:, ::-1]
        knots = np.unique(np.quantile(lives, np.linspace(0, 1, 400)))
        knots = np.append(knots[0] - 1e-9 * abs(knots[0]) - 1e-9, knots)
        chances = [ndtr(np.interp(knots, line, scores)) for line in lives]
        return cls._of(knots, weights @ chances)

    def joined(self, lives: Array, weights: Array) -> Self:
        """This curve as the tail of a weighted sample, which knows the bulk's shape better."""
        order = lives.argsort()
        knots = np.union1d(self.cycles, lives)
        sampled = np.interp(knots, lives[order], weights[order].cumsum(), left=0)
        tail = np.minimum(ndtr(np.interp(knots, self.cycles, self.scores)), TAIL_TO)
        return self._of(knots, np.maximum(np.where(sampled >= SAMPLE_FROM, sampled, 0), tail))

    def mixed(self, other: Self, share: float) -> Self:
        """With this share of another curve."""
        knots = np.union1d(self.cycles, other.cycles)
        own, others = (ndtr(np.interp(knots, c.cycles, c.scores, left=-9)) for c in (self, other))
        return self._of(knots, own + share * (others - own))

    @classmethod
    def _of(cls, cycles: Array, probabilities: Array) -> Self:
        return cls(cycles, np.maximum.accumulate(ndtri(probabilities.clip(1e-17, 1 - 1e-16))))

    def within(self, cycles: float) -> float:
        """The probability of failure within these cycles, or before them."""
        return max(float(ndtr(np.interp(cycles, self.cycles, self.scores))), RESOLUTION)

    def in_the_next(self, cycles: float, after: float = 0) -> float:
        """The probability of failure within these cycles, for a part still whole `after` some."""
        now, later = np.interp([after, after + cycles], self.cycles, self.scores)
        # A sampled curve has level stretches, so its slope is also taken over a wider span.
        low, high = np.interp([now - 0.1, now + 0.1], self.scores, self.cycles)
        if low <= after < high:
            later = max(later, now + 0.2 * min(cycles / (high - low), 0.5))
        return max(float((ndtr(later) - ndtr(now)) / ndtr(-now)), RESOLUTION) if now < 6 else 1.0

    def cycles_to(self, probability: float) -> float:
        """The most cycles within which the probability of failure is no more than this."""
        return max(float(np.interp(ndtri(probability), self.scores, self.cycles)), 0.0)
