"""The feed of changes of status, and of new alarms."""

from datetime import datetime

from pydantic import TypeAdapter
from sqlalchemy import select

from striation.documents import Count, Document
from striation.documents.codes import Status
from striation.fleet.board.ranking import Number
from striation.fleet.errors import Conflict
from striation.fleet.paging import encode, position
from striation.store.database import Database
from striation.store.tables import changes

LAST_CHANGE: TypeAdapter[tuple[int, float]] = TypeAdapter(tuple[Count, Number])


class Change(Document):
    number: int
    changed_at: datetime
    component: str
    asset: str | None
    cycle: int
    previous: Status | None
    """Null for a new component."""
    status: Status
    alarms: list[str]
    """The ids of those that it raised. With any, the status may be as it was."""


class Feed(Document):
    items: list[Change]
    next: str
    """The `cursor` of the next poll. It is given even when there is nothing new."""


def feed(database: Database, limit: int, cursor: str | None) -> Feed:
    """The cursor holds the last change's time as well, since a restore reuses numbers."""
    last = position(cursor, LAST_CHANGE) if cursor else (0, 0)
    query = (
        select(changes).where(changes.c.number > last[0]).order_by(changes.c.number).limit(limit)
    )
    with database.reading() as db:
        if (
            last[0]
            and db.scalar(select(changes.c.changed_at).where(changes.c.number == last[0]))
            != last[1]
        ):
            raise Conflict(
                "cursor",
                "it is from another database, or from before a restore; start again without one",
            )
        rows = db.execute(query).all()
    last = (rows[-1].number, rows[-1].changed_at) if rows else last
    items = [Change(**{**row._mapping, "alarms": row.alarms.split()}) for row in rows]
    return Feed(items=items, next=encode(last))
