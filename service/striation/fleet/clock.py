"""Stored times that lie in the future, because the clock was ahead or is now behind.

Nothing tells those two apart at the time. So a wait that was set then is simply over, and a date
gets a stand-in that can be taken back. The log keeps what the clock said.
"""

import time
from collections.abc import Iterable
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
    stored: float
    instead: float
    final_at: float | None
    """Halfway from when it was made to the stored date. A clock that gets there, rather than
    jumping past the stored date, was right all along. It is None from then on."""


StandIns = tuple[StandIn, ...]


def corrected(date: float, stand_ins: StandIns) -> float:
    for each in stand_ins:
        if date == each.stored:
            date = each.instead
    return date


def revised(known: StandIns, dates: Iterable[float], last_seen_at: float, now: float) -> StandIns:
    """With one for each date in the future, which keeps the age that it had when last seen."""
    kept: StandIns = ()
    for each in known:
        if each.final_at is None or now < each.final_at:
            kept += (each,)
        elif now < each.stored:
            kept += (each._replace(final_at=None),)
    for date in dates:
        if is_ahead(date := corrected(date, kept), now):
            age = max(last_seen_at - date, 0)
            kept += (StandIn(date, instead=now - age, final_at=(now + date) / 2),)
    return kept


def reviews(stand_ins: StandIns) -> list[float]:
    """When they must be revised."""
    return [each.final_at for each in stand_ins if each.final_at is not None]
