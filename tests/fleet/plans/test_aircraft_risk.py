"""An aircraft's risk needs no curve of a part that is far from failure, and is the same for it."""

import numpy as np
import pytest

from striation import Component, CrackLength, Load, Usage
from striation.prognosis.risk import RESOLUTION
from striation.tracking.engine import Engine
from striation.tracking.physics import Physics
from tests.fleet.calls import add, post
from tests.support import NO_SCATTER, model, paris, paris_length, reading

SCATTERS = (
    NO_SCATTER,
    {"kind": "along_crack", "sd": 0.4},
    {"kind": "additive", "sd_mm": 0.05, "cycles": 100},
)


@pytest.mark.parametrize("seed", range(12))
def test_within_the_assured_cycles_the_curve_is_at_its_resolution(seed):
    rng = np.random.default_rng(seed)
    law = paris(c_sd=rng.choice([0, 0.05, 0.2]), m_sd=rng.choice([0, 0.05, 0.2]))
    start, kind = rng.choice([1, 5, 12]), ("ukf", "ekf", "ukf", "particle")[seed % 4]
    crack = {"mean": start, "sd": start * rng.choice([0, 0.02, 0.1])}
    component = Component(model="m", initial_crack_mm=crack, filter={"kind": kind})
    shape = {"crack_mm": [4, 20], "log_rate": [0, 0], "extrapolation_sd": 0.1} if seed > 5 else None
    engine = Engine(Physics(model(law=law, scatter=SCATTERS[seed % 3], shape=shape)), component)
    state, shares = engine.start(), []
    for cycle in range(0, 2500, 300):
        length = paris_length(cycle, start) + abs(rng.standard_t(2)) / 10
        event = CrackLength(cycle=cycle, crack_mm=length, sd_mm=0.1, source="foil")
        if cycle == 1500:
            event = Usage(cycle=cycle, load=Load(stress_range_mpa=rng.choice([60, 120])))
        state = engine.advance(state, event).state
        alone, with_unaided = (engine.assured_cycles(state, each) for each in (False, True))
        if alone:
            assert engine.risk(state).within(alone) == RESOLUTION
            shares.append(alone / engine.risk(state).cycles_to(RESOLUTION))
        if with_unaided:
            assert engine.unaided_risk(state).within(with_unaided) == RESOLUTION
    if seed % 3 < 2:  # or the bound would spare few curves
        assert max(shares) > 0.1


def test_it_is_that_of_its_parts_and_draws_only_the_curves_that_matter(api, monkeypatch):
    lengths = {"new": 1, "read": 5, "late": 5, "long": 26}
    for id, length in lengths.items():
        add(api, id, length, asset="F")
    for id in "read", "late":
        post(api, id, reading(1000))
    post(api, "late", reading(500, crack_mm=25))  # its estimate is short, but its risk is not

    drawn, risk = [], Engine.risk
    monkeypatch.setattr(Engine, "risk", lambda *both: drawn.append(both) or risk(*both))
    for cycles, curves in (300, 2), (30_000, 4):
        found = api.get("/v1/assets/F", params={"cycles": cycles}).json()["risk"]
        assert len(drawn) == curves
        whole = 1.0
        for id in lengths:
            by_cycle = api.get(f"/v1/components/{id}").json()["cycle"] + cycles
            own = api.get(f"/v1/components/{id}/risk", params={"by_cycle": by_cycle}).json()
            whole *= 1 - own["probability_by_cycle"]
        del drawn[curves:]
        assert found["probability"] == pytest.approx(1 - whole, rel=1e-6)
