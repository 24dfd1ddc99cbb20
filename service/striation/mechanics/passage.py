"""The cycles that many cracks take to cross a span each: N = ∫ da / rate.

Each stage of the work is one short loop over all the cracks. The processor then has several in hand
at once, which is twice as quick as finishing one crack before the next.
"""

import math
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.mechanics.exponential import exp
from striation.mechanics.growth import (
    LEVEL,
    LOG_A,
    SCATTER,
    SLOPE,
    Growth,
    curve_at,
    place_and_cell,
)
from striation.mechanics.quadrature import MOST_NODES, NODES, WEIGHTS, rule_for

# Nodes of the quadrature are worked on this many at a time, so that they stay in the fastest cache.
BATCH = 384
# The sums over a passage: of the pace, of its square, of its weight in the additive noise, and of
# the pace times its doubt.
MEAN, SQUARE, SLOWNESS, UNSEEN = range(4)


class Passage(NamedTuple):
    """Of each of some cracks, over a span of ln a."""

    cycles: Array
    stretch: Array
    """The factor in those cycles that comes from fresh scatter."""
    blur: Array
    """Their variance per cycle, from the noise of single cycles."""
    unseen: Array
    """The mean doubt where they are spent."""


@compiled
def cross(growth: Growth, cracks: Array, spans: Array, luck: Array) -> Passage:
    count, laid, most = len(spans), 0, BATCH + MOST_NODES * len(growth.cuts)
    owners, aheads, weights = np.empty(most, np.intp), np.empty(most), np.empty(most)
    sums = np.zeros((UNSEEN + 1, count))
    for i in range(count):
        start = 0.0
        for cut in growth.cuts:
            end = min(cut - cracks[LOG_A, i], spans[i])
            if end <= start:
                continue
            width, share = end - start, (end - start) / spans[i]
            for node in rule_for(width):
                owners[laid], aheads[laid] = i, start + NODES[node] * width
                weights[laid] = WEIGHTS[node] * share
                laid += 1
            if end == spans[i]:
                break
            start = end
        if laid >= BATCH or i == count - 1:
            _add_up(growth, cracks, owners[:laid], aheads[:laid], weights, sums)
            laid = 0

    cycles, stretch, blur, unseen = np.empty(count), np.ones(count), np.empty(count), sums[UNSEEN]
    if growth.scatter_sd:
        for i in range(count):
            # Fresh scatter averages out only over the part of the span where the cycles are spent.
            sd = sd_of_mean(growth, spans[i] * (sums[MEAN, i] ** 2 / sums[SQUARE, i]))
            stretch[i] = exp(-sd * (luck[i] + sd / 2))
    for i in range(count):
        mean = sums[MEAN, i]
        cycles[i], unseen[i] = spans[i] * mean * stretch[i], unseen[i] / mean
        blur[i] = growth.cycle_variance + growth.additive_variance * sums[SLOWNESS, i] / mean
    return Passage(cycles, stretch, blur, unseen)


@compiled
def _add_up(
    growth: Growth, cracks: Array, owners: Indices, aheads: Array, weights: Array, sums: Array
) -> None:
    """Add each node of the quadrature to the sums of the crack that owns it."""
    paces, doubts = paces_ahead(growth, cracks, owners, aheads)
    for node, pace in enumerate(paces):
        i, part = np.uintp(owners[node]), weights[node] * pace
        sums[MEAN, i] += part
        sums[SQUARE, i] += part * pace
        sums[UNSEEN, i] += part * doubts[node]
        if growth.additive_variance:
            per_mm = pace * exp(-cracks[LOG_A, i] - aheads[node])
            sums[SLOWNESS, i] += part * min(per_mm, 1e30) ** 2


@compiled
def paces_ahead(
    growth: Growth, cracks: Array, owners: Indices, aheads: Array
) -> tuple[Array, Array]:
    """The expected dN/d(ln a) and its doubt, each some way ahead of its owner's tip."""
    count = len(owners)
    logs, places, doubts, scatters = (
        np.empty(count),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    cells = np.empty(count, np.int32)
    for k in range(count):
        logs[k] = cracks[LOG_A, np.uintp(owners[k])] + aheads[k]
    for k in range(count):
        places[k], cells[k] = place_and_cell(growth, logs[k])
    for k in range(count):
        i = np.uintp(owners[k])
        log_rate, lever, doubts[k] = curve_at(growth, places[k], cells[k])
        logs[k] -= log_rate + cracks[LEVEL, i] + cracks[SLOPE, i] * lever
        scatters[k] = cracks[SCATTER, i]
    if growth.scatter_sd:
        # The known scatter fades, and the variance of the unknown builds up.
        for k in range(count):
            faded = aheads[k] / growth.scatter_length
            memory = exp(-faded) if faded < 12 else 0.0
            logs[k] += growth.scatter_sd**2 / 2 * (1 - memory * memory) - memory * scatters[k]
    for k in range(count):
        logs[k] = exp(logs[k])
    return logs, doubts


@inlined
def sd_of_mean(growth: Growth, span: float) -> float:
    """Of the scatter over a span, given its value at the start."""
    t = span / growth.scatter_length
    faded = exp(-t) - 1
    variance = (2 * (t + faded) - faded * faded) / (t * t)
    if t < 0.1:  # by its series, since those terms cancel
        variance = t * (2 / 3 - t * (1 / 2 - t * (7 / 30 - t / 12)))
    return growth.scatter_sd * math.sqrt(variance)
