"""The work that falls due on one aircraft."""

from datetime import date

from striation.documents import Code, Document, Notice
from striation.documents.codes import Status
from striation.fleet.assessment.actions import KINDS, Action
from striation.fleet.assessment.assess import Assessment
from striation.fleet.assessment.grounds import ORDER
from striation.fleet.fleet import Fleet
from striation.fleet.plans.aircraft import UNMONITORED, assess_aircraft

UNDATED = Notice(
    code=Code.NO_USAGE_RATE,
    detail="This aircraft is parked or has no usage rate, so work that is not due now has no date. "
    "Such work is listed under a date only for parts that are not ok.",
)


class Job(Action):
    component: str
    status: Status


class Work(Document):
    items: list[Job]
    """The earliest first."""
    next: None = None
    """There is only one page."""
    warnings: tuple[Notice, ...]


def work(fleet: Fleet, name: str, due_before: date | None) -> Work:
    policy, parts = assess_aircraft(fleet, name)
    jobs = [
        Job(**dict(action), component=each.part.estimate.component, status=each.status)
        for each in sorted(parts, key=lambda each: ORDER.index(each.status))
        for action in each.actions
        if _is_due(each, action, due_before)
    ]
    jobs.sort(key=lambda job: (job.by_date or date.max, job.by_cycle, KINDS.index(job.kind)))
    if not parts:
        return Work(items=jobs, warnings=(UNMONITORED,))
    return Work(items=jobs, warnings=() if policy.settings.cycles_per_day else (UNDATED,))


def _is_due(assessment: Assessment, action: Action, before: date | None) -> bool:
    if before is None:
        return True
    # With no date to go by, an empty list must not pass for a sound aircraft.
    return action.by_date < before if action.by_date else assessment.status != "ok"
