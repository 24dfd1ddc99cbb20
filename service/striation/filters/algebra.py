"""The small-matrix algebra of the Kalman filters. The first axis runs over a mixture's members."""

import math

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices


@compiled
def place(means: Array, roots: Array, points: Array) -> tuple[Array, Array]:
    """Points in standard coordinates as (states, noise), member after member.

    Coordinates beyond those of the state are noise. One set of points may serve all members.
    """
    members, size = means.shape
    count = points.shape[2]
    states = np.empty((size, members * count))
    noise = np.empty((points.shape[1] - size, members * count))
    for k in range(members):
        own = points[k % len(points)]
        for p in range(count):
            for i in range(size):
                offset = 0.0
                for j in range(i + 1):
                    offset += roots[k, i, j] * own[j, p]
                states[i, k * count + p] = means[k, i] + offset
            for i in range(len(noise)):
                noise[i, k * count + p] = own[size + i, p]
    return states, noise


@compiled
def regress(values: Array, size: int, spacing: float, curved: bool) -> tuple[Array, Array, Array]:
    """Fit outputs seen at the origin and a step up, then down, each of `size` axes.

    Gives (mean, root, bend): output = mean + root @ (the coordinates, then as many linearisation
    errors), and `bend` is the last output's total curvature.
    """
    outputs, members = len(values), values.shape[1] // (2 * size + 1)
    mean, root = np.empty((members, outputs)), np.zeros((members, outputs, 2 * size))
    bend = np.zeros(members)
    for k in range(members):
        origin = k * (2 * size + 1)
        for i in range(outputs):
            mean[k, i], bend[k] = values[i, origin], 0.0
            for j in range(size):
                up = values[i, origin + 1 + j] - values[i, origin]
                down = values[i, origin + 1 + size + j] - values[i, origin]
                curvature = (up + down) / (2 * spacing**2)
                root[k, i, j] = (up - down) / (2 * spacing)
                bend[k] += abs(curvature)
                if curved:
                    mean[k, i] += curvature
                    root[k, i, size + j] = spacing * curvature
    return mean, root, bend


@compiled
def correct(
    mean: Array, root: Array, value: float, sds: Array, side: int
) -> tuple[Array, Array, Array, Array, Array, Array]:
    """Potter's square-root update by a reading of the last output.

    The coordinates move by `pull · direction`, and their root becomes
    `I − narrowing · direction directionᵀ`. Gives the other outputs' new means and roots, then
    (direction, pull, narrowing, log evidence).
    """
    members, size, columns = len(root), root.shape[1] - 1, root.shape[2]
    means, roots = np.empty((members, size)), np.empty((members, size, columns))
    direction = np.empty((members, columns))
    pull, narrowing = np.empty(members), np.empty(members)
    log_evidence = np.empty(members)
    for k in range(members):
        sd = min(sds[k], 1e150)
        total = math.sqrt(_dot(root[k, size], root[k, size]) + sd * sd)
        score = (value - mean[k, size]) / total
        if side:  # a bound: take the moments of the truncated normal
            hazard, log_evidence[k] = _normal_hazard(-side * score)
            pull[k], learnt = side * hazard, min(max(hazard * (hazard - side * score), 0.0), 1.0)
        else:
            pull[k], learnt = score, 1.0
            log_evidence[k] = -(score**2) / 2 - math.log(total)
        narrowing[k] = learnt / (1 + math.sqrt(1 - learnt + learnt * (sd / total) ** 2))
        for j in range(columns):
            direction[k, j] = root[k, size, j] / total
        for i in range(size):
            gain = _dot(root[k, i], direction[k])
            means[k, i] = mean[k, i] + gain * pull[k]
            for j in range(columns):
                roots[k, i, j] = root[k, i, j] - narrowing[k] * gain * direction[k, j]
    return means, roots, direction, pull, narrowing, log_evidence


