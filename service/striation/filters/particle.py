"""The particle filter."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from striation.documents import Array, Count, Document, Real
from striation.filters.cloud import Cloud
from striation.filters.interface import Motion, Seed
from striation.filters.moments import square_root
from striation.filters.resampling import RESAMPLERS, Resampler, effective_size, sampling_variance
from striation.sensing.observation import Observation

# A reading that would leave less than this share of the particles is taken in stages.
STARVED = 0.1
MAX_STAGES = 30


class MonteCarlo(Document):
    particles: Annotated[Count, Field(ge=100, le=20_000)] = 1000
    resampler: Resampler = "systematic"
    """How to resample; `msv` is minimum sampling variance."""
    resample_below: Annotated[Real, Field(gt=0, le=1)] = 0.5
    """Resample when the effective sample size falls below this share of the particles."""
    regularise: StrictBool = True
    """Jitter the copies after resampling, or else the parameters collapse to a few values."""

    def start(self, mean: Array, covariance: Array, seed: Seed) -> Cloud:
        """A normal belief. The covariance may be singular."""
        blank = Cloud.even(np.empty((0, self.particles)))
        noise = blank.fresh_noise(len(mean), np.random.default_rng(seed))
        return Cloud.even(mean[:, None] + square_root(covariance) @ noise)

    def step(
        self, prior: Cloud, motion: Motion, observation: Observation | None, seed: Seed
    ) -> tuple[Cloud, dict[str, float | None]]:
        """Move the cloud, then weigh the observation if there is one. Gives diagnostics too."""
        # The reading joins the seed, so that a fleet's components do not share their chance errors.
        bits = np.float64(observation.value if observation else 0).view(np.uint64)
        rng = np.random.default_rng([*seed, int(bits)])
        moved = Cloud(self._move(prior, motion, rng), prior.log_weights)
        if observation is None:
            return moved, {}
        log_likelihood = observation.log_likelihood(observation.expect(moved.points))
        cloud = moved.weighed(log_likelihood)
        size, variance = effective_size(cloud.log_weights), None
        if self.regularise and size < STARVED * self.particles:
            cloud = self._in_stages(moved, observation, log_likelihood, rng)
        if size < self.resample_below * self.particles:
            cloud, variance = self._renew(cloud, rng)
        return cloud, {
            "effective_sample_size": size,
            "sampling_variance": variance,
            "distinct_particles": cloud.distinct(),
        }

    def _move(self, cloud: Cloud, motion: Motion, rng: np.random.Generator) -> Array:
        return motion.move(cloud.points, cloud.fresh_noise(motion.noises, rng))

    def _in_stages(
        self,
        cloud: Cloud,
        observation: Observation,
        log_likelihood: Array,
        rng: np.random.Generator,
    ) -> Cloud:
        """Apply the likelihood a power at a time, renewing the cloud in between."""
        left = 1.0
        power = self._bearable(cloud, log_likelihood, left)
        for _ in range(MAX_STAGES):
            cloud, _ = self._renew(cloud.weighed(power * log_likelihood), rng)
            log_likelihood = observation.log_likelihood(observation.expect(cloud.points))
            left -= power
            power = self._bearable(cloud, log_likelihood, left)
            if power == left:
                break
        return cloud.weighed(power * log_likelihood)

    def _bearable(self, cloud: Cloud, log_likelihood: Array, power: float) -> float:
        """The largest power, by halves, that keeps a third of the cloud's effective size."""
        floor = effective_size(cloud.log_weights) / 3
        while effective_size(cloud.log_weights + power * log_likelihood) < floor:
            power /= 2
        return power

    def _renew(self, cloud: Cloud, rng: np.random.Generator) -> tuple[Cloud, float]:
        """Resample, then part the copies with a kernel that keeps the mean and the covariance.

        Gives the sampling variance too.
        """
        counts = RESAMPLERS[self.resampler](cloud.weights, rng)
        copies = Cloud.even(np.repeat(cloud.points, counts, axis=1))
        variance = sampling_variance(counts, cloud.weights)
        if not self.regularise:
            return copies, variance
        mean, covariance = cloud.moments()
        # A weighted sample understates the variance by 1/ESS, and its mean errs by as much again.
        covariance *= 1 + 2 / effective_size(cloud.log_weights)
        size = len(mean)
        white = copies.whitened(rng.standard_normal((size, self.particles)))
        bandwidth = (4 / (size + 2) / self.particles) ** (1 / (size + 4))  # Silverman's rule
        blend = np.sqrt(1 - bandwidth**2) * white[:size] + bandwidth * white[size:]
        return Cloud.even(mean[:, None] + square_root(covariance) @ blend), variance


class Particle(MonteCarlo):
    """The particle filter."""

    kind: Literal["particle"] = "particle"
