"""The statements on components and their logs. They are built once, since building is slow."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import (
    Connection,
    Row,
    bindparam,
    func,
    insert,
    select,
    tuple_,
    update,
)

from striation.store.prepared import Lookup, write
from striation.store.tables import board, components, events

Record = Row[*tuple[Any, ...]]
Place = tuple[int, int]
"""Of an event in the order of cycles: (cycle, sequence)."""

_OWN = ("id", "events", "retired", "created_at", "settings", "estimate", "state")
_WHOLE = select(*components.c[_OWN], board).join_from(components, board)
_KNOWN = select(events.c.identity, events.c.digest, events.c.retracted_by)
_ADD_EVENTS = insert(events)
_SAVE = update(components).where(components.c.id == bindparam("component"))

find = Lookup(_WHOLE, components.c.id)
"""Components, each with its row of the board."""
# Always in the order of their ids, so that two batches cannot deadlock.
lock = Lookup(_WHOLE.order_by(components.c.id).with_for_update(), components.c.id)
known = Lookup(_KNOWN, events.c.identity)


def save(
    db: Connection, changed: Sequence[Mapping[str, Any]], new_events: Sequence[Mapping[str, Any]]
) -> None:
    write(db, _SAVE, changed)
    write(db, _ADD_EVENTS, new_events)


def event(db: Connection, id: str, sequence: int | None, identity: bytes) -> Record | None:
    which = events.c.identity == identity if sequence is None else events.c.sequence == sequence
    return db.execute(select(events).where(events.c.component == id, which)).first()


def times_at(db: Connection, id: str, cycle: int | None, kinds: Collection[str] = ()) -> Record:
    """The first and last times of the standing events at a cycle, or of those of some kinds."""
    standing = (
        events.c.component == id,
        events.c.retracted_by.is_(None),
        events.c.cycle.in_([cycle]),
    )
    query = select(func.min(events.c.measured_at), func.max(events.c.measured_at)).where(*standing)
    return db.execute(query.where(events.c.kind.in_(kinds)) if kinds else query).one()


def retract(db: Connection, id: str, sequence: int, by: int) -> None:
    which = events.c.component == id, events.c.sequence == sequence
    db.execute(update(events).where(*which), {"retracted_by": by})


def changes_since(db: Connection, id: str, length: int, newer: int) -> Sequence[Record]:
    """The events that were added or retracted as the log grew from one length to a newer one."""
    own = select(*events.c["kind", "cycle", "sequence", "load"]).where(events.c.component == id)
    rows = db.execute(own.where(events.c.sequence.between(length + 1, newer))).all()
    if any(row.kind == "retraction" for row in rows):  # only then, as it has no index to follow
        return [*rows, *db.execute(own.where(events.c.retracted_by.between(length + 1, newer)))]
    return rows


def standing_after(
    db: Connection, id: str, length: int, place: Place, column: str, most: int | None = None
) -> Sequence[Record]:
    """A column of the events that stood when the log had this length, in the order of cycles."""
    order, value = (events.c.cycle, events.c.sequence), events.c[column]
    stood = (
        events.c.sequence + 0 <= length,  # the sum keeps the planner on the index of cycles
        func.coalesce(events.c.retracted_by, length + 1) > length,
    )
    later = events.c.cycle.is_not(None), tuple_(*order) > place
    query = select(*order, value).where(
        events.c.component == id, *stood, *later, value.is_not(None)
    )
    return db.execute(query.order_by(*order).limit(most)).all()
