"""A part with no crack known.

The filter watches its sources for a crack, whatever the distribution of flaws expects, so one that
comes too early is seen too. Until then, the life and the risk are those of the flaws.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from striation.documents import Array, Code, Notice, needs_attention
from striation.estimation.gaussian_sum import GaussianSum, joined
from striation.estimation.modes import ABSENT
from striation.estimation.switching import with_faster_laws
from striation.filters.interface import Belief
from striation.mechanics.growth import LOG_A
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import LEVELS, PERCENTILES, describe_quantiles, life_from_quantiles
from striation.tracking.cracked import particles, survival, unaided
from striation.tracking.events import Event, Load, Usage
from striation.tracking.filtering import health, sizings, sources, updates
from striation.tracking.filtering.health import LIKELY
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.interval import Interval
from striation.tracking.loads.ahead import Ahead
from striation.tracking.physics import Physics
from striation.tracking.results.cautions import standing
from striation.tracking.results.outlook import ForecastPoint
from striation.tracking.results.picture import Picture
from striation.tracking.state import Service, State
from striation.tracking.step import Progress, Setting, filtered, recorded
from striation.tracking.uncracked import ageing
from striation.tracking.uncracked.cells import COARSE
from striation.tracking.uncracked.emergence import with_emerging_cracks
from striation.tracking.uncracked.flaws import Flaws, in_likely_metal
from striation.tracking.uncracked.paths import Metal, paths_of
from striation.tracking.uncracked.population import Population
from striation.tracking.uncracked.programme import Inspecting, Programme
from striation.tracking.uncracked.record import Quiet
from striation.tracking.uncracked.witnesses import Witness

# A crack that readings suggest counts in the risk from the first probability, and is tracked from
# the second: two to one.
NOTABLE, FOUND = 1e-3, 2 / 3
# A peak counts as an overload only if it shortens the critical length by this much in ln a.
WEAKER = 0.1


class NoKnownCrack:
    """See `CrackBelief`."""

    forecast_until = 0.1  # since most flaws would last for ages

    def __init__(self, setting: Setting, state: State) -> None:
        assert state.track
        assert state.uncracked
        self.setting, self.physics, self.state = setting, setting.physics, state
        self.track, self.record = state.track, state.uncracked
        self.ahead = Ahead(setting.physics, state.loads)
        self.log_a = math.log(max(self.physics.late_mm, 1e-4))

    def interval(self, event: Event) -> Interval:
        left = self.physics.usual_life(math.log(self.physics.early_mm))
        return self.setting.interval(self.state, event, self.log_a, left)

    def step(self, event: Event) -> Progress:
        interval = self.interval(event)
        record = ageing.aged(self.record, self.metal(), interval, event)
        aged = NoKnownCrack(self.setting, self.state.changed(uncracked=record))
        read = sizings.interpret(event, self.track, interval, self.state.baselines)
        outcome = filtered(self.track, interval, event, read.sizing)
        belief = with_emerging_cracks(outcome.track, sources.model_of(outcome.track, interval))
        cracked = belief.probability(belief.regimes != ABSENT)
        if found := cracked > FOUND:
            track = sources.showing(outcome.track._replace(belief=belief), interval)
            outcome = outcome._replace(track=track)
        elif read.sizing and outcome.looked:
            if cracked < NOTABLE:
                record = record.after_quiet(Quiet.of(read.sizing, record.age))
            else:  # a reading that leaves a crack in question shows nothing about survival
                outcome = outcome._replace(looked=False)
        broke = bool(event.load) and aged._breaks(interval)
        progress = recorded(self.state, event, interval, read, outcome, broke)
        record = record.of_sources(outcome.track)
        progress = progress._replace(state=progress.state.changed(uncracked=record))
        return aged._found(progress) if found else progress

    def _breaks(self, interval: Interval) -> bool:
        limit = interval.growth.log_limit
        if not interval.cycles or limit > self.physics.growth.log_limit - WEAKER:
            return False
        return bool(self._flaws(self.physics).lengths(np.array([0.99])) > math.exp(limit))

    def _found(self, progress: Progress) -> Progress:
        """From here on the crack is known, and checks are counted."""
        state = progress.state
        assert state.track
        belief, by_a_person = state.track.belief, state.track.finding_mm is not None
        absent = belief.regimes == ABSENT
        cracks = in_likely_metal(self._population, belief.only(~absent))
        track = state.track._replace(belief=with_faster_laws(joined([belief.only(absent), cracks])))
        service = Service(
            clear=progress.looked and survival.is_clear(self.ahead.rated, track.belief),
            unconfirmed=not by_a_person,
            found_cycle=state.cycle if by_a_person else None,
        )
        state = state.changed(track=track, service=service, uncracked=None, read_cycle=state.cycle)
        if not by_a_person:
            alone = unaided.saved(self.physics, unaided.forked(track), state.cycle)
            state = state.changed(unaided=alone, if_false=progress.state.uncracked)
        return progress._replace(state=particles.drawn(self.setting, state))

    def states(self, lightest: float = 0.0) -> Belief:
        """Only the law in it has meaning."""
        return self._law

    def metal(self) -> Belief:
        return self._law

    @cached_property
    def _law(self) -> Belief:
        belief = self.track.belief
        law = belief.only(belief.regimes == ABSENT).collapsed().cracks()
        law.means[:, LOG_A] = self.log_a
        return law

    def law_shown(self) -> tuple[Array, Array] | None:
        return None

    @cached_property
    def _population(self) -> Population:
        paths = paths_of(self.physics, Metal.of(*self._law.moments()))
        witnesses = (Witness.of(self.physics, self.track, each) for each in self.record.quiet)
        return Population(paths, self.record, tuple(witnesses))

    def _flaws(self, under: Physics) -> Flaws:
        if under is self.physics:
            return self._usual_flaws
        return Flaws(self._population, self._suspect, under)

    @cached_property
    def _usual_flaws(self) -> Flaws:
        return Flaws(self._population, self._suspect, self.physics)

    @cached_property
    def _suspect(self) -> GaussianSum:
        model = sources.model_of(self.track, self.interval(Usage(cycle=self.state.cycle)))
        belief = with_emerging_cracks(self.track, model)
        cracked = belief.regimes != ABSENT
        if (probability := belief.probability(cracked)) < NOTABLE:
            return belief.only(np.zeros_like(cracked))
        return updates.cracked(belief).merged().scaled_to(probability)

    def picture(self, under: Physics, belief: Belief, crack: dict[str, float]) -> Picture:
        record, horizon, flaws = self.record, self.physics.model.horizon_cycles, self._flaws(under)
        curve = flaws.risk(COARSE)
        now = curve.survived() if self.is_whole() else curve
        own = alone = life_from_quantiles(now.quantiles(LEVELS), horizon)
        unchecked = None
        if any(each.kind != "inspection" for each in self.track.sources):
            alone = life_from_quantiles(flaws.unaided_risk(COARSE).quantiles(LEVELS), horizon)
            unchecked = record.age - record.checked_age
        since_look = min(curve.cycles_to(0.01), horizon) if record.age > record.looked_age else None
        crack = describe_quantiles(flaws.lengths(LEVELS))
        return Picture(crack, own, since_look, alone, unchecked)

    @cached_property
    def diagnosis(self) -> health.Diagnosis:
        """The filter's, with what the flaws add: a source that shows none of them may be blind."""
        healths, warnings, _ = health.diagnose(self.track, self.ahead.planned)
        for number, blind in self._population.blindness(self._usual_flaws.weights):
            own = healths[number]
            changes = {"probability_faulty": max(blind, own.probability_faulty)}
            changes["probability_hides_growth"] = max(blind, own.probability_hides_growth)
            healths[number] = own.model_copy(update=changes)
            if blind > LIKELY and own.probability_faulty <= LIKELY:
                title = self.track.sources[number].title
                detail = f"{title} shows nothing where the model expects a crack."
                warnings.append(Notice(code=Code.FAULTY_SOURCE, detail=detail, source=own.name))
        return health.Diagnosis(healths, [*standing(self.physics, self.state), *warnings])

    def is_whole(self) -> bool:
        return not needs_attention(self.diagnosis.warnings)

    def life(self, load: Load | None) -> Life:
        curve = self._flaws(self.ahead.rated).risk(COARSE)
        if self.is_whole():
            curve = curve.survived()
        if load:
            curve = self._flaws(self.physics.under_load(load)).risk(COARSE).survived_like(curve)
        horizon = self.physics.model.horizon_cycles
        return Life(**life_from_quantiles(curve.quantiles(LEVELS), horizon, PERCENTILES))

    def risk(self) -> Risk:
        return self._flaws(self.ahead.planned).risk()

    def assured_cycles(self) -> float:
        return 0.0  # a flaw may be of any length

    def forecaster(self) -> Callable[[Risk, int, float], ForecastPoint]:
        return self._flaws(self.ahead.planned).forecast

    def programme(self, asked: Inspecting, end: float) -> Programme:
        return Programme(self._population, self.ahead.planned, asked, end)

    def shortest_mm(self, sizing: Sizing) -> float:
        """Any length at all would be news here, so it asks for more sds than a known crack does."""
        if (
            sizing.kind == "sensor"
            and sizing.crack_mm <= self.physics.sensors[sizing.name or ""].shortest
        ):
            return 0.0
        return max(sources.least_mm(self.physics, self.track, sizing, sds=4), 0.0)
