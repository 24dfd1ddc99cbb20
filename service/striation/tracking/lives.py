"""How a life begins: in a new component, or after a repair or a replacement."""

from striation.estimation.switching import with_faster_laws
from striation.tracking.belief import CrackBelief
from striation.tracking.cracked import particles, survival, unaided
from striation.tracking.events import InitialCrack, Repair, Replacement, Start
from striation.tracking.events.starts import flaw_of
from striation.tracking.filtering import renewal, updates
from striation.tracking.filtering.sizings import Interpreted
from striation.tracking.filtering.track import Outcome, Track
from striation.tracking.loads.ahead import Ahead
from striation.tracking.state import Service, State
from striation.tracking.step import Progress, Setting, recorded
from striation.tracking.uncracked.record import Uncracked


def first(setting: Setting, cycle: int, start: Start) -> State:
    track = Track(cycle, with_faster_laws(renewal.prior(setting.physics, _known(start))))
    return _begun(setting, State(cycle=cycle, life_start_cycle=cycle, track=track), track, start)


def renewed(setting: Setting, part: CrackBelief, event: Repair | Replacement) -> Progress:
    state, physics, interval = part.state, setting.physics, part.interval(event)
    repair, crack, alone = isinstance(event, Repair), _known(event.initial_crack_mm), None
    # A repair leaves the same metal, so what was learnt of its law holds.
    start = renewal.prior(physics, crack, part.metal() if repair else None)
    track = renewal.with_new_crack(part.track, interval, start)
    if repair and crack and state.unaided:
        own = state.unaided.track
        start = renewal.prior(physics, crack, updates.cracked(own.belief).cracks())
        alone = unaided.saved(physics, renewal.with_new_crack(own, interval, start), event.cycle)
    progress = recorded(state, event, interval, Interpreted(), Outcome(track, looked=True), False)
    state = progress.state.changed(
        life_start_cycle=event.cycle,
        unaided=alone,
        named=state.named and repair,
        baselines={},
        overload_cycle=None,
        odd_start=None,
        retarding=None,
        if_false=None,
        carried=None,
        belief={},
    )
    return progress._replace(state=_begun(setting, state, track, event.initial_crack_mm))


def _known(start: Start) -> InitialCrack | None:
    return start if isinstance(start, InitialCrack) and not flaw_of(start) else None


def _begun(setting: Setting, state: State, track: Track, start: Start) -> State:
    if flaw := flaw_of(start):
        return state.changed(uncracked=Uncracked(flaw=flaw), service=Service())
    clear = survival.is_clear(Ahead(setting.physics, state.loads).rated, track.belief)
    service = Service(start_mm=track.belief.heaviest_mm(), clear=clear)
    return particles.drawn(setting, state.changed(uncracked=None, service=service))
