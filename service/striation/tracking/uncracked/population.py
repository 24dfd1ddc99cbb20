"""The belief about a flaw that nobody has seen: the chances of cells of life, on each path."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby

import numpy as np
from scipy.special import ndtr

from striation.documents import Array
from striation.prognosis.survival import OUTLASTS
from striation.tracking.integrity.onsets import FROM_THE_START
from striation.tracking.physics import CLEAR
from striation.tracking.uncracked.cells import Cells
from striation.tracking.uncracked.paths import Paths
from striation.tracking.uncracked.record import Miss, Uncracked
from striation.tracking.uncracked.watching import Watch

# The chance that the flaw lay still for a time. It is what is left of a part that outlives all.
DORMANT = 1e-3
# The least chance that a gauge is blind to a crack, and that of an inspector who reports a zero.
BLIND, OVERLOOKED = 1e-3, 1e-2
# Against a reading that fits, the likelihood of one spike, two, and more.
SPIKES = (1e-3, 1e-4, 1e-7)
# Readings this close, as a share of the life that a crack they could show has left, are averaged.
TOGETHER = 0.1


class Population(Cells):
    """Its lives are in cycles of the model's loading, as its record is."""

    def __init__(
        self, paths: Paths, record: Uncracked, edges: Array | None = None, tilt: float = 0.0
    ) -> None:
        self.record, self.tilt = record, tilt
        cohort = paths.cohort(record.flaw, tilt)
        super().__init__(paths, paths.edges(record.age, cohort) if edges is None else edges)
        self.watches = [Watch(paths.physics, each) for each in record.tracks if each.recent]
        self.prior = paths.masses(cohort, self.edges + record.age)
        if record.age:  # those that began to grow at any time since, all times alike
            older = (self.prior - self.born(cohort, 0)).cumsum(axis=1).clip(0)
            middles = (older[:, 1:] + older[:, :-1]) / 2
            self.prior[:, 1:] += DORMANT * middles * np.diff(self.edges) / record.age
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
    def _readings(self) -> list[tuple[Array, float]]:
        """For each source, the likelihood of its readings, and the part owed to blindness."""
        return list(self._read())

    def _read(self) -> Iterator[tuple[Array, float]]:
        usual_life = self.paths.physics.usual_life
        for watch in self.watches:
            ages = [age for age, *_ in watch.track.recent]
            life = usual_life(math.log(watch.length_of(3 * watch.sd)))
            close = [age for age in ages if ages[-1] - age <= TOGETHER * life]
            (level, sd), age = watch.level(len(close)), sum(close) / len(close)
            variance = sd * sd + watch.offset_sd**2 + (watch.channel.gain_sd * level) ** 2
            chance = OVERLOOKED
            if watch.track.kind != "inspection":
                used = FROM_THE_START + age / (age + life + 1)
                chance = min(max(watch.channel.fault_probability * used, BLIND), 0.9)
            blind = chance * math.exp(-min(level * level / variance, 1400) / 2)
            misfit = np.minimum((watch.expect(self._log_a_at(age)) - level) ** 2 / variance, 100)
            spike = SPIKES[min(len(close), 3) - 1] * (level > 0)
            yield (1 - chance) * np.exp(-misfit / 2) + (blind + spike), blind

    def masses(self, aided: bool = True, missed: bool = True) -> Array:
        """Up to a factor. Without `aided`, no gauge or sensor has a say."""
        masses = self.prior * self.missed if missed else self.prior
        for watch, (likelihood, _) in zip(self.watches, self._readings, strict=True):
            if aided or watch.track.kind == "inspection":
                masses = masses * likelihood
        return masses

    def whole(self, masses: Array) -> Array:
        """Their probabilities, given that the part is still in service."""
        masses = masses * np.where(self.lives > 0, 1, OUTLASTS)
        return np.asarray(masses / masses.sum())

    def blindness(self, weights: Array) -> list[float]:
        return [min(float((weights / each).sum()) * blind, 1.0) for each, blind in self._readings]


def _method(miss: Miss) -> str:
    return miss.source or ""
