"""Residual strength, and a growth curve as the law."""

import numpy as np
import pytest
from scipy import optimize, stats

from striation import Component, FieldError, Load, Model, Usage
from striation.documents import validated
from striation.tracking.engine import Engine
from striation.tracking.physics import Physics
from striation.tracking.uncracked.programme import Inspecting
from tests.support import (
    MODEL,
    NO_SCATTER,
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

PANEL = {
    "geometry": {"kind": "center_crack", "width_mm": 100},
    "loading": {"kind": "constant", "stress_range_mpa": 150},
}
PEAK = {"kind": "gumbel", "location_mpa": 120, "scale_mpa": 8}
BRITTLE = {"toughness_mpa_sqrt_m": 40}
# It grows no crack under 9 mm.
ARRESTED = paris(c_sd=0, m_sd=0) | {"kind": "walker", "gamma": 1, "threshold": 17}
LENGTHS = np.geomspace(1, 30, 12)
CURVE = {"kind": "growth_curve", "crack_mm": LENGTHS.tolist()}
CURVE["cycles"] = [paris_life(1, each) for each in LENGTHS]


@pytest.mark.parametrize(
    ("failure", "mm", "criterion"),
    [
        ({"toughness_mpa_sqrt_m": 81.5}, 37.1, "toughness"),
        ({"toughness_mpa_sqrt_m": 81.5, "yield_mpa": 365}, 50 * (1 - 150 / 365), "net_section"),
        ({"yield_mpa": 365, "limit_stress_mpa": 219}, 20, "net_section"),
        ({"yield_mpa": 365, "limit_stress_mpa": 100, "crack_mm": 25}, 25, "crack_length"),
    ],
)
def test_the_first_criterion_governs_and_is_named(failure, mm, criterion):
    estimate = run(tracker(model(**PANEL, failure=failure)), [])[1]
    assert estimate.critical_crack_mm == pytest.approx(mm, rel=0.003)
    assert estimate.failure_criterion == criterion


@pytest.mark.parametrize("kind", ["edge_crack", "compact_tension"])
def test_a_ligament_under_bending_yields_as_a_plastic_hinge(kind):
    """Tension over part of the ligament and compression over the rest balance the load."""
    part = model(geometry={"kind": kind, "width_mm": 100}).geometry
    net, line = part.net_section(np.array(40.0)), 50 if kind == "edge_crack" else 0
    turn = 40 + (60 + 100 * net) / 2
    assert (turn - line) ** 2 - (40 - line) ** 2 == pytest.approx(
        (100 - line) ** 2 - (turn - line) ** 2
    )


@pytest.mark.parametrize("cracks", [1, 2])
@pytest.mark.parametrize(("diameter", "crack"), [(4, 1), (4, 15), (20, 3), (20, 9.5)])
def test_a_holed_strip_collapses_at_the_most_that_its_metal_can_balance(cracks, diameter, crack):
    """By linear programming over thin fibres, with no moment about the load's line."""
    across = np.linspace(-20, 20, 4000, endpoint=False) + 0.005
    gone = (across > -diameter / 2 - crack * (cracks - 1)) & (across < diameter / 2 + crack)
    fibres = across[~gone]
    best = optimize.linprog(-np.ones(len(fibres)), A_eq=[fibres], b_eq=[0], bounds=(-1, 1))
    geometry = {"kind": "hole", "width_mm": 40, "diameter_mm": diameter, "cracks": cracks}
    part = model(geometry=geometry, failure=BRITTLE).geometry
    assert part.net_section(np.array(crack, float)) == pytest.approx(-best.fun / 4000, abs=1e-3)


@every_filter
@pytest.mark.parametrize("sd", [0, 2])
def test_a_peak_can_break_a_crack_that_does_not_grow(kind, sd):
    failure = BRITTLE | {"toughness_sd_mpa_sqrt_m": sd, "peak_stress": PEAK | {"scale_mpa": 15}}
    scores = np.linspace(-6, 6, 241)
    strength = (40 + sd * scores) / np.sqrt(np.pi * 0.005)
    hazard = np.average(stats.gumbel_r(120, 15).sf(strength), weights=stats.norm.pdf(scores))
    ready = exact_model(law=ARRESTED, failure=failure)
    start = {"mean": 5, "sd": 0}
    engine = Engine(
        Physics(ready), Component(model="m", initial_crack_mm=start, filter={"kind": kind})
    )
    risk = engine.risk(engine.start())
    assert risk.per_flight(1, np.array([0, 10, 1000])) == pytest.approx([hazard] * 3, rel=0.06)
    estimate = run(tracker(ready, kind, sd=0), [])[1]
    assert "below_threshold" in codes(estimate)
    assert estimate.rul_cycles.quantiles[0].cycles == pytest.approx(0.01 / hazard, rel=0.05)


def test_so_can_a_flaw_that_nobody_has_seen():
    ready = exact_model(law=ARRESTED, failure=BRITTLE | {"peak_stress": PEAK | {"scale_mpa": 15}})
    flaws = stats.lognorm(0.15, scale=3)
    hazard = flaws.expect(lambda mm: stats.gumbel_r(120, 15).sf(40 / np.sqrt(np.pi * mm / 1000)))
    start = {"kind": "lognormal", "median_mm": 3, "log_sd": 0.15}
    engine = Engine(Physics(ready), Component(model="m", initial_crack_mm=start))
    state = engine.advance(engine.start(), Usage(cycle=500)).state
    plan = engine.programme(state, Inspecting(a50_mm=1, a90_mm=2), 1e4)
    for risk in (engine.risk(state), next(plan.stages(1e-3, 1, 0)).curve):
        assert risk.in_the_next(1, after=100) == pytest.approx(hazard, rel=0.15)


def test_a_crack_at_rest_in_metal_of_uncertain_toughness_has_not_failed():
    ready = exact_model(law=ARRESTED, failure=BRITTLE | {"toughness_sd_mpa_sqrt_m": 4})
    engine = Engine(Physics(ready), Component(model="m", initial_crack_mm={"mean": 5, "sd": 0}))
    weak = stats.norm(40, 4).cdf(100 / 0.9 * np.sqrt(np.pi * 0.005))
    assert weak / 3 < engine.risk(engine.start()).within(1e6) < 3 * weak


@every_filter
@pytest.mark.parametrize(("sd", "peak"), [(3, None), (0, PEAK), (3, PEAK)])
def test_uncertain_strength_matches_a_flight_by_flight_sum(kind, sd, peak):
    failure = {"toughness_mpa_sqrt_m": 40, "toughness_sd_mpa_sqrt_m": sd, "peak_stress": peak}
    ready, cycles = exact_model(failure=failure), np.arange(0, 40_000, 10)
    toughness = 40 + sd * (scores := np.linspace(-7, 5, 481))[:, None]
    strength = toughness / np.sqrt(np.pi * paris_length(cycles) / 1000)
    hazards = 10 * -stats.gumbel_r(120, 8).logcdf(strength.clip(100)) if peak else 0 * strength
    lasting = np.exp(-hazards.cumsum(axis=1)) * (strength > 100 / 0.9)
    failed = np.average(1 - lasting, axis=0, weights=stats.norm.pdf(scores))
    life = run(tracker(ready, kind, sd=0), [])[1].rul_cycles
    assert (life.p05, life.p50) == pytest.approx(np.interp([0.05, 0.5], failed, cycles), rel=0.02)
    engine = Engine(Physics(ready), Component(model="m", initial_crack_mm={"mean": 5, "sd": 0}))
    for chance in (1e-6, 1e-3):
        ahead = np.interp(chance, failed - failed[0], cycles)
        assert engine.risk(engine.start()).survived().within(ahead) == pytest.approx(
            chance, rel=0.2
        )


def test_a_weak_part_is_counted_where_the_length_usually_governs():
    failure = {"crack_mm": 12, "toughness_mpa_sqrt_m": 50, "toughness_sd_mpa_sqrt_m": 6}
    engine = Engine(
        Physics(model(failure=failure)), Component(model="m", initial_crack_mm={"mean": 5, "sd": 0})
    )
    expected = stats.norm(50, 6).cdf(100 / 0.9 * np.sqrt(np.pi * 0.005))
    assert engine.risk(engine.start()).within(0) == pytest.approx(expected, rel=0.1)


@every_filter
def test_a_curve_drawn_from_paris_gives_its_lives_and_scales_with_loads(kind):
    ready = model(law=CURVE | {"log_rate_sd": 0, "slope_sd": 0}, scatter=NO_SCATTER)
    follower = tracker(ready, kind, sd=0)
    estimate = run(follower, [Usage(cycle=1000, load=Load(stress_range_mpa=200))])[1]
    assert estimate.rul_cycles.p50 == pytest.approx(paris_life(5) - 8000, rel=0.005)
    assert estimate.paris.log10_c.p50 == pytest.approx(-10, abs=0.01)


@pytest.mark.parametrize(
    ("usual", "load", "rate"),
    [
        ((200, -1), (130, 0), 1.3**3),  # its compression may have done nothing
        ((200, -1), (100, 0), 1),
        ((100, 0), (200, -1), 2**0.6),  # and new compression may do what closure says
        ((200, -1), (240, -1), 1.2**3),
        ((100, 0), (100, 0.5), 2**1.5),
    ],
)
def test_a_curve_takes_no_credit_for_compression_when_loads_change(usual, load, rate):
    loading = {"kind": "constant", "stress_range_mpa": usual[0], "stress_ratio": usual[1]}
    law = CURVE | {"log_rate_sd": 0, "slope_sd": 0}
    follower = tracker(model(law=law, loading=loading, scatter=NO_SCATTER), sd=0)
    life = follower.life(follower.start(), Load(stress_range_mpa=load[0], stress_ratio=load[1]))
    assert life.p50 == pytest.approx(paris_life(5) / rate, rel=0.005)


def test_a_curve_ends_the_life_and_is_flagged_where_it_is_extrapolated():
    estimate = run(tracker(model(law=CURVE, failure={"crack_mm": 40}), mean=0.5, sd=0), [])[1]
    assert (estimate.critical_crack_mm, estimate.failure_criterion) == (
        pytest.approx(30),
        "end_of_data",
    )
    assert "outside_law_range" in codes(estimate)
    assert estimate.rul_cycles.p50 < paris_life(0.5)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"failure": {"crack_mm": 9, "peak_stress": PEAK}}, "failure.peak_stress"),
        (
            {"failure": {"crack_mm": 9, "toughness_sd_mpa_sqrt_m": 1}},
            "failure.toughness_sd_mpa_sqrt_m",
        ),
        ({"failure": {"yield_mpa": 400}}, "failure.yield_mpa"),
        (PANEL | {"failure": {"yield_mpa": 53}}, "failure.yield_mpa"),
        ({"law": CURVE | {"crack_mm": [1, 2]}}, "law.crack_mm"),
        ({"law": CURVE | {"cycles": [0, 1], "crack_mm": [0, 2]}}, "law.crack_mm"),
    ],
)
def test_what_would_have_no_effect_or_no_meaning_is_refused(change, field):
    with pytest.raises(FieldError) as error:
        validated(Model, MODEL | change)
    assert error.value.field == field
