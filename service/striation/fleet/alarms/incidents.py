"""Incidents: the alarms that one event raised on one part, grouped for a person to read."""

import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, exists, tuple_

from striation.documents import Document
from striation.fleet.alarms.listing import WHOLE, Alarm, AlarmQuery, alarm_of, first_alarms
from striation.fleet.assessment.actions import Action
from striation.fleet.assessment.assess import assess
from striation.fleet.assessment.grounds import LEVELS, ORDER
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import policies
from striation.fleet.fleet import Fleet
from striation.store import log
from striation.store.tables import alarm_order, alarms


class Incident(Document):
    """The alarms that one event raised on one component."""

    id: str
    component: str
    asset: str | None
    status: str
    """The component's worst status when these alarms were raised."""
    raised_at: datetime
    """When the newest of its alarms was raised."""
    alarms: list[Alarm]
    """Its alarms, with any for the status first. Acknowledge them together, by their ids."""
    actions: tuple[Action, ...]
    """What to do about the component now."""


class IncidentPage(Document):
    items: list[Incident]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def listed(fleet: Fleet, asked: AlarmQuery) -> IncidentPage:
    """A page of incidents. Each is sorted by its first alarm, so that the alarms' index serves."""
    other = alarms.alias()
    has_an_earlier = exists().where(
        other.c.incident == alarms.c.incident,
        tuple_(*alarm_order(other)) < tuple_(*alarm_order(alarms)),
        *asked.in_state(other),
    )
    with fleet.database.reading() as db:
        firsts, following = first_alarms(db, asked, ~has_an_earlier)
        members = defaultdict(list)
        chosen = alarms.c.incident.in_([first.incident for first in firsts])
        for row in db.execute(WHOLE.where(chosen, *asked.conditions())):
            members[row.incident].append(alarm_of(row))
        # One may have closed since it was listed.
        groups = [members[first.incident] for first in firsts if first.incident in members]
        return IncidentPage(items=described(fleet, db, groups), next=following)


def described(fleet: Fleet, db: Connection, groups: Sequence[Sequence[Alarm]]) -> list[Incident]:
    """Each group is the alarms of one incident."""
    rows, now = log.find_light(db, {group[0].component for group in groups}), time.time()
    policy = policies(db, {row.asset for row in rows})
    actions = {
        row.id: assess(Part.of_light(fleet, row), policy[row.asset], now).actions for row in rows
    }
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
