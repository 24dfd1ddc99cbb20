"""Growth and life of many cracks at once.

States are columns, and noise is standard normal. Cycles are integrated over crack length, so the
cost does not depend on their number. Life is that integral up to the critical length; growth is the
length at which it equals the cycles flown.
"""

import math

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.mechanics.exponential import exp
from striation.mechanics.growth import (
    CRACK_STATES,
    LEVEL,
    LOG_A,
    SCATTER,
    Growth,
    end_at,
)
from striation.mechanics.passage import cross, paces_ahead, sd_of_mean

TINY_SPAN = 1e-100


@compiled
def grow(growth: Growth, cycles: Array, states: Array, noise: Array) -> Array:
    """The states after more cycles. Each of `cycles` is for an equal block of the states."""
    grown, block = states.copy(), states.shape[1] // len(cycles)
    points, twins = _distinct(growth, cycles, states, noise)
    count = len(points)
    flown, luck, kick = np.empty(count), np.zeros(count), np.zeros(count)
    for crack, point in enumerate(points):
        flown[crack] = cycles[point // block]
        luck[crack], kick[crack] = _luck_and_kick(growth, noise, point)
    spans = _spans_after(growth, _cracks(states, points), flown, luck, kick)
    for point, crack in enumerate(twins):
        if crack >= 0:
            grown[LOG_A, point] += spans[crack]
    if not growth.scatter_sd:
        return grown
    kept, shift, sd = np.empty(count), np.empty(count), np.empty(count)
    for crack, span in enumerate(spans):
        kept[crack], shift[crack], sd[crack] = _scatter_after(growth, span, luck[crack])
    for point, crack in enumerate(twins):
        if crack >= 0:
            fresh = shift[crack] + sd[crack] * noise[1, point]
            grown[SCATTER, point] = kept[crack] * states[SCATTER, point] + fresh
    return grown


@compiled
def life(growth: Growth, states: Array, noise: Array) -> Array:
    """Cycles to the critical length; negative past it, so that they keep a gradient there."""
    count = states.shape[1]
    rooms, spans, lives = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        rooms[i] = growth.log_critical - states[LOG_A, i]
        if growth.ends.size:
            rooms[i] += end_at(growth.ends, noise[2, i], states[LEVEL, i])
        spans[i] = max(abs(rooms[i]), TINY_SPAN)
    cycles, _, blur, unseen = cross(growth, states, spans, noise[0])
    for i in range(count):
        # The first passage of a noisy crack is close to lognormal.
        passage = math.log1p(blur[i] / cycles[i]) if blur[i] else 0.0
        doubt = exp(math.sqrt(passage + unseen[i] ** 2) * noise[1, i] - passage / 2)
        lives[i] = math.copysign(cycles[i] * doubt, rooms[i])
    return lives


@compiled
def _distinct(
    growth: Growth, cycles: Array, states: Array, noise: Array
) -> tuple[Indices, Indices]:
    """The points whose growth must be worked out; and for every point, which of those it grows
    like, or -1 if it has no cycles.

    Most of a Kalman filter's points differ from the first of their block in other rows only.
    """
    block, count = states.shape[1] // len(cycles), 0
    points, twins = np.empty(states.shape[1], np.intp), np.full(states.shape[1], -1)
    for number, flown in enumerate(cycles):
        first = number * block
        for point in range(first, first + block if flown else first):
            if point > first and _are_alike(growth, states, noise, point, first):
                twins[point] = twins[first]
            else:
                points[count], twins[point] = point, count
                count += 1
    return points[:count], twins


@inlined
def _are_alike(growth: Growth, states: Array, noise: Array, one: int, other: int) -> bool:
    for row in range(CRACK_STATES):
        if states[row, one] != states[row, other]:
            return False
    return _luck_and_kick(growth, noise, one) == _luck_and_kick(growth, noise, other)


@inlined
def _luck_and_kick(growth: Growth, noise: Array, point: int) -> tuple[float, float]:
    """The normal scores of the mean scatter ahead, and of the noise of single cycles."""
    luck = noise[0, point] if growth.scatter_sd else 0.0
    return luck, noise[-1, point] if growth.cycle_variance or growth.additive_variance else 0.0


@compiled
def _cracks(states: Array, chosen: Indices) -> Array:
    cracks = np.empty((CRACK_STATES, len(chosen)))
    for row in range(CRACK_STATES):
        for crack, point in enumerate(chosen):
            cracks[row, crack] = states[row, point]
    return cracks


@compiled
def _spans_after(growth: Growth, cracks: Array, cycles: Array, luck: Array, kick: Array) -> Array:
    """The growth of ln a: Newton's method on ln N against ln span, kept inside a bracket."""
    count = len(cycles)
    unsolved, rooms, spans = np.arange(count), np.empty(count), np.zeros(count)
    paces, _ = paces_ahead(growth, cracks, unsolved, spans)
    for k in range(count):
        rooms[k] = max(growth.log_critical - cracks[LOG_A, k], TINY_SPAN)
        spans[k] = min(cycles[k] / paces[k], rooms[k])
    if growth.scatter_sd:  # a better first guess spares a whole crossing
        for k in range(count):
            spans[k] = min(spans[k] * exp(sd_of_mean(growth, spans[k]) * luck[k]), rooms[k])
    short, long, last_miss = np.zeros(count), np.full(count, np.inf), np.full(count, np.inf)
    found = np.empty(count)
    for attempts_left in range(119, -1, -1):
        tried = spans[unsolved]
        passage = cross(growth, _cracks(cracks, unsolved), tried, luck[unsolved])
        paces, _ = paces_ahead(growth, cracks, unsolved, tried)
        count = 0
        for k, i in enumerate(unsolved):
            span, room, taken = tried[k], rooms[i], passage.cycles[k]
            pace = passage.stretch[k] * paces[k]
            miss, left = math.log(cycles[i] / taken), (cycles[i] - taken) / pace
            close = abs(miss) < 1e-3 and abs(left) < 0.01 * span
            # The cycles left over pass at the final da/dN, which keeps a failed crack finite.
            failed = span == room and miss > 0
            solved = failed or (close and _uncut(growth, cracks[LOG_A, i] + span, left))
            if solved or not attempts_left:
                extra = kick[i] * math.sqrt(passage.blur[k] * taken) / pace
                found[i] = span + math.log1p(max(left + extra if solved else extra, -0.9))
                continue
            short[i], long[i] = (span, long[i]) if miss > 0 else (short[i], span)
            guess = min(span * exp(miss * taken / (span * pace)), room)
            gaining = short[i] < guess < long[i] and abs(miss) < last_miss[i] / 2
            spans[i] = guess if gaining else min((short[i] + long[i]) / 2, room)
            last_miss[i], unsolved[count] = abs(miss), i
            count += 1
        unsolved = unsolved[:count]
        if not count:
            break
    return found


@inlined
def _uncut(growth: Growth, log_a: float, step: float) -> bool:
    for cut in growth.cuts:  # noqa: SIM110 (Numba has no generators)
        if (cut > log_a) != (cut > log_a + step):
            return False
    return True


@inlined
def _scatter_after(growth: Growth, span: float, luck: float) -> tuple[float, float, float]:
    """Over a span whose mean scatter was drawn with `luck`: the share of the scatter that is kept,
    and the mean and the sd of what is added."""
    span = max(span, TINY_SPAN)
    t = span / growth.scatter_length
    faded = math.expm1(-t)
    shared = growth.scatter_sd**2 * faded * (faded / t) / sd_of_mean(growth, span)
    own = max(-(growth.scatter_sd**2) * faded * (2 + faded) - shared * shared, 0.0)
    # Less `own`, because a crack seen at a set cycle is more often in a slow patch.
    return 1 + faded, shared * luck - own, math.sqrt(own)
