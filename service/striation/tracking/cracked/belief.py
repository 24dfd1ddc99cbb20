"""A part with a crack that is known to be there."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from striation.documents import Array, Code, Notice, needs_attention
from striation.estimation.modes import ABSENT, OWN_LAW, REGIME
from striation.filters.interface import Belief
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import (
    HEADLINE,
    LEVELS,
    PERCENTILES,
    describe_quantiles,
    life_from_quantiles,
    quantiles,
)
from striation.sensing.observation import crack_mm
from striation.tracking.cracked import particles, survival, unaided
from striation.tracking.events import CrackLength, Event, Load, NoDetection, Usage
from striation.tracking.filtering import health, sizings, sources, updates
from striation.tracking.filtering.sizings import Interpreted, Sizing
from striation.tracking.filtering.track import Track
from striation.tracking.interval import Interval
from striation.tracking.loads import overloads
from striation.tracking.loads.ahead import Ahead
from striation.tracking.physics import Physics
from striation.tracking.results.assurance import assured_cycles
from striation.tracking.results.cautions import standing
from striation.tracking.results.lifetimes import LifeSample
from striation.tracking.results.outlook import ForecastPoint, forecast, longest_mm, risk_of
from striation.tracking.results.picture import UNSEEN, Picture
from striation.tracking.slips.units import odd_start_after
from striation.tracking.state import Service, State
from striation.tracking.step import Progress, Setting, filtered, recorded
from striation.tracking.uncracked import ageing
from striation.tracking.uncracked.programme import Inspecting, Programme, as_flaws
from striation.tracking.uncracked.record import Uncracked

# With no miss against it, a crack that only gauges have shown is kept up to this probability that
# it is false.
REFUTED = 0.999

FALSE_CRACK = Notice(
    code=Code.CRACK_CLEARED,
    detail="The crack that gauges showed is probably not there, so the part has no known crack.",
)


class KnownCrack:
    """See `CrackBelief`."""

    forecast_until = 0.99

    def __init__(self, setting: Setting, state: State) -> None:
        assert state.track
        self.setting, self.physics, self.state = setting, setting.physics, state
        self.track, self.ahead = state.track, Ahead(setting.physics, state.loads)
        self._counted = updates.cracked(state.track.belief)
        self.log_a = math.log(self._counted.heaviest_mm() + 1e-300)

    def interval(self, event: Event) -> Interval:
        left = self.physics.usual_life(self.log_a)
        return self.setting.interval(self.state, event, self.log_a, left)

    def step(self, event: Event) -> Progress:
        before, interval = self.state, self.interval(event)
        retarding, least_pace = overloads.retardation(interval, before.retarding, event.load)
        if least_pace < 1:
            interval = interval._replace(least_pace=least_pace)
        read = sizings.interpret(event, self.track, interval, before.baselines)
        alone, by_itself = unaided.stepped(before, self.track, interval, event, read.sizing)
        unconfirmed = before.service.unconfirmed
        outcome = filtered(self.track, interval, event, read.sizing, by_itself, unconfirmed)
        if outcome.refused:  # so it is no check of the gauges either
            flown = Usage(cycle=event.cycle, load=event.load)
            alone, _ = unaided.stepped(before, self.track, interval, flown, None)
        broke = bool(event.load) and overloads.breaks(interval, self.metal().moments()[0])
        progress = recorded(before, event, interval, read, outcome, broke)

        odd_start, if_false = before.odd_start, None
        if isinstance(event, CrackLength) and event.dimension == "length":
            odd_start = odd_start_after(event, odd_start, self._unread())
        if before.if_false and outcome.track.finding_mm is None:
            record = ageing.aged(before.if_false, self.metal(), interval, event)
            if_false = record.of_sources(outcome.track)
        disputed = before.service.disputed or (isinstance(event, NoDetection) and outcome.looked)
        if if_false and _has_proved_false(outcome.track, disputed):
            return _cleared(progress, outcome.track, if_false)

        service = self._service(progress, read, event, disputed and unconfirmed)
        state = progress.state.changed(
            unaided=alone,
            retarding=retarding,
            odd_start=odd_start,
            if_false=if_false,
            service=service,
        )
        if isinstance(event, NoDetection) and (
            whole := survival.outlived(state, outcome.track, interval, event)
        ):
            return progress._replace(state=whole, notices=[survival.OUTLIVED], looked=True)
        state, diagnostics = particles.followed(self.setting, state, interval, outcome.updates)
        return progress._replace(state=state, diagnostics={**progress.diagnostics, **diagnostics})

    def _unread(self) -> Belief | None:
        """The crack as its start has it, if nothing has read it yet."""
        unread = self.state.read_cycle is None and not self.track.sources
        return self.metal() if unread else None

    def _service(
        self, progress: Progress, read: Interpreted, event: Event, disputed: bool
    ) -> Service:
        service, state = self.state.service, progress.state
        assert state.track
        if read.sizing:
            rated = Ahead(self.physics, state.loads).rated
            return Service(
                start_mm=service.start_mm,
                clear=progress.looked and survival.is_clear(rated, state.track.belief),
                unconfirmed=service.unconfirmed and state.track.finding_mm is None,
                found_cycle=None if read.sizing.is_a_finding else service.found_cycle,
                disputed=disputed,
            )
        service = service._replace(disputed=disputed)
        if isinstance(event, NoDetection):
            return survival.after_a_miss(self.physics, service, state.track, event)
        return service._replace(clear=False) if read.out_of_range else service

    def states(self, lightest: float = 0.0) -> Belief:
        return particles.blended(self.state, self._counted, lightest)

    def metal(self) -> Belief:
        return self._counted.cracks()

    def law_shown(self) -> tuple[Array, Array] | None:
        if self.state.service.unconfirmed:
            return None
        # The other laws have priors of their own, which would read as evidence against the model.
        belief = self._counted
        if belief.probability_of(REGIME, OWN_LAW):
            belief = belief.given(REGIME, OWN_LAW)
        return belief.cracks().moments()

    def picture(self, under: Physics, belief: Belief, crack: dict[str, float]) -> Picture:
        state = self.state
        lives = LifeSample(under, belief, survival.unseen_cycles(state))
        rul, curve = _remaining_life(lives, HEADLINE, lives if self.is_whole() else None)
        if curve:  # the longest cracks are those that would have failed
            values, weights, parts = belief.project(under.reported[:1])
            mm = crack_mm(values).clip(max=longest_mm(under, self.log_a))
            levels = 1 - curve.levels(1 - LEVELS)
            crack = describe_quantiles(quantiles(mm, weights, parts, levels))
        alone, unchecked = rul, None
        if saved := state.unaided:
            if under is not self.physics:
                saved = unaided.saved(under, saved.track, saved.checked_cycle)
            alone = unaided.remaining(under, saved, state.cycle)
            unchecked = state.cycle - saved.checked_cycle
        return Picture(crack, rul, 0.0 if curve else None, alone, unchecked)

    @cached_property
    def diagnosis(self) -> health.Diagnosis:
        found = health.diagnose(self.track, self.ahead.planned)
        if others := standing(self.physics, self.state):
            found = found._replace(warnings=[*others, *found.warnings])
        return health.with_mismatch(found, self.physics, self.track, self.log_a)

    def is_whole(self) -> bool:
        counts = survival.counts(self.physics, self.state)
        return counts and not needs_attention(self.diagnosis.warnings)

    def life(self, load: Load | None) -> Life:
        belief, unseen = self.states(UNSEEN), survival.unseen_cycles(self.state)
        own = LifeSample(self.ahead.rated, belief, unseen)
        asked = LifeSample(self.physics.under_load(load), belief, unseen) if load else own
        return Life(**_remaining_life(asked, PERCENTILES, own if self.is_whole() else None)[0])

    def risk(self) -> Risk:
        return risk_of(self.ahead.planned, self.states(), survival.unseen_cycles(self.state))

    def assured_cycles(self) -> float:
        return assured_cycles(self.ahead.planned, self.states())

    def forecaster(self) -> Callable[[Risk, int, float], ForecastPoint]:
        return partial(forecast, self.ahead.planned, self.states())

    def programme(self, asked: Inspecting, end: float) -> Programme:
        planned = self.ahead.planned
        return Programme(as_flaws(planned, self.states()), planned, asked, end)

    def shortest_mm(self, sizing: Sizing) -> float:
        return sources.least_mm(self.physics, self.track, sizing, sds=3)


def _has_proved_false(track: Track, disputed: bool) -> bool:
    """A crack that stands still also looks like a gauge's shift. So a person must have looked for
    it in vain, unless the readings themselves have gone back to nothing."""
    absent = track.belief.probability(track.belief.regimes == ABSENT)
    return absent > (health.LIKELY if disputed else REFUTED)


def _cleared(progress: Progress, track: Track, record: Uncracked) -> Progress:
    belief = track.belief.only(track.belief.regimes == ABSENT).scaled_to(1.0)
    track = sources.after_a_false_crack(track._replace(belief=belief))
    state = progress.state.uncracked_by(record, track)
    return progress._replace(state=state, notices=[*progress.notices, FALSE_CRACK])


def _remaining_life(
    lives: LifeSample, probabilities: Array, survived: LifeSample | None
) -> tuple[dict[str, Any], Risk | None]:
    """The fields of a `Life`; and its curve, if survival has changed them.

    If the part is known to be whole now, `survived` are its lives under the loads that it has met.
    """
    found = lives.described(probabilities)
    if not survived or found["quantiles"][0]["cycles"] >= 1:
        return found, None
    curve = survived.curve().survived()
    if lives is not survived:
        curve = lives.curve().survived_like(curve)
    return life_from_quantiles(curve.quantiles(LEVELS), lives.horizon, probabilities), curve
