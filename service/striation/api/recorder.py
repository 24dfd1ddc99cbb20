"""Stores measurements by group commit, without holding up other requests."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from anyio import CapacityLimiter, move_on_after, to_thread

from striation.fleet.fleet import Fleet
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.intake import record_briefly, record_the_rest
from striation.store.database import Unavailable

Result = TypeVar("Result")
# Threads for slow work, such as replaying a log. There are many, so that a few long replays or
# waits for a lock do not block the rest.
REPLAYS = 64
# Threads for the short transactions that store most measurements.
WRITERS = 6
# The longest that a commit waits for more measurements to join its group.
LINGER_S = 0.004


@dataclass
class Group:
    """Measurements that share one transaction, having arrived while the previous one committed."""

    arrivals: list[Arrival] = field(default_factory=list)
    committed: bool = False
    outage: Unavailable | None = None
    expected: int = 1
    """How many arrivals to wait for: as many as were in progress at the previous commit, since a
    busy gateway sends its next measurement as soon as it has a reply."""
    gathered: asyncio.Event = field(default_factory=asyncio.Event)

    def expect(self, count: int) -> None:
        self.expected = count
        if len(self.arrivals) >= count:
            self.gathered.set()
        else:
            self.gathered.clear()


class Recorder:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.turn = asyncio.Lock()  # one group commits at a time
        self.open = Group()  # the group that new arrivals join
        # Writes have their own threads, so that a blocked write cannot starve the reads.
        self.replays, self.writers = CapacityLimiter(REPLAYS), CapacityLimiter(WRITERS)

    async def record(self, arrival: Arrival) -> Arrival:
        """Return the arrival with its outcome set. If it was stored, it is on disk by then."""
        group = self.open
        group.arrivals.append(shared := replace(arrival))
        group.expect(group.expected)
        async with self.turn:
            if group is self.open:
                with move_on_after(LINGER_S):
                    await group.gathered.wait()
                self.open = Group()
                await self._commit(group)
                self.open.expect(len(group.arrivals) + len(self.open.arrivals))
        if group.outage:
            raise group.outage
        if group.committed and shared.outcome is not None:
            return shared
        # The group's commit did not settle it. Retry it alone, so that it does not wait while
        # another arrival's late reading is replayed.
        await self.record_all([arrival])
        return arrival

    async def record_all(self, arrivals: Sequence[Arrival]) -> None:
        await self._briefly(arrivals)
        if any(arrival.outcome is None for arrival in arrivals):
            await self.at_length(lambda: record_the_rest(self.fleet, arrivals))

    async def at_length(self, work: Callable[[], Result]) -> Result:
        """Run work that may replay a long log or wait for a lock, on threads reserved for that."""
        return await to_thread.run_sync(work, limiter=self.replays)

    async def _briefly(self, arrivals: Sequence[Arrival]) -> None:
        # On PostgreSQL, a component that another replica has locked must not hold up the rest.
        wait = self.fleet.database.is_sqlite
        await to_thread.run_sync(record_briefly, self.fleet, arrivals, wait, limiter=self.writers)

    async def _commit(self, group: Group) -> None:
        try:
            await self._briefly(group.arrivals)
            group.committed = True
        except Unavailable as outage:
            # Fail the next group too, or its requests would wait for a second time-out.
            group.outage = self.open.outage = outage
            self.open = Group()
        except Exception:
            pass  # each arrival is retried alone, so that only the one at fault fails
