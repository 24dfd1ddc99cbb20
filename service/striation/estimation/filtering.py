"""The prediction and the update of every component, by a Kalman filter."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, copy, inlined
from striation.documents import Array
from striation.documents.arrays import Indices, Mask
from striation.estimation.gaussian_sum import (
    WEIGHTLESS,
    GaussianSum,
    groups,
    hypothesis_weights,
    joined,
    leading,
    rivals,
    scaled,
    share_marked,
)
from striation.estimation.model import Gap, Measurement, NoisyValue, SwitchingModel, motion
from striation.estimation.modes import (
    CRACK_COLUMNS,
    FASTER,
    MEMBER,
    PACE,
    REGIME,
    SET_ASIDE,
    SOUND,
    SOURCE_COLUMNS,
)
from striation.filters import algebra
from striation.filters.algebra import Linear
from striation.filters.kalman import TOLERANCE
from striation.sensing.observation import Side

# A hypothesis with this weight is split if it is too wide for one linearisation.
WORTH_SPLITTING = 0.15
# One that a reading would leave with this weight is linearised again if the step bends.
WORTH_SETTLING = 0.003
NORMAL = NormalDist()


class Prediction(NamedTuple):
    prior: GaussianSum
    """Before the gap. The rest is by component of this."""
    linear: Linear
    """The states after the gap, then the reading if there is one."""
    settled: Linear
    """The same, linearised about where the reading would put them."""

    def aged(self) -> GaussianSum:
        """After the gap, without the reading."""
        size = self.prior.means.shape[1]
        means, roots = self.linear.mean[:, :size].copy(), self.linear.root[:, :size].copy()
        return GaussianSum(self.prior.weights, means, roots, self.prior.modes)


class UpdateInfo(NamedTuple):
    evidence: float
    """The density of the reading, or the probability of a bound."""
    spike: float
    """The probability that the reading is a fresh spike, and not a repeat of the last spike."""
    outlier: bool
    """Whether a spike explains the reading better than the likeliest prior hypothesis does."""
    surprise: float
    """The normalised innovation: how far it lay above the forecast, as a standard normal score."""


def predict(
    belief: GaussianSum, model: SwitchingModel, gap: Gap, measurement: Measurement | None = None
) -> Prediction:
    """The motion and the reading are linearised together, so the measurement is needed here."""
    observation = measurement.observation if measurement else None

    def linearised(each: GaussianSum) -> Linear:
        return model.kalman.linearise(each.mixture, motion(model, each.modes, gap), observation)

    linear = linearised(belief)
    if narrower := _split(belief, linear, model):
        belief, linear = narrower, linearised(narrower)
    if not measurement:
        return Prediction(belief, linear, linear)
    return Prediction(belief, linear, _settled(belief, linear, model, gap, measurement))


def update(prediction: Prediction, measurement: Measurement) -> tuple[GaussianSum, UpdateInfo]:
    """Each component has two children: one takes the reading, and one sets it aside as a spike.

    Those that take it come first, in the order of their parents.
    """
    reading = measurement.by_component(prediction.prior.modes)
    clutter, echo = float(measurement.clutter), float(measurement.echo)
    posterior, evidence, outlier, tails = _children(prediction, reading, clutter, echo)
    spike = clutter / evidence if clutter else 0.0
    return posterior, UpdateInfo(evidence, spike, outlier, _surprise(*tails, reading.side))


@compiled
def _children(
    prediction: Prediction, reading: NoisyValue, clutter: float, echo: float
) -> tuple[GaussianSum, float, bool, tuple[float, float, float]]:
    """The posterior, the evidence, whether the reading is an outlier, and its `_tails`."""
    prior, aged, settled = prediction
    (count, size), columns = prior.means.shape, aged.root.shape[2]
    whole = 2 * count if clutter else count
    means, roots = np.empty((whole, size)), np.empty((whole, size, columns))
    modes, log_fits = np.empty((whole, prior.modes.shape[1]), np.intp), np.empty(count)
    for child in range(whole):
        set_aside, k = divmod(child, count)
        copy(prior.modes[k], modes[child])
        modes[child, SET_ASIDE] = set_aside
        if set_aside:
            copy(aged.mean[k, :size], means[child])
            copy(aged.root[k, :size].ravel(), roots[child].ravel())
        else:
            value, sd, side = reading.value, reading.sds[k], reading.side
            log_fit = algebra.correct(settled, k, value, sd, side, means[child], roots[child])
            log_fits[k] = math.log(prior.weights[k]) + log_fit
    if clutter:
        weights, evidence, outlier = _against_spikes(prior, log_fits, clutter, echo)
    else:
        (weights, evidence), outlier = _from_logs(log_fits), False
    return GaussianSum(weights, means, roots, modes), evidence, outlier, _tails(prediction, reading)


@compiled
def _against_spikes(
    prior: GaussianSum, log_fits: Array, clutter: float, echo: float
) -> tuple[Array, float, bool]:
    """The children's weights, the evidence, and whether the reading is an outlier."""
    count, fits = len(log_fits), np.empty(len(log_fits))
    for k in range(count):
        fits[k] = math.exp(log_fits[k])
    outlier = _density(fits, prior.weights, leading(prior.weights, prior.modes)) < clutter
    if echo:  # a spike that repeats the last reads as the rival histories expect
        clutter += echo * _density(fits, prior.weights, rivals(prior.weights, prior.modes))
    evidence, weights = fits.sum() + clutter * prior.weights.sum(), np.empty(2 * count)
    for k in range(count):
        weights[k] = max(fits[k] / evidence, WEIGHTLESS)
        weights[count + k] = max(prior.weights[k] * (clutter / evidence), WEIGHTLESS)
    return weights, evidence, outlier


