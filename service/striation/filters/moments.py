"""Small pieces of probability that the filters share."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from striation.compiled import compiled
from striation.documents import Array


def square_root(covariance: Array) -> Array:
    """The Cholesky factor of a covariance, a singular one included.

    The diagonal is raised in proportion to itself, so that no scale is favoured.
    """
    raised = np.diag(1e-11 * covariance.diagonal() + 1e-200)
    return np.linalg.cholesky(covariance + raised).astype(np.float64)


@compiled
def weighted_moments(points: Array, weights: Array) -> tuple[Array, Array]:
    """The mean and the covariance of weighted columns."""
    size, count = points.shape
    mean, covariance = np.empty(size), np.empty((size, size))
    offsets = np.empty((size, count))
    for i in range(size):
        # Working from one of the points keeps the variance of a known quantity at exactly zero.
        shift = 0.0
        for p in range(count):
            shift += weights[p] * (points[i, p] - points[i, 0])
        mean[i] = points[i, 0] + shift
        for p in range(count):
            offsets[i, p] = points[i, p] - mean[i]
        for j in range(i + 1):
            total = 0.0
            for p in range(count):
                total += weights[p] * offsets[i, p] * offsets[j, p]
            covariance[i, j] = covariance[j, i] = total
    return mean, covariance


def log_sum(logs: Array) -> float:
    """As scipy's logsumexp, whose overhead is several times this whole sum."""
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum()))


@lru_cache(maxsize=64)
def even_normals(rows: int, count: int) -> Array:
    """Standard normal points, spread more evenly than chance would: a Kronecker sequence."""
    primes = [n for n in range(2, 400) if all(n % k for k in range(2, n))]
    uniform = (0.5 + np.outer(np.sqrt(primes[:rows]), np.arange(count))) % 1
    return ndtri((uniform.argsort().argsort() + 0.5) / count)
