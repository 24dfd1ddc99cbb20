"""The extended and unscented Kalman filters, which differ only in how they linearise.

Both treat motion and reading as one function of the earlier state and the noise, written in
standard normal coordinates. A reading can then move the point at which the motion is linearised,
which a long gap needs, and the covariance is a product of roots, so it cannot turn negative.
"""

import math
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from striation.documents import Array, Document
from striation.filters import algebra
from striation.filters.interface import Motion
from striation.filters.mixture import Mixture, cross
from striation.sensing.observation import Observation

# How far the linearisation may move in each further pass, and in all, in standard deviations.
STRIDES = (2, 2, 2, 1.5, 1.5, 1, 1, 0.7, 0.5, 0.3, 0.2, 0.1)
REACH = 6.0
# The error let stand in the first linearisation and in a later one, in sds of the reading.
TOLERANCE, SETTLED = 0.5, 0.1
NEGLIGIBLE = math.log(1e-12)


class Linear(NamedTuple):
    """The later states, then what a reading should be if there is one. See `algebra.regress`."""

    mean: Array
    root: Array
    bend: Array

    def widest(self, member: int, scales: Array, size: int) -> Array | None:
        """If it is over one on some scale, the direction of that among the first `size` axes."""
        reach = scales.dot(self.root[member, : scales.shape[1], :size]).tolist()
        widest = max(reach, key=lambda row: math.hypot(*row))
        return np.array(widest) if math.hypot(*widest) > 1 else None

    def strains(self, value: float, sd: float) -> Array:
        return algebra.strain(self.mean, self.root, self.bend, float(value), sd)


class Correction(NamedTuple):
    """See `algebra.correct`."""

    means: Array
    roots: Array
    direction: Array
    pull: Array
    narrowing: Array
    log_evidence: Array

    @classmethod
    def of(cls, linear: Linear, observation: Observation) -> "Correction":
        sds = np.full(len(linear.mean), observation.sd)
        return cls(*algebra.correct(*linear[:2], float(observation.value), sds, observation.side))


class Kalman(Document):
    spacing: ClassVar[float]
    """Of the points at which the model is evaluated, in standard deviations."""
    curved: ClassVar[bool]
    """Whether curvature enters the mean and the covariance."""

    def linearise(
        self,
        prior: Mixture,
        motion: Motion,
        observation: Observation | None,
        points: Array | None = None,
    ) -> Linear:
        size = prior.means.shape[1] + motion.noises
        values = prior.evaluate(
            motion.move, cross(size, self.spacing) if points is None else points
        )
        if observation:
            values = np.concatenate([values, observation.expect(values)[None]])
        return Linear(*algebra.regress(values, size, self.spacing, self.curved))

    def settle(
        self, prior: Mixture, motion: Motion, observation: Observation, linear: Linear
    ) -> Linear:
        """Linearise again about the posterior, until curvature hides in the reading's noise."""
        size = prior.means.shape[1] + motion.noises
        axes, centre = cross(size, self.spacing), np.zeros((len(prior.means), size))
        correction = Correction.of(linear, observation)
        move = _within(correction.direction[:, :size] * correction.pull[:, None], REACH)
        for stride in STRIDES:
            centre += _within(move, stride)
            direction = correction.direction[:, :size, None]
            narrowing = 0.99 * correction.narrowing[:, None, None]  # never flat, so that it inverts
            spread = np.eye(size) - narrowing * direction * direction.mT
            points = centre[:, :, None] + spread @ axes
            mean, root, bend = self.linearise(prior, motion, observation, points)
            # Back from the posterior's coordinates to the prior's.
            slope = root[:, :, :size]
            gain = narrowing / (1 - narrowing * (direction.mT @ direction))
            slope += gain * (slope @ direction) * direction.mT
            linear = Linear(mean - np.matvec(slope, centre), root, bend)
            correction = Correction.of(linear, observation)
            move = (
                _within(correction.direction[:, :size] * correction.pull[:, None], REACH) - centre
            )
            stretched = move + np.matvec(gain * direction * direction.mT, move)
            error = bend * np.vecdot(stretched, stretched)
            settled = (np.vecdot(move, move) < 1) & (error < SETTLED * observation.sd)
            standing = np.log(prior.weights) + correction.log_evidence
            if settled[standing > standing.max() + NEGLIGIBLE].all():
                break
        return linear


class Extended(Kalman):
    """The extended Kalman filter, with Jacobians by central differences."""

    kind: Literal["ekf"] = "ekf"
    spacing = 0.01
    curved = False


class Unscented(Kalman):
    """The unscented Kalman filter: the scaled transform with alpha = beta = 1 and n + kappa = 3."""

    kind: Literal["ukf"] = "ukf"
    spacing = math.sqrt(3)
    curved = True


def _within(vectors: Array, radius: float) -> Array:
    lengths = np.sqrt(np.vecdot(vectors, vectors))[:, None]
    return vectors * (radius / np.maximum(lengths, radius))
