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
    # Once a gauge or the model has been in doubt, even the unnamed gauge is held to checks.
    state = part.state.changed(named=part.state.named or track.is_in_doubt)
    if isinstance(event, NewLife):
        track = track._replace(fast_metal=TOO_FAST in found.warnings)
        return state.changed(track=track, inspected_cycle=None)
    track = track._replace(confirmed_mismatch=found.mismatch, fast_metal=False)
    return state.changed(track=track, inspected_cycle=event.cycle)
