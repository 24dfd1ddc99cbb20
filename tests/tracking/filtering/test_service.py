"""Ordinary service: seasons, wrong laws, drifting gauges, repairs, and false cracks."""

import numpy as np
import pytest

from benchmarks import camera, outdoors
from striation import DamageIndex, Recalibration, Repair, Replacement, Usage
from tests.support import (
    codes,
    every_filter,
    model,
    needs_shared,
    paris_length,
    paris_life,
    run,
    the_rest_as_studies,
    tracker,
)
from tests.tracking.filtering.calls import (
    NO_CRACK,
    each,
    gauge,
    health,
    healthy,
    in_order,
    inspection,
    miss,
)


@pytest.mark.parametrize("rate", the_rest_as_studies(outdoors.RATES, kept=3))
@pytest.mark.parametrize("cracked", [True, False])
def test_seasons_raise_no_alarm_however_often_a_sound_part_is_read(rate, cracked):
    """`benchmarks/outdoors.py` has more parts, for longer."""
    parts, years = {"month": (6, 2), "week": (3, 1), "day": (1, 1), "flight": (1, 0.5)}[rate]
    assert outdoors.alarms_a_year(cracked, outdoors.RATES[rate], 1, parts, years) == 0


@pytest.mark.parametrize(
    ("rate", "parts"), the_rest_as_studies([("day", 2), ("week", 4), ("flight", 1)])
)
@pytest.mark.parametrize(("speed", "freezes"), [(1, False), (1, True), (4, False)])
def test_the_same_cracks_get_lives_as_honest_as_when_read_monthly(rate, parts, speed, freezes):
    monthly, found = (
        outdoors.honesty(speed, freezes, outdoors.RATES[each], parts, 6 if speed > 1 else 13)
        for each in ("month", rate)
    )
    # The interval is one of 90 %, and one prediction in a dozen may fall either way.
    assert found.coverage >= min(monthly.coverage, 0.9) - 0.1
    assert found.silent <= monthly.silent + 0.1


@needs_shared
@pytest.mark.parametrize("every", the_rest_as_studies([100, 20, 3], kept=2))
def test_a_real_camera_log_promises_no_more_than_it_has(every):
    assert camera.follow(every)[2] <= 0.05


@pytest.mark.parametrize("kind", ["ukf", "particle"])
@pytest.mark.parametrize("speed", [10, 100])
@pytest.mark.parametrize("by", ["inspections", "inspections and usage", "a gauge"])
@pytest.mark.parametrize("onset", [0, 5000])
def test_a_runaway_crack_is_followed(kind, speed, by, onset):
    def length(cycle):
        return paris_length(min(cycle, onset) + speed * max(cycle - onset, 0))

    left = (paris_life(5) - onset) / speed
    cycles = [*range(1000, onset + 1, 1000), *(int(onset + left * k / 8) for k in range(1, 7))]
    events = [inspection(n, length(n)) for n in cycles]
    if by == "a gauge":
        events = gauge(cycles, length)
    elif by == "inspections and usage":
        usage = [Usage(cycle=n) for n in range(onset, cycles[-1], int(left / 40))]
        events = in_order(events, usage)
    estimate, left = run(tracker(model(), kind), events)[1], onset + left - cycles[-1]
    assert "model_mismatch" in codes(estimate)
    assert estimate.rul_cycles.p05 < left < estimate.rul_cycles.p95
    assert estimate.rul_cycles.p50 == pytest.approx(left, rel=0.3)


@every_filter
@pytest.mark.parametrize("mm_a_life", [6, 15])
def test_a_gauge_that_drifts_high_is_blamed_and_the_inspector_is_not(kind, mm_a_life):
    drifting = gauge(
        range(300, 18_001, 300),
        lambda n: paris_length(n) + mm_a_life * max(n - 6000, 0) / 30_000,
        source="foil",
    )
    events = in_order(drifting, [inspection(n, paris_length(n)) for n in (13_500, 18_000)])
    estimate = run(tracker(model(), kind), events)[1]
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(18_000), abs=0.3)
    assert health(estimate, "eddy").probability_faulty < 0.1
    assert health(estimate, "foil").probability_faulty > 0.9
    assert health(estimate, "foil").probability_hides_growth < 0.1
    assert [each.code for each in estimate.warnings if "high" in each.detail] == ["faulty_source"]


