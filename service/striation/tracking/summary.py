"""From a belief about states to an estimate in an engineer's terms."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from striation.documents import Array, Notice
from striation.filters.interface import Belief
from striation.mechanics.growth import LIFE_NOISES, LOG_A, Growth, life
from striation.prognosis.samples import HEADLINE, describe, describe_life
from striation.sensing.observation import crack_mm
from striation.tracking import unaided
from striation.tracking.integrity import doubts
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.integrity.model_limits import cautions
from striation.tracking.physics import Physics
from striation.tracking.slips.units import TOO_SLOW
from striation.tracking.state import State


def remaining_life(
    physics: Physics, growth: Growth, belief: Belief, probabilities: Array
) -> dict[str, Any]:
    sample = belief.push(partial(life, growth), LIFE_NOISES)
    return describe_life(*sample, physics.model.horizon_cycles, probabilities)


def summarise(
    physics: Physics,
    belief: Belief,
    bank: Bank,
    state: State,
    notices: Sequence[Notice],
    diagnostics: Mapping[str, float | None],
) -> dict[str, Any]:
    """The fields of an `Estimate`, so that a caller can add its own and validate once."""
    values, weights, parts = belief.project(physics.reported)
    # A length far past failure means only "failed", and must not swamp the mean.
    likeliest = bank.mixture.means.item(int(bank.mixture.weights.argmax()), LOG_A)
    longest = 3 * max(physics.critical_mm, math.exp(min(likeliest, 30)))
    values[0] = np.minimum(crack_mm(values), min(physics.model.geometry.severed_mm, longest))
    values[1:] += np.array(physics.paris_line(physics.lever(likeliest)))[:, None]
    crack, log10_c, m = describe(values, weights, parts)
    law = physics.reported[1:]
    (var_c, shared), (_, var_m) = law.dot(belief.moments()[1]).dot(law.T).tolist()
    correlation = shared / math.sqrt(var_c * var_m) if min(var_c, var_m) > 1e-16 else 0.0
    rul = alone = remaining_life(physics, physics.growth, belief, HEADLINE)
    shares = bank.shares()
    sources = doubts.health(bank, shares)
    lasting = [*_overload(state), *doubts.alarms(physics, bank, shares, sources)]
    advice, check_by, cautious = [*doubts.noisy(bank)], None, None
    if physics.implausible:
        (lasting if physics.implausible == TOO_SLOW else advice).append(physics.implausible)
    if state.odd_start:
        lasting.append(state.odd_start.warning())
    if loads := state.loads:
        standing = {each.code: each for each in loads.warnings()}
        notices = [each for each in notices if each.code not in standing]
        (lasting if loads.suspect else advice).extend(standing.values())
        if loads.harsh or loads.mild:
            cautious = max(loads.cautious(rul["quantiles"][0]["cycles"]), 0)
    if state.unaided:
        alone = unaided.remaining(physics, state.unaided, state.cycle)
        safe = alone["quantiles"][0]["cycles"]
        safe = max(loads.cautious(safe), 0) if loads else safe
        advice += [unaided.CHECK_DUE] * unaided.is_due(state.unaided, state.cycle, safe)
        check_by = state.cycle + int(safe) if state.named else None
    return {
        "cycle": state.cycle,
        "life_start_cycle": state.life_start_cycle,
        "measurements": state.measurements,
        "crack_mm": crack,
        "critical_crack_mm": physics.critical_mm,
        "paris": {
            "log10_c": log10_c,
            "m": m,
            "correlation": min(max(correlation, -1.0), 1.0),
            "units": physics.model.law.units,
        },
        "rul_cycles": rul,
        "cautious_cycles": cautious,
        "unaided_rul_cycles": alone,
        "check_by_cycle": check_by,
        "sources": sources,
        "needs_attention": bool(lasting),
        "warnings": (*notices, *lasting, *advice, *cautions(physics, crack["p50"], rul)),
        "diagnostics": diagnostics,
    }


def _overload(state: State) -> list[Notice]:
    if state.overload_cycle is None:
        return []
    detail = (
        f"At the peak of the load reported for cycle {state.overload_cycle:,}, the crack was "
        "already critical. Measure it directly."
    )
    return [Notice(code="overload", detail=detail)]
