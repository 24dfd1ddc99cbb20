"""States saved along a log, so that a replay need not start at its beginning."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, tuple_

from striation.store.log import Place, Record
from striation.store.prepared import Lookup, write
from striation.store.tables import checkpoints

EVERY = 64

_ADD = insert(checkpoints)
_PLACE = checkpoints.c.cycle, checkpoints.c.moment, checkpoints.c.sequence
_positions = Lookup(select(checkpoints.c.position), checkpoints.c.component)


class Checkpoint(NamedTuple):
    cycle: int
    moment: float
    sequence: int
    position: int
    state: str


def worth_keeping(position: int, newest: int) -> bool:
    """They thin out with age, so a log has few, yet a replay does at most twice what it must."""
    age = max((newest - position) // (2 * EVERY), 1)
    return position % (EVERY << age.bit_length() - 1) == 0


def before(db: Connection, id: str, place: Place) -> Record | None:
    query = select(checkpoints).where(checkpoints.c.component == id, tuple_(*_PLACE) < place)
    return db.execute(query.order_by(*(column.desc() for column in _PLACE)).limit(1)).first()


def drop_after(db: Connection, id: str, place: Place) -> None:
    db.execute(delete(checkpoints).where(checkpoints.c.component == id, tuple_(*_PLACE) > place))


def add(db: Connection, id: str, new: Sequence[Checkpoint]) -> None:
    if not new:
        return
    newest = new[-1].position
    if old := [at for (at,) in _positions(db, [id]) if not worth_keeping(at, newest)]:
        own = checkpoints.c.component == id
        db.execute(delete(checkpoints).where(own, checkpoints.c.position.in_(old)))
    kept = [each for each in new if worth_keeping(each.position, newest)]
    write(db, _ADD, [{"component": id, **each._asdict()} for each in kept])
