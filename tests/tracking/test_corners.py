"""Numerical corners."""

import numpy as np
import pytest

from striation import DamageIndex, Usage
from striation.filters.cloud import Cloud
from striation.filters.interface import STILL
from striation.filters.particle import Particle
from striation.sensing.observation import Observation
from tests.support import (
    NO_BIAS,
    PZT,
    codes,
    every_filter,
    model,
    paris,
    paris_length,
    run,
    spread,
    tracker,
)


@pytest.mark.parametrize("regularise", [True, False])
def test_every_particle_weight_underflows(regularise):
    filter = Particle(regularise=regularise)
    cloud = filter.start(np.zeros(1), np.eye(1), [0])
    far = Observation(lambda states: states[0], 50, 1e-6)
    assert not np.exp(far.log_likelihood(cloud.points[0])).any()
    posterior, _ = filter.step(cloud, STILL, far, [1])
    assert posterior.weights.sum() == pytest.approx(1)
    assert posterior.moments()[0][0] >= 0.999 * cloud.points.max()


def test_one_particles_growth_overflows():
    follower = tracker(model(**NO_BIAS), "particle")
    state = follower.start()
    state.belief["points"][1, 0] = 1000  # e to this power is no float
    _, estimate = run(follower, [(5000, paris_length(5000), 0.1)], state)
    assert estimate.crack_mm.mean == pytest.approx(paris_length(5000), abs=0.05)
    assert spread(estimate.crack_mm) < 0.12


def test_a_weightless_particle_far_from_the_rest_gets_ordinary_noise():
    points = np.append(np.linspace(0, 1e-6, 999), 5)[None]
    cloud = Cloud.even(points).weighed(-1000 * points[0])
    assert np.abs(cloud.fresh_noise(2, np.random.default_rng(0))).max() <= 6


@every_filter
def test_two_sensors_at_one_cycle_combine_as_independent_readings(kind):
    line = PZT | {"polynomial": [0, 0.1], "sd": 0.03, "offset_sd": 0.04, "wander_sd": 0}  # 0.5 mm
    follower = tracker(model(sensors={"a": line, "b": line}), kind, mean=10, sd=5)
    readings = [
        DamageIndex(cycle=0, sensor=name, value=value) for name, value in (("a", 0.97), ("b", 1.03))
    ]
    crack = run(follower, readings)[1].crack_mm
    assert crack.mean == pytest.approx(10, abs=0.1)
    assert spread(crack) == pytest.approx(0.5 / 2**0.5, rel=0.25)


@every_filter
def test_a_slightly_negative_reading_is_evidence_of_a_small_crack(kind):
    _, estimate = run(tracker(model(), kind, mean=0.2, sd=0.1), [(0, -0.05, 0.1)])
    assert 0 < estimate.crack_mm.p05 < estimate.crack_mm.mean < 0.15
    assert codes(estimate) == {"short_crack"}


@every_filter
def test_after_a_gap_far_beyond_the_life_the_part_has_failed_until_readings_say_otherwise(kind):
    follower = tracker(model(), kind)
    state, estimate = run(follower, [Usage(cycle=10**9)])
    assert estimate.rul_cycles.p95 == 0
    assert "failed" in codes(estimate)
    _, estimate = run(follower, [(10**9 + n, 6 + n / 100, 0.1) for n in (1, 2, 3)], state)
    assert estimate.crack_mm.p50 == pytest.approx(6, abs=0.2)


@every_filter
def test_a_crack_that_outlived_its_median_is_learnt_to_be_slow(kind):
    length = paris_length(40_000, log10_c=-10.25)
    _, estimate = run(tracker(model(), kind), [(40_000, length, 0.1)])
    assert not estimate.needs_attention
    assert estimate.crack_mm.p50 == pytest.approx(length, abs=0.2)
    assert estimate.paris.log10_c.mean < -10.1


@every_filter
def test_life_mostly_beyond_the_horizon_is_stated_as_a_probability(kind):
    # The median life is 30,056 cycles, and its log10 has an sd of 0.5.
    slow = model(law=paris(c_sd=0.5, m_sd=0), scatter={"kind": "none"}, horizon_cycles=9505)
    _, estimate = run(tracker(slow, kind, sd=0), [])
    life = estimate.rul_cycles
    assert life.probability_beyond_horizon == pytest.approx(0.841, abs=0.025)
    assert life.p05 < life.mean < life.p50 == 9505
    assert "beyond_horizon" in codes(estimate)
