"""Rebuilding a component's state from its log, with any late events put in their places."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection

from striation.documents import FieldError, Notice
from striation.fleet.corrections import EVENT
from striation.fleet.delivery import Delivery
from striation.fleet.spans import Spans
from striation.sensing.waveform import Mismatch
from striation.store import log
from striation.store.log import Place
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, Usage
from striation.tracking.load import Load
from striation.tracking.state import State

CHECKPOINT_EVERY = 16
BEGINNING = (-1, 0)

LOAD_SHORTENED = Notice(
    code="load_shortened",
    detail="This late event splits a gap whose load was reported, so the cycles before it now have "
    "the model's loading. If that is wrong, send the load again with a since_cycle.",
)


def checkpoints(id: str, state: State, sequence: int) -> list[dict[str, Any]]:
    """The row to store after this event, if one is due."""
    if state.position % CHECKPOINT_EVERY:
        return []
    place = {"component": id, "cycle": state.cycle, "sequence": sequence}
    return [place | {"state": state.model_dump_json()}]


def first_place(event: Event, sequence: int) -> Place:
    """The earliest place in the log that an event affects."""
    return (event.load.first_cycle(event.cycle), 0) if event.load else (event.cycle, sequence)


@dataclass
class Replayed:
    newest: Progress
    taken: list[tuple[Delivery, list[Notice]]] = field(default_factory=list)
    """The late events that were accepted, each with its own warnings."""
    unusable: list[Notice] = field(default_factory=list)


def replay(
    db: Connection, id: str, engine: Engine, changed: Place, late: Sequence[Delivery], length: int
) -> Replayed:
    """From the last checkpoint before `changed`. Late events are numbered on from `length`."""
    saved = log.checkpoint_before(db, id, changed)
    start = (saved.cycle, saved.sequence) if saved else BEGINNING
    result = Replayed(
        first := Progress(State.model_validate_json(saved.state) if saved else engine.start())
    )
    log.drop_checkpoints_after(db, id, start)
    loads = [
        (row.cycle, Load.model_validate_json(row.load)) for row in log.loads_after(db, id, start)
    ]
    spans = Spans(loads + [(each.event.cycle, each.event.load) for each in late if each.event.load])
    stored: Iterable[tuple[int, Any]] = (
        (row.cycle, row) for row in log.events_after(db, id, start)
    )
    splitting = False
    for _, item in heapq.merge(
        stored, ((each.event.cycle, each) for each in late), key=lambda pair: pair[0]
    ):
        arriving = isinstance(item, Delivery)
        event = item.event if isinstance(item, Delivery) else EVENT.validate_json(item.document)
        state = result.newest.state
        if (
            splitting
            and not arriving
            and event.load
            and event.load.since_cycle is None
            and event.cycle > state.cycle
        ):
            result.taken[-1][1].append(LOAD_SHORTENED)
        *earlier, event = spans.applied(event, state.cycle)
        for usage in earlier:
            state = engine.advance(state, usage).state
        if not isinstance(item, Delivery):
            result.newest, sequence = _again(engine, result, state, event), item.sequence
        else:
            try:
                result.newest = engine.advance(state, event)
            except FieldError as error:
                item.outcome = error
                if not item.event.load:
                    continue
                # Its load may have been applied to earlier events, so begin again without it.
                return replay(db, id, engine, changed, [d for d in late if not d.outcome], length)
            result.taken.append((item, list(result.newest.notices)))
            sequence = length + len(result.taken)
        splitting = arriving and not event.load and event.cycle > state.cycle
        log.save(db, (), (), checkpoints(id, result.newest.state, sequence))
    if saved and result.newest is first:
        # The newest event's own warnings belong in the estimate, so go back to before it.
        return replay(db, id, engine, start, (), length)
    return result


def _again(engine: Engine, result: Replayed, state: State, event: Event) -> Progress:
    try:
        return engine.advance(state, event)
    except Mismatch as error:  # under a baseline that came or went since it was stored
        detail = f"A stored waveform cannot be used with the baseline before it ({error})."
        result.unusable = [Notice(code="waveform_mismatch", detail=detail)]
        state, notices, _ = engine.advance(state, Usage(cycle=event.cycle, load=event.load))
        counted = state.model_copy(update={"measurements": state.measurements + 1})
        return Progress(counted, [*notices, *result.unusable])
