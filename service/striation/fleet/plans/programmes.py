"""An inspection programme for one component, in flights and dates."""

from datetime import date

import numpy as np

from striation.documents import Document, Notice
from striation.fleet.fleet import Fleet
from striation.fleet.plans.risks import EXTRAPOLATED, Flight, prospect
from striation.tracking.state import State
from striation.tracking.uncracked.programme import Inspecting

USUAL_LIMIT, POINTS = 1e-7, 200
IN_DOUBT = Notice(
    code="in_doubt",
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
    """Whether the risk stays within the limit throughout."""
    with_inspections: list[Flight]
    """With a point on each side of every inspection."""
    without_inspections: list[Flight]
    warnings: tuple[Notice, ...]


def programme(fleet: Fleet, id: str, asked: Inspecting) -> ProgrammeView:
    estimate, cautious, _, row, policy, flown = outlook = prospect(fleet, id)
    limit = asked.risk_per_flight or policy.thresholds.risk_per_flight or USUAL_LIMIT
    flight, state = policy.settings.cycles_per_flight, State.model_validate_json(row.state)
    first = max(cautious.cycles_to_rate(limit, flight), flight * (asked.first_flights or 0))
    usual = min(
        max(3 * first, cautious.cycles_to(0.1)),
        cautious.cycles_to(0.5),
        estimate.rul_cycles.horizon,
    )
    end = flown + (flight * asked.flights if asked.flights else max(usual, 100 * flight))
    plan = fleet.engine(id, row.model, row.settings).programme(state, asked, end)
    stages = list(plan.stages(limit, flight, flown))
    starts = np.array([max(each.start, flown) for each in stages])
    grid, course = np.linspace(flown, end, POINTS), []
    for stage, start, stop in zip(stages, starts, [*starts[1:], end], strict=True):
        ahead = np.unique([start, *grid[(start < grid) & (grid < stop)], stop])
        if stop > start:
            course += outlook.course(ahead, stage.curve.per_flight(flight, ahead))
    doubted = estimate.needs_attention or row.status == "failed"
    over = [each for each in course if each.probability > 1.02 * limit]
    warnings = [*estimate.warnings, *[IN_DOUBT] * doubted, EXTRAPOLATED]
    if over:
        detail = f"The risk passes {limit:g} by flight {over[0].flight:,}. Inspect sooner, use a "
        detail += "method that finds shorter cracks, or replace the part before then."
        warnings.append(Notice(code="limit_not_met", detail=detail))
    return ProgrammeView(
        component=id,
        risk_per_flight=limit,
        inspections=[
            PlannedInspection(
                flight=int((start - flown) / flight + 1e-6),
                cycle=estimate.cycle + int(start + 1e-6),
                due_date=outlook.date_after(start),
                probability_of_finding=stage.found or 0,
            )
            for stage, start in zip(stages[1:], starts[1:].tolist(), strict=True)
        ],
        meets_limit=not (over or doubted),
        with_inspections=course,
        without_inspections=outlook.course(grid, stages[0].curve.per_flight(flight, grid)),
        warnings=tuple(warnings),
    )
