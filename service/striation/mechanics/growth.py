"""Growth and life of many cracks at once.

A state is a column (ln a, c, μ, x, ...), and noise is standard normal. Cycles are integrated over
crack length, N = ∫ da / rate, so the cost does not depend on their number. Life is that integral
up to the critical length; growth is the length at which it equals the cycles flown.

Each stage of the work is one short loop over all the cracks. The processor then has several in hand
at once, which is twice as quick as finishing one crack before the next.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.mechanics.exponential import exp
from striation.mechanics.quadrature import MOST_NODES, NODES, WEIGHTS, rule_for

LOG_A, LEVEL, SLOPE, SCATTER = range(4)
CRACK_STATES = 4

# The mean curve is tabulated over ln(a / critical length), down to a millionth. The points are
# closest where the geometry factor bends most, and their place can be found without a search.
DEPTH, CELLS = 14.0, 600
GRID = -DEPTH * np.linspace(1, 0, CELLS + 1) ** 2

TINY_SPAN = 1e-100
END_STEP = 0.125
END_SCORES: Array = END_STEP * np.arange(-64.0, 65.0)

# Nodes of the quadrature are worked on this many at a time, so that they stay in the fastest cache.
BATCH = 384
# The sums over a passage: of the pace, of its square, of its weight in the additive noise, and of
# the pace times its doubt.
MEAN, SQUARE, SLOWNESS, UNSEEN = range(4)


class Growth(NamedTuple):
    """All that the integrals need of a model under one loading."""

    log_critical: float
    """Where its strength is uncertain, that of a very tough part: see `ends`."""
    curve: Array
    """Rows of place, ln da/dN in mm per cycle, ln ΔK less the pivot, a doubt, and their slopes.

    The doubt is an sd of ln da/dN that no reading narrows, as where the curve is extrapolated.
    The places are those of `GRID`, and more where it is rough. Beyond either end it stays level.
    """
    grid_rows: NDArray[np.uintp]
    """The row of each place of `GRID`."""
    cuts: Array
    """The values of ln a that no quadrature rule may cross, then infinity."""
    scatter_sd: float
    scatter_length: float
    cycle_variance: float
    """Of one cycle's growth, relative to its mean."""
    additive_variance: float
    """Of one cycle's growth, in mm²."""
    ends: Array
    """At each of `END_SCORES`, the place at which the part breaks; then how c moves that.

    It has no columns if every part breaks at the critical length.
    """
    hazard_at_rest: Array
    """Places, then the chance in a cycle that a peak breaks a part whose crack is at rest there.

    `ends` and `life` leave that out. It has no columns if it is negligible.
    """

    @property
    def log_limit(self) -> float:
        """ln of the median length at failure."""
        return self.log_critical + (
            self.ends.item(0, len(END_SCORES) // 2) if self.ends.size else 0
        )

    @property
    def life_noises(self) -> int:
        """The rows of noise that `life` needs."""
        return 2 + bool(self.ends.size)

    @property
    def noises(self) -> int:
        """The rows of noise that `grow` needs."""
        return 2 * bool(self.scatter_sd) + bool(self.cycle_variance or self.additive_variance)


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
            rooms[i] += _end(growth.ends, noise[2, i], states[LEVEL, i])
        spans[i] = max(abs(rooms[i]), TINY_SPAN)
    cycles, _, blur, unseen = _cross(growth, states, spans, noise[0])
    for i in range(count):
        # The first passage of a noisy crack is close to lognormal.
        passage = math.log1p(blur[i] / cycles[i]) if blur[i] else 0.0
        doubt = exp(math.sqrt(passage + unseen[i] ** 2) * noise[1, i] - passage / 2)
        lives[i] = math.copysign(cycles[i] * doubt, rooms[i])
    return lives


@compiled
def mean_curve(growth: Growth, log_a: float) -> tuple[float, float]:
    """ln da/dN, and ln ΔK less the pivot."""
    place, cell = _place_and_cell(growth, log_a)
    return _curve_at(growth, place, cell)[:2]


@compiled
def rate_offsets(means: Array, lever: float, unit: float) -> Array:
    """How far ln da/dN is above the mean curve, in this unit. Here a state is a row."""
    offsets = np.empty(len(means))
    for i in range(len(means)):
        offsets[i] = (means[i, LEVEL] + lever * means[i, SLOPE] + means[i, SCATTER]) / unit
    return offsets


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
    paces, _ = _paces(growth, cracks, unsolved, spans)
    for k in range(count):
        rooms[k] = max(growth.log_critical - cracks[LOG_A, k], TINY_SPAN)
        spans[k] = min(cycles[k] / paces[k], rooms[k])
    if growth.scatter_sd:  # a better first guess spares a whole crossing
        for k in range(count):
            spans[k] = min(spans[k] * exp(_sd_of_mean(growth, spans[k]) * luck[k]), rooms[k])
    short, long, last_miss = np.zeros(count), np.full(count, np.inf), np.full(count, np.inf)
    found = np.empty(count)
    for attempts_left in range(119, -1, -1):
        tried = spans[unsolved]
        passage = _cross(growth, _cracks(cracks, unsolved), tried, luck[unsolved])
        paces, _ = _paces(growth, cracks, unsolved, tried)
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


@compiled
def _cross(growth: Growth, cracks: Array, spans: Array, luck: Array) -> Passage:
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
            sd = _sd_of_mean(growth, spans[i] * (sums[MEAN, i] ** 2 / sums[SQUARE, i]))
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
    paces, doubts = _paces(growth, cracks, owners, aheads)
    for node, pace in enumerate(paces):
        i, part = np.uintp(owners[node]), weights[node] * pace
        sums[MEAN, i] += part
        sums[SQUARE, i] += part * pace
        sums[UNSEEN, i] += part * doubts[node]
        if growth.additive_variance:
            per_mm = pace * exp(-cracks[LOG_A, i] - aheads[node])
            sums[SLOWNESS, i] += part * min(per_mm, 1e30) ** 2


@compiled
def _paces(growth: Growth, cracks: Array, owners: Indices, aheads: Array) -> tuple[Array, Array]:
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
        places[k], cells[k] = _place_and_cell(growth, logs[k])
    for k in range(count):
        i = np.uintp(owners[k])
        log_rate, lever, doubts[k] = _curve_at(growth, places[k], cells[k])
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
def _end(ends: Array, score: float, level: float) -> float:
    place = min(max(score / END_STEP + ends.shape[1] // 2, 0.0), ends.shape[1] - 1.001)
    low, level = max(int(place), 0), min(max(level, -3.0), 3.0)
    before, after = ends[0, low] + level * ends[1, low], ends[0, low + 1] + level * ends[1, low + 1]
    return min(before + (place - low) * (after - before), 0.0)


@inlined
def _place_and_cell(growth: Growth, log_a: float) -> tuple[float, np.int32]:
    place = min(max(log_a - growth.log_critical, -DEPTH), 0.0)
    cell = CELLS * (1 - math.sqrt(place * (-1 / DEPTH)))
    # A NaN fails the test, and so cannot index outside the table.
    return place, np.int32(min(cell, CELLS - 1.0) if cell > 0 else 0.0)


@inlined
def _curve_at(growth: Growth, place: float, cell: np.int32) -> tuple[float, float, float]:
    # Unsigned indices spare the compiler its checks for negative ones.
    curve, one = growth.curve, np.uintp(1)
    row, beyond = growth.grid_rows[np.uintp(cell)], growth.grid_rows[np.uintp(cell) + one]
    while beyond - row > one:
        middle = (row + beyond) >> one
        row, beyond = (middle, beyond) if curve[middle, 0] <= place else (row, middle)
    ahead = place - curve[row, 0]
    return (
        curve[row, 1] + ahead * curve[row, 4],
        curve[row, 2] + ahead * curve[row, 5],
        curve[row, 3] + ahead * curve[row, 6],
    )


@inlined
def _sd_of_mean(growth: Growth, span: float) -> float:
    """Of the scatter over a span, given its value at the start."""
    t = span / growth.scatter_length
    faded = exp(-t) - 1
    variance = (2 * (t + faded) - faded * faded) / (t * t)
    if t < 0.1:  # by its series, since those terms cancel
        variance = t * (2 / 3 - t * (1 / 2 - t * (7 / 30 - t / 12)))
    return growth.scatter_sd * math.sqrt(variance)


@inlined
def _scatter_after(growth: Growth, span: float, luck: float) -> tuple[float, float, float]:
    """Over a span whose mean scatter was drawn with `luck`: the share of the scatter that is kept,
    and the mean and the sd of what is added."""
    span = max(span, TINY_SPAN)
    t = span / growth.scatter_length
    faded = math.expm1(-t)
    shared = growth.scatter_sd**2 * faded * (faded / t) / _sd_of_mean(growth, span)
    own = max(-(growth.scatter_sd**2) * faded * (2 + faded) - shared * shared, 0.0)
    # Less `own`, because a crack seen at a set cycle is more often in a slow patch.
    return 1 + faded, shared * luck - own, math.sqrt(own)
