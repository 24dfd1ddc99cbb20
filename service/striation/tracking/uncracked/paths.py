"""The paths along which a part's flaw may grow: one for each of some normal scores of its rate.

On one path a crack is just its remaining life, which counts down. So a population needs no
stepping, and its chances are exact however far into the tail they lie.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import ndtr

from striation.documents import Array
from striation.mechanics.growth import END_SCORES, LEVEL, SLOPE, Growth, mean_curve
from striation.tracking.events.starts import Flaw
from striation.tracking.physics import Physics
from striation.tracking.uncracked.tails import exceedance, log_quantile

RATE_SCORES = np.arange(-3, 6.1, 0.5)
# Each path stands for a band of rates, which has this sd in scores.
BAND = 0.3
# The steps of the tables in ln life, and of the cells, with several paths and with one.
STEP, CELL, FINE_STEP, FINE_CELL = 0.01, 0.125, 0.004, 0.015
# Below this ln of mm a cycle, the model's crack is too near its threshold to compare loads by.
CREEPING = -18.0


def harshness(physics: Physics, growth: Growth) -> float:
    """A load's rate over the model's, for a long crack or a short one, whichever is more."""
    ratios, telling = [], []
    for crack_mm in (physics.late_mm, physics.critical_mm / 30):
        log_a = math.log(crack_mm)
        slowest = log_a - _slowest_log_pace(physics)
        own, usual = (max(mean_curve(each, log_a)[0], slowest) for each in (growth, physics.growth))
        ratios.append(math.exp(min(own - usual, 30)))
        # A crack that is all but arrested, or that doubles in a cycle, is not like the other flaws.
        if usual > CREEPING and own < log_a:
            telling.append(ratios[-1])
    return max(telling, default=ratios[0])


def _slowest_log_pace(physics: Physics) -> float:
    """On a path, an arrested flaw takes ages to grow by a factor of e, but not for ever."""
    return math.log(10 * physics.model.horizon_cycles + 1e10)


class Metal(NamedTuple):
    """What is known of one part's c and μ."""

    level: float
    slope: float
    var_level: float
    shared: float
    var_slope: float

    @classmethod
    def of(cls, mean: Array, covariance: Array) -> "Metal":
        pairs = (LEVEL, LEVEL), (LEVEL, SLOPE), (SLOPE, SLOPE)
        found = mean.item(LEVEL), mean.item(SLOPE), *(covariance.item(each) for each in pairs)
        # Paths are cached by their metal, and each step of the filter changes its last digits.
        return cls(*(round(each, 10) for each in found))

    def variance(self, lever: Array) -> Array:
        return np.maximum(self.var_level + lever * (2 * self.shared + lever * self.var_slope), 0)


class Cohort(NamedTuple):
    """Flaws that began to grow together."""

    shares: Array
    """Of each path."""
    log_chances: Array
    """By path, that the whole life is at most each of `Paths.log_lives`."""
    longest: float
    """A life that hardly any outlast."""


