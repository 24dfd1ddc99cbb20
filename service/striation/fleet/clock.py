"""Stored times that lie in the future, because the clock was ahead or is now behind.

Nothing tells those two apart at the time. So a wait that was set then is simply over, and a date
gets a stand-in that can be taken back. The log keeps what the clock said.
"""

import time
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import ColumnElement

# The clocks of two replicas may differ by this much.
SKEW_S = 60


def is_ahead(moment: float, now: float) -> bool:
    return moment > now + SKEW_S


def is_over(end: ColumnElement[float], length: ColumnElement[float] | float) -> ColumnElement[bool]:
    """Whether a pause or a claim of this length has ended, or began in the future."""
    now = time.time()
    return (end <= now) | (end - length > now + SKEW_S)


class StandIn(NamedTuple):
    """What counts in place of a stored date that lay in the future."""

    stored: float
    instead: float
    final_at: float | None
    """Halfway to the stored date. A clock that runs on to there was right all along, so the
    stand-in is then final, and this is None."""
    applies: bool = True
    """False once the clock has jumped past the stored date, as one that was behind does. It is
    kept in case that jump was the wrong one."""

    def at(self, now: float, last_seen_at: float) -> "StandIn":
        if self.final_at is None or last_seen_at <= self.final_at <= now < self.stored:
            return self._replace(final_at=None, applies=True)
        if now >= self.stored:
            return self._replace(applies=False)
        final_at = self.final_at if now < self.final_at else (now + self.stored) / 2
        return self._replace(final_at=final_at, applies=True)


StandIns = tuple[StandIn, ...]


def corrected(date: float, stand_ins: StandIns) -> float:
    for each in stand_ins:
        if each.applies and date == each.stored:
            date = each.instead
    return date


def revised(known: StandIns, dates: Collection[float], last_seen_at: float, now: float) -> StandIns:
    """With one for each date in the future, which keeps the age that it had when last seen."""
    kept = tuple(each.at(now, last_seen_at) for each in known)
    kept = tuple(each for each in kept if each.applies or each.stored in dates)
    for date in dates:
        if is_ahead(date := corrected(date, kept), now):
            age = max(last_seen_at - date, 0)
            kept += (StandIn(date, instead=now - age, final_at=(now + date) / 2),)
    return kept


def reviews(stand_ins: StandIns) -> list[float]:
    """When they must be revised."""
    return [each.final_at for each in stand_ins if each.applies and each.final_at is not None]
