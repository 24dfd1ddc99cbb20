"""An alarm for when a model's cracks together grow faster than it predicts.

It catches a shift that is too small for any one crack to show.
"""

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

# The alarm begins and ends at these many standard errors of the fleet's mean rate. The first is
# high because the test is repeated at every reading.
BEGINS, ENDS = 3.3, 2.0
# In a large fleet even a negligible shift is significant, so this much of ln da/dN is added to the
# standard error, in quadrature.
TOLERANCE = 0.04
# Fewer cracks than this are no evidence about a fleet.
FEWEST_CRACKS = 3
# Batches can change rows as fast as they are summed, and the alarm must not wait for them to stop.
MOST_PASSES = 20


def review(fleet: Fleet) -> None:
    for _ in range(MOST_PASSES):
        if fleet.closing.is_set() or not sums.catch_up(fleet.database):
            break
    with fleet.database.reading() as db:
        alarmed = set(db.scalars(select(models.c.name).where(models.c.surprise.is_not(None))))
    totals = sums.by_model(fleet.database)
    for name in totals.keys() | alarmed:
        score = _score(fleet, name, totals[name])
        if name in alarmed and score < ENDS:
            _end(fleet, name)
        elif name not in alarmed and score > BEGINS:
            _raise(fleet, name, totals[name])


def _shift(total: Sums) -> float:
    """The estimated difference in ln da/dN between the model's cracks and the model."""
    return float(total.pull / total.information)


def _score(fleet: Fleet, name: str, total: Sums) -> float:
    """That shift in standard errors. Zero if it is toward slower growth, or from too few cracks."""
    if total.informative < FEWEST_CRACKS or total.pull <= 0:
        return 0.0
    refit = fleet.physics(name).model.refit
    shared = math.hypot(refit.fleet_sd if refit else 0, TOLERANCE)
    return _shift(total) / math.sqrt(1 / float(total.information) + shared**2)


def _raise(fleet: Fleet, name: str, total: Sums) -> None:
    detail = (
        f"The {total.informative:,} cracks of model {name} together grow about "
        f"{math.exp(min(_shift(total), 9)):.2f} times as fast as it predicts, and this one shows "
        "it most clearly. Their predicted lives may be too long. Check the loads, and refit the "
        "model."
    )
    # This reads the whole board, so it comes before the lock.
    with fleet.database.reading() as db:
        own = select(board.c.component).where(board.c.model == name, IN_SERVICE)
        clearest = db.scalar(own.order_by(board.c.pull.desc()).limit(1))
    with fleet.database.writing() as db:
        if _active_alarm(db, name) or not clearest:
            return
        row = db.execute(select(board).where(board.c.component == clearest)).one()
        id, now = secrets.token_hex(8), time.time()
        facts = {"component": row.component, "status": row.status, "cycle": row.cycle}
        alarm = {"id": id, "incident": id, "code": Code.FLEET_SURPRISE.value, "detail": detail}
        db.execute(insert(alarms), facts | alarm | {"raised_at": now, "occurrences": 1})
        db.execute(update(models).where(models.c.name == name), {"surprise": id})
        news = {"asset": row.asset, "previous": row.status, "changed_at": now, "alarms": id}
        statements.announce(db, [facts | news])


def _end(fleet: Fleet, name: str) -> None:
    with fleet.database.writing() as db:
        if id := _active_alarm(db, name):
            db.execute(update(alarms).where(alarms.c.id == id), {"ended_at": time.time()})
            db.execute(update(models).where(models.c.name == name), {"surprise": None})


def _active_alarm(db: Connection, name: str) -> str | None:
    """The id of the model's alarm, if any. It locks the model, since replicas may race to change
    it."""
    query = select(models.c.surprise).where(models.c.name == name)
    return db.scalar(query.with_for_update(key_share=True))
