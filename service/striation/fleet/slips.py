"""Suspected data-entry errors: events whose cycle does not fit their date or their crack length.

A replay sorts events by cycle, which would hide these signs. So `record/scrutiny.py` notes them as
each event arrives, and they are stored beside the state, in the component's `slips` column.
"""

import json
from collections.abc import Callable
from typing import Literal, NamedTuple, Self

from striation.documents import Code, Notice
from striation.fleet.replies import ComponentEstimate
from striation.prognosis.risk import Risk
from striation.tracking.engine import Engine
from striation.tracking.events import InitialCrack
from striation.tracking.state import State

SuspectKind = Literal["longer", "behind", "ahead", "short"]
"""Why an event is suspect.

- longer: it arrived late, and shows a longer crack than the current estimate.
- behind: its cycle is well below that of an event with an earlier date.
- ahead: its cycle is further on than the aircraft could have flown in the time.
- short: it reports far fewer cycles than the usage rate gives for its date.
"""

# Bounds what is stored for one component.
MOST_OF_A_KIND = 100
REMEDY = "Retract the event whose cycle is wrong, or record a counter reset."


class SuspectEvent(NamedTuple):
    """One suspect event. It is stored as a JSON array, so its fields must keep their order."""

    kind: SuspectKind
    sequence: int
    cycle: int
    newest: int
    """The component's latest cycle when the event arrived."""
    date: float
    source: str = ""
    least_mm: float = 0
    """For a `longer` one, the shortest crack that could have given the reading."""
    shown_mm: float = 0
    """For a `longer` one, the crack length that was read."""

    def warning(self) -> Notice:
        event = f"Event {self.sequence}, at cycle {self.cycle:,},"
        details = {
            "longer": f"{event} arrived late and shows a crack of {self.shown_mm:.3g} mm, longer "
            f"than the current estimate. {REMEDY} If the reading is from before a repair, send it "
            "with its date instead.",
            "behind": f"{event} is dated later than the event at cycle {self.newest:,}. {REMEDY}",
            "ahead": f"{event} is further from cycle {self.newest:,} than the aircraft could have "
            f"flown in the time. {REMEDY}",
            "short": f"{event} has far fewer cycles than the usage rate gives for its date. Check "
            "the counter and the rate, and measure the crack.",
        }
        code = Code.LATE_READING if self.kind == "longer" else Code.CYCLE_OUT_OF_STEP
        return Notice(code=code, detail=details[self.kind])


class SuspectEvents(list[SuspectEvent]):
    @classmethod
    def parse(cls, stored: str | None) -> Self:
        return cls(SuspectEvent(*each) for each in json.loads(stored)) if stored else cls()

    def stored(self) -> str | None:
        return json.dumps(self) if self else None

    def add(self, suspect: SuspectEvent) -> None:
        """With too many of one kind, drop the one with the shortest crack, but never the first."""
        self.append(suspect)
        if len(alike := [each for each in self if each.kind == suspect.kind]) > MOST_OF_A_KIND:
            self.remove(min(alike[1:], key=lambda each: each.least_mm))

    def drop(self, settled: Callable[[SuspectEvent], bool]) -> None:
        self[:] = [each for each in self if not settled(each)]

    def drop_consistent(self, cycle: int, estimate: ComponentEstimate) -> None:
        """Drop the `longer` readings that the estimate now agrees with.

        They were only listed out of order in a batch.
        """
        longest = estimate.crack_mm.p95
        self.drop(lambda x: x.kind == "longer" and x.newest <= cycle and x.least_mm <= longest)

    def risk_if_true(
        self, engine: Engine, state: State, estimate: ComponentEstimate
    ) -> Risk | None:
        """The risk curve if the longest late reading is right. None if there is no such reading."""
        if not (suspect := self._longest(estimate)):
            return None
        length = min(suspect.shown_mm, 2 * estimate.critical_crack_mm)
        # Take the shortest possible crack to be three standard deviations below the reading.
        sd = min(max(suspect.shown_mm - suspect.least_mm, 0) / 3, length)
        risk = engine.risk_at(InitialCrack(mean=length, sd=sd), state)
        return risk.retimed(lambda cycles: cycles - max(state.cycle - suspect.newest, 0))

    def applied(
        self, engine: Engine, state: State, estimate: ComponentEstimate
    ) -> ComponentEstimate:
        """The estimate with these events' warnings, and `cautious_cycles` to allow for them."""
        dated = [each for each in self if each.kind != "longer" and state.cycle >= each.newest]
        notices = [each.warning() for each in (self._longest(estimate), *dated[:1]) if each]
        if not notices:
            return estimate
        if risk := self.risk_if_true(engine, state, estimate):
            cautious = min(estimate.safe_cycles, risk.cycles_to(0.01))
            estimate = estimate.model_copy(update={"cautious_cycles": cautious})
        return estimate.warned(*estimate.warnings, *notices)

    def _longest(self, estimate: ComponentEstimate) -> SuspectEvent | None:
        longer = (each for each in self if each.least_mm > estimate.crack_mm.p95)
        return max(longer, key=lambda each: each.least_mm, default=None)
