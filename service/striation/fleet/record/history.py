"""A component's events in the order of arrival, each with the reply that it got."""

import json
from datetime import datetime
from itertools import accumulate
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import func, select

from striation.documents import Count, Document
from striation.fleet.fleet import Fleet
from striation.fleet.paging import page, position
from striation.fleet.record.corrections import Logged
from striation.fleet.replies import ComponentEstimate
from striation.store.tables import events

SEQUENCE: TypeAdapter[int] = TypeAdapter(Count)
# Waveforms are long, so a page ends early once its events hold this much text.
PAGE_BYTES = 4_000_000


class Entry(Document):
    sequence: int
    """The event's position in the order of arrival, from 1."""
    received_at: datetime
    key_id: str | None
    """The id of the API key that sent the event."""
    event: Logged
    """The event as it was sent."""
    cycle: int | None
    """The event's running total of cycles, which differs from the cycle sent after a counter reset;
    null for a correction that is not at a cycle."""
    replaced: dict[str, Any] | None
    """For a `move` or a `start_change`, the earlier values of the settings that it changed."""
    retracted_by: int | None
    """The `sequence` of the retraction, if the event was retracted."""
    estimate: ComponentEstimate
    """The estimate that the service replied with at the time."""


class History(Document):
    items: list[Entry]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def history(
    fleet: Fleet, id: str, limit: int, cursor: str | None, newest_first: bool = False
) -> History:
    fleet.find(id)
    sequence, which = events.c.sequence, [events.c.component == id]
    if cursor:
        after = position(cursor, SEQUENCE)
        which.append(sequence < after if newest_first else sequence > after)
    order = sequence.desc() if newest_first else sequence
    with fleet.database.reading() as db:
        sizes = select(sequence, func.length(events.c.document)).where(*which).order_by(order)
        found = db.execute(sizes.limit(limit + 1)).all()
        fitting = sum(total <= PAGE_BYTES for total in accumulate(row[1] for row in found))
        chosen, following = page(found, min(limit, max(fitting, 1)), lambda row: row[0])
        query = (
            select(events).where(*which, sequence.in_([row[0] for row in chosen])).order_by(order)
        )
        items = [
            Entry(
                sequence=row.sequence,
                received_at=row.received_at,
                key_id=row.key_id,
                # Nulls are not stored, but a move to no aircraft must show its null `asset`.
                event=({"asset": None} if row.kind == "move" else {}) | json.loads(row.document),
                cycle=row.cycle,
                replaced=row.replaced and json.loads(row.replaced),
                retracted_by=row.retracted_by,
                estimate=ComponentEstimate.of_any_release(row.estimate),
            )
            for row in db.execute(query)
        ]
    return History(items=items, next=following)
