"""How likely each hypothesis makes a reading, which may be a spike, or noisier than it says."""

import math
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.tracking.integrity.hypotheses import WANDERS
from striation.tracking.integrity.noise import FACTORS


class Verdict(NamedTuple):
    weights: Array
    """Each member's weight, times the likelihood."""
    sds: Array
    """With which each takes the reading; infinite if its hypothesis sets it aside."""
    scores: Array
    """How far the reading lay above each one's forecast."""
    evidence: float
    """The sum of those weights."""
    aside: float
    """The probability that it was set aside."""
    unforeseen: bool
    """Whether most of the weight before it was on hypotheses that set it aside."""
    tail: float
    """That of the forecast beyond the reading; negative if the reading was below."""


@compiled
def weigh(
    mean: Array,
    root: Array,
    weights: Array,
    hypotheses: Indices,
    modes: Indices,
    claims: Indices,
    source: int,
    value: float,
    side: int,
    sd: float,
    fresh: float,
    noise: Array,
    spike: float,
    burst: float,
) -> tuple[Array, Array, Array, float, float, bool, float]:
    """The fields of a `Verdict`, from the last output of a linearisation.

    `spike` is the density of a spike at this value. A spike may also repeat the one before it, with
    the probability `burst`, and so read just as this source's claims expect.
    """
    members, groups, usual = len(weights), hypotheses.max() + 1, 0
    below = noise[0]
    while below < 0.5:
        usual += 1
        below += noise[usual]
    likely, taken, scores = np.zeros(members), np.empty(members), np.empty(members)
    prior, fits, total = np.zeros(groups), np.zeros(groups), np.zeros(groups)
    claimed, claiming, above = 0.0, 1e-300, 0.0
    for k in range(members):
        own = sd * fresh if modes[k] & WANDERS else sd
        variance, miss, precision = 0.0, value - mean[k, -1], 0.0
        for j in range(root.shape[2]):
            variance += root[k, -1, j] ** 2
        for level in range(len(noise)):
            spread = variance + (FACTORS[level] * own) ** 2
            score = miss / math.sqrt(spread)
            if side:
                density = math.erfc(side * score / math.sqrt(2)) / 2
            else:
                density = math.exp(-min(score * score, 1400.0) / 2) / math.sqrt(
                    2 * math.pi * spread
                )
            likely[k] += noise[level] * density
            precision += noise[level] * density / spread
            if level == usual:
                scores[k], taken[k] = score, FACTORS[level] * own
                fits[hypotheses[k]] += weights[k] * density
                above += weights[k] * math.erfc(score / math.sqrt(2)) / 2
        if not side and precision > 0 and noise[usual] < 1:  # the sd that gives the right mean
            taken[k] = math.sqrt(max(likely[k] / precision - variance, own**2))
        prior[hypotheses[k]] += weights[k]
        total[hypotheses[k]] += weights[k] * likely[k]
        if abs(claims[k]) == source:
            claimed, claiming = claimed + weights[k] * likely[k], claiming + weights[k]
    after, aside, surprised = np.empty(members), 0.0, 0.0
    for k in range(members):
        group = hypotheses[k]
        wild = spike + (abs(claims[k]) != source) * burst * claimed / claiming
        evidence = total[group] + prior[group] * wild
        if fits[group] > prior[group] * spike:
            after[k] = evidence * (weights[k] * likely[k] / total[group])
        else:
            after[k], taken[k] = evidence * (weights[k] / prior[group]), math.inf
            aside, surprised = aside + after[k], surprised + weights[k]
    whole = after.sum() + 1e-300
    if above < 0.5:
        return after, taken, scores, whole, aside / whole, surprised > 0.5, above
    below = 0.0  # summed apart, since a small tail keeps its digits
    for k in range(members):
        below += weights[k] * math.erfc(-scores[k] / math.sqrt(2)) / 2
    return after, taken, scores, whole, aside / whole, surprised > 0.5, -below
