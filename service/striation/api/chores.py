"""What the service does with no request to prompt it."""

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

EVERY_S, POLL_S = 10, 1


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
    def tell() -> float:
        log.info("rebuilding", extra={"fields": dict(rebuilding.progress(fleet.database))})
        return time.monotonic()

    told = None
    while not fleet.closing.is_set() and rebuilding.rebuild_some(fleet):
        if told is None or time.monotonic() > told + EVERY_S:
            told = tell()
    if told is not None:
        tell()
