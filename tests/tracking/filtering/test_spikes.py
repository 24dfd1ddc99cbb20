"""Spikes, jumps, drift and stuck sensors."""

import numpy as np
import pytest

from striation import DamageIndex, Usage
from tests.support import (
    NO_SCATTER,
    PZT,
    codes,
    every_filter,
    exact_model,
    model,
    paris,
    paris_length,
    paris_life,
    run,
    tracker,
)

SMOOTH = {"kind": "along_crack", "sd": 0.03}


def honest(cycles, start_mm=5, since=0, log10_c=-10):
    rng = np.random.default_rng(since)
    return [(n, rng.normal(paris_length(n - since, start_mm, log10_c), 0.1), 0.1) for n in cycles]


def index(cycle, length):
    return DamageIndex(cycle=cycle, sensor="pzt", value=0.1 * length - 0.001 * length**2)


def settled(kind, **changes):
    """A tracker, and its (state, estimate) at 10,000 cycles, when the crack is 7.75 mm."""
    follower = tracker(model(**changes), kind)
    return follower, *run(follower, honest(range(500, 10_001, 500)))


@every_filter
@pytest.mark.parametrize("wild", [0, 6.5, 9.5, 29, 5000])
def test_a_lone_spike_is_flagged_and_hardly_moves_the_life(kind, wild):
    follower, state, _ = settled(kind)
    _, aged = run(follower, [Usage(cycle=10_500)], state)
    state, spiked = run(follower, [(10_500, wild, 0.1)], state)
    assert spiked.rul_cycles.p50 == pytest.approx(aged.rul_cycles.p50, rel=0.01)
    assert 0.9 < spiked.rul_cycles.p05 / aged.rul_cycles.p05 < 1.01
    assert spiked.measurements == 21
    assert "outlier" in codes(spiked)
    assert ("unexplained_reading" in codes(spiked)) == (wild > 8)
    assert spiked.needs_attention == (wild > 20)  # which could fail before the next readings

    state, waiting = run(follower, [Usage(cycle=10_700)], state)
    assert codes(waiting) == codes(spiked) - {"outlier"}
    assert waiting.needs_attention == spiked.needs_attention
    _, cleared = run(follower, honest([11_000]), state)
    assert not cleared.warnings


@every_filter
@pytest.mark.parametrize("length", [8.8, 12, 25])
@pytest.mark.parametrize("scatter", [NO_SCATTER, {"kind": "along_crack"}])
def test_a_jump_is_believed_by_the_third_reading(kind, length, scatter):
    follower, state, before = settled(kind, scatter=scatter, law=paris(m_sd=0.2))
    readings = honest([10_200, 10_400, 10_600], length, since=10_200)
    state, doubting = run(follower, readings[:2], state)
    assert doubting.needs_attention
    _, after = run(follower, readings[2:], state)
    assert codes(after) - {"check_due"} == {"jump"}
    assert after.crack_mm.p50 == pytest.approx(paris_length(400, length), abs=0.25)
    assert after.rul_cycles.p50 == pytest.approx(paris_life(length) - 400, rel=0.2)
    assert abs(after.paris.m.mean - before.paris.m.mean) < before.paris.m.sd


@every_filter
def test_a_jump_past_failure_ends_the_life(kind):
    follower, state, _ = settled(kind)
    _, estimate = run(follower, [(10_000 + n, 35, 0.1) for n in (1, 2, 3)], state)
    assert "failed" in codes(estimate)


def test_the_cdf_filter_follows_a_jump_too():
    follower = tracker(exact_model(sensors={}), "cdf")
    _, estimate = run(follower, honest([1000, 2000]) + honest([3000, 3100, 3200], 9, since=3000))
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(200, 9), abs=0.2)


@every_filter
def test_spikes_that_disagree_are_no_jump(kind):
    follower, state, before = settled(kind)
    _, estimate = run(
        follower, [(10_100, 20, 0.1), (10_200, 12, 0.1), (10_300, 2, 0.1), (10_400, 16, 0.1)], state
    )
    assert estimate.crack_mm.p50 < before.crack_mm.p50 + 0.3
    assert estimate.needs_attention


@every_filter
def test_a_low_spike_does_not_hide_a_high_one(kind):
    follower, state, _ = settled(kind)
    assert run(follower, [(10_100, 20, 0.1), (10_200, 2, 0.1)], state)[1].needs_attention


@every_filter
@pytest.mark.parametrize("guess", [1, 15])
def test_a_wrong_first_guess_is_given_up(kind, guess):
    _, estimate = run(tracker(model(), kind, guess), honest([100, 200, 300]))
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(300), abs=0.2)


@every_filter
@pytest.mark.parametrize("log10_c", [-9, -11])
def test_a_law_ten_times_off_is_not_rejected_for_ever(kind, log10_c):
    total = paris_life(5, log10_c=log10_c)
    readings = honest((np.arange(1, 11) * 0.07 * total).astype(int), log10_c=log10_c)
    follower = tracker(model(scatter=NO_SCATTER, law=paris(c_sd=0.03, m_sd=0.02)), kind)
    _, estimate = run(follower, readings)
    assert "outlier" not in codes(estimate)
    assert estimate.crack_mm.p50 == pytest.approx(readings[-1][1], abs=0.3)
    assert estimate.rul_cycles.p50 == pytest.approx(0.3 * total, rel=0.2)


