"""The probability of failure against cycles, far into its lower tail.

A sample cannot see one chance in ten million. So the state is cut into parallel lines that run
toward failure; along each, the chance is a normal tail in closed form (line sampling).
"""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field
from scipy.special import log_ndtr, ndtr, ndtri

from striation.documents import Array, Real
from striation.prognosis.survival import before_survival, given_survival

RESOLUTION = 1e-12
"""No probability is given as less than this."""
# A weighted sample is trusted above the first of these, and a fitted tail below the second.
SAMPLE_FROM, TAIL_TO = 0.005, 0.05
# A share of a probability that is well within the error of any curve.
NEXT_TO_NOTHING = 1e-3

# Over a long enough life, a small risk in each flight adds up to a sure failure.
MOST_IN_ALL = 0.1
FlightRisk = Annotated[Real, Field(ge=1e-11, le=0.01)]


class Risk(NamedTuple):
    """Rising cycles, and the normal score of the probability of failure within each."""

    cycles: Array
    scores: Array
    smooth: bool = False
    """Whether it comes from quadrature, so that its slope can be trusted at every knot."""
    whole_at: float | None = None
    """The cycle, counted like the others, at which the part is known to have been whole."""

    @classmethod
    def along(cls, lives: Array, scores: Array, weights: Array) -> Self:
        """From the life at each normal score along each weighted line."""
        # Taking each life down to the least beyond it errs toward failure where a line bends back.
        lives = np.minimum.accumulate(lives[:, ::-1], axis=1)[:, ::-1]
        ranks = np.linspace(0, lives.size - 1, 400)  # np.quantile takes ten times as long
        knots = np.unique(np.interp(ranks, np.arange(lives.size), np.sort(lives, axis=None)))
        knots = np.append(knots[0] - 1e-9 * abs(knots[0]) - 1e-9, knots)
        if knots[0] < 0 < knots[-1]:  # the knots on either side of now may be ages away
            knots = np.union1d(knots, 0)
        chances = [ndtr(np.interp(knots, line, scores)) for line in lives]
        return cls.of(knots, weights @ chances)

    def joined(self, lives: Array, weights: Array) -> Self:
        """This curve as the tail of a weighted sample, which knows the bulk's shape better."""
        order = lives.argsort()
        knots = np.union1d(self.cycles, lives)
        sampled = np.interp(knots, lives[order], weights[order].cumsum(), left=0)
        tail = np.minimum(ndtr(np.interp(knots, self.cycles, self.scores)), TAIL_TO)
        return self.of(knots, np.maximum(np.where(sampled >= SAMPLE_FROM, sampled, 0), tail))

    def mixed(self, other: Self, share: float) -> Self:
        """With this share of another curve, of which survival says nothing."""
        if self.whole_at is not None:
            whole = 1 - self._failed
            share = share * whole / (share * whole + 1 - share)
            after = self.whole_at + np.linspace(0.25, 0.5, len(other.cycles))
            other = other._replace(cycles=np.maximum(other.cycles, after))
        knots = np.union1d(self.cycles, other.cycles)
        own, others = (ndtr(np.interp(knots, c.cycles, c.scores, left=-9)) for c in (self, other))
        return self._replace(
            cycles=knots, scores=self.of(knots, own + share * (others - own)).scores
        )

    def competing(self, cycles: Array, chances: Array) -> Self:
        """With another way to fail, which has these chances by these cycles. If that adds next to
        nothing, it is this very curve."""
        knots = np.union1d(self.cycles, cycles)
        own = ndtr(np.interp(knots, self.cycles, self.scores))
        added = (1 - own) * np.interp(knots, cycles, chances)
        own_since = own - np.interp(cycles[0], knots, own)
        if (added < NEXT_TO_NOTHING * np.maximum(own_since, RESOLUTION)).all():
            return self
        return self._replace(cycles=knots, scores=self.of(knots, own + added).scores)

    def highest(self, other: Self) -> Self:
        knots = np.union1d(self.cycles, other.cycles)
        own, others = (np.interp(knots, c.cycles, c.scores, left=-9) for c in (self, other))
        return self._replace(cycles=knots, scores=np.maximum(own, others))

    def retimed(self, change: Callable[[Any], Any]) -> Self:
        whole_at = None if self.whole_at is None else change(self.whole_at)
        return self._replace(cycles=change(self.cycles), whole_at=whole_at)

    def survived(self) -> Self:
        """For a part that is whole now."""
        return self._replace(whole_at=max(self.whole_at or 0, 0))

    def survived_like(self, past: Self) -> Self:
        """With the credit for survival that `past` has: the part's curve under the loads that it
        really met. The same share of the weakest parts is ruled out."""
        if not past._failed:
            return self._replace(whole_at=None)
        whole_at = np.interp(ndtri(past._failed), self.scores, self.cycles)
        return self._replace(whole_at=float(whole_at))

    @classmethod
    def of(cls, cycles: Array, probabilities: Array) -> Self:
        return cls(cycles, np.maximum.accumulate(ndtri(probabilities.clip(1e-17, 1 - 1e-16))))

    @property
    def _failed(self) -> float:
        if self.whole_at is None:
            return 0.0
        return float(ndtr(np.interp(self.whole_at, self.cycles, self.scores)))

    def within(self, cycles: float) -> float:
        """The probability of failure within these cycles, or before them."""
        chance = ndtr(np.interp(cycles, self.cycles, self.scores))
        return max(float(given_survival(chance, self._failed)), RESOLUTION)

    def levels(self, probabilities: Array) -> Array:
        """Those that would stand for these, if nothing were known of survival."""
        return before_survival(probabilities, self._failed)

    def quantiles(self, probabilities: Array) -> Array:
        return np.interp(ndtri(self.levels(probabilities)), self.scores, self.cycles)

    def cycles_to(self, probability: float) -> float:
        """The most cycles within which the probability of failure is no more than this."""
        return max(float(self.quantiles(np.array(probability))), 0.0)

    def per_flight(self, flight: float, after: Array) -> Array:
        """The probability of failure in a flight's cycles, for a part still whole `after` some."""
        cycles, scores = self.cycles, self.scores
        now, later = (np.interp(each, cycles, scores) for each in (after, after + flight))
        if not self.smooth:  # it has level stretches, so its slope is also taken over a wider span
            low, high = (np.interp(now + side, scores, cycles) for side in (-0.1, 0.1))
            wide = now + 0.2 * np.minimum(flight / np.maximum(high - low, 1e-300), 0.5)
            later = np.where((low <= after) & (after < high), np.maximum(later, wide), later)
        chances = (ndtr(later) - ndtr(now)) / ndtr(-now)
        if self.smooth:
            widths = np.maximum(np.diff(cycles), 1e-300)  # knots far away can round to the same
            middles = (cycles[1:] + cycles[:-1]) / 2
            log_rates = np.log(np.maximum(-np.diff(log_ndtr(-scores)) / widths, 1e-30))
            rates = np.exp(np.interp(after + flight / 2, middles, log_rates))
            brief = flight < np.interp(after, middles, widths)
            chances = np.where(brief, -np.expm1(-flight * rates), chances)
        return np.where(now < 6, np.maximum(chances, RESOLUTION), 1.0)

    def in_the_next(self, cycles: float, after: float = 0) -> float:
        return self.per_flight(cycles, np.array([after], float)).item()

    def cycles_to_rate(self, limit: float, flight: float) -> float:
        """Until the risk in a flight first reaches a limit; zero if it has since the last look."""
        return min(self._cycles_to_rate(limit, flight), self.cycles_to(MOST_IN_ALL))

    def _cycles_to_rate(self, limit: float, flight: float) -> float:
        since = min(self.cycles[0], 0) if self.whole_at is None else self.whole_at
        knots = np.append(since, self.cycles[self.cycles > since])
        for _ in range(3):
            over = self.per_flight(flight, knots) > limit
            if not over.any() or over[0]:
                return max(float(knots[0 if over[0] else -1]), 0.0)
            knots = np.linspace(knots[over.argmax() - 1], knots[over.argmax()], 32)
        return max(float(knots[0]), 0.0)