@compiled
def triangular(roots: Array) -> Array:
    """The Cholesky factor of root @ rootᵀ, by Gram-Schmidt, which a singular one does not upset."""
    members, size, columns = roots.shape
    rest, lower = roots.copy(), np.zeros((members, size, size))
    for k in range(members):
        for j in range(size):
            length = math.sqrt(_dot(rest[k, j], rest[k, j]))
            if length <= 1e-12 * math.sqrt(_dot(roots[k, j], roots[k, j])):
                continue
            lower[k, j, j] = length
            for i in range(j + 1, size):
                lower[k, i, j] = _dot(rest[k, i], rest[k, j]) / length
                for column in range(columns):
                    rest[k, i, column] -= lower[k, i, j] / length * rest[k, j, column]
    return lower


@compiled
def pool(weights: Array, means: Array, roots: Array, into: Indices) -> tuple[Array, Array, Array]:
    """For each place from 0, the total weight, mean and root of the members that go into it."""
    members, size, columns = roots.shape
    places = into.max() + 1
    total, mean, lower = np.zeros(places), np.zeros((places, size)), np.zeros((places, size, size))
    for place in range(places):
        count = 0
        for k in range(members):
            if into[k] == place:
                count += 1
                total[place] += weights[k]
                for i in range(size):  # a running mean keeps a known value exact
                    mean[place, i] += weights[k] / total[place] * (means[k, i] - mean[place, i])
        stacked, first = np.empty((1, size, count * (columns + 1))), 0
        for k in range(members):
            if into[k] == place:
                part = math.sqrt(weights[k] / total[place])
                for i in range(size):
                    for j in range(columns):
                        stacked[0, i, first + j] = part * roots[k, i, j]
                    stacked[0, i, first + columns] = part * (means[k, i] - mean[place, i])
                first += columns + 1
        root = triangular(stacked)
        for i in range(size):
            for j in range(i + 1):
                lower[place, i, j] = root[0, i, j]
    return total, mean, lower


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
                covariance[i, j] += weight / total * (between + _dot(roots[k, i], roots[k, j]))
            covariance[j, i] = covariance[i, j]
    return mean, covariance


@compiled
def marginal(
    weights: Array, means: Array, roots: Array, size: int, lightest: float
) -> tuple[Array, Array, Array]:
    count, total = 0, 0.0
    for weight in weights:
        count, total = count + (weight >= lightest), total + weight * (weight >= lightest)
    shares, mean, root = np.empty(count), np.empty((count, size)), np.empty((count, size, size))
    place = 0
    for k, weight in enumerate(weights):
        if weight >= lightest:
            shares[place] = weight / total
            for i in range(size):
                mean[place, i] = means[k, i]
                for j in range(size):
                    root[place, i, j] = roots[k, i, j]
            place += 1
    return shares, mean, root


@compiled
def strain(mean: Array, root: Array, bend: Array, value: float, sd: float) -> Array:
    """The error of each linearisation where the reading would take it, in sds of the reading."""
    strains = np.empty(len(bend))
    for k in range(len(bend)):
        pull = (value - mean[k, -1]) ** 2 / (_dot(root[k, -1], root[k, -1]) + sd * sd)
        strains[k] = bend[k] * (1 + min(pull, 36.0)) / sd
    return strains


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
            length = math.sqrt(_dot(gradient, gradient)) + 1e-300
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


@compiled
def project(rows: Array, means: Array, roots: Array, members: Indices, scores: Array) -> Array:
    """Each linear function in `rows`, at a normal score in each of some members."""
    values, mean, sd = np.empty((len(rows), len(scores))), 0.0, 0.0
    for r in range(len(rows)):
        for p, k in enumerate(members):
            if p == 0 or k != members[p - 1]:
                mean, variance = _dot(rows[r], means[k]), 0.0
                for j in range(roots.shape[2]):
                    variance += _dot(rows[r], roots[k, :, j]) ** 2
                sd = math.sqrt(variance)
            values[r, p] = mean + sd * scores[p]
    return values


@inlined
def _normal_hazard(z: float) -> tuple[float, float]:
    """φ(z) / Φ(z) and ln Φ(z)."""
    log_density = -z * z / 2 - math.log(2 * math.pi) / 2
    if z < -30:  # Φ is about to underflow
        return -z - 1 / z, log_density - math.log(-z - 1 / z)
    log_below = math.log(math.erfc(-z / math.sqrt(2)) / 2)
    return math.exp(log_density - log_below), log_below


@inlined
def _dot(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
