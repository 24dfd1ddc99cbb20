"""What each target is owed, and when each message is next to be tried.

The feed is the outbox: an alarm enters it in the transaction that raises it. A target's deliveries
are copied from there, and each waits by itself, so one that fails holds up no other.
"""

import time
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, exists, func, insert, select, update

from striation.fleet.clock import is_over
from striation.fleet.delivery.failures import NotTaken
from striation.fleet.delivery.targets import Target
from striation.store.database import Database
from striation.store.log import Record
from striation.store.tables import alarm_order, alarms, changes, deliveries, targets

# The pause before a retry doubles from one second up to this. No `Retry-After` gets more.
LONGEST_PAUSE_S = 4 * 3600
# A replica has a delivery to itself for this much longer than sending it can take.
SPARE_S = 5
# So that a long feed is copied in short transactions.
CHANGES_AT_ONCE = 1000

AT_ONCE = {"due_at": 0, "pause_s": 0}


class Delivery(NamedTuple):
    """One message, which this replica has claimed."""

    target: Target
    alarms: list[str]
    change: int
    attempts: int
    """Before this one."""

    @property
    def id(self) -> str:
        return f"{min(self.alarms)}-{self.change}"

    @property
    def rows(self) -> ColumnElement[bool]:
        same = (deliveries.c.target == self.target.id) & (deliveries.c.change == self.change)
        return same & deliveries.c.alarm.in_(self.alarms)


def enrol(database: Database, target: Target) -> None:
    """A new target is owed the alarms that nobody has acknowledged. A known one is tried afresh,
    since a start often follows a cure."""
    with database.writing() as db:
        last = db.scalar(select(func.max(changes.c.number))) or 0
        if database.add_if_absent(db, targets, {"id": target.id, "position": last}):
            unheard = select(alarms.c.id).where(alarms.c.acknowledged_at.is_(None))
            _owe(db, target, [(id, 0) for id in db.scalars(unheard)])
        else:
            db.execute(update(targets).where(targets.c.id == target.id), AT_ONCE | {"gone": False})
            db.execute(update(deliveries).where(_waits_long(target)), AT_ONCE)
            _forget_error(db, target)


def claim(database: Database, target: Target) -> Delivery | None:
    """The gravest message that is due."""
    _collect(database, target)
    _drop_acknowledged(database, target)
    while delivery := _gravest_due(database, target):
        with database.writing() as db:
            unclaimed = delivery.rows, deliveries.c.attempts == delivery.attempts
            lease = _pause(_lease_s(target)) | {"attempts": delivery.attempts + 1}
            if db.execute(update(deliveries).where(*unclaimed), lease).rowcount:
                return delivery
    return None


def note_taken(database: Database, delivery: Delivery) -> None:
    target = delivery.target
    with database.writing() as db:
        db.execute(select(targets).where(targets.c.id == target.id).with_for_update(key_share=True))
        db.execute(delete(deliveries).where(delivery.rows))
        # The target may be back from a long outage, so the others need not sit out their pauses.
        # Each is let off only once, since the fault may instead lie in the message.
        waiting = update(deliveries).where(_waits_long(target), ~deliveries.c.hastened)
        db.execute(waiting, AT_ONCE | {"hastened": True})
        _forget_error(db, target)


def note_refused(database: Database, delivery: Delivery, failure: NotTaken) -> None:
    said: dict[str, object] = {"error": str(failure), "failed_at": time.time()}
    if failure.is_gone:
        said["gone"] = True
    if failure.is_busy and failure.retry_after_s:
        said |= _pause(failure.retry_after_s)
    pause_s = max(2**delivery.attempts, failure.retry_after_s)
    with database.writing() as db:
        db.execute(update(targets).where(targets.c.id == delivery.target.id), said)
        db.execute(update(deliveries).where(delivery.rows), _pause(pause_s))


def count_undelivered(db: Connection, own: Collection[str]) -> int:
    """For these targets, once for each."""
    queued = select(func.count()).where(deliveries.c.target.in_(own))
    uncollected = (
        select(changes.c.alarms)
        .join_from(targets, changes, changes.c.number > targets.c.position)
        .where(targets.c.id.in_(own))
    )
    return db.scalars(queued).one() + sum(len(ids.split()) for ids in db.scalars(uncollected))


