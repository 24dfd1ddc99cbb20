"""The algebra of linearising again about the posterior. See `Kalman.settle`.

All points are in the prior's standard coordinates. The first axis runs over a mixture's members.
"""

import math
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.filters.algebra import Linear, add, dot, weigh

# The linearisation moves at most this many standard deviations from the prior's mean.
REACH = 6.0
# The error let stand in a later linearisation, in sds of the reading.
SETTLED = 0.1
# A member whose posterior weight is this far below the best one's need not settle.
NEGLIGIBLE = math.log(1e-12)


class Aim(NamedTuple):
    """The posterior, by one linearisation. Its root is `I − narrowing · direction directionᵀ`."""

    mean: Array
    direction: Array
    narrowing: Array
    log_evidence: Array


@compiled
def aim_of(linear: Linear, size: int, value: float, sd: float, side: int) -> Aim:
    members = len(linear.mean)
    mean, direction = np.empty((members, size)), np.empty((members, size))
    narrowing, log_evidence = np.empty(members), np.empty(members)
    for k in range(members):
        total, pull, narrowed, log_evidence[k] = weigh(linear, k, value, sd, side)
        narrowing[k] = 0.99 * narrowed  # never flat, so that it inverts
        for axis in range(size):
            direction[k, axis] = linear.root[k, -1, axis] / total
            mean[k, axis] = pull * direction[k, axis]
        _shorten(mean[k], REACH)
    return Aim(mean, direction, narrowing, log_evidence)


@compiled
def approach(centre: Array, aim: Aim, stride: float, spacing: float) -> Array:
    """Move `centre` a stride toward the posterior. Gives the points of a cross of its shape."""
    members, size = centre.shape
    points, move = np.empty((members, size, 2 * size + 1)), np.empty(size)
    for k in range(members):
        for axis in range(size):
            move[axis] = aim.mean[k, axis] - centre[k, axis]
        _shorten(move, stride)
        add(centre[k], 1.0, move)
        for axis in range(size):
            points[k, axis, 0] = centre[k, axis]
            for arm in range(size):
                lost = aim.narrowing[k] * aim.direction[k, axis] * aim.direction[k, arm]
                step = spacing * (1 - lost if arm == axis else -lost)
                points[k, axis, 1 + arm] = centre[k, axis] + step
                points[k, axis, 1 + size + arm] = centre[k, axis] - step
    return points


@compiled
def restate(linear: Linear, centre: Array, aim: Aim) -> None:
    """Turn a fit at the points of `approach` into one in the prior's coordinates."""
    for k in range(len(centre)):
        direction, widening = aim.direction[k], _widening(aim, k)
        for output in range(linear.mean.shape[1]):
            slope = linear.root[k, output, : len(direction)]
            add(slope, widening * dot(slope, direction), direction)
            linear.mean[k, output] -= dot(slope, centre[k])


@compiled
def is_settled(weights: Array, bend: Array, centre: Array, last: Aim, new: Aim, sd: float) -> bool:
    """Whether the `new` posterior is so near that the curvature hides in the reading's noise."""
    standing, move = np.empty(len(weights)), np.empty(centre.shape[1])
    for k, weight in enumerate(weights):
        standing[k] = math.log(weight) + new.log_evidence[k]
    least = standing.max() + NEGLIGIBLE
    for k in range(len(weights)):
        for axis in range(len(move)):
            move[axis] = new.mean[k, axis] - centre[k, axis]
        is_near = dot(move, move) < 1
        add(move, _widening(last, k) * dot(move, last.direction[k]), last.direction[k])
        if standing[k] > least and not (is_near and bend[k] * dot(move, move) < SETTLED * sd):
            return False
    return True


@inlined
def _widening(aim: Aim, k: int) -> float:
    """The inverse of the posterior's root is `I + widening · direction directionᵀ`."""
    narrowing = aim.narrowing[k]
    return float(narrowing / (1 - narrowing * dot(aim.direction[k], aim.direction[k])))


@inlined
def _shorten(vector: Array, longest: float) -> None:
    factor = longest / max(math.sqrt(dot(vector, vector)), longest)
    for axis in range(len(vector)):
        vector[axis] *= factor
