"""The prediction and the update of every component, by a Kalman filter."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled
from striation.documents import Array
from striation.documents.arrays import Mask
from striation.estimation.gaussian_sum import GaussianSum, joined
from striation.estimation.model import Gap, Measurement, SwitchingModel, motion
from striation.estimation.modes import FASTER, FAULTS, MEMBER, PACE, SET_ASIDE, SOUND
from striation.filters import algebra
from striation.filters.kalman import TOLERANCE, Linear

# A hypothesis with this weight is split if it is too wide for one linearisation.
WORTH_SPLITTING = 0.15
# One that a reading would leave with this weight is linearised again if the step bends.
WORTH_SETTLING = 0.003
NORMAL = NormalDist()
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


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
    prior, sds = prediction.prior, measurement.sds(prediction.prior.modes)
    means, roots, log_densities = _corrected(prediction.settled, measurement, sds)
    taken = GaussianSum(prior.weights, means, roots, prior.modes).with_mode(SET_ASIDE, 0)
    surprise = _surprise(prior, prediction.settled, measurement, sds)
    if not measurement.clutter:
        logs = np.log(prior.weights) + log_densities
        posterior = taken.weighted(np.exp(logs - logs.max())).scaled_to(1.0)
        return posterior, UpdateInfo(float(np.exp(logs).sum()), 0.0, False, surprise)

    fits = prior.weights * np.exp(log_densities)
    clutter = measurement.clutter + _echo(prior, fits, measurement.echo)
    evidence = float(fits.sum() + clutter * prior.weights.sum())
    aside = prediction.aged().with_mode(SET_ASIDE, 1).weighted(prior.weights * (clutter / evidence))
    leading = prior.leading()
    outlier = fits.dot(leading) < measurement.clutter * prior.weights.dot(leading)
    info = UpdateInfo(evidence, measurement.clutter / evidence, bool(outlier), surprise)
    return joined([taken.weighted(fits / evidence), aside]), info


def _corrected(linear: Linear, measurement: Measurement, sds: Array) -> tuple[Array, Array, Array]:
    """The means, the roots, and the log densities of the reading."""
    _, value, _, side = measurement.observation
    means, roots, *_, logs = algebra.correct(linear.mean, linear.root, float(value), sds, side)
    return means, roots, logs if side else logs - LOG_ROOT_TWO_PI


def _echo(prior: GaussianSum, fits: Array, chance: float) -> float:
    """The density of a repeated spike, which reads as the rival histories expect."""
    if not chance:
        return 0.0
    rivals = prior.rivals()
    return float(chance * fits.dot(rivals) / prior.weights.dot(rivals)) if rivals.any() else 0.0


def _surprise(prior: GaussianSum, linear: Linear, measurement: Measurement, sds: Array) -> float:
    """Against the forecast by the model's own law, unless a faster one is the likelier."""
    _, value, _, side = measurement.observation
    weights, faster = prior.weights, FASTER[prior.regimes]
    if prior.probability(faster) <= 0.5:
        weights = np.where(faster, 0, weights)
    below, above, heaviest = _tails(weights, linear.mean, linear.root, float(value), sds)
    # The smaller tail is used, since it keeps its digits.
    tail = min(below, above)
    score = math.copysign(NORMAL.inv_cdf(min(tail, 0.5)), below - above) if tail else heaviest
    return score if side * score >= 0 else 0.0


@compiled
def _tails(
    weights: Array, means: Array, roots: Array, value: float, sds: Array
) -> tuple[float, float, float]:
    """The forecast's probabilities below and above the value, and the heaviest one's score."""
    scores, below, above = np.empty(len(weights)), 0.0, 0.0
    for component, weight in enumerate(weights):
        variance = sds[component] ** 2
        for each in roots[component, -1]:
            variance += each * each
        scores[component] = (value - means[component, -1]) / math.sqrt(variance)
        below += weight * math.erfc(-scores[component] / math.sqrt(2))
        above += weight * math.erfc(scores[component] / math.sqrt(2))
    return below / (below + above), above / (below + above), scores[weights.argmax()]


def _split(belief: GaussianSum, linear: Linear, model: SwitchingModel) -> GaussianSum | None:
    """With each hypothesis that needs it as a row of narrow members; None if none does."""
    rows, whole = [], np.ones(len(belief.weights), bool)
    for component in np.flatnonzero(belief.weights >= WORTH_SPLITTING).tolist():
        direction = linear.widest(component, model.scales, belief.means.shape[1])
        if direction is None or not _can_split(belief, component):
            continue
        row = belief.mixture.only([component]).split(direction)
        modes = np.tile(belief.modes[component], (len(row.weights), 1))
        modes[:, MEMBER] = np.arange(len(modes)) - len(modes) // 2
        rows.append(GaussianSum(*row, modes))
        whole[component] = False
    return joined([belief.only(whole), *rows]) if rows else None


def _can_split(belief: GaussianSum, component: int) -> bool:
    """A crack at rest or behind a faulty source is never narrowed, so it would stay split."""
    numbers = belief.hypotheses()
    alone = np.count_nonzero(numbers == numbers[component]) == 1
    sound = (belief.modes[component, FAULTS] == SOUND).all()
    return bool(alone and sound and PACE[belief.regimes[component]] > 0)


def _settled(
    belief: GaussianSum, linear: Linear, model: SwitchingModel, gap: Gap, measurement: Measurement
) -> Linear:
    sds, observation = measurement.sds(belief.modes), measurement.observation
    bent: Mask = linear.strains(observation.value, 1.0) > TOLERANCE * sds
    if bent.any():
        logs = np.log(belief.weights) + _corrected(linear, measurement, sds)[2]
        # A bent forecast may miss by far, so a hypothesis that is heavy now is settled too.
        after = belief.weighted(np.exp(logs - logs.max())).scaled_to(1.0).hypothesis_weights()
        bent &= (after > WORTH_SETTLING) | (belief.hypothesis_weights() > WORTH_SPLITTING)
    if not bent.any():
        return linear
    part = belief.only(bent)
    better = model.kalman.settle(
        part.mixture,
        motion(model, part.modes, gap),
        observation._replace(sd=float(sds[bent].min())),
        Linear(*(each[bent] for each in linear)),
    )
    settled = Linear(*(each.copy() for each in linear))
    for whole, improved in zip(settled, better, strict=True):
        whole[bent] = improved
    return settled
