"""Properties of the filter's steps, on beliefs that real logs lead to."""

import numpy as np
import pytest

from striation import CrackLength
from striation.estimation.filtering import predict, update
from striation.estimation.model import Gap, Measurement, SinceLook, SinceReading, reading_of
from striation.estimation.modes import SET_ASIDE
from striation.estimation.reduction import reduce, simplified
from striation.estimation.switching import branch
from striation.filters.kalman import Unscented
from striation.tracking.filtering import sources
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics
from tests.support import model, paris, paris_length, run, tracker

GAP = Gap(500, SinceLook(500, first=False), SinceReading(0, 500, first=False))


@pytest.fixture(params=range(4))
def setting(request):
    """A belief after some wild readings by two gauges, its model, and the next measurement."""
    rng = np.random.default_rng(request.param)
    ready = model(law=paris(c_sd=rng.choice([0.1, 0.5])))
    errors = abs(rng.standard_t(2, 11)) / 10
    events = [
        CrackLength(cycle=n, crack_mm=paris_length(n) + error, sd_mm=0.1, source=name)
        for n, error, name in zip(range(0, 3001, 300), errors, "abababababa", strict=True)
    ]
    track, physics = run(tracker(ready), events)[0].track, Physics(ready)
    crack = np.log(5.7), physics.lever(np.log(5.7))
    interval = Interval(physics, Unscented(), physics.growth, 3500, 500, 3500, *crack, 30_000)
    stated = sources.model_of(track, interval)
    return (
        track.belief,
        stated,
        Measurement(reading_of(0, stated.channels[0], 6.0, 0.1, 0), 0, 1e-3),
    )


def test_no_step_changes_what_it_is_given(setting):
    belief, stated, measurement = setting

    def unchanged(step, given, *more):
        before = [each.copy() for each in given]
        found = step(given, *more)
        assert all(map(np.array_equal, before, given))
        return found

    branched = unchanged(branch, belief, stated, GAP)
    prediction = unchanged(predict, branched, stated, GAP, measurement)
    linear = [each.copy() for each in prediction.linear]
    posterior, _ = update(prediction, measurement)
    assert all(map(np.array_equal, linear, prediction.linear))
    unchanged(reduce, posterior, stated.scales)


def test_branching_and_merging_lose_no_weight_and_merging_keeps_the_moments(setting):
    belief, stated, measurement = setting
    branched = branch(belief, stated, GAP)
    assert branched.weights.sum() == pytest.approx(1)
    posterior, _ = update(predict(branched, stated, GAP, measurement), measurement)
    merged = simplified(posterior.with_mode(SET_ASIDE, 0))
    assert len(merged.weights) <= len(posterior.weights) / 2
    assert merged.weights.sum() == pytest.approx(1)
    for found, exact in zip(merged.mixture.moments(), posterior.mixture.moments(), strict=True):
        assert found == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("limit", [3, 10])
def test_reduction_keeps_to_its_limit_and_keeps_the_likeliest(setting, limit):
    belief, stated, _ = setting
    reduced = reduce(belief, stated.scales, limit)
    assert len(set(reduced.hypotheses())) == limit
    assert reduced.weights.sum() == pytest.approx(1)
    assert reduced.heaviest_mm() == pytest.approx(belief.heaviest_mm(), rel=0.05)
