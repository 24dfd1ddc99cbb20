"""How far a cracked part may be taken to be whole, and when it has outlived its prediction."""

import math

import numpy as np

from striation.documents import Code, Notice
from striation.estimation.gaussian_sum import GaussianSum
from striation.mechanics.growth import LOG_A
from striation.tracking.events import NoDetection
from striation.tracking.events.starts import Lognormal
from striation.tracking.filtering import renewal, safeguards, updates
from striation.tracking.filtering.track import Track
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics
from striation.tracking.state import Service, State
from striation.tracking.uncracked.record import Miss, Uncracked

# Flaws that are only assumed are shorter than this.
ASSUMED_MM = 2.0
# The normal score of the 1 % risk that statuses go by.
Z99 = 2.33

OUTLIVED = Notice(
    code=Code.OUTLIVED,
    detail="The part has outlived its predicted life, and inspections keep finding nothing. It is "
    "now treated as having no known crack, only a flaw small enough for them to have missed.",
)


def unseen_cycles(state: State) -> int:
    return state.cycle - (state.life_start_cycle if state.read_cycle is None else state.read_cycle)


def counts(physics: Physics, state: State) -> bool:
    """Only for growth that nobody saw, or for strength. A length that was measured stands."""
    return state.service.clear and (unseen_cycles(state) > 0 or physics.model.failure.is_random)


def is_clear(physics: Physics, belief: GaussianSum) -> bool:
    """Whether the crack is well short of its limit."""
    log_a, sd = belief.heaviest_log_length()
    return log_a + Z99 * sd < math.log(physics.critical_mm)


def after_a_miss(physics: Physics, service: Service, track: Track, miss: NoDetection) -> Service:
    """A miss counts if it should have found the crack, and one visit counts once."""
    expected_mm = min(updates.cracked(track.belief).heaviest_mm(), physics.critical_mm / 2)
    if miss.a90_mm <= expected_mm and miss.cycle > service.missed_cycle:
        return service._replace(misses=service.misses + 1, missed_cycle=miss.cycle)
    return service


def outlived(state: State, track: Track, interval: Interval, miss: NoDetection) -> State | None:
    """With no crack known, if the crack cannot be there as predicted."""
    physics, service, belief = interval.physics, state.service, updates.cracked(track.belief)
    failed = belief.probability(belief.means[:, LOG_A] > math.log(physics.critical_mm))
    if service.start_mm > physics.critical_mm / 2:  # nobody only assumes so long a crack
        return None
    if not safeguards.outlived_cracks_are_given_up(track, failed, service.misses, miss.a90_mm):
        return None
    missed = Miss.of(miss)
    median_mm, log_sd = max(miss.a50_mm, service.start_mm), float(np.clip(missed.log_sd, 0.3, 1))
    too_long = service.start_mm > max(miss.a90_mm, ASSUMED_MM)
    record = Uncracked(flaw=Lognormal(median_mm=median_mm, log_sd=log_sd), misses=(missed,))
    track = renewal.with_new_crack(track, interval, renewal.prior(physics, None))
    return state.uncracked_by(record, track).changed(
        service=Service(service.start_mm if too_long else 0.0),
        read_cycle=miss.cycle,
        overload_cycle=None,
    )
