"""The small-matrix algebra of the Kalman filters. The first axis runs over a mixture's members."""

import math
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, copy, inlined, summing
from striation.documents import Array
from striation.documents.arrays import Indices

# Rows whose length is a multiple of this are summed by vector instructions alone.
LANES = 16
ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Linear(NamedTuple):
    """Outputs as `mean + root @ (the coordinates, then as many linearisation errors)`.

    They are the later states, then what a reading should be if there is one.
    """

    mean: Array
    root: Array
    bend: Array
    """The last output's total curvature."""


@compiled
def place(means: Array, roots: Array, points: Array) -> tuple[Array, Array]:
    """Points in standard coordinates as (states, noise), member after member.

    Coordinates beyond those of the state are noise. One set of points may serve all members.
    """
    members, size = means.shape
    count = points.shape[2]
    states = np.empty((size, members, count))
    noise = np.empty((points.shape[1] - size, members, count))
    for k in range(members):
        own = k % len(points)
        for i in range(size):
            for p in range(count):
                states[i, k, p] = 0.0
            for j in range(i + 1):
                factor = roots[k, i, j]
                if factor:
                    for p in range(count):
                        states[i, k, p] += factor * points[own, j, p]
            mean = means[k, i]
            for p in range(count):
                states[i, k, p] += mean
        for i in range(len(noise)):
            for p in range(count):
                noise[i, k, p] = points[own, size + i, p]
    return states.reshape(size, members * count), noise.reshape(len(noise), members * count)


@compiled
def regress(states: Array, readings: Array, size: int, spacing: float, curved: bool) -> Linear:
    """Fit outputs seen at the origin and a step up, then down, each of `size` axes.

    The outputs are the rows of `states`, then any of `readings`.
    """
    outputs, count = len(states) + len(readings), 2 * size + 1
    members = states.shape[1] // count
    mean, root = np.empty((members, outputs)), np.zeros((members, outputs, 2 * size))
    bend = np.empty(members)
    for i in range(outputs):
        values = states[i] if i < len(states) else readings[i - len(states)]
        for k in range(members):
            own = values[k * count : (k + 1) * count]
            shift, bend[k] = _fit(own, spacing, curved, root[k, i])
            mean[k, i] = own[0] + shift
    return Linear(mean, root, bend)


@summing
def _fit(values: Array, spacing: float, curved: bool, root: Array) -> tuple[float, float]:
    """Fill in one output's `root`. Gives the shift of its mean, and its total curvature."""
    size, origin, shift, bend = len(root) // 2, values[0], 0.0, 0.0
    ups, downs, errors = values[1:], values[1 + size :], root[size:]
    for j in range(size):
        root[j], curvature = _differences(origin, ups[j], downs[j], spacing)
        bend += abs(curvature)
        if curved:
            shift += curvature
            errors[j] = spacing * curvature
    return shift, bend


@inlined
def _differences(origin: float, up: float, down: float, spacing: float) -> tuple[float, float]:
    """The slope, and half the second derivative."""
    rise, fall = up - origin, down - origin
    return (rise - fall) / (2 * spacing), (rise + fall) / (2 * spacing**2)


@inlined
def correct(
    linear: Linear, member: int, value: float, sd: float, side: int, mean: Array, root: Array
) -> float:
    """Potter's square-root update of one member, by a reading of the last output.

    Fills in the other outputs' new `mean` and `root`, and gives the log evidence.
    """
    total, pull, narrowing, log_evidence = weigh(linear, member, value, sd, side)
    reading = linear.root[member, -1]
    for i in range(len(mean)):
        gain = dot(linear.root[member, i], reading) / total
        mean[i] = linear.mean[member, i] + gain * pull
        copy(linear.root[member, i], root[i])
        add(root[i], -narrowing * gain / total, reading)
    return log_evidence


@inlined
def weigh(
    linear: Linear, member: int, value: float, sd: float, side: int
) -> tuple[float, float, float, float]:
    """A reading against one member's forecast: (its whole sd, pull, narrowing, log evidence).

    The reading's row of the root, over that sd, is a direction. The coordinates move by
    `pull · direction`, and their root becomes `I − narrowing · direction directionᵀ`.
    """
    mean, root, _ = linear
    sd = min(sd, 1e150)
    total = math.sqrt(dot(root[member, -1], root[member, -1]) + sd * sd)
    score = (value - mean[member, -1]) / total
    if side:  # a bound: take the moments of the truncated normal
        hazard, log_evidence = _normal_hazard(-side * score)
        pull, learnt = side * hazard, min(max(hazard * (hazard - side * score), 0.0), 1.0)
    else:
        pull, learnt, log_evidence = score, 1.0, -(score**2) / 2 - math.log(ROOT_TWO_PI * total)
    narrowing = learnt / (1 + math.sqrt(1 - learnt + learnt * (sd / total) ** 2))
    return total, pull, narrowing, log_evidence


