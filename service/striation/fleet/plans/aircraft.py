"""Aircraft: ranked by their worst components, and the risk that any of one's components fails."""

import time
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache

import numpy as np
from sqlalchemy import (
    ColumnElement,
    Connection,
    and_,
    case,
    exists,
    func,
    or_,
    select,
    true,
    tuple_,
)
from sqlalchemy.sql.util import ClauseAdapter

from striation.documents import Code, Document, Notice
from striation.documents.codes import Status
from striation.fleet.assessment.assess import Assessment, assess
from striation.fleet.assessment.grounds import ORDER
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import (
    AssetSettings,
    Policy,
    Thresholds,
    UsageRate,
    day_of,
    policy_of,
)
from striation.fleet.board.ranking import BY_NUMBER, FleetRow, flat
from striation.fleet.board.rows import BAND
from striation.fleet.board.selection import FEW, Selection, Shortlist, has_status, unindexed
from striation.fleet.errors import NotFound
from striation.fleet.fleet import Fleet
from striation.fleet.paging import Cursor, Limit, page, position
from striation.prognosis.risk import RESOLUTION, Risk
from striation.store import board as statements
from striation.store import log
from striation.store.database import Database
from striation.store.lists import among
from striation.store.tables import board

CACHED_CURVES = 5000
# If a filter matches more rows than this, it matches so many aircraft that scanning in order of
# urgency soon fills a page.
MANY = 30_000
RETIRED = ORDER.index("retired") * BAND
# Tests for being in service by urgency, which the index by aircraft holds, so no row is read.
_SERVING = unindexed([board.c.urgency < RETIRED])
UNMONITORED = Notice(
    code=Code.NO_COMPONENTS,
    detail="No component in service is on this aircraft, so its risk is not known. Check that the "
    "asset of its components is spelt in the same way.",
)


class AssetQuery(Selection):
    limit: Limit = 100
    cursor: Cursor = None


class AssetRow(Document):
    asset: str
    status: Status | None = None
    """The status of the aircraft's worst component; null if it has no components."""
    components: int
    """The number of its components in service."""
    due_date: date | None = None
    """The earliest due date among its components."""
    worst: FleetRow | None = None
    """The fleet row of its most urgent component."""


class AssetPage(Document):
    items: list[AssetRow]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


class CombinedRisk(Document):
    """The risk that any component of an aircraft has failed within `cycles` from now.

    It includes the cycles presumed flown since each component's latest event.
    """

    cycles: float
    """How many cycles ahead the risk is for."""
    probability: float
    """The probability that at least one component has failed, if the cracks are independent."""
    upper_bound: float
    """The sum of the components' probabilities, which holds however they are correlated."""
    in_doubt: list[str]
    """The components whose estimates need attention. If there are any, `upper_bound` is 1."""
    assumption: str = (
        "The probability assumes that the cracks are independent, and that none makes another "
        "grow faster. The upper bound holds however their errors are correlated."
    )
    """The assumptions behind the two figures, in words."""


class AssetView(AssetRow):
    risk: CombinedRisk | None
    """The risk that any of its components fails; null if it has no components."""
    settings: AssetSettings
    """The aircraft's own settings."""
    thresholds: Thresholds
    """The thresholds in force: the aircraft's own, or else the fleet's."""
    usage_rates: tuple[UsageRate, ...]
    """Each usage rate that has been set, oldest first."""
    warnings: tuple[Notice, ...]


def aircraft(database: Database, asked: AssetQuery) -> AssetPage:
    """A page of aircraft, ranked by their worst components."""
    key, which = (board.c.urgency, board.c.component), [board.c.urgency < RETIRED]
    if asked.status:
        which.append(or_(*map(has_status, asked.status)))
    if asked.cursor:
        which.append(tuple_(*key) > position(asked.cursor, BY_NUMBER))
    with database.reading() as db:
        query = select(board).where(*_worst_of_each(db, asked, which))
        found = db.execute(query.order_by(*key).limit(asked.limit + 1)).all()
        rows, following = page(found, asked.limit, lambda row: (row.urgency, row.component))
        sums = select(board.c.asset, func.count(), func.min(board.c.due_at)).group_by(board.c.asset)
        listed = board.c.asset.in_([row.asset for row in rows]), *_SERVING
        totals = {name: rest for name, *rest in db.execute(sums.where(*listed))}
    items = [
        AssetRow(
            asset=row.asset,
            status=row.status,
            components=totals[row.asset][0],
            due_date=day_of(totals[row.asset][1]),
            worst=flat(row),
        )
        for row in rows
        if row.asset in totals  # unless it has just been moved
    ]
    return AssetPage(items=items, next=following)


