"""The belief that sees loads and inspections, but no gauge or sensor.

A source that fades slowly enough cannot be told from a slow crack, so gauges earn only limited
credit: a check is due before this belief runs out of life. Under the model's loading that life just
counts down, so the belief is left where it was until an event tells it something.
"""

from typing import Any

from striation.documents import Code, Notice
from striation.estimation.modes import ABSENT
from striation.prognosis.risk import Risk
from striation.prognosis.samples import life_from_quantiles
from striation.tracking.events import Event, Material, NoDetection
from striation.tracking.filtering import sources, updates
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.track import Outcome, Track
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics
from striation.tracking.results import assurance
from striation.tracking.results.lifetimes import LifeSample
from striation.tracking.results.outlook import risk_of
from striation.tracking.state import State, Unaided
from striation.tracking.step import filtered

# The share of the time from the last check to a 1 % risk that is left when the next is asked for.
NOTICE = 0.2

CHECK_DUE = Notice(
    code=Code.CHECK_DUE,
    detail="An inspection is due to check the gauges. Without their readings the life would be "
    "running short, and a gauge that slowly loses sensitivity looks just like a slow crack.",
)
# Readings without a name may be a person's, so they are not held to checks.
UNNAMED_CHECK_DUE = Notice(
    code=Code.CHECK_DUE,
    detail="If these readings come from a gauge, check it now by an inspection: a gauge that "
    "slowly loses sensitivity looks just like a slow crack. Name the gauge in `source` to have "
    "such checks planned.",
).as_advice()


def forked(track: Track) -> Track:
    """One that takes the crack as the track has it now, and goes on without the gauges."""
    belief = track.belief.only(track.belief.regimes != ABSENT).scaled_to(1.0)
    gauges = [number for number, each in enumerate(track.sources) if each.kind != "inspection"]
    return sources.dismissed(track._replace(belief=belief), gauges)


def saved(physics: Physics, track: Track, checked_cycle: int) -> Unaided:
    lives = LifeSample(physics, updates.cracked(track.belief).cracks()).at_levels().clip(0)
    return Unaided(track=track, lives=lives, checked_cycle=checked_cycle)


def stepped(
    state: State, track: Track, interval: Interval, event: Event, sizing: Sizing | None
) -> tuple[Unaided | None, Outcome | None]:
    """After an event; and the event's outcome, if it told this belief something.

    `state` and `track` are those of the part before the event.
    """
    physics, unaided = interval.physics, state.unaided
    gauged = sizing is not None and sizing.kind != "inspection"
    if unaided is None and gauged:
        checked = state.life_start_cycle if state.read_cycle is None else state.read_cycle
        return saved(physics, _flown(forked(track), state, interval), checked), None
    tells = isinstance(event, NoDetection | Material) or (sizing is not None and not gauged)
    if unaided is None or not (tells or event.load):
        return unaided, None
    if not tells:
        return saved(physics, _flown(unaided.track, state, interval), unaided.checked_cycle), None
    own = _before_the_load(unaided.track, state, interval)
    outcome = filtered(own, interval._replace(least_pace=1.0), event, sizing)
    checked = event.cycle if outcome.looked else unaided.checked_cycle
    return saved(physics, outcome.track, checked), outcome


def _flown(track: Track, state: State, interval: Interval) -> Track:
    return updates.aged(_before_the_load(track, state, interval), interval)


def _before_the_load(track: Track, state: State, interval: Interval) -> Track:
    """A reported load covers only the latest gap, and this track may be further behind."""
    if interval.growth is interval.physics.growth:
        return track
    return updates.aged(track, interval._replace(growth=interval.physics.growth, cycle=state.cycle))


def remaining(physics: Physics, unaided: Unaided, cycle: int) -> dict[str, Any]:
    """The fields of a `Life`."""
    left = unaided.lives - (cycle - unaided.track.cycle)
    return life_from_quantiles(left, physics.model.horizon_cycles)


def risk(physics: Physics, unaided: Unaided, cycle: int) -> Risk:
    curve = risk_of(physics, updates.cracked(unaided.track.belief).cracks())
    return curve.retimed(lambda cycles: cycles - (cycle - unaided.track.cycle))


def assured_cycles(physics: Physics, unaided: Unaided, cycle: int) -> float:
    cracks = updates.cracked(unaided.track.belief).cracks()
    return assurance.assured_cycles(physics, cracks) - (cycle - unaided.track.cycle)


def is_due(unchecked_cycles: float, safe_cycles: float) -> bool:
    return safe_cycles <= NOTICE * (safe_cycles + unchecked_cycles)
