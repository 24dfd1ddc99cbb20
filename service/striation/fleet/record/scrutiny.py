"""Holding each event's cycle against its date and the usage rate, and its crack against today's."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from striation.documents import Code, Notice
from striation.fleet.assessment.policy import DAY_S, policy_of
from striation.fleet.clock import is_ahead
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.dates import date_of
from striation.fleet.slips import Slip, Slips
from striation.store import log
from striation.store.log import Record
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, NewLife

# A sender's clock differs from ours by this much, and dates are often given only to the day.
SENDER_SKEW_S, SLACK_S = 600, DAY_S
# The shares of a life by which a cycle must be behind, or ahead, to matter.
BEHIND, AHEAD = 0.02, 0.1
# How many times faster or slower than usual an aircraft cannot have flown.
PACE = 4
RECENT = 20

FUTURE = Notice(
    code=Code.FUTURE_DATE,
    detail="This event's measured_at is in the future, so its time of arrival is used. Check the "
    "sender's clock and its time zone.",
)


class Shown(NamedTuple):
    """What a late reading says of the crack, by itself."""

    least_mm: float
    crack_mm: float
    life_cycles: float
    """What the model's mean law leaves to such a crack."""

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
        self, db: Connection, row: Record, slips: Slips, entries: Sequence[dict[str, Any]]
    ) -> None:
        """`row` is from before the transaction, and `entries` are what it has added so far."""
        self.db, self.row, self.slips, self.entries = db, row, slips, entries
        self.life = row.cycle - row.life_start_cycle + row.rul_p50_cycles
        self._latest: Slip | None = None

    def late(self, arrival: Arrival, sequence: int, shown: Shown | None, longest_mm: float) -> None:
        """For an event before the newest cycle. The crack is now at most `longest_mm`."""
        row, event, date = self.row, arrival.event, date_of(arrival.event, time.time())
        where = sequence, event.cycle, row.cycle, date
        if (
            shown
            and shown.least_mm > longest_mm
            and not self._predates_a_repair(event, date, shown)
        ):
            self.slips.add(Slip("longer", *where, source_of(event), *shown[:2]))
        dated_later = event.measured_at and date > row.as_of + SLACK_S
        if dated_later and row.cycle - event.cycle > BEHIND * self.life:
            self.slips.add(Slip("behind", *where))

    def newest(
        self, arrival: Arrival, sequence: int, before: int, looked: bool, shown: Shown | None = None
    ) -> None:
        """For an event at or after the cycle `before` it."""
        event, date = arrival.event, date_of(arrival.event, time.time())
        if self.slips and not arrival.followed:
            self.slips.drop(lambda slip: _settles(event, date, looked, before, slip))
        if shown and arrival.overtaken_by:  # it shows only for as long as it is the longer
            newest = arrival.overtaken_by + event.cycle - arrival.sent.cycle
            where = sequence, event.cycle, newest, date
            self.slips.add(Slip("longer", *where, source_of(event), *shown[:2]))
        for kind in self._out_of_step(event, before, looked):
            self.slips.add(Slip(kind, sequence, event.cycle, before, date))
        if event.measured_at:
            self._follow_dates(Slip("behind", sequence, event.cycle, event.cycle, date))

    def _follow_dates(self, this: Slip) -> None:
        """Within a batch, which comes in the order of its cycles."""
        latest = self._latest
        if latest is None or this.date >= latest.date:
            self._latest = this
        elif latest.date > this.date + SLACK_S and this.cycle - latest.cycle > BEHIND * self.life:
            self.slips.drop(lambda slip: slip[:2] == latest[:2])
            self.slips.add(latest._replace(newest=this.cycle))

    def _predates_a_repair(self, event: Event, date: float, shown: Shown) -> bool:
        for repair in log.renewals(self.db, self.row.id, event.cycle):
            if is_ahead(repair.measured_at, time.time()):  # then any reading would seem earlier
                continue
            gap, dated = repair.cycle - event.cycle, repair.measured_at < repair.received_at
            same_day = event.measured_at and gap < BEHIND * self.life
            # With no date of its own, it must at least be a repair that this crack could live to.
            reachable = dated or gap < PACE * shown.life_cycles + AHEAD * self.life
            if reachable and date <= repair.measured_at + SLACK_S * bool(same_day):
                return True
        return False

    def _out_of_step(self, event: Event, before: int, looked: bool) -> Iterator[Any]:
        step, date = event.cycle - before, date_of(event, time.time())
        unread = event.measured_at and not looked and date > self.row.as_of + SLACK_S
        if not step or not (unread or step > AHEAD * self.life):
            return
        trail = log.trail(self.db, self.row.id, RECENT)
        trail += [(e["cycle"], e["measured_at"], e["received_at"]) for e in self.entries]
        if not (trail := sorted(trail)[-RECENT:]):
            return
        (first, began, received), (_, ended, _) = trail[0], trail[-1]
        policy, date = policy_of(self.db, self.row.asset), max(date, ended)
        presumed = policy.flown(ended, date)
        if unread and presumed > max(PACE * step, step + AHEAD * self.life):
            yield "short"
        # An undated log may be coming in all at once, and then has no pace to go by.
        own = (before - first) / max(ended - began, 1e-3)
        usual = policy.flown(began - SLACK_S, date)
        extra_digit = own and len(trail) > 2 and event.cycle > 5 * before
        known = extra_digit or (usual and (own or began < received))
        most = PACE * max(usual, own * (date - began + SLACK_S))
        if known and step > AHEAD * self.life and event.cycle - first > most:
            yield "ahead"


def _settles(event: Event, date: float, looked: bool, before: int, slip: Slip) -> bool:
    """Whether an event that is the newest shows that the log's end is the present after all."""
    if slip.kind == "longer":
        same = source_of(event) in ("inspection", slip.source) and event.cycle >= slip.newest
        return isinstance(event, NewLife) or (looked and same)
    if slip.kind == "short":
        return looked
    return event.cycle > before and (date >= slip.date or is_ahead(slip.date, time.time()))
