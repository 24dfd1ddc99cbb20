"""Reported loads, where they meet strength."""

import json
import math

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import stats

from striation import Load, NoDetection, State, Usage
from striation.tracking.earlier.formats import Bank
from striation.tracking.uncracked.programme import Inspecting
from tests.reference.comparison import engine_after
from tests.support import (
    MODEL,
    codes,
    every_filter,
    exact_model,
    model,
    paris_length,
    paris_life,
    run,
    tracker,
)

BRITTLE = {"toughness_mpa_sqrt_m": 40}
GUSTY = BRITTLE | {"peak_stress": {"kind": "gumbel", "location_mpa": 111, "scale_mpa": 9}}
FLAWS = {"kind": "lognormal", "median_mm": 3, "log_sd": 0.4}


def critical_mm(range_mpa):
    return 1000 / math.pi * (40 * 0.9 / range_mpa) ** 2


def mix(*pairs, **more):
    blocks = [{"stress_range_mpa": mpa, "stress_ratio": 0.1, "count": n} for mpa, n in pairs]
    return Load(blocks=blocks, **more)


def flights(first, ranges):
    return [
        Usage(cycle=cycle, load=Load(stress_range_mpa=mpa))
        for cycle, mpa in enumerate(ranges, first + 1)
    ]


ONE_IN_FIFTY = {
    "in one report": [Usage(cycle=300, load=mix((100, 49), (150, 1)))],
    "in short reports": [Usage(cycle=n, load=mix((100, 49), (150, 1))) for n in range(10, 301, 10)],
    "in short reports that say where they begin": [
        Usage(cycle=n, load=mix((100, 49), (150, 1), since_cycle=n - 10)) for n in range(10, 61, 10)
    ],
    "flight by flight": flights(0, ([100] * 49 + [150]) * 6),
    "with the others left unreported": [
        Usage(cycle=n, load=Load(stress_range_mpa=150, since_cycle=n - 1))
        for n in range(50, 301, 50)
    ],
}


@pytest.mark.parametrize("events", ONE_IN_FIFTY.values(), ids=ONE_IN_FIFTY)
def test_peaks_that_recur_set_the_critical_length_however_they_are_reported(events):
    follower = tracker(exact_model(failure=BRITTLE), sd=0)
    state, estimate = run(follower, events)
    assert estimate.critical_crack_mm == pytest.approx(critical_mm(150))
    assert (codes(estimate), estimate.needs_attention) == ({"load_above_model"}, False)
    left = paris_life(estimate.crack_mm.p50, critical_mm(150))
    assert estimate.rul_cycles.p50 == pytest.approx(left, rel=0.003)
    assert follower.life(state).p50 == pytest.approx(left, rel=0.003)


@every_filter
def test_a_crack_past_that_length_has_failed(kind):
    follower = tracker(model(failure=BRITTLE), kind, mean=17)
    state, before = run(follower, [*ONE_IN_FIFTY["in one report"], (300, 17.4, 0.1)])
    after = run(follower, [(1300, paris_length(1000, 17.4), 0.1)], state)[1]
    assert before.crack_mm.p95 < critical_mm(150) < after.crack_mm.p05
    assert ("failed" in codes(before), "failed" in codes(after)) == (False, True)


@pytest.mark.parametrize(
    "incident",
    [
        flights(2000, [200]),
        flights(2000, [200, 190, 200]),
        [Usage(cycle=2400, load=mix((100, 399), (200, 1)))],
        [Usage(cycle=n, load=mix((100, 399), (200, 1), since_cycle=2000)) for n in (2200, 2400)],
    ],
    ids=["one landing", "a burst", "one in a mix", "that mix in pieces"],
)
@pytest.mark.parametrize("failure", [BRITTLE, GUSTY], ids=["steady", "gusty"])
def test_one_incident_is_not_planned_for(incident, failure):
    follower = tracker(model(failure=failure))
    state, usual = run(follower, [Usage(cycle=2000, load=Load(stress_range_mpa=100))])
    state, _ = run(follower, incident, state)
    estimate = run(follower, flights(state.cycle, [100]), state)[1]
    assert (estimate.critical_crack_mm, estimate.cautious_cycles) == (usual.critical_crack_mm, None)
    assert not estimate.warnings


def test_peaks_lapse_once_they_stay_away_and_sooner_if_reports_show_it():
    follower = tracker(exact_model(failure=BRITTLE), sd=0)
    state, _ = run(follower, [Usage(cycle=2000, load=mix((100, 99), (150, 1)))])

    def after(cycles, load):
        return run(follower, [Usage(cycle=2000 + cycles, load=load)], state)[1].critical_crack_mm

    usual = Load(stress_range_mpa=100)
    assert (after(400, usual), after(3000, None)) == pytest.approx([critical_mm(150)] * 2)
    assert after(3000, Load(stress_range_mpa=0)) == pytest.approx(critical_mm(150))  # a dead gauge
    assert (after(3000, usual), after(12_000, None)) == pytest.approx([critical_mm(100)] * 2)


