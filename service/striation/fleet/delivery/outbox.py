"""The queue of messages for each target, and when each is next to be tried.

An alarm enters the feed in the transaction that raises it. From there it is copied to a row of
`deliveries` for each target. Each row waits by itself, so one that fails holds up no other.

A row is not sent before its `due_at`, and `pause_s` is the length of that wait. The two columns
serve for two kinds of wait:

- A lease: a replica is sending the row, and no other may. If that replica dies, the lease runs out
  and the row is sent again.
- A back-off: the last attempt failed, and the next must wait.

No column says which kind a wait is. That matters only when back-offs are cut short, since cutting a
lease short would send a message twice. Every lease lasts exactly `_lease_s`, so any longer wait
must be a back-off, and only those are cut short. The shorter back-offs end soon anyway.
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

# The back-off doubles from one second up to this, which also caps a `Retry-After`.
LONGEST_PAUSE_S = 4 * 3600
# A lease lasts this much longer than the target's timeout.
LEASE_MARGIN_S = 5
# So that a long feed is copied in short transactions.
CHANGES_AT_ONCE = 1000

DUE_NOW = {"due_at": 0, "pause_s": 0}


class Delivery(NamedTuple):
    """One message, on which this replica holds the lease."""

    target: Target
    alarms: list[str]
    change: int
    """The number of the feed's entry that announced it; 0 for an alarm that predates the target."""
    attempts: int
    """The number of earlier attempts."""

    @property
    def id(self) -> str:
        return f"{min(self.alarms)}-{self.change}"

    @property
    def rows(self) -> ColumnElement[bool]:
        same = (deliveries.c.target == self.target.id) & (deliveries.c.change == self.change)
        return same & deliveries.c.alarm.in_(self.alarms)


def enrol(database: Database, target: Target) -> None:
    """Register a target when the service starts.

    A new target is queued every unacknowledged alarm. A known one is retried at once, since a
    restart often follows a fix.
    """
    with database.writing() as db:
        last = db.scalar(select(func.max(changes.c.number))) or 0
        if database.add_if_absent(db, targets, {"id": target.id, "position": last}):
            unacknowledged = select(alarms.c.id).where(alarms.c.acknowledged_at.is_(None))
            _enqueue(db, target, [(id, 0) for id in db.scalars(unacknowledged)])
        else:
            db.execute(update(targets).where(targets.c.id == target.id), DUE_NOW | {"gone": False})
            db.execute(update(deliveries).where(_in_long_back_off(target)), DUE_NOW)
            _clear_error(db, target)


def claim(database: Database, target: Target) -> Delivery | None:
    """Take the lease on the most severe message that is due, if there is one."""
    _copy_from_feed(database, target)
    _drop_acknowledged(database, target)
    while delivery := _most_severe_due(database, target):
        with database.writing() as db:
            # Taking a lease raises `attempts`, so only one replica's update can match.
            not_leased = delivery.rows, deliveries.c.attempts == delivery.attempts
            lease = _pause(_lease_s(target)) | {"attempts": delivery.attempts + 1}
            if db.execute(update(deliveries).where(*not_leased), lease).rowcount:
                return delivery
    return None


def note_taken(database: Database, delivery: Delivery) -> None:
    target = delivery.target
    with database.writing() as db:
        db.execute(select(targets).where(targets.c.id == target.id).with_for_update(key_share=True))
        db.execute(delete(deliveries).where(delivery.rows))
        # The target may be back from a long outage, so retry its other messages now. Do so only
        # once for each, since the fault may be in the message and not in the target.
        waiting = update(deliveries).where(_in_long_back_off(target), ~deliveries.c.hastened)
        db.execute(waiting, DUE_NOW | {"hastened": True})
        _clear_error(db, target)


def note_refused(database: Database, delivery: Delivery, failure: NotTaken) -> None:
    columns: dict[str, object] = {"error": str(failure), "failed_at": time.time()}
    if failure.is_gone:
        columns["gone"] = True
    if failure.is_busy and failure.retry_after_s:
        columns |= _pause(failure.retry_after_s)
    pause_s = max(2**delivery.attempts, failure.retry_after_s)
    with database.writing() as db:
        db.execute(update(targets).where(targets.c.id == delivery.target.id), columns)
        db.execute(update(deliveries).where(delivery.rows), _pause(pause_s))


