"""The extended and unscented Kalman filters, which differ only in how they linearise.

Both treat motion and reading as one function of the earlier state and the noise, written in
standard normal coordinates. A reading can then move the point at which the motion is linearised,
which a long gap needs, and the covariance is a product of roots, so it cannot turn negative.
"""

import math
from typing import ClassVar, Literal

import numpy as np

from striation.documents import Array, Document
from striation.filters import algebra, settling
from striation.filters.algebra import Linear
from striation.filters.interface import Motion
from striation.filters.mixture import Mixture, cross
from striation.sensing.observation import Observation

# How far the linearisation may move in each further pass, in standard deviations.
STRIDES = (2.0, 2.0, 2.0, 1.5, 1.5, 1.0, 1.0, 0.7, 0.5, 0.3, 0.2, 0.1)
# The error let stand in the first linearisation, in sds of the reading.
TOLERANCE = 0.5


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
        readings = observation.expect(values)[None] if observation else values[:0]
        return algebra.regress(values, readings, size, self.spacing, self.curved)

    def settle(
        self, prior: Mixture, motion: Motion, observation: Observation, linear: Linear
    ) -> Linear:
        """Linearise again about the posterior, until curvature hides in the reading's noise."""
        size = prior.means.shape[1] + motion.noises
        reading = float(observation.value), float(observation.sd), observation.side
        centre, aim = np.zeros((len(prior.means), size)), settling.aim_of(linear, size, *reading)
        for stride in STRIDES:
            points = settling.approach(centre, aim, stride, self.spacing)
            linear = self.linearise(prior, motion, observation, points)
            settling.restate(linear, centre, aim)
            last, aim = aim, settling.aim_of(linear, size, *reading)
            if settling.is_settled(prior.weights, linear.bend, centre, last, aim, reading[1]):
                break
        return linear


class Extended(Kalman):
    """The extended Kalman filter, with Jacobians by central differences."""

    kind: Literal["ekf"] = "ekf"
    spacing = 0.01
    curved = False


class Unscented(Kalman):
    """The unscented Kalman filter, with alpha = beta = 1 and n + kappa = 3."""

    kind: Literal["ukf"] = "ukf"
    spacing = math.sqrt(3)
    curved = True