@pytest.mark.parametrize("work", [Repair, Replacement])
@pytest.mark.parametrize("left", [NO_CRACK, {"mean": 0.3, "sd": 0.1}])
def test_a_dead_sensor_stays_dead_until_it_is_recalibrated(work, left):
    rng = np.random.default_rng(0)

    def nothing(cycles):
        return [DamageIndex(cycle=n, sensor="pzt", value=rng.normal(0, 0.04)) for n in cycles]

    events = [*nothing(range(200, 5000, 200)), inspection(5000, paris_length(5000))]
    events += [work(cycle=5000, initial_crack_mm=left), *nothing(range(6000, 60_000, 1000))]
    follower = tracker(model())
    state, estimate = run(follower, events)
    assert "faulty_source" in codes(estimate)
    assert health(estimate, "pzt").probability_hides_growth > 0.9
    events = [Recalibration(cycle=60_000, source="pzt"), *nothing([60_000])]
    mended = run(follower, events, state)[1]
    assert health(mended, "pzt").probability_faulty < 0.3


def test_a_gauge_that_missed_what_an_inspector_found_is_not_forgiven_by_a_prompt_repair():
    def nothing(cycles):
        return gauge(cycles, lambda _: 0, source="foil", seed=cycles[0])

    events = [*nothing(range(500, 20_000, 500)), inspection(20_000, 6)]
    events.append(Repair(cycle=20_000, initial_crack_mm=NO_CRACK))
    events += nothing(range(20_500, 40_000, 500))
    assert "faulty_source" in codes(run(healthy(), events)[1])


@pytest.mark.parametrize("speed", [4, 10, 60])
def test_a_sudden_fast_crack_is_not_taken_for_noise(speed):
    life = paris_life(2) / speed
    cycles = [*range(500, 5000, 500), *(int(5000 + life * k / 8) for k in range(8))]
    events = gauge(cycles, lambda n: paris_length(speed * (n - 5000), 2) if n >= 5000 else 0)
    for estimate in list(each(healthy(), events))[-5:]:
        assert estimate.needs_attention or estimate.rul_cycles.p05 < 5000 + life - estimate.cycle
    assert estimate.crack_mm.p50 == pytest.approx(events[-1].crack_mm, rel=0.05)


def test_misses_neither_clear_nor_check_a_crack_that_a_gauge_has_seen_grow():
    events = gauge(range(0, 900, 300), lambda _: 0, source="foil")
    events += gauge(range(900, 45_000, 300), lambda n: paris_length(n, 2), source="foil")
    state, before = run(healthy(), events)
    after = run(healthy(), [miss(n) for n in (44_700, 44_700, 44_701, 44_702)], state)[1]
    assert (after.crack_known, "outlier" in codes(after)) == (True, True)
    assert after.check_by_cycle <= before.check_by_cycle + 2


def test_inspections_of_zero_do_not_talk_a_measured_crack_away():
    events = [inspection(0, 3), *(inspection(n, 0, 1) for n in range(6000, 36_001, 6000))]
    assert run(healthy(), events)[1].rul_cycles.p05 < paris_life(3) - 36_000


def test_one_mistyped_finding_sent_twice_needs_attention():
    events = [*gauge(range(200, 10_001, 200)), inspection(10_000, 0.77), inspection(10_000, 0.78)]
    estimate = run(tracker(model()), events)[1]
    assert estimate.needs_attention
    assert estimate.rul_cycles.p05 < paris_life(5) - 10_000


