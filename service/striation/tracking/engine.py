"""The pure core of the service: a state and an event in, a state and an estimate out."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from striation.documents import FieldError, Notice
from striation.filters.interface import Belief
from striation.mechanics.growth import LEVEL, LOG_A, SLOPE
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import PERCENTILES
from striation.tracking.estimate import Estimate
from striation.tracking.events import (
    Baseline,
    CrackLength,
    DamageIndex,
    Event,
    Load,
    Material,
    NewLife,
    NoDetection,
    Reading,
    Repair,
    Usage,
    Waveform,
)
from striation.tracking.integrity import evidence
from striation.tracking.integrity.model_limits import weigh_load
from striation.tracking.integrity.residuals import STALE_REPEAT, count_repeats
from striation.tracking.integrity.screening import GATE, admit, screen
from striation.tracking.model import Component
from striation.tracking.outlook import ForecastPoint, forecast, risk_of
from striation.tracking.physics import Physics
from striation.tracking.state import State
from striation.tracking.step import Step
from striation.tracking.summary import remaining_life, summarise

# Inspections do miss large cracks, and believing one miss could clear a part that is cracked.
MISS_GATE = 3.0

Answer = TypeVar("Answer", bound=Estimate)


class Progress(NamedTuple):
    """The state after an event, with that event's own warnings and diagnostics."""

    state: State
    notices: Sequence[Notice] = ()
    diagnostics: Mapping[str, float | None] = {}


class Engine:
    def __init__(self, physics: Physics, component: Component) -> None:
        self._physics = physics
        self._component = component
        self._filter = component.filter or self._physics.model.filter
        self._physics.model.check(self._filter)

    def start(self) -> State:
        mean, covariance = self._physics.prior(self._component.initial_crack_mm)
        belief = self._filter.start(mean, covariance, (self._component.seed, 0))
        cycle = self._component.start_cycle
        return State(cycle=cycle, life_start_cycle=cycle, belief=belief.arrays())

    def advance(self, state: State, event: Event) -> Progress:
        if event.cycle < state.cycle:
            raise FieldError("cycle", f"send the running total, which is {state.cycle} or more")
        if event.load and (since := event.load.since_cycle or 0) > state.cycle:
            aged = self.advance(state, Usage(cycle=since)).state
            state = aged.model_copy(update={"position": state.position})
        belief, cycles = self._belief(state), event.cycle - state.cycle
        log_a, position = belief.mean()[LOG_A], state.position + 1
        motion = self._physics.motion(cycles, log_a, event.load)
        step = Step(
            self._physics,
            self._filter,
            motion,
            (self._component.seed, position, event.cycle),
            state,
            belief,
        )
        measurements = state.measurements + isinstance(event, Reading)
        step.changes |= {"cycle": event.cycle, "position": position, "measurements": measurements}
        if event.load:
            weigh_load(step, event.load)
        _apply(step, event)
        return Progress(step.state(), step.notices, step.diagnostics)

    def estimate(self, progress: Progress, kind: type[Answer], **more: Any) -> Answer:
        """`kind` may have `more` fields than an `Estimate`."""
        fields = summarise(self._physics, self._belief(progress.state), *progress)
        return kind.model_validate(fields | more)

    def life(self, state: State, load: Load | None = None) -> Life:
        growth = self._physics.under(load) if load else self._physics.growth
        return Life(**remaining_life(self._physics, growth, self._belief(state), PERCENTILES))

    def risk(self, state: State) -> Risk:
        return risk_of(self._physics, self._belief(state))

    def forecast(self, state: State, ahead: int | None, points: int) -> list[ForecastPoint]:
        return forecast(self._physics, self._belief(state), state.cycle, ahead, points)

    def _belief(self, state: State) -> Belief:
        return self._filter.restore(state.belief)


def _apply(step: Step, event: Event) -> None:
    match event:
        case CrackLength():
            _size(step, evidence.direct(event))
        case DamageIndex():
            _sense(step, event.sensor, event.value)
        case Waveform():
            _compare(step, event)
        case Material():
            results = evidence.coupon(step.physics, event, step.belief.mean()[LOG_A])
            admit(
                step, results, GATE, "This result is far from what the model and the crack allow."
            )
        case NoDetection():
            complaint = "This inspection should have found a crack of the estimated length."
            if admit(step, [evidence.nothing_found(event)], MISS_GATE, complaint):
                step.changes["read_cycle"] = event.cycle
        case Baseline():
            name = evidence.sensor(step.physics, event.sensor).name
            step.changes["baselines"] = step.before.baselines | {name: event.reference()}
            step.age()
        case NewLife():
            _renew(step, event)
        case _:
            step.age()


def _size(step: Step, reading: evidence.Sizing) -> None:
    repeats = count_repeats(step, reading)
    if repeats < STALE_REPEAT:
        screen(step, reading, repeated=repeats > 1)
        return
    step.age()
    step.warn(
        "repeated_reading",
        f"The same value has come {repeats} times, from a stuck sensor or a coarse one. It says "
        "nothing new, so it is stored but not used.",
    )


def _sense(step: Step, name: str, value: float) -> None:
    response = evidence.sensor(step.physics, name)
    reading, notice = evidence.indexed(response, value, step.belief, step.motion)
    step.notices += [notice] if notice else []
    if reading:
        _size(step, reading)
    else:
        step.age()


def _compare(step: Step, wave: Waveform) -> None:
    baseline = step.before.baselines.get(evidence.sensor(step.physics, wave.sensor).name)
    if baseline:
        index = baseline.damage_index(wave.samples, wave.sample_rate_hz)
        step.diagnostics["damage_index"] = index
        _sense(step, wave.sensor, index)
    else:
        step.age()
        step.warn(
            "no_baseline",
            f"Sensor {wave.sensor} has no baseline in this life. The waveform is stored, and will "
            "be used once a baseline is posted for an earlier cycle.",
        )


def _renew(step: Step, event: NewLife) -> None:
    mean, covariance = step.physics.prior(event.initial_crack_mm)
    if isinstance(event, Repair):  # the same metal, so what was learnt of its law still holds
        law = slice(LEVEL, SLOPE + 1)
        learnt_mean, learnt_covariance = step.belief.moments()
        mean[law], covariance[law, law] = learnt_mean[law], learnt_covariance[law, law]
    step.belief = step.filter.start(mean, covariance, step.seed)
    step.before = State(
        cycle=event.cycle, life_start_cycle=event.cycle, read_cycle=event.cycle, belief={}
    )