def _worst_of_each(
    db: Connection, asked: AssetQuery, which: list[ColumnElement[bool]]
) -> list[ColumnElement[bool]]:
    """Conditions that select the worst component of each aircraft that matches.

    An aircraft matches if any of its components passes the filters, but it is still ranked by the
    worst of them all.
    """

    def worst_on(asset: ColumnElement[str]) -> ColumnElement[str]:
        own = board.alias()
        query = select(own.c.component).where(own.c.asset == asset)
        return query.order_by(own.c.urgency, own.c.component).limit(1).scalar_subquery()

    walked = [
        *which,
        board.c.asset.is_not(None).is_(true()),
        board.c.component == worst_on(board.c.asset),
    ]
    choice = asked.model_copy(update={"status": []})
    if not (filters := choice.conditions()):
        return walked
    for shortlist in choice.shortlists(db, MANY):
        if (ids := _one_on_each(db, shortlist)) is not None:
            each = board.alias()
            worst = select(worst_on(each.c.asset)).where(among(db, each.c.component, ids))
            return [board.c.component.in_(worst), *unindexed(which)]
    other = board.alias()
    theirs = [ClauseAdapter(other).traverse(x) for x in (board.c.urgency < RETIRED, *filters)]
    return [*walked, exists().where(other.c.asset == board.c.asset, *unindexed(theirs))]


def _one_on_each(db: Connection, shortlist: Shortlist) -> list[str] | None:
    """One component of each aircraft that matches. None if there are too many to list."""
    chosen = case((and_(true(), *shortlist.unchecked), board.c.asset)).label("asset")
    listed = select(chosen, board.c.component).where(shortlist.condition, *_SERVING)
    asset, component = listed.limit(MANY + 1).subquery().c
    query = select(asset, func.min(component).label("id"), func.count().label("listed"))
    groups = db.execute(query.group_by(asset)).all()
    if len(groups) > FEW or sum(each.listed for each in groups) > MANY:
        return None
    return [each.id for each in groups if each.asset]


@lru_cache(maxsize=1)
def _curves(fleet: Fleet) -> Callable[[str, int, bool], Risk]:
    """A cache of risk curves, since few change between two polls.

    Its key is the component's id, the length of its log, and whether it has been rebuilt.
    """
    return lru_cache(maxsize=CACHED_CURVES)(
        lambda id, *_: Part.of(fleet, fleet.find(id)).curves.risk
    )


def _in_service(fleet: Fleet, name: str) -> tuple[Policy, Sequence[log.Record]]:
    with fleet.database.reading() as db:
        policy, configured = policy_of(db, name), statements.settings(db, [name])
        rows = log.on_aircraft(db, name)
    if not rows and not configured:
        raise NotFound("name", "no component in service is on this asset, and it has no settings")
    return policy, rows


def assess_aircraft(fleet: Fleet, name: str) -> tuple[Policy, list[Assessment]]:
    """The aircraft's policy, and an assessment of each of its parts in service, by name."""
    policy, rows = _in_service(fleet, name)
    return policy, [assess(Part.of_light(fleet, row), policy, time.time()) for row in rows]


def asset(fleet: Fleet, name: str, cycles: int | None) -> AssetView:
    policy, rows = _in_service(fleet, name)
    ahead = cycles or policy.settings.cycles_per_flight
    chances, needing_attention = [], []
    now, curves = time.time(), _curves(fleet)
    for row in rows:
        horizon = policy.presumed(row.as_of, row.carried_cycles, now) + ahead
        if row.rebuild_at is None and horizon < row.assured_cycles:
            chances.append(RESOLUTION)
        else:
            chances.append(curves(row.id, row.events, row.rebuild_at is None).within(horizon))
        if row.needs_attention:
            needing_attention.append(row.id)
    combined = CombinedRisk(
        cycles=ahead,
        # One minus the product of the survival probabilities, in logs to keep small risks exact.
        probability=abs(np.expm1(np.log1p(-np.minimum(chances, 1 - 1e-16)).sum())),
        upper_bound=1 if needing_attention else min(sum(chances), 1),
        in_doubt=needing_attention,
    )
    found = aircraft(fleet.database, AssetQuery(asset=name)).items
    summary = dict(found[0]) if found else {"asset": name, "components": 0}
    return AssetView(
        **summary,
        risk=combined if rows else None,
        settings=policy.settings.shown(),
        thresholds=policy.thresholds,
        usage_rates=policy.settings.dated_rates(),
        warnings=() if rows else (UNMONITORED,),
    )
