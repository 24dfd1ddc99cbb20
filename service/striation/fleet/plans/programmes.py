"""An inspection programme for one component, in flights and dates."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from striation.documents import Code, Document, Notice
from striation.fleet.assessment.assess import Assessment, assess_now
from striation.fleet.assessment.deadlines import Limit, cycles_to_limit, deadline, moment_after
from striation.fleet.assessment.policy import day_of
from striation.fleet.fleet import Fleet
from striation.fleet.plans.risks import EXTRAPOLATED, Flight, by_flight
from striation.tracking.uncracked.programme import Inspecting, Stage

# The limit on the risk per flight if neither the request nor the thresholds give one.
DEFAULT_LIMIT = 1e-7
# The points on each curve of risk per flight.
POINTS = 200
# The risk just before an inspection is the limit, to within this factor.
TOLERANCE = 1.02
# Added before rounding down, so that floating-point error cannot lose a flight or a cycle.
ROUNDING = 1e-6
IN_DOUBT = Notice(
    code=Code.IN_DOUBT,
    detail="The part has failed, or a warning needs attention. Resolve that, then plan again.",
)


class PlannedInspection(Document):
    flight: int
    """The number of flights from today."""
    cycle: int
    """The running total of cycles at the inspection."""
    due_date: date | None
    """The date of the inspection; null if the aircraft is parked or has no usage rate."""
    probability_of_finding: float
    """The probability that this inspection finds a crack, given that the part has not failed."""


class ProgrammeView(Document):
    component: str
    risk_per_flight: float
    """The limit on the single-flight probability of failure that was planned to."""
    inspections: list[PlannedInspection]
    meets_limit: bool
    """Whether the risk stays within the limit throughout, no due inspection is missed, and no
    warning needs attention."""
    with_inspections: list[Flight]
    """The risk per flight under the programme, with a point just before and just after each
    inspection."""
    without_inspections: list[Flight]
    """The risk per flight if the part is never inspected."""
    warnings: tuple[Notice, ...]


def programme(fleet: Fleet, id: str, asked: Inspecting) -> ProgrammeView:
    assessment = assess_now(fleet, fleet.find(id))
    part, policy, flown = assessment.part, assessment.policy, assessment.flown
    limit = asked.risk_per_flight or policy.thresholds.risk_per_flight or DEFAULT_LIMIT
    flight = policy.settings.cycles_per_flight
    end = _end(assessment, asked, Limit(limit, flight))
    # A looser limit in the request must not postpone the part's own deadline.
    due = min(assessment.due.cycles_left, deadline(part, policy, Limit(limit, flight)).cycles_left)
    engine, state = part.curves.tracked
    _, *inspected = engine.programme(state, asked, end).stages(limit, flight, flown, due)
    stages = [Stage(flown, None, assessment.risk), *inspected]

    grid, risks = np.linspace(flown, end, POINTS), []
    for stage, stop in zip(stages, [*(each.start for each in inspected), end], strict=True):
        if stop > stage.start:
            ahead = np.unique([stage.start, *grid[(stage.start < grid) & (grid < stop)], stop])
            risks += by_flight(assessment, ahead, stage.curve.per_flight(flight, ahead))
    first = inspected[0].start if inspected else end
    shortcomings = list(_shortcomings(assessment, risks, limit, first))
    return ProgrammeView(
        component=id,
        risk_per_flight=limit,
        inspections=[_planned(assessment, each) for each in inspected],
        meets_limit=not shortcomings,
        with_inspections=risks,
        without_inspections=by_flight(assessment, grid, assessment.risk.per_flight(flight, grid)),
        warnings=(*assessment.warnings, EXTRAPOLATED, *shortcomings),
    )


def _end(assessment: Assessment, asked: Inspecting, limit: Limit) -> float:
    """How far ahead to plan, in cycles from the latest event."""
    part, flight = assessment.part, assessment.policy.settings.cycles_per_flight
    if asked.flights:
        return assessment.flown + flight * asked.flights
    curve = part.curves.cautious
    first = max(cycles_to_limit(part, limit), flight * (asked.first_flights or 0))
    # Cover three times the first interval and at least a 10 % risk, but stop at the median life.
    usual = min(max(3 * first, curve.cycles_to(0.1)), curve.cycles_to(0.5))
    return assessment.flown + max(min(usual, part.estimate.rul_cycles.horizon), 100 * flight)


def _planned(assessment: Assessment, stage: Stage) -> PlannedInspection:
    part, policy = assessment.part, assessment.policy
    flights = (stage.start - assessment.flown) / policy.settings.cycles_per_flight
    return PlannedInspection(
        flight=int(flights + ROUNDING),
        cycle=part.estimate.cycle + int(stage.start + ROUNDING),
        due_date=day_of(moment_after(part, policy, stage.start)),
        probability_of_finding=stage.found or 0,
    )


def _shortcomings(
    assessment: Assessment, risks: Sequence[Flight], limit: float, first: float
) -> Iterator[Notice]:
    """Why the programme cannot be relied on. `first` is the cycles to its first inspection."""
    if assessment.part.estimate.needs_attention or assessment.status == "failed":
        yield IN_DOUBT
    due = assessment.due
    if over := [each for each in risks if each.probability > TOLERANCE * limit]:
        detail = (
            f"The risk passes {limit:g} by flight {over[0].flight:,}. Inspect sooner, use a method "
            "that finds shorter cracks, or replace the part before then."
        )
        yield Notice(code=Code.LIMIT_NOT_MET, detail=detail)
    elif first > max(due.cycles_left, assessment.flown):
        detail = f"The part is due for an inspection by cycle {due.cycle:,}. Begin by then."
        yield Notice(code=Code.LIMIT_NOT_MET, detail=detail)
