"""A weighted sample, summarised."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striation.compiled import compiled
from striation.documents import Array

BAND = np.array([0.05, 0.5, 0.95])
HEADLINE = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
PERCENTILES = np.arange(1, 100) / 100


def describe(
    values: Array, weights: Array, shift: float = 0.0, most: float = math.inf
) -> dict[str, float]:
    """The fields of a `Distribution` of the values plus `shift`. The weights sum to one."""
    mean, sd, p05, p50, p95 = statistics(
        values, weights, values.argsort(), BAND, -math.inf, most
    ).tolist()
    return {
        "mean": mean + shift,
        "sd": sd,
        "p05": p05 + shift,
        "p50": p50 + shift,
        "p95": p95 + shift,
    }


def describe_life(
    cycles: Array, weights: Array, horizon: float, probabilities: Array
) -> dict[str, Any]:
    """The fields of a `Life`. The probabilities rise, and include 0.05, 0.5 and 0.95."""
    order = cycles.argsort()
    beyond = (
        min(float(weights.dot(cycles >= horizon)), 1.0) if cycles[order[-1]] >= horizon else 0.0
    )
    mean, sd, *lives = statistics(
        cycles, weights, order, probabilities, 0.0, float(horizon)
    ).tolist()
    quantiles = dict(zip(probabilities.tolist(), lives, strict=True))
    return {
        "mean": mean,
        "sd": sd,
        "p05": quantiles[0.05],
        "p50": quantiles[0.5],
        "p95": quantiles[0.95],
        "quantiles": [{"p": p, "cycles": n} for p, n in quantiles.items()],
        "horizon": float(horizon),
        "probability_beyond_horizon": beyond,
    }


@compiled
def statistics(
    values: Array,
    weights: Array,
    order: NDArray[np.intp],
    probabilities: Array,
    least: float,
    most: float,
) -> Array:
    """The mean, the sd, then a quantile for each of some rising probabilities, within bounds."""
    values = values.copy()
    for i in range(len(values)):
        values[i] = min(max(values[i], least), most)
    result = np.empty(2 + len(probabilities))
    # Working from the likeliest value keeps a known one exact.
    origin = values[weights.argmax()]
    shift = square = below = level = 0.0
    value, wanted = values[order[0]], 0
    for i in order:
        shift += weights[i] * (values[i] - origin)
        square += weights[i] * (values[i] - origin) ** 2
        # Each value stands at the middle of its weight, with straight lines between.
        middle = below + weights[i] / 2
        while wanted < len(probabilities) and probabilities[wanted] <= middle:
            part = (probabilities[wanted] - level) / (middle - level)
            result[2 + wanted] = value + part * (values[i] - value)
            wanted += 1
        below, level, value = below + weights[i], middle, values[i]
    result[2 + wanted :] = value
    result[0], result[1] = origin + shift, math.sqrt(max(square - shift * shift, 0.0))
    return result
