"""How each target is doing, for the dashboard."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, select

from striation.documents import Document
from striation.fleet.delivery import outbox
from striation.fleet.delivery.targets import Target
from striation.store.database import Database
from striation.store.tables import targets


class TargetHealth(Document):
    name: str
    """Its place among the service's `--notify` URLs, and its kind. The URL is never shown."""
    failing: bool
    """From a failure until it has taken all that it refused, or the next message."""
    stopped: bool
    """It answered 410 Gone, and gets nothing more until the service is started again."""
    last_error: str | None
    failed_at: datetime | None
    undelivered: int


class Targets(Document):
    items: list[TargetHealth]


def listed(database: Database, own: Sequence[Target]) -> Targets:
    with database.reading() as db:
        return Targets(items=[_health(db, each) for each in own])


def _health(db: Connection, target: Target) -> TargetHealth:
    row = db.execute(select(targets).where(targets.c.id == target.id)).first()
    return TargetHealth(
        name=target.name,
        failing=bool(row and row.error),
        stopped=bool(row and row.gone),
        last_error=row.error if row else None,
        failed_at=row.failed_at if row else None,
        undelivered=outbox.count_undelivered(db, [target.id]),
    )
