"""Keeping statuses current as settings and the clock move."""

import time

from sqlalchemy import ColumnElement, select, true, update

from striation.fleet.board.policy import FLEET, Stored, policy_of
from striation.fleet.board.rows import restate
from striation.fleet.board.settings import AssetChanges
from striation.store import board as statements
from striation.store.database import Database
from striation.store.tables import assets, board

PART = 500


def review_due(database: Database) -> None:
    """Those whose status the clock has changed, or whose new settings a crash left unapplied."""
    with database.reading() as db:
        owed = db.execute(
            select(assets.c.name, assets.c.document).where(assets.c.review_owed)
        ).all()
    for name, document in owed:
        _apply(database, name, document)
    _review(database, board.c.review_at <= time.time())


def configure(database: Database, asset: str, changes: AssetChanges) -> Stored:
    """For an asset, or with `FLEET` for all. Its statuses follow before this returns."""
    with database.writing(alone=True) as db:
        settings = changes.applied(policy_of(db, asset), time.time())
        document = settings.model_dump_json()
        row = {"name": asset, "document": document, "review_owed": True}
        if not database.add_if_absent(db, assets, row):
            db.execute(update(assets).where(assets.c.name == asset), row)
    _apply(database, asset, document)
    return settings


def _apply(database: Database, asset: str, document: str) -> None:
    _review(database, true() if asset == FLEET else board.c.asset == asset, afresh=True)
    with database.writing() as db:
        unchanged = assets.c.name == asset, assets.c.document == document
        db.execute(update(assets).where(*unchanged), {"review_owed": False})


def _review(database: Database, which: ColumnElement[bool], afresh: bool = False) -> None:
    with database.reading() as db:
        ids = db.scalars(select(board.c.component).where(which)).all()
    for first in range(0, len(ids), PART):
        part = ids[first : first + PART]
        with database.writing() as db:
            released = {"latches": ""} if afresh else {}
            restate(db, [row._asdict() | released for row in statements.lock(db, part)])
