"""One component's prospects: its estimate, its life, its forecast and its risk."""

import time
from datetime import date
from typing import NamedTuple

from striation.documents import Document, FieldError, Notice
from striation.fleet.alarms.raising import SILENT
from striation.fleet.board.policy import Policy, policy_of
from striation.fleet.board.status import Status, day_of
from striation.fleet.fleet import Fleet, standing_estimate
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import Slips
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.store.log import Record
from striation.tracking.events import Load
from striation.tracking.integrity.model_limits import load_caveats
from striation.tracking.model import Component
from striation.tracking.outlook import ForecastPoint
from striation.tracking.state import State

# Rarer than this, no practical number of specimens can check a probability.
CHECKABLE = 0.01
# The chance that named gauges are wrong in a way that no reading of theirs could show.
UNDETECTABLE = 0.001
EXTRAPOLATED = Notice(
    code="extrapolated_tail",
    detail="A probability this small is the model's extrapolation. A few dozen specimens cannot "
    "confirm it, and it leaves out every cause that the model lacks.",
)


class ComponentView(ComponentEstimate, Component):
    """The latest estimate, with the component's settings."""

    status: Status
    due_date: date | None
    held: bool
    """Whether its status has been coming and going, and is held at the worse."""
    silent: bool
    """Whether its last reading is older than the thresholds allow."""
    waiting: bool
    """Whether its estimate is from an earlier release, and is yet to be rebuilt."""


class LifeView(Document):
    """The remaining life in cycles, counted from `cycle`, with every percentile."""

    component: str
    cycle: int
    rul_cycles: Life
    warnings: tuple[Notice, ...]


class Forecast(Document):
    component: str
    critical_crack_mm: float
    items: list[ForecastPoint]
    warnings: tuple[Notice, ...]


class Inspection(Document):
    """The latest at which the probability of failure so far is within the risk, or a check due."""

    risk: float
    cycle: int
    cycles_left: int
    """Zero if the risk is past already, or the component needs attention."""
    due_date: date | None


class RiskView(Document):
    """No probability is given as less than 1e-12."""

    component: str
    cycle: int
    presumed_cycles: int
    """Flown since `cycle`, by the usage rate. The next two count them in."""
    probability_failed: float
    """That the crack is critical already."""
    probability_next_flight: float
    """Given that it is not."""
    probability_by_cycle: float | None
    inspection: Inspection
    needs_attention: bool
    """If so, these probabilities rest on an estimate that is in doubt."""
    warnings: tuple[Notice, ...]


def component(fleet: Fleet, id: str) -> ComponentView:
    row = fleet.find(id)
    settings = Component.model_validate_json(row.settings)
    filter = settings.filter or fleet.physics(row.model).model.filter
    return ComponentView(
        **dict(standing_estimate(row)),
        **dict(settings) | {"model": row.model, "filter": filter},
        status=row.status,
        held=row.held,
        silent=row.silent,
        due_date=day_of(row.due_at),
        waiting=row.rebuild_at is not None,
    )


def life(fleet: Fleet, id: str, load: Load | None = None) -> LifeView:
    row = fleet.find(id)
    state = State.model_validate_json(row.state)
    caveats = load_caveats(fleet.physics(row.model), load) if load else []
    return LifeView(
        component=id,
        cycle=state.cycle,
        rul_cycles=fleet.engine(row.model, row.settings).life(state, load),
        warnings=(*standing_estimate(row).warnings, *caveats),
    )


def forecast(fleet: Fleet, id: str, ahead: int | None, points: int) -> Forecast:
    row = fleet.find(id)
    estimate = standing_estimate(row)
    items = fleet.engine(row.model, row.settings).forecast(
        State.model_validate_json(row.state), ahead, points
    )
    return Forecast(
        component=id,
        critical_crack_mm=estimate.critical_crack_mm,
        items=items,
        warnings=estimate.warnings,
    )


class Prospect(NamedTuple):
    estimate: ComponentEstimate
    curve: Risk
    listed: Record
    policy: Policy
    flown: int


def prospect(fleet: Fleet, id: str) -> Prospect:
    row = fleet.find(id)
    with fleet.database.reading() as db:
        policy = policy_of(db, row.asset)
    engine, state = fleet.engine(row.model, row.settings), State.model_validate_json(row.state)
    curve = engine.risk(state)
    if row.check_cycles is not None and (unaided := engine.unaided_risk(state)):
        curve = curve.mixed(unaided, UNDETECTABLE)
    estimate = standing_estimate(row)
    if feared := Slips.parse(row.slips).feared_risk(engine, state, estimate):
        curve = curve.mixed(feared, 0.5)
    flown = int(policy.flown(row.as_of, time.time()) + row.carried_cycles)
    return Prospect(estimate, curve, row, policy, flown)


def risk(fleet: Fleet, id: str, allowed: float, by_cycle: int | None) -> RiskView:
    estimate, curve, listed, policy, flown = prospect(fleet, id)
    if by_cycle is not None and by_cycle < estimate.cycle:
        raise FieldError("by_cycle", f"give a running total, which is now {estimate.cycle}")
    trusted = 0 if estimate.needs_attention else estimate.rul_cycles.horizon
    check = trusted if listed.check_cycles is None else listed.check_cycles
    left = int(min(curve.cycles_to(allowed), trusted, check))
    due_date = day_of(policy.moment_after(left - listed.carried_cycles, listed.as_of))
    return RiskView(
        component=id,
        cycle=estimate.cycle,
        presumed_cycles=flown,
        probability_failed=curve.within(flown),
        probability_next_flight=curve.in_the_next(policy.settings.cycles_per_flight, after=flown),
        probability_by_cycle=None if by_cycle is None else curve.within(by_cycle - estimate.cycle),
        inspection=Inspection(
            risk=allowed, cycle=estimate.cycle + left, cycles_left=left, due_date=due_date
        ),
        needs_attention=estimate.needs_attention,
        warnings=(
            *estimate.warnings,
            *[SILENT] * listed.silent,
            *[EXTRAPOLATED] * (allowed < CHECKABLE),
        ),
    )
