"""Assessing a part from its estimate, its aircraft's policy and the time.

Every route, row, alarm and page reads the result, so that they cannot disagree.
"""

import time
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from striation.documents import Code, Notice
from striation.documents.codes import Effect, Status
from striation.fleet import clock
from striation.fleet.assessment.actions import Action, Need, needs_of
from striation.fleet.assessment.deadlines import (
    Deadline,
    Limit,
    cycles_to_limit,
    deadline,
    moment_after,
)
from striation.fleet.assessment.grounds import Ground, with_levels, worst
from striation.fleet.assessment.latches import latched
from striation.fleet.assessment.part import Memory, Part
from striation.fleet.assessment.policy import DAY_S, Policy, day_of, has_come, policy_of
from striation.fleet.fleet import Fleet
from striation.prognosis.risk import Risk
from striation.store.log import Record
from striation.tracking.events import UNNAMED

NEARLY_DUE = Notice(code=Code.CHECK_DUE, detail="The gauges are nearly due for a check.")


class Assessment(NamedTuple):
    part: Part
    policy: Policy
    status: Status
    held: bool
    """Whether the status is being held at a worse level, because its cause keeps coming and
    going."""
    due: Deadline
    needs: Sequence[Need]
    """The most urgent first. `actions` gives them in the form of a reply."""
    warnings: tuple[Notice, ...]
    """The estimate's warnings, and those that the passing of time has added."""
    flown: int
    """The cycles presumed flown since the latest event, from the usage rate."""
    cycles_to_limit: float
    """From the latest event to the limit on risk, even if a check or a warning is due sooner."""
    memory: Memory
    """What the next assessment needs of this one, including the grounds for alarm."""
    review_at: float | None
    """When the passing of time will next change the status or the alarms."""

    @property
    def risk(self) -> Risk:
        """The probability of failure against the cycles from the latest event."""
        return self.part.curves.risk

    @property
    def actions(self) -> tuple[Action, ...]:
        return tuple(each.action() for each in self.needs)

    @property
    def silent(self) -> bool:
        return any(each.code == Code.SILENT_SENSOR for each in self.warnings)


class Coming(NamedTuple):
    """A ground for alarm that will arise as the aircraft flies or time passes."""

    ground: Ground
    moment: float | None
    """When it arises. None if it never does at the present usage rate."""
    reached: bool = False
    """Whether the reported cycles alone have reached it, without any that are presumed."""


def assess(part: Part, policy: Policy, now: float) -> Assessment:
    part, estimate, limit = part.at(now), part.estimate, Limit.of(policy)
    left = cycles_to_limit(part, limit)
    coming = [*_thresholds(part, policy, left), *_silences(part, policy)]
    passed = [each for each in coming if has_come(each.moment, now)]
    warnings = (*estimate.warnings, *_clock_warnings(part, passed))

    by_events = {Ground.of(each) for each in estimate.warnings if each.effect != Effect.NONE}
    by_events |= {each.ground for each in coming if each.reached}
    by_the_clock = {each.ground for each in passed if not each.reached}
    active, latches = _latched(part, with_levels(by_events))
    status, grounds = worst(active | by_the_clock), with_levels(active | by_the_clock)
    held = status != worst(by_events | by_the_clock)
    reviews = [each.moment for each in coming if each.moment is not None and each.moment > now]
    reviews += clock.reviews(part.memory.stand_ins)

    # While a log is being back-filled, its old dates make the part look overdue or silent. So
    # alarms that only the clock causes wait until the log has paused.
    settles_at, new_by_the_clock = part.memory.settles_at, grounds - active - part.memory.grounds
    if new_by_the_clock and settles_at and settles_at > now:
        grounds, reviews = grounds - new_by_the_clock, [*reviews, settles_at]

    due = deadline(part, policy, limit)
    needs = needs_of(part, warnings, due, policy, now)
    if any(each.code == Code.RETIRED for each in warnings):
        status, grounds, held, needs = "retired", frozenset(), False, []
    memory = part.memory._replace(
        grounds=grounds,
        latches=latches,
        limit_basis=limit.basis,
        limit_cycles=left if limit.flight else None,
    )
    return Assessment(
        part=part,
        policy=policy,
        status=status,
        held=held,
        due=due,
        needs=needs,
        warnings=warnings,
        flown=policy.presumed(part.dates.as_of, part.memory.carried_cycles, now),
        cycles_to_limit=left,
        memory=memory,
        review_at=min(reviews, default=None),
    )


