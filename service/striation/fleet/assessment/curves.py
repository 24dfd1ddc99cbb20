"""A part's probability of failure against cycles.

A curve costs as much as several filter updates, so it is computed only when it is needed.
"""

from collections.abc import Callable
from functools import cached_property

from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import SuspectEvents
from striation.prognosis.risk import Risk
from striation.tracking.engine import Engine
from striation.tracking.state import State

# The probability that the gauges have a fault that none of their readings could reveal.
UNDETECTABLE = 0.001
# The probability that a late reading of a longer crack is right, and the estimate wrong.
LATE_READING = 0.5


class Curves:
    def __init__(
        self,
        estimate: ComponentEstimate,
        suspects: SuspectEvents,
        load: Callable[[], tuple[Engine, State]],
    ) -> None:
        self._estimate, self._suspects, self._load = estimate, suspects, load
        self._to_rate: dict[tuple[float, float], float] = {}

    @cached_property
    def tracked(self) -> tuple[Engine, State]:
        return self._load()

    @cached_property
    def cautious(self) -> Risk:
        """The curve without conditioning on survival since the last measurement. Deadlines use
        it."""
        engine, state = self.tracked
        curve = engine.risk(state)
        if self._estimate.check_by_cycle is not None and (unaided := engine.unaided_risk(state)):
            curve = curve.mixed(unaided, UNDETECTABLE)
        if if_true := self._suspects.risk_if_true(engine, state, self._estimate):
            curve = curve.mixed(if_true, LATE_READING)
        return curve

    @cached_property
    def risk(self) -> Risk:
        """The curve conditioned on survival, where that is justified. Reported probabilities use
        it."""
        engine, state = self.tracked
        if self._estimate.needs_attention or not engine.is_whole(state):
            return self.cautious
        return self.cautious.survived()

    @cached_property
    def assured_cycles(self) -> float:
        """The cycles for which the risk stays too small to resolve. It is far cheaper than a
        curve."""
        engine, state = self.tracked
        if self._suspects:
            return 0.0
        return engine.assured_cycles(state, with_unaided=self._estimate.check_by_cycle is not None)

    def cycles_to_rate(self, risk: float, flight: float) -> float:
        """The cycles until the risk in one flight of `flight` cycles reaches `risk`."""
        if (risk, flight) not in self._to_rate:
            self._to_rate[risk, flight] = self.cautious.cycles_to_rate(risk, flight)
        return self._to_rate[risk, flight]
