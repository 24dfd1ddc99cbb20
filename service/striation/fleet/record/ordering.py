"""Where new events go in a log.

A log is read in the order of cycles. Within one cycle, events are sorted by their `moment`. That is
the event's date if it has a `measured_at`. Otherwise it is the latest moment of that cycle so far,
which puts the event after all that arrived before it.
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
    """Give each arrival its moment, and sort them in the log's order. The log ends at `end`."""
    latest, now = {end.cycle: end.moment}, time.time()
    for each in arrivals:
        if (cycle := each.event.cycle) not in latest:
            latest[cycle] = log.last_moment(db, id, cycle) if cycle < end.cycle else 0
        # One that has a moment is part of a replay under way, and must keep its place.
        if each.moment is None:
            dated = each.event.measured_at is not None
            each.moment = max(date_of(each.event, now), 0) if dated else latest[cycle]
        latest[cycle] = max(latest[cycle], each.moment)
    return sorted(arrivals, key=lambda each: each.place(UNNUMBERED))


def late(end: Place, ordered: list[Arrival]) -> list[Arrival]:
    """The events that need a replay: all up to the last that affects the log before its end.

    An event does so by its own place, or by a load that reaches back over earlier events.
    """
    count = 0
    for number, arrival in enumerate(ordered, 1):
        place = arrival.place(UNNUMBERED)
        if first_place(place, arrival.event.load) < end:
            count = number
        end = max(end, place)
    return ordered[:count]
