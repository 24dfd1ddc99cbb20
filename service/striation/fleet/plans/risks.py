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

# Rarer than this, no practical number of specimens can check a probability.
CHECKABLE = 0.01
EXTRAPOLATED = Notice(
    code=Code.EXTRAPOLATED_TAIL,
    detail="A probability this small is the model's extrapolation. A few dozen specimens cannot "
    "confirm it, and it leaves out every cause that the model lacks.",
)


class RiskQuery(BaseModel):
    risk: Annotated[float | None, Field(ge=1e-9, le=0.5)] = None
    """A limit on the probability of failure in all. By default, the aircraft's limit holds."""
    risk_per_flight: Annotated[float | None, Field(ge=1e-11, le=0.01)] = None
    by_cycle: Annotated[int | None, Field(ge=0, le=10**15)] = None
    flights: Annotated[int | None, Field(ge=1, le=10**12)] = None
    """How far `per_flight` runs. By default, until the risk in all is a tenth."""
    points: Annotated[int, Field(ge=2, le=1000)] = 50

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
    """Counted from today."""
    cycle: int
    probability: float
    """Of failure in that flight, for a part that is whole at its start."""


class Inspection(Document):
    """The latest at which the risk is within its limit, or a check due."""

    risk: float
    per_flight: bool
    """Whether that limit is on one flight, and not on all of them together."""
    cycle: int
    cycles_left: int
    """Zero if the risk is past already, or a warning allows no wait."""
    due_date: date | None
    reason: DueReason
    """That limit, a check of the gauges, or such a warning."""


class RiskView(Document):
    """No probability is given as less than 1e-12."""

    component: str
    cycle: int
    presumed_cycles: int
    """Flown since `cycle`, by the usage rate. The next two count them in."""
    probability_failed: float
    """That the crack is critical already, allowing for the part's having reported from service."""
    probability_next_flight: float
    """Given that it is not."""
    probability_by_cycle: float | None
    per_flight: list[Flight]
    inspection: Inspection
    needs_attention: bool
    """If so, these probabilities rest on an estimate that is in doubt."""
    warnings: tuple[Notice, ...]


def course(assessment: Assessment, ahead: Array, chances: Array) -> list[Flight]:
    """From cycles after the latest event to flights from today."""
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
    return RiskView(
        component=id,
        cycle=estimate.cycle,
        presumed_cycles=flown,
        probability_failed=curve.within(flown),
        probability_next_flight=curve.in_the_next(flight, after=flown),
        probability_by_cycle=None
        if asked.by_cycle is None
        else curve.within(asked.by_cycle - estimate.cycle),
        per_flight=course(assessment, ahead, curve.per_flight(flight, ahead)),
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
