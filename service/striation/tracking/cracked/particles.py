"""Particles carry the crack in the likeliest hypotheses whose sources are all sound.

The Gaussian sum still weighs the hypotheses, since a thousand particles could not find the rare
ones, so every filter raises the same warnings. It also gives the sources' errors for each
particle's crack, so the particles need no rows for those.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from striation.documents import Array
from striation.documents.arrays import Mask
from striation.estimation.gaussian_sum import WEIGHTLESS, GaussianSum
from striation.estimation.model import follow_crack
from striation.estimation.modes import FAULTS, GROWING, HISTORY, OVERRULED, PACE, SET_ASIDE, SOUND
from striation.filters.blend import Blend
from striation.filters.cdf import ProjectedCdf
from striation.filters.cloud import Cloud
from striation.filters.interface import STILL, Belief, Motion
from striation.filters.particle import MonteCarlo
from striation.mechanics.growth import CRACK_STATES, LOG_A, SLOPE
from striation.mechanics.propagation import grow
from striation.sensing.observation import Observation
from striation.tracking.filtering.track import Update
from striation.tracking.interval import Interval
from striation.tracking.state import Carried, State
from striation.tracking.step import Setting

# They are drawn afresh once their hypotheses have less than this share of the best ones' weight.
OUTWEIGHED = 0.1
# They are also drawn afresh if their mean is this many sds from the Gaussian sum's, or if they lack
# this share of its variance. Over many sharp readings, resampling lets a cloud drift and dwindle.
ASTRAY = 0.3
# A filter that is asked not to regularise is redrawn only if its length is this many sds out.
LOST = 5.0

Diagnostics = Mapping[str, float | None]


def drawn(setting: Setting, state: State) -> State:
    """With a cloud from its track, if its filter has particles."""
    assert state.track
    filter, belief = setting.particles, state.track.belief
    if not filter or not (carried := _likeliest(filter, belief)):
        return state.changed(carried=None, belief={}) if state.carried else state
    moments = belief.only(_holds(carried, belief)).cracks().moments()
    cloud = filter.start(*moments, (setting.seed, state.position))
    return state.changed(carried=carried, belief=cloud.arrays())


def followed(
    setting: Setting, state: State, interval: Interval, updates: Sequence[Update]
) -> tuple[State, Diagnostics]:
    """`state` has its track after the event, and its cloud from before."""
    assert state.track
    filter, carried, belief = setting.particles, state.carried, state.track.belief
    if not (filter and carried) or _is_outweighed(filter, carried, belief):
        return drawn(setting, state), {}
    cloud, motion = Cloud(**state.belief), _growth(interval)
    diagnostics: Diagnostics = {}
    observations = [_given_the_crack(carried, each) for each in updates] or [None]
    for number, observation in enumerate(observations):
        seed = setting.seed, state.position, state.cycle, number
        cloud, found = filter.step(cloud, STILL if number else motion, observation, seed)
        diagnostics = found or diagnostics
    if _is_astray(filter, cloud, belief.only(_holds(carried, belief))):
        return drawn(setting, state), diagnostics
    return state.changed(belief=cloud.arrays()), diagnostics


def blended(state: State, belief: GaussianSum, lightest: float) -> Belief:
    """About the crack alone, with the cloud in place of the components that it stands for."""
    if state.carried is None:
        return belief.cracks(lightest)
    cloud = Cloud(**state.belief)
    others = ~_holds(state.carried, belief) & (belief.weights >= max(lightest, WEIGHTLESS))
    if not others.any():
        return cloud
    return Blend(cloud, 1 - belief.probability(others), belief.only(others).cracks())


def _suitable(filter: MonteCarlo, belief: GaussianSum) -> Mask:
    if isinstance(filter, ProjectedCdf):
        return np.asarray((belief.regimes == GROWING) & _unopposed(belief))
    return np.asarray((PACE[belief.regimes] == 1) & _unopposed(belief))


def _holds(carried: Carried, belief: GaussianSum) -> Mask:
    own = (belief.regimes == carried.regime) & (belief.modes[:, HISTORY] == carried.history)
    own &= _unopposed(belief)
    # One cloud cannot both take the latest reading and set it aside.
    aside = own & (belief.modes[:, SET_ASIDE] == 1)
    taken = own & ~aside
    return np.asarray(aside if belief.weights.dot(aside) > belief.weights.dot(taken) else taken)


def _unopposed(belief: GaussianSum) -> Mask:
    """Where every source is sound, and no inspection says otherwise."""
    sound = (belief.modes[:, FAULTS] == SOUND).all(axis=1)
    return np.asarray(sound & (belief.modes[:, OVERRULED] == 0))


def _likeliest(filter: MonteCarlo, belief: GaussianSum) -> Carried | None:
    suitable = belief.only(_suitable(filter, belief))
    if not len(suitable.weights):
        return None
    best = suitable.hypothesis_weights().argmax()
    return Carried(regime=int(suitable.regimes[best]), history=int(suitable.modes[best, HISTORY]))


def _is_outweighed(filter: MonteCarlo, carried: Carried, belief: GaussianSum) -> bool:
    own, suitable = _holds(carried, belief), _suitable(filter, belief)
    return not own.any() or belief.probability(own) < OUTWEIGHED * belief.probability(suitable)


def _is_astray(filter: MonteCarlo, cloud: Cloud, own: GaussianSum) -> bool:
    (mean, covariance), (centre, spread) = own.cracks().moments(), cloud.moments()
    variances, misses = covariance.diagonal(), (centre - mean) ** 2
    if not filter.regularise:
        return bool(misses[LOG_A] > LOST**2 * variances[LOG_A] > 1e-12)
    wrong = (misses > ASTRAY**2 * variances) | (spread.diagonal() < (1 - ASTRAY) * variances)
    return bool((wrong & (variances > 1e-12))[: SLOPE + 1].any())


def _growth(interval: Interval) -> Motion:
    if not interval.cycles:
        return STILL
    growth, cycles = interval.growth, np.full(1, float(interval.cycles))
    return Motion(lambda states, noise: grow(growth, cycles, states, noise), growth.noises)


def _given_the_crack(carried: Carried, update: Update) -> Observation | None:
    """The reading as a function of the crack alone; None if these hypotheses set it aside."""
    model, prediction, measurement, posterior = update
    own, count = _holds(carried, prediction.prior), len(prediction.prior.weights)
    taken = np.where(own, posterior.weights[:count], 0.0)
    set_aside = posterior.weights[count:].dot(own) if measurement.clutter else 0.0
    if not own.any() or taken.sum() < set_aside:
        return None
    _, (mean,), (root,), modes = prediction.aged().only(own).collapsed()
    crack = slice(CRACK_STATES)
    # The root is triangular, so its first columns say how the other rows go with the crack's.
    gain = root[:, crack] @ np.linalg.pinv(root[crack, crack], rcond=1e-9)

    def read(states: Array) -> Array:
        follow_crack(model, modes, 0, states, states)
        return measurement.observation.expect(states)

    def expect(cracks: Array) -> Array:
        states = mean[:, None] + gain @ (cracks - mean[crack, None])
        states[crack] = cracks
        return read(states)

    # The other columns are the errors that are left once the crack is given.
    errors = read(mean[:, None] + root[:, CRACK_STATES:]) - read(mean[:, None].copy())
    noise = measurement.sds(prediction.prior.modes)[taken.argmax()]
    return measurement.observation._replace(expect=expect, sd=math.hypot(noise, *errors))