@compiled
def _from_logs(logs: Array) -> tuple[Array, float]:
    """Weights that sum to one, and the sum that they had, which may underflow."""
    top, weights = logs.max(), np.empty(len(logs))
    for k in range(len(logs)):
        weights[k] = math.exp(logs[k] - top)
    return scaled(weights, 1.0), weights.sum() * math.exp(top)


@inlined
def _density(fits: Array, weights: Array, chosen: Mask) -> float:
    """Of the reading, by the chosen components alone."""
    fit = weight = 0.0
    for k in range(len(fits)):
        if chosen[k]:
            fit, weight = fit + fits[k], weight + weights[k]
    return fit / weight if weight else 0.0


@inlined
def _tails(prediction: Prediction, reading: NoisyValue) -> tuple[float, float, float]:
    """The forecast's probabilities below and above the value, and its heaviest component's score.

    That is the forecast by the model's own law, unless a faster one is the likelier.
    """
    prior, _, settled = prediction
    is_faster = share_marked(prior.weights, prior.modes, REGIME, FASTER) > 0.5
    below = above = most = heaviest = 0.0
    for k, weight in enumerate(prior.weights):
        if FASTER[prior.modes[k, REGIME]] and not is_faster:
            continue
        _, score, _, _ = algebra.weigh(settled, k, reading.value, reading.sds[k], 0)
        below += weight * math.erfc(-score / math.sqrt(2))
        above += weight * math.erfc(score / math.sqrt(2))
        if weight > most:
            most, heaviest = weight, score
    return below / (below + above), above / (below + above), heaviest


def _surprise(below: float, above: float, heaviest: float, side: Side) -> float:
    # The smaller tail is used, since it keeps its digits.
    tail = min(below, above)
    score = math.copysign(NORMAL.inv_cdf(min(tail, 0.5)), below - above) if tail else heaviest
    return score if side * score >= 0 else 0.0


def _split(belief: GaussianSum, linear: Linear, model: SwitchingModel) -> GaussianSum | None:
    """With each hypothesis that needs it as a row of narrow members; None if none does."""
    if not (wide := _too_wide(belief, linear.root, model.scales)):
        return None
    rows, whole = [], np.ones(len(belief.weights), bool)
    for component, direction in wide:
        row = belief.mixture.only([component]).split(direction)
        modes = np.tile(belief.modes[component], (len(row.weights), 1))
        modes[:, MEMBER] = np.arange(len(modes)) - len(modes) // 2
        rows.append(GaussianSum(*row, modes))
        whole[component] = False
    return joined([belief.only(whole), *rows])


@compiled
def _too_wide(belief: GaussianSum, roots: Array, scales: Array) -> list[tuple[int, Array]]:
    """The components that the gap leaves too wide for one linearisation, each with the direction
    in which to split it, in its standard coordinates."""
    found, size = [], belief.means.shape[1]
    for component, weight in enumerate(belief.weights):
        if weight < WORTH_SPLITTING:
            continue
        reach, squares = np.zeros((len(scales), size)), np.zeros(len(scales))
        for scale in range(len(scales)):
            for axis in range(size):
                for row in range(scales.shape[1]):
                    reach[scale, axis] += scales[scale, row] * roots[component, row, axis]
                squares[scale] += reach[scale, axis] ** 2
        if squares.max() > 1 and _can_split(belief.modes, component):
            found.append((component, reach[squares.argmax()]))
    return found


@compiled
def _can_split(modes: Indices, component: int) -> bool:
    """A crack at rest or behind a faulty source is never narrowed, so it would stay split."""
    numbers = groups(modes, MEMBER + 1)
    for other, number in enumerate(numbers):
        if other != component and number == numbers[component]:
            return False
    for fault in modes[component, CRACK_COLUMNS::SOURCE_COLUMNS]:
        if fault != SOUND:
            return False
    return bool(PACE[modes[component, REGIME]] > 0)


def _settled(
    belief: GaussianSum, linear: Linear, model: SwitchingModel, gap: Gap, measurement: Measurement
) -> Linear:
    bent, least_sd = _bent(belief, linear, measurement.by_component(belief.modes))
    if least_sd == math.inf:
        return linear
    part = belief.only(bent)
    better = model.kalman.settle(
        part.mixture,
        motion(model, part.modes, gap),
        measurement.observation._replace(sd=least_sd),
        Linear(*(each[bent] for each in linear)),
    )
    settled = Linear(*(each.copy() for each in linear))
    for whole, improved in zip(settled, better, strict=True):
        whole[bent] = improved
    return settled


@compiled
def _bent(belief: GaussianSum, linear: Linear, reading: NoisyValue) -> tuple[Mask, float]:
    """The components to linearise again, and the least of their sds, which is infinite for none."""
    (value, sds, side), count = reading, len(belief.weights)
    logs, bent, least_sd = np.empty(count), np.zeros(count, np.bool_), math.inf
    for k, weight in enumerate(belief.weights):
        _, _, _, log_fit = algebra.weigh(linear, k, value, sds[k], side)
        logs[k] = math.log(weight) + log_fit
    before = hypothesis_weights(belief.weights, belief.modes)
    after = hypothesis_weights(_from_logs(logs)[0], belief.modes)
    for k in range(count):
        # A bent forecast may miss by far, so a hypothesis that is heavy now is settled too.
        matters = after[k] > WORTH_SETTLING or before[k] > WORTH_SPLITTING
        if matters and algebra.strain(linear, k, value) > TOLERANCE * sds[k]:
            bent[k], least_sd = True, min(least_sd, sds[k])
    return bent, least_sd
