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
    "With due_before, such work is listed only for parts whose status is not ok.",
)


class Job(Action):
    """An action, with the component that it is for."""

    component: str
    status: Status
    """The component's status."""


class Work(Document):
    items: list[Job]
    """The actions of all the aircraft's parts, the earliest first."""
    next: None = None
    """Always null, since there is only one page."""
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
    # List undated work for any part that is not ok, or an empty list would suggest that all is
    # well.
    return action.by_date < before if action.by_date else assessment.status != "ok"
