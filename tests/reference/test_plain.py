"""The compiled loops give the numbers of their plain version, to rounding."""

import math

import numba
import numpy as np
import pytest

from striation import CrackLength
from striation.estimation.filtering import predict, update
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import Gap, Measurement, SinceLook, SinceReading, reading_of
from striation.estimation.modes import HISTORY
from striation.estimation.reduction import reduce
from striation.estimation.switching import branch, switches
from striation.filters.interface import STILL
from striation.filters.kalman import Extended, Unscented
from striation.filters.mixture import Mixture
from striation.mechanics.exponential import LARGEST, exp
from striation.mechanics.propagation import grow, life
from striation.sensing.observation import Observation
from striation.tracking.filtering import sources
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics
from tests.reference import plain
from tests.support import model, paris_length, run, tracker

ROUGH = [{"crack_mm": mm, "beta": 1.15 + 0.15 * math.sin(mm * mm)} for mm in range(1, 41)]
MODELS = {
    "along the crack": model(),
    "additive": model(scatter={"kind": "additive", "sd_mm": 0.02, "cycles": 100}),
    "in many panels": model(geometry={"kind": "beta_table", "points": ROUGH}),
}


def test_the_exponential_is_right_to_its_last_digits_and_is_bounded():
    each = numba.njit(lambda exponent: exp(exponent))
    rng = np.random.default_rng(0)
    for exponent in (0.0, *rng.uniform(-LARGEST, LARGEST, 2000), *rng.normal(0, 1, 2000)):
        assert each(exponent) == pytest.approx(math.exp(exponent), rel=7e-16, abs=0)
    assert (each(math.inf), each(-1e300)) == (each(LARGEST), each(-LARGEST))
    assert math.isnan(each(math.nan))


@pytest.mark.parametrize("name", MODELS)
def test_growth_and_life_of_many_cracks_are_those_of_each_alone(name):
    growth, rng = Physics(MODELS[name]).growth, np.random.default_rng(1)
    assert (len(growth.cuts) > 5) == (name == "in many panels")
    cracks = rng.normal([1.8, 0, 0, 0], [0.9, 0.5, 0.1, 0.2], (120, 4))
    noise, cycles = rng.normal(size=(120, 3)), np.array([0, 10, 300, 3000, 20_000, 1e6])
    cracks[21:40:2], noise[21:40:2, ::2] = cracks[20], noise[20, ::2]  # as sigma points repeat
    noise = noise[:, : max(growth.noises, 2)]
    lives = [plain.life(growth, *each) for each in zip(cracks, noise, strict=True)]
    assert life(growth, cracks.T.copy(), noise.T.copy()) == pytest.approx(lives, rel=1e-9)
    noise = noise[:, : growth.noises]
    grown = [plain.grow(growth, *x) for x in zip(cracks, cycles.repeat(20), noise, strict=True)]
    found = grow(growth, cycles, cracks.T.copy(), noise.T.copy())
    assert pytest.approx(np.array(grown), abs=1e-9) == found.T


def assert_equal(found, expected):
    found, expected = (sorted(each, key=lambda x: x.modes) for each in (found, expected))
    assert [each.modes for each in found] == [each.modes for each in expected]
    for own, other in zip(found, expected, strict=True):
        sds = np.sqrt(other.covariance.diagonal()) + 1e-6
        assert own.weight == pytest.approx(other.weight, rel=1e-8, abs=1e-299)
        assert (abs(own.mean - other.mean) < 1e-7 * sds).all()
        assert (abs(own.covariance - other.covariance) < 1e-7 * np.outer(sds, sds)).all()


@pytest.mark.parametrize(
    ("kalman", "names", "cycles"),
    [(Unscented(), "aaaaaa", 300), (Unscented(), "ababab", 4000), (Extended(), "aaaaaa", 2000)],
)
def test_each_function_of_a_step_equals_its_plain_version(kalman, names, cycles):
    errors = np.random.default_rng(cycles).normal(0, 0.1, 6)
    events = [
        CrackLength(cycle=n, crack_mm=paris_length(n) + error, sd_mm=0.1, source=name)
        for n, error, name in zip(range(0, 3001, 600), errors, names, strict=True)
    ]
    track, physics = run(tracker(model()), events)[0].track, Physics(model())
    end, crack = 3000 + cycles, (np.log(5.7), physics.lever(np.log(5.7)))
    interval = Interval(physics, kalman, physics.growth, end, cycles, end, *crack, 30_000)
    stated, value = sources.model_of(track, interval), paris_length(end) + 0.15
    gap = Gap(cycles, SinceLook(cycles, first=False), SinceReading(0, cycles, first=False))
    measurement = Measurement(reading_of(0, stated.channels[0], value, 0.1, 0), 0, 1e-3)

    branched, before = branch(track.belief, stated, gap), plain.components(track.belief)
    assert_equal(
        plain.components(branched), plain.branch(before, switches(track.belief, stated, gap))
    )

    prior, *linears = prediction = predict(branched, stated, gap, measurement)
    aged, settled = (
        plain.components(GaussianSum(prior.weights, each.mean, each.root, prior.modes))
        for each in linears
    )
    assert_equal(aged, plain.predict(plain.components(prior), prior.roots, stated, gap))

    posterior, info = update(prediction, measurement)
    expected, evidence = plain.update(aged, settled, value, measurement.sds(prior.modes), 1e-3)
    assert_equal(plain.components(posterior), expected)
    assert info.evidence == pytest.approx(evidence, rel=1e-9)

    posterior = posterior.with_mode(HISTORY, 0)
    for limit in 5, 32:
        reduced = plain.components(reduce(posterior, stated.scales, limit))
        assert_equal(reduced, plain.reduce(plain.components(posterior), limit))


@pytest.mark.parametrize("kalman", [Unscented(), Extended()])
@pytest.mark.parametrize("value", [0.5, 9.0, 40.0])
def test_linearising_again_equals_its_plain_version(kalman, value):
    prior = Mixture.normal(np.array([1.0, 0.5]), np.array([[0.3, 0.05], [0.05, 0.1]]))
    observation = Observation(lambda states: np.exp(states[0]) + states[1] ** 2, value, 0.05)
    linear = kalman.settle(prior, STILL, observation, kalman.linearise(prior, STILL, observation))

    def function(point):
        state = prior.means[0] + prior.roots[0] @ point
        return np.append(state, observation.expect(state))

    mean, slopes, errors, _ = plain.settled(kalman, function, 2, value, 0.05)
    assert linear.mean[0] == pytest.approx(mean, rel=1e-7)
    assert linear.root[0] @ linear.root[0].T == pytest.approx(slopes @ slopes.T + errors, rel=1e-7)
