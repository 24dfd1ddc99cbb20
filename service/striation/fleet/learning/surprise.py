"""An alarm for when a model's cracks together grow faster than it says, though none alone
shows it."""

import math
import secrets
import time

from sqlalchemy import Connection, func, insert, select, update

from striation.documents import Code
from striation.fleet.fleet import Fleet
from striation.store import board as statements
from striation.store.tables import IN_SERVICE, alarms, board, models

# In sds of the fleet's mean rate. It is tested again at every reading, so the first is high.
BEGINS, ENDS = 3.3, 2.0
# In a large fleet any trifle is significant, so this much of ln da/dN is let pass.
TRIFLE, FEWEST = 0.04, 3


def review(fleet: Fleet) -> None:
    sums = select(
        board.c.model, func.count(), func.sum(board.c.pull), func.sum(board.c.information)
    )
    with fleet.database.reading() as db:
        found = {
            row[0]: row[1:]
            for row in db.execute(
                sums.where(IN_SERVICE, board.c.information > 0).group_by(board.c.model)
            )
        }
        standing = set(db.scalars(select(models.c.name).where(models.c.surprise.is_not(None))))
    for name in found.keys() | standing:
        count, pull, information = found.get(name, (0, 0.0, 1.0))
        shift, score = pull / information, 0.0
        if count >= FEWEST and shift > 0:
            model = fleet.physics(name).model
            shared = math.hypot(model.refit.fleet_sd if model.refit else 0, TRIFLE)
            score = shift / math.sqrt(1 / information + shared**2)
        if score < ENDS if name in standing else score > BEGINS:
            detail = (
                f"The {count:,} cracks of model {name} together grow about "
                f"{math.exp(min(shift, 9)):.2f} times as fast as it says, and this one is the "
                "clearest. Their lives may be too long. Check the loads, and refit the model."
            )
            with fleet.database.writing() as db:
                _turn(db, name, None if name in standing else detail)


def _turn(db: Connection, name: str, detail: str | None) -> None:
    """Raise it, or with no `detail` end it. Another replica may have been first."""
    own = models.c.name == name
    id = db.scalar(select(models.c.surprise).where(own).with_for_update(key_share=True))
    if id and not detail:
        db.execute(update(alarms).where(alarms.c.id == id), {"ended_at": time.time()})
        db.execute(update(models).where(own), {"surprise": None})
    elif detail and not id:
        clearest = (
            select(board).where(board.c.model == name, IN_SERVICE).order_by(board.c.pull.desc())
        )
        row, id, now = db.execute(clearest.limit(1)).one(), secrets.token_hex(8), time.time()
        said = {"component": row.component, "status": row.status, "cycle": row.cycle}
        alarm = {"id": id, "incident": id, "code": Code.FLEET_SURPRISE.value, "detail": detail}
        db.execute(insert(alarms), said | alarm | {"raised_at": now, "occurrences": 1})
        db.execute(update(models).where(own), {"surprise": id})
        news = {"asset": row.asset, "previous": row.status, "changed_at": now, "alarms": id}
        statements.announce(db, [said | news])
