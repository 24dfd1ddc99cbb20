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
    makes_it_due_now,
)
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import Policy, has_come

# Of actions that are due now, the earlier kind goes first.
KINDS: tuple[ActionKind, ...] = get_args(ActionKind)


class Action(Document):
    """One thing to do about a part, by when and why."""

    kind: ActionKind
    """What to do: inspect the part, repair it, service a gauge or sensor, or correct the record."""
    source: str | None = None
    """For `service_source`, the gauge or sensor to service; null for the unnamed gauge."""
    by_cycle: int
    """The running total of cycles by which to do it."""
    by_date: date | None
    """The date by which to do it; null if that is still ahead and the aircraft is parked or has no
    usage rate."""
    due_now: bool
    """Whether the deadline has come, by the cycles reported or by those presumed flown since."""
    because: tuple[OpenCode, ...]
    """The codes of the warnings that call for it; empty for a routine inspection."""
    detail: str
    """The instruction, in words."""


class Task(NamedTuple):
    """An action that has no deadline yet."""

    kind: ActionKind
    reasons: Sequence[Notice]
    detail: str
    source: str | None = None


class Need(NamedTuple):
    """A task with its deadline."""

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
    """What the part needs, the most urgent first.

    There is always one inspection or repair, and its deadline is `due`.
    """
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
        detail = "Repair or replace the part. The last inspection showed too little life left."
        return Task("repair", reasons, detail)
    bad_gauges = (each for each in warnings if each.action == "service_source")
    reasons += [each for each in bad_gauges if makes_it_due_now(estimate, each)]
    if due.reason == "warning" and not any(makes_it_due_now(estimate, each) for each in reasons):
        detail = "Correct the record or inspect the part now, since its estimate may be wrong."
        return Task("inspect", reasons, detail)
    return Task("inspect", reasons, _why_inspect(due.reason, Limit.of(policy)))


def _inspecting_is_futile(part: Part, policy: Policy) -> bool:
    """Whether even the last inspection left too few cycles, so that another would not help.

    Too few is `critical_cycles` with a known crack, and zero with none.
    """
    estimate = part.estimate
    if estimate.inspected_cycle is None:
        return False
    last_cycle = estimate.cycle + int(cycles_to_limit(part, Limit.of(policy)))
    too_few = policy.thresholds.critical_cycles if estimate.crack_known else 0
    return last_cycle - estimate.inspected_cycle <= too_few


def _why_inspect(reason: DueReason, limit: Limit) -> str:
    return {
        "risk": "Inspect the part, to keep its risk of failure within 1 %.",
        "risk_per_flight": f"Inspect the part, to keep its risk per flight within {limit.risk:g}.",
        "check": "Inspect the part, to check that its gauges are not under-reading the crack.",
        "warning": "Inspect the part before it flies again, since its estimate may be wrong.",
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
            f"Fix or replace {source or 'the crack gauge'} and record a recalibration, or record "
            "that it is out of service."
        )
        yield Task("service_source", reasons, detail, source)
