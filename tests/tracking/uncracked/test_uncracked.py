"""Parts with no crack known."""

import numpy as np
import pytest
from scipy import stats

from benchmarks import uncracked
from striation import (
    Baseline,
    Component,
    CrackLength,
    DamageIndex,
    FieldError,
    Load,
    Material,
    NoDetection,
    Recalibration,
    Repair,
    State,
    Tracker,
    Usage,
    Waveform,
)
from striation.documents import validated
from striation.tracking.engine import Engine
from striation.tracking.physics import Physics
from tests.support import (
    NO_SCATTER,
    codes,
    every_filter,
    exact_model,
    model,
    paris,
    paris_life,
    run,
    the_rest_as_studies,
    tracker,
)

WEIBULL = {"kind": "weibull", "shape": 0.6, "scale_mm": 0.03}
USUAL = {"kind": "no_crack_known"}
TABLE = {
    "kind": "table",
    "crack_mm": [0.01, 0.1, 1],
    "probability": stats.norm.cdf([-1, 1, 3]).tolist(),
}
METHOD = {"a50_mm": 1, "a90_mm": 2}
FLAWS = [
    (WEIBULL, stats.weibull_min(0.6, scale=0.03)),
    (USUAL, stats.lognorm(1, scale=0.025)),
    ({"mean": 0, "sd": 0}, stats.lognorm(1, scale=0.025)),
    (TABLE, stats.lognorm(np.log(10) / 2, scale=0.1 / 10**0.5)),
]


def component(flaw=WEIBULL, **more):
    return Component(model="m", initial_crack_mm=flaw, **more)


def healthy(flaw=WEIBULL, ready=None, **more):
    return Tracker(ready or model(), component(flaw, **more))


def risk_after(events, flaw=WEIBULL, ready=None):
    ready = ready or model()
    return Engine(Physics(ready), component(flaw)).risk(run(healthy(flaw, ready), events)[0])


def flaw_with_life(cycles, log10_c=-10.0):
    return 1000 * (0.03**-0.5 + cycles / 2 * 10**log10_c * (100 * np.pi**0.5) ** 3) ** -2


@pytest.mark.parametrize(("flaw", "known"), FLAWS)
def test_each_distribution_keeps_its_tail(flaw, known):
    _, estimate = run(healthy(flaw, exact_model()), [])
    assert (estimate.crack_known, codes(estimate)) == (False, set())
    assert (estimate.crack_mm.p50, estimate.crack_mm.p95) == pytest.approx(
        known.ppf([0.5, 0.95]), rel=0.04
    )
    assert estimate.rul_cycles.p05 == pytest.approx(paris_life(known.ppf(0.95)), rel=0.02)
    curve = risk_after([], flaw, exact_model())
    for chance in (1e-3, 1e-6, 1e-8):
        assert curve.within(paris_life(known.isf(chance))) == pytest.approx(
            chance - known.sf(30), rel=0.02
        )


def test_a_table_that_ends_at_one_has_no_longer_flaw():
    even = {"kind": "table", "crack_mm": [0.1, 0.5], "probability": [0, 1]}
    curve = risk_after([], even, exact_model())
    assert curve.within(paris_life(0.4)) == pytest.approx(0.25, rel=0.02)
    assert curve.within(paris_life(0.55)) < 1e-9


@pytest.mark.parametrize(
    ("flaw", "known"),
    [FLAWS[0], ({"kind": "lognormal", "median_mm": 1, "log_sd": 0.02}, stats.lognorm(0.02))],
)
def test_an_uncertain_rate_matches_quadrature_with_no_gaps_between_paths(flaw, known):
    curve = risk_after([], flaw, model(law=paris(c_sd=0.15, m_sd=0), scatter=NO_SCATTER))
    scores = np.linspace(-8, 8, 4001)

    def failed(cycles):
        chances = known.sf(flaw_with_life(cycles, -10 + 0.15 * scores))
        return np.average(chances, weights=stats.norm.pdf(scores))

    for cycles in np.linspace(20_000, 100_000, 23):
        expected = (failed(cycles + 1) - failed(cycles)) / (1 - failed(cycles))
        assert curve.in_the_next(1, cycles) == pytest.approx(expected, rel=0.12)


