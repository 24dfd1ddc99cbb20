"""Loads, inspections that find nothing, and new lives."""

import numpy as np
import pytest
from scipy.stats import norm

from striation import Load, Material, NoDetection, Repair, Replacement, Usage
from tests.support import (
    codes,
    every_filter,
    exact_model,
    model,
    paris_length,
    paris_life,
    run,
    tracker,
)

BLOCKS = [
    {"stress_range_mpa": 80, "stress_ratio": 0.1, "count": 3},
    {"stress_range_mpa": 140, "stress_ratio": 0.1, "count": 1},
]
EQUIVALENT = (0.75 * 80**3 + 0.25 * 140**3) ** (1 / 3)


@every_filter
@pytest.mark.parametrize(
    ("load", "stress"),
    [(None, 100), ({"stress_range_mpa": 130}, 130), ({"blocks": BLOCKS}, EQUIVALENT)],
)
def test_usage_ages_the_crack_under_its_load(kind, load, stress):
    _, estimate = run(tracker(exact_model(), kind, sd=0), [Usage(cycle=8000, load=load)])
    length = paris_length(8000, stress=stress)
    assert estimate.crack_mm.p50 == pytest.approx(length, rel=1e-3)
    assert estimate.rul_cycles.p50 == pytest.approx(paris_life(length), rel=2e-3)
    assert estimate.measurements == 0
    assert ("load_above_model" in codes(estimate)) == (stress == 130)


@every_filter
def test_the_life_under_another_load_has_its_own_critical_length(kind):
    follower = tracker(exact_model(failure={"toughness_mpa_sqrt_m": 40}), kind, sd=0)
    life = follower.life(follower.start(), Load(blocks=BLOCKS))
    critical = 1000 * (40 * 0.9 / 140) ** 2 / np.pi
    assert life.p50 == pytest.approx(paris_life(5, critical, stress=EQUIVALENT), rel=2e-3)


def test_a_peak_that_should_have_broken_the_part_is_a_warning():
    follower = tracker(model(failure={"toughness_mpa_sqrt_m": 40}))
    state, estimate = run(
        follower, [Usage(cycle=1, load={"stress_range_mpa": 400}), Usage(cycle=2)]
    )
    assert "overload" in codes(estimate)
    assert estimate.needs_attention
    assert not run(follower, [(3, 5, 0.1)], state)[1].warnings


def test_a_load_can_begin_within_a_gap_and_can_be_idle():
    idle = Usage(cycle=9000, load={"stress_range_mpa": 0, "since_cycle": 4000})
    _, estimate = run(tracker(exact_model(), sd=0), [idle])
    assert estimate.crack_mm.p50 == pytest.approx(paris_length(4000), rel=1e-4)


@every_filter
def test_finding_nothing_weighs_each_length_by_its_chance_of_a_miss(kind):
    lengths = np.random.default_rng(0).lognormal(
        np.log(2) - np.log(1.25) / 2, np.log(1.25) ** 0.5, 10**6
    )
    missed = norm.sf(np.log(lengths / 1.5) / np.log(2) * norm.ppf(0.9))
    _, estimate = run(
        tracker(model(), kind, mean=2, sd=1), [NoDetection(cycle=0, a50_mm=1.5, a90_mm=3)]
    )
    assert estimate.crack_mm.mean == pytest.approx(np.average(lengths, weights=missed), rel=0.02)


@every_filter
@pytest.mark.parametrize(
    "event",
    [NoDetection(cycle=0, a50_mm=1, a90_mm=1.5), Material(cycle=0, m={"mean": 1, "sd": 0.1})],
)
def test_an_incredible_miss_or_coupon_does_not_lengthen_the_life(kind, event):
    follower = tracker(model(), kind, sd=1)
    _, estimate = run(follower, [event])
    assert codes(estimate) == {"outlier"}
    assert estimate.rul_cycles.p50 == pytest.approx(run(follower, [])[1].rul_cycles.p50, rel=0.005)


@every_filter
def test_a_repair_keeps_the_metal_and_a_replacement_does_not(kind):
    follower = tracker(model(), kind)
    state, worn = run(
        follower, [(n, paris_length(n, log10_c=-9.8), 0.1) for n in range(1000, 15_001, 1000)]
    )
    state, _ = run(follower, [(15_000, 28, 0.1)], state)
    fresh = {"cycle": 16_000, "initial_crack_mm": {"mean": 1, "sd": 0.1}}
    repaired, replaced = (
        run(follower, [each(**fresh)], state)[1] for each in (Repair, Replacement)
    )
    assert repaired.paris.log10_c.mean == pytest.approx(worn.paris.log10_c.mean, abs=0.01)
    assert replaced.paris.log10_c.mean == pytest.approx(-10)
    for estimate in (repaired, replaced):
        assert estimate.crack_mm.mean == pytest.approx(1, rel=0.01)
        assert (estimate.life_start_cycle, estimate.measurements, estimate.warnings) == (
            16_000,
            16,
            (),
        )


def test_a_crack_that_grows_into_an_overload_within_one_gap_is_caught():
    load = {
        "blocks": [
            BLOCKS[0] | {"stress_range_mpa": mpa, "count": n} for mpa, n in ((100, 9999), (200, 1))
        ]
    }
    _, estimate = run(
        tracker(model(failure={"toughness_mpa_sqrt_m": 35})), [Usage(cycle=16_000, load=load)]
    )
    assert "overload" in codes(estimate)
