"""An alarm for when a model's cracks together grow faster than it says, though none alone
shows it."""

import math
import secrets
import time

from sqlalchemy import Connection, insert, select, update

from striation.documents import Code
from striation.fleet.fleet import Fleet
from striation.store import board as statements
from striation.store import sums
from striation.store.sums import Sums
from striation.store.tables import IN_SERVICE, alarms, board, models

# In sds of the fleet's mean rate. It is tested again at every reading, so the first is high.
BEGINS, ENDS = 3.3, 2.0
# In a large fleet any trifle is significant, so this much of ln da/dN is let pass.
TRIFLE, FEWEST = 0.04, 3
# Batches can change rows as fast as they are summed, and the alarm must not wait for them to stop.
MOST_PASSES = 20


def review(fleet: Fleet) -> None:
    for _ in range(MOST_PASSES):
        if fleet.closing.is_set() or not sums.catch_up(fleet.database):
            break
    with fleet.database.reading() as db:
        standing = set(db.scalars(select(models.c.name).where(models.c.surprise.is_not(None))))
    totals = sums.by_model(fleet.database)
    for name in totals.keys() | standing:
        score = _score(fleet, name, totals[name])
        if name in standing and score < ENDS:
            _end(fleet, name)
        elif name not in standing and score > BEGINS:
            _raise(fleet, name, totals[name])


def _shift(total: Sums) -> float:
    """In ln da/dN, from the model's rate to that of its cracks."""
    return float(total.pull / total.information)


def _score(fleet: Fleet, name: str, total: Sums) -> float:
    if total.informative < FEWEST or total.pull <= 0:
        return 0.0
    refit = fleet.physics(name).model.refit
    shared = math.hypot(refit.fleet_sd if refit else 0, TRIFLE)
    return _shift(total) / math.sqrt(1 / float(total.information) + shared**2)


def _raise(fleet: Fleet, name: str, total: Sums) -> None:
    detail = (
        f"The {total.informative:,} cracks of model {name} together grow about "
        f"{math.exp(min(_shift(total), 9)):.2f} times as fast as it says, and this one is the "
        "clearest. Their lives may be too long. Check the loads, and refit the model."
    )
    # This reads the whole board, so it comes before the lock.
    with fleet.database.reading() as db:
        own = select(board.c.component).where(board.c.model == name, IN_SERVICE)
        clearest = db.scalar(own.order_by(board.c.pull.desc()).limit(1))
    with fleet.database.writing() as db:
        if _standing(db, name) or not clearest:
            return
        row = db.execute(select(board).where(board.c.component == clearest)).one()
        id, now = secrets.token_hex(8), time.time()
        said = {"component": row.component, "status": row.status, "cycle": row.cycle}
        alarm = {"id": id, "incident": id, "code": Code.FLEET_SURPRISE.value, "detail": detail}
        db.execute(insert(alarms), said | alarm | {"raised_at": now, "occurrences": 1})
        db.execute(update(models).where(models.c.name == name), {"surprise": id})
        news = {"asset": row.asset, "previous": row.status, "changed_at": now, "alarms": id}
        statements.announce(db, [said | news])


def _end(fleet: Fleet, name: str) -> None:
    with fleet.database.writing() as db:
        if id := _standing(db, name):
            db.execute(update(alarms).where(alarms.c.id == id), {"ended_at": time.time()})
            db.execute(update(models).where(models.c.name == name), {"surprise": None})


def _standing(db: Connection, name: str) -> str | None:
    """The model's alarm, under its lock, since another replica may have been first."""
    query = select(models.c.surprise).where(models.c.name == name)
    return db.scalar(query.with_for_update(key_share=True))