def test_a_miss_cuts_the_tail_by_its_detection_curve_and_repeats_add_nothing():
    miss, flaws = NoDetection(cycle=0, **METHOD), np.geomspace(1e-6, 30, 20_000)
    masses = -np.diff(FLAWS[0][1].sf(flaws), append=0) * stats.lognorm(0.5409).sf(flaws)
    once, often = (risk_after([miss] * n, ready=exact_model()) for n in (1, 20))
    expected = masses[flaws > 2].sum() / masses.sum()
    assert once.within(paris_life(2)) == pytest.approx(expected, rel=0.03)
    assert often.within(paris_life(2)) == once.within(paris_life(2))
    other = miss.model_copy(update={"source": "x-ray"})
    assert risk_after([miss, other], ready=exact_model()).within(paris_life(2)) < expected / 5


def test_readings_of_nothing_cut_the_tail_only_as_far_as_the_gauge_is_trusted():
    nothing = [(cycle, 0, 0.1) for cycle in range(2000, 60_001, 2000)]
    sensed = [DamageIndex(cycle=cycle, sensor="pzt", value=0) for cycle, *_ in nothing]
    blind = risk_after([Usage(cycle=60_000)]).in_the_next(1)
    for events in (nothing, sensed):
        assert blind / 50 < risk_after(events).in_the_next(1) < blind / 10
    assert (
        risk_after(nothing, ready=model(gauge={"fault_probability": 0})).in_the_next(1)
        < blind / 500
    )
    forgotten = risk_after([*nothing, Recalibration(cycle=60_000)])
    assert forgotten.in_the_next(1) == pytest.approx(blind)


def test_a_dead_named_gauge_cannot_put_off_the_check():
    zeros = [
        CrackLength(cycle=n, crack_mm=0, sd_mm=0.1, source="foil") for n in range(0, 149_000, 5000)
    ]
    state, estimate = run(healthy(), zeros)
    assert "check_due" in codes(estimate)
    assert "check_due" not in codes(
        run(healthy(), [NoDetection(cycle=149_000, **METHOD)], state)[1]
    )


@pytest.mark.parametrize(
    "source", the_rest_as_studies(["A gauge that wanders", *uncracked.SOURCES])
)
def test_healthy_parts_are_not_alarmed(source):
    assert uncracked.false_alarms(source, parts=12, count=60) == 0


@pytest.mark.parametrize("story", the_rest_as_studies(uncracked.STORIES))
def test_a_crack_that_appears_gets_honest_lives(story):
    held, silently_late = uncracked.appearing(
        uncracked.STORIES[story], uncracked.SOURCES[0], 8
    ).mean(axis=0)
    assert held > 0.75
    assert silently_late < 0.1


@every_filter
def test_one_high_reading_is_doubted_and_three_are_a_crack(kind):
    follower = healthy(filter={"kind": kind})
    state, estimate = run(follower, [(100, 0.1, 0.1), (200, -0.1, 0.1), (300, 31, 0.1)])
    assert codes(estimate) == {"unexplained_reading", "may_have_failed"}
    assert not codes(run(follower, [(400, 0, 0.1)], state)[1])
    state = State.model_validate_json(state.model_dump_json())
    state, estimate = run(follower, [(400, 31, 0.1), (500, 31.2, 0.1)], state)
    assert {"crack_found", "failed"} <= codes(estimate)
    assert (estimate.crack_known, estimate.measurements) == (True, 5)


@pytest.mark.parametrize(("mm", "sd"), [(2, 0.2), (2, 1), (20, 15), (31, 0.5)])
def test_an_inspector_is_believed_at_once(mm, sd):
    found = CrackLength(cycle=10, crack_mm=mm, sd_mm=sd, inspection=True)
    estimate = run(healthy(), [found])[1]
    assert estimate.crack_mm.p50 == pytest.approx(mm, rel=0.15)
    assert ("failed" in codes(estimate), "crack_found" in codes(estimate)) == (mm > 30, True)


def test_reported_loads_coupons_and_repairs_count():
    follower = healthy(ready=exact_model())
    harsh = Usage(cycle=5000, load=Load(stress_range_mpa=200))
    lives = [run(follower, [event])[1].rul_cycles.p05 for event in (harsh, Usage(cycle=40_000))]
    assert lives[0] == pytest.approx(lives[1])
    start = follower.start()
    assert follower.life(start, harsh.load).p05 == pytest.approx(follower.life(start).p05 / 8)
    fast = run(healthy(), [Material(cycle=0, log10_c={"mean": -9.8, "sd": 0.01})])[1]
    assert fast.rul_cycles.p50 < 0.7 * run(healthy(), [])[1].rul_cycles.p50
    mended = run(
        tracker(model(), "particle"), [(500, 5, 0.1), Repair(cycle=600, initial_crack_mm=USUAL)]
    )[1]
    assert not mended.crack_known
    assert run(healthy(), [Repair(cycle=1, initial_crack_mm={"mean": 1, "sd": 0.1})])[1].crack_known


