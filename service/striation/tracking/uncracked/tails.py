"""The upper tail of each distribution of first flaws."""

import numpy as np
from scipy.special import ndtr, ndtri

from striation.documents import Array
from striation.tracking.events.starts import Flaw, FlawTable, Lognormal, Weibull


def exceedance(flaw: Flaw, log_a: Array) -> Array:
    """The chance of a longer flaw than each of these."""
    match flaw:
        case Weibull():
            return np.exp(-np.exp(np.minimum(flaw.shape * (log_a - np.log(flaw.scale_mm)), 7)))
        case Lognormal():
            return np.asarray(ndtr((np.log(flaw.median_mm) - log_a) / flaw.log_sd))
        case FlawTable():
            return _tabled(np.log(flaw.crack_mm), np.array(flaw.probability), log_a)


def log_quantile(flaw: Flaw, scores: Array) -> Array:
    """ln a at these normal scores."""
    log_a = np.linspace(-25, 12, 3700)
    return np.interp(scores, -ndtri(exceedance(flaw, log_a).clip(1e-300, 1 - 1e-16)), log_a)


def _tabled(places: Array, below: Array, log_a: Array) -> Array:
    piece = places[1:-1].searchsorted(log_a)
    scores = ndtri(below.clip(1e-300, 1 - 1e-16))
    slopes = np.diff(scores) / np.diff(places)
    curved = ndtr(-scores[piece] - slopes[piece] * (log_a - places[piece]))
    # No lognormal reaches 0 or 1, so toward those the flaws are spread evenly.
    even = np.interp(np.exp(log_a), np.exp(places), 1 - below)
    return np.where((below[piece] == 0) | (below[piece + 1] == 1), even, curved)
