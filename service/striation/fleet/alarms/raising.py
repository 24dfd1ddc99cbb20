"""Raising an alarm when its ground begins, and ending it when that does."""

import secrets
from collections.abc import Set

from sqlalchemy import ColumnElement, Connection, insert, select, update

from striation.documents import Code
from striation.fleet.assessment.assess import Assessment
from striation.fleet.assessment.grounds import LEVELS, Ground, worst
from striation.fleet.clock import is_ahead
from striation.store.log import Record
from striation.store.tables import alarms

# An alarm that nobody has acknowledged is announced again if it returns after this long. A
# found crack always is, since it is another crack.
AGAIN_S = 86_400


def follow(db: Connection, assessment: Assessment, before: Set[Ground], now: float) -> list[str]:
    """From the grounds that stood `before` to the assessment's. What begins is one incident.

    Gives the ids to announce. The caller holds the component's lock.
    """
    estimate, after = assessment.part.estimate, assessment.memory.grounds
    for ground in before - after:
        standing = *_alarms_of(estimate.component, ground), alarms.c.ended_at.is_(None)
        db.execute(update(alarms).where(*standing), {"ended_at": now})
    # Of the statuses that it has just passed through, only the worst is news.
    passed = [Ground(level) for level in LEVELS if Ground(level) in after][1:]
    incident, news, returned = secrets.token_hex(8), [], []
    for ground in sorted(after - before - set(passed), key=lambda each: each.stored):
        detail = _detail(assessment, ground)
        said: dict[str, object] = {
            "detail": detail,
            "status": worst(after),
            "cycle": estimate.cycle,
        }
        unheard = *_alarms_of(estimate.component, ground), alarms.c.acknowledged_at.is_(None)
        if earlier := db.execute(select(alarms).where(*unheard).with_for_update()).first():
            again = said | {"ended_at": None, "occurrences": earlier.occurrences + 1}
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
            db.execute(insert(alarms), new | ground._asdict() | said | times)
    if news and returned:
        db.execute(update(alarms).where(alarms.c.id.in_(returned)), {"incident": incident})
    return news


def _is_news_again(earlier: Record, now: float) -> bool:
    announced_at, ended_at = earlier.announced_at or earlier.raised_at, earlier.ended_at or now
    if is_ahead(
        announced_at, now
    ):  # that was a wrong clock's alarm, and this is the first true one
        return True
    was_away = now > ended_at + AGAIN_S or is_ahead(ended_at, now)
    # Two replicas whose clocks disagree end it and raise it in turn, and each time it seems old.
    return was_away and now > announced_at + AGAIN_S


def _alarms_of(component: str, ground: Ground) -> tuple[ColumnElement[bool], ...]:
    own = alarms.c.component == component
    return own, alarms.c.code == ground.code, alarms.c.source == ground.source


def _detail(assessment: Assessment, ground: Ground) -> str:
    """The facts at the time. It stays on record, so it leaves instructions to the actions."""
    if ground.code in LEVELS:
        return f"The status is now {ground.code}. {_cause(assessment, ground)}"
    own = (each for each in assessment.warnings if each.action and Ground.of(each) == ground)
    return " ".join(each.detail for each in own) or f"{Code(ground.code).meaning}."


def _cause(assessment: Assessment, level: Ground) -> str:
    estimate, thresholds = assessment.part.estimate, assessment.policy.thresholds
    crack = (
        f"At cycle {estimate.cycle:,} the crack was about {estimate.crack_mm.p50:.3g} mm, of a "
        f"critical {estimate.critical_crack_mm:.3g}."
    )
    if not estimate.crack_known:
        crack = f"At cycle {estimate.cycle:,} no crack was known."
    left, flown = assessment.cycles_to_limit, assessment.flown
    few = thresholds.watch_cycles if level.code == "watch" else thresholds.critical_cycles
    limit = "within its risk a flight" if thresholds.risk_per_flight else "at a 1 % risk"
    codes = {each.code for each in assessment.warnings if each.effect.status == level.code}
    if left <= few:
        return f"{crack} It had {left:,.0f} cycles left {limit}."
    if codes:
        return f"{crack} The cause is: {', '.join(sorted(codes)).replace('_', ' ')}."
    return (
        f"{crack} By its usage rate it has flown {flown:,} cycles since, which leaves "
        f"{max(left - flown, 0):,.0f} {limit}."
    )