def count_undelivered(db: Connection, own: Collection[str]) -> int:
    """The alarms waiting for the targets with these ids, counted once for each target."""
    queued = select(func.count()).where(deliveries.c.target.in_(own))
    uncollected = (
        select(changes.c.alarms)
        .join_from(targets, changes, changes.c.number > targets.c.position)
        .where(targets.c.id.in_(own))
    )
    return db.scalars(queued).one() + sum(len(ids.split()) for ids in db.scalars(uncollected))


def _lease_s(target: Target) -> float:
    """How long a replica has a delivery to itself."""
    return target.timeout_s + LEASE_MARGIN_S


def _pause(seconds: float) -> dict[str, float]:
    seconds = min(seconds, LONGEST_PAUSE_S)
    return {"due_at": time.time() + seconds, "pause_s": seconds}


def _in_long_back_off(target: Target) -> ColumnElement[bool]:
    """The deliveries that are waiting for longer than a lease, so that no replica is sending
    them."""
    return (deliveries.c.target == target.id) & (deliveries.c.pause_s > _lease_s(target))


def _was_tried(target: Target) -> ColumnElement[bool]:
    return (deliveries.c.target == target.id) & (deliveries.c.attempts > 0)


def _clear_error(db: Connection, target: Target) -> None:
    """Clear the target's error, unless it is gone or a message that it refused is still waiting."""
    recovered = targets.c.id == target.id, ~targets.c.gone, ~exists().where(_was_tried(target))
    db.execute(update(targets).where(*recovered), {"error": None, "failed_at": None})


def _most_severe_due(database: Database, target: Target) -> Delivery | None:
    severity = alarm_order(alarms)[0]
    query = (
        select(deliveries, alarms.c.incident)
        .join_from(deliveries, alarms)
        .join(targets)
        .where(targets.c.id == target.id, ~targets.c.gone)
        .where(is_over(targets.c.due_at, targets.c.pause_s))
        .where(is_over(deliveries.c.due_at, deliveries.c.pause_s))
        .order_by(severity, deliveries.c.due_at, deliveries.c.change, alarms.c.raised_at)
    )
    with database.reading() as db:
        if not (row := db.execute(query.limit(1)).first()):
            return None
        ids = _of_its_incident(db, row) if target.reaches_a_person else [row.alarm]
    return Delivery(target, ids, row.change, row.attempts)


def _of_its_incident(db: Connection, row: Record) -> list[str]:
    """The row's alarm, and the others of its incident that the same change queued for the
    target."""
    same = deliveries.c.target == row.target, deliveries.c.change == row.change
    owed = exists().where(*same, deliveries.c.alarm == alarms.c.id)
    found = db.scalars(select(alarms.c.id).where(alarms.c.incident == row.incident, owed))
    return sorted({row.alarm, *found})


def _drop_acknowledged(database: Database, target: Target) -> None:
    """Stop retrying acknowledged alarms.

    Each is still tried once, or a quick acknowledgement would hide it from a program.
    """
    acknowledged = alarms.c.id == deliveries.c.alarm, alarms.c.acknowledged_at.is_not(None)
    spent = _was_tried(target), exists().where(*acknowledged)
    with database.reading() as db:  # so that an idle service takes no lock
        if not db.execute(select(deliveries).where(*spent).limit(1)).first():
            return
    with database.writing() as db:
        db.execute(delete(deliveries).where(*spent))


def _copy_from_feed(database: Database, target: Target) -> None:
    """Queue the feed's new alarms. It reads to the end, since the most severe may be the last."""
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
                    _enqueue(db, target, raised)
        if len(news) < CHANGES_AT_ONCE:
            return
    enrol(database, target)  # the database has been restored from before it was added


def _enqueue(db: Connection, target: Target, messages: Collection[tuple[str, int]]) -> None:
    new = {"target": target.id, "attempts": 0, **DUE_NOW}
    if rows := [new | {"alarm": id, "change": number} for id, number in messages]:
        db.execute(insert(deliveries), rows)
