"""The belief: a weighted sum of normals, each with a row of discrete modes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, copy, inlined
from striation.documents import Array, Packed
from striation.documents.arrays import Indices, Mask, PackedIndices, Sparse
from striation.estimation.modes import CRACK_COLUMNS, GROWING, HISTORY, MEMBER, ONLY, REGIME
from striation.filters import algebra
from striation.filters.mixture import Mixture
from striation.mechanics.growth import CRACK_STATES, LOG_A

# A weight of zero could not be merged or have its logarithm taken.
WEIGHTLESS = 1e-300


class GaussianSum(NamedTuple):
    """No function changes these arrays in place.

    A hypothesis is the components whose modes agree in all but `MEMBER`. Most have only one.
    """

    weights: Packed
    """(components)"""
    means: Packed
    """(components, states)"""
    roots: Sparse
    """(components, states, any): square roots of the covariances, triangular once `merged`."""
    modes: PackedIndices
    """(components, columns)"""

    @classmethod
    def normal(cls, mean: Array, covariance: Array, regime: int = GROWING) -> "GaussianSum":
        """About a crack with no sources."""
        modes = np.zeros((1, CRACK_COLUMNS), np.intp)
        modes[0, REGIME] = regime
        return cls(*Mixture.normal(mean, covariance), modes)

    @property
    def mixture(self) -> Mixture:
        return Mixture(self.weights, self.means, self.roots)

    @property
    def regimes(self) -> Indices:
        return self.modes[:, REGIME]

    def log_lengths(self) -> tuple[Array, Array]:
        """The mean and the sd of ln a in each component."""
        return self.means[:, LOG_A], np.sqrt(np.vecdot(self.roots[:, LOG_A], self.roots[:, LOG_A]))

    def heaviest_mm(self) -> float:
        """The crack length in the heaviest component."""
        return math.exp(min(self.heaviest_log_length()[0], 30))

    def heaviest_log_length(self) -> tuple[float, float]:
        """The mean and the sd of ln a there."""
        return _heaviest_log_length(self.weights, self.means, self.roots)

    def probability(self, chosen: Mask) -> float:
        return _share(self.weights, chosen)

    def probability_of(self, column: int, marked: Mask) -> float:
        """That the mode in this column is one that `marked` is true for, such as `FASTER`."""
        return share_marked(self.weights, self.modes, column, marked)

    def is_mostly(self, regime: int) -> bool:
        return self.probability_of(REGIME, ONLY[regime]) > 0.5

    def may_be(self, regime: int) -> bool:
        return self.probability_of(REGIME, ONLY[regime]) > 0

    def has_rivals(self) -> bool:
        """Whether its components differ in their histories of sudden changes."""
        return _varies(self.modes, HISTORY)

    def has_members(self) -> bool:
        """Whether any hypothesis is split."""
        return self.modes.item(0, MEMBER) != 0 or _varies(self.modes, MEMBER)

    def median(self, column: int) -> int:
        """The median mode in a column whose modes rise in order, as noise levels do."""
        return _median(self.weights, self.modes, column)

    def likeliest(self, column: int) -> int:
        """The mode in this column that has the most weight."""
        return likeliest(self.weights, self.modes, column)

    def hypotheses(self) -> Indices:
        """For each component, a number that it shares with the others of its hypothesis."""
        return groups(self.modes, MEMBER + 1)

    def hypothesis_weights(self) -> Array:
        """For each component, the weight of its whole hypothesis."""
        return hypothesis_weights(self.weights, self.modes)

    def leading(self) -> Mask:
        """The components of the likeliest hypothesis."""
        return leading(self.weights, self.modes)

    def leader(self) -> "GaussianSum":
        """The likeliest hypothesis, as one component."""
        return self.only(self.leading()).collapsed()

    def rivals(self) -> Mask:
        """The components whose history of sudden changes is not the likeliest one."""
        return rivals(self.weights, self.modes)

    def only(self, chosen: Mask) -> "GaussianSum":
        """Their weights stay as they were."""
        return _only(self, chosen)

    def given(self, column: int, marked: Mask) -> "GaussianSum":
        """On the condition that the mode in this column is one of those marked. The other
        components stay, with no weight, until it is `merged` or its `cracks` are taken."""
        weights, means, roots, modes = self
        return GaussianSum(_given(weights, modes, column, marked), means, roots, modes)

    def weighted(self, weights: Array) -> "GaussianSum":
        return GaussianSum(np.maximum(weights, WEIGHTLESS), self.means, self.roots, self.modes)

    def scaled_to(self, total: float) -> "GaussianSum":
        return GaussianSum(scaled(self.weights, total), self.means, self.roots, self.modes)

    def with_probability(self, chosen: Mask, probability: float) -> "GaussianSum":
        """The chosen components share this much weight, and the others the rest."""
        own, others = self.weights.dot(chosen), self.weights.dot(~chosen)
        shares = np.where(chosen, probability, 1 - probability)
        return self.weighted(self.weights / np.where(chosen, own, others) * shares)

    def with_mode(self, column: int, mode: int | Indices | Mask) -> "GaussianSum":
        modes = self.modes.copy()
        modes[:, column] = mode
        return GaussianSum(self.weights, self.means, self.roots, modes)

    def redrawn(self, row: int, mean: float, sd: float) -> "GaussianSum":
        """With one state drawn afresh, independently of the others."""
        means, roots = self.means.copy(), _widened(self.roots, self.roots.shape[2] + 1)
        means[:, row], roots[:, row] = mean, 0.0
        roots[:, row, -1] = sd
        return self._replace(means=means, roots=roots)

    def merged(self) -> "GaussianSum":
        """Components with the same modes become one, of the same mean and covariance. Any with no
        weight at all are dropped."""
        return _merged(self)

    def collapsed(self) -> "GaussianSum":
        """All of it as one component, with the modes of the heaviest."""
        modes = np.tile(self.modes[self.weights.argmax()], (len(self.weights), 1))
        modes[:, MEMBER] = 0
        return self._replace(modes=modes).merged()

    def cracks(self, lightest: float = 0.0) -> Mixture:
        """About the crack alone, without the lighter components. The roots must be triangular."""
        weights, means, roots, _ = self
        return Mixture(*algebra.marginal(weights, means, roots, CRACK_STATES, lightest))


def joined(parts: Sequence[GaussianSum]) -> GaussianSum:
    width = max(each.roots.shape[2] for each in parts)
    return GaussianSum(
        np.concatenate([each.weights for each in parts]),
        np.concatenate([each.means for each in parts]),
        np.concatenate([_widened(each.roots, width) for each in parts]),
        np.concatenate([each.modes for each in parts]),
    )


def as_new_histories(changes: Sequence[GaussianSum], belief: GaussianSum) -> list[GaussianSum]:
    """Each change gets a history that the belief does not have, so that none is merged with it."""
    first = belief.modes[:, HISTORY].max() + 1
    return [each.with_mode(HISTORY, first + number) for number, each in enumerate(changes)]


def _widened(roots: Array, width: int) -> Array:
    if roots.shape[2] == width:
        return roots
    wider = np.zeros((*roots.shape[:2], width))
    wider[:, :, : roots.shape[2]] = roots
    return wider


@compiled
def _share(weights: Array, chosen: Mask) -> float:
    own = total = 0.0
    for component, weight in enumerate(weights):
        total += weight
        if chosen[component]:
            own += weight
    return own / total


@compiled
def share_marked(weights: Array, modes: Indices, column: int, marked: Mask) -> float:
    own = total = 0.0
    for component, weight in enumerate(weights):
        total += weight
        if marked[modes[component, column]]:
            own += weight
    return own / total


@compiled
def _heaviest_log_length(weights: Array, means: Array, roots: Array) -> tuple[float, float]:
    heaviest = weights.argmax()
    variance = algebra.dot(roots[heaviest, LOG_A], roots[heaviest, LOG_A])
    return means[heaviest, LOG_A], math.sqrt(variance)


@compiled
def _varies(modes: Indices, column: int) -> bool:
    for mode in modes[:, column]:  # noqa: SIM110 (Numba has no generators)
        if mode != modes[0, column]:
            return True
    return False


@compiled
def scaled(weights: Array, total: float) -> Array:
    found, before = np.empty(len(weights)), weights.sum()
    for component, weight in enumerate(weights):
        found[component] = max(weight / before * total, WEIGHTLESS)
    return found


@compiled
def likeliest(weights: Array, modes: Indices, column: int) -> int:
    return int(totals_by(weights, modes[:, column].copy()).argmax())


@compiled
def _median(weights: Array, modes: Indices, column: int) -> int:
    totals, mode, below = totals_by(weights, modes[:, column].copy()), -1, 0.0
    half = totals.sum() / 2
    while below < half:
        mode += 1
        below += totals[mode]
    return mode


@compiled
def hypothesis_weights(weights: Array, modes: Indices) -> Array:
    numbers = groups(modes, MEMBER + 1)
    return totals_by(weights, numbers)[numbers]


@compiled
def leading(weights: Array, modes: Indices) -> Mask:
    numbers = groups(modes, MEMBER + 1)
    leader, chosen = totals_by(weights, numbers).argmax(), np.empty(len(weights), np.bool_)
    for component, number in enumerate(numbers):
        chosen[component] = number == leader
    return chosen


@compiled
def rivals(weights: Array, modes: Indices) -> Mask:
    history, chosen = likeliest(weights, modes, HISTORY), np.empty(len(weights), np.bool_)
    for component in range(len(weights)):
        chosen[component] = modes[component, HISTORY] != history
    return chosen


@compiled
def totals_by(weights: Array, numbers: Indices) -> Array:
    """The weight of each number from 0."""
    totals = np.zeros(numbers.max() + 1)
    for component, number in enumerate(numbers):
        totals[number] += weights[component]
    return totals


@compiled
def groups(modes: Indices, first_column: int) -> Indices:
    """Number the rows from 0, so that those which agree from this column on share a number."""
    numbers, examples = np.empty(len(modes), np.intp), np.empty(len(modes), np.intp)
    # Most rows that differ have different hashes, which are quicker to compare.
    hashes, count = np.empty(len(modes), np.intp), 0
    for row in range(len(modes)):
        own = 0
        for column in range(first_column, modes.shape[1]):
            own = (31 * own + modes[row, column]) & 0xFFFFFFFFFFFF
        examples[count], hashes[count] = row, own  # so that the search ends, at worst on this row
        number = 0
        while hashes[number] != own or not _agree(modes, row, examples[number], first_column):
            number += 1
        numbers[row], count = number, max(count, number + 1)
    return numbers


@inlined
def _agree(modes: Indices, row: int, other: int, first_column: int) -> bool:
    for column in range(first_column, modes.shape[1]):
        if modes[row, column] != modes[other, column]:
            return False
    return True


@compiled
def _merged(belief: GaussianSum) -> GaussianSum:
    into, modes = _distinct(belief.weights, belief.modes)
    weights, means, roots = algebra.pool(belief.weights, belief.means, belief.roots, into)
    return GaussianSum(weights, means, roots, modes)


@compiled
def _distinct(weights: Array, modes: Indices) -> tuple[Indices, Indices]:
    """(Each component's place, or -1 if it has no weight; the row of modes at each place)."""
    into, distinct = groups(modes, 0), np.empty_like(modes)
    places, count = np.full(len(modes), -1), 0
    for component, number in enumerate(into):
        if weights[component] and places[number] < 0:
            places[number] = count
            copy(modes[component], distinct[count])
            count += 1
        into[component] = places[number] if weights[component] else -1
    return into, distinct[:count]


@compiled
def _only(belief: GaussianSum, chosen: Mask) -> GaussianSum:
    count, (_, size, columns) = chosen.sum(), belief.roots.shape
    weights, means, roots = (
        np.empty(count),
        np.empty((count, size)),
        np.empty((count, size, columns)),
    )
    modes, place = np.empty((count, belief.modes.shape[1]), np.intp), 0
    for component, weight in enumerate(belief.weights):
        if chosen[component]:
            weights[place] = weight
            copy(belief.means[component], means[place])
            copy(belief.modes[component], modes[place])
            copy(belief.roots[component].ravel(), roots[place].ravel())
            place += 1
    return GaussianSum(weights, means, roots, modes)


@compiled
def _given(weights: Array, modes: Indices, column: int, marked: Mask) -> Array:
    found, total = (
        np.zeros(len(weights)),
        share_marked(weights, modes, column, marked) * weights.sum(),
    )
    for component, weight in enumerate(weights):
        if marked[modes[component, column]]:
            found[component] = weight / total
    return found
