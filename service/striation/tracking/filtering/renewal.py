"""A new crack under the same gauges."""

from striation.documents import Array
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import NO_CRACK, follow_crack
from striation.estimation.modes import ABSENT, CRACK_COLUMNS, GROWING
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

    def replace_crack(states: Array, noise: Array) -> Array:
        after = states.copy()
        after[:CRACK_STATES] = crack.means.T + crack.roots[0] @ noise
        follow_crack(model, modes, 0, states, after)
        return after

    linear = model.kalman.linearise(track.belief.mixture, Motion(replace_crack, CRACK_STATES), None)
    belief = GaussianSum(track.belief.weights, linear.mean, linear.root, modes).merged()
    fresh = Track(interval.cycle, belief, track.sources, abnormal=track.abnormal)
    return updates.reduced(fresh, with_faster_laws(belief), interval)
