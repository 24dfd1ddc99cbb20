"""The continuous part of the model: how the crack and its sources move, and what is read."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.documents.arrays import Indices
from striation.estimation.modes import NOISE, PACE, REGIME, SOUND, fault_column, level_column
from striation.estimation.priors import PRIORS
from striation.filters.interface import Motion
from striation.filters.kalman import Kalman
from striation.mechanics.exponential import exp
from striation.mechanics.growth import CRACK_STATES, LOG_A, Growth
from striation.mechanics.propagation import grow
from striation.sensing.observation import Observation, Side

# The rows of each source, after the crack's. SHOWN is what it would read with no random error.
# SEVERITY is the standard score of its gain while it is sound, and else of its share or its drift.
# The offset is in its own sds, and the biases are in the stated sds of a reading.
# TREND is the slow bias's rate of change, times its time constant.
OFFSET, SEVERITY, SHOWN, FAST_BIAS, SLOW_BIAS, TREND = range(6)
SOURCE_STATES = 6
# A reading needs fresh noise for each of the last three, and for the severity.
SOURCE_NOISES = 4
# ln a where there is no crack: far below any length that can be stated.
NO_CRACK = -25.0

# By fault: the mean and the sd of its share, then those of its drift.
FAULT_TABLE = np.array([(*each.share, *each.drift) for each in PRIORS.faults])


class Channel(NamedTuple):
    """The measurement model of one source, in the units of its readings."""

    lengths_mm: Array
    values: Array
    """What a sound source shows at those lengths."""
    blank: float
    """What it shows where there is no crack."""
    span: float
    """How far its readings rise up to the critical length, and at least `Priors.least_span`."""
    sd: float
    """As its readings usually state it."""
    sd_mm: float
    offset_sd: float
    gain_sd: float
    biases: Array
    """(noise levels, 2): the sds of the fast and the slow bias, in units of `sd`."""
    fast_bias_cycles: float
    slow_bias_cycles: Array
    """By noise level. These are the time constants."""
    fault_probability: float
    is_a_person: bool


class SwitchingModel(NamedTuple):
    growth: Growth
    channels: tuple[Channel, ...]
    life: float
    """The cycles over which rates of onset are stated."""
    kalman: Kalman
    scales: Array
    """Rows that measure the crack's states. Growth is nearly linear over one unit of each."""


class SinceLook(NamedTuple):
    """The time since the last sharp reading by any source."""

    cycles: int
    first: bool
    least_pace: float = 1.0
    """The smallest share of its rate to which retardation may have slowed the crack."""


class SinceReading(NamedTuple):
    """The time since one source's last reading."""

    source: int
    cycles: int
    first: bool


class Gap(NamedTuple):
    cycles: int
    look: SinceLook | None = None
    """If a sharp reading ends the gap."""
    reading: SinceReading | None = None
    """If a gauge's or a sensor's reading ends it."""


class NoisyValue(NamedTuple):
    """A measurement as compiled loops take it, with the sd of its noise in each component."""

    value: float
    sds: Array
    side: Side


class Measurement(NamedTuple):
    observation: Observation
    source: int | None = None
    """The one whose noise level applies."""
    clutter: float = 0.0
    """The probability of a spike, times its density at this value."""
    echo: float = 0.0
    """The probability of a spike that repeats the last, and so reads as a sudden change would."""

    def sds(self, modes: Indices) -> Array:
        """Of the noise, in each component."""
        if self.source is None:
            return np.full(len(modes), float(self.observation.sd))
        return _by_mode(modes, level_column(self.source), NOISE, float(self.observation.sd))

    def by_component(self, modes: Indices) -> NoisyValue:
        return NoisyValue(float(self.observation.value), self.sds(modes), self.observation.side)


def row_of(source: int, state: int = 0) -> int:
    return CRACK_STATES + SOURCE_STATES * source + state


def reading_of(source: int, channel: Channel, value: float, sd: float, side: Side) -> Observation:
    return Observation(partial(_expected, row_of(source), channel.sd), value, sd, side)


@compiled
def _expected(first: int, sd: float, states: Array) -> Array:
    readings = np.empty(states.shape[1])
    for point in range(len(readings)):
        bias = states[first + FAST_BIAS, point] + states[first + SLOW_BIAS, point]
        readings[point] = states[first + SHOWN, point] + sd * bias
    return readings


@compiled
def _by_mode(modes: Indices, column: int, table: Array, factor: float) -> Array:
    """For each component, the entry of its mode in this column, times a factor."""
    found = np.empty(len(modes))
    for component in range(len(modes)):
        found[component] = factor * table[modes[component, column]]
    return found


def motion(model: SwitchingModel, modes: Indices, gap: Gap) -> Motion:
    """For states that run component after component, in equal blocks."""
    crack_noises = model.growth.noises if gap.cycles else 0
    cycles = _by_mode(modes, REGIME, PACE, float(gap.cycles))

    def move(states: Array, noise: Array) -> Array:
        after = grow(model.growth, cycles, states, noise[:crack_noises])
        if gap.reading:
            _age_source(model, modes, gap.reading, after, noise[crack_noises:])
        follow_crack(model, modes, gap.cycles, states, after)
        return after

    return Motion(move, crack_noises + (SOURCE_NOISES if gap.reading else 0))


