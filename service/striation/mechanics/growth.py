"""Growth and life of many cracks at once.

A state is a column (ln a, c, μ, x, ...), and noise is standard normal. Cycles are integrated over
crack length, N = ∫ da / rate, so the cost does not depend on their number. Life is that integral
up to the critical length; growth is the length at which it equals the cycles flown.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.mechanics.quadrature import MIDDLE_SPAN, NODES, SHORT_SPAN, WEIGHTS

LOG_A, LEVEL, SLOPE, SCATTER = range(4)
CRACK_STATES = 4

# The mean curve is tabulated over ln(a / critical length), down to a millionth. The points are
# closest where the geometry factor bends most, and their place can be found without a search.
DEPTH, CELLS = 14.0, 600
GRID = -DEPTH * np.linspace(1, 0, CELLS + 1) ** 2

TINY_SPAN = 1e-100
END_STEP = 0.125
END_SCORES: Array = END_STEP * np.arange(-64.0, 65.0)

Crack = tuple[float, float, float, float]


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


@compiled
def grow(growth: Growth, cycles: Array, states: Array, noise: Array) -> Array:
    """The states after more cycles. Each of `cycles` is for an equal block of the states."""
    grown, each = states.copy(), states.shape[1] // len(cycles)
    first, usual = ((0.0, 0.0, 0.0, 0.0), 0.0, 0.0), 0.0
    for i in range(states.shape[1]):
        if not cycles[i // each]:
            continue
        crack = states[LOG_A, i], states[LEVEL, i], states[SLOPE, i], states[SCATTER, i]
        luck = noise[0, i] if growth.scatter_sd else 0.0
        kick = noise[-1, i] if growth.cycle_variance or growth.additive_variance else 0.0
        span = usual  # many of a Kalman filter's points differ from its first in other rows only
        if i % each == 0 or (crack, luck, kick) != first:
            span = _span_after(growth, crack, cycles[i // each], luck, kick)
        if i % each == 0:
            first, usual = (crack, luck, kick), span
        grown[LOG_A, i] += span
        if growth.scatter_sd:
            grown[SCATTER, i] = _scatter_after(growth, crack[SCATTER], span, luck, noise[1, i])
    return grown


@compiled
def life(growth: Growth, states: Array, noise: Array) -> Array:
    """Cycles to the critical length; negative past it, so that they keep a gradient there."""
    lives = np.empty(states.shape[1])
    for i in range(len(lives)):
        crack = states[LOG_A, i], states[LEVEL, i], states[SLOPE, i], states[SCATTER, i]
        room = growth.log_critical - crack[LOG_A]
        if growth.ends.size:
            room += _end(growth.ends, noise[2, i], crack[LEVEL])
        cycles, _, blur, unseen = _cross(growth, crack, max(abs(room), TINY_SPAN), noise[0, i])
        # The first passage of a noisy crack is close to lognormal.
        passage = math.log1p(blur / cycles) if blur else 0.0
        sd = math.sqrt(passage + unseen**2)
        doubt = _exp(sd * noise[1, i] - passage / 2)
        lives[i] = math.copysign(cycles * doubt, room)
    return lives


@compiled
def mean_curve(growth: Growth, log_a: float) -> tuple[float, float]:
    """ln da/dN, and ln ΔK less the pivot."""
    return _curve_at(growth, log_a)[:2]


@inlined
def _end(ends: Array, score: float, level: float) -> float:
    place = min(max(score / END_STEP + ends.shape[1] // 2, 0.0), ends.shape[1] - 1.001)
    low, level = max(int(place), 0), min(max(level, -3.0), 3.0)
    before, after = ends[0, low] + level * ends[1, low], ends[0, low + 1] + level * ends[1, low + 1]
    return min(before + (place - low) * (after - before), 0.0)


@inlined
def _curve_at(growth: Growth, log_a: float) -> tuple[float, float, float]:
    place = min(max(log_a - growth.log_critical, -DEPTH), 0.0)
    # The clamp also keeps a NaN from indexing outside the table.
    cell = np.uintp(max(min(int(CELLS * (1 - math.sqrt(place * (-1 / DEPTH)))), CELLS - 1), 0))
    # Unsigned indices spare the compiler its checks for negative ones.
    curve, row, one = growth.curve, growth.grid_rows[cell], np.uintp(1)
    beyond = growth.grid_rows[cell + one]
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
def _span_after(growth: Growth, crack: Crack, cycles: float, luck: float, kick: float) -> float:
    """The growth of ln a: Newton's method on ln N against ln span, kept inside a bracket."""
    room = max(growth.log_critical - crack[LOG_A], TINY_SPAN)
    span = min(cycles / _pace(growth, crack, 0.0)[0], room)
    if growth.scatter_sd:  # a better first guess spares a whole crossing
        span = min(span * math.exp(_sd_of_mean_scatter(growth, span) * luck), room)
    short, long, last_miss, step = 0.0, math.inf, math.inf, 0.0
    for _attempt in range(120):
        taken, stretch, blur, _ = _cross(growth, crack, span, luck)
        pace = stretch * _pace(growth, crack, span)[0]
        miss, left = math.log(cycles / taken), (cycles - taken) / pace
        close = abs(miss) < 1e-3 and abs(left) < 0.01 * span
        # The cycles left over pass at the final da/dN, which keeps a failed crack finite.
        if (span == room and miss > 0) or (close and _uncut(growth, crack[LOG_A] + span, left)):
            step = left
            break
        short, long = (span, long) if miss > 0 else (short, span)
        guess = min(span * _exp(miss * taken / (span * pace)), room)
        gaining = short < guess < long and abs(miss) < last_miss / 2
        span, last_miss = guess if gaining else min((short + long) / 2, room), abs(miss)
    extra = step + kick * math.sqrt(blur * taken) / pace
    return span + math.log1p(max(extra, -0.9))


