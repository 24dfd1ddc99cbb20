"""Gauges that are wrong, inspections that say so, and cracks that stand still."""

import csv

import numpy as np
import pytest

from benchmarks import faults
from benchmarks.tables import SHARED
from striation import (
    Baseline,
    CrackLength,
    DamageIndex,
    Model,
    NoDetection,
    Recalibration,
    Repair,
    Replacement,
    State,
    Usage,
    Waveform,
)
from tests.support import (
    PZT,
    codes,
    every_filter,
    model,
    needs_shared,
    paris_length,
    paris_life,
    run,
    spread,
    tracker,
)
from tests.tracking.filtering.calls import each, gauge, health, inspection

LIFE = paris_life(5)


def slipping(onset, share):
    return lambda n: paris_length(min(n, onset)) * (1 - share) + share * paris_length(n)


@every_filter
@pytest.mark.parametrize("share", [0, 0.2])
def test_a_gauge_that_hides_growth_is_found_and_earns_no_life(kind, share):
    estimates = list(
        each(tracker(model(), kind), gauge(range(300, 29_000, 300), slipping(12_000, share)))
    )
    assert health(estimates[35]).probability_faulty < 0.2
    for estimate in estimates[62:]:
        assert estimate.needs_attention or "may_have_failed" in codes(estimate)
        assert estimate.rul_cycles.p05 < LIFE - estimate.cycle
    assert "model_mismatch" in codes(estimates[62])
    assert health(estimate).probability_faulty > 0.15


@pytest.mark.parametrize("source", [None, "camera"])
@pytest.mark.parametrize("seed", range(3))
def test_a_sound_gauge_raises_no_alarm(source, seed):
    for estimate in each(
        tracker(model()), gauge(range(200, 24_000, 200), seed=seed, source=source)
    ):
        assert not estimate.needs_attention
        assert estimate.rul_cycles.p05 < LIFE - estimate.cycle < estimate.rul_cycles.p95
    assert health(estimate, source).probability_faulty < 0.3


@pytest.mark.parametrize(
    ("start", "gain"), [(5, lambda age: 1 - age / 2), (1, lambda _: 0)], ids=["fades", "dead"]
)
def test_a_failing_sensor_never_says_that_all_is_well_near_the_end(start, gain):
    life, rng = paris_life(start), np.random.default_rng(0)
    lengths = {int(n): paris_length(n, start) for n in np.linspace(0, life - 58, 100)}
    events = [
        DamageIndex(
            cycle=n, sensor="pzt", value=rng.normal(gain(n / life) * (0.1 - a / 1000) * a, 0.04)
        )
        for n, a in lengths.items()
    ]
    estimates = list(each(tracker(model(), mean=start, sd=start / 10), events))
    for estimate in estimates[70:]:
        assert estimate.needs_attention or "check_due" in codes(estimate)
    assert estimate.unaided_rul_cycles.p05 == 0


@every_filter
@pytest.mark.parametrize("found", [8, 15, 31])
@pytest.mark.parametrize("gauged_before", [True, False])
def test_an_inspection_outranks_any_number_of_gauge_readings(kind, found, gauged_before):
    events = [*gauge(range(100, 1000, 100) if gauged_before else ()), inspection(1000, found)]
    events += gauge(range(1000, 3000, 40), seed=1)
    for estimate in list(each(tracker(model(), kind), events))[-51:]:
        assert estimate.crack_mm.p05 > 0.95 * found
        assert estimate.rul_cycles.p50 <= 1.1 * max(paris_life(found), 0)
    assert health(estimate).probability_faulty > 0.9
    assert "faulty_source" in codes(estimate)


@every_filter
def test_another_inspection_can_contradict_it(kind):
    events = [*gauge([300, 600, 900]), inspection(1000, 31), *gauge([1100]), inspection(1200, 5.25)]
    estimate = run(tracker(model(), kind), [*events, *gauge([1300])])[1]
    assert estimate.crack_mm.p95 < 5.6
    assert not estimate.needs_attention


def test_a_mistyped_short_inspection_does_not_clear_an_established_crack():
    events = [*gauge(range(1000, 26_000, 1000)), inspection(25_000, 1.9)]
    before, after = list(each(tracker(model()), events))[-2:]
    assert "outlier" in codes(after)
    assert after.rul_cycles.p50 < 1.1 * before.rul_cycles.p50


