"""The length, the life and the risk of a part with no crack known."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from striation.documents import Array, Notice
from striation.filters.mixture import Mixture
from striation.prognosis.risk import Risk
from striation.prognosis.samples import (
    LEVELS,
    SCORES,
    WEIGHTS,
    describe_quantiles,
    life_from_quantiles,
    quantiles,
)
from striation.tracking.integrity import doubts
from striation.tracking.physics import Physics
from striation.tracking.results.outlook import BANDS, ForecastPoint, risk_of
from striation.tracking.results.picture import Picture
from striation.tracking.uncracked.cells import COARSE, FINE
from striation.tracking.uncracked.paths import Metal, harshness, paths_of
from striation.tracking.uncracked.population import Population
from striation.tracking.uncracked.record import Uncracked
from striation.tracking.uncracked.watching import Sign, Watch

# Odds below these are what noise gives every day.
NOTABLE = 1e-3
# The chance of a crack that the distribution of flaws did not foresee, and so says nothing of c.
UNFORESEEN = 1e-3
# A source with this many times its stated variance may be dropping out.
WILD = 20.0


class Flaws:
    def __init__(
        self, physics: Physics, record: Uncracked, law: Mixture, ahead: Physics | None = None
    ) -> None:
        """`law` is a belief about c and μ. Its length is not used.

        `physics` is the model's own, and `ahead` is under the loads to come, if those differ.
        """
        self.physics, self.record, self.law = physics, record, law.moments()
        self.population = Population(paths_of(physics, Metal.of(*self.law)), record)
        self.masses, self.ahead = self.population.masses(), ahead or physics
        self._cells = self.population.cells_on(self.population.paths.under(self.ahead))
        signs = [self._doubted(watch.sign()) for watch in self.population.watches]
        self.sign = max((each for each in signs if each.odds > NOTABLE), default=None)
        self.share = self.sign.odds / (1 + self.sign.odds) if self.sign else 0.0
        """The probability of the crack that the sign shows."""

    def _doubted(self, sign: Sign) -> Sign:
        """By the inspections that have since found nothing."""
        later = [each for each in self.record.misses if each.age >= sign.age]
        chances = [ndtr((each.log_a50 - math.log(sign.crack_mm)) / each.log_sd) for each in later]
        return sign._replace(odds=sign.odds * float(min(chances, default=1)))

    def cracked(self, sign: Sign) -> tuple[Array, Array]:
        """The mean and covariance of the crack that a sign shows."""
        population, (mean, covariance) = self.population, (each.copy() for each in self.law)
        mean[0], covariance[0], covariance[:, 0] = math.log(sign.crack_mm), 0, 0
        covariance[0, 0] = sign.log_sd**2
        # A crack that shows early is likely to be in fast metal. One that shows late earns nothing.
        near = np.exp(-np.minimum((population.log_a - mean[0]) ** 2 / 0.5, 100))
        chances = (population.whole(population.masses(aided=False)) * near).sum(axis=1)
        score = max(chances @ population.paths.scores / (chances.sum() + UNFORESEEN), 0)
        sd = np.interp(mean[0], population.paths.log_a, population.paths.sds) + 1e-300
        lever = np.array([0, 1, self.physics.lever(mean[0]), 0])
        return mean + score * covariance @ lever / sd, covariance

    def risk(self, step: float = FINE) -> Risk:
        """For a part that was whole at the latest good look."""
        curve = self._since(self.masses, self.record.looked_age, step)
        if not self.sign:
            return curve
        flown = self.record.age - self.sign.age
        shown = risk_of(self.ahead, Mixture.normal(*self.cracked(self.sign)))
        return curve.mixed(shown.retimed(lambda cycles: cycles - flown), self.share)

    def _since(self, masses: Array, age: float, step: float) -> Risk:
        """For a part that was whole at this age."""
        pace = 1 if self.ahead is self.physics else harshness(self.physics, self.ahead.growth)
        masses = self._cells.taken_from(self.population, masses)
        return self._cells.risk(masses, (age - self.record.age) / pace - 1, step)

    def lengths(self, probabilities: Array, ahead: float = 0) -> Array:
        log_a, weights = self.population.log_a, self._weights.ravel()
        if ahead:
            log_a = self._cells.paths.lengths(self._cells.lives - ahead)
            weights = self._cells.taken_from(self.population, self._weights).ravel()
        if self.sign:
            log_a = np.append(log_a, math.log(self.sign.crack_mm) + self.sign.log_sd * SCORES)
            weights = np.append((1 - self.share) * weights, self.share * WEIGHTS)
        log_a, weights = log_a.ravel()[seen := weights > 1e-7], weights[seen]
        return np.exp(quantiles(log_a, weights, np.zeros(len(log_a), np.intp), probabilities))

    @cached_property
    def _weights(self) -> Array:
        return self.population.whole(self.masses)

    def alarms(self) -> tuple[list[Notice], list[dict[str, Any]]]:
        """The warnings that need attention, and the fields of each `SourceHealth`."""
        found, sources, population = [], [], self.population
        if self.sign and self.share >= doubts.UNEXPLAINED:
            detail = f"Readings leave a chance of {self.share:.0%} that there is a crack of about "
            detail += f"{self.sign.crack_mm:.3g} mm. Inspect the part."
            found.append(Notice(code="unexplained_reading", detail=detail))
        for track in self.record.tracks:
            if track.shifted >= doubts.IGNORED or track.roughness > WILD:
                trouble = (
                    "jumps about" if track.roughness > WILD else "keeps showing a shifted wave"
                )
                detail = (
                    f"{doubts.title(Watch(self.physics, track).source)} {trouble}, and so could "
                )
                found.append(
                    Notice(
                        code="unexplained_reading",
                        detail=f"{detail}hide a crack. Check it, and inspect the part.",
                    )
                )
        for watch, blind in zip(
            population.watches, population.blindness(self._weights), strict=True
        ):
            track = watch.track
            sources.append(
                {"name": track.name, "kind": track.kind, "last_cycle": track.cycle}
                | {"probability_faulty": blind, "probability_hides_growth": blind}
                | {"noise_factor": round(math.sqrt(max(track.roughness, 1)), 1)}
            )
            if blind > doubts.LIKELY:
                detail = f"{doubts.title(watch.source)} shows nothing where the model expects a "
                found.append(
                    Notice(code="faulty_source", detail=f"{detail}crack. Inspect the part.")
                )
        return found, sources

    def picture(self, clear: bool) -> Picture:
        """`clear` is false if other warnings stand."""
        record, horizon = self.record, self.physics.model.horizon_cycles
        (lasting, sources), curve = self.alarms(), self.risk(COARSE)
        now = curve.survived() if clear and not lasting else curve
        own = alone = life_from_quantiles(now.quantiles(LEVELS), horizon)
        unchecked = None
        if record.gauged:
            unaided = self._since(self.population.masses(aided=False), record.checked_age, COARSE)
            alone = life_from_quantiles(unaided.quantiles(LEVELS), horizon)
            unchecked = record.age - record.checked_age
        since_look = min(curve.cycles_to(0.01), horizon) if record.age > record.looked_age else None
        crack = describe_quantiles(self.lengths(LEVELS))
        return Picture(crack, own, since_look, alone, unchecked, sources, lasting)

    def forecast(self, curve: Risk, now: int, cycles: float) -> ForecastPoint:
        bands = self.lengths(BANDS, cycles).clip(max=self.ahead.critical_mm)
        return ForecastPoint.of(now + int(cycles), bands, curve.within(cycles))
