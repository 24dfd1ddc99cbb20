"""When a part breaks, if its toughness and its peak stresses are uncertain.

Each cycle may bring a stress above the residual strength. A growing crack spends a known number of
cycles at each length, so summing those chances along it gives the distribution of its last length.
A crack at rest stays at one length and takes its chances all the same, so there they are summed
over cycles instead.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from striation.documents import Array
from striation.mechanics.failure import Failure
from striation.mechanics.geometry import Part
from striation.mechanics.growth import END_SCORES, Growth

# Growth is tabulated up to the critical length of a part that is this many sds tougher than most.
TOUGHEST = 3.0
TOUGHNESS_SCORES = np.linspace(-8, 6, 141)
# A crack is at rest where it takes this many times as long to grow by a factor of e as one of a
# third of the critical length does, or over this many cycles.
SLOWEST, AGES = 100.0, 1e8
# A chance of failure in a cycle that no life is long enough to show.
NEGLIGIBLE = 1e-15

# The cycles at which a crack at rest is followed. They are close enough to give the curve's slope.
CYCLES = np.append(0, np.geomspace(1e-3, 1e12, 400))
# Cracks this near in ln a are followed as one, in metal of each of these normal scores of speed.
ALIKE = 0.02
SPEED_SCORES, SPEED_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


def with_strength(growth: Growth, part: Part, failure: Failure, peak_mpa: float) -> Growth:
    """With its `ends` and its `hazard_at_rest`."""
    places, log_rate = growth.curve[:: len(growth.curve) // 1000 + 1, :2].T
    lengths = np.exp(growth.log_critical + places)
    paces = lengths * np.exp(-log_rate)
    at_rest = paces > min(SLOWEST * np.interp(-np.log(3), places, paces), AGES)
    sd, steady = failure.toughness_sd_mpa_sqrt_m, max(peak_mpa, failure.limit_stress_mpa or 0)
    scores = TOUGHNESS_SCORES[:, None] if sd else np.zeros((1, 1))
    weights = np.exp(-(scores[:, 0] ** 2) / 2) / np.exp(-(scores**2) / 2).sum()
    fracture, yielding = failure.strengths(part, lengths, scores)
    strength = np.minimum(fracture, yielding)
    # Those too weak for the steady stress, in closed form so that the curve has no steps.
    needed = np.maximum.accumulate(steady * part.highest_k_per_mpa(lengths))
    weak = ndtr((needed - (failure.toughness_mpa_sqrt_m or 0)) / sd) if sd else 0 * lengths
    holds = np.minimum.accumulate(fracture, axis=1) > steady
    hazards = np.zeros_like(strength)
    if peak := failure.peak_stress:  # what would break the uncracked part too is not fatigue
        hazards = np.maximum(peak.exceedances(strength) - peak.exceedances(yielding[0]), 0)
    growing = hazards * np.where(at_rest, 0, paces)
    steps = (growing[:, 1:] + growing[:, :-1]) / 2 * np.diff(places)
    summed = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))

    def last_places(level: float) -> Array:
        broken = weak + weights @ (holds * -np.expm1(-summed * np.exp(-level)))
        found = np.maximum.accumulate(ndtri(broken.clip(1e-300, 1 - 1e-16)))
        return np.asarray(np.interp(END_SCORES, found, places, right=0))

    ends = np.array([last_places(0), (last_places(1) - last_places(-1)) / 2])
    resting = np.where(at_rest, weights @ (holds * hazards), 0)
    if resting.max() < NEGLIGIBLE:
        return growth._replace(ends=ends)
    return growth._replace(ends=ends, hazard_at_rest=np.array([places, resting]))


def failures_at_rest(
    growth: Growth, log_a: Array, weights: Array, speed: tuple[float, float], unseen: float
) -> tuple[Array, Array]:
    """Cycles from now, and the chance by each that a peak has broken the part at rest.

    The crack has these weighted lengths. `speed` is the mean and the sd of its offset in ln da/dN.
    The chances run from the last look, which was `unseen` cycles ago.
    """
    places, weights = _grouped(log_a - growth.log_critical, weights)
    knots, log_rate = growth.curve[:, :2].T
    paces = np.minimum(np.exp(growth.log_critical + knots - log_rate), 100 * CYCLES[-1])
    steps = (paces[1:] + paces[:-1]) / 2 * np.diff(knots)
    lives = np.append(steps[::-1].cumsum()[::-1], 0)
    speeds = np.exp(speed[0] + speed[1] * SPEED_SCORES)
    # These run by crack, by speed and by cycle.
    flown = np.outer(speeds, np.maximum(CYCLES - unseen, 0))
    left = np.interp(places, knots, lives)[:, None, None] - flown
    hazards = np.interp(np.interp(-left, -lives, knots), *growth.hazard_at_rest)
    summed = ((hazards[..., 1:] + hazards[..., :-1]) / 2 * np.diff(CYCLES)).cumsum(axis=-1)
    chances = weights @ (SPEED_WEIGHTS @ -np.expm1(-summed)) / SPEED_WEIGHTS.sum()
    return CYCLES - unseen, np.append(0, chances)


def _grouped(places: Array, weights: Array) -> tuple[Array, Array]:
    """Cracks that are alike, as one at their mean."""
    held = weights > 0
    places, weights = places[held], weights[held]
    groups = np.unique(np.floor(places / ALIKE), return_inverse=True)[1]
    totals = np.bincount(groups, weights).astype(float)
    return np.bincount(groups, weights * places) / totals, totals
