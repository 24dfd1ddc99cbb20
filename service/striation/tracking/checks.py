"""Which doubts a person has looked into. Another inspection would not settle those."""

from striation.tracking.belief import CrackBelief
from striation.tracking.events import Event, NewLife, is_an_inspection
from striation.tracking.filtering.health import EVEN, TOO_FAST
from striation.tracking.state import State
from striation.tracking.step import Progress


def is_a_check(event: Event, progress: Progress) -> bool:
    return isinstance(event, NewLife) or (is_an_inspection(event) and progress.looked)


def noted(part: CrackBelief, event: Event) -> State:
    """The state of a part that has just been inspected, repaired or replaced."""
    found = part.diagnosis
    blamed = {each.source for each in found.warnings if each.action == "service_source"}
    sources = tuple(
        source._replace(checked=source.name in blamed or health.probability_faulty > EVEN)
        for source, health in zip(part.track.sources, found.sources, strict=True)
    )
    track = part.track._replace(sources=sources)
    if isinstance(event, NewLife):
        if TOO_FAST in found.warnings:  # by what was learnt of the old crack
            track = track._replace(confirmed_mismatch="repaired")
        return part.state.changed(track=track, inspected_cycle=None)
    track = track._replace(confirmed_mismatch=found.mismatch)
    return part.state.changed(track=track, inspected_cycle=event.cycle)
