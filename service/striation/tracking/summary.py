"""From a belief about states to an estimate in an engineer's terms."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from striation.documents import Array, Notice
from striation.filters.interface import Belief
from striation.mechanics.growth import LIFE_NOISES, LOG_A, Growth, life
from striation.prognosis.samples import HEADLINE, describe, describe_life
from striation.sensing.observation import crack_mm
from striation.tracking.estimate import Diagnostics
from striation.tracking.integrity.model_limits import cautions
from striation.tracking.integrity.residuals import alarms
from striation.tracking.physics import Physics
from striation.tracking.state import State

NO_DIAGNOSTICS = Diagnostics().model_dump()


def remaining_life(
    physics: Physics, growth: Growth, belief: Belief, probabilities: Array
) -> dict[str, Any]:
    cycles, weights = belief.push(partial(life, growth), LIFE_NOISES)
    return describe_life(cycles, weights, physics.model.horizon_cycles, probabilities)


def summarise(
    physics: Physics,
    belief: Belief,
    state: State,
    notices: Sequence[Notice],
    diagnostics: Mapping[str, float | None],
) -> dict[str, Any]:
    """The fields of an `Estimate`, so that a caller can add its own and validate once."""
    mean, covariance = belief.moments()
    values, weights = belief.project(physics.reported)
    lever = physics.lever(mean[LOG_A])
    log10_c, m = physics.paris_line(lever)
    crack = describe(crack_mm(values), weights, most=physics.model.geometry.severed_mm)
    _, (_, var_c, shared), (_, _, var_m) = (
        physics.reported.dot(covariance).dot(physics.reported.T).tolist()
    )
    correlation = shared / math.sqrt(var_c * var_m) if min(var_c, var_m) > 1e-16 else 0.0
    rul = remaining_life(physics, physics.growth, belief, HEADLINE)
    lasting = tuple(alarms(state, physics.oddness(mean, lever), physics.critical_mm))
    return {
        "cycle": state.cycle,
        "life_start_cycle": state.life_start_cycle,
        "measurements": state.measurements,
        "crack_mm": crack,
        "critical_crack_mm": physics.critical_mm,
        "paris": {
            "log10_c": describe(values[1], weights, log10_c),
            "m": describe(values[2], weights, m),
            "correlation": min(max(correlation, -1.0), 1.0),
            "units": physics.model.law.units,
        },
        "rul_cycles": rul,
        "needs_attention": bool(lasting),
        "warnings": (*notices, *lasting, *cautions(physics, crack["p50"], rul)),
        "diagnostics": {**NO_DIAGNOSTICS, **diagnostics},
    }
