"""Turning the readings of a cycle counter that was reset into running totals."""

import json
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from striation.documents import FieldError
from striation.fleet.clock import is_ahead
from striation.fleet.record.corrections import EVENT, CounterReset, is_by_hand
from striation.store import log
from striation.store.log import Record
from striation.tracking.events import Event


class Reset(NamedTuple):
    """One counter reset. It is stored as a JSON array, so its fields must keep their order."""

    cycle: int
    """The running total at the reset."""
    sequence: int
    """The sequence of the correction itself."""
    shift: int
    """What to add to the counter to get the running total."""
    first: int
    """The sequence of the first event that it can apply to."""
    since: float
    """It applies only to events dated at or after this time."""
    request: str
    """The correction as JSON, to recognise a repeat."""


def parse(stored: str | None) -> list[Reset]:
    return [Reset(*each) for each in json.loads(stored)] if stored else []


def of_component(row: Record) -> list[Reset]:
    """A component's resets. One dated in the future takes the date of the latest cycle instead."""
    now = time.time()
    return [
        each._replace(since=min(row.as_of, now)) if is_ahead(each.since, now) else each
        for each in parse(row.resets)
    ]


def shifted(event: Event, cycles: int) -> Event:
    if not cycles:
        return event
    load = event.load
    if load and load.since_cycle is not None:
        load = load.model_copy(update={"since_cycle": max(load.since_cycle + cycles, 0)})
    return event.model_copy(update={"cycle": event.cycle + cycles, "load": load})


def shift(resets: Sequence[Reset], event: Event, sequence: int, date: float, newest: int) -> int:
    """What to add to an event's cycle, in a log that has reached the cycle `newest`."""
    covering = (
        each
        for each in resets
        if sequence >= each.first and date >= each.since and event.cycle + each.shift >= each.cycle
    )
    if not (reset := max(covering, default=None)):
        return 0
    # A person may report either the counter or the running total. Take the reading that comes
    # nearer to the latest cycle.
    now = max(newest, reset.cycle)
    shifts = (reset.shift, 0) if is_by_hand(event) else (reset.shift,)
    return min(shifts, key=lambda cycles: abs(event.cycle + cycles - now))


def resolved(db: Connection, row: Record, given: CounterReset, sequence: int) -> Reset:
    """The reset, with the first event and the date from which it applies worked out."""
    first, since = given.sequence or 0, given.measured_at and given.measured_at.timestamp()
    if since and since > time.time():
        raise FieldError("measured_at", "is in the future; record the reset once it has happened")
    if given.sequence and given.sequence > sequence:
        raise FieldError("sequence", "this component has no such event; look it up in the history")
    if not (first or since):
        if given.cycle < row.cycle:
            raise FieldError(
                "cycle",
                f"the log has reached {row.cycle:,}; if that is on the new counter, give the "
                "sequence of the first event on it, or the reset's measured_at",
            )
        first = _first_to_fall(db, row, given) or sequence
    if not since:
        dates = [each.measured_at for each in log.arrived_from(db, row.id, first)]
        since = min([*dates, time.time() if given.sequence else row.as_of])
    return Reset(
        given.cycle, sequence, given.cycle - given.counter, first, since, given.model_dump_json()
    )


def _first_to_fall(db: Connection, row: Record, given: CounterReset) -> int | None:
    """The sequence of the first event on the new counter, if one has already arrived.

    That is the lowest cycle to arrive since the log reached its highest, provided that it is nearer
    to the counter's new start than to the running total at the reset.
    """
    late = log.arrived_from(db, row.id, log.first_at(db, row.id, row.cycle) + 1)
    lowest = min(late, key=lambda each: (each.cycle, each.sequence), default=None)
    start = max(parse(row.resets), default=Reset(0, 0, 0, 0, 0, "")).shift + given.counter
    return lowest.sequence if lowest and 2 * lowest.cycle < start + given.cycle else None


def recount(
    db: Connection, id: str, resets: Sequence[Reset], first: int, start: int
) -> dict[int, int]:
    """Store the running total of each event from the sequence `first` on.

    Returns the new cycle of each event that changed, by its sequence.
    """
    newest = start
    moved: list[dict[str, Any]] = []
    for row in log.arrived_from(db, id, first, documents=True):
        event = EVENT.validate_json(row.document)
        event = shifted(event, shift(resets, event, row.sequence, row.measured_at, newest))
        if event.cycle < start:
            raise FieldError(
                "cycle",
                f"event {row.sequence} would come before the component's start at {start:,}; "
                "check the reset, or retract that event first",
            )
        newest = max(newest, event.cycle)
        if event.cycle != row.cycle:
            load = event.load and event.load.model_dump_json(exclude_none=True)
            moved.append({"id": id, "number": row.sequence, "cycle": event.cycle, "load": load})
    log.renumber(db, moved)
    return {each["number"]: each["cycle"] for each in moved}