@pytest.mark.parametrize(
    ("flaw", "field"),
    [
        ({"kind": "weibull", "shape": 0, "scale_mm": 1}, ".shape"),
        ({"kind": "gamma"}, ""),
        ({"mean": 1}, ".sd"),
        ({"mean": 1e-6, "sd": 0}, ".mean"),
        (TABLE | {"probability": [0.5, 0.9]}, ".probability"),
        (0, ""),
    ],
)
def test_a_bad_start_names_its_field(flaw, field):
    with pytest.raises(FieldError) as error:
        validated(Component, {"model": "m", "initial_crack_mm": flaw})
    assert error.value.field == f"initial_crack_mm{field}"


@pytest.mark.parametrize("seed", range(12))
def test_any_flaw_under_any_law_gives_ordered_finite_answers(seed):
    rng = np.random.default_rng(seed)
    law = paris(
        rng.uniform(-13, -8), rng.uniform(1.5, 5), rng.choice([0, 0.1, 1]), rng.choice([0, 0.3])
    )
    ready = model(law=law | {"kind": "walker", "gamma": 0.5, "threshold": rng.choice([0.0, 3])})
    flaw = {
        "kind": "weibull",
        "shape": 10 ** rng.uniform(-1.2, 1.5),
        "scale_mm": 10 ** rng.uniform(-8, 2),
    }
    cycles = sorted(int(10**each) for each in rng.uniform(0, 12, 3))
    events = [(cycles[0], 0, 0.1), NoDetection(cycle=cycles[1], **METHOD), Usage(cycle=cycles[2])]
    for count in range(4):
        estimate = run(healthy(flaw, ready), events[:count])[1]
        for each in (estimate.crack_mm, estimate.rul_cycles):
            assert 0 <= each.p05 <= each.p50 <= each.p95 < np.inf
        assert 0 < risk_after(events[:count], flaw, ready).survived().in_the_next(1) <= 1


def test_a_load_that_lifts_a_flaw_over_the_threshold_grows_it():
    ready = model(law=paris() | {"kind": "walker", "gamma": 0.5, "threshold": 3})
    follower = healthy({"kind": "lognormal", "median_mm": 0.2, "log_sd": 0.1}, ready)
    state, idle = run(follower, [Usage(cycle=400_000)])
    assert idle.rul_cycles.p50 > 1e9
    assert follower.life(state, Load(stress_range_mpa=200)).p50 < 30_000
    harsh = [Usage(cycle=n, load=Load(stress_range_mpa=130)) for n in range(0, 400_001, 20_000)]
    assert run(follower, harsh)[1].cautious_cycles == 0


def test_what_could_hide_a_crack_needs_attention():
    zeros = [(cycle, 0, 0.3) for cycle in range(100, 1000, 100)]
    time = np.arange(400) / 1e6
    waves = [
        kind(
            cycle=n,
            sensor="pzt",
            sample_rate_hz=1e6,
            samples=np.sin(2e5 * (time - n * 1e-7)).tolist(),
        )
        for kind, n in [(Baseline, 0), *((Waveform, n) for n in range(20, 26))]
    ]
    for events in (
        [*zeros, (1000, 12, 0.3), (1100, 12.5, 0.3), Recalibration(cycle=1100)],
        [*zeros, *((1000 + n, n % 2 * 4, 0.3) for n in range(21))],
        [Usage(cycle=1, load=Load(stress_range_mpa=5000))],
        waves,
    ):
        assert run(healthy(ready=model(failure={"toughness_mpa_sqrt_m": 35})), events)[
            1
        ].needs_attention


def test_a_part_that_outlives_every_flaw_is_not_taken_for_new():
    ready, flaw = model(), {"kind": "lognormal", "median_mm": 0.5, "log_sd": 0.3}
    coarse = NoDetection(cycle=10**6, a50_mm=5, a90_mm=10)
    assert risk_after([Usage(cycle=10**6)], flaw).survived().in_the_next(1) > 1e-6
    assert run(healthy(flaw, ready), [coarse])[1].crack_mm.p95 > 3
