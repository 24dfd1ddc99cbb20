"""The belief of a Kalman filter: a weighted sum of normals.

Growth is exponential in the parameters, so one linearisation cannot cover a vague prior. It would
tie crack length to the wrong rate, and the filter would grow sure of a wrong answer. So a normal
that is too wide is split into a row of narrow ones.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from striation.compiled import compiled, copy
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.filters import algebra
from striation.filters.interface import Sample, StateFunction
from striation.filters.moments import even_normals, square_root

# When a normal is split, each member's sd is MEMBER_WIDTH of the scale over which growth is linear.
# That sd is kept between the NARROWEST and the WIDEST share of the normal's own.
MEMBER_WIDTH, NARROWEST, WIDEST = 0.7, 0.18, 0.5
# The row reaches this many sds each way. Members lie SPACING of their own sds apart, and overlap.
REACH, SPACING = 5.4, 1.67
# The points at which a member is sampled, and the weights above which it gets the next count.
POINTS, WEIGHTS = (8, 16, 32), (0.02, 0.25)
# A line for each of those counts, end to end. The weights of a line sum to one.
_LINES = [np.linspace(-1, 1, count) * (1.2 + math.log2(count) * 0.55) for count in POINTS]
LINE_STARTS, LINE_SCORES = np.cumsum([0, *POINTS]), np.concatenate(_LINES)
LINE_WEIGHTS = np.concatenate([softmax(-0.5 * scores**2) for scores in _LINES])


class Layout(NamedTuple):
    """Points along a line through each member."""

    members: Indices
    scores: Array
    weights: Array
    """They sum to one over all the members."""
    across: Array
    """For each, a standard normal point."""


class Mixture(NamedTuple):
    weights: Array
    means: Array
    roots: Array
    """Lower triangular square roots of the covariances."""

    @classmethod
    def normal(cls, mean: Array, covariance: Array) -> "Mixture":
        return cls(np.ones(1), mean[None], square_root(covariance)[None])

    def only(self, members: Sequence[int]) -> "Mixture":
        """Their weights are left as they were."""
        return Mixture(*(each.take(members, axis=0) for each in self))

    def pooled(self, into: Sequence[int] | Indices) -> "Mixture":
        """Members that go into the same place become one, with their mean and covariance."""
        return Mixture(*algebra.pool(*self, np.asarray(into)))

    def moments(self) -> tuple[Array, Array]:
        return algebra.moments(*self)

    def split(self, direction: Array) -> "Mixture":
        """Cut a single normal along a direction, which is given in its standard coordinates and is
        as long as the normal is wide."""
        width = math.hypot(*direction)
        member_sd, direction = min(max(MEMBER_WIDTH / width, NARROWEST), WIDEST), direction / width
        axis = self.roots[0] @ direction
        narrowed = self.roots - (1 - member_sd) * np.outer(axis, direction)
        across = Mixture(np.ones(1), self.means, narrowed).pooled([0]).roots
        scores = np.linspace(-REACH, REACH, 2 * round(REACH / (SPACING * member_sd)) + 1)
        weights = np.exp(-0.5 * scores**2)
        return Mixture(
            self.weights * weights / weights.sum(),
            self.means + math.sqrt(1 - member_sd**2) * np.outer(scores, axis),
            across.repeat(len(weights), axis=0),
        )

    def needs_its_members(self, scales: Array) -> bool:
        """Not once the whole is narrow, or they no longer divide its widest scale."""
        total = np.vecdot(scales @ self.moments()[1], scales)
        within = scales[total.argmax()] @ self.roots
        divided = self.weights @ np.vecdot(within, within) < 0.7 * total.max() * self.weights.sum()
        return bool(total.max() > 1 and divided)

    def project(self, rows: Array) -> Sample:
        return _project(self, rows)

    def push(self, function: StateFunction, noises: int) -> Sample:
        """Lay the points evenly along the function's gradient, and scatter them across it.

        That is exact for a rising function of a linear one, so a few points give smooth tails.
        """
        size = self.means.shape[1] + noises
        probes = self.evaluate(function, _steps(size)).reshape(len(self.means), -1)
        layout = _layout(self.weights, _across(size))
        return Sample(self.along(function, probes, layout), layout.weights, layout.members)

    def evaluate(self, function: StateFunction, points: Array) -> Array:
        """A function at points given by (member, standard coordinate, point)."""
        return function(*algebra.place(self.means, self.roots, points))

    def along(self, function: StateFunction, probes: Array, layout: Layout) -> Array:
        """A function along its gradient, which its values a step up each axis give."""
        line = layout.members, layout.scores, layout.across
        return function(*algebra.lay(self.means, self.roots, probes, *line))


@lru_cache(maxsize=64)
def cross(size: int, step: float) -> Array:
    """The origin, then a step up each axis, then down each."""
    return step * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])[None]


@lru_cache(maxsize=64)
def _steps(size: int) -> Array:
    return cross(size, 0.05)[:, :, : size + 1].copy()


@lru_cache(maxsize=64)
def _across(size: int) -> Array:
    """A standard normal point for each of `LINE_SCORES`."""
    return np.concatenate([even_normals(size, count).T for count in POINTS]).copy()


@compiled
def _layout(weights: Array, across: Array) -> Layout:
    most = POINTS[-1] * len(weights)
    members, scores, shares = np.empty(most, np.intp), np.empty(most), np.empty(most)
    points, count = np.empty((most, across.shape[1])), 0
    for member, weight in enumerate(weights):
        line = 0 if weight < WEIGHTS[0] else 1 if weight < WEIGHTS[1] else 2
        for point in range(LINE_STARTS[line], LINE_STARTS[line + 1]):
            members[count], scores[count] = member, LINE_SCORES[point]
            shares[count] = weight * LINE_WEIGHTS[point]
            copy(across[point], points[count])
            count += 1
    return Layout(members[:count], scores[:count], shares[:count], points[:count])


@compiled
def _project(mixture: Mixture, rows: Array) -> Sample:
    members, scores, weights, _ = _layout(mixture.weights, np.empty((len(LINE_SCORES), 0)))
    values, mean, sd = np.empty((len(rows), len(scores))), 0.0, 0.0
    for r, row in enumerate(rows):
        for point, k in enumerate(members):
            if point == 0 or k != members[point - 1]:
                mean, variance = algebra.dot(row, mixture.means[k]), 0.0
                for axis in range(mixture.roots.shape[2]):
                    variance += algebra.dot(row, mixture.roots[k, :, axis]) ** 2
                sd = math.sqrt(variance)
            values[r, point] = mean + sd * scores[point]
    return Sample(values, weights, members)
