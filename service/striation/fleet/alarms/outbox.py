"""Getting each alarm to each target at least once.

The feed is the outbox: an alarm enters it in the transaction that raises it. A target's deliveries
are copied from there, and each stays until it has been taken, so one that fails holds up no other.
"""

import time
from collections.abc import Callable, Collection

from sqlalchemy import Connection, delete, func, insert, select, update

from striation.fleet.alarms.listing import Alarm, find
from striation.store.database import Database
from striation.store.tables import alarms, changes, deliveries, targets

# For how long a replica has a delivery to itself, and the longest wait between attempts.
LEASE_S, LONGEST_PAUSE_S = 15, 30
PART = 1000

Send = Callable[[str, Alarm], bool]
"""From the id of a message and its alarm, whether the target took it."""


def enrol(database: Database, target: str) -> None:
    """A new target is owed the alarms that nobody has acknowledged."""
    with database.writing() as db:
        last = db.scalar(select(func.max(changes.c.number))) or 0
        if database.add_if_absent(db, targets, {"id": target, "position": last}):
            unheard = select(alarms.c.id).where(alarms.c.acknowledged_at.is_(None))
            _owe(db, target, [(id, 0) for id in db.scalars(unheard.order_by(alarms.c.raised_at))])


def deliver(database: Database, target: str, send: Send) -> bool:
    """Try the delivery that is most overdue. False if there was none, or it failed."""
    _collect(database, target)
    now, own = time.time(), deliveries.c.target == target
    with database.reading() as db:
        due = select(deliveries).where(own, deliveries.c.due_at <= now)
        if not (row := db.execute(due.order_by(deliveries.c.due_at).limit(1)).first()):
            return False
        alarm = find(db, row.alarm)
    this = own, deliveries.c.alarm == row.alarm, deliveries.c.change == row.change
    with database.writing() as db:
        unclaimed = update(deliveries).where(*this, deliveries.c.attempts == row.attempts)
        claim = {"due_at": now + LEASE_S, "attempts": row.attempts + 1}
        if not db.execute(unclaimed, claim).rowcount:
            return True
    taken = send(f"{row.alarm}-{row.change}", alarm)
    with database.writing() as db:
        if taken:
            db.execute(delete(deliveries).where(*this))
        else:
            pause = min(2 ** min(row.attempts, 10), LONGEST_PAUSE_S)
            db.execute(update(deliveries).where(*this), {"due_at": time.time() + pause})
    return taken


def count_undelivered(db: Connection, own: Collection[str]) -> int:
    """For these targets, once for each."""
    queued = select(func.count()).where(deliveries.c.target.in_(own))
    uncollected = (
        select(changes.c.alarms)
        .join_from(targets, changes, changes.c.number > targets.c.position)
        .where(targets.c.id.in_(own))
    )
    return db.scalars(queued).one() + sum(len(ids.split()) for ids in db.scalars(uncollected))


def _collect(database: Database, target: str) -> None:
    own = targets.c.id == target
    with database.reading() as db:
        position = db.scalars(select(targets.c.position).where(own)).one()
        later = select(changes.c.number, changes.c.alarms).where(changes.c.number > position)
        news = db.execute(later.order_by(changes.c.number).limit(PART)).all()
    if news:
        with database.writing() as db:
            unmoved = update(targets).where(own, targets.c.position == position)
            if db.execute(unmoved, {"position": news[-1].number}).rowcount:
                _owe(db, target, [(id, row.number) for row in news for id in row.alarms.split()])


def _owe(db: Connection, target: str, messages: Collection[tuple[str, int]]) -> None:
    now = time.time() - 1
    rows = [
        {"target": target, "alarm": id, "change": number, "attempts": 0, "due_at": now + n * 1e-6}
        for n, (id, number) in enumerate(messages)
    ]
    if rows:
        db.execute(insert(deliveries), rows)
