"""What one event does to a part with no crack known."""

import math

import numpy as np

from striation.tracking.events import CrackLength, NewLife, NoDetection
from striation.tracking.integrity import evidence
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.integrity.outliers import SHARP
from striation.tracking.integrity.sources import MOST_SOURCES
from striation.tracking.state import Service, State
from striation.tracking.step import Step
from striation.tracking.uncracked.belief import NOTABLE, Flaws
from striation.tracking.uncracked.lifting import lifted_after
from striation.tracking.uncracked.paths import Metal, harshness, paths_of
from striation.tracking.uncracked.record import Miss, Track, Uncracked
from striation.tracking.uncracked.watching import FOUND, Watch

# An inspector's length is a crack if it is this many of its sds, or a tenth of the critical length.
SEEN = 2.5


class UncrackedStep(Step):
    """The bank holds only the law. Once a crack is `found`, an ordinary step takes the reading."""

    record: Uncracked
    found: Bank | None = None

    def run(self) -> None:
        assert self.state.uncracked
        pace = harshness(self.physics, self.passage.growth) if self.event.load else 1
        flown = pace * (self.event.cycle - self.state.cycle)
        self.record = self.state.uncracked
        self._note(age=self.record.age + flown)
        self._lift()
        self._weigh_load()
        self.passage.bank.cycle = self.event.cycle
        self._apply(self.event)
        if not isinstance(self.event, NewLife):
            self.changes["uncracked"] = self.record
        self._remember_loads()

    def cracked(self, bank: Bank) -> State:
        """The state at this cycle, before the reading that found the crack."""
        by_gauge = bool(self.sizing and self.sizing.kind != "inspection")
        changes: dict[str, object] = {
            "uncracked": None,
            "service": Service(unconfirmed=by_gauge),
            "bank": bank.saved(),
        }
        # Checks are counted from here.
        changes |= {"cycle": self.event.cycle, "read_cycle": self.event.cycle}
        return self.state.model_copy(update=self.changes | changes)

    def _note(self, **changes: object) -> None:
        self.record = self.record.model_copy(update=changes)

    def _lift(self) -> None:
        record, cycles = self.record, self.event.cycle - self.state.cycle
        if cycles and self.physics.limits.arrested_mm and (self.event.load or record.lifted):
            paths = paths_of(self.physics, Metal.of(*self.passage.bank.cracks().moments()))
            growth = self.passage.growth
            self._note(lifted=lifted_after(record.lifted, record.flaw, paths, growth, cycles))

    def _overloaded(self) -> bool:
        limit, bank = self.passage.growth.log_limit, self.passage.bank
        if self.event.cycle == bank.cycle or limit > self.physics.growth.log_limit - 0.1:
            return False
        return bool(
            Flaws(self.physics, self.record, bank.cracks()).lengths(np.array([0.99]))
            > math.exp(limit)
        )

    def _question_its_unit(self, reading: CrackLength) -> None:
        """Nothing is expected in any unit."""

    def _sense(self, name: str, value: float, may_jump: bool = True) -> None:
        response = evidence.sensor(self.physics, name)
        sizing = evidence.sensed(response, response.sign * value)
        if may_jump:
            self._size(sizing)
        else:
            track = self._track(sizing)
            self._keep(track._replace(shifted=track.shifted + 1))

    def _track(self, sizing: evidence.Sizing) -> Track:
        own = (x for x in self.record.tracks if x[:2] == sizing[:2] and not x.recalibrated)
        return next(own, Track(*sizing[:2], self.event.cycle))

    def _keep(self, track: Track) -> None:
        others = [each for each in self.record.tracks if each[:2] != track[:2]]
        self._note(tracks=(*others, track)[-MOST_SOURCES:])

    def _size(self, sizing: evidence.Sizing) -> None:
        cycle, record, inspection = self.event.cycle, self.record, sizing.kind == "inspection"
        track = Watch(self.physics, self._track(sizing)).after(
            cycle, record.age, sizing.value, sizing.sd
        )
        self._keep(track)
        self.sizing, sharp = sizing, SHARP * self.physics.critical_mm
        if sizing.name and not inspection:
            self.changes["named"] = True
        seen = inspection and sizing.value > min(SEEN * sizing.sd, sharp)
        sign = Watch(self.physics, Track(*track[:3], track.recent[-1:]) if seen else track).sign()
        if seen or sign.odds > FOUND:
            flaws = Flaws(self.physics, record, self.passage.bank.cracks())
            self.found = Bank.start(cycle, *flaws.cracked(sign))
        elif sizing.sd_mm * math.sqrt(max(track.roughness, 1)) <= sharp and sign.odds < NOTABLE:
            self._look(inspection)

    def _miss(self, inspection: NoDetection) -> None:
        self._note(misses=self.record.missed(Miss.of(inspection, self.record.age)))
        if inspection.a90_mm <= self.physics.critical_mm / 2:
            self._look(checked=True)

    def _look(self, checked: bool) -> None:
        self.changes["read_cycle"], age = self.event.cycle, self.record.age
        if checked:
            self.changes["overload_cycle"] = None
        self._note(looked_age=age, checked_age=age if checked else self.record.checked_age)

    def _forget(self, name: str | None) -> bool:
        own = [x for x in self.record.tracks if x.name == name and x.kind != "inspection"]
        self._note(tracks=tuple(each for each in self.record.tracks if each not in own))
        for track in own:  # the doubt that it raised stays until a reading settles it
            if track.recent and Watch(self.physics, track).sign().odds > NOTABLE:
                self._keep(track._replace(recalibrated=True))
        return bool(own)
