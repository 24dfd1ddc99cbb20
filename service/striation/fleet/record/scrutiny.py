"""Holding each event's cycle against its date and the usage rate, and its crack against today's."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from striation.documents import Notice
from striation.fleet.board.policy import DAY_S, policy_of
from striation.fleet.slips import Slip, Slips
from striation.store import log
from striation.store.log import Record
from striation.tracking.events import Event, NewLife
from striation.tracking.state import State

# Clocks differ by this much, and dates are often given only to the day.
SKEW_S, SLACK_S = 600, DAY_S
# The shares of a life by which a cycle must be behind, or ahead, to matter.
BEHIND, AHEAD = 0.02, 0.1
# How many times faster or slower than usual an aircraft cannot have flown.
PACE = 4
RECENT = 20

FUTURE = Notice(
    code="future_date",
    detail="This event's measured_at is in the future, so its time of arrival is used. Check the "
    "sender's clock and its time zone.",
)


class Shown(NamedTuple):
    """What a late reading says of the crack, by itself."""

    least_mm: float
    crack_mm: float


def date_of(event: Event, now: float) -> float:
    return min(now, event.measured_at.timestamp()) if event.measured_at else now


def date_warnings(event: Event) -> list[Notice]:
    ahead = event.measured_at and event.measured_at.timestamp() > time.time() + SKEW_S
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

    def late(self, event: Event, sequence: int, shown: Shown | None, longest_mm: float) -> None:
        """For an event before the newest cycle. The crack is now at most `longest_mm`."""
        row, date = self.row, date_of(event, time.time())
        where = sequence, event.cycle, row.cycle
        if shown and shown.least_mm > longest_mm:
            renewed_at = log.last_renewal(self.db, row.id, event.cycle)
            if renewed_at is None or date > renewed_at:
                self.slips.append(Slip("longer", *where, source_of(event), *shown))
        dated_later = event.measured_at and date > row.as_of + SLACK_S
        if dated_later and row.cycle - event.cycle > BEHIND * self.life:
            self.slips.append(Slip("behind", *where))

    def newest(self, event: Event, sequence: int, before: int, state: State) -> None:
        """For an event at or after the cycle `before` it, which led to this state."""
        looked = state.read_cycle == event.cycle and event.kind in log.LOOKS
        if self.slips:
            self.slips.drop(lambda slip: _settles(event, looked, before, slip))
        for kind in self._out_of_step(event, before, looked):
            self.slips.append(Slip(kind, sequence, event.cycle, before))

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
        known = (own and len(trail) > 2) or (usual and (own or began < received))
        most = PACE * max(usual, own * (date - began + SLACK_S))
        if known and step > AHEAD * self.life and event.cycle - first > most:
            yield "ahead"


def _settles(event: Event, looked: bool, before: int, slip: Slip) -> bool:
    """Whether an event that is the newest shows that the log's end is the present after all."""
    if slip.kind == "longer":
        same = source_of(event) in ("inspection", slip.source)
        return isinstance(event, NewLife) or (looked and same)
    return looked if slip.kind == "short" else event.cycle > before
