"""Assessing a component again after each of its events, within a transaction."""

import time

from striation.documents import Code
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.grounds import Ground
from striation.fleet.assessment.part import Memory, Part
from striation.fleet.assessment.policy import Policy
from striation.fleet.board.rows import Listing
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import Slips
from striation.store.log import Record
from striation.tracking.engine import Engine
from striation.tracking.state import State

# A log whose dates run ahead of the clock is being back-filled, until it pauses for this long.
SETTLE_S = 20


class Watch:
    def __init__(self, row: Record, policy: Policy, slips: Slips) -> None:
        self.listing = Listing(row.asset, row.status, Memory.of(row))
        self._policy, self._slips = policy, slips
        self._cycle, self._as_of = row.cycle, row.as_of

    def assess(
        self, engine: Engine, state: State, estimate: ComponentEstimate, by_hand: bool = False
    ) -> None:
        """`by_hand` is true for what a person has found or mended, which takes effect at once."""
        assert state.dates
        memory = self.listing.memory._replace(limit_basis=None)
        if by_hand:
            memory = memory._replace(latches="")
        if state.cycle > self._cycle:
            memory = memory._replace(carried_cycles=0)
        if abs(state.dates.as_of - self._as_of) > SETTLE_S:
            memory = memory._replace(settles_at=time.time() + SETTLE_S)
        self.listing.memory, self._cycle, self._as_of = memory, state.cycle, state.dates.as_of
        curves = Curves(estimate, self._slips, lambda: (engine, state))
        self.listing.assess(Part(estimate, state.dates, curves), self._policy)

    def has_raised(self, code: Code) -> bool:
        """In this transaction."""
        return any(Ground(code) in each.memory.grounds for each in self.listing.turns)

    def keep_flown(self, state: State) -> None:
        """For a log that now ends earlier. The cycles that it has lost were flown all the same."""
        assert state.dates
        now, memory = time.time(), self.listing.memory
        today = self._cycle + self._policy.presumed(self._as_of, memory.carried_cycles, now)
        cycles = today - state.cycle
        by_the_rate = self._policy.flown(state.dates.as_of, now)
        self.listing.memory = self.listing.memory._replace(
            carried_cycles=max(cycles - by_the_rate, 0)
        )

    def move(self, asset: str | None, policy: Policy, carried_cycles: float) -> None:
        self._policy, self.listing.asset = policy, asset
        self.listing.memory = self.listing.memory._replace(carried_cycles=carried_cycles)
