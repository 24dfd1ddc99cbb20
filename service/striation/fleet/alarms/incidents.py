"""Alarms as a person meets them: one incident for all that one event did to one part."""

import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, func, select, tuple_

from striation.documents import Document
from striation.fleet.alarms.listing import PLACE, RANK, WHOLE, Alarm, AlarmQuery, alarm_of
from striation.fleet.assessment.actions import Action
from striation.fleet.assessment.assess import assess
from striation.fleet.assessment.grounds import LEVELS, ORDER
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import policies
from striation.fleet.fleet import Fleet
from striation.fleet.paging import page, position
from striation.store import log
from striation.store.tables import alarms, board


class Incident(Document):
    id: str
    component: str
    asset: str | None
    status: str
    """The component's worst, when these were raised."""
    raised_at: datetime
    """That of its newest alarm."""
    alarms: list[Alarm]
    """That of the status first. Acknowledge them together, by their ids."""
    actions: tuple[Action, ...]
    """The component's, as they are now."""


class IncidentPage(Document):
    items: list[Incident]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def listed(fleet: Fleet, asked: AlarmQuery) -> IncidentPage:
    order = func.min(RANK), -func.max(alarms.c.raised_at), alarms.c.incident
    query = select(*order).join_from(alarms, board, alarms.c.component == board.c.component)
    query = query.where(*asked.conditions()).group_by(alarms.c.incident)
    if asked.cursor:
        query = query.having(tuple_(*order) > position(asked.cursor, PLACE))
    with fleet.database.reading() as db:
        found = db.execute(query.order_by(*order).limit(asked.limit + 1)).all()
        places, following = page(found, asked.limit, tuple)
        members = defaultdict(list)
        chosen = alarms.c.incident.in_([place.incident for place in places])
        for row in db.execute(WHOLE.where(chosen, *asked.conditions())):
            members[row.incident].append(alarm_of(row))
        # One may have closed since it was listed.
        groups = [members[place.incident] for place in places if place.incident in members]
        return IncidentPage(items=described(fleet, db, groups), next=following)


def described(fleet: Fleet, db: Connection, groups: Sequence[Sequence[Alarm]]) -> list[Incident]:
    """Each group is the alarms of one incident."""
    rows, now = log.find(db, {group[0].component for group in groups}), time.time()
    policy = policies(db, {row.asset for row in rows})
    actions = {row.id: assess(Part.of(fleet, row), policy[row.asset], now).actions for row in rows}
    return [
        Incident(
            id=group[0].incident,
            component=group[0].component,
            asset=group[0].asset,
            status=min((each.status for each in group), key=ORDER.index),
            raised_at=max(each.raised_at for each in group),
            alarms=sorted(group, key=lambda each: (each.code not in LEVELS, each.code)),
            actions=actions[group[0].component],
        )
        for group in groups
    ]
