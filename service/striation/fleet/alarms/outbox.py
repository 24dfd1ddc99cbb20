"""Getting each alarm to each target at least once.

The feed is the outbox: an alarm enters it in the transaction that raises it. A target's deliveries
are copied from there, and each stays until it has been taken, so one that fails holds up no other.
"""

import time
from collections.abc import Collection

from sqlalchemy import Connection, delete, exists, func, insert, select, update

from striation.fleet.alarms.incidents import described
from striation.fleet.alarms.listing import WHOLE, Alarm, alarm_of, find
from striation.fleet.alarms.targets import Target
from striation.fleet.fleet import Fleet
from striation.store.database import Database
from striation.store.log import Record
from striation.store.tables import alarms, changes, deliveries, targets

# For how long a replica has a delivery to itself, and the longest wait between attempts.
LEASE_S, LONGEST_PAUSE_S = 15, 30
PART = 1000


def enrol(database: Database, target: str) -> None:
    """A new target is owed the alarms that nobody has acknowledged."""
    with database.writing() as db:
        last = db.scalar(select(func.max(changes.c.number))) or 0
        if database.add_if_absent(db, targets, {"id": target, "position": last}):
            unheard = select(alarms.c.id).where(alarms.c.acknowledged_at.is_(None))
            _owe(db, target, [(id, 0) for id in db.scalars(unheard.order_by(alarms.c.raised_at))])


def deliver(fleet: Fleet, target: Target) -> bool:
    """Try the message that is most overdue. False if there was none, or it failed."""
    database, own = fleet.database, deliveries.c.target == target.id
    _collect(database, target.id)
    now = time.time()
    with database.reading() as db:
        due = select(deliveries).where(own, deliveries.c.due_at <= now)
        if not (row := db.execute(due.order_by(deliveries.c.due_at).limit(1)).first()):
            return False
        told = _incident_of(db, row) if target.reaches_a_person else [find(db, row.alarm)]
        (incident,) = described(fleet, db, [told])
    ids = [each.id for each in told]
    these = own, deliveries.c.alarm.in_(ids), deliveries.c.change == row.change
    with database.writing() as db:
        unclaimed = update(deliveries).where(*these, deliveries.c.attempts == row.attempts)
        claim = {"due_at": now + LEASE_S, "attempts": row.attempts + 1}
        if not db.execute(unclaimed, claim).rowcount:
            return True
    taken = target.send(f"{row.alarm}-{row.change}", incident)
    with database.writing() as db:
        if taken:
            db.execute(delete(deliveries).where(*these))
        else:
            pause = min(2 ** min(row.attempts, 10), LONGEST_PAUSE_S)
            db.execute(update(deliveries).where(*these), {"due_at": time.time() + pause})
    return taken


def _incident_of(db: Connection, delivery: Record) -> list[Alarm]:
    """Its alarm, and the others of that incident that the target is owed for the same change."""
    first = find(db, delivery.alarm)
    same = deliveries.c.target == delivery.target, deliveries.c.change == delivery.change
    owed = exists().where(*same, deliveries.c.alarm == alarms.c.id)
    others = alarms.c.component == first.component, alarms.c.id != first.id
    rows = db.execute(WHOLE.where(*others, alarms.c.incident == first.incident, owed))
    return [first, *map(alarm_of, rows)]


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
