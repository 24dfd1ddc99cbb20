"""Raising an alarm when its ground arises, and ending it when the ground goes away."""

import secrets
from collections.abc import Set

from sqlalchemy import ColumnElement, Connection, insert, select, update

from striation.documents import Code
from striation.fleet.assessment.assess import Assessment
from striation.fleet.assessment.grounds import LEVELS, Ground, worst
from striation.fleet.clock import is_ahead
from striation.store.log import Record
from striation.store.tables import alarms

# An unacknowledged alarm is announced again if it returns after this long. `crack_found` always is,
# since it means another crack.
ANNOUNCE_AGAIN_S = 86_400


def follow(db: Connection, assessment: Assessment, before: Set[Ground], now: float) -> list[str]:
    """Raise and end alarms, from the grounds that were active `before` to the assessment's.

    The alarms that begin form one incident. Returns the ids to announce. The caller must hold the
    component's lock.
    """
    estimate, after = assessment.part.estimate, assessment.memory.grounds
    for ground in before - after:
        active = *_alarms_of(estimate.component, ground), alarms.c.ended_at.is_(None)
        db.execute(update(alarms).where(*active), {"ended_at": now})
    # A part that falls through several statuses at once raises an alarm only for the worst.
    passed = [Ground(level) for level in LEVELS if Ground(level) in after][1:]
    incident, news, returned = secrets.token_hex(8), [], []
    for ground in sorted(after - before - set(passed), key=lambda each: each.stored):
        detail = _detail(assessment, ground)
        facts: dict[str, object] = {
            "detail": detail,
            "status": worst(after),
            "cycle": estimate.cycle,
        }
        unacknowledged = *_alarms_of(estimate.component, ground), alarms.c.acknowledged_at.is_(None)
        if earlier := db.execute(select(alarms).where(*unacknowledged).with_for_update()).first():
            again = facts | {"ended_at": None, "occurrences": earlier.occurrences + 1}
            if is_ahead(earlier.raised_at, now):
                again["raised_at"] = now
            if ground.code == Code.CRACK_FOUND or _is_news_again(earlier, now):
                news.append(earlier.id)
                again["announced_at"] = now
            db.execute(update(alarms).where(alarms.c.id == earlier.id), again)
            returned.append(earlier.id)
        else:
            news.append(secrets.token_hex(8))
            new = {"id": news[-1], "component": estimate.component, "incident": incident}
            times = {"raised_at": now, "announced_at": now, "occurrences": 1}
            db.execute(insert(alarms), new | ground._asdict() | facts | times)
    if news and returned:
        db.execute(update(alarms).where(alarms.c.id.in_(returned)), {"incident": incident})
    return news


def _is_news_again(earlier: Record, now: float) -> bool:
    announced_at, ended_at = earlier.announced_at or earlier.raised_at, earlier.ended_at or now
    # An alarm announced in the future came from a wrong clock, so this is the first real one.
    if is_ahead(announced_at, now):
        return True
    was_away = now > ended_at + ANNOUNCE_AGAIN_S or is_ahead(ended_at, now)
    # Test the time of the announcement too. Two replicas whose clocks disagree end and raise the
    # alarm in turn, and it would otherwise be announced every time.
    return was_away and now > announced_at + ANNOUNCE_AGAIN_S


def _alarms_of(component: str, ground: Ground) -> tuple[ColumnElement[bool], ...]:
    own = alarms.c.component == component
    return own, alarms.c.code == ground.code, alarms.c.source == ground.source


def _detail(assessment: Assessment, ground: Ground) -> str:
    """The facts when the alarm is raised. It gives no instructions, which would go out of date."""
    if ground.code in LEVELS:
        return f"The status is now {ground.code}. {_cause(assessment, ground)}"
    own = (each for each in assessment.warnings if each.action and Ground.of(each) == ground)
    return " ".join(each.detail for each in own) or f"{Code(ground.code).meaning}."


def _cause(assessment: Assessment, level: Ground) -> str:
    estimate, thresholds = assessment.part.estimate, assessment.policy.thresholds
    crack = (
        f"At cycle {estimate.cycle:,} the crack was about {estimate.crack_mm.p50:.3g} mm, and the "
        f"critical length {estimate.critical_crack_mm:.3g} mm."
    )
    if not estimate.crack_known:
        crack = f"At cycle {estimate.cycle:,} no crack was known."
    left, flown = assessment.cycles_to_limit, assessment.flown
    few = thresholds.watch_cycles if level.code == "watch" else thresholds.critical_cycles
    limit = "at its limit on risk per flight" if thresholds.risk_per_flight else "at a 1 % risk"
    codes = {each.code for each in assessment.warnings if each.effect.status == level.code}
    if left <= few:
        return f"{crack} It had {left:,.0f} cycles left {limit}."
    if codes:
        return f"{crack} The cause is: {', '.join(sorted(codes)).replace('_', ' ')}."
    return (
        f"{crack} By its usage rate it has flown {flown:,} cycles since, which leaves "
        f"{max(left - flown, 0):,.0f} {limit}."
    )
