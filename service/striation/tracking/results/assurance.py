"""A quick bound on the life, below which a risk is too small to be reported.

An aircraft's risk needs one probability of each of its parts, and a curve costs several updates.
A known crack that is far from failure needs no curve, since this bound already gives the answer.
"""

import math

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.filters.algebra import dot
from striation.filters.blend import Blend
from striation.filters.interface import Belief
from striation.filters.mixture import Mixture
from striation.mechanics.growth import CRACK_STATES, LOG_A, Growth
from striation.mechanics.propagation import life
from striation.tracking.physics import Physics

# The chance that a normal is this many sds out is under 1e-15.
FAR_SDS = 8.0
# The gradient is taken over this many sds, along each of a crack's states and two noises.
STEP, AXES = 0.01, CRACK_STATES + 2


def assured_cycles(physics: Physics, belief: Belief) -> float:
    """The life if the crack were `FAR_SDS` longer than estimated, and as many sds faster too."""
    growth = physics.growth
    # A weak part may break in any cycle, and additive noise does the most harm to a slow crack.
    if growth.ends.size or growth.hazard_at_rest.size or growth.additive_variance:
        return 0.0
    if isinstance(belief, Blend):
        return min(assured_cycles(physics, belief.cloud), assured_cycles(physics, belief.rest))
    normals = belief if isinstance(belief, Mixture) else Mixture.normal(*belief.moments())
    return _least(growth, normals, life(growth, *_probes(normals)))


@compiled
def _probes(normals: Mixture) -> tuple[Array, Array]:
    """(States, noise): each member with its long crack, and then a step up each axis."""
    weights, means, roots = normals
    states = np.empty((CRACK_STATES, len(weights) * (AXES + 1)))
    noise = np.zeros((AXES - CRACK_STATES, states.shape[1]))
    for k, weight in enumerate(weights):
        log_a = means[k, LOG_A] + _far(weight) * _sd_of_log_a(roots, k)
        for axis in range(-1, AXES):
            point = k * (AXES + 1) + axis + 1
            for row in range(CRACK_STATES):
                step = STEP * roots[k, row, axis] if 0 <= axis < CRACK_STATES else 0.0
                states[row, point] = log_a if row == LOG_A else means[k, row] + step
            if axis >= CRACK_STATES:
                noise[axis - CRACK_STATES, point] = STEP
    return states, noise


@compiled
def _least(growth: Growth, normals: Mixture, lives: Array) -> float:
    """At a given length, ln N is convex in the rate's offsets, so it lies above its tangent."""
    (weights, means, roots), least = normals, math.inf
    for k, weight in enumerate(weights):
        own = lives[k * (AXES + 1) : (k + 1) * (AXES + 1)]
        # A shorter crack may lie where the law is extrapolated, and so have a less certain life.
        shortest = means[k, LOG_A] - _far(weight) * _sd_of_log_a(roots, k)
        variance = _greatest_doubt(growth, shortest) ** 2
        for stepped in own[1:]:
            variance += (math.log(stepped / own[0]) / STEP) ** 2
        cycles = own[0] * math.exp(-_far(weight) * math.sqrt(variance))
        if not cycles > 0:  # it may be critical already; and a NaN assures nothing either
            return 0.0
        least = min(least, cycles)
    return least


@inlined
def _greatest_doubt(growth: Growth, log_a: float) -> float:
    """Of the growth curve, from this length on."""
    greatest = 0.0
    for row in range(len(growth.curve) - 1, -1, -1):
        greatest = max(greatest, growth.curve[row, 3])
        if growth.curve[row, 0] < log_a - growth.log_critical:
            break
    return greatest


@inlined
def _sd_of_log_a(roots: Array, member: int) -> float:
    return math.sqrt(dot(roots[member, LOG_A], roots[member, LOG_A]))


@inlined
def _far(weight: float) -> float:
    """How many sds out a member of this weight has as small a tail as a whole one at `FAR_SDS`."""
    return math.sqrt(max(FAR_SDS**2 + 2 * math.log(weight), 0.0))
