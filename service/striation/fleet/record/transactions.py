"""Brief transactions over ledgers, with long replays run between them."""

import json
import time
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from threading import Lock
from typing import TypeVar
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from striation.fleet.assessment.policy import policies
from striation.fleet.board.rows import restate
from striation.fleet.fleet import Fleet
from striation.fleet.record.ledger import Ledger, Unfinished
from striation.fleet.record.replay import Replay
from striation.store import checkpoints, log
from striation.store.database import Unavailable

Result = TypeVar("Result")

# How long the replays of one transaction may keep other writers waiting.
HOLD_S = 0.2


class Turn:
    """The lock that the requests of one queue take in turn, and when one of them last failed."""

    def __init__(self) -> None:
        self.lock, self.failed_at = Lock(), -1.0


_replaying: WeakValueDictionary[tuple[Fleet, Hashable], Turn] = WeakValueDictionary()
_replaying_lock = Lock()


@contextmanager
def ledgers(
    fleet: Fleet, ids: Collection[str], begun: Replay | None = None, wait: bool = True
) -> Iterator[tuple[Connection, dict[str, Ledger]]]:
    """Lock the components that exist, and open their ledgers. Changes commit when the block ends.

    If `wait` is false, components that another writer has locked are left out.
    """
    with fleet.database.writing() as db:
        found = (log.lock if wait else log.lock_free)(db, ids)
        policy = policies(db, {row.asset for row in found})
        deadline = time.monotonic() + HOLD_S
        opened = {
            row.id: Ledger(
                fleet, db, row, policy[row.asset], lambda: time.monotonic() > deadline, begun
            )
            for row in found
        }
        yield db, opened
        _save(fleet, db, [each for each in opened.values() if each.entries or each.replayed])


def patiently(fleet: Fleet, queue: Hashable, attempt: Callable[[Replay | None], Result]) -> Result:
    """Attempt a transaction, running any long replay outside the lock, until it completes.

    Requests with the same `queue` take turns, so a sender's retry waits and then finds the work
    done.
    """
    with _replaying_lock:
        turn = _replaying.setdefault((fleet, queue), Turn())
    replay, came_at = None, time.monotonic()
    with turn.lock:
        # Fail with the request ahead, so that each does not wait out a timeout of its own.
        if turn.failed_at > came_at:
            raise Unavailable("the request ahead of it found the database unavailable")
        while True:
            try:
                return attempt(replay)
            except Unfinished as unfinished:
                replay = unfinished.replay
            except Unavailable:
                turn.failed_at = time.monotonic()
                raise
            if not replay.run(fleet.database.reading, fleet.closing.is_set):
                raise Unavailable("the service is stopping")


def _save(fleet: Fleet, db: Connection, changed: list[Ledger]) -> None:
    columns = [
        {
            "component": each.id,
            "model": each.model,
            "retired": each.retired,
            "events": each.length,
            "state": fleet.states.dump(each.state),
            "estimate": each.estimate_json,
            "resets": json.dumps(each.resets) if each.resets else None,
            "slips": each.suspects.stored(),
        }
        for each in changed
    ]
    log.save(db, columns, [entry for each in changed for entry in each.entries])
    for each in changed:
        checkpoints.add(db, each.id, each.checkpoints)
        pull, information = each.engine.pull(each.state)
        each.watch.listing.other_columns = {
            "model": each.model,
            "rebuild_at": (each.row.rebuild_at or 0) if each.waiting else None,
            # `pull` is this crack's evidence that its model is too slow (positive) or too fast. A
            # suspect gauge may be hiding growth, so it must not count as evidence of slow growth.
            "pull": max(pull, 0) if each.estimate.needs_attention else pull,
            "information": information,
            "assured_cycles": each.curves.assured_cycles,
        }
    restate(db, [each.watch.listing for each in changed])
