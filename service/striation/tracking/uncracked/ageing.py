"""How the record of a part with no crack known follows its events."""

from striation.filters.interface import Belief
from striation.tracking.events import Event, NoDetection
from striation.tracking.interval import Interval
from striation.tracking.uncracked.lifting import lifted_after
from striation.tracking.uncracked.paths import Metal, harshness, paths_of
from striation.tracking.uncracked.record import Miss, Uncracked


def aged(record: Uncracked, metal: Belief, interval: Interval, event: Event) -> Uncracked:
    physics, cycles, lifted = interval.physics, interval.cycles, record.lifted
    age = record.age + cycles * (harshness(physics, interval.growth) if event.load else 1)
    if cycles and physics.limits.arrested_mm and (event.load or lifted):
        paths = paths_of(physics, Metal.of(*metal.moments()))
        lifted = lifted_after(lifted, record.flaw, paths, interval.growth, cycles)
    record = record.model_copy(update={"age": age, "lifted": lifted})
    if not isinstance(event, NoDetection):
        return record
    record = record.after_miss(Miss.of(event, age))
    if event.a90_mm > physics.critical_mm / 2:
        return record
    return record.model_copy(update={"looked_age": age, "checked_age": age})
