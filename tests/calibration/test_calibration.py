"""Calibration must give back the model that its specimens were drawn from."""

import numpy as np
import pytest

from striation import CalibrationRequest, calibrate
from striation.tracking.events import InitialCrack
from striation.tracking.simulation import simulate
from tests.support import SETUP, codes, model, paris, paris_length, paris_life, run, tracker

TRUTH = model(
    law=paris(-10.5, 3.4, 0.2, 0.15, correlation=-0.95),
    scatter={"kind": "along_crack", "sd": 0.15, "correlation_length": 0.1},
)
START = InitialCrack(mean=5, sd=0.05)


def fit(count, readings, noise, share=1.0, seed=0):
    rng, specimens = np.random.default_rng(seed), []
    for number in range(count):
        crack = simulate(TRUTH, START, rng)
        cycles = np.linspace(0, share * crack.life, readings)
        lengths = rng.normal(np.interp(cycles, crack.cycles, crack.crack_mm), noise)
        specimens.append(
            {"name": f"S{number}", "cycles": cycles.tolist(), "crack_mm": lengths.tolist()}
        )
    return calibrate(CalibrationRequest(**SETUP, specimens=specimens))


def life(model, start_mm=5):
    return run(tracker(model, mean=start_mm, sd=0.05), [])[1].rul_cycles


@pytest.mark.parametrize(
    ("count", "readings", "noise"),
    [(40, 60, 0.02), (40, 5, 0.05), (40, 400, 0.5), (40, 15, 0.4), (200, 12, 0.1)],
    ids=["clean", "sparse", "dense and noisy", "sparse and noisy", "many"],
)
def test_the_life_of_a_new_part_is_recovered(count, readings, noise):
    fitted = fit(count, readings, noise).model
    assert fitted.law.m.mean == pytest.approx(3.4, abs=max(0.15, noise))  # noise blurs the slope
    assert life(fitted, 20).p50 == pytest.approx(life(TRUTH, 20).p50, rel=0.07)
    assert life(fitted).p50 == pytest.approx(life(TRUTH).p50, rel=0.07)
    assert life(fitted).sd == pytest.approx(life(TRUTH).sd, rel=0.3)


def test_scatter_and_reading_noise_are_told_apart():
    result = fit(40, 100, 0.05)
    assert result.model.scatter.sd == pytest.approx(0.15, rel=0.15)
    assert result.model.scatter.correlation_length == pytest.approx(0.1, rel=0.4)
    assert result.report.reading_sd_mm == pytest.approx(0.05, rel=0.25)
    assert np.abs(result.model.shape.log_rate).max() < 0.08
    assert not result.report.warnings


def test_two_specimens_give_a_wide_model_that_still_covers():
    rng = np.random.default_rng(9)
    lives = np.array([simulate(TRUTH, START, rng).life for _ in range(200)])
    results = [fit(2, 20, 0.05, seed=seed) for seed in range(12)]
    spans = [life(result.model) for result in results]
    assert np.mean([(span.p05 < lives) & (lives < span.p95) for span in spans]) > 0.85
    assert "few_specimens" in codes(results[0].report)


def test_specimens_that_stop_early_widen_the_life_beyond_them():
    result = fit(30, 30, 0.02, share=0.5)
    assert "outside_calibration" in codes(result.report)
    _, estimate = run(tracker(result.model, mean=20), [])
    assert "outside_calibration" in codes(estimate)
    assert estimate.rul_cycles.sd > 1.2 * run(tracker(TRUTH, mean=20), [])[1].rul_cycles.sd


def test_flawless_specimens_give_their_law_and_an_idle_one_is_reported():
    cycles = np.linspace(0, paris_life(5), 30).tolist()
    exact = {"cycles": cycles, "crack_mm": [paris_length(n) for n in cycles]}
    specimens = [{"name": name, **exact} for name in "ABC"]
    specimens.append({"name": "idle", "cycles": [0, 100], "crack_mm": [5, 5]})
    result = calibrate(CalibrationRequest(**SETUP, specimens=specimens))
    assert (result.model.law.log10_c.mean, result.model.law.m.mean) == pytest.approx(
        (-10, 3), abs=0.01
    )
    assert "no_growth" in codes(result.report)


def spoilt(spoil, readings=20, every=False):
    """Eight specimens, the first of them or all spoilt: (predicted over clean life, warnings)."""
    rng, clean = np.random.default_rng(0), []
    for _ in range(8):
        crack = simulate(TRUTH, START, rng)
        cycles = np.linspace(0, crack.life, readings)
        clean.append((cycles, np.interp(cycles, crack.cycles, crack.crack_mm)))
    results = []
    for records in (
        clean,
        [spoil(*each) if every or not n else each for n, each in enumerate(clean)],
    ):
        specimens = [
            {"name": "S", "cycles": n.tolist(), "crack_mm": a.tolist()} for n, a in records
        ]
        results.append(calibrate(CalibrationRequest(**SETUP, specimens=specimens)))
    before, after = (life(result.model) for result in results)
    return np.array([after.p05 / before.p05, after.p95 / before.p95]), codes(results[1].report)


def slip(place, factor):
    return lambda cycles, lengths: (cycles, lengths * np.where(np.arange(20) == place, factor, 1))


@pytest.mark.parametrize(
    ("spoil", "every", "code"),
    [
        (
            lambda n, a: (np.append(n, n[-1] + 2000 * np.arange(1, 6)), np.append(a, [a[-1]] * 5)),
            True,
            "plateau",
        ),
        (lambda n, a: (np.append(0, n + 30_000), np.append(a[0], a)), True, "plateau"),
        (slip(8, 0.1), False, "wild_reading"),
        (slip(0, 10), False, "wild_reading"),
        (slip(19, 10), False, "wild_reading"),
    ],
)
def test_what_is_not_growth_is_left_out_and_reported(spoil, every, code):
    ratios, found = spoilt(spoil, every=every)
    assert ratios == pytest.approx(1, abs=0.06)
    assert code in found


@pytest.mark.parametrize("spoil", [slip(19, 3), lambda n, a: (np.append(n[:-1], 10 * n[-1]), a)])
def test_a_slip_that_could_be_growth_is_a_warning(spoil):
    assert spoilt(spoil)[1] & {"unusual_growth", "wide_scatter"}


@pytest.mark.parametrize("readings", [200, 2000])
def test_a_dense_log_of_rounded_lengths_gives_the_same_life(readings):
    ratios, _ = spoilt(lambda n, a: (n, np.round(2 * a) / 2), readings, every=True)
    assert ratios == pytest.approx(1, abs=0.06)
