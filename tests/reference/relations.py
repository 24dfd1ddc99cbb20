"""What must hold between two runs of the product, whatever the right answers are."""

import copy

import numpy as np

from striation import Estimate
from striation.tracking.engine import Progress
from tests.reference.comparison import SHORTEST, engine_after

# Curves are compared up to here. A longer life is a crack at rest.
LONGEST = 1e6


def outlook(engine, state):
    """The cycles that the status goes by, and those to risks of 1e-4 and of a half."""
    estimate, risk = engine.estimate(Progress(state), Estimate), engine.risk(state)
    safe = estimate.cautious_cycles
    if safe is None:
        safe = estimate.rul_cycles.quantiles[0].cycles
    return np.clip([safe, risk.cycles_to(1e-4), risk.cycles_to(0.5)], SHORTEST, LONGEST)


def starts(drawn):
    """A known crack, and a part with none known."""
    known = {"mean": drawn.start_mm, "sd": 0.01 * drawn.start_mm}
    return known, {"kind": "lognormal", "median_mm": drawn.start_mm / 2, "log_sd": 0.3}


def reported_over_modelled(drawn, start):
    """The critical length and the outlook with its loads reported, over those with the same loads
    in its model."""
    twin = drawn.twin()
    flown = min(outlook(*engine_after(twin, start))[0], 1e4) // 5
    figures = []
    for model, load in ((drawn.model, drawn.load), (twin, None)):
        engine, state = engine_after(model, start, load, flown)
        critical_mm = engine.estimate(Progress(state), Estimate).critical_crack_mm
        figures.append(np.append(critical_mm, outlook(engine, state)))
    return figures[0] / figures[1]


def worse_over_better(drawn, change):
    """The outlook after one of `CHANGES`, over that before it."""
    worse = copy.deepcopy(drawn)
    CHANGES[change](worse)
    before, after = (
        outlook(*engine_after(each.model, starts(each)[0], each.load, SHORTEST if each.load else 0))
        for each in (drawn, worse)
    )
    return after / before


def _more_load(drawn):
    if drawn.load:
        _scale(drawn.load)
    else:
        _scale(drawn.model["loading"])


def _scale(load):
    for each in load.get("blocks", [load]):
        for name in each.keys() & {"stress_range_mpa", "pressure_mpa"}:
            each[name] *= 1.05
    if "stress_mpa" in load:
        load["stress_mpa"] = [1.05 * each for each in load["stress_mpa"]]


def _longer_crack(drawn):
    drawn.start_mm *= 1.05


def _less_toughness(drawn):
    if "toughness_mpa_sqrt_m" in (failure := drawn.model["failure"]):
        failure["toughness_mpa_sqrt_m"] *= 0.95


CHANGES = {
    "more load": _more_load,
    "a longer crack": _longer_crack,
    "less toughness": _less_toughness,
}
