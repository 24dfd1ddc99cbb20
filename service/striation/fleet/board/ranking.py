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
    """The order of the rows. `urgency` is by status and then cycles left, `due` by due date, and
    `rul` by `rul_p05_cycles`."""
    descending: bool = False
    """Whether to reverse the order."""


class FleetQuery(Ordering):
    limit: Limit = 100
    cursor: Cursor = None


class FleetRow(Document):
    """One component in the fleet list. It is flat, to suit a spreadsheet or Grafana."""

    component: str
    asset: str | None
    """The aircraft that the component is on."""
    model: str
    status: Status
    due_date: date | None
    """The date of the next inspection or repair; null if that is still ahead and the aircraft is
    parked or has no usage rate."""
    cycle: int
    """The running total of cycles at the latest event."""
    measurements: int
    """The number of readings stored and not retracted."""
    crack_mm: float
    """The median crack length."""
    critical_crack_mm: float
    """The crack length at failure; its median, if strength is uncertain."""
    rul_p01_cycles: float
    """The 1st percentile of the remaining life, counted from `cycle`."""
    rul_p05_cycles: float
    """The 5th percentile of the remaining life."""
    rul_p50_cycles: float
    """The median remaining life."""
    rul_p95_cycles: float
    """The 95th percentile of the remaining life."""
    needs_attention: bool
    """Whether a warning says that the life may be too long."""
    silent: bool
    """Whether a gauge or sensor has given no usable reading for `silent_days` of flying."""
    last_reading_at: datetime | None
    """The date of the latest reading that was both accepted and precise enough to size the crack;
    null if there are no readings."""
    warnings: str
    """The codes of the estimate's warnings, separated by spaces."""
    check_cycles: float | None
    """The cycles left until an inspection must check the named gauges and sensors; null if there
    are none."""
    limit_cycles: float | None
    """The cycles left until the `risk_per_flight` threshold is reached; null if none is set."""
    cautious_cycles: float | None
    """The cycles to a 1 % risk under harsher recent loads, if a suspect entry is true, or without
    conditioning on survival. It replaces `rul_p01_cycles` where it is shorter."""
    held: bool
    """Whether the status is being held at a worse level, because its cause keeps coming and
    going."""
    waiting: bool
    """Whether the estimate is waiting to be rebuilt from the log, after an upgrade or a counter
    reset."""
    action: ActionKind | None
    """The `kind` of the most urgent action; null for a retired part, and possibly while
    `waiting`."""
    due_cycle: int | None
    """The running total of cycles by which to inspect or repair. It can be null while `waiting`."""
    due_reason: DueReason | None
    """What sets the deadline: a limit on risk, a check of the gauges, or a warning that needs
    attention. It can be null while `waiting`."""
    due_now: bool
    """Whether the deadline for the inspection or repair has come."""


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
