"""A new crack under the same gauges."""

import numpy as np

from striation.documents import Array
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import NO_CRACK, SHOWN, follow_crack, row_of
from striation.estimation.modes import ABSENT, CRACK_COLUMNS, FAULTS, GROWING, PARTLY_HIDES, SOUND
from striation.estimation.switching import with_faster_laws
from striation.filters.interface import Belief, Motion
from striation.mechanics.growth import CRACK_STATES, LEVEL, LOG_A, SLOPE
from striation.tracking.events import InitialCrack
from striation.tracking.filtering import sources, updates
from striation.tracking.filtering.track import Track
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics


def prior(physics: Physics, crack: InitialCrack | None, metal: Belief | None = None) -> GaussianSum:
    """With this crack or with none, and with the model's law or that learnt of the `metal`."""
    mean, covariance = physics.prior(crack or InitialCrack(mean=1, sd=0))
    if metal:
        law, (learnt, spread) = slice(LEVEL, SLOPE + 1), metal.moments()
        mean[law], covariance[law, law] = learnt[law], spread[law, law]
    if not crack:
        mean[LOG_A] = NO_CRACK
    return GaussianSum.normal(mean, covariance, GROWING if crack else ABSENT)


def with_new_crack(track: Track, interval: Interval, crack: GaussianSum) -> Track:
    """A source is not its part, so gauges and sensors keep their errors and their health."""
    methods = [number for number, each in enumerate(track.sources) if each.kind == "inspection"]
    track = sources.dismissed(track, methods)
    model, modes = sources.model_of(track, interval), track.belief.modes.copy()
    modes[:, :CRACK_COLUMNS] = crack.modes

    sound = modes.copy()
    sound[:, FAULTS] = SOUND
    shown = [row_of(number, SHOWN) for number in range(len(track.sources))]

    def replace_crack(states: Array, noise: Array) -> Array:
        after = states.copy()
        after[:CRACK_STATES] = crack.means.T + crack.roots[0] @ noise
        if_sound = after.copy()
        follow_crack(model, sound, 0, states, if_sound)
        follow_crack(model, modes, 0, states, after)
        # A source that showed only a part of the old crack has no more than that part to lose.
        partly = PARTLY_HIDES[modes[:, FAULTS]].T.repeat(states.shape[1] // len(modes), axis=1)
        after[shown] = np.where(partly, np.minimum(states[shown], if_sound[shown]), after[shown])
        return after

    linear = model.kalman.linearise(track.belief.mixture, Motion(replace_crack, CRACK_STATES), None)
    belief = GaussianSum(track.belief.weights, linear.mean, linear.root, modes).merged()
    fresh = Track(interval.cycle, belief, track.sources, abnormal=track.abnormal)
    return updates.reduced(fresh, with_faster_laws(belief), interval)
