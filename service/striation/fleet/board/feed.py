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
    """A change of a component's status, or new alarms, or both."""

    number: int
    """Its position in the feed, in the order of commit."""
    changed_at: datetime
    component: str
    asset: str | None
    cycle: int
    """The component's running total of cycles at the change."""
    previous: Status | None
    """The status before the change; null for a new component."""
    status: Status
    """The status after the change."""
    alarms: list[str]
    """The ids of the alarms that were raised. If there are any, the status may be unchanged."""


class Feed(Document):
    items: list[Change]
    next: str
    """The `cursor` of the next poll. It is given even when there is nothing new."""


def feed(database: Database, limit: int, cursor: str | None) -> Feed:
    """The cursor holds the last change's time as well, since a restore reuses numbers."""
    number, changed_at = position(cursor, LAST_CHANGE) if cursor else (0, 0)
    query = select(changes).where(changes.c.number > number).order_by(changes.c.number).limit(limit)
    with database.reading() as db:
        time_of_last = select(changes.c.changed_at).where(changes.c.number == number)
        if number and db.scalar(time_of_last) != changed_at:
            raise Conflict(
                "cursor",
                "it is from another database, or from before a restore; start again without one",
            )
        rows = db.execute(query).all()
    last = (rows[-1].number, rows[-1].changed_at) if rows else (number, changed_at)
    items = [Change(**{**row._mapping, "alarms": row.alarms.split()}) for row in rows]
    return Feed(items=items, next=encode(last))
