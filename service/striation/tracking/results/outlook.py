"""Looking ahead from a belief: the risk of failure, and the length of the crack."""

import math
from functools import partial
from typing import Self

import numpy as np

from striation.documents import Array, Document
from striation.filters.blend import Blend
from striation.filters.interface import Belief
from striation.filters.lines import lines
from striation.filters.mixture import Mixture
from striation.mechanics.growth import END_SCORES, LEVEL, LOG_A, SLOPE
from striation.mechanics.propagation import grow, life
from striation.mechanics.strength import failures_at_rest
from striation.prognosis.risk import Risk
from striation.prognosis.samples import quantiles
from striation.sensing.observation import crack_mm
from striation.tracking.physics import Physics

BANDS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
# The normal scores at which the life is found along each line.
SCORES: Array = np.linspace(-8, 8, 49)


class ForecastPoint(Document):
    """Lengths stop at the critical one."""

    cycle: int
    p05_mm: float
    p25_mm: float
    p50_mm: float
    p75_mm: float
    p95_mm: float
    probability_of_failure: float

    @classmethod
    def of(cls, cycle: int, bands: Array, failed: float) -> Self:
        named = {f"p{round(100 * p):02}_mm": mm for p, mm in zip(BANDS, bands, strict=True)}
        return cls(cycle=cycle, probability_of_failure=failed, **named)


def risk_of(physics: Physics, belief: Belief, unseen: float = 0) -> Risk:
    """`unseen` cycles have passed since the last look at the crack."""
    return with_peaks_at_rest(_by_growth(physics, belief), physics, belief, unseen)


def with_peaks_at_rest(risk: Risk, physics: Physics, belief: Belief, unseen: float) -> Risk:
    """The curve of a growing crack, with the chance that a peak breaks it where it is at rest."""
    if not physics.growth.hazard_at_rest.size:
        return risk
    mean, covariance = belief.moments()
    log_a, weights, _ = belief.project(physics.reported[:1])
    offset = np.zeros_like(mean)
    offset[[LEVEL, SLOPE]] = 1, physics.lever(mean[LOG_A])
    speed = float(offset @ mean), max(float(offset @ covariance @ offset), 0) ** 0.5
    return risk.competing(*failures_at_rest(physics.growth, log_a[0], weights, speed, unseen))


def _by_growth(physics: Physics, belief: Belief) -> Risk:
    remaining, noises = partial(life, physics.growth), physics.growth.life_noises
    if isinstance(belief, Blend):
        rest, cloud = (_by_growth(physics, each) for each in (belief.rest, belief.cloud))
        return rest.mixed(cloud, belief.share)
    # The tail of a cloud is taken as that of a normal.
    normals = belief if isinstance(belief, Mixture) else Mixture.normal(*belief.moments())
    # Uncertain strength bends the curve sharply. Many lines smooth each other's corners, but the
    # few of a single normal need finer steps, or the risk in a flight would follow those corners.
    scores = END_SCORES if physics.growth.ends.size and len(normals.weights) == 1 else SCORES
    lives, weights = lines(normals, remaining, noises, scores)
    risk = Risk.along(lives, scores, weights)
    if physics.growth.ends.size:  # a weak part is another way to fail, which those lines may miss
        lives, weights = lines(normals, remaining, noises, scores, last_noise=True)
        risk = risk.highest(Risk.along(lives, scores, weights))
    return risk if normals is belief else risk.joined(*belief.push(remaining, noises)[:2])


def longest_mm(physics: Physics, likeliest: float) -> float:
    """A length far past failure means only "failed", and must not swamp the mean."""
    far_mm = 3 * max(physics.critical_mm, math.exp(min(likeliest, 30)))
    return float(min(physics.model.geometry.severed_mm, far_mm))


def forecast(
    physics: Physics, belief: Belief, risk: Risk, now: int, cycles: float
) -> ForecastPoint:
    def length(states: Array, noise: Array) -> Array:
        return crack_mm(grow(physics.growth, np.full(1, cycles), states, noise))

    # The longest cracks are those that would have failed.
    levels = 1 - risk.levels(1 - BANDS)
    bands = quantiles(*belief.push(length, physics.growth.noises), levels)
    return ForecastPoint.of(
        now + int(cycles), bands.clip(0, physics.critical_mm), risk.within(cycles)
    )
