"""Mending the counts by status, which anything that writes the board by other rules can spoil."""

import logging
import time

from sqlalchemy import Connection, delete, func, insert, select

from striation.store.board import lock_feed
from striation.store.database import Database
from striation.store.tables import board, tallies

# Counting reads the whole board, so it rests this many times as long as it took, up to a limit.
REST, LONGEST_REST_S = 500, 600


class CountCheck:
    def __init__(self, database: Database) -> None:
        self._database, self._rests_until = database, 0.0

    def __call__(self) -> None:
        if time.monotonic() < self._rests_until:
            return
        with self._database.reading(snapshot=True) as db:
            began = time.monotonic()
            tallied = {status: count for status, count in db.execute(select(tallies)) if count}
            are_right = tallied == _counted(db)
            self._rests_until = began + min(REST * (time.monotonic() - began), LONGEST_REST_S)
        if not are_right:
            self._mend()

    def _mend(self) -> None:
        with self._database.writing() as db:
            # A change of status that this count misses must wait here, and then adds itself in.
            lock_feed(db)
            rows = [{"status": status, "components": n} for status, n in _counted(db).items()]
            db.execute(delete(tallies))
            if rows:
                db.execute(insert(tallies), rows)
        logging.getLogger("striation").warning("the counts by status were wrong, and are mended")


def _counted(db: Connection) -> dict[str, int]:
    return dict(db.execute(select(board.c.status, func.count()).group_by(board.c.status)).all())
