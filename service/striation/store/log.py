"""The statements on components and their logs. They are built once, since building is slow."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    bindparam,
    func,
    insert,
    select,
    tuple_,
    update,
)

from striation.store.packing import pack
from striation.store.prepared import Lookup, write
from striation.store.tables import IN_SERVICE, board, components, events

Record = Row[*tuple[Any, ...]]


class Place(NamedTuple):
    """Of an event, in the order in which a log is read."""

    cycle: int
    moment: float = 0.0
    sequence: int = 0


RENEWALS = ("repair", "replacement")
# No statement is given more sequences than this, since a database takes only so many parameters.
CHUNK = 5000

_PLACE = events.c.cycle, events.c.moment, events.c.sequence
_OWN = ("id", "events", "retired", "created_at", "settings", "estimate", "state", "resets", "slips")
_WHOLE = select(*components.c[_OWN], board).join_from(components, board)
_LIGHT = _WHOLE.with_only_columns(*(x for x in _WHOLE.selected_columns if x.name != "state"))
_KNOWN = select(events.c.identity, events.c.digest, events.c.cycle, events.c.retracted_by)
_ADD_EVENTS = insert(events)
_SAVE = update(components).where(components.c.id == bindparam("component"))
_RENUMBER = update(events).where(
    events.c.component == bindparam("id"), events.c.sequence == bindparam("number")
)

find = Lookup(_WHOLE, components.c.id)
"""Components, each with its row of the board."""
# Always in the order of their ids, so that two batches cannot deadlock.
lock = Lookup(_WHOLE.order_by(components.c.id).with_for_update(), components.c.id)
lock_free = Lookup(_WHOLE.with_for_update(skip_locked=True), components.c.id)
"""Only those that nobody else has locked."""
find_light = Lookup(_LIGHT, components.c.id)
"""Without their bulky states."""
lock_light = Lookup(_LIGHT.order_by(components.c.id).with_for_update(), components.c.id)
known = Lookup(_KNOWN, events.c.identity)


def on_aircraft(db: Connection, name: str) -> Sequence[Record]:
    """Its components in service, without their bulky states."""
    query = _LIGHT.where(board.c.asset == name, IN_SERVICE)
    return db.execute(query.order_by(board.c.component)).all()


def save(
    db: Connection, changed: Sequence[Mapping[str, Any]], new_events: Sequence[Mapping[str, Any]]
) -> None:
    write(db, _SAVE, changed)
    packed = [
        {**x, "document": pack(x["document"]), "estimate": pack(x["estimate"])} for x in new_events
    ]
    write(db, _ADD_EVENTS, packed)


def sequence_of(db: Connection, id: str, sequence: int | None, identity: bytes) -> int | None:
    """Of the event that has this sequence, or else this identity."""
    which = events.c.identity == identity if sequence is None else events.c.sequence == sequence
    return db.scalar(select(events.c.sequence).where(events.c.component == id, which))


def unretracted(db: Connection, id: str, sequences: Sequence[int]) -> list[Record]:
    query = select(*_PLACE, events.c.kind, events.c.load).where(events.c.retracted_by.is_(None))
    return [row for each in _chunks(id, sequences) for row in db.execute(query.where(*each))]


def _chunks(id: str, sequences: Sequence[int]) -> Iterator[tuple[ColumnElement[bool], ...]]:
    for first in range(0, len(sequences), CHUNK):
        yield events.c.component == id, events.c.sequence.in_(sequences[first : first + CHUNK])


def between(db: Connection, id: str, first: int, last: int) -> Iterable[Record]:
    """The documents of the events from one cycle to another, retracted or not."""
    which = events.c.component == id, events.c.cycle.between(first, last)
    query = select(events.c.sequence, events.c.document).where(*which)
    return db.execute(query.execution_options(yield_per=100))


def last_moment(db: Connection, id: str, cycle: int) -> float:
    query = select(events.c.moment).where(*_standing(id), events.c.cycle == cycle)
    return db.scalar(query.order_by(events.c.moment.desc()).limit(1)) or 0.0


def _standing(id: str) -> tuple[ColumnElement[bool], ...]:
    return events.c.component == id, events.c.retracted_by.is_(None), events.c.cycle.is_not(None)


def first_at(db: Connection, id: str, cycle: int) -> int:
    """The sequence of the first standing event at a cycle, or else zero."""
    query = select(events.c.sequence).where(*_standing(id), events.c.cycle == cycle)
    return min(db.scalars(query), default=0)


def renewals(db: Connection, id: str, cycle: int) -> Sequence[Record]:
    """The repairs and replacements at or after a cycle."""
    which = events.c.cycle >= cycle, events.c.kind.in_(RENEWALS)
    query = select(*events.c["cycle", "measured_at", "received_at"])
    return db.execute(query.where(*_standing(id), *which)).all()


def trail(db: Connection, id: str, most: int) -> list[tuple[int, float, float]]:
    """The cycle, date and time of arrival of the standing events with the highest cycles."""
    query = select(*events.c["cycle", "measured_at", "received_at"]).where(*_standing(id))
    order = [each.desc() for each in _PLACE]
    return [(row[0], row[1], row[2]) for row in db.execute(query.order_by(*order).limit(most))]


def arrived_from(db: Connection, id: str, first: int, documents: bool = False) -> Sequence[Record]:
    """The standing events from a sequence on."""
    columns = events.c["sequence", "cycle", "measured_at", *["document"] * documents]
    query = select(*columns).where(*_standing(id), events.c.sequence >= first)
    return db.execute(query.order_by(events.c.sequence)).all()


def renumber(db: Connection, moved: Sequence[Mapping[str, Any]]) -> None:
    """Each has the component's `id`, its sequence as `number`, and its new cycle and load."""
    write(db, _RENUMBER, moved)


