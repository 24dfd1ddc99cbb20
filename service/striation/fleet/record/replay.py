"""Rebuilding a component's state from its log, with any late events put in their places.

A replay only reads, and the log only grows. So a long one can run outside the write lock, and then
catch up, inside it, with whatever came meanwhile.
"""

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple

from sqlalchemy import Connection

from striation.documents import Code, FieldError, Notice
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.corrections import EVENT
from striation.fleet.record.counters import shifted
from striation.fleet.record.dates import dated
from striation.fleet.record.overlapping_loads import Loads
from striation.sensing.waveform import Mismatch
from striation.store import checkpoints, log
from striation.store.checkpoints import Checkpoint
from striation.store.log import Place, Record
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, Load, Usage
from striation.tracking.state import Dates, State

BEGINNING = Place(-1)
# Late events get their sequences at the commit. Until then they are numbered upward from this.
UNNUMBERED = 2**62
# The stored events read at a time, which bounds a replay's memory.
PAGE = 100

LOAD_SHORTENED = Notice(
    code=Code.LOAD_SHORTENED,
    detail="This late event splits a gap whose load was reported, so the cycles before it now have "
    "the model's loading. If that is wrong, send the load again with a since_cycle.",
)

Connect = Callable[[], AbstractContextManager[Connection]]


class Change(NamedTuple):
    """What a replay treats as done, though it is not yet in the log."""

    model: str
    settings: str
    place: Place
    """The earliest place in the log that it affects."""
    late: tuple[Arrival, ...] = ()
    retracted: frozenset[int] = frozenset()


class Mark(NamedTuple):
    """Where a replay can resume."""

    place: Place
    progress: Progress
    splitter: Arrival | None = None
    """The event here, if it is a late one that may have shortened the next event's load."""


class Entry(NamedTuple):
    place: Place
    event: Event
    received_at: float
    arrival: Arrival | None = None
    """Set for a late event that is not in the log yet."""


def first_place(place: Place, load: Load | None) -> Place:
    """The earliest place in the log that an event affects."""
    return Place(load.first_cycle(place.cycle)) if load else place


def first_place_of(row: Record) -> Place:
    """The same for a stored event."""
    load = Load.model_validate_json(row.load) if row.load else None
    return first_place(Place(row.cycle, row.moment, row.sequence), load)


