"""A part's probability of failure against cycles. It costs several updates, so it is lazy."""

from collections.abc import Callable
from functools import cached_property

from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import Slips
from striation.prognosis.risk import Risk
from striation.tracking.engine import Engine
from striation.tracking.state import State

# The chance that gauges are wrong in a way that no reading of theirs could show.
UNDETECTABLE = 0.001
# A late reading of a longer crack is as likely to be true as the estimate.
LATE_READING = 0.5


class Curves:
    def __init__(
        self, estimate: ComponentEstimate, slips: Slips, load: Callable[[], tuple[Engine, State]]
    ) -> None:
        self._estimate, self._slips, self._load = estimate, slips, load
        self._to_rate: dict[tuple[float, float], float] = {}

    @cached_property
    def tracked(self) -> tuple[Engine, State]:
        return self._load()

    @cached_property
    def cautious(self) -> Risk:
        """With no credit for survival since the last look. Deadlines go by this."""
        engine, state = self.tracked
        curve = engine.risk(state)
        if self._estimate.check_by_cycle is not None and (unaided := engine.unaided_risk(state)):
            curve = curve.mixed(unaided, UNDETECTABLE)
        if feared := self._slips.feared_risk(engine, state, self._estimate):
            curve = curve.mixed(feared, LATE_READING)
        return curve

    @cached_property
    def risk(self) -> Risk:
        """With that credit, where it is due. Every probability of failure goes by this."""
        engine, state = self.tracked
        if self._estimate.needs_attention or not engine.is_whole(state):
            return self.cautious
        return self.cautious.survived()

    @cached_property
    def assured_cycles(self) -> float:
        """Within these, the risk is under its resolution. It costs far less than a curve."""
        engine, state = self.tracked
        if self._slips:
            return 0.0
        return engine.assured_cycles(state, with_unaided=self._estimate.check_by_cycle is not None)

    def cycles_to_rate(self, risk: float, flight: float) -> float:
        if (risk, flight) not in self._to_rate:
            self._to_rate[risk, flight] = self.cautious.cycles_to_rate(risk, flight)
        return self._to_rate[risk, flight]
