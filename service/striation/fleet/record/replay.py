"""Rebuilding a component's state from its log, with any late events put in their places.

A replay only reads, and the log only grows. So a long one can run outside the write lock, and then
catch up, inside it, with whatever came meanwhile.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

from sqlalchemy import Connection

from striation.documents import FieldError, Notice
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.corrections import EVENT
from striation.fleet.record.counters import shifted
from striation.fleet.record.overlapping_loads import Loads
from striation.fleet.record.scrutiny import Shown
from striation.sensing.waveform import Mismatch
from striation.store import checkpoints, log
from striation.store.checkpoints import Checkpoint
from striation.store.log import Place
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, Load, Usage
from striation.tracking.state import State

BEGINNING = (-1, 0)
# Late events get their sequences at the commit. Until then they are numbered on from this.
UNNUMBERED = 2**62
PAGE = 100

LOAD_SHORTENED = Notice(
    code="load_shortened",
    detail="This late event splits a gap whose load was reported, so the cycles before it now have "
    "the model's loading. If that is wrong, send the load again with a since_cycle.",
)

Connect = Callable[[], AbstractContextManager[Connection]]


class Change(NamedTuple):
    """What a replay takes as done, though it is not yet in the log."""

    model: str
    settings: str
    place: Place
    """The earliest that it affects."""
    late: tuple[Arrival, ...] = ()
    retracted: int | None = None


class Mark(NamedTuple):
    """Where a replay can resume."""

    place: Place
    progress: Progress
    splitter: Arrival | None = None
    """The late event here, if it may have cut the next one's load short."""


def first_place(cycle: int, sequence: int, load: Load | None) -> Place:
    """The earliest place in the log that an event affects."""
    return (load.first_cycle(cycle), 0) if load else (cycle, sequence)


class Replay:
    def __init__(self, id: str, engine: Engine, change: Change, length: int) -> None:
        """`length` is that of the log."""
        self.id, self.engine, self.change, self.length = id, engine, change, length
        self.marks: list[Mark] = []
        self.notices: dict[Arrival, list[Notice]] = {}
        self.shown: dict[Arrival, Shown | None] = {}
        self.looks: set[Arrival] = set()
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
                    load = Load.model_validate_json(row.load) if row.load else None
                    self._go_back(first_place(row.cycle, row.sequence, load))
                elif row.kind not in ("retraction", "retirement"):
                    self._go_back(BEGINNING)
            self.length = length
        if not self.marks:
            saved = checkpoints.before(db, self.id, self._changed)
            place = (saved.cycle, saved.sequence) if saved else BEGINNING
            state = State.model_validate_json(saved.state) if saved else self.engine.start()
            self.marks = [Mark(place, Progress(state))]

    def run(self, connect: Connect, stop: Callable[[], bool]) -> bool:
        """True once it has reached the end of the log."""
        while not stop():
            with connect() as db:
                self.catch_up(db, self.length)
                loads = self._loads(db)
            for place, item in self._ahead(connect):
                self._step(place, item, loads)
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
        for (cycle, sequence), (state, *_), _ in self.marks[1:]:
            if sequence >= UNNUMBERED:
                sequence = sequences[self.change.late[sequence - UNNUMBERED]]
            if checkpoints.worth_keeping(state.position, self.newest.state.position):
                found.append(Checkpoint(cycle, sequence, state.position, state.model_dump_json()))
        return found

    def _go_back(self, place: Place) -> None:
        self._changed = min(self._changed, place)
        self.marks = [mark for mark in self.marks if mark.place < place]

    def _late(self) -> Sequence[tuple[Place, Arrival]]:
        numbered = enumerate(self.change.late, UNNUMBERED)
        return [((each.event.cycle, n), each) for n, each in numbered if each not in self.refusals]

    def _loads(self, db: Connection) -> Loads:
        rows = log.standing_after(db, self.id, self.length, self.marks[-1].place, "load")
        stored = [
            (row.cycle, Load.model_validate_json(row.load))
            for row in rows
            if row.sequence != self.change.retracted
        ]
        late = [(cycle, each.event.load) for (cycle, _), each in self._late() if each.event.load]
        return Loads(stored + late)

    def _ahead(self, connect: Connect) -> Iterator[tuple[Place, Event | Arrival]]:
        def stored(place: Place) -> Iterator[tuple[Place, Event | Arrival]]:
            """A page at a time, so that memory is bounded."""
            while True:
                with connect() as db:
                    rows = log.standing_after(db, self.id, self.length, place, "document", PAGE)
                for row in rows:
                    place = row.cycle, row.sequence
                    if row.sequence != self.change.retracted:
                        event = EVENT.validate_json(row.document)
                        yield place, shifted(event, row.cycle - event.cycle)
                if len(rows) < PAGE:
                    return

        here = self.marks[-1].place
        late = [each for each in self._late() if each[0] > here]
        return heapq.merge(stored(here), late, key=lambda each: each[0])

    def _step(self, place: Place, item: Event | Arrival, loads: Loads) -> None:
        _, (state, *_), splitter = self.marks[-1]
        given = item.event if isinstance(item, Arrival) else item
        *earlier, event = loads.applied(given, state.cycle)
        opens_a_gap = given.cycle > state.cycle
        for usage in earlier:
            state = self.engine.advance(state, usage).state
        if isinstance(item, Arrival):
            try:
                progress = self.engine.advance(state, event)
            except FieldError as error:
                self.refusals[item] = error
                if given.load:  # it may have been applied to earlier events
                    self.marks = []
                return
            self.notices[item] = list(progress.notices)
            (self.looks.add if progress.looked else self.looks.discard)(item)
            self.shown[item] = Shown.of(self.engine, progress)
            splitter = item if opens_a_gap and not given.load else None
        else:
            if splitter and opens_a_gap and given.load and given.load.since_cycle is None:
                self.notices[splitter].append(LOAD_SHORTENED)
            progress, splitter = self._again(state, event), None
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
        try:
            return self.engine.advance(state, event)
        except Mismatch as error:  # under a baseline that came or went since it was stored
            detail = f"A stored waveform cannot be used with the baseline before it ({error})."
            self.unusable = [Notice(code="waveform_mismatch", detail=detail)]
            state, notices, *_ = self.engine.advance(
                state, Usage(cycle=event.cycle, load=event.load)
            )
            counted = state.model_copy(update={"measurements": state.measurements + 1})
            return Progress(counted, [*notices, *self.unusable])