@pytest.mark.parametrize(("mm", "sd"), [(0.3, 1), (1, 1), (2.9, 2), (3, 0.2)])
@pytest.mark.parametrize("gauged", [False, True])
def test_any_finding_is_a_crack(mm, sd, gauged):
    before = gauge(range(1000, 20_000, 1000) if gauged else (), lambda _: 0, source="foil")
    estimate = run(healthy(), [*before, inspection(20_000, mm, sd)])[1]
    assert (estimate.crack_known, "crack_found" in codes(estimate)) == (True, True)
    assert estimate.rul_cycles.p05 < paris_life(mm)


def test_an_inspector_who_writes_zero_has_found_nothing():
    estimate = run(healthy(), [inspection(50_000, 0, 0.2)])[1]
    assert (estimate.crack_known, codes(estimate)) == (False, set())
    assert estimate.crack_mm.p95 < run(healthy(), [Usage(cycle=50_000)])[1].crack_mm.p95


@every_filter
def test_misses_clear_a_false_crack_and_a_real_one_is_found_after_it(kind):
    shifted = gauge(range(0, 6000, 100), lambda n: 0 if n < 2000 else 1.5, source="foil")
    follower = healthy(kind)
    state, estimate = run(follower, shifted[:25])
    assert "crack_found" in codes(estimate)
    events = in_order(shifted[25:], [miss(n, 0.4) for n in (3000, 4000, 5000)])
    state, estimate = run(follower, events, state)
    assert (estimate.crack_known, "faulty_source" in codes(estimate)) == (False, True)
    mended = gauge([6000, 6100, 6200], lambda _: 0, source="foil")
    state, estimate = run(follower, [Recalibration(cycle=6000, source="foil"), *mended], state)
    assert not estimate.warnings
    real = gauge([7000, 7100, 7200], lambda _: 2, source="foil")
    assert run(follower, real, state)[1].crack_known


def test_a_crack_that_stands_still_is_not_cleared_until_a_person_has_looked():
    still = gauge(range(0, 16_000, 500), lambda n: 0 if n < 2000 else 3, source="foil")
    assert run(healthy(), still)[1].crack_known
    assert "crack_cleared" in codes(run(healthy(), [*still, miss(16_000)])[1])


@pytest.mark.parametrize("speed", [1, 5])
def test_a_crack_that_emerges_slowly_is_tracked_by_eight_sds(speed):
    cycles = range(200, int(paris_life(0.1, 1.0) / speed), 1000 // speed)
    events = gauge(cycles, lambda n: paris_length(speed * n, 0.1), source="foil")
    found = next(estimate for estimate in each(healthy(), events) if estimate.crack_known)
    true_mm = paris_length(speed * found.cycle, 0.1)
    assert found.crack_mm.p05 < true_mm < min(found.crack_mm.p95, 0.8)


@pytest.mark.parametrize("sd", [0.05, 0.2, 1])
def test_a_longer_start_never_lengthens_the_life(sd):
    starts = sd * np.array([0, 0.005, 0.1, 0.9, 1, 1.5, 5])
    lives = np.array([run(tracker(model(), mean=mm, sd=sd), [])[1].rul_cycles.p50 for mm in starts])
    assert (lives[1:] < 1.1 * lives[:-1]).all()


def test_a_small_spike_that_the_next_readings_leave_open_goes_on_waiting():
    events = [*gauge(range(1, 100), sd=0.05, stated=0.1), (100, 5.55, 0.1)]
    events += [(n, 5.22 + n % 2 / 100, 0.1) for n in range(101, 105)]
    estimate = run(tracker(model()), events)[1]
    assert (codes(estimate), estimate.needs_attention) == ({"unexplained_reading"}, False)


@pytest.mark.parametrize(("every", "waits"), [(10, True), (1000, True), (4000, False)])
def test_a_lone_spike_needs_attention_only_if_the_part_could_not_wait(every, waits):
    """At 15 mm, the part has about 5,000 safe cycles."""
    follower = tracker(model())
    state, estimate = run(follower, [*gauge([every, 2 * every]), (3 * every, 15, 0.1)])
    assert "unexplained_reading" in codes(estimate)
    assert estimate.needs_attention != waits
    if waits:  # but not for readings that never come
        assert run(follower, [Usage(cycle=7 * every)], state)[1].needs_attention
