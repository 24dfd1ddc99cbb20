"""What to do about a part, by when and why."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple, get_args

from striation.documents import ActionKind, Document, Notice
from striation.documents.notices import OpenCode
from striation.fleet.assessment.deadlines import (
    Deadline,
    DueReason,
    Limit,
    cycles_to_limit,
    is_unsettled,
)
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import Policy, has_come

# Of actions that are due now, the earlier kind goes first.
KINDS: tuple[ActionKind, ...] = get_args(ActionKind)


class Action(Document):
    kind: ActionKind
    source: str | None = None
    """The gauge or the sensor to service, unless that is the unnamed one."""
    by_cycle: int
    """A running total."""
    by_date: date | None
    """Null if the aircraft will not get there at its present usage rate."""
    due_now: bool
    """Whether that time has come, by the cycles reported or by those presumably flown."""
    because: tuple[OpenCode, ...]
    """The warnings that ask for it. There are none for a routine inspection."""
    detail: str


class Task(NamedTuple):
    """An action that has no deadline yet."""

    kind: ActionKind
    reasons: Sequence[Notice]
    detail: str
    source: str | None = None


class Need(NamedTuple):
    task: Task
    due: Deadline
    due_now: bool

    def action(self) -> Action:
        return Action(
            kind=self.task.kind,
            source=self.task.source,
            by_cycle=self.due.cycle,
            by_date=self.due.date,
            due_now=self.due_now,
            because=tuple(dict.fromkeys(each.code for each in self.task.reasons)),
            detail=self.task.detail,
        )


def needs_of(
    part: Part, warnings: Sequence[Notice], due: Deadline, policy: Policy, now: float
) -> list[Need]:
    """The most urgent first. There is always one inspection or repair, which has the deadline."""
    found = [Need(_inspect_or_repair(part, warnings, policy, due), due, has_come(due.moment, now))]
    if not warnings:
        return found
    at_once = Deadline(0, part.estimate.cycle, part.dates.as_of, "warning")
    for task in (*_corrections(warnings), *_services(warnings)):
        found.append(Need(task, at_once, has_come(at_once.moment, now)))
    return sorted(found, key=lambda each: (not each.due_now, KINDS.index(each.task.kind)))


def _inspect_or_repair(
    part: Part, warnings: Sequence[Notice], policy: Policy, due: Deadline
) -> Task:
    estimate = part.estimate
    reasons = [each for each in warnings if each.action in ("inspect", "repair")]
    if any(each.action == "repair" for each in reasons):
        return Task("repair", reasons, "Repair or replace the part before it flies again.")
    if due.reason != "warning" and _inspecting_is_futile(part, policy):
        detail = "Repair or replace the part. The last inspection left it too little life."
        return Task("repair", reasons, detail)
    bad_gauges = (each for each in warnings if each.action == "service_source")
    reasons += [each for each in bad_gauges if is_unsettled(estimate, each)]
    if due.reason == "warning" and not any(is_unsettled(estimate, each) for each in reasons):
        detail = "Until the record is corrected, no later date for an inspection can be trusted."
        return Task("inspect", reasons, detail)
    return Task("inspect", reasons, _why_inspect(due.reason, Limit.of(policy)))


def _inspecting_is_futile(part: Part, policy: Policy) -> bool:
    """Whether the last inspection found a critical crack, or found none but allowed no flight."""
    estimate = part.estimate
    if estimate.inspected_cycle is None:
        return False
    last_cycle = estimate.cycle + int(cycles_to_limit(part, Limit.of(policy)))
    too_few = policy.thresholds.critical_cycles if estimate.crack_known else 0
    return last_cycle - estimate.inspected_cycle <= too_few


def _why_inspect(reason: DueReason, limit: Limit) -> str:
    return {
        "risk": "Inspect the part, to keep its risk of failure within 1 %.",
        "risk_per_flight": f"Inspect the part, to keep its risk a flight within {limit.risk:g}.",
        "check": "Inspect the part, since its gauges are trusted only so far without a check.",
        "warning": "Inspect the part before it flies again, since its estimate is in doubt.",
    }[reason]


def _corrections(warnings: Sequence[Notice]) -> Iterator[Task]:
    if reasons := [each for each in warnings if each.action == "correct_record"]:
        yield Task("correct_record", reasons, " ".join(each.detail for each in reasons))


def _services(warnings: Sequence[Notice]) -> Iterator[Task]:
    by_source = defaultdict(list)
    for each in warnings:
        if each.action == "service_source":
            by_source[each.source].append(each)
    for source, reasons in by_source.items():
        detail = (
            f"Mend or replace {source or 'the crack gauge'} and record a recalibration, or record "
            "that it is out of service."
        )
        yield Task("service_source", reasons, detail, source)
