"""Spotting data-entry errors as events arrive (see `fleet/slips.py` for the kinds).

Each event's cycle is checked against its date and the usage rate, and a late reading against the
current estimate.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from striation.documents import Code, Notice
from striation.fleet.assessment.policy import DAY_S, policy_of
from striation.fleet.clock import is_ahead
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.dates import date_of
from striation.fleet.slips import SuspectEvent, SuspectEvents, SuspectKind
from striation.store import log
from striation.store.log import Record
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, NewLife

# A sender's clock may be this far ahead of the service's without a warning.
SENDER_SKEW_S = 600
# Dates are often given only to the day, so closer ones do not show which event came first.
SLACK_S = DAY_S
# A cycle is suspect only if it is behind, or ahead, by these fractions of the life.
BEHIND, AHEAD = 0.02, 0.1
# An aircraft is assumed never to fly this many times faster or slower than usual.
PACE = 4
# The part's own pace is measured over this many of its latest events.
RECENT = 20
# A cycle that is over this many times the one before probably has an extra digit.
EXTRA_DIGIT = 5

FUTURE = Notice(
    code=Code.FUTURE_DATE,
    detail="This event's measured_at is in the future, so its time of arrival is used. Check the "
    "sender's clock and its time zone.",
)


class Shown(NamedTuple):
    """What a late reading says of the crack, by itself."""

    least_mm: float
    """The shortest crack that could have given the reading."""
    crack_mm: float
    life_cycles: float
    """The remaining life of such a crack, by the model's mean law."""

    @classmethod
    def of(cls, engine: Engine, progress: Progress) -> "Shown | None":
        if not (sizing := progress.sizing):
            return None
        return cls(
            engine.shortest_mm(progress), sizing.crack_mm, engine.usual_life(sizing.crack_mm)
        )


def date_warnings(event: Event) -> list[Notice]:
    ahead = event.measured_at and event.measured_at.timestamp() > time.time() + SENDER_SKEW_S
    return [FUTURE] if ahead else []


def source_of(event: Event) -> str:
    if getattr(event, "inspection", False):
        return "inspection"
    return f"by {getattr(event, 'source', None) or getattr(event, 'sensor', '')}"


class Scrutiny:
    def __init__(
        self,
        db: Connection,
        row: Record,
        suspects: SuspectEvents,
        entries: Sequence[dict[str, Any]],
    ) -> None:
        """`row` is from before the transaction, and `entries` are what it has added so far."""
        self.db, self.row, self.suspects, self.entries = db, row, suspects, entries
        self.life = row.cycle - row.life_start_cycle + row.rul_p50_cycles
        self._latest: SuspectEvent | None = None

    def late(self, arrival: Arrival, sequence: int, shown: Shown | None, longest_mm: float) -> None:
        """Check an event from before the latest cycle. The crack is now at most `longest_mm`."""
        row, event, date = self.row, arrival.event, date_of(arrival.event, time.time())
        where = sequence, event.cycle, row.cycle, date
        if (
            shown
            and shown.least_mm > longest_mm
            and not self._predates_a_repair(event, date, shown)
        ):
            self.suspects.add(SuspectEvent("longer", *where, source_of(event), *shown[:2]))
        dated_later = event.measured_at and date > row.as_of + SLACK_S
        if dated_later and row.cycle - event.cycle > BEHIND * self.life:
            self.suspects.add(SuspectEvent("behind", *where))

    def newest(
        self,
        arrival: Arrival,
        sequence: int,
        before: int,
        measured: bool,
        shown: Shown | None = None,
    ) -> None:
        """Check an event at or after `before`, the latest cycle until now.

        `measured` is whether it was a good measurement of the crack.
        """
        event, date = arrival.event, date_of(arrival.event, time.time())
        if self.suspects and not arrival.followed:
            self.suspects.drop(lambda suspect: _clears(event, date, measured, before, suspect))
        # It was listed after a higher cycle. It warns only while it is longer than the estimate.
        if shown and arrival.overtaken_by:
            newest = arrival.overtaken_by + event.cycle - arrival.sent.cycle
            where = sequence, event.cycle, newest, date
            self.suspects.add(SuspectEvent("longer", *where, source_of(event), *shown[:2]))
        for kind in self._out_of_step(event, before, measured):
            self.suspects.add(SuspectEvent(kind, sequence, event.cycle, before, date))
        if event.measured_at:
            self._follow_dates(SuspectEvent("behind", sequence, event.cycle, event.cycle, date))

    def _follow_dates(self, this: SuspectEvent) -> None:
        """Check that dates rise with cycles within a batch, which is applied in order of cycle."""
        latest = self._latest
        if latest is None or this.date >= latest.date:
            self._latest = this
        elif latest.date > this.date + SLACK_S and this.cycle - latest.cycle > BEHIND * self.life:
            self.suspects.drop(lambda suspect: suspect[:2] == latest[:2])
            self.suspects.add(latest._replace(newest=this.cycle))

    def _predates_a_repair(self, event: Event, date: float, shown: Shown) -> bool:
        """Whether a late reading of a long crack is explained by a repair made after it."""
        for repair in log.renewals(self.db, self.row.id, event.cycle):
            # A repair dated in the future would seem to come after every reading.
            if is_ahead(repair.measured_at, time.time()):
                continue
            gap, dated = repair.cycle - event.cycle, repair.measured_at < repair.received_at
            same_day = event.measured_at and gap < BEHIND * self.life
            # An undated repair explains it only if such a crack could have lasted until then.
            reachable = dated or gap < PACE * shown.life_cycles + AHEAD * self.life
            slack_s = SLACK_S if same_day else 0
            if reachable and date <= repair.measured_at + slack_s:
                return True
        return False

    def _out_of_step(self, event: Event, before: int, measured: bool) -> Iterator[SuspectKind]:
        """Check the cycles flown since `before` against the time that has passed."""
        step, date = event.cycle - before, date_of(event, time.time())
        dated_usage = event.measured_at and not measured and date > self.row.as_of + SLACK_S
        if not step or not (dated_usage or step > AHEAD * self.life):
            return
        trail = log.trail(self.db, self.row.id, RECENT)
        trail += [(e["cycle"], e["measured_at"], e["received_at"]) for e in self.entries]
        if not (trail := sorted(trail)[-RECENT:]):
            return
        (first, began, received), (_, ended, _) = trail[0], trail[-1]
        policy, date = policy_of(self.db, self.row.asset), max(date, ended)
        presumed = policy.flown(ended, date)
        if dated_usage and presumed > max(PACE * step, step + AHEAD * self.life):
            yield "short"
        # An undated log may be arriving all at once, and then there is no pace to compare with.
        own_pace = (before - first) / max(ended - began, 1e-3)
        usual = policy.flown(began - SLACK_S, date)
        extra_digit = own_pace and len(trail) > 2 and event.cycle > EXTRA_DIGIT * before
        has_a_pace = extra_digit or (usual and (own_pace or began < received))
        most_cycles = PACE * max(usual, own_pace * (date - began + SLACK_S))
        if has_a_pace and step > AHEAD * self.life and event.cycle - first > most_cycles:
            yield "ahead"


def _clears(event: Event, date: float, measured: bool, before: int, suspect: SuspectEvent) -> bool:
    """Whether a new event at the end of the log clears the suspicion of an earlier one."""
    if suspect.kind == "longer":
        same = source_of(event) in ("inspection", suspect.source) and event.cycle >= suspect.newest
        return isinstance(event, NewLife) or (measured and same)
    if suspect.kind == "short":
        return measured
    return event.cycle > before and (date >= suspect.date or is_ahead(suspect.date, time.time()))