class Replay:
    def __init__(self, row: Record, engine: Engine, change: Change, length: int) -> None:
        """`length` is the number of entries in the log."""
        self.id, self.engine, self.change, self.length = row.id, engine, change, length
        self._first_dates = Dates(row.created_at, row.created_at, {})
        self.marks: list[Mark] = []
        self.notices: dict[Arrival, list[Notice]] = {}
        self.progress: dict[Arrival, Progress] = {}
        """The result of each late event, at its own place in the log."""
        self.refusals: dict[Arrival, FieldError] = {}
        self.unusable: list[Notice] = []
        self._changed = change.place

    @property
    def newest(self) -> Progress:
        return self.marks[-1].progress

    def catch_up(self, db: Connection, length: int) -> None:
        """Go back to before whatever has changed in the log, and find where to resume."""
        if length > self.length:
            for row in log.changes_since(db, self.id, self.length, length):
                if row.cycle is not None:
                    self._go_back(first_place_of(row))
                elif row.kind not in ("retraction", "retirement"):
                    self._go_back(BEGINNING)
            self.length = length
        if not self.marks:
            saved = checkpoints.before(db, self.id, self._changed)
            if saved:
                place = Place(saved.cycle, saved.moment, saved.sequence)
                state = State.model_validate_json(saved.state)
            else:
                place, state = BEGINNING, self.engine.start().changed(dates=self._first_dates)
            self.marks = [Mark(place, Progress(state))]

    def run(self, connect: Connect, stop: Callable[[], bool]) -> bool:
        """Replay until the end of the log, or until `stop`. Returns true if it reached the end."""
        while not stop():
            with connect() as db:
                self.catch_up(db, self.length)
                loads = self._loads(db)
            for entry in self._ahead(connect):
                self._step(entry, loads)
                if not self.marks:
                    break
                if stop():
                    return False
            else:
                if len(self.marks) > 1 or self.marks[0].place == BEGINNING:
                    return True
                # The newest event's own warnings belong in the estimate, so go back before it.
                self._go_back(self.marks[0].place)
        return False

    def checkpoints(self, sequences: dict[Arrival, int]) -> list[Checkpoint]:
        found = []
        for (cycle, moment, sequence), (state, *_), _ in self.marks[1:]:
            if sequence >= UNNUMBERED:
                sequence = sequences[self.change.late[sequence - UNNUMBERED]]
            if checkpoints.worth_keeping(state.position, self.newest.state.position):
                saved = state.position, state.model_dump_json()
                found.append(Checkpoint(cycle, moment, sequence, *saved))
        return found

    def _go_back(self, place: Place) -> None:
        self._changed = min(self._changed, place)
        self.marks = [mark for mark in self.marks if mark.place < place]

    def _late(self) -> list[Entry]:
        now = time.time()
        return [
            Entry(each.place(number), each.event, now, each)
            for number, each in enumerate(self.change.late, UNNUMBERED)
            if each not in self.refusals
        ]

    def _loads(self, db: Connection) -> Loads:
        rows = log.standing_after(db, self.id, self.length, self.marks[-1].place, "load")
        stored = [
            (row.cycle, Load.model_validate_json(row.load))
            for row in rows
            if row.sequence not in self.change.retracted
        ]
        late = [(each.event.cycle, each.event.load) for each in self._late() if each.event.load]
        return Loads(stored + late)

    def _ahead(self, connect: Connect) -> Iterator[Entry]:
        def stored(place: Place) -> Iterator[Entry]:
            while True:
                with connect() as db:
                    rows = log.standing_after(db, self.id, self.length, place, "document", PAGE)
                for row in rows:
                    place = Place(row.cycle, row.moment, row.sequence)
                    if row.sequence not in self.change.retracted:
                        event = EVENT.validate_json(row.document)
                        yield Entry(place, shifted(event, row.cycle - event.cycle), row.received_at)
                if len(rows) < PAGE:
                    return

        here = self.marks[-1].place
        late = [each for each in self._late() if each.place > here]
        return heapq.merge(stored(here), late, key=lambda each: each.place)

    def _step(self, entry: Entry, loads: Loads) -> None:
        _, (before, *_), splitter = self.marks[-1]
        (place, given, received_at, arrival), state = entry, before
        *earlier, event = loads.applied(given, state.cycle)
        opens_a_gap = given.cycle > state.cycle
        for usage in earlier:
            state = self.engine.advance(state, usage).state
        if arrival:
            try:
                progress = self.engine.advance(state, event)
            except FieldError as error:
                self.refusals[arrival] = error
                # Its load may already have been applied to earlier events, so start again.
                if given.load:
                    self.marks = []
                return
            self.notices[arrival] = list(progress.notices)
            splitter = arrival if opens_a_gap and not given.load else None
        else:
            if splitter and opens_a_gap and given.load and given.load.since_cycle is None:
                self.notices[splitter].append(LOAD_SHORTENED)
            progress, splitter = self._again(state, event), None
        progress = dated(before, progress, given, received_at, place.moment)
        if arrival:
            self.progress[arrival] = progress
        position = progress.state.position
        self.marks[1:] = [
            *(
                mark
                for mark in self.marks[1:]
                if checkpoints.worth_keeping(mark.progress.state.position, position)
            ),
            Mark(place, progress, splitter),
        ]

    def _again(self, state: State, event: Event) -> Progress:
        """Apply an event that is already in the log, and so can no longer be refused."""
        try:
            return self.engine.advance(state, event)
        except Mismatch as error:  # the baseline has changed since the waveform was stored
            detail = f"A stored waveform cannot be used with the baseline before it ({error})."
            self.unusable = [Notice(code=Code.WAVEFORM_MISMATCH, detail=detail)]
            state, notices, *_ = self.engine.advance(
                state, Usage(cycle=event.cycle, load=event.load)
            )
            counted = state.model_copy(update={"measurements": state.measurements + 1})
            return Progress(counted, [*notices, *self.unusable])
