"""The fleet as a planner lists it: one row a component, and the counts by status."""

import time
from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter
from sqlalchemy import ColumnElement, select

from striation.documents import Document, Text
from striation.documents.codes import ActionKind, Status
from striation.fleet.assessment.deadlines import DueReason
from striation.fleet.assessment.grounds import ORDER
from striation.fleet.assessment.policy import day_of, has_come
from striation.fleet.board.selection import Selection, first_rows
from striation.fleet.paging import Cursor, Limit, page, position
from striation.store.database import Database
from striation.store.log import Record
from striation.store.tables import ASSET, DUE, board, tallies

SORTS: dict[str, ColumnElement[Any]] = {
    "urgency": board.c.urgency,
    "due": DUE,
    "rul": board.c.rul_p05_cycles,
    "component": board.c.component,
    "asset": ASSET,
}
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
BY_NUMBER: TypeAdapter[tuple[Any, str]] = TypeAdapter(tuple[Number, Text])
BY_TEXT: TypeAdapter[tuple[Any, str]] = TypeAdapter(tuple[Text | Literal[""], Text])


class Ordering(Selection):
    sort: Literal["urgency", "due", "rul", "component", "asset"] = "urgency"
    descending: bool = False


class FleetQuery(Ordering):
    limit: Limit = 100
    cursor: Cursor = None


class FleetRow(Document):
    component: str
    asset: str | None
    model: str
    status: Status
    due_date: date | None
    """Of its next inspection or repair, if that is now or the asset has a usage rate."""
    cycle: int
    measurements: int
    crack_mm: float
    """The median."""
    critical_crack_mm: float
    rul_p01_cycles: float
    rul_p05_cycles: float
    rul_p50_cycles: float
    rul_p95_cycles: float
    needs_attention: bool
    silent: bool
    last_reading_at: datetime | None
    warnings: str
    """Their codes, with spaces between."""
    check_cycles: float | None
    """Left until its named gauges or sensors must have been checked by an inspection."""
    limit_cycles: float | None
    """Left until the limit of risk a flight, where one is set."""
    cautious_cycles: float | None
    """In place of `rul_p01_cycles`, where loads or a slip give reason to fear a shorter life."""
    held: bool
    """Whether its status has been coming and going, and is held at the worse."""
    waiting: bool
    """Whether its estimate is from an earlier release, and is yet to be rebuilt."""
    action: ActionKind | None
    """The kind of its most urgent action. This and the next two can be null while it waits."""
    due_cycle: int | None
    """The running total that `due_date` stands for."""
    due_reason: DueReason | None
    """A limit of risk in all or a flight, a check of its gauges, or a warning."""
    due_now: bool
    """Whether that deadline has come."""


class FleetPage(Document):
    items: list[FleetRow]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def flat(row: Record) -> FleetRow:
    extra = {
        "due_date": day_of(row.due_at),
        "due_now": has_come(row.due_at, time.time()),
        "waiting": row.rebuild_at is not None,
        "last_reading_at": row.read_at if row.measurements else None,
    }
    return FleetRow.model_validate({**row._mapping, **extra}, extra="ignore")


def components(database: Database, asked: FleetQuery) -> FleetPage:
    shape = BY_TEXT if asked.sort in ("component", "asset") else BY_NUMBER
    after = position(asked.cursor, shape) if asked.cursor else None
    with database.reading() as db:
        found = first_rows(db, asked, SORTS[asked.sort], asked.descending, after, asked.limit + 1)
    rows, following = page(found, asked.limit, lambda row: (row.key, row.component))
    return FleetPage(items=[flat(row) for row in rows], next=following)


def every_component(database: Database, asked: Ordering) -> Iterator[list[FleetRow]]:
    """Page after page, with no connection held in between."""
    cursor = None
    while True:
        found = components(database, FleetQuery(**dict(asked), limit=1000, cursor=cursor))
        yield found.items
        if not (cursor := found.next):
            return


def counts(database: Database) -> dict[Status, int]:
    with database.reading() as db:
        return dict.fromkeys(ORDER, 0) | {row[0]: row[1] for row in db.execute(select(tallies))}
