"""How a model's components would be assessed under another model. Nothing is stored."""

import time
from collections.abc import Iterator

from sqlalchemy import select

from striation.fleet.assessment.assess import assess
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.part import Memory, Part, dates_of
from striation.fleet.assessment.policy import day_of, policy_of
from striation.fleet.fleet import Fleet
from striation.fleet.learning.report import Effect
from striation.fleet.record.replay import BEGINNING, Change, Replay
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import SuspectEvents
from striation.store.log import Record
from striation.store.tables import IN_SERVICE, board
from striation.tracking.engine import Engine
from striation.tracking.model import Component
from striation.tracking.physics import Physics

# These bound the time that a preview takes.
MOST_COMPONENTS, MOST_EVENTS = 1000, 15_000
# Starting and assessing a component costs about as much as this many events.
OVERHEAD_EVENTS = 3
# An event costs a particle filter about this many times as much as a Kalman filter.
PARTICLE_COST = 6


def preview(fleet: Fleet, name: str, new: Physics) -> tuple[int, list[Effect]]:
    """The number of components replayed, and the effects on those that would change."""
    effects = list(_effects(fleet, name, new))
    return len(effects), [
        each
        for each in effects
        if (each.status, each.due_date) != (each.new_status, each.new_due_date)
        or abs(each.new_rul_p05_cycles - each.rul_p05_cycles) > each.rul_p05_cycles / 10
    ]


def _effects(fleet: Fleet, name: str, new: Physics) -> Iterator[Effect]:
    query = select(board.c.component).where(board.c.model == name, IN_SERVICE)
    with fleet.database.reading() as db:
        ids = db.scalars(query.order_by(board.c.urgency).limit(MOST_COMPONENTS)).all()
    budget = MOST_EVENTS
    for row in map(fleet.find, ids):
        component = Component.model_validate_json(row.settings)
        kind = (component.filter or new.model.filter).kind
        cost = (row.events + OVERHEAD_EVENTS) * (1 if kind in ("ekf", "ukf") else PARTICLE_COST)
        if cost <= budget:
            budget -= cost
            contributed = new.model.refit and row.id in new.model.refit.components
            yield _effect(
                fleet, row, Engine(new.without(row.id) if contributed else new, component)
            )


def _effect(fleet: Fleet, row: Record, engine: Engine) -> Effect:
    replay = Replay(row, engine, Change(row.model, row.settings, BEGINNING), row.events)
    replay.run(fleet.database.reading, lambda: False)
    state = replay.newest.state
    estimate = engine.estimate(replay.newest, ComponentEstimate, component=row.id)
    suspects = SuspectEvents.parse(row.slips)
    estimate = suspects.applied(engine, state, estimate)
    with fleet.database.reading() as db:
        policy = policy_of(db, row.asset)
    curves = Curves(estimate, suspects, lambda: (engine, state))
    memory = Memory(carried_cycles=row.carried_cycles, misdated=Memory.of(row).misdated)
    part = Part(estimate, dates_of(row), curves, memory)
    assessment = assess(part, policy, time.time())
    return Effect(
        component=row.id,
        asset=row.asset,
        status=row.status,
        new_status=assessment.status,
        due_date=day_of(row.due_at),
        new_due_date=assessment.due.date,
        rul_p05_cycles=row.rul_p05_cycles,
        new_rul_p05_cycles=estimate.rul_cycles.p05,
    )
