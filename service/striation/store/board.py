"""The statements on the board, which has one light row a component, and on its feed of changes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, func, insert, select, update

from striation.store.prepared import Lookup, write
from striation.store.tables import assets, board, changes, tallies

FEED_LOCK = 0x46656564

_UPDATE = update(board).where(board.c.component == bindparam("id"))
_ADD, _ANNOUNCE = insert(board), insert(changes)

# Rows are always locked in the order of their ids, so that two batches cannot deadlock.
lock = Lookup(select(board).order_by(board.c.component).with_for_update(), board.c.component)
settings = Lookup(select(assets), assets.c.name)


def add(db: Connection, row: Mapping[str, Any]) -> None:
    write(db, _ADD, [row])


def save(db: Connection, changed: Sequence[Mapping[str, Any]]) -> None:
    """Each has the component as its `id`, and the caller holds that component's lock."""
    write(db, _UPDATE, changed)


def lock_feed(db: Connection) -> None:
    if db.dialect.name == "postgresql":
        db.execute(select(func.pg_advisory_xact_lock(FEED_LOCK)))


def announce(db: Connection, news: Sequence[Mapping[str, Any]]) -> None:
    """Call it last in a transaction.

    The feed stays locked until the commit, so its numbers rise in the order that they become
    visible. A sequence would let a slow transaction appear behind a reader's cursor.
    """
    if not news:
        return
    lock_feed(db)
    last = db.scalar(select(func.max(changes.c.number))) or 0
    write(db, _ANNOUNCE, [{"number": number, **each} for number, each in enumerate(news, last + 1)])
    shifts = Counter(each["status"] for each in news)
    shifts.subtract(each["previous"] for each in news if each["previous"])
    for status, shift in shifts.items():
        more = update(tallies).where(tallies.c.status == status)
        if shift and not db.execute(more.values(components=tallies.c.components + shift)).rowcount:
            db.execute(insert(tallies), {"status": status, "components": shift})
