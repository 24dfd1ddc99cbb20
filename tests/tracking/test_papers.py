"""Short, seeded versions of the papers' studies."""

import numpy as np
import pytest

from benchmarks import coupon, lap_joints, lug, panel
from benchmarks.tables import ROOT, example
from striation import CalibrationRequest, Material, Model, calibrate
from striation.filters.resampling import RESAMPLERS, sampling_variance
from striation.tracking.events import InitialCrack
from striation.tracking.simulation import simulate
from tests.support import (
    NO_SCATTER,
    SETUP,
    every_filter,
    exact_model,
    model,
    needs_shared,
    paris,
    paris_length,
    run,
    tracker,
)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda p: p.stem)
def test_each_example_model_runs_and_says_that_it_is_simulated(path):
    ready = Model(**example(path.stem))
    assert "simulated" in ready.description.lower()
    follower = tracker(ready, ready.filter.model_dump(), ready.critical_mm() / 2)
    assert run(follower, [])[1].rul_cycles.p50 > 0


@every_filter
@pytest.mark.parametrize("gaps", [1, 20])
def test_pressure_noise_agrees_with_a_flight_by_flight_run(kind, gaps):
    lengths = panel.grow(5, 1000, 5000, np.random.default_rng(0))[-1]
    known = Model(**example("fuselage-panel") | {"law": paris(np.log10(panel.C), panel.M, 0, 0)})
    blind = [(5000 * n / gaps, n, 1e5) for n in range(1, gaps + 1)]
    crack = run(tracker(known, kind, 5, 0), blind)[1].crack_mm
    assert crack.mean == pytest.approx(lengths.mean(), abs=0.2 * lengths.std())
    assert crack.sd == pytest.approx(lengths.std(), rel=0.08)


def test_additive_noise_gives_the_spread_of_a_stepped_run():
    noisy = Model(**example("lug") | {"law": paris(-7.6084, 0.84, 0, 0)})
    rng = np.random.default_rng(0)
    lives = [simulate(noisy, InitialCrack(mean=5, sd=0), rng).life for _ in range(300)]
    life = run(tracker(noisy, "ukf", 5, 0), [])[1].rul_cycles
    assert life.mean == pytest.approx(np.mean(lives), rel=0.02)
    assert life.sd == pytest.approx(np.std(lives), rel=0.12)


@every_filter
def test_a_coupon_test_updates_the_law_as_conjugate_normals_do(kind):
    coupon = Material(cycle=0, m={"mean": 3.2, "sd": 0.1}, log10_c={"mean": -10.3, "sd": 0.2})
    law = run(tracker(model(law=paris(c_sd=0.2, m_sd=0.1)), kind), [coupon])[1].paris
    assert (law.m.mean, law.log10_c.mean) == pytest.approx((3.1, -10.15), abs=0.02)
    assert (law.m.sd, law.log10_c.sd) == pytest.approx((0.1 / 2**0.5, 0.2 / 2**0.5), rel=0.1)


@pytest.mark.parametrize("kind", ["ekf", "ukf"])
@pytest.mark.study
def test_the_panel_with_coupon_readings_has_the_error_of_their_mean(kind):
    mse_m, mse_c, *_ = panel.study("0.2 mm", kind, coupons=True, runs=40, flights=1000)
    for ratio in (mse_m / (0.35 * panel.M) ** 2, mse_c / (0.35 * panel.C) ** 2):
        assert np.abs(np.log2(ratio * [100, 1000])).max() < 1


@pytest.mark.study
def test_the_panel_with_crack_readings_alone_is_far_worse_but_honest():
    mse_m, _, *inside = panel.study("0.2 mm", "ekf", coupons=False, runs=20, flights=1000)
    assert mse_m[-1] > 20 * 1.8e-3
    assert np.min(inside) >= 0.8


@pytest.mark.parametrize("name", RESAMPLERS)
def test_resamplers_keep_the_count_and_msv_strays_least(name):
    rng = np.random.default_rng(0)
    for weights in rng.dirichlet(np.full(50, 0.3), 200):
        counts, least = RESAMPLERS[name](weights, rng), RESAMPLERS["msv"](weights, rng)
        assert counts.sum() == 50
        assert sampling_variance(least, weights) <= sampling_variance(counts, weights) + 1e-12


@pytest.mark.parametrize("name", ["systematic", "multinomial"])
def test_random_resamplers_are_unbiased(name):
    rng, weights = np.random.default_rng(0), np.array([0.02, 0.5, 0.18, 0.3])
    counts = [RESAMPLERS[name](weights, rng) for _ in range(5000)]
    assert np.mean(counts, axis=0) == pytest.approx(4 * weights, abs=0.04)


@pytest.mark.study
def test_on_the_lug_msv_cuts_the_sampling_variance_and_the_default_is_as_accurate():
    results = {name: rows.mean(axis=1) for name, rows in lug.study(25).items()}
    assert results["msv"][1] <= results["multinomial"][1] / 4
    assert results["default"][0] <= min(results["msv"][0], results["multinomial"][0])


def test_the_secant_recipe_is_a_regression_for_each_specimen():
    cycles = np.arange(0, 20_001, 100)
    specimens = [
        {"name": "S", "cycles": cycles.tolist(), "crack_mm": paris_length(cycles, 5, c).tolist()}
        for c in (-10.0, -10.2)
    ]
    fitted = calibrate(
        CalibrationRequest(**SETUP, specimens=specimens, method={"kind": "secant"})
    ).model
    law = fitted.law
    assert (law.log10_c.mean, law.log10_c.sd, law.m.mean) == pytest.approx(
        (-10.1, 0.1, 3), abs=1e-3
    )
    assert fitted.scatter.sd_mm == pytest.approx(2 * 60 * (paris_length(20_000) - 5) / 20_000)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"law": paris()}, "an uncertain law"),
        ({"scatter": {"kind": "along_crack"}}, "scatter"),
        ({"loading": example("fuselage-panel")["loading"]}, "a varying pressure"),
        ({}, "sensor installation errors"),
    ],
)
def test_the_cdf_filter_refuses_a_model_that_breaks_its_projection(changes, reason):
    with pytest.raises(ValueError, match=f"this model has {reason}"):
        tracker(exact_model(**changes), "cdf")


@pytest.mark.parametrize("sd", [0, 1])
def test_the_cdf_filter_follows_the_closed_form(sd):
    known = exact_model(sensors={}, scatter=NO_SCATTER, gauge={"wander_sd_mm": 0})
    _, estimate = run(
        tracker(known, "cdf", 5, sd), [(n, paris_length(n), 0.3) for n in (3000, 15_000)]
    )
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(15_000), rel=0.005)


@needs_shared
def test_real_lap_joints_get_honest_lengths_from_their_waveforms():
    for (_, sensing), found in lap_joints.study().items():
        assert not sensing or lap_joints.scores(*found["crack"])[0] >= 0.8


def test_on_the_coupon_the_cdf_filter_matches_the_particle_filter():
    lives = coupon.study(example("hole-coupon"), runs=5)
    means, sds = lives["cdf"][:2] / lives["particle"][:2] - 1
    assert np.abs(means).max() < 0.02
    assert abs(sds.mean()) < 0.05  # two clouds' sds differ by about this much by chance, in one run