def amend(db: Connection, id: str, settings: str, asset: str | None) -> None:
    db.execute(
        update(components).where(components.c.id == id), {"settings": settings, "asset": asset}
    )
    db.execute(update(board).where(board.c.component == id), {"asset": asset})


def replaced(db: Connection, id: str) -> Sequence[str]:
    """The settings that amendments have replaced, the latest first."""
    query = select(events.c.replaced).where(events.c.component == id, events.c.cycle.is_(None))
    return [each for each in db.scalars(query.order_by(events.c.sequence.desc())) if each]


def retract(db: Connection, id: str, sequences: Sequence[int], by: int) -> None:
    for which in _chunks(id, sequences):
        db.execute(update(events).where(*which), {"retracted_by": by})


def changes_since(db: Connection, id: str, length: int, newer: int) -> Sequence[Record]:
    """The events that were added or retracted as the log grew from one length to a newer one."""
    own = select(*_PLACE, events.c.kind, events.c.load).where(events.c.component == id)
    rows = db.execute(own.where(events.c.sequence.between(length + 1, newer))).all()
    if any(row.kind == "retraction" for row in rows):  # only then, as it has no index to follow
        return [*rows, *db.execute(own.where(events.c.retracted_by.between(length + 1, newer)))]
    return rows


def standing_after(
    db: Connection, id: str, length: int, place: Place, column: str, most: int | None = None
) -> Sequence[Record]:
    """A column of the events that stood when the log had this length, in the order of cycles."""
    order, value = _PLACE, events.c[column]
    stood = (
        events.c.sequence + 0 <= length,  # the sum keeps the planner on the index of cycles
        func.coalesce(events.c.retracted_by, length + 1) > length,
    )
    later = events.c.cycle.is_not(None), tuple_(*order) > place
    query = select(*order, events.c.received_at, value).where(
        events.c.component == id, *stood, *later, value.is_not(None)
    )
    return db.execute(query.order_by(*order).limit(most)).all()
