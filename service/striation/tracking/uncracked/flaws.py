"""The length and the risk of the flaw that may be there unseen, and of a suspected crack."""

import math
from functools import cached_property

import numpy as np

from striation.documents import Array
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.priors import PRIORS
from striation.mechanics.growth import LEVEL, SLOPE
from striation.prognosis.risk import Risk
from striation.prognosis.samples import quantiles
from striation.tracking.physics import Physics
from striation.tracking.results.outlook import BANDS, ForecastPoint, risk_of
from striation.tracking.uncracked.cells import FINE
from striation.tracking.uncracked.paths import harshness
from striation.tracking.uncracked.population import Population

# Flaws within about this of a crack's ln a stand for it.
NEAR = 0.5


class Flaws:
    def __init__(self, population: Population, suspect: GaussianSum, ahead: Physics) -> None:
        """`suspect` has the components with a crack, whose weights sum to its probability. `ahead`
        is under the loads to come."""
        self.population, self.record, self.ahead = population, population.record, ahead
        self.suspect, self.share = suspect, float(suspect.weights.sum())
        self.masses = population.masses()
        self._cells = population.cells_on(population.paths.under(ahead))

    def risk(self, step: float = FINE) -> Risk:
        """For a part that was whole at the latest good look."""
        curve = self._since(self.masses, self.record.looked_age, step)
        if not self.share:
            return curve
        return curve.mixed(risk_of(self.ahead, self.suspect.cracks()), self.share)

    def unaided_risk(self, step: float) -> Risk:
        return self._since(self.population.masses(aided=False), self.record.checked_age, step)

    def _since(self, masses: Array, age: float, step: float) -> Risk:
        """For a part that was whole at this age."""
        physics = self.population.paths.physics
        pace = 1 if self.ahead is physics else harshness(physics, self.ahead.growth)
        masses = self._cells.taken_from(self.population, masses)
        return self._cells.risk(masses, (age - self.record.age) / pace - 1, step)

    def lengths(self, probabilities: Array, ahead: float = 0) -> Array:
        log_a, weights = self.population.log_a, self.weights.ravel()
        if ahead:
            log_a = self._cells.paths.lengths(self._cells.lives - ahead)
            weights = self._cells.taken_from(self.population, self.weights).ravel()
        if self.share:
            shown, chances, _ = self.suspect.cracks().project(self.ahead.reported[:1])
            log_a = np.append(log_a, shown.clip(max=30))
            weights = np.append((1 - self.share) * weights, self.share * chances)
        log_a, weights = log_a.ravel()[seen := weights > 1e-7], weights[seen]
        return np.exp(quantiles(log_a, weights, np.zeros(len(log_a), np.intp), probabilities))

    @cached_property
    def weights(self) -> Array:
        return self.population.whole(self.masses)

    def forecast(self, curve: Risk, now: int, cycles: float) -> ForecastPoint:
        bands = self.lengths(BANDS, cycles).clip(max=self.ahead.critical_mm)
        return ForecastPoint.of(now + int(cycles), bands, curve.within(cycles))


def in_likely_metal(population: Population, cracks: GaussianSum) -> GaussianSum:
    """A crack that shows early is likely to be in fast metal. One that shows late earns nothing."""
    paths, log_a = population.paths, math.log(cracks.heaviest_mm())
    near = np.exp(-np.minimum(((population.log_a - log_a) / NEAR) ** 2 / 2, 100))
    chances = (population.whole(population.masses(aided=False)) * near).sum(axis=1)
    score = max(chances @ paths.scores / (chances.sum() + PRIORS.unforeseen_crack), 0)
    sd = np.interp(log_a, paths.log_a, paths.sds) + 1e-300
    law, lever = slice(LEVEL, SLOPE + 1), np.array([1, paths.physics.lever(log_a)])
    means, roots = cracks.means.copy(), cracks.roots[:, law]
    means[:, law] += score / sd * np.matvec(roots, lever @ roots)
    return cracks._replace(means=means)
