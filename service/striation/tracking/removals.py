"""Sources that are out of service. Any readings that they still send are not used."""

from striation.documents import Code, Notice
from striation.tracking.belief import CrackBelief
from striation.tracking.events import UNNAMED, Event, SourceRemoval, SourceWork, Usage, gauge_of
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


def after_work(progress: Progress, work: SourceWork) -> Progress:
    name, removed = work.source or UNNAMED, progress.state.removed
    if name in removed:  # the filter has forgotten it, but it is no mistyped name
        known = [each for each in progress.notices if each.code != Code.UNKNOWN_SOURCE]
        progress = progress._replace(notices=known)
    removed = tuple(each for each in removed if each != name)
    if isinstance(work, SourceRemoval):
        removed += (name,)
    return progress._replace(state=progress.state.changed(removed=removed))
