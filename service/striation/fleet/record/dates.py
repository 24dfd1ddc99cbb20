"""When each event happened, and the dates that a state keeps."""

from collections.abc import Mapping

from striation.fleet.clock import is_ahead
from striation.tracking.engine import Progress
from striation.tracking.events import UNNAMED, Event, Recalibration, SourceRemoval, gauge_of
from striation.tracking.state import Dates, State

# A reading whose sd is over this many times its source's usual one does not end a silence.
VAGUER = 3
# Far more than a crack has. It bounds the state if a gateway makes up a name for each reading.
MOST_SOURCES = 100


def date_of(event: Event, now: float) -> float:
    return min(now, event.measured_at.timestamp()) if event.measured_at else now


def dated(
    before: State, progress: Progress, event: Event, received_at: float, moment: float
) -> Progress:
    """With the dates of its state brought up to this event."""
    assert before.dates
    date = date_of(event, received_at)
    as_of, read_at = date, before.dates.read_at
    # Keep the first date reported for a cycle, since later ones may come from a stuck counter. If
    # the clock has gone back since then, the first only seems to be the later.
    if event.cycle == before.cycle:
        first = before.dates.as_of
        as_of = first if is_ahead(first, received_at) else min(first, date)
    if progress.looked:
        read_at = max(read_at, date) if event.cycle == before.read_cycle else date
    dates = Dates(as_of, read_at, _heard(before, progress, event, date), moment)
    return progress._replace(state=progress.state.changed(dates=dates))


def _heard(before: State, progress: Progress, event: Event, date: float) -> dict[str, float]:
    assert before.dates
    heard = before.dates.heard
    if isinstance(event, SourceRemoval):
        return _without(heard, event.source or UNNAMED)
    if isinstance(event, Recalibration):
        name = event.source or UNNAMED
        restarts = name in heard or name in before.removed
    elif (gauge := gauge_of(event)) is not None and gauge not in before.removed:
        name, restarts = gauge, gauge not in heard or _is_usable(progress)
    else:
        return heard
    if not restarts:
        return heard
    latest = [*_without(heard, name).items(), (name, date)]
    return dict(latest[-MOST_SOURCES:])


def _without(heard: Mapping[str, float], name: str) -> dict[str, float]:
    return {each: date for each, date in heard.items() if each != name}


def _is_usable(progress: Progress) -> bool:
    sizing, track = progress.sizing, progress.state.track
    if not sizing or not track or (number := track.number_of(sizing.kind, sizing.name)) is None:
        return False
    return progress.looked or sizing.sd <= VAGUER * track.sources[number].sd
