"""Where new events go in a log.

It is read in the order of cycles. Within one cycle, dated events go by their dates, and one with no
date goes after all that came before it.
"""

import time
from collections.abc import Sequence

from sqlalchemy import Connection

from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.dates import date_of
from striation.fleet.record.replay import UNNUMBERED, first_place
from striation.store import log
from striation.store.log import Place


def placed(db: Connection, id: str, end: Place, arrivals: Sequence[Arrival]) -> list[Arrival]:
    """From their order of arrival to that of the log, which has reached `end`."""
    latest, now = {end.cycle: end.moment}, time.time()
    for each in arrivals:
        if (cycle := each.event.cycle) not in latest:
            latest[cycle] = log.last_moment(db, id, cycle) if cycle < end.cycle else 0
        if each.moment is None:  # or else a replay has begun with it, and it must keep its place
            dated = each.event.measured_at is not None
            each.moment = max(date_of(each.event, now), 0) if dated else latest[cycle]
        latest[cycle] = max(latest[cycle], each.moment)
    return sorted(arrivals, key=lambda each: each.place(UNNUMBERED))


def late(end: Place, ordered: list[Arrival]) -> list[Arrival]:
    """Up to the last event that, or whose load, reaches back before the one ahead of it."""
    count = 0
    for number, arrival in enumerate(ordered, 1):
        place = arrival.place(UNNUMBERED)
        if first_place(place, arrival.event.load) < end:
            count = number
        end = max(end, place)
    return ordered[:count]
