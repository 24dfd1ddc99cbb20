"""Inspections that hold the risk in a flight under a limit. What each one finds is repaired."""

import math
from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator
from scipy.special import ndtr

from striation.documents import Array, Document, FieldError, Length, Real
from striation.filters.interface import Belief
from striation.mechanics.growth import LOG_A
from striation.prognosis.risk import FlightRisk, Risk
from striation.sensing.detection import detection
from striation.tracking.events.starts import (
    Flaw,
    InitialCrack,
    Lognormal,
    NoCrackKnown,
    Start,
    flaw_of,
)
from striation.tracking.physics import Physics
from striation.tracking.uncracked.cells import Cells
from striation.tracking.uncracked.paths import Metal, paths_of
from striation.tracking.uncracked.population import Population
from striation.tracking.uncracked.record import Uncracked

MOST_INSPECTIONS, MOST_CELLS, KNOTS = 100, 4000, 150

Flights = Annotated[Real, Field(ge=0, le=1e12)]


class Inspecting(Document):
    """A method of inspection, what follows a finding, and either a limit or a schedule."""

    a50_mm: Length
    """The length that the method detects with a probability of 50 %."""
    a90_mm: Length
    """The same for 90 %."""
    repair: Start = NoCrackKnown()
    """The flaw that a repair leaves."""
    risk_per_flight: FlightRisk | None = None
    """The limit. By default the aircraft's, or else 1e-7."""
    flights: Annotated[Flights, Field(ge=1)] | None = None
    """How far to plan. By default, until an uninspected part has a risk of 10 to 50 % in all."""
    first_flights: Flights | None = None
    """With `repeat_flights`, a schedule of your own to assess."""
    repeat_flights: Annotated[Flights, Field(ge=1)] | None = None
    independent_misses: StrictBool = False
    """True gives each inspection a fresh chance, as PROF does. By default what hid a crack goes on
    hiding it, so intervals shrink with age."""

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.a90_mm < 1.001 * self.a50_mm:
            raise FieldError("a90_mm", "must be longer than a50_mm")
        if self.repeat_flights and self.first_flights is None:
            raise FieldError("first_flights", "is needed with repeat_flights")
        return self


class Stage(NamedTuple):
    """The time from one inspection, or from now, to the next."""

    start: float
    found: float | None
    """The probability that the inspection at its start finds a crack."""
    curve: Risk


def as_flaws(physics: Physics, belief: Belief) -> Population:
    """A known crack as a population."""
    mean, covariance = belief.moments()
    paths = paths_of(physics, Metal.of(mean, covariance))
    sd = float(np.interp(mean[LOG_A], paths.log_a, paths.sds)) + 1e-9
    shared = covariance[LOG_A, 1] + physics.lever(mean[LOG_A]) * covariance[LOG_A, 2]
    tilt = max(shared / sd, 0) if len(paths.scores) > 1 else 0.0
    log_sd = math.sqrt(max(covariance[LOG_A, LOG_A] - tilt**2, 0))
    return Population(paths, Uncracked(flaw=_lognormal(mean[LOG_A], log_sd)), tilt=tilt)


def _lognormal(log_mm: float, log_sd: float) -> Lognormal:
    median_mm = math.exp(min(max(log_mm, -20), 11))
    return Lognormal(median_mm=median_mm, log_sd=min(max(log_sd, 0.02), 10))


def _left_by(repair: Start) -> Flaw:
    if flaw := flaw_of(repair):
        return flaw
    assert isinstance(repair, InitialCrack)
    return _lognormal(*repair.lognormal())


class Programme:
    """Times are cycles of the loads ahead, from the component's latest event."""

    def __init__(
        self, population: Population, ahead: Physics, asked: Inspecting, end: float
    ) -> None:
        past, record, tilt = population.paths, population.record, population.tilt
        self.asked, self.end, self.paths = asked, end, past.under(ahead)
        self.population, paths = population, self.paths
        wide = self.population.cells_on(paths).edges
        near = np.linspace(0, end, int(min(max(8 * end / paths.unit, 600), MOST_CELLS)))
        # Beyond the end too, since cracks are found long before they would fail.
        beyond = end + paths.edges(0, paths.cohort(record.flaw, tilt))[1:]
        edges = np.concatenate([wide[wide < 0], near, beyond])
        if paths is past:  # then the record can be weighed in those finer cells themselves
            self.population = Population(past, record, population.witnesses, edges, tilt)
        self.cells = self.population if paths is past else Cells(paths, edges)

    def curve(self, masses: Array, start: float) -> Risk:
        span = max(self.end - start, self.end / 100)
        knots = start + span * np.linspace(0.02, 1.01, KNOTS) ** 2 - span * 0.02**2
        return self.cells.risk(masses, whole_at=start, knots=knots)

    def stages(
        self, limit: float, flight: float, earliest: float, first: float | None = None
    ) -> Iterator[Stage]:
        """The first is the part as it is. They stop at the end, or once inspecting cannot help.

        Where there is no schedule to assess, `first` may say when the first inspection is due.
        """
        asked, population, cells, paths = self.asked, self.population, self.cells, self.paths
        masses = unthinned = cells.taken_from(population, population.masses())
        if not asked.independent_misses:  # every crack that there is or has been, before any miss
            unthinned = cells.taken_from(population, population.masses(missed=False))
        repaired, (log_a50, sd) = (
            paths.cohort(_left_by(asked.repair)),
            detection(asked.a50_mm, asked.a90_mm),
        )
        stage, (forfeits, chances) = Stage(0, None, self.curve(masses, 0)), paths.forfeits(0.2)
        for count in range(MOST_INSPECTIONS + 1):
            yield stage
            if asked.first_flights is None and first is not None and not count:
                now = max(first, earliest)
            elif asked.first_flights is None:
                now = max(stage.curve.cycles_to_rate(limit, flight), earliest)
                if count and now - stage.start < max(flight, self.end / 200):
                    return
            elif asked.repeat_flights or not count:
                now = earliest + flight * (
                    asked.first_flights + count * (asked.repeat_flights or 0)
                )
            else:
                return
            if now >= self.end:
                return
            left = cells.lives - now
            missed = np.minimum(masses, unthinned * ndtr((log_a50 - paths.lengths(left)) / sd))
            whole = np.array(
                [np.interp(left, each[::-1], chances[::-1].cumsum(), left=0) for each in forfeits]
            )
            found = ((masses - missed) * whole).sum(axis=1)
            chance = found.sum() / ((masses * whole).sum() + 1e-300)
            new = cells.born(repaired._replace(shares=found), now)
            masses = missed + new
            unthinned = masses if asked.independent_misses else unthinned + new
            stage = Stage(now, float(chance), self.curve(masses + 1e-300, now))
