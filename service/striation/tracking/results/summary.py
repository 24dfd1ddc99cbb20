"""From a belief about states to an estimate in an engineer's terms."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from striation.compiled import compiled
from striation.documents import Array, Code, Notice, needs_attention
from striation.prognosis.samples import describe
from striation.tracking import depths
from striation.tracking.belief import CrackBelief
from striation.tracking.cracked import unaided
from striation.tracking.physics import Physics
from striation.tracking.results.cautions import cautions
from striation.tracking.results.outlook import longest_mm
from striation.tracking.results.picture import UNSEEN, Picture

OVERDUE = Notice(
    code=Code.OVERDUE,
    detail="The probability of failure has passed 1 % since the crack was last measured. The "
    "stated life is conditioned on the part having survived, but the status is not.",
)
CRACK_FOUND = Notice(
    code=Code.CRACK_FOUND,
    detail="Readings show a crack where none was known, and it is now tracked. Confirm it by an "
    "inspection. If that finds nothing, recalibrate the source.",
)
FOUND_BY_INSPECTION = Notice(
    code=Code.CRACK_FOUND,
    detail="An inspection has found a crack where none was known, and it is now tracked. Plan its "
    "repair, or its next inspection.",
)


def summarise(
    physics: Physics,
    part: CrackBelief,
    notices: Sequence[Notice],
    diagnostics: Mapping[str, float | None],
) -> dict[str, Any]:
    """The fields of an `Estimate`, so that a caller can add its own and validate once."""
    state, belief, likeliest = part.state, part.states(UNSEEN), part.log_a
    values, weights, parts = belief.project(physics.reported)
    _from_offsets(
        values, longest_mm(physics, likeliest), *physics.paris_line(physics.lever(likeliest))
    )
    crack, log10_c, m = describe(values, weights, parts)
    ahead = part.ahead
    seen = planned = part.picture(ahead.rated, belief, crack)
    if ahead.planned is not ahead.rated:
        planned = part.picture(ahead.planned, belief, crack)
    rul, cautious, check_by = seen.life, seen.since_look, None
    lasting = list(part.diagnosis.warnings)
    if state.service.unconfirmed:
        lasting.append(CRACK_FOUND)
    elif state.service.found_cycle == state.cycle:
        lasting.append(FOUND_BY_INSPECTION)
    if cautious == 0 and rul["quantiles"][0]["cycles"] >= 1:
        lasting.append(OVERDUE)
    if harsh := ahead.above_model(likeliest):
        notices = [each for each in notices if each.code != harsh.code]
        lasting.append(harsh)
    if ahead.shortens_plans:
        cautious = max(_safe_cycles(planned) - ahead.spared_cycles, 0)
    if seen.unchecked is not None:
        safe = max(planned.unaided["quantiles"][0]["cycles"] - ahead.spared_cycles, 0)
        if unaided.is_due(seen.unchecked, safe):
            lasting.append(unaided.CHECK_DUE if state.named else unaided.UNNAMED_CHECK_DUE)
        check_by = state.cycle + int(safe) if state.named else None
    lasting += cautions(ahead.planned, seen.crack["p50"], rul, not state.uncracked)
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
            "correlation": _correlation(belief.moments()[1], physics.reported),
            "units": physics.model.law.units,
        },
        "rul_cycles": rul,
        "cautious_cycles": cautious,
        "unaided_rul_cycles": seen.unaided,
        "check_by_cycle": check_by,
        "inspected_cycle": state.inspected_cycle,
        "sources": part.diagnosis.sources,
        "removed_sources": tuple(name or None for name in state.removed),
        "needs_attention": needs_attention(lasting),
        "warnings": (*notices, *lasting),
        "diagnostics": diagnostics,
    }


@compiled
def _from_offsets(values: Array, most_mm: float, log10_c: float, m: float) -> None:
    """Turn the rows of `Physics.reported` into the length, log10 C and m."""
    for point in range(values.shape[1]):
        values[0, point] = min(math.exp(min(values[0, point], 30.0)), most_mm)
        values[1, point] += log10_c
        values[2, point] += m


@compiled
def _correlation(covariance: Array, reported: Array) -> float:
    """Of log10 C and m, which are the last two of the `reported` rows."""
    var_c = var_m = shared = 0.0
    for i in range(len(covariance)):
        for j in range(len(covariance)):
            var_c += reported[1, i] * covariance[i, j] * reported[1, j]
            var_m += reported[2, i] * covariance[i, j] * reported[2, j]
            shared += reported[1, i] * covariance[i, j] * reported[2, j]
    if min(var_c, var_m) <= 1e-16:
        return 0.0
    return min(max(shared / math.sqrt(var_c * var_m), -1.0), 1.0)


def _safe_cycles(picture: Picture) -> float:
    """Until a 1 % risk, with no credit for survival since the last look."""
    if picture.since_look is None:
        return picture.life["quantiles"][0]["cycles"]
    return picture.since_look
