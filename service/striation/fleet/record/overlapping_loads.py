"""Loads that reach back over other events, as when loads and readings come from different feeds."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate

from striation.tracking.events import Event, Load, Usage
from striation.tracking.events.load import Overlap


class Loads:
    def __init__(self, loads: Iterable[tuple[int, Load]]) -> None:
        """Each load comes with the cycle of its event."""
        self.loads = sorted(loads, key=lambda each: each[0])
        self.cycles = [cycle for cycle, _ in self.loads]
        firsts = [load.first_cycle(cycle) for cycle, load in reversed(self.loads)]
        self.earliest = list(accumulate(firsts, min))[::-1]

    def applied(self, event: Event, previous_cycle: int) -> list[Event]:
        """The event with the load that applied just before it.

        If the load changed within the gap since `previous_cycle`, usage events for the earlier
        stretches come first. Where loads overlap, the harshest grows the crack, so the order of
        their arrival does not matter. The peaks of the others count too.
        """
        covering = []
        for index in range(bisect_left(self.cycles, event.cycle), len(self.loads)):
            if self.earliest[index] > event.cycle or event.cycle == previous_cycle:
                break
            cycle, load = self.loads[index]
            if load.first_cycle(cycle) <= event.cycle:
                covering.append(load)
        parts: list[Event] = [event.model_copy(update={"load": None})]
        covering.sort(key=lambda each: (each.harshness(), each.since_cycle or 0), reverse=True)
        for rank, load in enumerate(covering, 1):
            since = load.since_cycle or 0
            if since < parts[0].cycle:
                others = [x for x in covering[rank:] if (x.since_cycle or 0) < parts[0].cycle]
                governing = Overlap(**dict(load), others=tuple(others)) if others else load
                parts[0] = parts[0].model_copy(update={"load": governing})
                if since <= previous_cycle:
                    return parts
                parts.insert(0, Usage(cycle=since))
        return parts[1:] or parts  # the engine fills the rest with the model's loading