def assess_now(fleet: Fleet, row: Record) -> Assessment:
    """For a component as it is stored."""
    with fleet.database.reading() as db:
        policy = policy_of(db, row.asset)
    return assess(Part.of(fleet, row), policy, time.time())


def _thresholds(part: Part, policy: Policy, left: float) -> Iterator[Coming]:
    def after(cycles: float, ground: Ground) -> Coming:
        return Coming(ground, moment_after(part, policy, cycles), cycles <= 0)

    estimate, thresholds = part.estimate, policy.thresholds
    yield after(left - thresholds.critical_cycles, Ground("critical"))
    yield after(left - thresholds.watch_cycles, Ground("watch"))
    warned = any(each.code == Code.CHECK_DUE and each.action for each in estimate.warnings)
    if estimate.check_by_cycle is not None and not warned:
        # Give notice of the check, but not before half the interval has gone. Otherwise a short
        # interval would bring the warning straight back after each inspection.
        span = estimate.check_by_cycle - (estimate.inspected_cycle or estimate.life_start_cycle)
        notice = min(thresholds.critical_cycles, span / 2)
        to_notice = estimate.check_by_cycle - notice - estimate.cycle
        yield after(to_notice, Ground.of(NEARLY_DUE))


def _silences(part: Part, policy: Policy) -> Iterator[Coming]:
    for name in part.dates.heard:
        yield Coming(
            Ground(Code.SILENT_SENSOR.value, name or None), _silent_from(part, policy, name)
        )


def _clock_warnings(part: Part, passed: Sequence[Coming]) -> Iterator[Notice]:
    for code, source in (each.ground for each in passed):
        if code == Code.CHECK_DUE:
            yield NEARLY_DUE
        elif code == Code.SILENT_SENSOR:
            day = day_of(part.dates.heard[source or UNNAMED])
            detail = f"No usable reading has come from {source or 'the crack gauge'} since {day}."
            yield Notice(code=Code.SILENT_SENSOR, detail=detail, source=source)


def _silent_from(part: Part, policy: Policy, name: str) -> float | None:
    """When the source will count as silent, if it gives no more readings."""
    days = policy.thresholds.silent_days
    heard_at, moved_at = part.dates.heard[name], part.dates.as_of
    since = moved_at - days * DAY_S
    # If an aircraft that is set as parked reports over a flight a day, its usage rate is out of
    # date, so count every day.
    if heard_at < since and not policy.flown(since, moved_at):
        own = (each for each in part.estimate.sources if each.name == (name or None))
        last_cycle = max((each.last_cycle for each in own), default=part.estimate.cycle)
        unexplained = part.estimate.cycle - last_cycle - policy.flown(heard_at, moved_at)
        if unexplained > days * policy.settings.cycles_per_flight:
            return heard_at + days * DAY_S
    return policy.moment_after_flying(days, heard_at)


def _latched(part: Part, grounds: Set[Ground]) -> tuple[frozenset[Ground], str]:
    """The grounds that are active once held ones are added, and the latches to store."""
    estimate = part.estimate
    life = estimate.cycle - estimate.life_start_cycle + estimate.rul_cycles.p50
    stored = {each.stored for each in grounds}
    active, latches = latched(part.memory.latches, stored, estimate.cycle, life)
    return with_levels(set(map(Ground.parse, active))), latches
