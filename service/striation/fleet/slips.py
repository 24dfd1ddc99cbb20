"""Events that are suspect for how they arrived, which the order of cycles alone would hide."""

import json
from collections.abc import Callable
from typing import Literal, NamedTuple, Self

from striation.documents import Code, Notice
from striation.fleet.replies import ComponentEstimate
from striation.prognosis.risk import Risk
from striation.tracking.engine import Engine
from striation.tracking.events import InitialCrack
from striation.tracking.state import State

MOST = 100
CURE = "Retract the event whose cycle is wrong, or record a counter reset."


class Slip(NamedTuple):
    kind: Literal["longer", "behind", "ahead", "short"]
    """It came late with a longer crack; or its cycle is out of step with its date, in one of three
    ways: behind an older event's, far ahead, or with far too few cycles flown."""
    sequence: int
    cycle: int
    newest: int
    """The component's cycle before it came."""
    date: float
    source: str = ""
    least_mm: float = 0
    shown_mm: float = 0

    def warning(self) -> Notice:
        event = f"Event {self.sequence}, at cycle {self.cycle:,},"
        details = {
            "longer": f"{event} came late and shows a crack of {self.shown_mm:.3g} mm, longer than "
            f"this estimate. {CURE} If it is from before a repair, send it with its date instead.",
            "behind": f"{event} is later in time than the event at cycle {self.newest:,}. {CURE}",
            "ahead": f"{event} is further from cycle {self.newest:,} than the aircraft could have "
            f"flown in the time. {CURE}",
            "short": f"{event} has far fewer cycles than the usage rate gives for its date. Check "
            "the counter and the rate, and measure the crack.",
        }
        code = Code.LATE_READING if self.kind == "longer" else Code.CYCLE_OUT_OF_STEP
        return Notice(code=code, detail=details[self.kind])


class Slips(list[Slip]):
    @classmethod
    def parse(cls, stored: str | None) -> Self:
        return cls(Slip(*each) for each in json.loads(stored)) if stored else cls()

    def stored(self) -> str | None:
        return json.dumps(self) if self else None

    def add(self, slip: Slip) -> None:
        """Of too many alike, the least telling makes room."""
        self.append(slip)
        if len(alike := [each for each in self if each.kind == slip.kind]) > MOST:
            self.remove(min(alike[1:], key=lambda each: each.least_mm))

    def drop(self, settled: Callable[[Slip], bool]) -> None:
        self[:] = [each for each in self if not settled(each)]

    def drop_borne_out(self, cycle: int, estimate: ComponentEstimate) -> None:
        """Readings that were only out of their order in a batch."""
        longest = estimate.crack_mm.p95
        self.drop(lambda x: x.kind == "longer" and x.newest <= cycle and x.least_mm <= longest)

    def feared_risk(self, engine: Engine, state: State, estimate: ComponentEstimate) -> Risk | None:
        """If the longest of the late readings is the truth."""
        if not (slip := self._longest(estimate)):
            return None
        length = min(slip.shown_mm, 2 * estimate.critical_crack_mm)
        sd = min(max(slip.shown_mm - slip.least_mm, 0) / 3, length)
        risk = engine.risk_at(InitialCrack(mean=length, sd=sd), state)
        return risk.retimed(lambda cycles: cycles - max(state.cycle - slip.newest, 0))

    def applied(self, engine: Engine, state: State, said: ComponentEstimate) -> ComponentEstimate:
        """The estimate, with the warnings of those that stand."""
        dated = [each for each in self if each.kind != "longer" and state.cycle >= each.newest]
        notices = [each.warning() for each in (self._longest(said), *dated[:1]) if each]
        if not notices:
            return said
        if feared := self.feared_risk(engine, state, said):
            cautious = min(said.safe_cycles, feared.cycles_to(0.01))
            said = said.model_copy(update={"cautious_cycles": cautious})
        return said.warned(*said.warnings, *notices)

    def _longest(self, estimate: ComponentEstimate) -> Slip | None:
        longer = (each for each in self if each.least_mm > estimate.crack_mm.p95)
        return max(longer, key=lambda each: each.least_mm, default=None)
