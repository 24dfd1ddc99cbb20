"""The pure core of the service: a state and an event in, a state and an estimate out."""

import math
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from striation.compiled import compiled
from striation.documents import Array, FieldError
from striation.filters.interface import Belief
from striation.filters.kalman import Kalman, Unscented
from striation.filters.mixture import Mixture
from striation.filters.particle import MonteCarlo
from striation.mechanics.growth import LEVEL, SLOPE
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.tracking import checks, lives, removals
from striation.tracking.belief import CrackBelief
from striation.tracking.cracked import unaided
from striation.tracking.cracked.belief import KnownCrack
from striation.tracking.earlier.upgrade import upgraded
from striation.tracking.events import (
    Event,
    InitialCrack,
    Load,
    Repair,
    Replacement,
    SourceWork,
    Usage,
)
from striation.tracking.filtering.sizings import zero_as_a_miss
from striation.tracking.model import Component
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import Estimate
from striation.tracking.results.outlook import ForecastPoint, risk_of
from striation.tracking.results.summary import summarise
from striation.tracking.state import State
from striation.tracking.step import Progress, Setting
from striation.tracking.uncracked.belief import NoKnownCrack
from striation.tracking.uncracked.programme import Inspecting, Programme

__all__ = ["Engine", "Progress"]

# One part's pull on the fleet is clipped at this many sds, so that it cannot raise an alarm alone.
MOST_PULL_SDS = 3.0

Answer = TypeVar("Answer", bound=Estimate)


class Engine:
    def __init__(self, physics: Physics, component: Component) -> None:
        self._physics, self._component = physics, component
        filter = component.filter or physics.model.filter
        physics.model.check(filter)
        kalman = filter if isinstance(filter, Kalman) else Unscented()
        particles = filter if isinstance(filter, MonteCarlo) else None
        self._setting = Setting(physics, kalman, particles, component.seed)
        self._latest: CrackBelief | None = None

    def start(self) -> State:
        component = self._component
        return lives.first(self._setting, component.start_cycle, component.initial_crack_mm)

    def advance(self, state: State, event: Event) -> Progress:
        if event.cycle < state.cycle:
            raise FieldError("cycle", f"send the running total, which is {state.cycle} or more")
        if event.load and (since := event.load.since_cycle or 0) > state.cycle:
            state = self.advance(state, Usage(cycle=since)).state.changed(position=state.position)
        progress = self._stepped(self._opened(state), event)
        if checks.is_a_check(event, progress):
            return progress._replace(state=checks.noted(self._opened(progress.state), event))
        return progress

    def _stepped(self, part: CrackBelief, event: Event) -> Progress:
        if isinstance(event, Repair | Replacement):
            return lives.renewed(self._setting, part, event)
        if isinstance(event, SourceWork):
            return removals.worked_on(part, event)
        if removals.is_from_a_removed_source(part.state, event):
            return removals.ignored(part, event)
        return part.step(zero_as_a_miss(event))

    def estimate(self, progress: Progress, kind: type[Answer], **more: Any) -> Answer:
        """`kind` may have `more` fields than an `Estimate`."""
        part = self._opened(progress.state)
        fields = summarise(self._physics, part, progress.notices, progress.diagnostics)
        return kind.model_validate(fields | more)

    def belief(self, state: State) -> Belief:
        """About the crack, over all hypotheses."""
        return self._opened(state).states()

    def life(self, state: State, load: Load | None = None) -> Life:
        """Under this load from now on; by default, the estimate's own life."""
        return self._opened(state).life(load)

    def risk(self, state: State) -> Risk:
        """With no credit for survival since the last look. See `is_whole`."""
        part = self._opened(state)
        return part.ahead.unspared(part.risk())

    def assured_cycles(self, state: State, with_unaided: bool) -> float:
        """Within these, `risk` is under its resolution, and if asked so is `unaided_risk`."""
        part = self._opened(state)
        cycles = part.assured_cycles()
        if cycles and with_unaided and (alone := part.state.unaided):
            cycles = min(cycles, unaided.assured_cycles(part.ahead.planned, alone, state.cycle))
        return max(cycles - part.ahead.spared_cycles, 0.0)

    def is_whole(self, state: State) -> bool:
        """Whether its reporting from service may be taken to show that it has not failed."""
        return self._opened(state).is_whole()

    def programme(self, state: State, asked: Inspecting, end: float) -> Programme:
        return self._opened(state).programme(asked, end)

    def risk_at(self, crack: InitialCrack, state: State) -> Risk:
        """By the model alone, if the crack were now of this length."""
        ahead = self._opened(state).ahead
        return ahead.unspared(risk_of(ahead.planned, Mixture.normal(*self._physics.prior(crack))))

    def pull(self, state: State) -> tuple[float, float]:
        """The score and the information that its readings give for a shift in the model's rate."""
        if not state.measurements:
            return 0.0, 0.0
        if not (shown := self._opened(state).law_shown()):
            return 0.0, 0.0
        pull, information = _score(*shown, *self._leaning)
        most = MOST_PULL_SDS * math.sqrt(information)
        return min(max(pull, -most), most), information

    @cached_property
    def _leaning(self) -> tuple[Array, Array]:
        centre, spread = self._physics.law_prior()
        return centre, np.linalg.pinv(spread, rcond=1e-9)[0]

    def usual_life(self, crack_mm: float) -> float:
        return self._physics.usual_life(math.log(crack_mm))

    def shortest_mm(self, progress: Progress) -> float:
        """The shortest crack that could give the latest event's reading, by itself."""
        sizing = progress.sizing
        if not sizing or sizing.side < 0 or sizing.shifted:
            return 0.0
        return self._opened(progress.state).shortest_mm(sizing)

    def unaided_risk(self, state: State) -> Risk | None:
        part = self._opened(state)
        if not (alone := part.state.unaided):
            return None
        return part.ahead.unspared(unaided.risk(part.ahead.planned, alone, state.cycle))

    def forecast(
        self, state: State, risk: Risk, ahead: int | None, points: int
    ) -> list[ForecastPoint]:
        """Evenly over the cycles `ahead`; by default, until `risk` makes failure likely."""
        part = self._opened(state)
        point = part.forecaster()
        span = ahead or min(risk.cycles_to(part.forecast_until), self._physics.model.horizon_cycles)
        steps = np.unique(np.linspace(0, span, points).round()).tolist()
        return [point(risk, state.cycle, cycles) for cycles in steps]

    def _opened(self, state: State) -> CrackBelief:
        """A caller mostly asks several things of one state in a row, so the latest view is kept."""
        if (part := self._latest) is None or part.state is not state:
            state = upgraded(self._setting, state)
            kind = NoKnownCrack if state.uncracked else KnownCrack
            part = self._latest = kind(self._setting, state)
        return part


@compiled
def _score(mean: Array, covariance: Array, centre: Array, lean: Array) -> tuple[float, float]:
    """`centre` is the prior's mean of c and μ, and `lean` the first row of its precision."""
    pull, information = 0.0, lean[0]
    for i, row in enumerate((LEVEL, SLOPE)):
        pull += lean[i] * (mean[row] - centre[i])
        for j, column in enumerate((LEVEL, SLOPE)):
            information -= lean[i] * covariance[row, column] * lean[j]
    return pull, max(information, 0.0)
