"""Taking measurements in without holding up other requests."""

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
REPLAYS, WRITERS = 64, 6
# The longest that a commit waits for the rest of its group.
LINGER_S = 0.004


@dataclass
class Group:
    """Measurements that arrive while one transaction is syncing share the next."""

    arrivals: list[Arrival] = field(default_factory=list)
    committed: bool = False
    outage: Unavailable | None = None
    expected: int = 1
    """As many as were being served at the last commit, since a busy gateway is soon back."""
    gathered: asyncio.Event = field(default_factory=asyncio.Event)

    def expect(self, count: int) -> None:
        self.expected = count
        (self.gathered.set if len(self.arrivals) >= count else self.gathered.clear)()


class Recorder:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.turn, self.open = fleet, asyncio.Lock(), Group()
        # Writers that wait for a table take none of the readers' threads.
        self.replays, self.writers = CapacityLimiter(REPLAYS), CapacityLimiter(WRITERS)

    async def record(self, arrival: Arrival) -> Arrival:
        """Gives it back settled, and on disk if it was stored."""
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
        # Try it again by itself, or it would wait for the replay of a late reading in its group.
        await self.record_all([arrival])
        return arrival

    async def record_all(self, arrivals: Sequence[Arrival]) -> None:
        await self._briefly(arrivals)
        if any(arrival.outcome is None for arrival in arrivals):
            await self.at_length(lambda: record_the_rest(self.fleet, arrivals))

    async def at_length(self, work: Callable[[], Result]) -> Result:
        """What may replay a long log, or queue for a lock, runs on threads of its own,
        which no other request needs."""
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
            group.outage = self.open.outage = outage  # those who waited meanwhile, too
            self.open = Group()
        except Exception:
            pass  # each tries again alone, so that only the one at fault fails