def test_an_inspection_finds_a_slow_fade_and_the_rate_that_it_hid():
    fast = gauge(range(200, 12_000, 200), source="camera")  # truly it grows half as fast again
    truth = paris_length(18_000)
    estimate = run(tracker(model()), [*fast, inspection(12_000, truth)])[1]
    assert estimate.crack_mm.p50 == pytest.approx(truth, abs=0.2)
    assert estimate.rul_cycles.p05 < paris_life(truth) / 1.5 < estimate.rul_cycles.p95
    assert health(estimate, "camera").probability_faulty > 0.9


def test_a_recalibration_clears_the_fault_but_not_the_growth_that_it_hid():
    follower = tracker(model())
    state, frozen = run(follower, gauge(range(300, 20_000, 300), slipping(12_000, 0), source="a"))
    assert "unknown_source" in codes(run(follower, [Recalibration(cycle=20_000)], state)[1])
    state, mended = run(follower, [Recalibration(cycle=frozen.cycle, source="a")], state)
    assert not mended.sources
    assert mended.rul_cycles.p05 < 1.2 * frozen.rul_cycles.p05
    _, estimate = run(follower, gauge([20_100, 20_200, 20_300], source="a"), state)
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(20_300), abs=0.4)
    assert not estimate.needs_attention


def test_a_gauge_that_wakes_up_is_believed_again():
    frozen = gauge(range(300, 20_000, 300), slipping(12_000, 0))
    estimate = run(tracker(model()), frozen + gauge(range(20_100, 21_000, 200)))[1]
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(20_900), abs=0.2)
    assert not estimate.needs_attention


def test_one_gauge_cannot_talk_down_another():
    both = [gauge(range(500, 5000, 500), source=name, seed=len(name)) for name in ("a", "bb")]
    later = [
        gauge([n], lambda _: 20, source="a", seed=n) + gauge([n], source="bb")
        for n in (5000, 5010, 5020)
    ]
    events = [*sorted(both[0] + both[1], key=lambda event: event.cycle), *sum(later, [])]  # noqa: RUF017
    estimates = list(each(tracker(model()), events))
    assert all("unexplained_reading" in codes(estimate) for estimate in estimates[-6:-4])
    assert all(estimate.needs_attention for estimate in estimates[-4:])
    assert estimates[-1].crack_mm.p50 == pytest.approx(20, abs=0.5)


@every_filter
@pytest.mark.parametrize("factor", [4, 30])
def test_a_source_that_is_noisier_than_it_says_is_learnt_to_be(kind, factor):
    events = gauge(range(200, 12_001, 200), sd=0.2, stated=0.2 / factor, seed=1)
    estimate = run(tracker(model(), kind), events)[1]
    assert 0.6 < health(estimate).noise_factor / factor < 1.6
    assert "noisy_source" in codes(estimate)
    assert estimate.rul_cycles.p05 < LIFE - 12_000 < estimate.rul_cycles.p95


@pytest.mark.parametrize(
    ("source", "errors", "sd"),
    [
        ("camera", {"gauge": {"wander_sd_mm": 0}}, np.hypot(0.1, 0.1)),
        (None, {"gauge": {"offset_sd_mm": 0.3}}, 0.3),
        ("camera", {"gauges": {"camera": {"offset_sd_mm": 0, "gain_sd": 0.05}}}, 0.5),
        (None, {"gauge": {"wander_sd_mm": 0.3, "wander_cycles": 1000}}, 0.3),
    ],
)
@every_filter
def test_shared_errors_do_not_average_away(kind, source, errors, sd):
    events = gauge([0] * 200, lambda _: 10, source=source)
    crack = run(tracker(model(**errors), kind, 10, 2), events)[1].crack_mm
    assert spread(crack) == pytest.approx(sd, rel=0.3)


@every_filter
@pytest.mark.parametrize("sd", [0.3, 1.5])
def test_fifty_misses_by_one_method_are_worth_little_more_than_one(kind, sd):
    misses = [NoDetection(cycle=n, a50_mm=2, a90_mm=4, source="visual") for n in range(50)]
    first, *_, last = each(tracker(model(), kind, 3, sd), misses)
    assert last.crack_mm.p50 > 0.9 * first.crack_mm.p50
    assert last.crack_mm.p95 > 0.85 * first.crack_mm.p95


