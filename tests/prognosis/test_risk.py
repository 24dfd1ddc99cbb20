"""Small probabilities against exact answers and brute force."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from striation import Component
from striation.mechanics.propagation import life
from striation.tracking.engine import Engine
from striation.tracking.events import InitialCrack
from striation.tracking.physics import Physics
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


def engine(model, kind, mean=5, sd=0.0):
    crack = {"mean": mean, "sd": sd}
    return Engine(
        Physics(model), Component(model="m", initial_crack_mm=crack, filter={"kind": kind})
    )


@every_filter
@pytest.mark.parametrize("risk", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("c_sd", [0.1, 0.5])
def test_a_lognormal_life_has_its_exact_tail(kind, risk, c_sd):
    lognormal = model(law=paris(c_sd=c_sd, m_sd=0), scatter=NO_SCATTER)
    state, _ = run(tracker(lognormal, kind, sd=0), [(1, 5, 1e5)])  # a step, to split a wide prior
    curve = engine(lognormal, kind).risk(state)
    cycles = paris_life(5) * 10 ** (c_sd * norm.ppf(risk)) - 1
    assert curve.within(cycles) == pytest.approx(risk, rel=0.25)
    assert curve.cycles_to(risk) == pytest.approx(cycles, rel=0.25 * c_sd)


@every_filter
@pytest.mark.parametrize(
    ("mean", "sd", "cycles"), [(25, 1, 200), (25, 1, 0), (20, 1, 1000), (10, 1, 3500)]
)
def test_an_uncertain_length_and_law_agree_with_quadrature(kind, mean, sd, cycles):
    log_sd = np.sqrt(np.log1p((sd / mean) ** 2))

    def failing(z):
        critical_start = paris_length(-cycles, 30, log10_c=-10 + 0.1 * z)
        return norm.pdf(z) * norm.sf(np.log(critical_start / mean) + log_sd**2 / 2, scale=log_sd)

    exact = quad(failing, -9, 9, epsabs=0, points=[0, 3, 5])[0]
    follower = engine(model(law=paris(m_sd=0), scatter=NO_SCATTER), kind, mean, sd)
    assert 1e-8 < exact < 1e-2
    assert follower.risk(follower.start()).within(cycles) == pytest.approx(exact, rel=0.15)


def test_with_every_uncertainty_it_agrees_with_a_million_draws():
    physics, rng = (
        Physics(model(law=paris(m_sd=0.2, c_sd=0.25, correlation=-0.97))),
        np.random.default_rng(0),
    )
    states = rng.multivariate_normal(*physics.prior(InitialCrack(mean=20, sd=1)), 10**6).T.copy()
    lives = life(physics.growth, states, rng.standard_normal((2, 10**6)))
    follower = engine(physics.model, "ukf", 20, 1)
    curve = follower.risk(follower.start())
    for risk in (0.5, 1e-2, 2e-4):
        assert curve.within(np.quantile(lives, risk)) == pytest.approx(risk, rel=0.2)


@every_filter
def test_no_probability_is_zero_and_none_falls_with_time(kind):
    follower = engine(model(), kind, sd=0.1)
    curve = follower.risk(follower.start())
    chances = [curve.within(cycles) for cycles in np.linspace(0, 200_000, 300)]
    assert 0 < chances[0] < 1e-11 < 0.999 < chances[-1]
    assert chances == sorted(chances)
    assert 0 < curve.in_the_next(1) < 1e-11


def test_the_next_flight_is_the_hazard_of_a_part_still_whole():
    follower = engine(exact_model(), "ukf", 29.5, 0.5)
    log_sd = np.sqrt(np.log1p((0.5 / 29.5) ** 2))
    whole = norm(np.log(29.5) - log_sd**2 / 2, log_sd).cdf(np.log([30, paris_length(-1, 30)]))
    assert follower.risk(follower.start()).in_the_next(1) == pytest.approx(
        1 - whole[1] / whole[0], rel=0.05
    )


@pytest.fixture(scope="module")
def cracks():
    rng, plate = np.random.default_rng(0), model()
    return [simulate(plate, InitialCrack(mean=5, sd=0.2), rng) for _ in range(2000)]


@every_filter
def test_the_forecast_fan_holds_simulated_cracks(kind, cracks):
    follower = engine(model(), kind, sd=0.2)
    state = follower.start()
    _, middle, end = follower.forecast(state, follower.risk(state), 26_000, 3)
    lengths = np.array([crack.length_at(13_000) for crack in cracks])
    below = [np.mean(lengths < mm) for mm in (middle.p05_mm, middle.p50_mm, middle.p95_mm)]
    assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.05)
    assert end.p95_mm == 30
    assert end.probability_of_failure == pytest.approx(
        np.mean([c.life < 26_000 for c in cracks]), abs=0.05
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_clouds_next_flight_risk_has_no_level_stretch(seed):
    settings = {"model": "m", "initial_crack_mm": {"mean": 21, "sd": 5}, "seed": seed}
    cloud, normal = (
        Engine(Physics(model()), Component(**settings, filter={"kind": kind}))
        for kind in ("particle", "ukf")
    )
    assert (
        0.4
        < cloud.risk(cloud.start()).in_the_next(1) / normal.risk(normal.start()).in_the_next(1)
        < 5
    )
