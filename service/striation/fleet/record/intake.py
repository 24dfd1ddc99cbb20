"""Taking events in. Each is on disk, once, with its state and estimate, before the reply."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby

from sqlalchemy import Connection

from striation.documents import Code, Notice
from striation.fleet.errors import Conflict, no_component
from striation.fleet.fleet import Fleet
from striation.fleet.keys import Key, forbidden
from striation.fleet.record import amendments, retractions
from striation.fleet.record.arrivals import Arrival, Reply, fingerprint, note_their_order
from striation.fleet.record.corrections import Amendment, Retraction
from striation.fleet.record.ledger import Ledger, Unfinished
from striation.fleet.record.rebuilding import rebuild
from striation.fleet.record.replay import Replay
from striation.fleet.record.transactions import ledgers, patiently
from striation.fleet.replies import ComponentEstimate
from striation.store import log
from striation.tracking.events import Event, Usage

# A long batch commits this many events at a time, so that other writers get their turns.
PART = 500
# At most this many connections wait for components that another replica holds.
LOCK_WAITERS = 6

RETRACTED = Notice(
    code=Code.RETRACTED,
    detail="This event was retracted. To use it after all, send it with a new id.",
)


def record(fleet: Fleet, id: str, event: Event, key: Key | None = None) -> ComponentEstimate:
    arrival = Arrival.of(id, event, key)
    record_all(fleet, [arrival])
    return ComponentEstimate.model_validate_json(arrival.result().json)


def record_all(fleet: Fleet, arrivals: Sequence[Arrival]) -> None:
    """Set the outcome of each. One that is refused does not affect the others."""
    record_briefly(fleet, arrivals)
    record_the_rest(fleet, arrivals)


def record_briefly(fleet: Fleet, arrivals: Sequence[Arrival], wait: bool = True) -> None:
    """Record the events that can be recorded quickly, and leave the rest without an outcome.

    The rest are those that need a long replay and, if `wait` is false, those whose component
    another writer has locked.
    """
    note_their_order(arrivals)
    ordered, put_off = _unsettled(arrivals), set[str]()
    for first in range(0, len(ordered), PART):
        part = [each for each in ordered[first : first + PART] if each.component not in put_off]
        if part:
            with suppress(Unfinished):
                _settle(fleet, part, None, wait)
            put_off |= {each.component for each in part if each.outcome is None}


def record_the_rest(fleet: Fleet, arrivals: Sequence[Arrival]) -> None:
    """Record what `record_briefly` left, waiting for locks and replays as needed."""
    for id, own in groupby(_unsettled(arrivals), lambda arrival: arrival.component):
        left = list(own)
        # It may have been skipped only because another writer held its lock.
        if not fleet.database.is_sqlite:
            patiently(fleet, hash(id) % LOCK_WAITERS, partial(_after_its_lock, fleet, left))
        while left := _unsettled(left):
            patiently(fleet, id, partial(_settle, fleet, left[:PART]))


def _after_its_lock(fleet: Fleet, arrivals: Sequence[Arrival], _: Replay | None) -> None:
    with suppress(Unfinished):
        _settle(fleet, arrivals[:PART], None)


def amend(fleet: Fleet, id: str, amendment: Amendment, key: Key | None = None) -> ComponentEstimate:
    def attempt(begun: Replay | None) -> Ledger:
        with ledgers(fleet, [id], begun) as (_, opened):
            amendments.amend(opened[id], amendment, key, targets)
        return opened[id]

    fleet.find(id)
    with fleet.database.reading() as db:
        targets = (
            retractions.targets(db, id, amendment) if isinstance(amendment, Retraction) else []
        )
    ledger = patiently(fleet, (id, amendment), attempt)
    estimate = rebuild(fleet, id) if ledger.waiting and ledger.remarks else ledger.estimate
    return estimate.warned(*ledger.remarks, *estimate.warnings)


def _unsettled(arrivals: Sequence[Arrival]) -> list[Arrival]:
    left = (arrival for arrival in arrivals if arrival.outcome is None)
    return sorted(left, key=lambda arrival: (arrival.component, arrival.event.cycle))


def _settle(
    fleet: Fleet, arrivals: Sequence[Arrival], begun: Replay | None, wait: bool = True
) -> None:
    """Record events in one transaction, then raise `Unfinished` if a replay took too long for
    it."""
    arrivals, unfinished = [each for each in arrivals if each.outcome is None], None
    with ledgers(fleet, {arrival.component for arrival in arrivals}, begun, wait) as (db, opened):
        known = _known(db, arrivals, opened)
        firsts: dict[bytes, Arrival] = {}
        fresh, repeats = defaultdict(list), []
        for arrival in arrivals:
            if arrival.component not in opened:
                arrival.outcome = no_component(arrival.component) if wait else None
            elif refusal := forbidden(arrival.key, opened[arrival.component].row.asset):
                arrival.outcome = refusal
            elif arrival.identity in known or arrival.identity in firsts:
                repeats.append(arrival)
            else:
                firsts[arrival.identity] = arrival
                fresh[arrival.component].append(arrival)
        for id, own in fresh.items():
            try:
                opened[id].take(own)
            except Unfinished as error:
                unfinished = error
    for arrival in repeats:
        first = firsts.get(arrival.identity)
        if first and not isinstance(first.outcome, Reply):
            continue  # the first was not stored, so this one is no repeat
        if arrival.digest == (first or known[arrival.identity]).digest:
            estimate = opened[arrival.component].estimate
            retracted = [RETRACTED] if not first and known[arrival.identity].retracted_by else []
            arrival.outcome = Reply.of(estimate.warned(*retracted, *estimate.warnings))
            arrival.duplicate = True
        else:
            arrival.outcome = Conflict("id", "a different event already has this id; use a new id")
    if unfinished:
        raise unfinished


def _known(
    db: Connection, arrivals: Sequence[Arrival], opened: Mapping[str, Ledger]
) -> dict[bytes, log.Record]:
    """The stored events that these arrivals may repeat, by identity.

    It also converts each arrival's cycle to a running total, and gives a new identity to usage that
    only looks like a retry (see `_may_be_new`).
    """
    known = {row.identity: row for row in log.known(db, {each.identity for each in arrivals})}
    twins, retrying = [], set()
    for arrival in arrivals:
        ledger, twin = opened.get(arrival.component), known.get(arrival.identity)
        arrival.event = ledger.counted(arrival.sent) if ledger and ledger.resets else arrival.sent
        if ledger and twin and _may_be_new(arrival, twin, ledger.state.cycle):
            twins.append(arrival)
        elif twin:
            retrying.add(arrival.component)
    for arrival in twins:
        if arrival.component not in retrying:
            arrival.identity = fingerprint(arrival.identity.hex(), str(arrival.event.cycle))
            known |= {row.identity: row for row in log.known(db, [arrival.identity])}
    return known


def _may_be_new(arrival: Arrival, twin: log.Record, newest: int) -> bool:
    """Whether this may be new usage that only looks like a retry of `twin`.

    After a counter reset, usage can have exactly the same content as an earlier event.
    """
    nearer = abs(arrival.event.cycle - newest) < abs(twin.cycle - newest)
    sent = arrival.sent
    return nearer and isinstance(sent, Usage) and sent.id in (None, sent.content_id())