@compiled
def pool(weights: Array, means: Array, roots: Array, into: Indices) -> tuple[Array, Array, Array]:
    """For each place from 0, the total weight, the mean and the triangular root of the members
    that go into it. Those that go into place -1 are left out."""
    (members, size, columns), places = roots.shape, into.max() + 1
    total, counts = np.zeros(places), np.zeros(places, np.intp)
    mean, lower = np.zeros((places, size)), np.zeros((places, size, size))
    for k, place in enumerate(into):
        if place < 0:
            continue
        counts[place] += 1
        total[place] += weights[k]
        share = weights[k] / total[place]
        for i in range(size):  # a running mean keeps a known value exact
            mean[place, i] += share * (means[k, i] - mean[place, i])
    # The roots of a place's members stand side by side, each with its offset from their mean.
    space = np.empty(size * (counts.max() * (columns + 1) + LANES))
    for place in range(places):
        each = columns + 1 if counts[place] > 1 else columns
        width = -(-counts[place] * each // LANES) * LANES
        stacked, first = space[: size * width].reshape(size, width), 0
        stacked[:] = 0.0
        for k in range(members):
            if into[k] != place:
                continue
            part = math.sqrt(weights[k] / total[place])
            for i in range(size):
                add(stacked[i, first : first + columns], part, roots[k, i])
                if counts[place] > 1:
                    stacked[i, first + columns] = part * (means[k, i] - mean[place, i])
            first += each
        _factorise(stacked, lower[place])
    return total, mean, lower


@inlined
def _factorise(root: Array, lower: Array) -> None:
    """Fill in the Cholesky factor of root @ rootᵀ, and spoil `root`.

    This is by Gram-Schmidt, which a singular matrix does not upset.
    """
    for j in range(len(root)):
        left = dot(root[j], root[j])
        if left <= 1e-24 * (left + dot(lower[j], lower[j])):  # the rest of this row is rounding
            continue
        lower[j, j] = math.sqrt(left)
        inverse = 1 / lower[j, j]
        for i in range(j + 1, len(root)):
            lower[i, j] = inverse * dot(root[i], root[j])
        for i in range(j + 1, len(root)):
            if lower[i, j]:
                add(root[i], -inverse * lower[i, j], root[j])


@compiled
def moments(weights: Array, means: Array, roots: Array) -> tuple[Array, Array]:
    size, total = means.shape[1], weights.sum()
    mean, covariance = np.empty(size), np.zeros((size, size))
    for i in range(size):
        # Working from one of the means keeps the variance of a known quantity at exactly zero.
        mean[i] = means[0, i]
        for k, weight in enumerate(weights):
            mean[i] += weight / total * (means[k, i] - means[0, i])
        for j in range(i + 1):
            for k, weight in enumerate(weights):
                between = (means[k, i] - mean[i]) * (means[k, j] - mean[j])
                covariance[i, j] += weight / total * (between + dot(roots[k, i], roots[k, j]))
            covariance[j, i] = covariance[i, j]
    return mean, covariance


@compiled
def marginal(
    weights: Array, means: Array, roots: Array, size: int, lightest: float
) -> tuple[Array, Array, Array]:
    """Of the first rows, without the lighter members, and with weights that sum to one."""
    count, total = 0, 0.0
    for weight in weights:
        if weight and weight >= lightest:
            count, total = count + 1, total + weight
    shares, mean, root = np.empty(count), np.empty((count, size)), np.empty((count, size, size))
    place = 0
    for k, weight in enumerate(weights):
        if weight and weight >= lightest:
            shares[place] = weight / total
            for i in range(size):
                mean[place, i] = means[k, i]
                for j in range(size):
                    root[place, i, j] = roots[k, i, j]
            place += 1
    return shares, mean, root


@inlined
def strain(linear: Linear, member: int, value: float) -> float:
    """The error of a member's linearisation where the reading would take it."""
    mean, root, bend = linear
    pull = (value - mean[member, -1]) ** 2 / (dot(root[member, -1], root[member, -1]) + 1)
    return float(bend[member] * (1 + min(pull, 36.0)))


@compiled
def lay(
    means: Array, roots: Array, probes: Array, members: Indices, scores: Array, across: Array
) -> tuple[Array, Array]:
    """(States, noise): each point `across`, moved along its member's gradient to its score.

    `probes` are a function's values at the origin and a step up each axis.
    """
    size, axes = means.shape[1], across.shape[1]
    states, noise = np.empty((size, len(scores))), np.empty((axes - size, len(scores)))
    gradient, point = np.empty(axes), np.empty(axes)
    for p, k in enumerate(members):
        if p == 0 or k != members[p - 1]:
            for i in range(axes):
                gradient[i] = probes[k, 1 + i] - probes[k, 0]
            length = math.sqrt(dot(gradient, gradient)) + 1e-300
            for i in range(axes):
                gradient[i] /= length
        shift = scores[p]
        for i in range(axes):
            shift -= gradient[i] * across[p, i]
        for i in range(axes):
            point[i] = across[p, i] + shift * gradient[i]
        for i in range(size):
            offset = 0.0
            for j in range(i + 1):
                offset += roots[k, i, j] * point[j]
            states[i, p] = means[k, i] + offset
        for i in range(size, axes):
            noise[i - size, p] = point[i]
    return states, noise


@inlined
def _normal_hazard(z: float) -> tuple[float, float]:
    """φ(z) / Φ(z) and ln Φ(z)."""
    log_density = -z * z / 2 - math.log(ROOT_TWO_PI)
    if z < -30:  # Φ is about to underflow
        return -z - 1 / z, log_density - math.log(-z - 1 / z)
    log_below = math.log(math.erfc(-z / math.sqrt(2)) / 2)
    return math.exp(log_density - log_below), log_below


@inlined
def add(row: Array, factor: float, other: Array) -> None:
    for i in range(len(row)):
        row[i] += factor * other[i]


@summing
def dot(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