def test_rare_peaks_are_remembered_for_as_long_as_their_waits():
    follower = tracker(exact_model(failure=BRITTLE), mean=1, sd=0)
    events = [
        Usage(cycle=start + offset, load=Load(stress_range_mpa=mpa))
        for start in (0, 8000)
        for offset, mpa in ((1, 150), (8000, 100))
    ]
    assert run(follower, events[:2])[1].critical_crack_mm == pytest.approx(critical_mm(100))
    assert run(follower, events)[1].critical_crack_mm == pytest.approx(critical_mm(150))


@pytest.mark.parametrize("factor", [0.8, 1.1, 1.3])
def test_a_harsher_load_scales_the_peak_stress_and_a_milder_one_does_not(factor):
    ready = exact_model(failure=GUSTY).model_dump()
    engine, state = engine_after(ready, 5, Load(stress_range_mpa=100 * factor), 200)
    strength = 40 / math.sqrt(math.pi * paris_length(200, stress=100 * factor) / 1000)
    expected = stats.gumbel_r(111, 9).sf(strength / max(factor, 1))
    assert engine.risk(state).survived().in_the_next(1) == pytest.approx(expected, rel=0.15)


def test_flights_whose_peaks_are_those_that_the_model_foresees_hardly_scale_it():
    peaks = stats.gumbel_r(111, 9).rvs(600, random_state=0)
    follower = tracker(exact_model(failure=GUSTY), sd=0)
    usual = run(follower, [])[1].critical_crack_mm
    estimate = run(follower, flights(0, (0.9 * peaks).round().tolist()))[1]
    # Scaled by the highest of those peaks, it would be under half.
    assert 0.8 * usual < estimate.critical_crack_mm <= 1.02 * usual


def test_rare_peaks_far_inside_the_model_s_own_do_not_scale_it():
    loading = {"kind": "constant", "stress_range_mpa": 30, "stress_ratio": 0.1}
    ready = exact_model(failure=GUSTY, loading=loading).model_dump()
    found = [
        engine.risk(state).survived().in_the_next(1)
        for load in (None, mix((30, 49), (90, 1)))
        for engine, state in [engine_after(ready, 6, load, 2000)]
    ]
    assert found[1] == pytest.approx(found[0], rel=0.15)


def test_a_load_feed_that_lags_behind_the_readings_still_counts():
    follower = tracker(exact_model(failure=GUSTY), sd=0)
    state, before = run(follower, [Usage(cycle=1000, load=Load(stress_range_mpa=120))])
    after = run(follower, [Usage(cycle=3000)], state)[1]
    assert after.critical_crack_mm == before.critical_crack_mm
    assert after.cautious_cycles < 0.7 * after.rul_cycles.quantiles[0].cycles


def test_reports_of_only_the_harsh_flights_do_not_stand_for_the_rest():
    events = [
        Usage(cycle=n, load=Load(stress_range_mpa=130, since_cycle=n - 1))
        for n in range(10, 3001, 10)
    ]
    estimate = run(tracker(exact_model(), sd=0), events)[1]
    left = paris_life(estimate.crack_mm.p50) / (0.9 + 0.1 * 1.3**3)
    assert estimate.cautious_cycles == pytest.approx(left, rel=0.02)


def walker(threshold):
    return exact_model().law.model_dump() | {"kind": "walker", "gamma": 1, "threshold": threshold}


def test_small_cycles_that_will_pass_the_threshold_are_planned_for_now():
    loading = {"kind": "sequence", "stress_mpa": [11, 111]}
    follower = tracker(exact_model(law=walker(4.5), loading=loading), sd=0)
    estimate = run(follower, [Usage(cycle=500, load=mix((98, 1), (30, 400)))])[1]
    passing_mm = 1000 / math.pi * (4.5 / 30) ** 2
    later = paris_life(passing_mm, stress=(98**3 + 400 * 30**3) ** (1 / 3))
    left = paris_life(estimate.crack_mm.p50, passing_mm) + later
    assert estimate.cautious_cycles == pytest.approx(left, rel=0.01)
    assert "load_above_model" in codes(estimate)


@pytest.mark.parametrize("inspected", [False, True])
def test_flaws_that_only_the_reported_loads_grow_have_the_risk_of_those_loads(inspected):
    """The model's loading grows none under 2.6 mm, and the reported one none under 1.5."""
    flaws, load = {"kind": "lognormal", "median_mm": 0.4, "log_sd": 0.6}, Load(stress_range_mpa=130)
    engine, state = engine_after(exact_model(law=walker(9)).model_dump(), flaws, load, 20_000)
    missed = stats.lognorm(math.log(2) / stats.norm.ppf(0.9), scale=3).sf
    if inspected:
        state = engine.advance(state, NoDetection(cycle=20_000, a50_mm=3, a90_mm=6)).state
    state = engine.advance(state, Usage(cycle=26_000, load=load)).state
    first = np.geomspace(1000 / math.pi * (9 / 130) ** 2, 4, 2000)
    lives, shares = (
        paris_life(first, stress=130),
        np.gradient(stats.lognorm(0.6, scale=0.4).cdf(first)),
    )
    failing = (lives > 26_000) & (lives < 32_000)
    if inspected:
        shares[failing] *= missed(paris_length(20_000, first[failing], stress=130))
    assert 0.95 < engine.risk(state).survived().within(6000) / shares[failing].sum() < 1.35


