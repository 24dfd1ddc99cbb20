"""The belief about a flaw that nobody has seen: the chances of cells of life, on each path."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np
from scipy.special import ndtr

from striation.documents import Array
from striation.estimation.priors import PRIORS
from striation.tracking.physics import CLEAR
from striation.tracking.uncracked.cells import Cells
from striation.tracking.uncracked.paths import Paths
from striation.tracking.uncracked.record import Miss, Uncracked
from striation.tracking.uncracked.witnesses import Witness


class Population(Cells):
    """Its lives are in cycles of the model's loading, as its record is."""

    def __init__(
        self,
        paths: Paths,
        record: Uncracked,
        witnesses: Sequence[Witness] = (),
        edges: Array | None = None,
        tilt: float = 0.0,
    ) -> None:
        self.record, self.witnesses, self.tilt = record, witnesses, tilt
        cohort = paths.cohort(record.flaw, tilt)
        super().__init__(paths, paths.edges(record.age, cohort) if edges is None else edges)
        self.prior = paths.masses(cohort, self.edges + record.age)
        if record.age:  # those that began to grow at any time since, all times alike
            older = (self.prior - self.born(cohort, 0)).cumsum(axis=1).clip(0)
            middles = (older[:, 1:] + older[:, :-1]) / 2
            self.prior[:, 1:] += PRIORS.dormant * middles * np.diff(self.edges) / record.age
        if record.lifted:
            lifted = record.lifted.longer_than(paths.exact_lengths(self.edges))
            sooner = np.maximum(self.prior.cumsum(axis=1), lifted * cohort.shares[:, None])
            self.prior = np.diff(sooner, prepend=0)

    def cells_on(self, paths: Paths) -> Cells:
        """Cells that would hold these flaws on the paths of other loads."""
        if paths is self.paths:
            return self
        overdue = -self.paths.lives_on(paths, self.edges[:1]).min()
        return Cells(paths, paths.edges(max(overdue, 0), paths.cohort(self.record.flaw, self.tilt)))

    def _log_a_at(self, age: float) -> Array:
        since = self.record.age - age
        log_a = self.paths.lengths(self.lives + since) if since else self.log_a
        if not (since and (lifted := self.record.lifted)):
            return log_a
        # A flaw that was then below the model's threshold may have been lifted from any length.
        was_at_rest = log_a < math.log(CLEAR * self.paths.physics.limits.arrested_mm)
        return np.where(was_at_rest, np.minimum(log_a, lifted.least_log_a), log_a)

    @cached_property
    def missed(self) -> Array | float:
        """The likelihood of the misses. One method's fail together, so its best one counts."""
        likelihood: Array | float = 1.0
        for _, own in groupby(sorted(self.record.misses, key=_method), _method):
            scores = [(each.log_a50 - self._log_a_at(each.age)) / each.log_sd for each in own]
            likelihood = likelihood * np.maximum(ndtr(np.minimum.reduce(scores)), 1e-12)
        return likelihood

    @cached_property
    def _readings(self) -> list[tuple[Array, Array]]:
        """For each witness, the likelihood of its reading if it is sound, and if it is not."""
        return [each.likelihoods(self._log_a_at(each.quiet.age)) for each in self.witnesses]

    def masses(self, aided: bool = True, missed: bool = True) -> Array:
        """Up to a factor. Without `aided`, no gauge or sensor has a say."""
        masses = self.prior * self.missed if missed else self.prior
        for sound, faulty in self._readings if aided else ():
            likelihood = sound + faulty
            masses = masses * (likelihood / likelihood.max())
        return masses

    def whole(self, masses: Array) -> Array:
        """Their probabilities, given that the part is still in service."""
        masses = masses * np.where(self.lives > 0, 1, PRIORS.outlasts)
        return np.asarray(masses / masses.sum())

    def blindness(self, weights: Array) -> Iterator[tuple[int, float]]:
        """The number of each witness's source, and the probability that it would miss a crack."""
        for witness, (sound, faulty) in zip(self.witnesses, self._readings, strict=True):
            yield witness.number, min(float((weights * faulty / (sound + faulty)).sum()), 1.0)


def _method(miss: Miss) -> str:
    return miss.source or ""