@every_filter
def test_a_run_of_high_readings_warns_of_the_model(kind):
    follower = tracker(model(law=paris(c_sd=0, m_sd=0), scatter=SMOOTH), kind, sd=0)
    _, estimate = run(follower, honest(range(100, 6001, 100), log10_c=-9.7))
    assert codes(estimate) == {"model_mismatch"}
    assert estimate.needs_attention
    assert estimate.rul_cycles.p50 == pytest.approx(paris_life(5, log10_c=-9.7) - 6000, rel=0.15)


@every_filter
@pytest.mark.parametrize("value", [7.8, 0])
def test_a_stuck_gauge_is_flagged_and_cannot_stop_the_crack(kind, value):
    follower, state, _ = settled(kind)
    state, estimate = run(follower, [(n, value, 0.1) for n in range(10_200, 15_001, 200)], state)
    assert "stuck_sensor" in codes(estimate)
    assert estimate.needs_attention
    assert estimate.crack_mm.p05 < paris_length(15_000) < estimate.crack_mm.p95
    assert "stuck_sensor" not in codes(run(follower, honest([15_200]), state)[1])


@every_filter
def test_a_sensor_can_lengthen_a_crack_but_not_shorten_it(kind):
    follower, state, _ = settled(kind)
    _, high = run(follower, [index(10_000 + n, 15 + n / 100) for n in (1, 2, 3)], state)
    _, low = run(follower, [index(10_000 + n, 1 + n / 100) for n in range(1, 9)], state)
    assert high.crack_mm.p50 == pytest.approx(15, abs=0.5)
    assert low.crack_mm.p50 == pytest.approx(7.75, abs=0.2)


@every_filter
def test_a_blind_sensor_cannot_talk_down_direct_readings(kind):
    follower, state, _ = settled(kind)
    events = [
        each
        for n in (1, 2, 3)
        for each in (index(10_000 + n, 7.7 + n / 99), (10_000 + n, 14 + n / 99, 0.1))
    ]
    assert run(follower, events[:-1], state)[1].needs_attention
    assert run(follower, events, state)[1].crack_mm.p50 == pytest.approx(14, abs=0.2)


@every_filter
def test_a_gauge_that_drops_out_is_never_believed(kind):
    follower, state, before = settled(kind)
    for low in (0.0, 3.0):
        dead = [(10_000 + n, low + n / 1000, 0.1) for n in range(1, 9)]
        _, estimate = run(follower, dead, state)
        assert estimate.rul_cycles.p50 < 1.02 * before.rul_cycles.p50
        assert estimate.needs_attention


@every_filter
def test_a_sensor_dead_from_the_start_does_not_overrule_the_first_length(kind):
    _, estimate = run(tracker(model(), kind, 10, 1), [index(n, n / 100) for n in range(9)])
    assert estimate.crack_mm.p50 > 9.5
    assert estimate.needs_attention


@every_filter
def test_a_burst_of_bad_readings_can_be_undone_by_good_ones(kind):
    follower, state, _ = settled(kind)
    events = honest([10_100, 10_200, 10_300], 12, since=10_100) + honest([10_400, 10_500, 10_600])
    assert run(follower, events, state)[1].crack_mm.p50 == pytest.approx(
        paris_length(10_600), abs=0.2
    )


@every_filter
@pytest.mark.parametrize("every", [100, 2000])
def test_a_gauge_at_its_limit_needs_attention_however_it_is_read(kind, every):
    follower, state, _ = settled(kind)
    rng = np.random.default_rng(0)
    for cycle in range(10_000 + every, 28_001, every):
        state, estimate = run(
            follower, [(cycle, rng.normal(min(paris_length(cycle), 10), 0.1), 0.1)], state
        )
        assert estimate.needs_attention or cycle < 22_000


@every_filter
def test_a_jump_past_the_turn_of_a_sensors_curve_is_a_long_crack(kind):
    arch = PZT | {"polynomial": [0, 0.2, -0.00667], "sd": 0.03}
    follower = tracker(model(sensors={"pzt": arch}), kind, mean=8)
    values = [0.2 * a - 0.00667 * a**2 for a in (8, 26, 26.01, 26.02)]
    events = [DamageIndex(cycle=n, sensor="pzt", value=value) for n, value in enumerate(values)]
    assert "unexplained_reading" in codes(run(follower, events[:2])[1])
    assert run(follower, events[:3])[1].needs_attention
    assert run(follower, events)[1].crack_mm.p50 == pytest.approx(26, abs=1)


@every_filter
def test_vague_readings_do_not_refute_a_precise_one(kind):
    events = [(1, 8, 0.05)] + [(n, 8 + n / 10, 3) for n in range(2, 6)]
    assert run(tracker(model(), kind), events)[1].needs_attention


@every_filter
def test_a_low_reading_after_a_long_gap_is_an_outlier(kind):
    assert "outlier" in codes(run(tracker(model(), kind), [(0, 5, 0.1), (10_000, 4.5, 0.1)])[1])


def test_a_coarse_gauge_is_not_taken_for_a_stuck_one():
    follower = tracker(model())
    state = follower.start()
    for cycle in range(100, 25_000, 100):
        state, estimate = run(follower, [(cycle, round(paris_length(cycle)), 0.3)], state)
        assert "stuck_sensor" not in codes(estimate)
