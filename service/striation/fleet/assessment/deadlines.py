"""How long a part may fly before it must be inspected or repaired."""

from datetime import date
from typing import Literal, NamedTuple, Self

from striation.documents import Notice
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import Policy, day_of
from striation.tracking.results.estimate import Estimate

USUAL_RISK = 0.01

DueReason = Literal["risk", "risk_per_flight", "check", "warning"]
"""What sets a deadline: the cumulative risk, the risk per flight, a check of the gauges, or a
warning that needs attention."""


class Limit(NamedTuple):
    """A limit on the probability of failure."""

    risk: float = USUAL_RISK
    flight: float | None = None
    """The cycles in a flight, if the limit is per flight. None if it is cumulative."""

    @classmethod
    def of(cls, policy: Policy) -> Self:
        risk = policy.thresholds.risk_per_flight
        return cls(risk, policy.settings.cycles_per_flight) if risk else cls()

    @property
    def basis(self) -> str | None:
        """Identifies a limit per flight, so that the cycles stored for it can be reused."""
        return f"{self.risk} {self.flight}" if self.flight else None


class Deadline(NamedTuple):
    cycles_left: int
    """Counted from the part's latest event."""
    cycle: int
    moment: float | None
    """In seconds since 1970. None if the aircraft will not get there at its present usage rate."""
    reason: DueReason

    @property
    def date(self) -> date | None:
        return day_of(self.moment)


def cycles_to_limit(part: Part, limit: Limit) -> float:
    estimate = part.estimate
    if limit.flight:
        if limit.basis == part.memory.limit_basis and part.memory.limit_cycles is not None:
            return part.memory.limit_cycles
        cycles = part.curves.cycles_to_rate(limit.risk, limit.flight)
        return int(min(cycles, estimate.rul_cycles.horizon))
    # The estimate's own 1 % life is within a few per cent of the risk curve's. Using it saves
    # computing a curve for each measurement.
    if limit.risk == USUAL_RISK:
        return estimate.safe_cycles
    cycles = min(part.curves.cautious.cycles_to(limit.risk), estimate.rul_cycles.horizon)
    # A stricter limit must not give a later deadline than 1 % does, nor a looser one an earlier.
    if limit.risk < USUAL_RISK:
        return min(cycles, estimate.safe_cycles)
    return max(cycles, estimate.safe_cycles)


def deadline(part: Part, policy: Policy, limit: Limit) -> Deadline:
    estimate = part.estimate
    reason: DueReason = "risk_per_flight" if limit.flight else "risk"
    left = int(cycles_to_limit(part, limit))
    if estimate.check_by_cycle is not None and estimate.check_by_cycle < estimate.cycle + left:
        left, reason = estimate.check_by_cycle - estimate.cycle, "check"
    if any(makes_it_due_now(estimate, each) for each in estimate.warnings):
        left, reason = 0, "warning"
    return Deadline(left, estimate.cycle + left, moment_after(part, policy, left), reason)


def makes_it_due_now(estimate: Estimate, warning: Notice) -> bool:
    """Whether this warning makes the inspection or repair due now.

    A faulty gauge does so only until an inspection has sized the crack. After that the deadline
    comes from the life without gauges (`unaided_rul_cycles`).
    """
    if not warning.effect.needs_attention:
        return False
    checked = {each.name for each in estimate.sources if each.checked}
    return not (warning.action == "service_source" and warning.source in checked)


def moment_after(part: Part, policy: Policy, cycles: float) -> float | None:
    """When the part will have flown so many cycles since its latest event."""
    return policy.moment_after(cycles - part.memory.carried_cycles, part.dates.as_of)
