"""An inspection programme for one component, in flights and dates."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from striation.documents import Code, Document, Notice
from striation.fleet.assessment.assess import Assessment, assess_now
from striation.fleet.assessment.deadlines import Limit, cycles_to_limit, deadline, moment_after
from striation.fleet.assessment.policy import day_of
from striation.fleet.fleet import Fleet
from striation.fleet.plans.risks import EXTRAPOLATED, Flight, course
from striation.tracking.uncracked.programme import Inspecting, Stage

USUAL_LIMIT, POINTS = 1e-7, 200
# The risk just before an inspection is the limit, to within this factor.
TOLERANCE = 1.02
ROUNDING = 1e-6
IN_DOUBT = Notice(
    code=Code.IN_DOUBT,
    detail="A warning stands against this estimate. Settle that first, and then plan again.",
)


class PlannedInspection(Document):
    flight: int
    """Counted from today."""
    cycle: int
    due_date: date | None
    probability_of_finding: float
    """That it finds a crack, in a part that is still whole."""


class ProgrammeView(Document):
    component: str
    risk_per_flight: float
    inspections: list[PlannedInspection]
    meets_limit: bool
    """Whether the risk stays within the limit throughout, and no due inspection is missed."""
    with_inspections: list[Flight]
    """With a point on each side of every inspection."""
    without_inspections: list[Flight]
    warnings: tuple[Notice, ...]


def programme(fleet: Fleet, id: str, asked: Inspecting) -> ProgrammeView:
    assessment = assess_now(fleet, fleet.find(id))
    part, policy, flown = assessment.part, assessment.policy, assessment.flown
    limit = asked.risk_per_flight or policy.thresholds.risk_per_flight or USUAL_LIMIT
    flight = policy.settings.cycles_per_flight
    end = _end(assessment, asked, Limit(limit, flight))
    # Whatever limit is asked for, the part's own deadline stands.
    due = min(assessment.due.cycles_left, deadline(part, policy, Limit(limit, flight)).cycles_left)
    engine, state = part.curves.tracked
    _, *inspected = engine.programme(state, asked, end).stages(limit, flight, flown, due)
    stages = [Stage(flown, None, assessment.risk), *inspected]

    grid, risks = np.linspace(flown, end, POINTS), []
    for stage, stop in zip(stages, [*(each.start for each in inspected), end], strict=True):
        if stop > stage.start:
            ahead = np.unique([stage.start, *grid[(stage.start < grid) & (grid < stop)], stop])
            risks += course(assessment, ahead, stage.curve.per_flight(flight, ahead))
    first = inspected[0].start if inspected else end
    troubles = list(_troubles(assessment, risks, limit, first))
    return ProgrammeView(
        component=id,
        risk_per_flight=limit,
        inspections=[_planned(assessment, each) for each in inspected],
        meets_limit=not troubles,
        with_inspections=risks,
        without_inspections=course(assessment, grid, assessment.risk.per_flight(flight, grid)),
        warnings=(*assessment.warnings, EXTRAPOLATED, *troubles),
    )


def _end(assessment: Assessment, asked: Inspecting, limit: Limit) -> float:
    """The cycles from the latest event up to which to plan."""
    part, flight = assessment.part, assessment.policy.settings.cycles_per_flight
    if asked.flights:
        return assessment.flown + flight * asked.flights
    curve = part.curves.cautious
    first = max(cycles_to_limit(part, limit), flight * (asked.first_flights or 0))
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


def _troubles(
    assessment: Assessment, risks: Sequence[Flight], limit: float, first: float
) -> Iterator[Notice]:
    """Why a programme whose `first` inspection is after so many cycles cannot be relied on."""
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
        detail = f"The part is due for an inspection by cycle {due.cycle:,}. Begin no later."
        yield Notice(code=Code.LIMIT_NOT_MET, detail=detail)