def test_a_reading_that_says_nothing_clears_no_doubt():
    follower = tracker(model(failure={"toughness_mpa_sqrt_m": 40}))
    events = [(100, 20, 0.1), Usage(cycle=101, load={"stress_range_mpa": 400})]
    blind = [
        (200, 5, 1000),
        inspection(300, 5, 1000),
        NoDetection(cycle=400, a50_mm=500, a90_mm=900),
    ]
    state, estimate = run(follower, events + blind)
    assert codes(estimate) >= {"overload", "unexplained_reading"}
    assert state.read_cycle is None


@every_filter
def test_the_unaided_life_is_that_of_the_log_without_its_gauges(kind):
    others = [
        Usage(cycle=3000, load={"stress_range_mpa": 110, "since_cycle": 2900}),
        inspection(6000, 6.5),
        NoDetection(cycle=7000, a50_mm=7, a90_mm=12),
        Repair(cycle=8000, initial_crack_mm={"mean": 5, "sd": 0.2}),
        Usage(cycle=12_000),
    ]
    events = sorted(others + gauge(range(150, 8000, 250), source="a"), key=lambda e: e.cycle)
    unaided = {e.cycle: e.unaided_rul_cycles for e in each(tracker(model(), kind), events)}
    for estimate in each(tracker(model()), others):
        found, life = unaided[estimate.cycle], estimate.rul_cycles
        assert (found.p05, found.p50) == pytest.approx((life.p05, life.p50), rel=0.03)


def test_a_check_falls_due_and_an_inspection_puts_it_off():
    events = gauge(range(500, 15_001, 500), source="camera")
    *estimates, checked = each(
        tracker(model()), [*events, inspection(15_000, paris_length(15_000))]
    )
    due = ["check_due" in codes(estimate) for estimate in estimates]
    assert due == sorted(due)
    assert 20 < due.index(True) < 29
    assert not any(estimate.needs_attention for estimate in estimates)
    assert "check_due" not in codes(checked)
    assert checked.check_by_cycle > estimates[-1].check_by_cycle + 3000
    assert run(tracker(model()), gauge([500]))[1].check_by_cycle is None


def test_under_a_handbook_prior_a_fading_gauge_is_doubted_before_failure():
    assert faults.caught(lives=20) == 20


@every_filter
def test_a_pause_earns_no_life_and_the_alarm_ends_with_it(kind):
    def paused(cycle):
        return paris_length(min(cycle, 5000) + max(cycle - 20_000, 0))

    estimates = list(each(tracker(model(), kind), gauge(range(100, 32_000, 100), paused, sd=0.05)))
    assert estimates[190].needs_attention
    assert max(estimate.rul_cycles.p05 for estimate in estimates[50:200]) < LIFE - 5000
    life = estimates[-1].rul_cycles
    assert life.p05 < LIFE - 17_000 < life.p95
    assert not estimates[-1].needs_attention


@needs_shared
@pytest.mark.parametrize("kind", ["ukf", "particle"])
@pytest.mark.study
def test_a_dense_log_of_a_crack_that_stands_still_promises_no_more_than_it_has(kind):
    with (SHARED / "cases/dense-camera.csv").open() as file:
        first, *rows = [(int(n), float(a)) for n, a in list(csv.reader(file))[1:]]
    dense = Model.model_validate_json((SHARED / "cases/dense-model.json").read_text())
    events = [CrackLength(cycle=n, crack_mm=a, sd_mm=0.05) for n, a in rows[:700]]
    estimates = each(tracker(dense, kind, first[1], 0.05), events)
    late = [e.rul_cycles.p05 > 979_526 - e.cycle and not e.needs_attention for e in estimates]
    assert np.mean(late) < 0.05


@every_filter
def test_more_sources_than_a_bank_holds_lose_no_alarm(kind):
    follower = tracker(model(), kind)
    events = [(100, 20, 0.1)]
    events += [NoDetection(cycle=101 + n, a50_mm=50, a90_mm=90, source=str(n)) for n in range(14)]
    state, estimate = run(follower, events)
    assert len(estimate.sources) == 12
    assert follower.estimate(State.model_validate_json(state.model_dump_json())).sources
    assert "unexplained_reading" in codes(estimate)


