"""Extracting records of crack growth from a component's log, for a refit.

Readings that the filter itself rejects or distrusts are left out.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from striation.calibration.intervals import Stations
from striation.calibration.refitting import Record
from striation.documents import Code
from striation.estimation.modes import ABSENT, SLOWED, SOUND, fault_column
from striation.filters.kalman import Unscented
from striation.fleet.fleet import Fleet
from striation.fleet.record.replay import BEGINNING, Change, Connect, Entry, Replay
from striation.mechanics.growth import mean_curve
from striation.sensing.detection import detection
from striation.store import log
from striation.tracking.cracked.survival import ASSUMED_MM
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import (
    CrackLength,
    DamageIndex,
    Event,
    InitialCrack,
    NewLife,
    NoDetection,
    SourceWork,
    Waveform,
)
from striation.tracking.filtering import sources
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.updates import cracked
from striation.tracking.model import Component
from striation.tracking.physics import Physics
from striation.tracking.state import State

# A log is thinned to about this many readings by gauges and sensors.
MOST_READINGS = 200
# A record is used only if the model expects it to grow by this many standard deviations of the
# difference between its ends. Its measured growth counts only if that is far larger, since choosing
# by it would favour records whose noise happened to look like growth.
CLEARANCE = 2.0
# Readings are left out if a fault of their source, or retardation, is more probable than this.
PROBABLE = 0.5
# A false indication would bias the fit toward slow growth, so a crack is left out if the
# probability that it is false is above this.
MAY_BE_FALSE = 0.01
# Growth that the filter calls a jump is still used, up to this many times the model's rate.
FASTEST = 20.0
# A crack found beyond its critical length is assumed to have reached that length this fraction of
# the gap before it was found.
OVERRUN = 0.25


class Point(NamedTuple):
    age: float
    """The cycles flown, converted to equivalent cycles of the model's loading."""
    crack_mm: float
    sd_mm: float


