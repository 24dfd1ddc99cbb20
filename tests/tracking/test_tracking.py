"""The filters on cracks."""

import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.coverage import CASES, coverage
from striation import DamageIndex, State
from tests.support import (
    NO_BIAS,
    NO_SCATTER,
    codes,
    every_filter,
    model,
    paris,
    paris_length,
    paris_life,
    run,
    spread,
    the_rest_as_studies,
    tracker,
)


@every_filter
@pytest.mark.parametrize("name", the_rest_as_studies(["Typical", "Vague, no scatter"]))
def test_intervals_cover_at_their_nominal_rates(kind, name):
    shares = coverage(CASES[name]._replace(readings=6, wander_sd_mm=0), kind, cracks=120)
    for quantity, (half, most) in shares.items():
        assert 0.38 < half < 0.62, quantity
        assert 0.82 < most < 0.97, quantity


@every_filter
@pytest.mark.parametrize("log10_c", [-11, -9])
def test_a_vague_prior_finds_a_law_far_from_its_centre(kind, log10_c):
    vague = model(law=paris(c_sd=1, m_sd=0.5), scatter=NO_SCATTER)
    total, rng = paris_life(5, log10_c=log10_c), np.random.default_rng(1)
    cycles = np.sort(rng.uniform(0, 0.7 * total, 40)).astype(int)
    readings = [(n, rng.normal(paris_length(n, 5, log10_c), 0.1), 0.1) for n in cycles]
    life = run(tracker(vague, kind, 3, 3), readings)[1].rul_cycles
    assert abs(life.p50 - (total - cycles[-1])) < 3 * life.sd < 0.3 * life.p50


@pytest.mark.study
def test_particles_stay_diverse_over_thousands_of_readings():
    rng, follower = np.random.default_rng(2), model(scatter=NO_SCATTER, law=paris(m_sd=0.3))
    readings = [(n, rng.normal(paris_length(n), 0.2), 0.2) for n in range(10, 25_000, 10)]
    state, cloud = run(tracker(follower, "particle"), readings)
    _, kalman = run(tracker(follower, "ukf"), readings)
    assert len(np.unique(state.belief["points"][2])) == 1000
    assert spread(cloud.paris.m) == pytest.approx(spread(kalman.paris.m), rel=0.25)
    assert cloud.paris.m.mean == pytest.approx(3, abs=3 * cloud.paris.m.sd)


def test_low_and_high_first_readings_pull_on_the_fleet_alike():
    """Or a sound fleet would seem fast, since only the high ones would count."""
    follower = tracker(model(), sd=0.2)
    states = (run(follower, [(1000, paris_length(1000) + x, 0.1)])[0] for x in (-0.3, 0.3))
    (low, little), (high, much) = map(follower._engine.pull, states)
    assert (-low, little) == pytest.approx((high, much), rel=0.35)


@every_filter
def test_four_readings_at_one_cycle_are_worth_their_mean(kind):
    follower = tracker(model(**NO_BIAS), kind)
    _, four = run(follower, [(5000, length, 0.2) for length in (6.0, 6.3, 6.1, 6.4)])
    _, one = run(follower, [(5000, 6.2, 0.1)])
    assert four.crack_mm.mean == pytest.approx(one.crack_mm.mean, abs=0.02)
    assert four.crack_mm.sd == pytest.approx(one.crack_mm.sd, rel=0.12)


@every_filter
@pytest.mark.parametrize("length", [30.5, 300])
def test_a_crack_past_failure_has_no_life(kind, length):
    _, estimate = run(tracker(model(), kind, length), [(0, length, 0.1), (10, length, 0.1)])
    assert estimate.rul_cycles.p95 == 0
    assert "failed" in codes(estimate)


@every_filter
def test_a_crack_is_followed_through_failure(kind):
    readings = [(n, paris_length(n), 0.1) for n in range(1000, 33_000, 1000)]
    _, estimate = run(tracker(model(), kind), readings)
    assert estimate.crack_mm.p50 == pytest.approx(readings[-1][1], rel=0.02)
    assert estimate.rul_cycles.p95 == 0


@every_filter
def test_a_damage_index_finds_a_fast_crack(kind):
    rng, events = np.random.default_rng(3), []
    for cycle in range(500, 15_001, 500):
        length = paris_length(cycle, log10_c=-9.85)
        value = rng.normal(0.1 * length - 0.001 * length**2, 0.04)
        events.append(DamageIndex(cycle=cycle, sensor="pzt", value=value))
    _, estimate = run(tracker(model(), kind), events)
    assert abs(estimate.crack_mm.mean - length) < 3 * estimate.crack_mm.sd < 0.25 * length


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@every_filter
@settings(max_examples=60)
@example(
    law=paris(0, 12, 3, 2, correlation=0.75),
    scatter={"kind": "along_crack", "sd": 2, "correlation_length": 1},
    start=(0.001, 10),
    readings=[(1, 1, 0.1), (10, 1, 1)],
)
@given(
    law=st.builds(
        paris,
        st.floats(-40, 0),
        st.floats(0.1, 20),
        st.floats(0, 10),
        st.floats(0, 5),
        correlation=st.floats(-1, 1),
    ),
    scatter=st.fixed_dictionaries(
        {
            "kind": st.just("along_crack"),
            "sd": st.floats(0, 2),
            "correlation_length": decades(-2.9, 2),
        }
    ),
    start=st.tuples(decades(-3.9, 5), decades(-9, 5)),
    readings=st.lists(st.tuples(decades(-1, 14), decades(-4, 5), decades(-8.9, 5)), max_size=5),
)
def test_any_accepted_input_gives_finite_ordered_numbers(kind, law, scatter, start, readings):
    follower = tracker(model(law=law, scatter=scatter), kind, *start)
    state, estimate = run(follower, sorted(readings))
    for each in (estimate.crack_mm, estimate.rul_cycles, estimate.unaided_rul_cycles):
        assert 0 <= each.p05 <= each.p50 <= each.p95 < math.inf
    restored = State.model_validate_json(state.model_dump_json())
    assert follower.estimate(restored).rul_cycles == estimate.rul_cycles
