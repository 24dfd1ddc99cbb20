"""Growth and life against brute force, where the rate steps or is rough."""

import math

import numpy as np
import pytest

from benchmarks.tables import example
from striation.mechanics.drive import ARRESTED, UNSTABLE
from striation.mechanics.propagation import grow, life
from striation.tracking.physics import Physics
from tests.support import exact_model, paris, run, tracker

KNOWN = paris(c_sd=0, m_sd=0)
WALKER = KNOWN | {"kind": "walker", "gamma": 0.6, "threshold": 2.5}
NASGRO = KNOWN | {"kind": "nasgro", "p": 0.5, "q": 1, "threshold": 2.5, "k_crit": 60, "alpha": 2}
PANEL = {"kind": "center_crack", "width_mm": 100}


def blocks(*rows):
    names = "stress_range_mpa", "stress_ratio", "count"
    return {"kind": "blocks", "blocks": [dict(zip(names, row, strict=True)) for row in rows]}


def cycles_between(model, start_mm, end_mm, slope=0.0, pivot=0.0, steps=40_000):
    """By the midpoint rule on the law itself, with no table."""
    edges = np.geomspace(start_mm, end_mm, steps + 1)
    spectrum = model.loading.spectrum(model.geometry)
    delta_k = np.outer(spectrum.range_mpa, model.geometry.k_per_mpa((edges[1:] + edges[:-1]) / 2))
    log_rates = model.law.log_rate(delta_k, spectrum.ratio[:, None]) + math.log(1000)
    rates = np.exp(log_rates.clip(ARRESTED, UNSTABLE))
    rate = spectrum.share @ rates
    lever = spectrum.share @ (rates * np.log(delta_k)) / rate - pivot
    return (np.diff(edges) / rate / np.exp(slope * lever)).sum()


@pytest.mark.parametrize("law", [WALKER, NASGRO], ids=["walker", "nasgro"])
@pytest.mark.parametrize("start", [2.0, 2.4, 3.3])
def test_small_cycles_that_cross_their_threshold(law, start):
    mix = exact_model(geometry=PANEL, law=law, loading=blocks((100, 0, 1), (15, 0.7, 2000)))
    found = run(tracker(mix, mean=start, sd=0), [])[1].rul_cycles.p50
    assert found == pytest.approx(cycles_between(mix, start, 30), rel=0.002)


def any_model(rng):
    points = int(rng.choice([5, 40, 400]))
    lengths = np.append(0, np.sort(rng.choice(np.arange(1, 3000), points, replace=False)) / 100)
    betas = rng.lognormal(0.2, rng.choice([0.01, 0.1, 0.4]), points + 2)
    rough = [{"crack_mm": a, "beta": b} for a, b in zip([*lengths, 30], betas, strict=True)]
    geometries = [
        *2 * [{"kind": "beta_table", "points": rough}],
        PANEL,
        {"kind": "edge_crack", "width_mm": 30.1},
        {"kind": "hole", "width_mm": 70, "diameter_mm": 6, "cracks": 1},
    ]
    curve = {"stress_ratio": 0, "delta_k": np.exp(rng.uniform(0.02, 0.7, 9).cumsum()).tolist()}
    laws = [
        KNOWN | {"m": {"mean": rng.uniform(1, 9), "sd": 0}},
        *2 * [WALKER | {"threshold": rng.uniform(1, 8)}],
        NASGRO | {"p": rng.choice([0.1, 0.25, 1, 3]), "threshold": rng.uniform(1, 6)},
        {"kind": "table", "rate": np.geomspace(1e-11, 1e-4, 9).tolist(), "curves": [curve]},
        example("table-panel")["law"] | {"arrests": True},
        example("hole-coupon")["law"] | {"bandwidth": 0.01},
    ]
    small = [
        (mpa := rng.uniform(5, 60), rng.choice([-1, 0.1, 0.7]), (100 / mpa) ** rng.uniform(2, 5))
        for _ in range(rng.choice([0, 1, 3, 12]))
    ]
    loading = blocks((100, 0, 1), *small)
    return exact_model(geometry=rng.choice(geometries), law=rng.choice(laws), loading=loading)


def worst_error(seed):
    """In cycles: of the life, and of the time to reach the length that a gap gives."""
    rng = np.random.default_rng(seed)
    physics, errors = Physics(ready := any_model(rng)), [0.0]
    growth = physics.growth
    # Half of the cracks start just short of a cut, where the rules have most to lose.
    near = growth.cuts[(growth.cuts > -1) & (growth.cuts < 3.3)]
    for trial in range(4):
        log_a, slope = rng.uniform(-1, 3.3), rng.uniform(-0.5, 0.5)
        if trial % 2 and len(near):
            log_a = rng.choice(near) - 10 ** rng.uniform(-3, -1)
        state, still = np.array([[log_a], [0], [slope], [0]]), np.zeros((2, 1))
        for end in (math.log(30), min(log_a + 10 ** rng.uniform(-2.5, 0.3), 3.39)):
            cycles = cycles_between(ready, math.exp(log_a), math.exp(end), slope, physics.pivot)
            if cycles > 1e15:  # it arrests on the way
                assert life(growth, state, still)[0] > 1e15
                assert grow(growth, np.array([1e12]), state, still)[0, 0] < end
            elif end == math.log(30):
                errors.append(life(growth, state, still)[0] / cycles - 1)
            elif (
                abs(
                    (reached := min(grow(growth, np.array([cycles]), state, still)[0, 0], 3.4))
                    - end
                )
                > 1e-6
            ):
                back = cycles_between(ready, *np.exp([log_a, reached]), slope, physics.pivot)
                errors.append(back / cycles - 1)
    return max(map(abs, errors))


@pytest.mark.parametrize("seed", range(25))
def test_any_law_mix_and_beta_table_is_within_half_a_per_cent(seed):
    assert worst_error(seed) < 0.005


def test_a_smooth_curve_is_one_panel():
    assert len(Physics(exact_model(geometry=PANEL)).growth.cuts) == 1
