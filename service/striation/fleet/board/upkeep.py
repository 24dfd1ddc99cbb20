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

# The rows reviewed in one transaction. The number doubles for as long as a transaction takes less
# than `HOLD_S`, so that a review is quick but does not keep other writers waiting.
FEWEST_ROWS, MOST_ROWS, HOLD_S = 16, 512, 0.1
# After the clock has gone back, one review takes at most this many of the rows that were assessed
# in the future, so that rows which fall due meanwhile need not wait.
MOST_FUTURE_ROWS = 10_000
_EVERY = select(board.c.component)

Locked = list[tuple[log.Record, Part]]
Lock = Callable[[Fleet, Connection, Sequence[str]], Locked]


def review_due(fleet: Fleet) -> None:
    """Assess again the components whose status the passing of time may have changed.

    It also applies any new settings that a crash left unapplied.
    """
    _revise_rates(fleet)
    with fleet.database.reading() as db:
        owed = db.execute(select(assets.c.name, assets.c.document).where(OWED)).all()
    for name, document in owed:
        _apply(fleet, name, document)
    due = _EVERY.where(board.c.review_at <= time.time()).order_by(board.c.review_at)
    _review(fleet, due, _lock_for_the_clock)
    ahead = _EVERY.where(board.c.assessed_at > time.time() + clock.SKEW_S)
    if count := _review(
        fleet, ahead.order_by(board.c.assessed_at).limit(MOST_FUTURE_ROWS), _lock_for_the_clock
    ):
        logging.getLogger("striation").warning(
            "the clock has gone back, or another replica's is ahead",
            extra={"fields": {"components": count}},
        )


def configure(fleet: Fleet, asset: str, changes: AssetChanges) -> Stored:
    """Change an aircraft's settings, or the fleet's if `asset` is `FLEET`.

    The statuses are up to date when this returns.
    """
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
    """Revise the stand-ins of usage rates whose dates may lie in the future (see `clock`)."""
    now = time.time()
    due = select(assets).where(
        (assets.c.review_at <= now) | (assets.c.assessed_at > now + clock.SKEW_S)
    )
    with fleet.database.reading() as db:  # so that an idle service takes no lock
        if not db.execute(due.limit(1)).first():
            return
    with fleet.database.writing(alone=True) as db:
        for row in db.execute(due.limit(MOST_ROWS)).all():
            before = Stored.model_validate_json(row.document)
            after = before.at(now, row.assessed_at)
            owed = row.review_owed or after.dated_rates() != before.dated_rates()
            own = update(assets).where(assets.c.name == row.name)
            db.execute(own, _columns(after, now) | {"review_owed": owed})


def _apply(fleet: Fleet, asset: str, document: str) -> None:
    _review(
        fleet,
        _EVERY if asset == FLEET else _EVERY.where(board.c.asset == asset),
        _lock_for_new_settings,
    )
    with fleet.database.writing() as db:
        unchanged = assets.c.name == asset, assets.c.document == document
        db.execute(update(assets).where(*unchanged), {"review_owed": False})


def _review(fleet: Fleet, which: Select[str], lock: Lock) -> int:
    """Assess the selected components again, and return how many there were."""
    with fleet.database.reading() as db:
        ids = db.scalars(which).all()
    count, size = len(ids), FEWEST_ROWS
    while ids:
        some, ids, began = ids[:size], ids[size:], time.monotonic()
        with fleet.database.writing() as db:
            _reassess(db, lock(fleet, db, some))
        # With a limit on the risk per flight each row needs a risk curve, which is slow.
        size = min(2 * size, MOST_ROWS) if time.monotonic() - began < HOLD_S else FEWEST_ROWS
    return count


def _lock_for_the_clock(fleet: Fleet, db: Connection, ids: Sequence[str]) -> Locked:
    """Lock rows without loading their states, since time alone changes no limit in cycles."""
    return [(row, Part.of_light(fleet, row)) for row in log.lock_light(db, ids)]


def _lock_for_new_settings(fleet: Fleet, db: Connection, ids: Sequence[str]) -> Locked:
    """Lock rows with their states, since each may need a risk curve. Release any held status."""
    locked = []
    # Components in the same state, as most new ones are, share their curves.
    alike: dict[tuple[str, str, str | None], Curves] = {}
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
