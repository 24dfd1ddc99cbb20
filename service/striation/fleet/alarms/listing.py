"""Reading alarms, and acknowledging them."""

import time
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, model_validator
from sqlalchemy import Connection, case, func, select, tuple_, update

from striation.documents import Count, Document, FieldError, Name, Text
from striation.fleet.errors import NotFound
from striation.fleet.keys import Key
from striation.fleet.paging import Cursor, Limit, page, position
from striation.store.database import Database
from striation.store.log import Record
from striation.store.tables import OPEN, alarms, board, keys

_ORDER = (
    case((alarms.c.acknowledged_at.is_(None), 0), else_=3)
    + case({"failed": 0, "critical": 1}, value=alarms.c.status, else_=2),
    -alarms.c.raised_at,
    alarms.c.id,
)
_WHOLE = (
    select(alarms, board.c.asset, keys.c.name.label("key_name"), _ORDER[0].label("rank"))
    .join_from(alarms, board, alarms.c.component == board.c.component)
    .outerjoin(keys, alarms.c.key_id == keys.c.id)
)
_PLACE: TypeAdapter[tuple[int, float, str]] = TypeAdapter(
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


class Acknowledgement(Note):
    acknowledged_at: datetime
    key_id: str | None
    """Null if the service had no keys."""
    key_name: str | None


class Alarm(Document):
    id: str
    component: str
    asset: str | None
    code: str
    """A status that it fell to, or the code of a warning."""
    detail: str
    status: str
    """The component's, at the time."""
    cycle: int
    raised_at: datetime
    occurrences: int
    """One that returns before it is acknowledged is the same alarm."""
    active: bool
    ended_at: datetime | None
    acknowledgement: Acknowledgement | None
    open: bool
    """Until it has both ended and been acknowledged."""


class AlarmQuery(Document):
    component: Name | None = None
    asset: Text | None = None
    state: Literal["open", "all"] = "open"
    limit: Limit = 100
    cursor: Cursor = None


class AlarmPage(Document):
    items: list[Alarm]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def listed(database: Database, asked: AlarmQuery) -> AlarmPage:
    query = _WHOLE.where(OPEN) if asked.state == "open" else _WHOLE
    if asked.component:
        query = query.where(alarms.c.component == asked.component)
    if asked.asset:
        query = query.where(board.c.asset == asked.asset)
    if asked.cursor:
        query = query.where(tuple_(*_ORDER) > position(asked.cursor, _PLACE))
    with database.reading() as db:
        found = db.execute(query.order_by(*_ORDER).limit(asked.limit + 1)).all()
    rows, following = page(found, asked.limit, lambda row: (row.rank, -row.raised_at, row.id))
    return AlarmPage(items=[_alarm(row) for row in rows], next=following)


def find(db: Connection, id: str) -> Alarm:
    if row := db.execute(_WHOLE.where(alarms.c.id == id)).first():
        return _alarm(row)
    raise NotFound("id", f"there is no alarm {id!r}; see GET /v1/alarms")


def acknowledge(database: Database, id: str, note: Note, key: Key | None) -> Alarm:
    """The first acknowledgement stands, so it is safe to repeat."""
    said = {"acknowledged_at": time.time(), "key_id": key and key.id, "note": note.note}
    with database.writing() as db:
        db.execute(
            update(alarms).where(alarms.c.id == id, alarms.c.acknowledged_at.is_(None)), said
        )
        return find(db, id)


def count_open(db: Connection) -> int:
    return db.scalars(select(func.count()).select_from(alarms).where(OPEN)).one()


def _alarm(row: Record) -> Alarm:
    fields, active = dict(row._mapping), row.ended_at is None
    heard = Acknowledgement.model_validate(fields, extra="ignore") if row.note else None
    fields |= {"active": active, "acknowledgement": heard, "open": active or not heard}
    return Alarm.model_validate(fields, extra="ignore")