def found(cycle, length, sd=0.1, method="eddy-current"):
    return CrackLength(cycle=cycle, crack_mm=length, sd_mm=sd, source=method, inspection=True)


def camera(cycles, length=paris_length, sd=0.1):
    return [CrackLength(cycle=n, crack_mm=length(n), sd_mm=sd, source="camera") for n in cycles]


@every_filter
def test_a_method_that_has_often_found_nothing_is_believed_when_it_finds_something(kind):
    misses = [
        NoDetection(cycle=1000 * n, a50_mm=1.5, a90_mm=3, source="eddy-current")
        for n in range(1, 7)
    ]
    assert "failed" in codes(run(tracker(model(), kind, 0.5, 0.2), [*misses, found(7000, 31)])[1])


@pytest.mark.parametrize(
    ("work", "due"),
    [
        (Recalibration(cycle=15_000, source="camera"), True),
        (Repair(cycle=15_000, initial_crack_mm={"mean": 5, "sd": 0.1}), True),
        (Replacement(cycle=15_000, initial_crack_mm={"mean": 5, "sd": 0.1}), False),
    ],
)
def test_checks_go_on_while_anything_rests_on_a_gauge(work, due):
    events = [*camera(range(1000, 15_001, 1000)), work, Usage(cycle=32_000)]
    estimate = run(tracker(model()), events)[1]
    assert ("check_due" in codes(estimate), estimate.check_by_cycle is not None) == (due, due)


@pytest.mark.parametrize(
    "findings",
    [[(12, 0.1), (12, 2)], [(31, 4)], [(20, 4)], [(12, 2)], [(31, 8)]],
)
def test_no_gauge_talks_an_inspection_down_unnoticed(findings):
    events = camera(range(500, 3001, 500))
    events += [found(3000, *each, str(number)) for number, each in enumerate(findings)]
    events += [Recalibration(cycle=3000, source="camera"), *camera(range(3010, 3200, 10))]
    estimate = run(tracker(model()), events)[1]
    assert estimate.needs_attention
    assert estimate.crack_mm.p95 > 0.7 * findings[0][0]


@pytest.mark.parametrize("sd", [2.9, 1000])
def test_a_run_of_vague_readings_wears_no_doubt_away(sd):
    events = [*camera(range(500, 2501, 500)), *camera([3000], lambda _: 29 if sd > 3 else 7)]
    events += camera(
        range(3001, 3004 if sd < 3 else 3020), lambda n: (29 if sd > 3 else 7) + n / 1e4, sd
    )
    assert "unexplained_reading" in codes(run(tracker(model()), events)[1])


@pytest.mark.parametrize("by_sensor", [False, True])
def test_a_crack_that_has_grown_as_foreseen_does_not_shrink(by_sensor):
    lengths = {n: paris_length(n) for n in range(9000, 27_001, 1000 if by_sensor else 9000)}
    events = [
        DamageIndex(cycle=n, sensor="pzt", value=0.1 * a - 0.001 * a * a)
        if by_sensor
        else (n, a, 0.1)
        for n, a in lengths.items()
    ]
    events += [(n, 5.3 + (n - 27_000) / 5000, 0.1) for n in range(27_100, 28_500, 100)]
    estimate = run(tracker(model()), events)[1]
    assert (estimate.needs_attention, estimate.crack_mm.p50 > 20) == (True, True)


def test_waves_that_are_always_set_aside_as_shifted_come_to_need_attention():
    burst = np.sin(np.arange(200) / 3) * np.hanning(200)
    signal = {"sensor": "pzt", "sample_rate_hz": 1e6}
    events = [Baseline(cycle=0, samples=burst.tolist(), **signal)]
    events += [
        Waveform(cycle=n, samples=((0.4 + n / 1e4) * burst).tolist(), **signal) for n in range(1, 7)
    ]
    weak = model(sensors={"pzt": PZT | {"polynomial": [0, 0.02], "sd": 0.01}})
    estimate = run(tracker(weak), events)[1]
    assert (estimate.needs_attention, estimate.crack_mm.p50 < 6) == (True, True)
