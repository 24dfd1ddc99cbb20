"""The pure core of the service: a state and an event in, a state and an estimate out."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from striation.documents import Array, FieldError, Notice
from striation.filters.algebra import moments
from striation.filters.interface import Belief
from striation.filters.kalman import Kalman, Unscented
from striation.filters.mixture import Mixture
from striation.filters.particle import MonteCarlo
from striation.mechanics.growth import LEVEL, SLOPE
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import LEVELS, PERCENTILES, life_from_quantiles
from striation.tracking import lives
from striation.tracking.cracked import belief as cracked
from striation.tracking.cracked import particles
from striation.tracking.cracked.life import LifeSample
from striation.tracking.events import Event, InitialCrack, Load, Reading, Usage
from striation.tracking.integrity.evidence import Sizing, least_mm
from striation.tracking.integrity.hypotheses import Bank, SavedBank
from striation.tracking.loads.ahead import Ahead
from striation.tracking.model import Component
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import Estimate
from striation.tracking.results.outlook import ForecastPoint, forecast, risk_of, unaided_risk
from striation.tracking.results.summary import standing, summarise
from striation.tracking.state import State
from striation.tracking.step import Step
from striation.tracking.uncracked.belief import Flaws
from striation.tracking.uncracked.cells import COARSE
from striation.tracking.uncracked.programme import Inspecting, Programme, as_flaws
from striation.tracking.uncracked.step import UncrackedStep
from striation.tracking.uncracked.watching import Watch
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
        start = self._component.initial_crack_mm
        bank = Bank.start(cycle, *lives.prior(self._physics, start))
        fields = lives.begun(self._physics, start, bank)
        if self._particles and not fields["uncracked"]:
            fields |= _fields(particles.draw(self._particles, bank, seed))
        return State(cycle=cycle, life_start_cycle=cycle, bank=bank.saved(), **fields)

    def advance(self, state: State, event: Event) -> Progress:
        if event.cycle < state.cycle:
            raise FieldError("cycle", f"send the running total, which is {state.cycle} or more")
        if event.load and (since := event.load.since_cycle or 0) > state.cycle:
            aged = self.advance(state, Usage(cycle=since)).state
            state = aged.model_copy(update={"position": state.position})
        state, bank = self._opened(state)
        kind = UncrackedStep if state.uncracked else Step
        step, position = kind(self._physics, self._kalman, state, bank, event), state.position + 1
        step.run()
        if isinstance(step, UncrackedStep) and step.found:
            found = self.advance(step.cracked(step.found), event.model_copy(update={"load": None}))
            return found._replace(notices=[*step.passage.notices, *found.notices])
        passage, swarm = step.passage, None
        diagnostics = step.diagnostics | {"surprise": passage.surprise}
        if self._particles and not step.changes.get("uncracked"):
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
        """Under this load from now on; by default, the estimate's own life."""
        state, bank = self._opened(state)
        rated, whole = self._ahead(state).rated, self._whole(state, bank)
        asked = self._physics.under_load(load) if load else rated
        if met := self._flaws(state, bank, rated):
            curve = met.risk(COARSE).survived() if whole else met.risk(COARSE)
            if load and (flaws := self._flaws(state, bank, asked)):
                curve = flaws.risk(COARSE).survived_like(curve)
            horizon = self._physics.model.horizon_cycles
            return Life(**life_from_quantiles(curve.quantiles(LEVELS), horizon, PERCENTILES))
        belief, unseen = particles.belief_of(state, bank, UNSEEN), cracked.unseen_cycles(state)
        own = LifeSample(rated, belief, unseen)
        under_load = LifeSample(asked, belief, unseen) if load else own
        return Life(**cracked.remaining_life(under_load, PERCENTILES, own if whole else None)[0])

    def risk(self, state: State) -> Risk:
        """With no credit for survival since the last look. See `is_whole`."""
        return self._risk(*self._opened(state))

    def is_whole(self, state: State) -> bool:
        """Whether its reporting from service may be taken to show that it has not failed."""
        return self._whole(*self._opened(state))

    def _whole(self, state: State, bank: Bank) -> bool:
        flaws = self._flaws(state, bank)
        if not (flaws or cracked.survival_counts(self._physics, state)):
            return False
        alarms, _ = flaws.alarms() if flaws else cracked.alarms(self._physics, bank)
        return not (alarms or standing(self._physics, state))

    def _ahead(self, state: State) -> Ahead:
        return Ahead(self._physics, upgraded(self._physics, state).loads)

    def _flaws(self, state: State, bank: Bank, ahead: Physics | None = None) -> Flaws | None:
        if not state.uncracked:
            return None
        return Flaws(self._physics, state.uncracked, bank.cracks(), ahead)

    def _risk(self, state: State, bank: Bank) -> Risk:
        ahead = self._ahead(state)
        if flaws := self._flaws(state, bank, ahead.planned):
            return ahead.unspared(flaws.risk())
        belief = particles.belief_of(state, bank)
        return ahead.unspared(risk_of(ahead.planned, belief, cracked.unseen_cycles(state)))

    def programme(self, state: State, asked: Inspecting, end: float) -> Programme:
        state, bank = self._opened(state)
        planned = self._ahead(state).planned
        if flaws := self._flaws(state, bank):
            return Programme(flaws.population.paths, flaws.record, 0.0, planned, asked, end)
        return Programme(*as_flaws(planned, self.belief(state)), planned, asked, end)

    def risk_at(self, crack: InitialCrack, state: State) -> Risk:
        """By the model alone, if the crack were now of this length."""
        ahead = self._ahead(state)
        return ahead.unspared(risk_of(ahead.planned, Mixture.normal(*self._physics.prior(crack))))

    def pull(self, state: State) -> tuple[float, float]:
        """The score and the information that its readings give for a shift in the model's rate."""
        if state.uncracked or not state.bank or not state.measurements:
            return 0.0, 0.0
        mean, covariance = moments(state.bank.weights, state.bank.means, state.bank.roots)
        law, (centre, lean) = slice(LEVEL, SLOPE + 1), self._leaning
        information = max(float(lean[0] - lean @ covariance[law, law] @ lean), 0)
        # One wild part is that part's own alarm.
        most = 3 * math.sqrt(information)
        return min(max(float(lean @ (mean[law] - centre)), -most), most), information

    @cached_property
    def _leaning(self) -> tuple[Array, Array]:
        centre, spread = self._physics.law_prior()
        return centre, np.linalg.pinv(spread, rcond=1e-9)[0]

    def usual_life(self, crack_mm: float) -> float:
        return self._physics.usual_life(math.log(crack_mm))

    def shortest_mm(self, progress: Progress) -> float:
        """The shortest crack that could give the latest event's reading, by itself."""
        sizing, (state, bank) = progress.sizing, self._opened(progress.state)
        if not sizing or sizing.side < 0 or not sizing.may_jump:
            return 0.0
        if record := state.uncracked:  # then any length at all would be news, so ask for more
            watch = Watch(self._physics, record.tracks[-1])
            least = least_mm(self._physics, watch.source, sizing.value - 2 * sizing.sd, sizing.sd)
            return least if least > watch.length_of(0) else 0.0
        source = next(each for each in bank.sources if each[:2] == sizing[:2])
        return least_mm(self._physics, source, sizing.value, sizing.sd)

    def unaided_risk(self, state: State) -> Risk | None:
        state = upgraded(self._physics, state)
        if state.unaided is None:
            return None
        ahead = self._ahead(state)
        return ahead.unspared(unaided_risk(ahead.planned, state.unaided, state.cycle))

    def forecast(self, state: State, ahead: int | None, points: int) -> list[ForecastPoint]:
        """Evenly over the cycles `ahead`; by default, until failure is all but certain."""
        state, bank = self._opened(state)
        planned = self._ahead(state).planned
        risk, flaws = self._risk(state, bank), self._flaws(state, bank, planned)
        risk = risk.survived() if self._whole(state, bank) else risk
        # Most flaws would last for ages, so for them it looks only until failure is possible.
        span = ahead or min(
            risk.cycles_to(0.1 if flaws else 0.99), self._physics.model.horizon_cycles
        )
        point = flaws.forecast if flaws else partial(forecast, planned, self.belief(state))
        steps = np.unique(np.linspace(0, span, points).round()).tolist()
        return [point(risk, state.cycle, cycles) for cycles in steps]

    def _opened(self, state: State) -> tuple[State, Bank]:
        state = upgraded(self._physics, state)
        return state, Bank.restore(cast(SavedBank, state.bank))


def _fields(swarm: particles.Swarm | None) -> dict[str, Any]:
    return {"belief": swarm.cloud.arrays() if swarm else {}, "carried": swarm and swarm.carried}
