"""The belief of a particle filter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from striation.documents import Array
from striation.filters.interface import Sample, StateFunction
from striation.filters.moments import even_normals, log_sum, weighted_moments


@dataclass(frozen=True)
class Cloud:
    points: Array
    log_weights: Array

    @classmethod
    def even(cls, points: Array) -> "Cloud":
        count = points.shape[1]
        return cls(points, np.full(count, -np.log(count)))

    @cached_property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def arrays(self) -> dict[str, Array]:
        return {"points": self.points, "log_weights": self.log_weights}

    def moments(self) -> tuple[Array, Array]:
        return weighted_moments(self.points, self.weights)

    def project(self, rows: Array) -> Sample:
        return self._sample(rows @ self.points)

    def push(self, function: StateFunction, noises: int) -> Sample:
        return self._sample(function(self.points, even_normals(noises, len(self.weights))))

    def _sample(self, values: Array) -> Sample:
        return Sample(values, self.weights, np.zeros(len(self.weights), np.intp))

    def distinct(self) -> int:
        """The number of different values left in the poorest state.

        Even a known offset starts with different values, from the raised diagonal of its root.
        """
        return 1 + int(np.count_nonzero(np.diff(np.sort(self.points)), axis=1).min())

    def weighed(self, log_likelihood: Array) -> "Cloud":
        # Shifting first keeps the precision when every likelihood is astronomically small.
        log_weights = self.log_weights + (log_likelihood - log_likelihood.max())
        log_weights -= log_weights.max()
        return Cloud(self.points, log_weights - log_sum(log_weights))

    def fresh_noise(self, rows: int, rng: np.random.Generator) -> Array:
        """Normal noise with exact moments, and no chance correlation with the particles.

        Chance correlations would pass for news about the parameters, and over thousands of
        readings they would add up.
        """
        noise = rng.standard_normal((rows, len(self.weights)))
        if rows == 0 or 1 / (self.weights @ self.weights) < 5 * (rows + len(self.points)):
            return noise
        # The correction grows without limit for a weightless particle far from the rest.
        return self.whitened(noise)[-rows:].clip(-6, 6)

    def whitened(self, noise: Array) -> Array:
        """The points, then the noise, made uncorrelated with zero mean and unit variance."""
        joint = np.concatenate([self.points, noise])
        mean, covariance = weighted_moments(joint, self.weights)
        sd = np.sqrt(covariance.diagonal()) + 1e-150
        root = np.linalg.cholesky(covariance / np.outer(sd, sd) + 1e-11 * np.eye(len(sd)))
        return (np.linalg.inv(root) / sd) @ (joint - mean[:, None])
