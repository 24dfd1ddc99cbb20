"""Damage indices: installation errors, the ends of the curve, and waveforms."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from benchmarks.tables import example
from striation import Baseline, CalibrationRequest, DamageIndex, FieldError, Waveform, calibrate
from tests.support import (
    NO_BIAS,
    PZT,
    SETUP,
    codes,
    every_filter,
    model,
    paris_length,
    run,
    spread,
    tracker,
)

LAMB = example("lug")["sensors"]["pzt"] | {
    "offset_sd": None,
    "valid_mm": [0, 30],
}  # peaks at 23.8 mm
FALLING = LAMB | {"polynomial": [-term for term in LAMB["polynomial"]]}


def index(cycle, length, sensor=PZT, error=0.0):
    return DamageIndex(
        cycle=int(cycle), sensor="pzt", value=polyval(length, sensor["polynomial"]) + error
    )


@every_filter
def test_an_offset_does_not_average_away_and_a_direct_reading_finds_it(kind):
    rng, follower = np.random.default_rng(0), tracker(model(**NO_BIAS), kind, mean=10, sd=2)
    biased = [index(0, 10, error=rng.normal(0.04, 0.04)) for _ in range(1000)]
    state, estimate = run(follower, biased)
    assert estimate.crack_mm.sd == pytest.approx(0.04 / 0.08, rel=0.25)  # offset over slope
    assert estimate.crack_mm.p05 < 10 < estimate.crack_mm.p95

    length = paris_length(5000, 10)
    later = [index(5000, length, error=rng.normal(0.04, 0.04)) for _ in range(200)]
    _, corrected = run(follower, [(0, 10, 0.02), *later], state)
    assert spread(corrected.crack_mm) < 0.15
    assert corrected.crack_mm.mean == pytest.approx(length, abs=0.2)


@every_filter
@pytest.mark.parametrize(
    "sensor", [LAMB, FALLING, LAMB | {"valid_mm": [0, 20]}], ids=["turns", "falling", "ends"]
)
@pytest.mark.parametrize("log10_c", [-10.1, -9.9])
def test_a_long_crack_never_reads_as_a_short_one(kind, sensor, log10_c):
    follower = tracker(model(sensors={"pzt": sensor}, failure={"crack_mm": 33}), kind)
    rng, state, before = np.random.default_rng(1), follower.start(), None
    for cycle in range(250, 100_000, 250):
        if (length := paris_length(cycle, log10_c=log10_c)) > 32:
            break
        state, estimate = follower.update(state, index(cycle, length, sensor, rng.normal(0, 0.04)))
        if length > 24:
            assert codes(estimate) & {"sensor_saturated", "sensor_out_of_range"}
            assert estimate.crack_mm.p95 > 0.97 * length
            assert not before or estimate.crack_mm.p50 > before.p50
            assert not before or estimate.crack_mm.sd > before.sd
            before = estimate.crack_mm
    assert before


@every_filter
@pytest.mark.parametrize("start", [17, 20, 23, 26])
def test_a_reading_at_the_top_does_not_lengthen_the_life(kind, start):
    follower = tracker(model(sensors={"pzt": LAMB}), kind, start, 1.5)
    without = run(follower, [])[1].rul_cycles
    _, estimate = run(follower, [index(0, 23.8, LAMB)])
    assert "sensor_saturated" in codes(estimate)
    assert estimate.rul_cycles.p50 <= without.p50 + 1e-6
    assert estimate.rul_cycles.p05 <= without.p05 + 1e-6


def test_a_reading_below_the_range_only_bounds_the_crack():
    follower = tracker(model(sensors={"pzt": PZT | {"valid_mm": [8, 30]}}), mean=5, sd=0.5)
    _, estimate = run(follower, [index(0, 1)])
    assert estimate.crack_mm.mean == pytest.approx(5, abs=0.05)
    assert "sensor_out_of_range" in codes(estimate)


TIME = np.arange(400) / 4e6
BURST = np.sin(2 * np.pi * 2e5 * TIME)


def wave(kind, samples, **changes):
    fields = {"cycle": 0, "sensor": "pzt", "sample_rate_hz": 4e6, "samples": samples.tolist()}
    return kind(**fields | changes)


def test_a_waveform_gives_the_index_of_its_window():
    delayed = np.where(TIME < 62e-6, np.sin(2 * np.pi * 2e5 * TIME - 0.5), 9)
    follower = tracker(model(), sd=1)
    state, estimate = run(
        follower, [wave(Baseline, BURST, window_us=(10, 59.8)), wave(Waveform, delayed)]
    )
    # Over whole periods, a phase shift of φ gives 2 sin(φ/2).
    assert estimate.diagnostics.damage_index == pytest.approx(2 * np.sin(0.25))
    direct = DamageIndex(cycle=0, sensor="pzt", value=2 * np.sin(0.25))
    assert estimate.crack_mm.mean == pytest.approx(
        run(follower, [direct])[1].crack_mm.mean, rel=1e-3
    )
    assert len(state.baselines["pzt"].window) == 200


@pytest.mark.parametrize(
    ("events", "field"),
    [
        ([wave(Baseline, BURST, sensor="other")], "sensor"),
        ([wave(Baseline, BURST), wave(Waveform, BURST[1:])], "samples"),
        ([wave(Baseline, BURST), wave(Waveform, BURST, sample_rate_hz=5e6)], "sample_rate_hz"),
    ],
)
def test_a_waveform_must_match_a_baseline(events, field):
    with pytest.raises(FieldError) as refusal:
        run(tracker(model()), events)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("samples", "window"), [(BURST, (50, 200)), (0 * BURST, None), (BURST, (1.01, 1.02))]
)
def test_a_baseline_needs_a_window_with_a_signal(samples, window):
    with pytest.raises(ValueError, match="window_us"):
        wave(Baseline, samples, window_us=window)


def test_calibration_recovers_a_sensor_and_its_installation_errors():
    rng, cycles = np.random.default_rng(0), np.linspace(0, 29_000, 15)
    lengths = paris_length(cycles)
    curve = polyval(lengths, PZT["polynomial"])
    specimens = [
        {
            "name": f"S{number}",
            "cycles": cycles.tolist(),
            "crack_mm": lengths.tolist(),
            "damage_index": {
                "pzt": [
                    None,
                    *rng.normal(rng.normal(1, 0.05) * curve + rng.normal(0, 0.1), 0.02)[1:],
                ]
            },
        }
        for number in range(60)
    ]
    sensor = calibrate(
        CalibrationRequest(**SETUP, specimens=specimens, sensor_degree=2)
    ).model.sensors["pzt"]
    assert polyval(lengths, sensor.polynomial) == pytest.approx(curve, abs=0.05)
    assert (sensor.sd, sensor.offset_sd, sensor.gain_sd) == pytest.approx(
        (0.02, 0.1, 0.05), rel=0.25
    )
    assert sensor.valid_mm == (lengths[1], lengths[-1])


def burst(delay_us=0.0, gain=1.0, offset=0.0, stretch=0.0):
    time = TIME * (1 - stretch) - delay_us * 1e-6
    return gain * np.exp(-(((time - 5e-5) / 1e-5) ** 2)) * np.sin(2 * np.pi * 2e5 * time) + offset


def after(waves, **sensor):
    """The estimate of a crack of 1 mm, with a healthy baseline."""
    follower = tracker(model(sensors={"pzt": PZT | sensor}), mean=1, sd=0.2)
    later = [wave(Waveform, each, cycle=n) for n, each in enumerate(waves, 1)]
    return run(follower, [wave(Baseline, burst()), *later])[1]


@pytest.mark.parametrize(
    "change", [{"delay_us": 1.5}, {"delay_us": -6}, {"gain": 2}, {"offset": 0.3, "delay_us": 0.6}]
)
def test_no_jump_is_believed_from_a_wave_that_has_only_moved(change):
    noise = np.random.default_rng(0).normal(0, 0.003, (4, len(TIME)))
    estimate = after(burst(**change) + noise)
    assert estimate.diagnostics.damage_index > 0.9
    assert "waveform_shifted" in codes(estimate)
    assert estimate.crack_mm.p95 < 1.5
    assert not estimate.needs_attention


def test_an_echo_is_a_jump_with_or_without_compensation():
    noise = np.random.default_rng(0).normal(0, 0.003, (3, len(TIME)))
    for compensate in ([], ["delay", "gain", "offset", "stretch"]):
        estimate = after(burst() + burst(25, gain=0.9) + noise, compensate=compensate)
        assert codes(estimate) >= {"jump"}
        assert estimate.crack_mm.p50 > 6


@pytest.mark.parametrize(
    ("compensate", "change", "left"),
    [
        (["delay"], {"delay_us": 1.5}, 0),
        (["delay"], {"delay_us": -2.37}, 0),
        (["gain"], {"gain": 0.7}, 0),
        (["offset"], {"offset": 5}, 0),
        (["stretch"], {"stretch": 0.013}, 0),
        (["delay", "stretch", "gain"], {"delay_us": 1.1, "stretch": -0.01, "gain": 1.2}, 0),
        (["gain"], {"gain": 0.4}, 1 - 0.4 * 1.5),
        (["delay"], {"gain": 0.7}, 0.3),
    ],
)
def test_a_sensor_compensates_for_what_it_names_within_bounds(compensate, change, left):
    found = after([burst(**change)], compensate=compensate).diagnostics.damage_index
    assert found == pytest.approx(left, abs=0.02)


@pytest.mark.parametrize(("degrees", "matches"), [(33, True), (12, False), (None, True)])
def test_the_baseline_of_the_nearest_temperature_is_used(degrees, matches):
    events = [wave(Baseline, burst(t / 40), temperature_c=t) for t in (0, 40, 80)]
    events.append(wave(Waveform, burst(1), temperature_c=degrees))
    assert (run(tracker(model()), events)[1].diagnostics.damage_index < 1e-9) == matches
