"""Reading alarms, and acknowledging them."""

import time
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, model_validator
from sqlalchemy import ColumnElement, Connection, FromClause, func, select, tuple_, update

from striation.documents import Count, Document, FieldError, Name, Text
from striation.fleet.errors import NotFound, no_component
from striation.fleet.keys import Key
from striation.fleet.paging import Cursor, Limit, page, position
from striation.store import board as statements
from striation.store.database import Database
from striation.store.log import Record
from striation.store.tables import alarm_order, alarms, board, is_open, keys

_ORDER = alarm_order(alarms)
WHOLE = (
    select(alarms, board.c.asset, keys.c.name.label("key_name"), _ORDER[0].label("rank"))
    .join_from(alarms, board, alarms.c.component == board.c.component)
    .outerjoin(keys, alarms.c.key_id == keys.c.id)
)
PLACE: TypeAdapter[tuple[int, float, str]] = TypeAdapter(
    tuple[Annotated[Count, Field(le=9)], Annotated[float, Field(allow_inf_nan=False)], Name]
)


class Note(Document):
    note: Text
    """What was seen or done."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.note.isspace():
            raise FieldError("note", "say what was seen or done")
        return self


class Acknowledging(Note):
    component: Name | None = None
    """Acknowledge all of this component's unacknowledged alarms."""
    ids: Annotated[list[Name], Field(min_length=1, max_length=1000)] | None = None
    """Acknowledge just the alarms with these ids, in place of `component`."""

    @model_validator(mode="after")
    def _names_some_alarms(self) -> Self:
        if (self.component is None) == (self.ids is None):
            raise FieldError("component", "name the alarms by either component or ids")
        return self


class Acknowledgement(Note):
    acknowledged_at: datetime
    key_id: str | None
    """The id of the API key that acknowledged the alarm; null if the service had no keys."""
    key_name: str | None
    """The name of that API key."""


class Alarm(Document):
    id: str
    incident: str
    """The id of its incident, shared by the alarms that one event raised on one component."""
    component: str
    asset: str | None
    code: str
    """The status that the component fell to, or the code of a warning."""
    source: str | None
    """The gauge or sensor, if the alarm is about a named one."""
    detail: str
    """What was the case when the alarm was raised."""
    status: str
    """The component's status when the alarm was raised."""
    cycle: int
    """The component's running total of cycles when the alarm was raised."""
    raised_at: datetime
    occurrences: int
    """How often it has been raised. If it returns before it is acknowledged, it is the same
    alarm."""
    active: bool
    """Whether its cause is still present."""
    ended_at: datetime | None
    """When its cause went away; null while it is active."""
    acknowledgement: Acknowledgement | None
    """Who acknowledged it, when and with what note; null if nobody has."""
    open: bool
    """True until the alarm has both ended and been acknowledged."""


class AlarmQuery(Document):
    component: Name | None = None
    """Only this component's alarms."""
    asset: Text | None = None
    """Only the alarms of components on this aircraft."""
    state: Literal["open", "all"] = "open"
    """`open` lists alarms that are active or unacknowledged, and `all` adds the closed ones."""
    limit: Limit = 100
    cursor: Cursor = None

    def in_state(self, rows: FromClause) -> list[ColumnElement[bool]]:
        return [is_open(rows)] if self.state == "open" else []

    def conditions(self) -> list[ColumnElement[bool]]:
        found = self.in_state(alarms)
        if self.component:
            found.append(alarms.c.component == self.component)
        if self.asset:
            found.append(board.c.asset == self.asset)
        return found


class AlarmPage(Document):
    items: list[Alarm]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def listed(database: Database, asked: AlarmQuery) -> AlarmPage:
    with database.reading() as db:
        rows, following = first_alarms(db, asked)
    return AlarmPage(items=[alarm_of(row) for row in rows], next=following)


def first_alarms(
    db: Connection, asked: AlarmQuery, *also: ColumnElement[bool]
) -> tuple[Sequence[Record], str | None]:
    """A page of rows, and the cursor that follows it."""
    query = WHOLE.where(*asked.conditions(), *also)
    if asked.cursor:
        query = query.where(tuple_(*_ORDER) > position(asked.cursor, PLACE))
    found = db.execute(query.order_by(*_ORDER).limit(asked.limit + 1)).all()
    return page(found, asked.limit, lambda row: (row.rank, -row.raised_at, row.id))


def find(db: Connection, id: str) -> Alarm:
    if row := db.execute(WHOLE.where(alarms.c.id == id)).first():
        return alarm_of(row)
    raise NotFound("id", f"there is no alarm {id!r}; see GET /v1/alarms")


def acknowledge(database: Database, id: str, note: Note, key: Key | None) -> Alarm:
    with database.writing() as db:
        _acknowledge(db, [id], note, key)
        return find(db, id)


def acknowledge_all(database: Database, asked: Acknowledging, key: Key | None) -> AlarmPage:
    with database.writing() as db:
        ids = asked.ids or _unacknowledged(db, asked.component or "")
        if unknown := set(ids) - set(db.scalars(select(alarms.c.id).where(alarms.c.id.in_(ids)))):
            raise NotFound("ids", f"there is no alarm {min(unknown)!r}; see GET /v1/alarms")
        _acknowledge(db, ids, asked, key)
        rows = db.execute(WHOLE.where(alarms.c.id.in_(ids)).order_by(*_ORDER))
        return AlarmPage(items=[alarm_of(row) for row in rows], next=None)


def _unacknowledged(db: Connection, component: str) -> list[str]:
    if not db.scalar(select(board.c.component).where(board.c.component == component)):
        raise NotFound("component", no_component(component).message)
    own = alarms.c.component == component, alarms.c.acknowledged_at.is_(None)
    return list(db.scalars(select(alarms.c.id).where(*own)))


def _acknowledge(db: Connection, ids: list[str], note: Note, key: Key | None) -> None:
    """Only the first acknowledgement is kept, so it is safe to repeat."""
    columns = {"acknowledged_at": time.time(), "key_id": key and key.id, "note": note.note}
    # Alarms are raised under their component's lock. Taking it too rules out a deadlock with that.
    owners = db.scalars(select(alarms.c.component).where(alarms.c.id.in_(ids))).all()
    statements.lock(db, set(owners))
    db.execute(
        update(alarms).where(alarms.c.id.in_(ids), alarms.c.acknowledged_at.is_(None)), columns
    )


def count_open(db: Connection) -> int:
    return db.scalars(select(func.count()).select_from(alarms).where(is_open(alarms))).one()


def alarm_of(row: Record) -> Alarm:
    fields, active = dict(row._mapping), row.ended_at is None
    acknowledgement = Acknowledgement.model_validate(fields, extra="ignore") if row.note else None
    fields |= {
        "active": active,
        "acknowledgement": acknowledgement,
        "open": active or not acknowledgement,
    }
    return Alarm.model_validate(fields, extra="ignore")
