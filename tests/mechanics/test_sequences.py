"""Ordered spectra, retardation, and what a handbook law leaves out."""

import json
import math

import numpy as np
import pytest
import rainflow

from benchmarks import spectra
from striation import CalibrationRequest, Load, Usage, calibrate, count_blocks
from tests.reference.flying import fly
from tests.support import (
    NO_SCATTER,
    SETUP,
    codes,
    command,
    every_filter,
    exact_model,
    model,
    needs_shared,
    paris,
    paris_length,
    paris_life,
    run,
    tracker,
)

FLIGHT = {"kind": "sequence", "stress_mpa": [0, 80, 30, 110, 10]}
EQUIVALENT_MPA = (110**3 + 50**3) ** (1 / 3)
WALKER = paris(c_sd=0, m_sd=0) | {"kind": "walker", "gamma": 0.6}


def life(ready, events=(), **start):
    return run(tracker(ready, **{"sd": 0} | start), events)[1].rul_cycles


@every_filter
def test_life_is_counted_in_passes(kind):
    found = life(exact_model(loading=FLIGHT), kind=kind).p50
    assert found == pytest.approx(paris_life(5, stress=EQUIVALENT_MPA), rel=0.002)


@pytest.mark.parametrize(("points", "m"), [(100_000, 3), (5000, 2), (5000, 4.5)])
def test_a_long_random_sequence_keeps_its_damage(points, m):
    stresses = np.random.default_rng(0).normal(60, 15, points)
    closed = np.roll(stresses, -stresses.argmax())
    damage = sum(n * size**m for size, n in rainflow.count_cycles([*closed, closed[0]]))
    ready = exact_model(-12 - m, m, loading={"kind": "sequence", "stress_mpa": stresses.tolist()})
    assert life(ready).p50 == pytest.approx(
        paris_life(5, 30, -12 - m, m, damage ** (1 / m)), rel=0.01
    )


@pytest.mark.parametrize(
    "settings",
    [{"shut_off_ratio": 2, "threshold_mpa_sqrt_m": 0, "constraint": 1}, {}, {"yield_mpa": 900}],
    ids=["the original model", "the defaults", "a zone that is crossed in one pass"],
)
def test_willenborg_matches_a_run_cycle_by_cycle(settings):
    cycles = [(60, 10)] * 300 + [(130, 0)] + [(90, 20), (70, 30)] * 100
    retardation = {"yield_mpa": 350} | settings
    loading = {"kind": "sequence", "stress_mpa": [x for high, low in cycles for x in (high, low)]}
    law = WALKER | {"log10_c": {"mean": -9, "sd": 0}}
    plain, slowed = (
        model(loading=loading | more, law=law, scatter=NO_SCATTER, failure={"crack_mm": 15})
        for more in ({}, {"retardation": retardation})
    )
    given, a, count, overload = slowed.loading.retardation, 0.005, 0, (0, 0, 0)
    while a < 0.015:
        high, low = (each * math.sqrt(math.pi * a) for each in cycles[(300 + count) % len(cycles)])
        zone = (high / given.yield_mpa) ** 2 / math.pi / given.constraint
        if a + zone >= sum(overload[:2]):
            overload = a, zone, high
        needed = overload[2] * math.sqrt(1 - (a - overload[0]) / overload[1])
        closing = (
            (1 - given.threshold_mpa_sqrt_m / high) / (given.shut_off_ratio - 1) * (needed - high)
        )
        high, low = high - closing, max(low - closing, 0)
        if high > 0:
            a += 1e-9 * ((high - low) * (1 - low / high) ** -0.4) ** 3
        count += 1
    assert life(slowed).p50 == pytest.approx(count / len(cycles), rel=0.02)
    assert life(slowed).p50 > 1.02 * life(plain).p50
    assert "retardation_assumed" in codes(run(tracker(slowed), [])[1])


@pytest.mark.parametrize("lowering", [{"threshold_sd": 0.2}, {"intrinsic_mm": 0.4}], ids=str)
def test_retardation_goes_by_the_same_lowered_threshold_as_the_rate(lowering):
    willenborg = {"yield_mpa": 380, "shut_off_ratio": 3, "threshold_mpa_sqrt_m": 2, "constraint": 2}
    stresses = [0, 160, *[15, 90] * 40]
    given = {
        "loading": {"kind": "sequence", "stress_mpa": stresses, "retardation": willenborg},
        "law": WALKER | {"log10_c": {"mean": -9, "sd": 0}, "threshold": 3.2} | lowering,
        "failure": {"crack_mm": 2},
    }
    passes = len(fly(SETUP | given, 0.4, 10**6).length_mm)
    assert life(exact_model(**given), mean=0.4).p50 == pytest.approx(passes, rel=0.02)


