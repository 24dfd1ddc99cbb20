"""Growth and life against closed forms, SciPy's integrator and brute force."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from striation.tracking.events import InitialCrack
from striation.tracking.simulation import simulate
from tests.support import (
    NO_SCATTER,
    every_filter,
    exact_model,
    model,
    paris,
    paris_length,
    paris_life,
    run,
    tracker,
)

BLIND = 1e5  # the sd of a reading that says nothing


def life(model, kind="ukf", mean=5, sd=0):
    return run(tracker(model, kind, mean, sd), [])[1].rul_cycles


@every_filter
@pytest.mark.parametrize(
    ("log10_c", "m"), [(-9, 2), (-10, 3), (-15, 4.5), (-8.5, 1.63), (-13.5, 3)]
)
@pytest.mark.parametrize("start", [0.05, 5])
def test_a_known_law_gives_the_closed_form_life(kind, log10_c, m, start):
    total = paris_life(start, 30, log10_c, m)
    follower = tracker(exact_model(log10_c, m, horizon_cycles=10**15), kind, start, 0)
    for share in (0, 0.001, 0.5, 0.99):
        cycle = int(share * total)
        length = paris_length(cycle, start, log10_c, m)
        _, estimate = run(follower, [(cycle, length, 0.1)])
        assert estimate.rul_cycles.p50 == pytest.approx(total - cycle, rel=0.002)
        assert estimate.paris.m.sd < 1e-12


def test_a_centre_crack_agrees_with_adaptive_quadrature():
    def cycles_per_m(a):
        return 1 / (1e-10 * (100 * math.sqrt(math.pi * a / math.cos(math.pi * a / 0.064))) ** 3)

    strip = exact_model(geometry={"kind": "center_crack", "width_mm": 64})
    assert life(strip).p50 == pytest.approx(quad(cycles_per_m, 0.005, 0.03)[0], rel=1e-3)


def test_a_fuselage_fails_when_the_hoop_stress_reaches_the_toughness():
    loading = {"kind": "fuselage", "pressure_mpa": 0.06, "radius_mm": 2000, "thickness_mm": 2}
    panel = exact_model(loading=loading, failure={"toughness_mpa_sqrt_m": 30})
    critical = 1000 * (30 / 60) ** 2 / math.pi
    assert life(panel).p50 == pytest.approx(paris_life(5, critical, stress=60), rel=1e-4)


@pytest.mark.parametrize(
    ("length", "expected"), [(10, 10), (30, 1000 * (27 * 0.009) ** 2 / math.pi)]
)
def test_the_first_criterion_ends_the_life_and_toughness_meets_the_peak_stress(length, expected):
    failure = {"crack_mm": length, "toughness_mpa_sqrt_m": 27}
    assert model(failure=failure).critical_mm() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("units", "c"),
    [
        ("mm_mpa_sqrt_m", 1e-7),
        ("mm_mpa_sqrt_mm", 1e-7 / 1000**1.5),
        ("in_ksi_sqrt_in", 1e-10 / 0.0254 * 1.098843**3),
    ],
)
def test_other_units_of_c_give_the_same_life(units, c):
    law = paris(math.log10(c), 3, 0, 0, units=units)
    assert life(exact_model(law=law)).p50 == pytest.approx(paris_life(5), rel=1e-4)


@every_filter
def test_the_prior_is_reported_as_it_was_given(kind):
    _, estimate = run(tracker(model(law=paris(c_sd=0.3, m_sd=0.2, correlation=-0.95)), kind), [])
    law = estimate.paris
    found = law.log10_c.mean, law.log10_c.sd, law.m.mean, law.m.sd, law.correlation
    assert found == pytest.approx((-10, 0.3, 3, 0.2, -0.95), rel=2e-3)
    assert (estimate.crack_mm.mean, estimate.crack_mm.sd) == pytest.approx((5, 0.1), rel=5e-3)


@every_filter
@pytest.mark.parametrize("scatter", [NO_SCATTER, {"kind": "along_crack"}])
def test_one_long_gap_agrees_with_ten_short_ones(kind, scatter):
    kind = {"kind": kind, "particles": 20_000} if kind == "particle" else kind
    follower = tracker(model(scatter=scatter, law=paris(c_sd=0.03, m_sd=0.02)), kind)
    _, one = run(follower, [(10_000, 5, BLIND)])
    _, ten = run(follower, [(1000 * n, n, BLIND) for n in range(1, 11)])
    assert ten.crack_mm.p50 == pytest.approx(one.crack_mm.p50, rel=0.005)
    assert ten.crack_mm.sd == pytest.approx(one.crack_mm.sd, rel=0.06)
    assert ten.rul_cycles.p50 == pytest.approx(one.rul_cycles.p50, rel=0.02)


@pytest.fixture(scope="module")
def brute_force():
    rough = model(scatter={"kind": "along_crack", "sd": 0.3}, law=paris(c_sd=0.05))
    rng = np.random.default_rng(0)
    return rough, [simulate(rough, InitialCrack(mean=5, sd=0.3), rng) for _ in range(3000)]


@every_filter
@pytest.mark.parametrize("cycle", [0, 15_000])
def test_life_and_length_agree_with_whole_simulated_paths(brute_force, kind, cycle):
    rough, cracks = brute_force
    _, estimate = run(tracker(rough, kind, sd=0.3), [(cycle, 5, BLIND)])
    samples = [c.life - cycle for c in cracks], [c.length_at(cycle) for c in cracks]
    for found, sample in zip((estimate.rul_cycles, estimate.crack_mm), samples, strict=True):
        below = [np.mean(np.array(sample) < q) for q in (found.p05, found.p50, found.p95)]
        assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.03)
