"""Compile the numerical loops ahead of time, so that no measurement waits for the compiler."""

from striation.compiled import compiled, is_cached
from striation.tracking.engine import Engine
from striation.tracking.events import CrackLength, Load, Usage
from striation.tracking.model import Component, Model
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import Estimate

# A spike, and then a gauge that sticks, since those have loops of their own.
READINGS = (0, 5.1), (1000, 5.2), (1100, 9.0), *((cycle, 5.3) for cycle in range(1200, 1600, 100))


def warm_up() -> None:
    model = Model.model_validate(
        {
            "geometry": {"kind": "infinite_plate"},
            "loading": {"kind": "constant", "stress_range_mpa": 100},
            "failure": {"crack_mm": 30},
            "law": {"kind": "paris", "log10_c": {"mean": -10, "sd": 1}, "m": {"mean": 3, "sd": 0}},
        }
    )
    for kind in ("ukf", "particle"):
        settings = {
            "model": "m",
            "initial_crack_mm": {"mean": 5, "sd": 1},
            "filter": {"kind": kind},
        }
        engine = Engine(Physics(model), Component.model_validate(settings))
        state = engine.start()
        for cycle, crack_mm in READINGS:
            progress = engine.advance(state, CrackLength(cycle=cycle, crack_mm=crack_mm, sd_mm=0.1))
            state = progress.state
            engine.estimate(progress, Estimate)
        engine.advance(state, Usage(cycle=3000, load=Load(stress_range_mpa=90)))
        engine.pull(state)
        engine.assured_cycles(state, with_unaided=True)
        engine.forecast(state, engine.risk(state), 1000, 2)
    _finished()


def is_warm() -> bool:
    """Whether an earlier `warm_up` has left every loop in the cache."""
    return is_cached(_finished)


@compiled
def _finished() -> None:
    """It is compiled last, and its cache is dropped with that of any loop that this file uses."""