def test_a_reported_load_scales_the_sequence_or_is_one_pass():
    ready, whole = exact_model(loading=FLIGHT), paris_life(5, stress=EQUIVALENT_MPA)
    blocks = [{"stress_range_mpa": EQUIVALENT_MPA, "stress_ratio": 0, "count": 8}]
    for load in (Load(stress_range_mpa=220), Load(blocks=blocks)):
        assert life(ready, [Usage(cycle=1000, load=load)]).p50 == pytest.approx(
            whole - 8000, rel=0.005
        )


@every_filter
@pytest.mark.parametrize("share", [0.05, 0.35])
def test_slow_growth_after_an_overload_is_neither_slow_metal_nor_a_fault(kind, share):
    rng, follower = np.random.default_rng(0), tracker(model(), kind)

    def readings(cycles, aged):
        return [(n, rng.normal(paris_length(aged(n)), 0.05), 0.05) for n in cycles]

    state, before = run(follower, readings(range(250, 5001, 250), lambda n: n))
    state, _ = run(follower, [Usage(cycle=5001, load=Load(stress_range_mpa=190))], state)
    unread, plain = (
        run(follower, [Usage(cycle=9000)], each)[1]
        for each in (state, state.model_copy(update={"retarding": None}))
    )
    assert unread.rul_cycles == plain.rul_cycles
    state, after = run(
        follower, readings(range(5250, 13_001, 250), lambda n: 5000 + share * (n - 5000)), state
    )
    assert after.paris.log10_c.p50 > before.paris.log10_c.p50 - 0.03
    assert (
        after.rul_cycles.p05 < paris_life(paris_length(5000 + share * 8000)) < after.rul_cycles.p95
    )
    assert (codes(after) - {"check_due"}, after.sources[0].probability_faulty < 0.3) == (
        {"slowed"},
        True,
    )
    silent = run(follower, [Usage(cycle=23_000)], state)[1]
    assert silent.rul_cycles.p50 == pytest.approx(after.rul_cycles.p50 - 10_000, rel=0.1)


def test_a_handbook_law_under_a_sequence_is_wide_until_it_is_read():
    ready = model(loading=FLIGHT)
    assert life(ready).p95 / life(ready).p05 > 9 > 3 * life(model()).p95 / life(model()).p05
    assert life(model(loading=FLIGHT, model_error_sd=0)).p05 > 1.8 * life(ready).p05
    fast = [(n, paris_length(2.5 * n, stress=EQUIVALENT_MPA), 0.1) for n in range(200, 4001, 200)]
    estimate = run(tracker(ready), fast)[1]
    assert estimate.rul_cycles.p95 / estimate.rul_cycles.p05 < 1.8
    assert not estimate.needs_attention


def test_a_mix_of_blocks_claims_no_more_than_the_sequence_that_it_was_counted_from():
    counted, _ = count_blocks(FLIGHT["stress_mpa"])
    ordered, mixed = life(model(loading=FLIGHT)), life(model(loading=counted.model_dump()))
    assert (mixed.p05 / 2, mixed.p95 / 2) == pytest.approx((ordered.p05, ordered.p95), rel=0.01)
    steady = {"kind": "blocks", "blocks": [SETUP["loading"] | {"count": n} for n in (1, 2)]}
    for block in steady["blocks"]:
        del block["kind"]
    assert life(model(loading=steady)).p05 == pytest.approx(life(model()).p05)


def test_a_law_fitted_by_the_secant_method_under_blocks_needs_no_allowance():
    cycles = np.linspace(0, paris_life(5), 30)
    specimens = [
        {"name": str(n), "cycles": (n * cycles).tolist(), "crack_mm": paris_length(cycles).tolist()}
        for n in (0.9, 1, 1.1)
    ]
    setup = SETUP | {"loading": count_blocks(FLIGHT["stress_mpa"])[0], "method": {"kind": "secant"}}
    fitted = calibrate(CalibrationRequest(**setup, specimens=specimens)).model
    assert life(fitted).p05 > 0.6 * paris_life(5)  # with it, 0.3


