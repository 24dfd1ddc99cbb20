"""One component's risk of failure: now, by flight, and against a limit."""

from datetime import date
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from striation.documents import Array, Code, Document, FieldError, Notice
from striation.fleet.assessment.assess import Assessment, assess_now
from striation.fleet.assessment.deadlines import DueReason, Limit, deadline
from striation.fleet.assessment.policy import Policy
from striation.fleet.fleet import Fleet

# No practical number of specimens can confirm a probability below this.
CHECKABLE = 0.01
EXTRAPOLATED = Notice(
    code=Code.EXTRAPOLATED_TAIL,
    detail="A probability this small is the model's extrapolation. A few dozen specimens cannot "
    "confirm it, and it leaves out every cause that the model lacks.",
)


class RiskQuery(BaseModel):
    risk: Annotated[float | None, Field(ge=1e-9, le=0.5)] = None
    """A limit on the cumulative probability of failure. By default, the aircraft's limit
    applies."""
    risk_per_flight: Annotated[float | None, Field(ge=1e-11, le=0.01)] = None
    """A limit on the single-flight probability of failure, in place of `risk`."""
    by_cycle: Annotated[int | None, Field(ge=0, le=10**15)] = None
    """The running total of cycles for which to give `probability_by_cycle`."""
    flights: Annotated[int | None, Field(ge=1, le=10**12)] = None
    """How many flights `per_flight` covers. By default, until the cumulative risk is 10 %."""
    points: Annotated[int, Field(ge=2, le=1000)] = 50
    """How many points `per_flight` has, at most."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if self.risk and self.risk_per_flight:
            raise FieldError("risk_per_flight", "give this or risk, not both")
        return self

    def limit(self, policy: Policy) -> Limit:
        if self.risk_per_flight:
            return Limit(self.risk_per_flight, policy.settings.cycles_per_flight)
        return Limit(self.risk) if self.risk else Limit.of(policy)


class Flight(Document):
    flight: int
    """The number of flights from today."""
    cycle: int
    """The running total of cycles at the start of the flight."""
    probability: float
    """The probability of failure in this flight, given that the part has not failed before it."""


class Inspection(Document):
    """The deadline for the next inspection."""

    risk: float
    """The limit on the probability of failure that was applied."""
    per_flight: bool
    """Whether `risk` limits each single flight, and not the cumulative probability."""
    cycle: int
    """The running total of cycles by which to inspect."""
    cycles_left: int
    """The cycles from the latest event to the deadline; zero if the limit is already passed or a
    warning needs attention."""
    due_date: date | None
    """The date of the deadline; null if that is still ahead and the aircraft is parked or has no
    usage rate."""
    reason: DueReason
    """What sets the deadline: the limit on risk, a check of the gauges, or a warning that needs
    attention."""


class RiskView(Document):
    """A component's probabilities of failure. None is given as less than 1e-12."""

    component: str
    cycle: int
    """The running total of cycles at the latest event."""
    presumed_cycles: int
    """The cycles presumed flown since `cycle`, from the aircraft's usage rate."""
    probability_failed: float
    """The probability that the crack is already critical, after `presumed_cycles`. It is
    conditioned on survival to `cycle` where that is justified."""
    probability_next_flight: float
    """The single-flight probability of failure: that the crack becomes critical in the next flight,
    given that it is not yet."""
    probability_by_cycle: float | None
    """The probability that the crack is critical by the `by_cycle` of the request; null without
    one."""
    per_flight: list[Flight]
    """The single-flight probability of failure at flights to come."""
    inspection: Inspection
    """The deadline for the next inspection."""
    needs_attention: bool
    """Whether a warning says that these probabilities may be too low."""
    warnings: tuple[Notice, ...]


def by_flight(assessment: Assessment, ahead: Array, chances: Array) -> list[Flight]:
    """Label each probability with its flight from today. `ahead` is cycles from the latest
    event."""
    flights = (ahead - assessment.flown) / assessment.policy.settings.cycles_per_flight
    now = assessment.part.estimate.cycle
    return [
        Flight(flight=round(flight), cycle=now + int(cycles), probability=chance)
        for flight, cycles, chance in zip(
            flights.tolist(), ahead.tolist(), chances.tolist(), strict=True
        )
    ]


def risk(fleet: Fleet, id: str, asked: RiskQuery) -> RiskView:
    assessment = assess_now(fleet, fleet.find(id))
    estimate, curve, flown = assessment.part.estimate, assessment.risk, assessment.flown
    if asked.by_cycle is not None and asked.by_cycle < estimate.cycle:
        raise FieldError("by_cycle", f"give a running total, which is now {estimate.cycle}")
    flight, limit = assessment.policy.settings.cycles_per_flight, asked.limit(assessment.policy)
    due = deadline(assessment.part, assessment.policy, limit)
    usual = min(curve.cycles_to(0.1), estimate.rul_cycles.horizon) - flown
    flights = asked.flights or max(usual, 100 * flight) / flight
    ahead = flown + flight * np.unique(np.linspace(0, flights, asked.points).round())
    warnings = assessment.warnings
    probability_by_cycle = None
    if asked.by_cycle is not None:
        probability_by_cycle = curve.within(asked.by_cycle - estimate.cycle)
    return RiskView(
        component=id,
        cycle=estimate.cycle,
        presumed_cycles=flown,
        probability_failed=curve.within(flown),
        probability_next_flight=curve.in_the_next(flight, after=flown),
        probability_by_cycle=probability_by_cycle,
        per_flight=by_flight(assessment, ahead, curve.per_flight(flight, ahead)),
        inspection=Inspection(
            risk=limit.risk,
            per_flight=limit.flight is not None,
            cycle=due.cycle,
            cycles_left=due.cycles_left,
            due_date=due.date,
            reason=due.reason,
        ),
        needs_attention=estimate.needs_attention,
        warnings=(*warnings, EXTRAPOLATED) if limit.risk < CHECKABLE else warnings,
    )
