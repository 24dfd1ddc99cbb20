"""Assessing a component again after each of its events, within a transaction."""

import time

from striation.documents import Code
from striation.fleet import clock
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.grounds import Ground
from striation.fleet.assessment.part import Memory, Part
from striation.fleet.assessment.policy import Policy
from striation.fleet.board.rows import Listing
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import SuspectEvents
from striation.store.log import Record
from striation.tracking.engine import Engine
from striation.tracking.state import State

# A log whose latest date moves by more than this in one event is taken to be back-filling, until it
# has paused for this long.
SETTLE_S = 20


class Watch:
    def __init__(self, row: Record, policy: Policy, suspects: SuspectEvents) -> None:
        self.listing = Listing(row.asset, row.status, Memory.of(row))
        self._policy, self._suspects = policy, suspects
        misdated = self.listing.memory.misdated
        self._cycle, self._as_of = row.cycle, misdated.logged.as_of if misdated else row.as_of

    def assess(
        self, engine: Engine, state: State, estimate: ComponentEstimate, by_hand: bool = False
    ) -> None:
        """`by_hand` marks a person's finding or correction, which releases any held status."""
        assert state.dates
        memory = self.listing.memory._replace(limit_basis=None)
        if by_hand:
            memory = memory._replace(latches="")
        if state.cycle > self._cycle:
            memory = memory._replace(carried_cycles=0)
        lost = (memory.retracted_cycle or 0) - state.cycle
        if lost > 0:
            as_of = clock.corrected(state.dates.as_of, memory.stand_ins)
            unexplained = lost - self._policy.flown(as_of, time.time())
            memory = memory._replace(carried_cycles=max(memory.carried_cycles, unexplained))
        if abs(state.dates.as_of - self._as_of) > SETTLE_S:
            memory = memory._replace(settles_at=time.time() + SETTLE_S)
        self.listing.memory, self._cycle, self._as_of = memory, state.cycle, state.dates.as_of
        curves = Curves(estimate, self._suspects, lambda: (engine, state))
        self.listing.assess(Part(estimate, state.dates, curves), self._policy)

    def has_raised(self, code: Code) -> bool:
        """Whether this transaction has raised that alarm."""
        return any(Ground(code) in each.memory.grounds for each in self.listing.turns)

    def keep_flown(self) -> None:
        """Remember the latest cycle before a retraction removes it, since it was flown all the
        same."""
        memory = self.listing.memory
        reached = max(self._cycle, memory.retracted_cycle or 0)
        self.listing.memory = memory._replace(retracted_cycle=reached)

    def forget_flown(self) -> None:
        """Forget the retracted cycles, since a person at the part has given its running total."""
        if self.listing.memory.retracted_cycle is not None:
            self.listing.memory = self.listing.memory._replace(
                retracted_cycle=None, carried_cycles=0
            )

    def move(self, asset: str | None, policy: Policy, carried_cycles: float) -> None:
        self._policy, self.listing.asset = policy, asset
        self.listing.memory = self.listing.memory._replace(carried_cycles=carried_cycles)
