"""The belief that sees loads and inspections, but no gauge or sensor.

A source that fades slowly enough cannot be told from a slow crack, so gauges earn only limited
credit: a check is due before this belief runs out of life. Under the model's loading that life just
counts down, so the belief is left where it was until an event tells it something.
"""

from typing import Any

from striation.documents import Notice
from striation.prognosis.samples import life_from_quantiles
from striation.tracking.cracked.life import LifeSample
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.physics import Physics
from striation.tracking.state import Unaided

# The share of the time from the last check to a 1 % risk that is left when the next is asked for.
NOTICE = 0.2

CHECK_DUE = Notice(
    code="check_due",
    detail="Without its gauges, this crack would be running short of life, and a gauge that fades "
    "slowly looks just like a slow crack. Inspect the part, and post the finding as an inspection.",
)


def saved(physics: Physics, bank: Bank, checked_cycle: int) -> Unaided:
    lives = LifeSample(physics, bank.cracks()).at_levels().clip(0)
    return Unaided(bank=bank.saved(), lives=lives, checked_cycle=checked_cycle)


def under(physics: Physics, unaided: Unaided) -> Unaided:
    """With its lives under other loads than the model's."""
    return saved(physics, Bank.restore(unaided.bank), unaided.checked_cycle)


def remaining(physics: Physics, unaided: Unaided, cycle: int) -> dict[str, Any]:
    """The fields of a `Life`."""
    left = unaided.lives - (cycle - unaided.bank.cycle)
    return life_from_quantiles(left, physics.model.horizon_cycles)


def is_due(unchecked_cycles: float, safe_cycles: float) -> bool:
    return safe_cycles <= NOTICE * (safe_cycles + unchecked_cycles)
