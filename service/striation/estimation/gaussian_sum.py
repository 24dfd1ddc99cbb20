"""The belief: a weighted sum of normals, each with a row of discrete modes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled
from striation.documents import Array, Packed
from striation.documents.arrays import Indices, Mask, PackedIndices, Sparse
from striation.estimation.modes import CRACK_COLUMNS, GROWING, HISTORY, MEMBER, REGIME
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
        return math.exp(min(self.means.item(int(self.weights.argmax()), LOG_A), 30))

    def probability(self, chosen: Mask) -> float:
        return _share(self.weights, chosen)

    def is_mostly(self, regime: int) -> bool:
        return self.probability(self.regimes == regime) > 0.5

    def likeliest(self, column: int) -> int:
        """The mode in this column that has the most weight."""
        return int(np.bincount(self.modes[:, column], self.weights).argmax())

    def hypotheses(self) -> Indices:
        """For each component, a number that it shares with the others of its hypothesis."""
        return groups(self.modes, MEMBER + 1)

    def hypothesis_weights(self) -> Array:
        """For each component, the weight of its whole hypothesis."""
        return _group_weights(self.weights, self.hypotheses())

    def leading(self) -> Mask:
        """The components of the likeliest hypothesis."""
        numbers = self.hypotheses()
        return np.asarray(numbers == numbers[_group_weights(self.weights, numbers).argmax()])

    def leader(self) -> "GaussianSum":
        """The likeliest hypothesis, as one component."""
        return self.only(self.leading()).collapsed()

    def rivals(self) -> Mask:
        """The components whose history of sudden changes is not the likeliest one."""
        return np.asarray(self.modes[:, HISTORY] != self.likeliest(HISTORY))

    def only(self, chosen: Mask) -> "GaussianSum":
        """Their weights stay as they were."""
        (kept,) = chosen.nonzero()
        means, roots = self.means.take(kept, axis=0), self.roots.take(kept, axis=0)
        return GaussianSum(self.weights[kept], means, roots, self.modes.take(kept, axis=0))

    def weighted(self, weights: Array) -> "GaussianSum":
        return GaussianSum(np.maximum(weights, WEIGHTLESS), self.means, self.roots, self.modes)

    def scaled_to(self, total: float) -> "GaussianSum":
        return self.weighted(self.weights / math.fsum(self.weights.tolist()) * total)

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
        """Components with the same modes become one, of the same mean and covariance."""
        into = groups(self.modes, 0)
        modes = np.empty((into.max() + 1, self.modes.shape[1]), np.intp)
        modes[into] = self.modes
        return GaussianSum(*algebra.pool(self.weights, self.means, self.roots, into), modes)

    def collapsed(self) -> "GaussianSum":
        """All of it as one component, with the modes of the heaviest."""
        modes = np.tile(self.modes[self.weights.argmax()], (len(self.weights), 1))
        modes[:, MEMBER] = 0
        return self._replace(modes=modes).merged()

    def cracks(self, lightest: float = 0.0) -> Mixture:
        """About the crack alone, without the lighter components. The roots must be triangular."""
        return self.mixture.marginal(CRACK_STATES, lightest)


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
def _group_weights(weights: Array, numbers: Indices) -> Array:
    totals = np.zeros(len(weights))
    for component, number in enumerate(numbers):
        totals[number] += weights[component]
    return totals[numbers]


@compiled
def groups(modes: Indices, first_column: int) -> Indices:
    """Number the rows from 0, so that those which agree from this column on share a number."""
    numbers, examples = np.empty(len(modes), np.intp), np.empty(len(modes), np.intp)
    count = 0
    for row in range(len(modes)):
        examples[count] = row  # so that the search always ends, at worst on the row itself
        for number in range(count + 1):
            column = first_column
            while column < modes.shape[1] and modes[row, column] == modes[examples[number], column]:
                column += 1
            if column == modes.shape[1]:
                numbers[row], count = number, max(count, number + 1)
                break
    return numbers
