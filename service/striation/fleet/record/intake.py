"""Taking events in. Each is on disk, once, with its state and estimate, before the reply."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby

from striation.documents import FieldError, Notice
from striation.fleet.errors import Conflict, no_component
from striation.fleet.fleet import Fleet
from striation.fleet.keys import Key, forbidden
from striation.fleet.record.arrivals import Arrival, Reply
from striation.fleet.record.corrections import Amendment, ModelChange
from striation.fleet.record.ledger import Unfinished
from striation.fleet.record.replay import Replay
from striation.fleet.record.transactions import ledgers, patiently
from striation.fleet.replies import ComponentEstimate
from striation.store import log
from striation.tracking.events import Event

# A long batch commits in parts, so that other writers get their turns.
PART = 500

RETRACTED = Notice(
    code="retracted", detail="This event was retracted. To use it after all, send it with a new id."
)


def record(fleet: Fleet, id: str, event: Event, key: Key | None = None) -> ComponentEstimate:
    record_all(fleet, [arrival := Arrival.of(id, event, key)])
    return ComponentEstimate.model_validate_json(arrival.result().json)


def record_all(fleet: Fleet, arrivals: Sequence[Arrival]) -> None:
    """Set the outcome of each. One that is refused does not affect the others."""
    record_briefly(fleet, arrivals)
    record_the_rest(fleet, arrivals)


def record_briefly(fleet: Fleet, arrivals: Sequence[Arrival]) -> None:
    """Leave those that need a long replay without an outcome."""
    ordered, put_off = _unsettled(arrivals), set[str]()
    for first in range(0, len(ordered), PART):
        if part := [
            each for each in ordered[first : first + PART] if each.component not in put_off
        ]:
            with suppress(Unfinished):
                _settle(fleet, part, None)
            put_off |= {each.component for each in part if each.outcome is None}


def record_the_rest(fleet: Fleet, arrivals: Sequence[Arrival]) -> None:
    for id, own in groupby(_unsettled(arrivals), lambda arrival: arrival.component):
        left = list(own)
        while left := _unsettled(left):
            patiently(fleet, id, partial(_settle, fleet, left[:PART]))


def amend(fleet: Fleet, id: str, amendment: Amendment, key: Key | None = None) -> ComponentEstimate:
    def attempt(begun: Replay | None) -> ComponentEstimate:
        with ledgers(fleet, [id], begun) as (_, opened):
            opened[id].amend(amendment, key)
        return opened[id].estimate

    fleet.find(id)
    try:
        return patiently(fleet, (id, amendment), attempt)
    except FieldError as error:
        if isinstance(amendment, ModelChange):
            raise FieldError("model", f"it cannot replay this log: {error.message}") from None
        raise


def _unsettled(arrivals: Sequence[Arrival]) -> list[Arrival]:
    left = (arrival for arrival in arrivals if arrival.outcome is None)
    return sorted(left, key=lambda arrival: (arrival.component, arrival.event.cycle))


def _settle(fleet: Fleet, arrivals: Sequence[Arrival], begun: Replay | None) -> None:
    """One transaction. After it, raise `Unfinished` if a component's replay took too long."""
    arrivals, unfinished = [each for each in arrivals if each.outcome is None], None
    with ledgers(fleet, {arrival.component for arrival in arrivals}, begun) as (db, opened):
        known = {row.identity: row for row in log.known(db, {each.identity for each in arrivals})}
        firsts: dict[bytes, Arrival] = {}
        fresh, repeats = defaultdict(list), []
        for arrival in arrivals:
            if arrival.component not in opened:
                arrival.outcome = no_component(arrival.component)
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
            continue  # so its id is still free
        if arrival.digest == (first or known[arrival.identity]).digest:
            estimate = opened[arrival.component].estimate
            retracted = [RETRACTED] if not first and known[arrival.identity].retracted_by else []
            arrival.outcome = Reply.of(estimate.warned(*retracted, *estimate.warnings))
            arrival.duplicate = True
        else:
            arrival.outcome = Conflict("id", "another event of this component has it; use a new id")
    if unfinished:
        raise unfinished