def _lease_s(target: Target) -> float:
    """How long a replica has a claimed delivery to itself."""
    return target.timeout_s + SPARE_S


def _pause(seconds: float) -> dict[str, float]:
    seconds = min(seconds, LONGEST_PAUSE_S)
    return {"due_at": time.time() + seconds, "pause_s": seconds}


def _waits_long(target: Target) -> ColumnElement[bool]:
    """Longer than a lease, so no replica is sending it."""
    return (deliveries.c.target == target.id) & (deliveries.c.pause_s > _lease_s(target))


def _was_tried(target: Target) -> ColumnElement[bool]:
    return (deliveries.c.target == target.id) & (deliveries.c.attempts > 0)


def _forget_error(db: Connection, target: Target) -> None:
    """Unless a message that it refused is still waiting."""
    mended = targets.c.id == target.id, ~targets.c.gone, ~exists().where(_was_tried(target))
    db.execute(update(targets).where(*mended), {"error": None, "failed_at": None})


def _gravest_due(database: Database, target: Target) -> Delivery | None:
    gravity = alarm_order(alarms)[0]
    query = (
        select(deliveries, alarms.c.incident)
        .join_from(deliveries, alarms)
        .join(targets)
        .where(targets.c.id == target.id, ~targets.c.gone)
        .where(is_over(targets.c.due_at, targets.c.pause_s))
        .where(is_over(deliveries.c.due_at, deliveries.c.pause_s))
        .order_by(gravity, deliveries.c.due_at, deliveries.c.change, alarms.c.raised_at)
    )
    with database.reading() as db:
        if not (row := db.execute(query.limit(1)).first()):
            return None
        told = _of_its_incident(db, row) if target.reaches_a_person else [row.alarm]
    return Delivery(target, told, row.change, row.attempts)


def _of_its_incident(db: Connection, row: Record) -> list[str]:
    """Its alarm, and the others of that incident that the target is owed for the same change."""
    same = deliveries.c.target == row.target, deliveries.c.change == row.change
    owed = exists().where(*same, deliveries.c.alarm == alarms.c.id)
    found = db.scalars(select(alarms.c.id).where(alarms.c.incident == row.incident, owed))
    return sorted({row.alarm, *found})


def _drop_acknowledged(database: Database, target: Target) -> None:
    """Each is still tried once, or a quick acknowledgement would hide it from a program."""
    acknowledged = alarms.c.id == deliveries.c.alarm, alarms.c.acknowledged_at.is_not(None)
    spent = _was_tried(target), exists().where(*acknowledged)
    with database.reading() as db:  # so that an idle service takes no lock
        if not db.execute(select(deliveries).where(*spent).limit(1)).first():
            return
    with database.writing() as db:
        db.execute(delete(deliveries).where(*spent))


def _collect(database: Database, target: Target) -> None:
    """All of the feed, since the gravest alarm may be its last."""
    own = targets.c.id == target.id
    while True:
        with database.reading() as db:
            if (position := db.scalar(select(targets.c.position).where(own))) is None:
                break
            later = select(changes.c.number, changes.c.alarms).where(changes.c.number > position)
            news = db.execute(later.order_by(changes.c.number).limit(CHANGES_AT_ONCE)).all()
        if news:
            with database.writing() as db:
                unmoved = update(targets).where(own, targets.c.position == position)
                if db.execute(unmoved, {"position": news[-1].number}).rowcount:
                    raised = [(id, row.number) for row in news for id in row.alarms.split()]
                    _owe(db, target, raised)
        if len(news) < CHANGES_AT_ONCE:
            return
    enrol(database, target)  # the database has been restored from before it was added


def _owe(db: Connection, target: Target, messages: Collection[tuple[str, int]]) -> None:
    new = {"target": target.id, "attempts": 0, **AT_ONCE}
    if rows := [new | {"alarm": id, "change": number} for id, number in messages]:
        db.execute(insert(deliveries), rows)
