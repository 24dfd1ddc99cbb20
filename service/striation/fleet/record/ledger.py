"""One locked component within a transaction: its log, and the state that follows from it.

The state always equals that of the unretracted events, applied in the order of their `Place`. An
event that changes the past is handled by a replay. If that takes too long, the ledger changes
nothing and raises `Unfinished`.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import Any

from sqlalchemy import Connection

from striation.documents import Code, FieldError, Notice
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.part import dates_of
from striation.fleet.assessment.policy import Policy
from striation.fleet.fleet import WAITING, Fleet, stored_estimate
from striation.fleet.keys import Key
from striation.fleet.record import counters, ordering
from striation.fleet.record.arrivals import Arrival, Reply
from striation.fleet.record.corrections import Amendment, is_by_hand
from striation.fleet.record.dates import date_of, dated
from striation.fleet.record.replay import BEGINNING, UNNUMBERED, Change, Replay, first_place
from striation.fleet.record.scrutiny import Scrutiny, Shown, date_warnings
from striation.fleet.record.watch import Watch
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import SuspectEvents
from striation.store import checkpoints, log
from striation.store.checkpoints import Checkpoint
from striation.store.log import Place, Record
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, NewLife, is_an_inspection
from striation.tracking.state import State

# A replay of more events than this is not even begun inside the write lock.
BRIEF = 100
FOUND_LATE = Notice(
    code=Code.CRACK_FOUND,
    detail="The log now shows a crack where none was known. It is being tracked.",
)
RETIRED = Notice(code=Code.RETIRED, detail="This component is retired, and is off the fleet list.")


class Unfinished(Exception):
    """A replay is too long for the write lock. Run it outside, and pass it to the next ledger."""

    def __init__(self, replay: Replay) -> None:
        self.replay = replay


class Ledger:
    def __init__(
        self,
        fleet: Fleet,
        db: Connection,
        row: Record,
        policy: Policy,
        overdue: Callable[[], bool],
        begun: Replay | None = None,
    ) -> None:
        """`overdue` says when the lock has been held too long. `begun` is a replay run outside
        it."""
        self.fleet, self.db, self.row, self.overdue, self.begun = fleet, db, row, overdue, begun
        self.id, self.model, self.settings = row.id, row.model, row.settings
        self.retired, self.waiting = bool(row.retired), row.rebuild_at is not None
        self.state = fleet.states.take(row.state)
        if not self.state.dates:  # it is new, or from an earlier release
            self.state = self.state.changed(dates=dates_of(row))
        self.resets, self.suspects = counters.of_component(row), SuspectEvents.parse(row.slips)
        self.watch, self.replayed = Watch(row, policy, self.suspects), False
        self.entries: list[dict[str, Any]] = []
        """The new rows of the `events` table, by column."""
        self.remarks: list[Notice] = []
        """Warnings that go in the reply, but are not stored."""
        self._scrutiny = Scrutiny(db, row, self.suspects, self.entries)
        self.checkpoints: list[Checkpoint] = []

    @cached_property
    def estimate(self) -> ComponentEstimate:
        return stored_estimate(self.row)

    @property
    def engine(self) -> Engine:
        return self.fleet.engine(self.id, self.model, self.settings)

    @property
    def curves(self) -> Curves:
        return Curves(self.estimate, self.suspects, lambda: (self.engine, self.state))

    @property
    def estimate_json(self) -> str:
        """The estimate as JSON, which the latest entry usually has already."""
        appended = self.entries and not self.replayed
        return self.entries[-1]["estimate"] if appended else self.estimate.model_dump_json()

    @property
    def length(self) -> int:
        return self.row.events + len(self.entries)

    def counted(self, event: Event) -> Event:
        """The event with its cycle converted to a running total."""
        where = self.length + 1, date_of(event, time.time()), self.state.cycle
        return counters.shifted(event, counters.shift(self.resets, event, *where))

    def take(self, arrivals: Sequence[Arrival]) -> None:
        """Give each arrival its outcome, or leave it for the next ledger. Late ones share a
        replay."""
        ordered = ordering.placed(self.db, self.id, self._end, arrivals)
        late = ordering.late(self._end, ordered)
        if self.begun and set(self.begun.change.late) <= set(late):
            # Keep to the events of the replay under way, since adding more would restart it.
            late = list(self.begun.change.late)
        if late:
            places = (first_place(each.place(UNNUMBERED), each.event.load) for each in late)
            self.replay(self.change(min(places), late=tuple(late)))
            self._assess(by_hand=any(is_by_hand(each.event) for each in late))
        rest = [each for each in ordered if each.outcome is None]
        if ordering.late(self._end, rest):
            return
        for arrival in rest:
            self._append(arrival)
        if self.suspects and any(each.followed for each in ordered):
            self.suspects.drop_consistent(self.state.cycle, self.estimate)

    def _append(self, arrival: Arrival) -> None:
        engine, event, place = self.engine, arrival.event, arrival.place(self.length + 1)
        try:
            progress = engine.advance(self.state, event)
        except FieldError as error:
            arrival.outcome = error
            return
        progress = dated(self.state, progress, event, time.time(), place.moment)
        shown = Shown.of(engine, progress) if arrival.overtaken_by else None
        self._scrutiny.newest(arrival, place.sequence, self.state.cycle, progress.looked, shown)
        self._move(progress)
        self._accept(arrival, self.estimate)
        if is_an_inspection(event) or isinstance(event, NewLife):
            self.watch.forget_flown()
        self._assess(by_hand=is_by_hand(event))
        position = self.state.position
        if position % checkpoints.EVERY == 0 and not self.waiting:
            self.checkpoints.append(Checkpoint(*place, position, self.state.model_dump_json()))

    def note(self, amendment: Amendment, key: Key | None, replaced: str | None) -> None:
        """Add an amendment that has just been applied to the log."""
        self._log(amendment, self.estimate.model_dump_json(), key, replaced=replaced)
        self._assess(by_hand=True)

    def rebuild(self) -> None:
        if self.waiting:
            self.replay(self.change(BEGINNING))
            self._assess()

    @property
    def _end(self) -> Place:
        assert self.state.dates
        # A state from an earlier release may have no `moment`, so read that from the log.
        if self.waiting:
            moment = log.last_moment(self.db, self.id, self.state.cycle)
            return Place(self.state.cycle, moment, self.length)
        return Place(self.state.cycle, self.state.dates.moment, self.length)

    def change(self, place: Place, **what: Any) -> Change:
        """A change to replay from `place`, or from the beginning if the state awaits a rebuild."""
        return Change(self.model, self.settings, BEGINNING if self.waiting else place, **what)

    def replay(self, change: Change) -> None:
        replay, before, end = self._finished(change), self.state, self._end
        self.model, self.settings = change.model, change.settings
        self.replayed, self.waiting = True, False
        self._move(replay.newest)
        found = _found_late(before, self.state, self.estimate)
        sequences = self._accept_late(replay, end, found)
        if found and not self.watch.has_raised(Code.CRACK_FOUND):
            self._announce_crack()
        checkpoints.drop_after(self.db, self.id, replay.marks[0].place)
        self.checkpoints = replay.checkpoints(sequences)

    def _announce_crack(self) -> None:
        estimate = self.estimate.warned(*self.estimate.warnings, FOUND_LATE)
        self.watch.assess(self.engine, self.state, estimate)

    def _finished(self, change: Change) -> Replay:
        replay = self.begun
        if not replay or replay.change != change:
            engine = self.fleet.engine(self.id, change.model, change.settings)
            replay = Replay(self.row, engine, change, self.length)
        replay.catch_up(self.db, self.length)
        ahead = self.state.position - replay.newest.state.position
        if ahead > BRIEF and replay is not self.begun:
            raise Unfinished(replay)
        if not replay.run(lambda: nullcontext(self.db), self.overdue):
            raise Unfinished(replay)
        return replay

    def _accept_late(self, replay: Replay, end: Place, found: list[Notice]) -> dict[Arrival, int]:
        """Log the replay's late events, and return their sequences. `end` is where the log
        ended."""
        newest, sequences = end.cycle, {}
        for arrival in replay.change.late:
            arrival.outcome, event = replay.refusals.get(arrival), arrival.event
            if arrival.outcome:
                continue
            sequence = sequences[arrival] = self.length + 1
            progress, known = replay.progress[arrival], [*self.suspects]
            shown = Shown.of(self.engine, progress)
            if event.cycle < newest:
                self._scrutiny.late(arrival, sequence, shown, self.estimate.crack_mm.p95)
            else:
                self._scrutiny.newest(arrival, sequence, newest, progress.looked, shown)
                newest = event.cycle
            if self.suspects != known:
                self._move(replay.newest)
            lasting = [each for each in self.estimate.warnings if each not in replay.newest.notices]
            own = *replay.notices[arrival], *replay.unusable, *found
            self._accept(arrival, self.estimate.warned(*own, *lasting))
            # Posted alone, this event would have been appended and assessed, so assess it too.
            if arrival.place(sequence) > end and progress is not replay.newest:
                estimate = self._estimate_of(progress)
                self.watch.assess(self.engine, progress.state, estimate, is_by_hand(event))
        return sequences

    def _move(self, progress: Progress) -> None:
        self.state, self.estimate = progress.state, self._estimate_of(progress)

    def _estimate_of(self, progress: Progress) -> ComponentEstimate:
        estimate = self.engine.estimate(progress, ComponentEstimate, component=self.id)
        if self.suspects:
            estimate = self.suspects.applied(self.engine, progress.state, estimate)
        if self.retired:
            estimate = estimate.warned(*estimate.warnings, RETIRED)
        return estimate.warned(*estimate.warnings, WAITING) if self.waiting else estimate

    def _assess(self, by_hand: bool = False) -> None:
        self.watch.assess(self.engine, self.state, self.estimate, by_hand)

    def retire(self, retired: bool) -> None:
        others = [each for each in self.estimate.warnings if each.code != RETIRED.code]
        self.retired = retired
        self.estimate = (
            self.estimate.warned(*others, RETIRED) if retired else self.estimate.warned(*others)
        )
        # A crack found while the part was retired raised no alarm, so raise it now.
        if not retired and self.state.has_a_found_crack:
            self._announce_crack()

    def _accept(self, arrival: Arrival, estimate: ComponentEstimate) -> None:
        if own := date_warnings(arrival.event):
            estimate = estimate.warned(*own, *estimate.warnings)
        arrival.outcome = Reply.of(estimate)
        self._log(arrival.sent, arrival.outcome.json, arrival.key, arrival)

    def _log(
        self,
        event: Event | Amendment,
        estimate_json: str,
        key: Key | None,
        arrival: Arrival | None = None,
        replaced: str | None = None,
    ) -> None:
        load = arrival.event.load if arrival else None
        now = time.time()
        self.entries.append(
            {
                "component": self.id,
                "sequence": self.length + 1,
                "kind": event.kind,
                "cycle": arrival and arrival.event.cycle,
                "moment": arrival.moment if arrival else 0,
                "load": load and load.model_dump_json(exclude_none=True),
                "identity": arrival and arrival.identity,
                "digest": arrival and arrival.digest,
                "key_id": key and key.id,
                "received_at": now,
                "measured_at": date_of(arrival.event, now) if arrival else now,
                "document": event.model_dump_json(exclude_none=True),
                "estimate": estimate_json,
                "replaced": replaced,
            }
        )


def _found_late(before: State, after: State, estimate: ComponentEstimate) -> list[Notice]:
    """The warning for a crack that a replay has revealed, unless the estimate has it already."""
    is_the_same = before.has_a_found_crack and before.life_start_cycle == after.life_start_cycle
    warned = any(each.code == Code.CRACK_FOUND for each in estimate.warnings)
    return [FOUND_LATE] if after.has_a_found_crack and not (is_the_same or warned) else []
