"""The pure core of the service: a state and an event in, a state and an estimate out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar, cast

from striation.documents import FieldError, Notice
from striation.filters.interface import Belief
from striation.filters.kalman import Kalman, Unscented
from striation.filters.mixture import Mixture
from striation.filters.particle import MonteCarlo
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import PERCENTILES
from striation.tracking import particles
from striation.tracking.estimate import Estimate
from striation.tracking.events import Event, InitialCrack, Load, Reading, Usage
from striation.tracking.integrity.evidence import Sizing, least_mm
from striation.tracking.integrity.hypotheses import Bank, SavedBank
from striation.tracking.model import Component
from striation.tracking.outlook import ForecastPoint, forecast, risk_of, unaided_risk
from striation.tracking.physics import Physics
from striation.tracking.state import State
from striation.tracking.step import Step
from striation.tracking.summary import remaining_life, summarise
from striation.tracking.upgrade import upgraded

# Members as light as this make no difference to a percentile, though they do to a small risk.
UNSEEN = 3e-4

Answer = TypeVar("Answer", bound=Estimate)


class Progress(NamedTuple):
    """The state after an event, with that event's own warnings and diagnostics."""

    state: State
    notices: Sequence[Notice] = ()
    diagnostics: Mapping[str, float | None] = {}
    sizing: Sizing | None = None
    looked: bool = False
    """Whether the event was a good look at the crack."""


class Engine:
    def __init__(self, physics: Physics, component: Component) -> None:
        self._physics, self._component = physics, component
        filter = component.filter or physics.model.filter
        physics.model.check(filter)
        self._kalman = filter if isinstance(filter, Kalman) else Unscented()
        self._particles = filter if isinstance(filter, MonteCarlo) else None

    def start(self) -> State:
        cycle, seed = self._component.start_cycle, (self._component.seed, 0)
        bank = Bank.start(cycle, *self._physics.prior(self._component.initial_crack_mm))
        swarm = particles.draw(self._particles, bank, seed) if self._particles else None
        return State(cycle=cycle, life_start_cycle=cycle, bank=bank.saved(), **_fields(swarm))

    def advance(self, state: State, event: Event) -> Progress:
        if event.cycle < state.cycle:
            raise FieldError("cycle", f"send the running total, which is {state.cycle} or more")
        if event.load and (since := event.load.since_cycle or 0) > state.cycle:
            aged = self.advance(state, Usage(cycle=since)).state
            state = aged.model_copy(update={"position": state.position})
        state, bank = self._opened(state)
        step, position = Step(self._physics, self._kalman, state, bank, event), state.position + 1
        step.run()
        passage, swarm = step.passage, None
        diagnostics = step.diagnostics | {"surprise": passage.surprise}
        if self._particles:
            seed = self._component.seed, position, event.cycle
            swarm = particles.follow(self._particles, state, passage, seed)
            diagnostics |= swarm.diagnostics if swarm else {}
        changes = step.changes | _fields(swarm)
        changes |= {"cycle": event.cycle, "position": position, "bank": passage.bank.saved()}
        changes["measurements"] = state.measurements + isinstance(event, Reading)
        return Progress(
            state.model_copy(update=changes),
            passage.notices,
            diagnostics,
            step.sizing,
            "read_cycle" in changes,
        )

    def estimate(self, progress: Progress, kind: type[Answer], **more: Any) -> Answer:
        """`kind` may have `more` fields than an `Estimate`."""
        state, bank = self._opened(progress.state)
        belief = particles.belief_of(state, bank, UNSEEN)
        fields = summarise(
            self._physics, belief, bank, state, progress.notices, progress.diagnostics
        )
        return kind.model_validate(fields | more)

    def belief(self, state: State) -> Belief:
        """About the crack, over all hypotheses."""
        return particles.belief_of(*self._opened(state))

    def life(self, state: State, load: Load | None = None) -> Life:
        growth = self._physics.under(load) if load else self._physics.growth
        belief = particles.belief_of(*self._opened(state), UNSEEN)
        return Life(**remaining_life(self._physics, growth, belief, PERCENTILES))

    def risk(self, state: State) -> Risk:
        return _cautious(risk_of(self._physics, self.belief(state)), state)

    def risk_at(self, crack: InitialCrack, state: State) -> Risk:
        """By the model alone, if the crack were now of this length."""
        return _cautious(risk_of(self._physics, Mixture.normal(*self._physics.prior(crack))), state)

    def usual_life(self, crack_mm: float) -> float:
        return self._physics.usual_life(math.log(crack_mm))

    def shortest_mm(self, progress: Progress) -> float:
        """The shortest crack that could give the latest event's reading, by itself."""
        sizing, sources = progress.sizing, self._opened(progress.state)[1].sources
        if not sizing or sizing.side < 0 or not sizing.may_jump:
            return 0.0
        source = next(each for each in sources if each[:2] == sizing[:2])
        return least_mm(self._physics, source, sizing.value, sizing.sd)

    def unaided_risk(self, state: State) -> Risk | None:
        state = upgraded(self._physics, state)
        if state.unaided is None:
            return None
        return _cautious(unaided_risk(self._physics, state.unaided, state.cycle), state)

    def forecast(self, state: State, ahead: int | None, points: int) -> list[ForecastPoint]:
        return forecast(self._physics, self.belief(state), state.cycle, ahead, points)

    def _opened(self, state: State) -> tuple[State, Bank]:
        state = upgraded(self._physics, state)
        return state, Bank.restore(cast(SavedBank, state.bank))


def _cautious(risk: Risk, state: State) -> Risk:
    """Under the harsher of the model's loading and the recent loads."""
    return risk._replace(cycles=state.loads.cautious(risk.cycles)) if state.loads else risk


def _fields(swarm: particles.Swarm | None) -> dict[str, Any]:
    return {"belief": swarm.cloud.arrays() if swarm else {}, "carried": swarm and swarm.carried}
