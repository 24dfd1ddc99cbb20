"""The filters on states that are not cracks: against exact answers, and against FilterPy."""

import numba
import numpy as np
import pytest
from filterpy.kalman import KalmanFilter, MerweScaledSigmaPoints, unscented_transform
from scipy.stats import norm

from striation.filters.algebra import correct
from striation.filters.interface import STILL, Motion
from striation.filters.kalman import Extended, Unscented
from striation.filters.mixture import Mixture
from striation.filters.particle import Particle
from striation.prognosis.samples import describe
from striation.sensing.observation import Observation

MEAN, COVARIANCE = np.array([1.0, 0.5]), np.array([[0.3, 0.05], [0.05, 0.1]])


def start(estimator):
    if isinstance(estimator, Particle):
        return estimator.start(MEAN, COVARIANCE, [0])
    return Mixture.normal(MEAN, COVARIANCE)


def step(estimator, belief, motion, observation, seed=1):
    if isinstance(estimator, Particle):
        return estimator.step(belief, motion, observation, [seed])[0]
    linear = estimator.linearise(belief, motion, observation)
    means, roots = linear.mean, linear.root
    if observation:
        linear = estimator.settle(belief, motion, observation, linear)
        means, roots = corrected(linear, float(observation.value), observation.sd, observation.side)
    return Mixture(belief.weights, means, roots).pooled(range(len(means)))


@numba.njit
def corrected(linear, value, sd, side):
    means, roots = linear.mean[:, :-1].copy(), linear.root[:, :-1].copy()
    for member in range(len(means)):
        correct(linear, member, value, sd, side, means[member], roots[member])
    return means, roots


def first(states):
    return states[0]


@pytest.mark.parametrize(
    ("estimator", "tolerance"),
    [(Extended(), 1e-8), (Unscented(), 1e-8), (Particle(particles=20_000), 0.01)],
)
def test_a_linear_model_gives_the_kalman_answer(estimator, tolerance):
    move, kick = np.array([[1, 1], [0, 0.9]]), np.array([[0.1], [0.2]])
    exact = KalmanFilter(2, 1)
    exact.x, exact.P, exact.F, exact.Q = MEAN, COVARIANCE, move, kick @ kick.T
    exact.H, exact.R = np.array([[1.0, 0]]), np.array([[0.25]])
    motion = Motion(lambda states, noise: move @ states + kick @ noise, 1)
    belief = start(estimator)
    for seed, value in enumerate([1.2, 2.4, 2.6, 3.9, 3.7], 1):
        exact.predict()
        exact.update(value)
        belief = step(estimator, belief, motion, Observation(first, value, 0.5), seed)
    mean, covariance = belief.moments()
    assert mean == pytest.approx(exact.x, abs=tolerance)
    assert covariance == pytest.approx(exact.P, abs=tolerance)


def bend(states, _=None):
    return np.array([states[0] + np.exp(states[1]), np.sin(states[0])])


def moved(estimator):
    return step(estimator, start(estimator), Motion(bend, 0), None).moments()


def test_a_split_normal_keeps_its_moments_and_pools_back():
    row = start(Unscented()).split(np.array([1.0, -2.0]))
    for mixture in (row, row.pooled([0] * len(row.weights))):
        mean, covariance = mixture.moments()
        assert mean == pytest.approx(MEAN)
        assert covariance == pytest.approx(COVARIANCE, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_percentiles_of_a_mixture_are_those_of_its_exact_distribution(seed):
    rng = np.random.default_rng(seed)
    weights, means, sds = rng.dirichlet([3, 1, 0.5]), rng.normal(0, 3, 3), rng.lognormal(0, 1, 3)
    sample = Mixture(weights, means[:, None], sds[:, None, None]).project(np.eye(1))
    (found,) = describe(*sample)
    levels = [weights @ norm.cdf(found[name], means, sds) for name in ("p05", "p50", "p95")]
    assert levels == pytest.approx([0.05, 0.5, 0.95], abs=0.006)
    assert found["mean"] == pytest.approx(weights @ means)


def test_the_unscented_transform_is_filterpy_s():
    points = MerweScaledSigmaPoints(2, alpha=1, beta=1, kappa=1)
    sigmas = bend(points.sigma_points(MEAN, COVARIANCE).T).T
    expected = unscented_transform(sigmas, points.Wm, points.Wc)
    for found, wanted in zip(moved(Unscented()), expected, strict=True):
        assert found == pytest.approx(wanted, abs=1e-8)


def test_the_extended_filter_uses_the_jacobian():
    jacobian = np.array([[1, np.exp(MEAN[1])], [np.cos(MEAN[0]), 0]])
    mean, covariance = moved(Extended())
    assert mean == pytest.approx(bend(MEAN))
    assert covariance == pytest.approx(jacobian @ COVARIANCE @ jacobian.T, rel=1e-4)


@pytest.mark.parametrize("estimator", [Extended(), Unscented(), Particle(particles=20_000)])
@pytest.mark.parametrize(
    "observation",
    [
        Observation(first, 1.4, 0.2, side=1),
        Observation(first, 0.5, 0.2, side=-1),
        Observation(lambda states: np.exp(states[0]), 9.0, 0.05),
    ],
    ids=["at least", "at most", "sharp and far"],
)
def test_one_reading_agrees_with_bayes_rule_on_a_grid(estimator, observation):
    grid = np.linspace(-3, 5, 100_001)
    weights = np.exp(
        observation.log_likelihood(observation.expect(grid[None])) - (grid - 1) ** 2 / 0.6
    )
    mean = np.average(grid, weights=weights)
    sd = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
    belief = step(estimator, start(estimator), STILL, observation)
    found, covariance = belief.moments()
    assert found[0] == pytest.approx(mean, abs=0.1 * sd)
    assert np.sqrt(covariance[0, 0]) == pytest.approx(sd, rel=0.05)
