"""From a part, its aircraft's policy and the clock to one assessment.

Every route, row, alarm and page reads that, and none works any of it out again.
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
    """Whether its status has been coming and going, and is held at the worse."""
    due: Deadline
    needs: Sequence[Need]
    """The most urgent first. `actions` gives them as a reply does."""
    warnings: tuple[Notice, ...]
    """The estimate's, and those that the clock brings."""
    flown: int
    """Presumed since the latest event, by the usage rate."""
    cycles_to_limit: float
    """From the latest event, whatever else is due sooner."""
    memory: Memory
    """For the next assessment. It has the grounds for alarm."""
    review_at: float | None
    """When the clock will next change its status or its alarms."""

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
    """A ground for alarm that flying or waiting will bring."""

    ground: Ground
    moment: float | None
    reached: bool = False
    """Whether the reported cycles have brought it already."""


def assess(part: Part, policy: Policy, now: float) -> Assessment:
    part, estimate, limit = part.at(now), part.estimate, Limit.of(policy)
    left = cycles_to_limit(part, limit)
    coming = [*_thresholds(part, policy, left), *_silences(part, policy)]
    passed = [each for each in coming if has_come(each.moment, now)]
    warnings = (*estimate.warnings, *_clock_warnings(part, passed))

    by_events = {Ground.of(each) for each in estimate.warnings if each.effect != Effect.NONE}
    by_events |= {each.ground for each in coming if each.reached}
    by_the_clock = {each.ground for each in passed if not each.reached}
    standing, latches = _latched(part, with_levels(by_events))
    status, grounds = worst(standing | by_the_clock), with_levels(standing | by_the_clock)
    held = status != worst(by_events | by_the_clock)
    reviews = [each.moment for each in coming if each.moment is not None and each.moment > now]
    reviews += clock.reviews(part.memory.stand_ins)

    # The old dates of a log that is still coming in say nothing of today, so they raise no alarm.
    settles_at, untold = part.memory.settles_at, grounds - standing - part.memory.grounds
    if untold and settles_at and settles_at > now:
        grounds, reviews = grounds - untold, [*reviews, settles_at]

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
        # An inspection must clear this, so it waits until half the time to the next has gone.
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
    days, heard_at, moved_at = (
        policy.thresholds.silent_days,
        part.dates.heard[name],
        part.dates.as_of,
    )
    # If a parked aircraft reports a flight a day, its usage rate is stale, so count every day.
    if heard_at < (since := moved_at - days * DAY_S) and not policy.flown(since, moved_at):
        own = (each for each in part.estimate.sources if each.name == (name or None))
        last_cycle = max((each.last_cycle for each in own), default=part.estimate.cycle)
        unexplained = part.estimate.cycle - last_cycle - policy.flown(heard_at, moved_at)
        if unexplained > days * policy.settings.cycles_per_flight:
            return heard_at + days * DAY_S
    return policy.moment_after_flying(days, heard_at)


def _latched(part: Part, grounds: Set[Ground]) -> tuple[frozenset[Ground], str]:
    estimate = part.estimate
    life = estimate.cycle - estimate.life_start_cycle + estimate.rul_cycles.p50
    stored = {each.stored for each in grounds}
    standing, latches = latched(part.memory.latches, stored, estimate.cycle, life)
    return with_levels(set(map(Ground.parse, standing))), latches
