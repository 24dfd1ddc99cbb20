"""Documents and helpers that many tests share."""

import math
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

from benchmarks.tables import SHARED
from striation import Component, CrackLength, Estimate, Model, Tracker
from striation.cli import main
from striation.tracking.engine import Progress

needs_shared = pytest.mark.skipif(
    not (SHARED / "data").is_dir(), reason="the public test data is not in ../shared"
)
every_filter = pytest.mark.parametrize("kind", ["ekf", "ukf", "particle"])

on_postgresql = pytest.mark.parametrize("url", ["postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("url", ["sqlite"], indirect=True)

SETUP = {
    "geometry": {"kind": "infinite_plate"},
    "loading": {"kind": "constant", "stress_range_mpa": 100, "stress_ratio": 0.1},
    "failure": {"crack_mm": 30},
}
PZT = {"kind": "damage_index", "polynomial": [0, 0.1, -0.001], "sd": 0.04, "valid_mm": [0, 30]}
# Sources whose errors are just as their readings state, for tests against exact answers.
NO_BIAS = {"gauge": {"wander_sd_mm": 0}, "sensors": {"pzt": PZT | {"wander_sd": 0}}}
NO_SCATTER = {"kind": "none"}


def the_rest_as_studies(cases, kept=1):
    """Each case is a long Monte Carlo run, so only the first are made on every commit."""
    rest = (each if isinstance(each, tuple) else (each,) for each in list(cases)[kept:])
    return [*list(cases)[:kept], *(pytest.param(*each, marks=pytest.mark.study) for each in rest)]


def paris(log10_c=-10, m=3, c_sd=0.1, m_sd=0.05, **more):
    law = {"log10_c": {"mean": log10_c, "sd": c_sd}, "m": {"mean": m, "sd": m_sd}}
    return {"kind": "paris", **law, **more}


MODEL = {**SETUP, "law": paris(), "sensors": {"pzt": PZT}}
COMPONENT = {"model": "plate", "initial_crack_mm": {"mean": 5, "sd": 0.1}}


def model(**changes):
    return Model.model_validate(MODEL | changes)


def exact_model(log10_c=-10, m=3, **changes):
    return model(**{"law": paris(log10_c, m, 0, 0), "scatter": NO_SCATTER, **changes})


def tracker(model, kind="ukf", mean=5, sd=0.1, **settings):
    crack, filter = {"mean": mean, "sd": sd}, {"kind": kind} if isinstance(kind, str) else kind
    return Tracker(model, Component(model="m", initial_crack_mm=crack, filter=filter, **settings))


def run(tracker, events, state=None):
    """The last (state, estimate). A tuple is (cycle, mm, sd)."""
    progress, engine = Progress(state or tracker.start()), tracker._engine
    for event in events:
        if isinstance(event, tuple):
            event = CrackLength(cycle=int(event[0]), crack_mm=event[1], sd_mm=event[2])
        progress = engine.advance(progress.state, event)
    # Only the last is summarised, since that is a third of the cost of an update.
    return progress.state, engine.estimate(progress, Estimate)


def codes(estimate):
    warnings = estimate["warnings"] if isinstance(estimate, dict) else map(dict, estimate.warnings)
    return {warning["code"] for warning in warnings}


def paris_life(start_mm, end_mm=30, log10_c=-10, m=3, stress=100):
    """The closed form for an infinite plate."""
    factor = 10**log10_c * (stress * math.sqrt(math.pi)) ** m
    if m == 2:
        return math.log(end_mm / start_mm) / factor
    power = 1 - m / 2
    return ((end_mm / 1000) ** power - (start_mm / 1000) ** power) / power / factor


def paris_length(cycles, start_mm=5, log10_c=-10, m=3, stress=100):
    work = cycles * 10**log10_c * (stress * math.sqrt(math.pi)) ** m
    if m == 2:
        return start_mm * math.exp(work)
    power = 1 - m / 2
    return 1000 * ((start_mm / 1000) ** power + power * work) ** (1 / power)


def reading(cycle, **changes):
    """A measurement of the crack that follows `MODEL`'s mean law exactly."""
    length = round(paris_length(cycle), 4)
    return {"kind": "crack_length", "cycle": cycle, "crack_mm": length, "sd_mm": 0.1} | changes


def command(*words):
    """Run `striation` in this process."""
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def modules_after(code):
    """What a fresh interpreter has loaded once it has run the code."""
    script = f"{code}\nimport sys\nprint('\\n', *sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    return set(printed.splitlines()[-1].split())


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def spread(distribution):
    """The sd of a normal with the same 90 % interval. Unlikely faults swell the true one."""
    return (distribution.p95 - distribution.p05) / 3.29
