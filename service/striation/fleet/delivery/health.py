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
    """The target's position among the service's `--notify` URLs, and its kind. The URL is never
    shown."""
    failing: bool
    """True from a failed delivery until the target accepts a message and has no refused one
    waiting."""
    stopped: bool
    """Whether the target answered 410 Gone. It then gets nothing until the service is restarted."""
    last_error: str | None
    """Why the latest failed delivery failed; null unless the target is `failing`."""
    failed_at: datetime | None
    """When the latest failed delivery was tried; null unless the target is `failing`."""
    undelivered: int
    """The number of alarms waiting to be delivered to the target."""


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