@needs_shared
def test_measured_spectrum_lives_are_inside_or_warned():
    for coupon, estimate in spectra.predictions():
        inside = (
            estimate.rul_cycles.p05 < float(coupon["measured_passes"]) < estimate.rul_cycles.p95
        )
        assert "short_crack" in codes(estimate) if coupon["beta"] else inside


@pytest.mark.parametrize(
    "law",
    [
        WALKER | {"threshold": 3},
        WALKER
        | {
            "kind": "nasgro",
            "threshold": 3,
            "p": 0.5,
            "q": 0,
            "k_crit": 90,
            "alpha": 2,
            "gamma": None,
        },
        {
            "kind": "table",
            "rate": [2.7e-9, 1e-5],
            "arrests": True,
            "curves": [{"stress_ratio": 0, "delta_k": [3, 46]}],
        },
    ],
    ids=lambda law: law["kind"],
)
def test_a_threshold_falls_with_length_and_may_be_uncertain(law):
    def grows(mm, **more):
        given = {name: value for name, value in law.items() if value is not None} | more
        ready = model(law=given, loading={"kind": "constant", "stress_range_mpa": 100})
        return "below_threshold" not in codes(run(tracker(ready, mean=mm, sd=0), [])[1])

    long_mm = 1000 / math.pi * 0.03**2  # El Haddad's rule takes a0 off this
    for more, mm in (
        ({}, long_mm),
        ({"intrinsic_mm": 0.2}, long_mm - 0.2),
        ({"threshold_sd": 0.2}, long_mm * math.exp(-0.932)),
    ):
        assert (grows(0.97 * mm, **more), grows(1.03 * mm, **more)) == (False, True)


def test_a_crack_that_rests_near_an_uncertain_threshold_raises_no_alarm_and_earns_no_life():
    ready = model(
        law=paris() | {"kind": "walker", "gamma": 1, "threshold": 12, "threshold_sd": 0.2}
    )
    rng = np.random.default_rng(0)
    estimate = run(tracker(ready), [(n, rng.normal(5, 0.1), 0.1) for n in range(500, 13_000, 500)])[
        1
    ]
    assert codes(estimate) == {"near_threshold", "slowed"}
    assert estimate.rul_cycles.p50 == pytest.approx(paris_life(5), rel=0.1)


@pytest.mark.parametrize(
    "loading",
    [
        FLIGHT | {"retardation": {"yield_mpa": 300}},
        {
            "kind": "blocks",
            "blocks": [{"stress_range_mpa": s, "stress_ratio": 0, "count": 1} for s in (40, 160)],
        },
    ],
    ids=lambda loading: loading["kind"],
)
def test_a_calibration_under_a_mix_gives_back_the_lives_of_its_specimens(loading):
    cycles = np.linspace(0, paris_life(5), 30)
    specimens = [
        {
            "name": str(pace),
            "cycles": (pace * cycles).tolist(),
            "crack_mm": paris_length(cycles).tolist(),
        }
        for pace in (0.9, 1, 1.1)
    ]
    fitted = calibrate(
        CalibrationRequest(**SETUP | {"loading": loading}, specimens=specimens)
    ).model
    assert life(fitted).p50 == pytest.approx(paris_life(5), rel=0.03)
    assert life(fitted).p95 < 1.7 * paris_life(5)


def test_rainflow_writes_a_sequence(tmp_path):
    (file := tmp_path / "flight.csv").write_text("stress_mpa\n0\n40\n80\n80\n30\n110\n50\n10\n")
    assert json.loads(command("rainflow", file, "--sequence").stdout) == FLIGHT


def test_a_mild_overload_does_not_excuse_a_gauge_that_sticks():
    rng = np.random.default_rng(0)
    seen = [
        (n, rng.normal(paris_length(min(n, 10_000)), 0.1), 0.1) for n in range(1000, 20_001, 1000)
    ]
    landing = Usage(cycle=10_001, load=Load(stress_range_mpa=130))
    estimate = run(tracker(model()), [*seen[:10], landing, *seen[10:]])[1]
    assert estimate.needs_attention
    assert estimate.rul_cycles.p05 < paris_life(5) - 20_000


def test_a_reported_peak_is_reached_whatever_the_sequences_own_ratio():
    ready = exact_model(loading=FLIGHT)
    high, same = Load(stress_range_mpa=110, stress_ratio=0.5), Load(stress_range_mpa=220)
    assert life(ready, [Usage(cycle=900, load=high)]) == life(ready, [Usage(cycle=900, load=same)])
