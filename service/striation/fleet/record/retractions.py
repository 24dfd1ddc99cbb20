"""Taking events out of a component's estimate. They stay on record."""

from collections.abc import Sequence

from sqlalchemy import Connection

from striation.documents import Code, Notice
from striation.fleet.errors import NotFound
from striation.fleet.record.arrivals import fingerprint
from striation.fleet.record.corrections import EVENT, Retraction
from striation.fleet.record.ledger import Ledger
from striation.fleet.record.replay import first_place_of
from striation.store import log
from striation.store.log import Record
from striation.tracking.events import UNNAMED, Event, gauge_of, is_an_inspection


def targets(db: Connection, id: str, retraction: Retraction) -> list[int]:
    """The sequences of the events that a retraction names, even if they are already retracted.

    A range may take long to read, so this runs outside the write lock.
    """
    if retraction.from_cycle is None or retraction.to_cycle is None:
        identity = fingerprint(id, retraction.event_id or "", "")
        if (sequence := log.sequence_of(db, id, retraction.sequence, identity)) is None:
            detail = "this component has no such event; look it up in the history"
            raise NotFound(retraction.field, detail)
        return [sequence]
    rows = log.between(db, id, retraction.from_cycle, retraction.to_cycle)
    found = [row.sequence for row in rows if _is_by(EVENT.validate_json(row.document), retraction)]
    if not found:
        raise NotFound("source", "it has no reading at those cycles; look it up in the history")
    return found


def _is_by(event: Event, retraction: Retraction) -> bool:
    if retraction.source and is_an_inspection(event):
        return getattr(event, "source", None) == retraction.source
    return gauge_of(event) == (retraction.source or UNNAMED)


def take_out(ledger: Ledger, events: Sequence[Record]) -> None:
    """Replay the log without these events. Each must have a cycle, and not be retracted already."""
    sequences = frozenset(each.sequence for each in events)
    ledger.suspects.drop(lambda suspect: suspect.sequence in sequences)
    ledger.replay(ledger.change(min(map(first_place_of, events)), retracted=sequences))


def remark(events: Sequence[Record], cycle_before: int, cycle_after: int) -> Notice:
    """Tell the sender what went with the readings: their loads, and the cycles that they
    reported."""
    detail = f"{len(events):,} reading(s) were retracted."
    if loads := sum(1 for each in events if each.load):
        detail += f" Of them, {loads:,} carried a load; send those again as usage."
    if cycle_after < cycle_before:
        detail += (
            f" The log now ends at cycle {cycle_after:,}, not {cycle_before:,}. Its status "
            "counts the missing cycles as flown, until an inspection gives the running total."
        )
    return Notice(code=Code.READINGS_RETRACTED, detail=detail)