def follow_crack(
    model: SwitchingModel, modes: Indices, cycles: int, before: Array, after: Array
) -> None:
    """Fill in what each source shows in `after`, whose crack has changed."""
    for source, channel in enumerate(model.channels):
        _show(
            channel, row_of(source), modes, fault_column(source), cycles / model.life, before, after
        )


def _age_source(
    model: SwitchingModel, modes: Indices, since: SinceReading, states: Array, noise: Array
) -> None:
    """Move a source's biases and severity over the whole time since its last reading."""
    source, cycles = since.source, math.inf if since.first else float(since.cycles)
    walk = PRIORS.severity_walk * math.sqrt(min(since.cycles / model.life, 1))
    columns = fault_column(source), level_column(source)
    _wander(model.channels[source], row_of(source), modes, columns, walk, cycles, states, noise)


@compiled
def _wander(
    channel: Channel,
    first: int,
    modes: Indices,
    columns: tuple[int, int],
    walk: float,
    cycles: float,
    states: Array,
    noise: Array,
) -> None:
    """The fast bias is a first-order Gauss-Markov process. The slow one is of the second order and
    critically damped, so that it is smooth, as a season is. Frequent readings would refute a rough
    one, and then take the season for growth."""
    block, fast = states.shape[1] // len(modes), math.exp(-cycles / channel.fast_bias_cycles)
    for component in range(len(modes)):
        fault, level = modes[component, columns[0]], modes[component, columns[1]]
        t = min(cycles / channel.slow_bias_cycles[level], 50.0)
        fast_sd, slow_sd, slow = channel.biases[level, 0], channel.biases[level, 1], math.exp(-t)
        own, shared, turn = _renewal(t)
        for point in _points(component, block):
            fresh = fast_sd * math.sqrt(1 - fast**2) * noise[0, point]
            states[first + FAST_BIAS, point] = fast * states[first + FAST_BIAS, point] + fresh
            bias, trend = states[first + SLOW_BIAS, point], states[first + TREND, point]
            fresh = own * noise[1, point] + shared * noise[2, point]
            states[first + SLOW_BIAS, point] = slow * (bias + t * (trend + bias)) + slow_sd * fresh
            fresh = turn * noise[2, point]
            states[first + TREND, point] = slow * (trend - t * (trend + bias)) + slow_sd * fresh
            if fault != SOUND:
                states[first + SEVERITY, point] += walk * noise[3, point]


@inlined
def _points(component: int, block: int) -> range:
    """Unsigned indices spare the compiler its checks for negative ones."""
    return range(np.uintp(component * block), np.uintp((component + 1) * block))


@inlined
def _renewal(t: float) -> tuple[float, float, float]:
    """The root [[own, shared], [0, turn]] of the noise that keeps the variances of the slow
    bias and its trend at one, over t time constants."""
    if t < 1e-3:  # by the series, since the terms below would cancel
        return math.sqrt(t**3 / 3), math.sqrt(t**3), math.sqrt(4 * t * (1 - 2 * t))
    faded = math.exp(-2 * t)
    turn = math.sqrt(1 - faded * (1 - 2 * t + 2 * t * t))
    shared = 2 * t * t * faded / turn
    return math.sqrt(1 - faded * (1 + 2 * t + 2 * t * t) - shared**2), shared, turn


@compiled
def _show(
    channel: Channel,
    first: int,
    modes: Indices,
    column: int,
    lives: float,
    before: Array,
    after: Array,
) -> None:
    block, now = after.shape[1] // len(modes), levels(channel, after[LOG_A])
    for component, fault in enumerate(modes[:, column]):
        if fault == SOUND:
            for point in _points(component, block):
                gain = 1 + channel.gain_sd * after[first + SEVERITY, point]
                offset = channel.offset_sd * after[first + OFFSET, point]
                after[first + SHOWN, point] = gain * now[point] + offset
            continue
        earlier = levels(channel, before[LOG_A, component * block : (component + 1) * block])
        for number, point in enumerate(_points(component, block)):
            severity, rise = after[first + SEVERITY, point], now[point] - earlier[number]
            share = FAULT_TABLE[fault, 0] + FAULT_TABLE[fault, 1] * severity
            drift = FAULT_TABLE[fault, 2] + FAULT_TABLE[fault, 3] * severity
            after[first + SHOWN, point] += share * rise + drift * channel.span * lives


@compiled
def levels(channel: Channel, log_a: Array) -> Array:
    """What a sound source with no errors shows."""
    found, lengths, values = np.empty(len(log_a)), channel.lengths_mm, channel.values
    longest_mm = lengths[-1]
    for point in range(len(log_a)):
        found[point] = min(exp(min(log_a[point], 30.0)), longest_mm)
    low, slope = 0, (values[1] - values[0]) / (lengths[1] - lengths[0])
    for point, crack_mm in enumerate(found):
        if not lengths[low] <= crack_mm < lengths[low + 1]:  # it is seldom far from the last
            low = _stretch_of(lengths, crack_mm)
            slope = (values[low + 1] - values[low]) / (lengths[low + 1] - lengths[low])
        level = values[low] + slope * (crack_mm - lengths[low])
        found[point] = channel.blank if log_a[point] < NO_CRACK + 1 else level
    return found


@inlined
def _stretch_of(lengths: Array, crack_mm: float) -> int:
    """The index of the point that begins the curve's segment at this crack length."""
    low, high = 0, len(lengths) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if lengths[middle] <= crack_mm else (low, middle)
    return low
