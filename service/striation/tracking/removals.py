"""Sources that are out of service. Any readings that they still send are not used."""

from striation.documents import Code, Notice
from striation.tracking.belief import CrackBelief
from striation.tracking.events import UNNAMED, Event, Recalibration, SourceRemoval, Usage, gauge_of
from striation.tracking.state import State
from striation.tracking.step import Progress

REMOVED = Notice(
    code=Code.SOURCE_REMOVED,
    detail="This source is out of service, so its reading is stored but not used. A recalibration "
    "brings it back.",
)


def is_from_a_removed_source(state: State, event: Event) -> bool:
    return gauge_of(event) in state.removed


def ignored(part: CrackBelief, reading: Event) -> Progress:
    """Its cycles and its load still count."""
    progress = part.step(Usage(cycle=reading.cycle, load=reading.load))
    state = progress.state.changed(measurements=progress.state.measurements + 1)
    return progress._replace(state=state, notices=[*progress.notices, REMOVED])


def worked_on(part: CrackBelief, work: Recalibration | SourceRemoval) -> Progress:
    progress, name, removed = part.step(work), work.source or UNNAMED, part.state.removed
    others = [each for each in progress.notices if each.code != Code.UNKNOWN_SOURCE]
    is_unknown = any(each.code == Code.UNKNOWN_SOURCE for each in progress.notices)
    if is_unknown and name not in removed:  # its name is probably mistyped
        return progress
    removed = tuple(each for each in removed if each != name)
    if isinstance(work, SourceRemoval):
        removed += (name,)
    # What a doubted gauge has taught the estimate stays in it, so that must be checked in time.
    named = progress.state.named or part.track.is_in_doubt
    return progress._replace(
        state=progress.state.changed(removed=removed, named=named), notices=others
    )
