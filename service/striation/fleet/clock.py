"""Coping with stored times that lie in the future.

Such a time means that the clock was ahead when it was stored, or that the clock is behind now. The
service cannot tell which, so it changes nothing that is stored:

- A pause or a lease that began in the future counts as over (`is_over`).
- A date in the future gets a provisional substitute (`StandIn`).

A date therefore has two values. The *stored* date is what the clock said at the time; the log, the
state and the history keep it (see `record/dates.py`). The *corrected* date is the one that
assessments use. The two are equal unless a stand-in applies.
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
    """SQL for whether a pause or a lease of `length` seconds has ended, or began in the future."""
    now = time.time()
    return (end <= now) | (end - length > now + SKEW_S)


class StandIn(NamedTuple):
    """A substitute for a stored date that lay in the future."""

    stored: float
    """The date as it is stored."""
    instead: float
    """The date to use in its place."""
    final_at: float | None
    """When the stand-in becomes permanent: halfway from its creation to the stored date. A clock
    that runs steadily for that long is taken to be right. None once it is permanent."""
    applies: bool = True
    """False once the clock has jumped past the stored date, which suggests that the clock was
    behind and the date was right. The stand-in is kept in case the clock jumps back."""

    def at(self, now: float, last_seen_at: float) -> "StandIn":
        """The stand-in as of `now`, given that it was last revised at `last_seen_at`."""
        if self.final_at is None or last_seen_at <= self.final_at <= now < self.stored:
            return self._replace(final_at=None, applies=True)
        if now >= self.stored:
            return self._replace(applies=False)
        # A clock that skipped `final_at` has not run steadily, so set a new halfway point.
        final_at = self.final_at if now < self.final_at else (now + self.stored) / 2
        return self._replace(final_at=final_at, applies=True)


StandIns = tuple[StandIn, ...]


def corrected(date: float, stand_ins: StandIns) -> float:
    """The date that assessments use for a stored date."""
    for each in stand_ins:
        if each.applies and date == each.stored:
            date = each.instead
    return date


def revised(known: StandIns, dates: Collection[float], last_seen_at: float, now: float) -> StandIns:
    """Bring the `known` stand-ins up to `now`, and add one for each date in the future.

    A new stand-in keeps the date's age: a date that was two days old at `last_seen_at` is replaced
    by two days before `now`.
    """
    kept = tuple(each.at(now, last_seen_at) for each in known)
    kept = tuple(each for each in kept if each.applies or each.stored in dates)
    for date in dates:
        date = corrected(date, kept)
        if is_ahead(date, now):
            age = max(last_seen_at - date, 0)
            kept += (StandIn(date, instead=now - age, final_at=(now + date) / 2),)
    return kept


def reviews(stand_ins: StandIns) -> list[float]:
    """The times at which these stand-ins must next be revised."""
    return [each.final_at for each in stand_ins if each.applies and each.final_at is not None]
