"""From a belief about states to an estimate in an engineer's terms."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from striation.documents import Notice
from striation.filters.interface import Belief
from striation.mechanics.growth import LOG_A
from striation.prognosis.samples import describe
from striation.tracking import depths
from striation.tracking.cracked import belief as cracked
from striation.tracking.cracked import unaided
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.integrity.model_limits import cautions
from striation.tracking.loads.ahead import Ahead
from striation.tracking.physics import Physics
from striation.tracking.results.picture import Picture
from striation.tracking.slips.units import TOO_SLOW
from striation.tracking.state import State
from striation.tracking.uncracked.belief import Flaws

OVERDUE = Notice(
    code="overdue",
    detail="Since the last look, the part has flown past a 1 % risk of failure. This life allows "
    "for its being whole, but the status does not. Inspect the part.",
)
CRACK_FOUND = Notice(
    code="crack_found",
    detail="Readings show a crack where none was known, and it is now tracked. Confirm it by an "
    "inspection.",
)


def standing(physics: Physics, state: State) -> list[Notice]:
    """The warnings that need attention, apart from those of the sources."""
    found = _overload(state) + [TOO_SLOW] * (physics.implausible == TOO_SLOW)
    if state.uncracked and (start_mm := state.service.start_mm):
        detail = (
            f"This part was started with a crack of {start_mm:.3g} mm, which inspections do not "
        )
        detail += "find. Look by another method, and mend its start if there is none."
        found.append(Notice(code="unexplained_reading", detail=detail))
    if state.odd_start:
        found.append(state.odd_start.warning())
    if state.loads and state.loads.suspect and (mild := state.loads.below_model()):
        found.append(mild)
    return found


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
    likeliest = bank.mixture.means.item(int(bank.mixture.weights.argmax()), LOG_A)
    values[0] = cracked.lengths(physics, bank, values[0])
    values[1:] += np.array(physics.paris_line(physics.lever(likeliest)))[:, None]
    crack, log10_c, m = describe(values, weights, parts)
    law = physics.reported[1:]
    (var_c, shared), (_, var_m) = law.dot(belief.moments()[1]).dot(law.T).tolist()
    correlation = shared / math.sqrt(var_c * var_m) if min(var_c, var_m) > 1e-16 else 0.0
    lasting, ahead = standing(physics, state), Ahead(physics, state.loads)

    def picture(under: Physics) -> Picture:
        if state.uncracked:
            return Flaws(physics, state.uncracked, bank.cracks(), under).picture(not lasting)
        return cracked.picture(physics, under, belief, bank, state, crack, not lasting)

    seen = picture(ahead.rated)
    planned = seen if ahead.planned is ahead.rated else picture(ahead.planned)
    rul, cautious, check_by = seen.life, seen.since_look, None
    lasting += seen.lasting
    advice = list(seen.advice)
    if state.service.unconfirmed:
        advice.append(CRACK_FOUND)
    if cautious == 0 and rul["quantiles"][0]["cycles"] >= 1:
        advice.append(OVERDUE)
    if physics.implausible and physics.implausible != TOO_SLOW:
        advice.append(physics.implausible)
    if harsh := ahead.above_model(likeliest):
        notices = [each for each in notices if each.code != harsh.code]
        advice.append(harsh)
    if state.loads and not state.loads.suspect and (mild := state.loads.below_model()):
        advice.append(mild)
    if ahead.shortens_plans:
        cautious = max(_safe_cycles(planned) - ahead.spared_cycles, 0)
    if seen.unchecked is not None:
        safe = max(planned.unaided["quantiles"][0]["cycles"] - ahead.spared_cycles, 0)
        if unaided.is_due(seen.unchecked, safe):
            advice.append(unaided.CHECK_DUE)
        check_by = state.cycle + int(safe) if state.named else None
    return {
        "cycle": state.cycle,
        "life_start_cycle": state.life_start_cycle,
        "measurements": state.measurements,
        "crack_known": state.uncracked is None,
        "crack_mm": seen.crack,
        "depth_mm": depths.estimate(physics.part, seen.crack),
        "critical_crack_mm": ahead.planned.critical_mm,
        "failure_criterion": ahead.planned.criterion,
        "paris": {
            "log10_c": log10_c,
            "m": m,
            "correlation": min(max(correlation, -1.0), 1.0),
            "units": physics.model.law.units,
        },
        "rul_cycles": rul,
        "cautious_cycles": cautious,
        "unaided_rul_cycles": seen.unaided,
        "check_by_cycle": check_by,
        "sources": seen.sources,
        "needs_attention": bool(lasting),
        "warnings": (
            *notices,
            *lasting,
            *advice,
            *cautions(ahead.planned, seen.crack["p50"], rul, not state.uncracked),
        ),
        "diagnostics": diagnostics,
    }


def _safe_cycles(picture: Picture) -> float:
    """Until a 1 % risk, with no credit for survival since the last look."""
    if picture.since_look is None:
        return picture.life["quantiles"][0]["cycles"]
    return picture.since_look


def _overload(state: State) -> list[Notice]:
    if state.overload_cycle is None:
        return []
    detail = (
        f"At the peak of the load reported for cycle {state.overload_cycle:,}, the crack was "
        "already critical. Measure it directly."
    )
    return [Notice(code="overload", detail=detail)]