class Paths:
    """A path that is fast at one length is as fast at all, which errs toward a wider life."""

    def __init__(self, physics: Physics, metal: Metal, varies: bool | None = None) -> None:
        """Unless the rate `varies`, there is one path. By default, its spread decides."""
        self.physics, self.metal, growth = physics, metal, physics.growth
        places, log_rate, lever, doubt = growth.curve[:, :4].T
        self.log_a = log_a = places + growth.log_critical
        # Patches of metal average out, here as over a sevenfold growth.
        patches = growth.scatter_sd**2 * min(growth.scatter_length, 1)
        self.sds = np.sqrt(metal.variance(lever) + patches + doubt**2)
        if varies is None:
            varies = bool(self.sds.max() > 1e-3)
        self.scores = RATE_SCORES if varies else np.zeros(1)
        offsets = metal.level + metal.slope * lever + np.outer(self.scores, self.sds)
        log_paces = log_a - log_rate - offsets + (growth.scatter_sd**2 - patches) / 2
        paces = np.exp(np.minimum(log_paces, _slowest_log_pace(physics)))
        steps = (paces[:, 1:] + paces[:, :-1]) / 2 * np.diff(log_a)
        self._lives = np.pad(steps[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        self._levels, self._last_paces = offsets[:, -1], paces[:, -1:]
        self.middle = int(abs(self.scores).argmin())
        brisk = self._lives[abs(self.scores - 2).argmin()]
        self.unit = float(np.interp(math.log(physics.late_mm), log_a, brisk)) / 5
        """A span of cycles in which little changes, even near the end."""
        self._step, self._cell = (STEP, CELL) if varies else (FINE_STEP, FINE_CELL)
        span = math.log(self._lives.max() / self.unit) + 5
        self.log_lives = math.log(self.unit) - 5 + self._step * np.arange(span / self._step + 2)
        lives = np.exp(self.log_lives)
        self._lengths = np.array([np.interp(-lives, -each, log_a) for each in self._lives])
        self.cohort = lru_cache(maxsize=8)(self._cohort)
        self.forfeits = lru_cache(self._forfeits)

    def edges(self, age: float, cohort: Cohort) -> Array:
        """Of cells of remaining life, from that of a crack that failed at once."""
        ends = -age, cohort.longest
        first, last = (int(math.asinh(each / self.unit) / self._cell) for each in ends)
        edges = self.unit * np.sinh(self._cell * np.arange(first, last + 2))
        return np.append(-age, edges[edges > 1e-3 * self.unit * self._cell - age])

    def masses(self, cohort: Cohort, lives: Array) -> Array:
        """By path: the chance of a whole life up to the first of these, then between each pair."""
        chances = np.where(lives >= 0, np.exp(self._at(cohort.log_chances, lives)), 0.0)
        chances[:, -1] = 1
        return np.maximum(np.diff(chances, prepend=0), 0) * cohort.shares[:, None]

    def lengths(self, lives: Array) -> Array:
        """ln a by path, at these remaining lives."""
        return self._at(self._lengths, lives)

    def under(self, physics: Physics) -> "Paths":
        """Those of the same metal under other loads."""
        if physics is self.physics:
            return self
        return paths_of(physics, self.metal, len(self.scores) > 1)

    def exact_lengths(self, lives: Array) -> Array:
        """As `lengths`, but slower. Past the critical length, a crack goes on at its last pace."""
        log_a = np.array([np.interp(-lives, -each, self.log_a) for each in self._lives])
        return log_a - np.minimum(lives, 0) / self._last_paces

    def lives_on(self, other: "Paths", lives: Array) -> Array:
        """By path, the lives on other paths of the cracks that have these lives on its own."""
        log_a = self.exact_lengths(lives)
        inside = [np.interp(a, other.log_a, n) for a, n in zip(log_a, other._lives, strict=True)]
        return np.asarray(inside - np.maximum(log_a - other.log_a[-1], 0) * other._last_paces)

    def _forfeits(self, step: float) -> tuple[Array, Array]:
        """By path, the cycles that uncertain strength may take off a life; and their chances."""
        if not (ends := self.physics.growth.ends).size:
            return np.zeros((len(self.scores), 1)), np.ones(1)
        scores = np.arange(-min(1.6 / step, 7), 3.3, step)
        base, tilt = (np.interp(scores, END_SCORES, row) for row in ends)
        places = self.log_a[-1] + base + np.outer(self._levels.clip(-3, 3), tilt)
        cycles = np.array(
            [np.interp(a, self.log_a, n) for a, n in zip(places, self._lives, strict=True)]
        )
        chances = np.diff(ndtr(scores[:-1] + step / 2), prepend=0, append=1)
        count = int(np.count_nonzero(cycles.any(axis=0))) + 1  # the rest all last to the end
        return cycles[:, :count], np.append(chances[: count - 1], chances[count - 1 :].sum())[
            : len(scores)
        ]

    def _at(self, table: Array, lives: Array) -> Array:
        places = (np.log(np.maximum(lives, 1e-300)) - self.log_lives[0]) / self._step
        places = places.clip(0, len(self.log_lives) - 1.001)
        low = places.astype(np.intp)
        before = table.take(low, axis=1)
        return np.asarray(before + (places - low) * (table.take(low + 1, axis=1) - before))

    def _cohort(self, flaw: Flaw, tilt: float = 0.0) -> Cohort:
        """`tilt` is the rise in ln a for each score of the rate."""
        chances = exceedance(flaw, self._lengths - tilt * self.scores[:, None])
        chances[np.log(self._lives[:, :1]) < self.log_lives] = 1  # the tiniest count as the least
        # Flaws that are nearly alike would leave gaps between the paths, so these are blurred.
        tail = log_quantile(flaw, np.array([2.5, 3.5]))
        lives = np.log(np.interp(tail, self.log_a, self._lives[self.middle]) + 1e-3 * self.unit)
        sd = float(np.interp(tail[0], self.log_a, self.sds)) + 1e-300
        blur = math.sqrt(max(BAND**2 - min((lives[0] - lives[1]) / sd, 1) ** 2, 0))
        if (width := blur * sd / self._step) > 0.5:
            chances = scipy.ndimage.gaussian_filter1d(chances, width, mode="nearest", truncate=6)
        shares = np.exp(-(self.scores**2) / 2 / (1 - blur**2))
        shares /= shares.sum()
        longest = math.exp(np.interp(0.9995, shares @ chances, self.log_lives))
        return Cohort(shares, np.log(np.maximum(chances, 1e-100)), longest)


paths_of = lru_cache(maxsize=64)(Paths)
