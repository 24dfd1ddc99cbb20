"""How the record of a part with no crack known follows its events."""

from striation.filters.interface import Belief
from striation.tracking.events import CrackLength, Event, NoDetection
from striation.tracking.interval import Interval
from striation.tracking.uncracked.lifting import lifted_after
from striation.tracking.uncracked.paths import Metal, harshness, paths_of
from striation.tracking.uncracked.record import Miss, Uncracked

# The lengths, in sds, at which a normal error makes a reading of zero half and a tenth as likely.
A50_SDS, A90_SDS = 1.18, 2.15


def zero_as_a_miss(event: Event) -> Event:
    """Where there may be no crack, an inspector who writes down zero has found none."""
    if not (isinstance(event, CrackLength) and event.inspection and event.crack_mm <= 0):
        return event
    return NoDetection.model_construct(
        cycle=event.cycle,
        load=event.load,
        source=event.source,
        a50_mm=A50_SDS * event.sd_mm,
        a90_mm=A90_SDS * event.sd_mm,
    )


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
