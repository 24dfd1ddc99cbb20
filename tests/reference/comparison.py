"""The product beside the reference, on one combination."""

from math import exp, inf

import numpy as np

from striation import Component, Estimate, Model, Usage
from striation.tracking.engine import Engine, Progress
from striation.tracking.physics import Physics
from tests.reference.flying import failed_by, fly, speeds_of

MOST_CYCLES = 30_000
# Lives under this many units of `cycle` are not compared, since the reference counts whole ones.
SHORTEST = 60
# The share of the life over which loads are reported, and the number of reports.
REPORTED, REPORTS = 0.1, 4
CHANCES = {"median life": 0.5, "life to 1 %": 0.01, "life to 1e-6": 1e-6}


def engine_after(model, start_mm, load=None, cycles=0, reports=REPORTS):
    """The engine and its state, after these cycles were reported in equal parts."""
    start = start_mm if isinstance(start_mm, dict) else {"mean": start_mm, "sd": 0}
    component = Component(model="m", initial_crack_mm=start)
    engine = Engine(Physics(Model.model_validate(model)), component)
    state = engine.start()
    for cycle in np.linspace(0, cycles, reports + 1)[1:].round().tolist():
        state = engine.advance(state, Usage(cycle=cycle, load=load)).state
    return engine, state


def compare(drawn):
    """The product's figures over the reference's, by name. Above 1 is the unsafe side, so the risk
    in the next flight is the other way up. What is too brief to be judged is left out."""
    twin = drawn.twin()
    flight, failure = fly(twin, drawn.start_mm, MOST_CYCLES), twin["failure"]
    cycles, failed = failed_by(flight, twin)
    median = int(np.interp(0.5, failed, cycles))
    flown = REPORTED * median // REPORTS * REPORTS if drawn.load else 0
    if drawn.load and not flown:
        return {}
    cycles, failed = failed_by(flight, twin, speeds_of(twin["law"]), since=flown)

    engine, state = engine_after(drawn.model, drawn.start_mm, drawn.load, flown)
    risk, ratios = engine.risk(state).survived(), {}
    for name, chance in CHANCES.items():
        life, own = np.interp(chance, failed, cycles, right=inf), risk.cycles_to(chance)
        if life == inf:  # the reference knows only that it is longer than it has flown
            ratios[name] = min(own / cycles[-1], 1)
        elif life > SHORTEST:
            ratios[name] = own / life
    if 1e-11 < failed[1] < 1e-3:
        ratios["next flight"] = failed[1] / risk.in_the_next(1)
    is_certain = not ({"peak_stress", "toughness_sd_mpa_sqrt_m"} & failure.keys())
    if is_certain and flight.ended and median > SHORTEST and len(speeds_of(twin["law"])) == 1:
        ratios["no crack known"] = _life_of_one_flaw_in_a_hundred(drawn, flown) / (median - flown)
    if is_certain and flight.ended and flight.final_mm < inf:
        critical_mm = engine.estimate(Progress(state), Estimate).critical_crack_mm
        # The reference's lies within the last cycle's growth.
        last_mm, next_mm = np.append(flight.length_mm, flight.final_mm)[median : median + 2]
        ratios["critical length"] = critical_mm / np.clip(critical_mm, last_mm, next_mm)
    return ratios


def _life_of_one_flaw_in_a_hundred(drawn, flown):
    """Where that share of the first flaws is longer than the crack that the reference flew."""
    flaws = {"kind": "lognormal", "median_mm": drawn.start_mm * exp(-2.326 * 0.3), "log_sd": 0.3}
    engine, state = engine_after(drawn.model, flaws, drawn.load, flown)
    return engine.risk(state).cycles_to(0.01)