@inlined
def _uncut(growth: Growth, log_a: float, step: float) -> bool:
    crossed = 0
    for cut in range(len(growth.cuts)):
        crossed += (growth.cuts[cut] > log_a) != (growth.cuts[cut] > log_a + step)
    return crossed == 0


@inlined
def _cross(
    growth: Growth, crack: Crack, span: float, luck: float
) -> tuple[float, float, float, float]:
    """The passage over a span of ln a.

    Gives its cycles; the factor in them from fresh scatter; their variance per cycle from the noise
    of single cycles; and the mean doubt where they are spent.
    """
    mean = square = slowness = unseen = 0.0
    start = 0.0
    for cut in range(len(growth.cuts)):
        end = min(growth.cuts[cut] - crack[LOG_A], span)
        if end <= start:
            continue
        width, share = end - start, (end - start) / span
        order = 3 if width < SHORT_SPAN else 6 if width < MIDDLE_SPAN else 12
        for node in range(order - 3, 2 * order - 3):
            ahead = start + NODES[node] * width
            log_a, (pace, doubt) = crack[LOG_A] + ahead, _pace(growth, crack, ahead)
            part = WEIGHTS[node] * share * pace
            mean += part
            square += part * pace
            if growth.additive_variance:
                slowness += part * min(pace * _exp(-log_a), 1e30) ** 2
            unseen += part * doubt
        if end == span:
            break
        start = end
    stretch = 1.0
    if growth.scatter_sd:
        # Fresh scatter averages out only over the part of the span where the cycles are spent.
        sd = _sd_of_mean_scatter(growth, span * (mean * mean / square))
        stretch = math.exp(-sd * (luck + sd / 2))
    blur = growth.cycle_variance + growth.additive_variance * slowness / mean
    return span * mean * stretch, stretch, blur, unseen / mean


@inlined
def _pace(growth: Growth, crack: Crack, ahead: float) -> tuple[float, float]:
    """The expected dN/d(ln a) and its doubt, some way ahead of the tip."""
    log_a, level, slope, scatter = crack
    log_rate, lever, doubt = _curve_at(growth, log_a + ahead)
    log_pace = log_a + ahead - log_rate - level - slope * lever
    if growth.scatter_sd:
        # The known scatter fades, and the variance of the unknown builds up.
        faded = ahead / growth.scatter_length
        memory = math.exp(-faded) if faded < 12 else 0.0
        log_pace += growth.scatter_sd**2 / 2 * (1 - memory * memory) - memory * scatter
    return _exp(log_pace), doubt


@inlined
def _sd_of_mean_scatter(growth: Growth, span: float) -> float:
    """Of an Ornstein-Uhlenbeck process over a span, given its value at the start."""
    t = span / growth.scatter_length
    if t < 0.1:  # by its series, since the terms below would cancel
        return growth.scatter_sd * math.sqrt(t * (2 / 3 - t * (1 / 2 - t * (7 / 30 - t / 12))))
    faded = math.exp(-t) - 1
    return growth.scatter_sd * math.sqrt(2 * (t + faded) - faded * faded) / t


@inlined
def _scatter_after(growth: Growth, start: float, span: float, luck: float, noise: float) -> float:
    """The scatter at the end of a span whose mean scatter was drawn with `luck`."""
    span = max(span, TINY_SPAN)
    t = span / growth.scatter_length
    faded = math.expm1(-t)
    shared = growth.scatter_sd**2 * faded * (faded / t) / _sd_of_mean_scatter(growth, span)
    own = max(-(growth.scatter_sd**2) * faded * (2 + faded) - shared * shared, 0.0)
    # Less `own`, because a crack seen at a set cycle is more often in a slow patch.
    return start * (1 + faded) + shared * luck + math.sqrt(own) * noise - own


@inlined
def _exp(exponent: float) -> float:
    """Bounded, so that one absurd particle cannot overflow."""
    return math.exp(min(max(exponent, -150.0), 150.0))
