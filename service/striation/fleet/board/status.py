"""From an estimate, the clock and a policy to a status and a due date."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any, Literal

from striation.fleet.board.policy import Policy

Status = Literal["failed", "critical", "watch", "ok", "retired"]
ORDER: tuple[Status, ...] = ("failed", "critical", "watch", "ok", "retired")

# Urgency is the status's place in `ORDER` times this, plus the cycles left. One index serves both.
BAND = 1e12
DAY_S = 86_400
LAST_MOMENT = 32_503_680_000  # the year 3000


def moment_after(cycles: float, as_of: float, policy: Policy) -> float | None:
    if rate := policy.settings.cycles_per_day:
        return min(as_of + cycles / rate * DAY_S, LAST_MOMENT)
    return None if cycles else as_of


def presumably_flown(as_of: float, policy: Policy, now: float) -> int:
    return int(max(now - as_of, 0) / DAY_S * (policy.settings.cycles_per_day or 0))


def day_of(moment: float | None) -> date | None:
    return None if moment is None else datetime.fromtimestamp(moment, UTC).date()


def judge(row: Mapping[str, Any], policy: Policy, now: float) -> dict[str, Any]:
    """The columns that follow from the rest. The clock next changes them at `review_at`."""
    left, limits, codes = row["rul_p01_cycles"], policy.thresholds, row["warnings"].split()
    upcoming = []

    def reached(moment: float | None) -> bool:
        if moment is not None and moment > now:
            upcoming.append(moment)
        return moment is not None and moment <= now

    def under(cycles: int, left: float = left) -> bool:
        """An aircraft keeps flying while its sensors say nothing."""
        return left <= cycles or reached(moment_after(left - cycles, row["as_of"], policy))

    silent = reached(row["read_at"] + limits.silent_days * DAY_S)
    check = row["check_cycles"]
    unchecked = check is not None and ("check_due" in codes or under(limits.critical_cycles, check))
    status: Status
    if "retired" in codes:
        status = "retired"
    elif "failed" in codes:
        status = "failed"
    elif under(limits.critical_cycles) or "overload" in codes or "may_have_failed" in codes:
        status = "critical"
    elif under(limits.watch_cycles) or row["needs_attention"] or silent or unchecked:
        status = "watch"
    else:
        status = "ok"
    # While a warning needs attention, there may be no life at all.
    trusted = 0 if row["needs_attention"] else left if check is None else min(left, check)
    return {
        "status": status,
        "silent": silent,
        "urgency": ORDER.index(status) * BAND + min(trusted, BAND - 1),
        "due_at": moment_after(trusted, row["as_of"], policy),
        "review_at": min(upcoming, default=None),
    }
