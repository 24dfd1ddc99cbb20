"""Rebuilding the states that a migration has marked as waiting, the most urgent first."""

import logging
import time
from functools import partial

from sqlalchemy import func, select, update

from striation.documents import Document
from striation.fleet.clock import is_over
from striation.fleet.fleet import Fleet
from striation.fleet.record.replay import Replay
from striation.fleet.record.transactions import ledgers, patiently
from striation.fleet.replies import ComponentEstimate
from striation.store import board as statements
from striation.store.database import Database, Unavailable
from striation.store.tables import board, tallies

# A worker claims some components for a while, so that replicas share the work and survive a kill.
CLAIM, CLAIM_S = 20, 20
_WAITING = board.c.rebuild_at.is_not(None)


class Rebuild(Document):
    waiting: int
    """The components whose estimates are still those of an earlier release."""
    components: int


def progress(database: Database) -> Rebuild:
    with database.reading() as db:
        return Rebuild(
            waiting=db.scalar(select(func.count()).where(_WAITING)),
            components=sum(db.scalars(select(tallies.c.components))),
        )


def rebuild_some(fleet: Fleet) -> bool:
    """False if there was nothing to do."""
    ids = _claim(fleet.database)
    for id in ids:
        try:
            rebuild(fleet, id)
        except Unavailable:
            raise
        except Exception:  # it goes on waiting, and holds up no other
            logging.getLogger("striation").exception("%s was not rebuilt", id)
    return bool(ids)


def rebuild(fleet: Fleet, id: str) -> ComponentEstimate:
    return patiently(fleet, (id, "rebuild"), partial(_attempt, fleet, id))


def _claim(database: Database) -> list[str]:
    free = select(board.c.component).where(_WAITING, is_over(board.c.rebuild_at, CLAIM_S))
    with database.reading() as db:
        ids = db.scalars(free.order_by(board.c.urgency).limit(CLAIM)).all()
    if not ids:
        return []
    with database.writing() as db:
        statements.lock(db, ids)
        won = set(db.scalars(free.where(board.c.component.in_(ids))))
        claim = {"rebuild_at": time.time() + CLAIM_S}
        db.execute(update(board).where(board.c.component.in_(won)), claim)
    return [id for id in ids if id in won] or _claim(database)


def _attempt(fleet: Fleet, id: str, begun: Replay | None) -> ComponentEstimate:
    with ledgers(fleet, [id], begun) as (_, opened):
        opened[id].rebuild()
    return opened[id].estimate
