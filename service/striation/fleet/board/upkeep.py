"""Keeping statuses current as settings and the clock move."""

import logging
import time
from collections.abc import Callable, Sequence

from sqlalchemy import Connection, Select, select, update

from striation.fleet import clock
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.part import Part
from striation.fleet.assessment.policy import FLEET, Stored, policies, policy_of
from striation.fleet.board.rows import Listing, restate
from striation.fleet.board.settings import AssetChanges
from striation.fleet.fleet import Fleet
from striation.store import log
from striation.store.tables import OWED, assets, board

FEWEST, MOST, HOLD_S = 16, 512, 0.1
# After a step of the clock, so many rows a review, so that those which fall due need not wait.
AHEAD = 10_000
_EVERY = select(board.c.component)

Locked = list[tuple[log.Record, Part]]
Lock = Callable[[Fleet, Connection, Sequence[str]], Locked]


def review_due(fleet: Fleet) -> None:
    """Those whose status the clock has changed, or whose new settings a crash left unapplied."""
    _revise_rates(fleet)
    with fleet.database.reading() as db:
        owed = db.execute(select(assets.c.name, assets.c.document).where(OWED)).all()
    for name, document in owed:
        _apply(fleet, name, document)
    due = _EVERY.where(board.c.review_at <= time.time()).order_by(board.c.review_at)
    _review(fleet, due, _as_they_stand)
    ahead = _EVERY.where(board.c.assessed_at > time.time() + clock.SKEW_S)
    if count := _review(fleet, ahead.order_by(board.c.assessed_at).limit(AHEAD), _as_they_stand):
        logging.getLogger("striation").warning(
            "the clock has gone back, or another replica's is ahead",
            extra={"fields": {"components": count}},
        )


def configure(fleet: Fleet, asset: str, changes: AssetChanges) -> Stored:
    """For an asset, or with `FLEET` for all. Its statuses follow before this returns."""
    with fleet.database.writing(alone=True) as db:
        now = time.time()
        settings = changes.applied(policy_of(db, asset), now).at(now, last_seen_at=now)
        row = {"name": asset, "review_owed": True} | _columns(settings, now)
        if not fleet.database.add_if_absent(db, assets, row):
            db.execute(update(assets).where(assets.c.name == asset), row)
    _apply(fleet, asset, settings.model_dump_json())
    return settings


def _columns(settings: Stored, now: float) -> dict[str, object]:
    review_at = min(clock.reviews(settings.stand_ins), default=None)
    return {"document": settings.model_dump_json(), "assessed_at": now, "review_at": review_at}


def _revise_rates(fleet: Fleet) -> None:
    """For the aircraft whose usage rates may begin in the future."""
    now = time.time()
    due = select(assets).where(
        (assets.c.review_at <= now) | (assets.c.assessed_at > now + clock.SKEW_S)
    )
    with fleet.database.reading() as db:  # so that an idle service takes no lock
        if not db.execute(due.limit(1)).first():
            return
    with fleet.database.writing(alone=True) as db:
        for row in db.execute(due.limit(MOST)).all():
            before = Stored.model_validate_json(row.document)
            after = before.at(now, row.assessed_at)
            owed = row.review_owed or after.dated_rates() != before.dated_rates()
            own = update(assets).where(assets.c.name == row.name)
            db.execute(own, _columns(after, now) | {"review_owed": owed})


def _apply(fleet: Fleet, asset: str, document: str) -> None:
    _review(fleet, _EVERY if asset == FLEET else _EVERY.where(board.c.asset == asset), _afresh)
    with fleet.database.writing() as db:
        unchanged = assets.c.name == asset, assets.c.document == document
        db.execute(update(assets).where(*unchanged), {"review_owed": False})


def _review(fleet: Fleet, which: Select[str], lock: Lock) -> int:
    """Gives how many there were."""
    with fleet.database.reading() as db:
        ids = db.scalars(which).all()
    count, size = len(ids), FEWEST
    while ids:
        some, ids, began = ids[:size], ids[size:], time.monotonic()
        with fleet.database.writing() as db:
            _reassess(db, lock(fleet, db, some))
        # A limit of risk a flight needs each one's curve, and other writers must not wait for long.
        size = min(2 * size, MOST) if time.monotonic() - began < HOLD_S else FEWEST
    return count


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
