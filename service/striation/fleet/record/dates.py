"""When each event happened, and the dates that a state keeps.

An event's date is its `measured_at`, or its time of arrival if that is earlier or there is no
`measured_at`. The state keeps the date of the latest cycle (`as_of`), of the latest good
measurement (`read_at`), and of each source's latest usable reading (`heard`).

All of these are *stored* dates: they follow from the log alone, so a replay gives the same ones. If
the service's clock was wrong, they are wrong too. They are corrected only when the part is assessed
(see `fleet/clock.py`).
"""

from collections.abc import Mapping

from striation.fleet.clock import is_ahead
from striation.tracking.engine import Progress
from striation.tracking.events import UNNAMED, Event, Recalibration, SourceRemoval, gauge_of
from striation.tracking.state import Dates, State

# A reading whose sd is over this many times its source's usual one does not end a silence.
MOST_SD_RATIO = 3
# Far more sources than any crack has. It bounds the state if a gateway makes up a new name for each
# reading.
MOST_SOURCES = 100


def date_of(event: Event, now: float) -> float:
    return min(now, event.measured_at.timestamp()) if event.measured_at else now


def dated(
    before: State, progress: Progress, event: Event, received_at: float, moment: float
) -> Progress:
    """Bring the state's dates up to this event. `moment` is its sort key within its cycle."""
    assert before.dates
    date = date_of(event, received_at)
    as_of, read_at = date, before.dates.read_at
    # Keep the earliest date reported for a cycle, since later ones may come from a stuck counter.
    # If the stored date is in the future, keep that too: the clock has gone back, so the new date
    # only seems to be earlier.
    if event.cycle == before.cycle:
        first = before.dates.as_of
        as_of = first if is_ahead(first, received_at) else min(first, date)
    if progress.looked:
        read_at = max(read_at, date) if event.cycle == before.read_cycle else date
    dates = Dates(as_of, read_at, _heard(before, progress, event, date), moment)
    return progress._replace(state=progress.state.changed(dates=dates))


def _heard(before: State, progress: Progress, event: Event, date: float) -> dict[str, float]:
    """The date from which each source's silence is counted, after this event."""
    assert before.dates
    heard = before.dates.heard
    if isinstance(event, SourceRemoval):
        return _without(heard, event.source or UNNAMED)
    if isinstance(event, Recalibration):
        name = event.source or UNNAMED
        ends_silence = name in heard or name in before.removed
    elif (gauge := gauge_of(event)) is not None and gauge not in before.removed:
        name, ends_silence = gauge, gauge not in heard or _is_usable(progress)
    else:
        return heard
    if not ends_silence:
        return heard
    latest = [*_without(heard, name).items(), (name, date)]
    return dict(latest[-MOST_SOURCES:])


def _without(heard: Mapping[str, float], name: str) -> dict[str, float]:
    return {each: date for each, date in heard.items() if each != name}


def _is_usable(progress: Progress) -> bool:
    """Whether the event's reading is precise enough to show that its source is working."""
    sizing, track = progress.sizing, progress.state.track
    if not sizing or not track or (number := track.number_of(sizing.kind, sizing.name)) is None:
        return False
    return progress.looked or sizing.sd <= MOST_SD_RATIO * track.sources[number].sd
