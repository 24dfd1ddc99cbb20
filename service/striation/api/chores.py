"""Background tasks, each repeated on its own thread for as long as the service runs."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from anyio import CapacityLimiter, sleep, to_thread
from anyio.abc import TaskGroup

from striation.api.middleware.telemetry import log
from striation.fleet.board.upkeep import review_due
from striation.fleet.delivery import courier
from striation.fleet.delivery.targets import Target
from striation.fleet.fleet import Fleet
from striation.fleet.learning import adoption, surprise
from striation.fleet.record import rebuilding
from striation.store.counts import CountCheck
from striation.store.database import Unavailable

# The pause between runs of routine upkeep, and between polls for work that someone is waiting on.
EVERY_S = 10
POLL_S = 1


def start(tasks: TaskGroup, fleet: Fleet, targets: Sequence[Target]) -> None:
    for target in targets:
        deliver = partial(courier.deliver, fleet, target)
        tasks.start_soon(_repeat, "alarms not delivered", deliver, POLL_S)
    tasks.start_soon(_repeat, "models not adopted", partial(_adopt, fleet), POLL_S)
    tasks.start_soon(_repeat, "models not compared", partial(surprise.review, fleet), POLL_S)
    tasks.start_soon(_repeat, "models not tabulated", fleet.tabulate, EVERY_S)
    tasks.start_soon(_repeat, "statuses not reviewed", partial(review_due, fleet), EVERY_S)
    tasks.start_soon(_repeat, "states not rebuilt", partial(_rebuild, fleet), EVERY_S)
    tasks.start_soon(_repeat, "counts not checked", CountCheck(fleet.database), EVERY_S)


async def _repeat(failure: str, chore: Callable[[], object], pause_s: float) -> None:
    """Run `chore` until cancelled. If it raises, log `failure` and carry on."""
    own_thread = CapacityLimiter(1)
    while True:
        try:
            await to_thread.run_sync(chore, limiter=own_thread)
        except Unavailable as error:
            log.warning("%s: %s", failure, error)
        except Exception:
            log.exception(failure)
        await sleep(pause_s)


def _adopt(fleet: Fleet) -> None:
    while not fleet.closing.is_set() and adoption.move_some(fleet):
        pass


def _rebuild(fleet: Fleet) -> None:
    """Rebuild the states that are out of date, and log the progress now and then."""

    def log_progress() -> float:
        log.info("rebuilding", extra={"fields": dict(rebuilding.progress(fleet.database))})
        return time.monotonic()

    logged_at = None
    while not fleet.closing.is_set() and rebuilding.rebuild_some(fleet):
        if logged_at is None or time.monotonic() > logged_at + EVERY_S:
            logged_at = log_progress()
    if logged_at is not None:
        log_progress()
