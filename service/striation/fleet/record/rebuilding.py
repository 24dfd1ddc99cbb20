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

# A worker leases this many components for this long. Replicas thus share the work, and take over
# that of one which is killed. `rebuild_at` holds the end of the lease.
LEASED_AT_ONCE, LEASE_S = 20, 20
_WAITING = board.c.rebuild_at.is_not(None)


class Rebuild(Document):
    waiting: int
    """The number of components whose estimates have yet to be rebuilt."""
    components: int
    """The number of components in all, including retired ones."""


def progress(database: Database) -> Rebuild:
    with database.reading() as db:
        return Rebuild(
            waiting=db.scalar(select(func.count()).where(_WAITING)),
            components=sum(db.scalars(select(tallies.c.components))),
        )


def rebuild_some(fleet: Fleet) -> bool:
    """False if there was nothing to do."""
    ids = _lease(fleet.database)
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


def _lease(database: Database) -> list[str]:
    free = select(board.c.component).where(_WAITING, is_over(board.c.rebuild_at, LEASE_S))
    with database.reading() as db:
        ids = db.scalars(free.order_by(board.c.urgency).limit(LEASED_AT_ONCE)).all()
    if not ids:
        return []
    with database.writing() as db:
        statements.lock(db, ids)
        won = set(db.scalars(free.where(board.c.component.in_(ids))))
        lease = {"rebuild_at": time.time() + LEASE_S}
        db.execute(update(board).where(board.c.component.in_(won)), lease)
    return [id for id in ids if id in won] or _lease(database)


def _attempt(fleet: Fleet, id: str, begun: Replay | None) -> ComponentEstimate:
    with ledgers(fleet, [id], begun) as (_, opened):
        opened[id].rebuild()
    return opened[id].estimate
