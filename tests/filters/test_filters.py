"""The filters on states that are not cracks: against exact answers, and against FilterPy."""

import numpy as np
import pytest
from filterpy.kalman import KalmanFilter, MerweScaledSigmaPoints, unscented_transform

from striation.filters.interface import Motion
from striation.filters.kalman import Extended, Unscented
from striation.filters.particle import Particle
from striation.sensing.observation import Observation

MEAN, COVARIANCE = np.array([1.0, 0.5]), np.array([[0.3, 0.05], [0.05, 0.1]])
NEVER_SPLIT, ALWAYS_SPLIT = np.zeros((1, 2)), np.array([[100.0, 0]])
STILL = Motion(lambda states, _: states, 0, NEVER_SPLIT)


def first(states):
    return states[0]


@pytest.mark.parametrize(
    ("estimator", "scales", "tolerance"),
    [
        (Extended(), NEVER_SPLIT, 1e-8),
        (Unscented(), NEVER_SPLIT, 1e-8),
        (Unscented(), ALWAYS_SPLIT, 1e-3),
        (Particle(particles=20_000), NEVER_SPLIT, 0.01),
    ],
)
def test_a_linear_model_gives_the_kalman_answer(estimator, scales, tolerance):
    move, kick = np.array([[1, 1], [0, 0.9]]), np.array([[0.1], [0.2]])
    exact = KalmanFilter(2, 1)
    exact.x, exact.P, exact.F, exact.Q = MEAN, COVARIANCE, move, kick @ kick.T
    exact.H, exact.R = np.array([[1.0, 0]]), np.array([[0.25]])
    motion = Motion(lambda states, noise: move @ states + kick @ noise, 1, scales)
    belief = estimator.start(MEAN, COVARIANCE, [0])
    for step, value in enumerate([1.2, 2.4, 2.6, 3.9, 3.7], 1):
        exact.predict()
        exact.update(value)
        outcome = estimator.step(belief, motion, Observation(first, value, 0.5), [step])
        belief = outcome.belief
        assert outcome.surprise == pytest.approx(
            (exact.y / np.sqrt(exact.S)).item(), abs=5 * tolerance
        )
    mean, covariance = belief.moments()
    assert mean == pytest.approx(exact.x, abs=tolerance)
    assert covariance == pytest.approx(exact.P, abs=tolerance)


def bend(states, _=None):
    return np.array([states[0] + np.exp(states[1]), np.sin(states[0])])


def moved(estimator):
    belief = estimator.start(MEAN, COVARIANCE, [0])
    return estimator.step(belief, Motion(bend, 0, NEVER_SPLIT), None, [1]).belief.moments()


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
    belief = estimator.step(estimator.start(MEAN, COVARIANCE, [0]), STILL, observation, [1]).belief
    found, covariance = belief.moments()
    assert found[0] == pytest.approx(mean, abs=0.1 * sd)
    assert np.sqrt(covariance[0, 0]) == pytest.approx(sd, rel=0.05)