@pytest.mark.parametrize("age", [0, 10**7])
def test_loads_reach_a_crack_that_the_model_s_leave_at_rest(age):
    follower = tracker(exact_model(law=walker(14)), sd=0)
    assert "below_threshold" in codes(run(follower, [])[1])
    load = Load(stress_range_mpa=130, since_cycle=age)
    estimate = run(follower, [Usage(cycle=age + 50, load=load)])[1]
    assert estimate.cautious_cycles == pytest.approx(paris_life(5, stress=130) - 50, rel=0.005)


def test_a_long_mix_keeps_its_damage_when_it_is_remembered_as_a_few_kinds_of_cycle():
    rng = np.random.default_rng(0)
    blocks = [
        {"stress_range_mpa": mpa, "stress_ratio": ratio, "count": (200 / mpa) ** 2}
        for mpa, ratio in zip(rng.uniform(90, 200, 500), rng.uniform(-0.5, 0.5, 500), strict=True)
    ]
    law = walker(12) | {"gamma": 0.6, "m": {"mean": 4, "sd": 0}, "log10_c": {"mean": -12, "sd": 0}}
    follower, load = tracker(exact_model(law=law), sd=0), Load(blocks=blocks)
    state, estimate = run(follower, [Usage(cycle=n, load=load) for n in range(100, 1001, 100)])
    assert estimate.cautious_cycles == pytest.approx(follower.life(state, load).p50, rel=0.02)


def test_passes_reported_now_by_their_range_and_now_by_their_blocks_count_together():
    follower = tracker(exact_model(loading={"kind": "sequence", "stress_mpa": [10, 110]}), sd=0)
    loads = Load(stress_range_mpa=120), mix((100, 3))
    estimate = run(follower, [Usage(cycle=n, load=loads[n % 2]) for n in range(1, 201)])[1]
    left = paris_life(estimate.crack_mm.p50) / ((1.2**3 + 3) / 2)
    assert estimate.cautious_cycles == pytest.approx(left, rel=0.01)


def test_a_little_more_load_is_planned_for_if_it_is_steady():
    estimate = run(tracker(exact_model(), sd=0), flights(0, [104] * 100))[1]
    assert estimate.cautious_cycles == pytest.approx(paris_life(5, stress=104) - 100, rel=0.003)
    assert not estimate.warnings


@pytest.mark.parametrize("start", [{"mean": 8, "sd": 0.5}, FLAWS], ids=["known", "unknown"])
def test_the_forecast_and_the_programme_go_by_them_too(start):
    load, found = mix((110, 49), (150, 1)), []
    given = MODEL | {"failure": BRITTLE, "model_error_sd": 0}
    twin = given | {"loading": {"kind": "blocks", "blocks": load.model_dump()["blocks"]}}
    for engine, state in (
        engine_after(given, start, load, 400),
        engine_after(twin, start, None, 400),
    ):
        point = engine.forecast(state, engine.risk(state), 10_000, 2)[-1]
        plan = engine.programme(state, Inspecting(a50_mm=2, a90_mm=4), 20_000)
        stages = plan.stages(1e-5, 1, 0)
        found.append([point.probability_of_failure, point.p50_mm, [*stages][1].start])
    assert found[0] == pytest.approx(found[1], rel=0.05)


def test_survival_under_the_usual_loads_says_nothing_of_a_harsher_one():
    follower = tracker(model(failure=BRITTLE), mean=critical_mm(150) - 1, sd=1)
    state, _ = run(follower, [Usage(cycle=500)])
    assert follower.life(state, Load(stress_range_mpa=150)).p05 == 0 < follower.life(state).p05


@pytest.mark.parametrize(
    "load",
    [Load(stress_range_mpa=130), Load(stress_range_mpa=110, stress_ratio=0.5)],
    ids=["a higher range", "a far higher peak"],
)
def test_a_state_of_format_2_still_plans_for_its_harsh_loads(load):
    follower = tracker(exact_model(failure=BRITTLE), sd=0)
    state, fresh = run(follower, [Usage(cycle=1000, load=load)])
    loads, stored = state.loads, json.loads(state.model_dump_json())
    forfeit = paris_life(fresh.critical_crack_mm, critical_mm(100))
    del stored["track"], stored["if_false"]
    with pytest.warns(DeprecationWarning, match="State.bank"):
        stored["bank"] = TypeAdapter(Bank).dump_python(state.bank, mode="json")
    stored |= {"format": 2, "loads": [loads.reported, loads.excess, forfeit, 0, 0, loads.life]}
    old = State.model_validate_json(State.model_validate(stored).model_dump_json())
    estimate = follower.estimate(old)
    assert 0.97 < estimate.critical_crack_mm / fresh.critical_crack_mm < 1.01
    assert 0.9 < estimate.cautious_cycles / fresh.cautious_cycles < 1.02
    assert run(follower, [Usage(cycle=1001)], old)[0].format == 4
