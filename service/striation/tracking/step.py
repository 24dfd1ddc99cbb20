"""What an event does to any part, whether or not a crack is known in it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from striation.documents import Notice
from striation.filters.kalman import Kalman
from striation.filters.particle import MonteCarlo
from striation.tracking import baselines
from striation.tracking.events import (
    Baseline,
    Event,
    Material,
    NoDetection,
    Reading,
    SourceWork,
)
from striation.tracking.filtering import readings, sizings, updates
from striation.tracking.filtering.sizings import Interpreted, Sizing
from striation.tracking.filtering.track import Outcome, Track
from striation.tracking.interval import Interval
from striation.tracking.loads.overloads import load_warnings
from striation.tracking.loads.recent import remembered
from striation.tracking.physics import Physics
from striation.tracking.state import State


class Setting(NamedTuple):
    """What stays the same through all of one component's events."""

    physics: Physics
    kalman: Kalman
    particles: MonteCarlo | None
    seed: int

    def interval(self, state: State, event: Event, log_a: float, cycles_left: float) -> Interval:
        physics, age = self.physics, event.cycle - state.life_start_cycle
        growth = physics.under(event.load) if event.load else physics.growth
        cycles, life = event.cycle - state.cycle, max(age + cycles_left, 1.0)
        lever = physics.lever(log_a)
        return Interval(physics, self.kalman, growth, event.cycle, cycles, age, log_a, lever, life)


class Progress(NamedTuple):
    """The state after an event, with that event's own warnings and diagnostics."""

    state: State
    notices: Sequence[Notice] = ()
    diagnostics: Mapping[str, float | None] = {}
    sizing: Sizing | None = None
    looked: bool = False
    """Whether the event was a good look at the crack."""


def filtered(
    track: Track,
    interval: Interval,
    event: Event,
    sizing: Sizing | None,
    unaided: Outcome | None = None,
    unconfirmed: bool = False,
) -> Outcome:
    """The event's way through one track. See `readings.sized` and `updates.missed`."""
    if sizing:
        return readings.sized(track, interval, sizing, unaided)
    match event:
        case NoDetection():
            return updates.missed(track, interval, event, unconfirmed)
        case Material():
            return updates.tested(track, interval, event)
        case SourceWork():
            return updates.without_source(track, interval, event.source)
    return Outcome(updates.aged(track, interval))


def recorded(
    state: State, event: Event, interval: Interval, read: Interpreted, outcome: Outcome, broke: bool
) -> Progress:
    """With the track, the counts, the loads and the baselines brought up to date.

    `broke` is true if the crack was critical at the peak of the event's load.
    """
    sizing, looked = read.sizing, outcome.looked
    loads = remembered(state.loads, interval, event.load)
    references = state.baselines
    if isinstance(event, Baseline):
        sizings.response_of(interval.physics, event.sensor)
        references = baselines.added(references, event)
    overload_cycle = event.cycle if broke else state.overload_cycle
    by_a_person = isinstance(event, NoDetection) and state.uncracked
    if looked and (by_a_person or (sizing and sizing.kind != "sensor")):
        overload_cycle = None
    after = state.changed(
        cycle=event.cycle,
        position=state.position + 1,
        measurements=state.measurements + 1 if isinstance(event, Reading) else state.measurements,
        track=outcome.track,
        named=state.named or bool(sizing and sizing.name and sizing.kind != "inspection"),
        baselines=references,
        read_cycle=event.cycle if looked else state.read_cycle,
        overload_cycle=overload_cycle,
        loads=loads.after_a_look() if loads and looked else loads,
    )
    notices = [*load_warnings(interval, event.load)] if event.load else []
    diagnostics = {"surprise": outcome.surprise, "damage_index": read.damage_index}
    return Progress(after, [*notices, *read.notices, *outcome.notices], diagnostics, sizing, looked)
