"""A weighted sample, summarised."""

import math
from typing import Any

import numpy as np

from striation.compiled import compiled, copy
from striation.documents import Array
from striation.documents.arrays import Indices

BAND = np.array([0.05, 0.5, 0.95])
HEADLINE = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
PERCENTILES = np.arange(1, 100) / 100
# The probabilities at which a whole distribution is kept, and the weight of each.
SCORES = np.linspace(-3.6, 3.6, 49)
WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
LEVELS, ONE_PART = WEIGHTS.cumsum() - WEIGHTS / 2, np.zeros(len(SCORES), np.intp)


def describe(values: Array, weights: Array, parts: Indices) -> list[dict[str, float]]:
    """For each row of values, the fields of a `Distribution`. The weights sum to one."""
    rows = _by_row(values, weights, parts, values.argsort()).tolist()
    return [
        {"mean": mean, "sd": sd, "p05": p05, "p50": p50, "p95": p95}
        for mean, sd, p05, p50, p95 in rows
    ]


def describe_life(
    cycles: Array, weights: Array, parts: Indices, horizon: float, probabilities: Array
) -> dict[str, Any]:
    """The fields of a `Life`. The probabilities rise, and include 0.05, 0.5 and 0.95."""
    horizon, levels = float(horizon), probabilities.tolist()
    found = statistics(cycles, weights, parts, cycles.argsort(), probabilities, 0.0, horizon)
    mean, sd, *lives = found.tolist()
    return {
        "mean": mean,
        "sd": sd,
        "p05": lives[levels.index(0.05)],
        "p50": lives[levels.index(0.5)],
        "p95": lives[levels.index(0.95)],
        "quantiles": [{"p": p, "cycles": n} for p, n in zip(levels, lives, strict=True)],
        "horizon": horizon,
        "probability_beyond_horizon": _share_beyond(cycles, weights, horizon),
    }


@compiled
def _share_beyond(values: Array, weights: Array, limit: float) -> float:
    share = 0.0
    for i in range(len(values)):
        if values[i] >= limit:
            share += weights[i]
    return min(share, 1.0)


@compiled
def _by_row(values: Array, weights: Array, parts: Indices, orders: Indices) -> Array:
    found = np.empty((len(values), 2 + len(BAND)))
    for row in range(len(values)):
        own = statistics(values[row], weights, parts, orders[row], BAND.copy(), -math.inf, math.inf)
        copy(own, found[row])
    return found


@compiled
def statistics(
    values: Array,
    weights: Array,
    parts: Indices,
    order: Indices,
    probabilities: Array,
    least: float,
    most: float,
) -> Array:
    """The mean, the sd, then a quantile for each of some rising probabilities, within bounds.

    Within each part, a value stands at the middle of its weight, with straight lines between.
    """
    count, kinds = len(values), parts.max() + 1
    ranked, following = np.empty(count), np.empty(count, np.intp)
    ahead = np.full(kinds, -1)
    # Working from the likeliest value keeps a known one exact.
    origin, shift, square = min(max(values[weights.argmax()], least), most), 0.0, 0.0
    for rank in range(count - 1, -1, -1):
        i = order[rank]
        ranked[rank] = min(max(values[i], least), most)
        following[rank], ahead[parts[i]] = ahead[parts[i]], rank
        shift += weights[i] * (ranked[rank] - origin)
        square += weights[i] * (ranked[rank] - origin) ** 2
    result = np.full(2 + len(probabilities), ranked[-1])
    result[0], result[1] = origin + shift, math.sqrt(max(square - shift * shift, 0.0))
    # The weight that each part has yet to lay before its next value, and how densely.
    left, density = np.zeros(kinds), np.zeros(kinds)
    level, wanted = 0.0, 0
    for rank in range(count):
        i, step = order[rank], ranked[rank] - ranked[max(rank - 1, 0)]
        laid = 0.0
        for part in range(kinds):
            share = min(density[part] * step, left[part])
            laid, left[part] = laid + share, left[part] - share
        while wanted < len(probabilities) and probabilities[wanted] <= level + laid:
            result[2 + wanted] = ranked[rank] - step * (level + laid - probabilities[wanted]) / laid
            wanted += 1
        part, after = parts[i], following[rank]
        level += laid + left[part] + weights[i] / 2 * (int(ahead[part] == rank) + int(after < 0))
        while wanted < len(probabilities) and probabilities[wanted] <= level:
            result[2 + wanted] = ranked[rank]
            wanted += 1
        left[part] = (weights[i] + weights[order[after]]) / 2 if after >= 0 else 0.0
        density[part] = left[part] / max(ranked[after] - ranked[rank], 1e-300)
    return result


def describe_quantiles(values: Array) -> dict[str, float]:
    """The fields of a `Distribution`, from its quantiles at `LEVELS`."""
    return describe(values[None], WEIGHTS, ONE_PART)[0]


def life_from_quantiles(
    cycles: Array, horizon: float, probabilities: Array = HEADLINE
) -> dict[str, Any]:
    """The fields of a `Life`, from its quantiles at `LEVELS`."""
    return describe_life(cycles, WEIGHTS, ONE_PART, horizon, probabilities)


def quantiles(values: Array, weights: Array, parts: Indices, probabilities: Array) -> Array:
    return statistics(values, weights, parts, values.argsort(), probabilities, -1e300, 1e300)[2:]
