"""Keeping statuses current as settings and the clock move."""

import time
from collections.abc import Callable, Sequence

from sqlalchemy import Connection, Select, select, update

from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import FLEET, Stored, policies, policy_of
from striation.fleet.board.rows import Listing, restate
from striation.fleet.board.settings import AssetChanges
from striation.fleet.fleet import Fleet
from striation.store import log
from striation.store.tables import OWED, assets, board

FEWEST, MOST, HOLD_S = 16, 512, 0.1
_EVERY = select(board.c.component)

Locked = list[tuple[log.Record, Part]]
Lock = Callable[[Fleet, Connection, Sequence[str]], Locked]


def review_due(fleet: Fleet) -> None:
    """Those whose status the clock has changed, or whose new settings a crash left unapplied."""
    with fleet.database.reading() as db:
        owed = db.execute(select(assets.c.name, assets.c.document).where(OWED)).all()
    for name, document in owed:
        _apply(fleet, name, document)
    due = _EVERY.where(board.c.review_at <= time.time()).order_by(board.c.review_at)
    _review(fleet, due, _as_they_stand)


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
    _review(fleet, _EVERY if asset == FLEET else _EVERY.where(board.c.asset == asset), _afresh)
    with fleet.database.writing() as db:
        unchanged = assets.c.name == asset, assets.c.document == document
        db.execute(update(assets).where(*unchanged), {"review_owed": False})


def _review(fleet: Fleet, which: Select[str], lock: Lock) -> None:
    with fleet.database.reading() as db:
        ids = db.scalars(which).all()
    size = FEWEST
    while ids:
        some, ids, began = ids[:size], ids[size:], time.monotonic()
        with fleet.database.writing() as db:
            _reassess(db, lock(fleet, db, some))
        # A limit of risk a flight needs each one's curve, and other writers must not wait for long.
        size = min(2 * size, MOST) if time.monotonic() - began < HOLD_S else FEWEST


def _as_they_stand(fleet: Fleet, db: Connection, ids: Sequence[str]) -> Locked:
    """The clock moves no limit, so their states are seldom needed."""
    return [(row, Part.of_light(fleet, row)) for row in log.lock_light(db, ids)]


def _afresh(fleet: Fleet, db: Connection, ids: Sequence[str]) -> Locked:
    """For new settings, which release a status that is held and may need every curve."""
    locked = []
    alike: dict[tuple[str, str, str | None], Curves] = {}  # as most new components are
    for row in log.lock(db, ids):
        part = Part.of(fleet, row)
        curves = alike.setdefault((row.model, row.state, row.slips), part.curves)
        locked.append((row, part._replace(curves=curves, memory=part.memory._replace(latches=""))))
    return locked


def _reassess(db: Connection, locked: Locked) -> None:
    policy, listings = policies(db, {row.asset for row, _ in locked}), []
    for row, part in locked:
        listings.append(listing := Listing(row.asset, row.status, part.memory))
        listing.assess(part, policy[row.asset])
    restate(db, listings)
