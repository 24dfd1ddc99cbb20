"""A mixture of which one part is carried by particles."""

from typing import NamedTuple

import numpy as np

from striation.documents import Array
from striation.filters.cloud import Cloud
from striation.filters.interface import Sample, StateFunction
from striation.filters.mixture import Mixture


class Blend(NamedTuple):
    cloud: Cloud
    share: float
    """The cloud's."""
    rest: Mixture

    def moments(self) -> tuple[Array, Array]:
        (mean, own), (other, others) = self.cloud.moments(), self.rest.moments()
        apart, left = other - mean, 1 - self.share
        covariance = self.share * own + left * (others + self.share * np.outer(apart, apart))
        return mean + left * apart, covariance

    def project(self, rows: Array) -> Sample:
        return self._joined(self.cloud.project(rows), self.rest.project(rows))

    def push(self, function: StateFunction, noises: int) -> Sample:
        return self._joined(self.cloud.push(function, noises), self.rest.push(function, noises))

    def _joined(self, own: Sample, others: Sample) -> Sample:
        return Sample(
            np.concatenate([own.values, others.values], axis=-1),
            np.concatenate([self.share * own.weights, (1 - self.share) * others.weights]),
            np.concatenate([own.parts, others.parts + 1]),
        )