class LogReader(Replay):
    """A replay that collects each source's readings, and makes a record of each stretch of growth.

    A stretch ends at a repair, at work on a source, at a jump, or where growth is unrepresentative.
    """

    def __init__(self, physics: Physics, row: log.Record) -> None:
        component = Component.model_validate_json(row.settings).model_copy(
            update={"filter": Unscented()}
        )
        change = Change(row.model, row.settings, BEGINNING)
        super().__init__(row, Engine(physics, component), change, row.events)
        self.physics, self.stride, self.age = physics, math.ceil(row.events / MOST_READINGS), 0.0
        self.points: dict[tuple[str, str | None], list[Point]] = defaultdict(list)
        self.records: list[Record] = []
        self.confirmed = 0
        """The number of records made before gauges alone indicated the latest crack."""
        self.counts: Counter[str] = Counter()
        self.miss: tuple[float, NoDetection] | None = None
        self.start: Point | None = None
        start = component.initial_crack_mm
        if isinstance(start, InitialCrack) and start.mean > ASSUMED_MM:
            self.start = Point(0, start.mean, start.sd)

    def read(self, fleet: Fleet) -> list[Record]:
        self.run(fleet.database.reading, lambda: False)
        self._close(self.newest.state)
        if self.newest.state.if_false:
            self._drop_if_false(self.newest.state)
        return self.records

    def _ahead(self, connect: Connect) -> Iterator[Entry]:
        seen: Counter[object] = Counter()
        for entry in super()._ahead(connect):
            event = entry.event
            if isinstance(event, CrackLength | DamageIndex | Waveform) and not event.load:
                source = event.source if isinstance(event, CrackLength) else event.sensor
                seen[source] += 1
                if seen[source] % self.stride and not getattr(event, "inspection", False):
                    continue
            yield entry

    def _again(self, state: State, event: Event) -> Progress:
        progress, physics = super()._again(state, event), self.physics
        after, sizing = progress.state, progress.sizing
        self.counts["events"] += 1
        self.age += event.cycle - state.cycle
        assert after.track
        belief = after.track.belief
        if event.load:
            log_a = math.log(self._estimated_mm(after))
            own, usual = (
                mean_curve(x, log_a)[0] for x in (physics.under(event.load), physics.growth)
            )
            gap = event.cycle - max(state.cycle, event.load.since_cycle or 0)
            self.age += gap * math.expm1(min(own - usual, 10))
        slowed = after.retarding and belief.probability(SLOWED[belief.regimes]) > PROBABLE
        unrepresentative = bool(slowed or after.odd_start or (after.loads and after.loads.suspect))
        jumped = any(each.code == Code.JUMP for each in progress.notices) and self._sudden(sizing)
        if jumped:
            self.counts["jumps"] += 1
        if after.if_false and not state.if_false:
            self.confirmed = len(self.records)
        elif state.if_false and isinstance(event, NewLife):
            self._close(state)
            self._drop_if_false(state)
        elif state.if_false and after.uncracked:  # it has proved false
            self._close(state)
            del self.records[self.confirmed :]
        if unrepresentative or jumped or isinstance(event, NewLife | SourceWork):
            self._close(after if jumped else state)
        if isinstance(event, NoDetection) and not self.points:
            self.miss = self.age, event
        elif sizing and not after.uncracked:
            if unrepresentative or sizing.side or not progress.looked:
                self.counts["set_aside"] += 1
            elif self._estimated_mm(after) > 2 * sizing.sd_mm:
                self._note(sizing)
        return progress

    def _estimated_mm(self, state: State) -> float:
        """The filter's length. Selecting by the reading would favour those that err high."""
        assert state.track
        return (
            self.physics.late_mm if state.uncracked else cracked(state.track.belief).heaviest_mm()
        )

    def _drop_if_false(self, state: State) -> None:
        """Drop the records of a crack that only gauges showed, unless its growth confirms it."""
        assert state.track
        belief = state.track.belief
        if belief.probability(belief.regimes == ABSENT) > MAY_BE_FALSE:
            del self.records[self.confirmed :]

    def _note(self, sizing: Sizing) -> None:
        own = self.points[sizing.kind, None if sizing.kind == "inspection" else sizing.name]
        age, critical_mm = self.age, self.physics.critical_mm
        if own and own[-1].crack_mm >= critical_mm:
            return
        # Keep the first reading past failure, or the fit would see only the cracks that survived.
        if sizing.crack_mm > critical_mm:
            age -= OVERRUN * (age - (own[-1].age if own else 0))
        own.append(Point(age, min(sizing.crack_mm, critical_mm), sizing.sd_mm))

    def _sudden(self, sizing: Sizing | None) -> bool:
        """Whether the growth up to this reading is over `FASTEST` times the model's rate."""
        known = [*filter(None, [self.start]), *(each[-1] for each in self.points.values())]
        if not (sizing and known):
            return False
        last, life = max(known), self.physics.usual_life
        usual = life(math.log(last.crack_mm)) - life(math.log(sizing.crack_mm))
        return usual > FASTEST * (self.age - last.age)

    def _close(self, state: State) -> None:
        """End the stretch, and make a record from its best source.

        Only one source is used, since the offset between two would be mistaken for growth.
        """
        assert state.track
        belief = state.track.belief
        for number, source in enumerate(state.track.sources):
            key = source.kind, source.name
            faulty = belief.probability(belief.modes[:, fault_column(number)] != SOUND)
            if source.stuck or faulty > PROBABLE:
                self.counts["set_aside"] += len(self.points.pop(key, ()))
            elif points := self.points.get(key):
                factor = sources.noise_factor(belief, number)
                points[:] = [each._replace(sd_mm=each.sd_mm * factor) for each in points]
        found = [(points, self._stations(points)) for points in self.points.values()]
        if usable := [(points, each) for points, each in found if each]:
            points, best = max(usable, key=lambda each: (len(each[1]), np.ptp(each[1].cycles)))
            self.records.append(Record(self.id, best))
            self.counts["readings"] += len(points)
        self.points.clear()
        self.start = self.miss = None

    def _stations(self, points: list[Point]) -> Stations | None:
        """The readings grouped for the fit, or None if they show too little growth."""
        noise = math.sqrt(np.mean([each.sd_mm**2 for each in points]))
        starts = [self.start] if self.start and self.start.sd_mm <= 2 * noise else []
        ages, lengths, _ = np.array([*starts, *points]).T
        stations = Stations.of(ages, lengths, noise)
        runs = np.array_split(np.arange(len(ages)), 3 if len(ages) > 3 else 2)
        # With so few stations, group by order in time. Grouping by length would put the readings
        # that err most at the ends, and overstate the growth.
        if len(stations) < 3 and len(ages) > 1:
            ends = runs[0], runs[-1]
            stations = Stations(
                np.array([ages[x].mean() for x in ends]), [lengths[x] for x in ends]
            )
            if min(np.diff(stations.cycles)[0], np.diff(stations.crack_mm)[0]) <= 0:
                stations = Stations(np.array([ages.mean()]), [lengths])
        stations = replace(stations, sds=noise * stations.errors)
        if not starts and (unseen := self._before_it_was_found(points[0])):
            cycles, sds = (
                np.append(unseen.age, stations.cycles),
                np.append(unseen.sd_mm, stations.errors),
            )
            return Stations(cycles, [np.array([unseen.crack_mm]), *stations.lengths], sds)
        rate = math.exp(self.physics.mean_curve(math.log(lengths.mean()))[0])
        grown = max(rate * np.ptp(stations.cycles), np.ptp(stations.crack_mm) / 3)
        return stations if grown > CLEARANCE * math.hypot(*stations.errors[[0, -1]]) else None

    def _before_it_was_found(self, first: Point) -> Point | None:
        """A starting point from the last inspection that found nothing.

        It is used only if, at the model's rate, the crack would already have been over a90 then.
        The miss is then evidence that the crack grew faster.
        """
        if not self.miss or self.miss[0] >= first.age or first.crack_mm < 2 * self.miss[1].a50_mm:
            return None
        (age, miss), life = self.miss, self.physics.usual_life
        if life(math.log(miss.a90_mm)) - life(math.log(first.crack_mm)) < first.age - age:
            return None
        self.counts["clean_inspections"] += 1
        return Point(age, miss.a50_mm, miss.a50_mm * detection(miss.a50_mm, miss.a90_mm)[1])
