"""Keeping statuses current as settings and the clock move."""

import time
from collections.abc import Sequence

from sqlalchemy import ColumnElement, Connection, select, true, update

from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import FLEET, Stored, policies, policy_of
from striation.fleet.board.rows import Listing, restate
from striation.fleet.board.settings import AssetChanges
from striation.fleet.fleet import Fleet
from striation.store import log
from striation.store.tables import assets, board

FEWEST, MOST, HOLD_S = 16, 512, 0.1


def review_due(fleet: Fleet) -> None:
    """Those whose status the clock has changed, or whose new settings a crash left unapplied."""
    with fleet.database.reading() as db:
        owed = db.execute(
            select(assets.c.name, assets.c.document).where(assets.c.review_owed)
        ).all()
    for name, document in owed:
        _apply(fleet, name, document)
    _review(fleet, board.c.review_at <= time.time())


def configure(fleet: Fleet, asset: str, changes: AssetChanges) -> Stored:
    """For an asset, or with `FLEET` for all. Its statuses follow before this returns."""
    with fleet.database.writing(alone=True) as db:
        settings = changes.applied(policy_of(db, asset), time.time())
        document = settings.model_dump_json()
        row = {"name": asset, "document": document, "review_owed": True}
        if not fleet.database.add_if_absent(db, assets, row):
            db.execute(update(assets).where(assets.c.name == asset), row)
    _apply(fleet, asset, document)
    return settings


def _apply(fleet: Fleet, asset: str, document: str) -> None:
    _review(fleet, true() if asset == FLEET else board.c.asset == asset, afresh=True)
    with fleet.database.writing() as db:
        unchanged = assets.c.name == asset, assets.c.document == document
        db.execute(update(assets).where(*unchanged), {"review_owed": False})


def _review(fleet: Fleet, which: ColumnElement[bool], afresh: bool = False) -> None:
    with fleet.database.reading() as db:
        ids = db.scalars(select(board.c.component).where(which)).all()
    size = FEWEST
    while ids:
        part, ids, began = ids[:size], ids[size:], time.monotonic()
        with fleet.database.writing() as db:
            _reassess(fleet, db, part, afresh)
        # A limit of risk a flight needs each one's curve, and other writers must not wait for long.
        size = min(2 * size, MOST) if time.monotonic() - began < HOLD_S else FEWEST


def _reassess(fleet: Fleet, db: Connection, ids: Sequence[str], afresh: bool) -> None:
    rows, listings = log.lock(db, ids), []
    policy = policies(db, {row.asset for row in rows})
    alike: dict[tuple[str, str, str | None], Curves] = {}  # as most new components are
    for row in rows:
        part = Part.of(fleet, row)
        curves = alike.setdefault((row.model, row.state, row.slips), part.curves)
        memory = part.memory._replace(latches="") if afresh else part.memory
        listings.append(listing := Listing(row.asset, row.status, memory))
        listing.assess(part._replace(curves=curves), policy[row.asset])
    restate(db, listings)
