"""What one event does to a component's state."""

import math
from dataclasses import replace
from typing import Any

from striation.filters.kalman import Kalman
from striation.mechanics.growth import LOG_A
from striation.tracking import baselines, depths, lives
from striation.tracking.cracked import unaided
from striation.tracking.events import (
    Baseline,
    CrackLength,
    DamageIndex,
    Event,
    Material,
    NewLife,
    NoDetection,
    Recalibration,
    Repair,
    Waveform,
)
from striation.tracking.integrity import doubts, evidence, readings, slowing
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.integrity.model_limits import load_warnings, overloaded
from striation.tracking.integrity.outliers import GATE
from striation.tracking.integrity.passage import Passage
from striation.tracking.integrity.sources import dismiss
from striation.tracking.loads.ahead import Ahead
from striation.tracking.loads.recent import remembered
from striation.tracking.physics import Physics
from striation.tracking.slips.units import INCH_MM, OddStart, as_inches
from striation.tracking.state import Service, State


class Step:
    """Gathers the changes that an event makes; `State` itself never changes."""

    def __init__(
        self, physics: Physics, kalman: Kalman, state: State, bank: Bank, event: Event
    ) -> None:
        self.physics, self.state, self.event = physics, state, event
        growth = physics.under(event.load) if event.load else physics.growth
        age = event.cycle - state.life_start_cycle
        self.passage = Passage(physics, kalman, bank, growth, event.cycle, age)
        self.loads = remembered(state.loads, self.passage, event.cycle - state.cycle, event.load)
        self.changes: dict[str, Any] = {}
        self.diagnostics: dict[str, float | None] = {}
        self.sizing: evidence.Sizing | None = None
        self._unaided: Passage | None = None
        self._least_rate = 1.0
        self._checked_cycle = state.unaided.checked_cycle if state.unaided else None

    def run(self) -> None:
        event, passage = self.event, self.passage
        self._weigh_load()
        self.changes["retarding"], self._least_rate = slowing.window(
            passage, self.state.retarding, event.load
        )
        self._apply(event)
        if passage.bank.cycle < event.cycle:
            slowing.unseen(passage)
        if event.load and not isinstance(event, NewLife):
            self._alone()
        for each in filter(None, (passage, self._unaided)):
            each.pass_cycles()
        doubts.revise(passage.bank)
        self._remember_loads()
        if self._unaided and not self.changes.get("uncracked"):
            checked = self.state.read_cycle if self._checked_cycle is None else self._checked_cycle
            checked = self.state.life_start_cycle if checked is None else checked
            self.changes["unaided"] = unaided.saved(self.physics, self._unaided.bank, checked)

    @property
    def _rated(self) -> Physics:
        return Ahead(self.physics, self.loads).rated

    def _weigh_load(self) -> None:
        if not self.event.load:
            return
        self.passage.notices += load_warnings(self.passage, self.event.load)
        if self._overloaded():
            self.changes["overload_cycle"] = self.event.cycle

    def _overloaded(self) -> bool:
        return overloaded(self.passage)

    def _remember_loads(self) -> None:
        looked = "read_cycle" in self.changes
        self.changes["loads"] = self.loads.after_a_look() if self.loads and looked else self.loads

    def _apply(self, event: Event) -> None:
        passage = self.passage
        match event:
            case CrackLength():
                expected_mm = math.exp(min(passage.log_a, 30))
                if event.dimension == "depth":
                    self._size(depths.sizing(self.physics.part, event, expected_mm))
                else:
                    self._question_its_unit(event)
                    self._size(evidence.direct(event, expected_mm))
            case DamageIndex():
                self._sense(event.sensor, event.value)
            case Waveform():
                self._compare(event)
            case Material():
                complaint = "This result is far from what the model and the crack allow."
                for each in filter(None, (passage, self._alone())):
                    results = evidence.coupon(self.physics, event, passage.log_a)
                    readings.admit(each, results, GATE, complaint)
            case NoDetection():
                self._miss(event)
            case Baseline():
                evidence.sensor(self.physics, event.sensor)
                self.changes["baselines"] = baselines.added(self.state.baselines, event)
            case Recalibration():
                if not self._forget(event.source):
                    detail = "No gauge or sensor of this name has been read in this life, "
                    passage.warn("unknown_source", f"{detail}so nothing changed.")
            case NewLife():
                self._renew(event)

    def _alone(self, fork: bool = False) -> Passage | None:
        """The event's passage through the unaided bank, which is begun only when it is needed."""
        saved = self.state.unaided.bank if self.state.unaided else self.state.bank if fork else None
        if self._unaided is None and saved:
            fresh = replace(self.passage, bank=Bank.restore(saved), notices=[], moves=[])
            if self.event.load:  # which covers only the latest gap
                replace(fresh, growth=self.physics.growth, cycle=self.state.cycle).pass_cycles()
            self._unaided = fresh
        return self._unaided

    def _question_its_unit(self, reading: CrackLength) -> None:
        bank, odd = self.passage.bank, self.state.odd_start
        own = OddStart(reading.source, reading.inspection, reading.crack_mm)
        if odd:
            another = own[:2] != odd[:2] and own.value > 3 * reading.sd_mm
            if another or own.value > INCH_MM * odd.value / 2:
                self.changes["odd_start"] = None
        elif self.state.read_cycle is None and not bank.sources:
            mean, covariance = bank.cracks().moments()
            if as_inches(own.value, reading.sd_mm, mean[LOG_A], covariance[LOG_A, LOG_A] ** 0.5):
                self.changes["odd_start"] = own

    def _size(self, sizing: evidence.Sizing) -> None:
        alone, self.sizing = None, sizing
        if sizing.kind != "inspection":
            if sizing.name:
                self.changes["named"] = True
            if not self.state.unaided:
                self._alone(fork=True)
        elif (alone := self._alone()) and readings.size(alone, sizing):
            self._checked_cycle = self.event.cycle
        if self._least_rate < 1:
            slowing.branch(self.passage, self._least_rate)
        looked, service = readings.size(self.passage, sizing, alone), self.state.service
        if looked:
            self.changes["read_cycle"] = self.event.cycle
            if sizing.kind != "sensor":
                self.changes["overload_cycle"] = None
        clear = looked and lives.is_clear(self._rated, self.passage.bank)
        unconfirmed = service.unconfirmed and sizing.kind != "inspection"
        self.changes["service"] = Service(service.start_mm, clear, unconfirmed=unconfirmed)

    def _miss(self, event: NoDetection) -> None:
        passage, service = self.passage, self.state.service
        slowing.unseen(passage)
        if (alone := self._alone()) and readings.miss(alone, event):
            self._checked_cycle = event.cycle
        if readings.miss(passage, event):
            self.changes["read_cycle"] = event.cycle
        expected_mm = min(
            math.exp(min(passage.bank.cracks().moments()[0][LOG_A], 30)),
            self.physics.critical_mm / 2,
        )
        if event.a90_mm <= expected_mm and event.cycle > service.missed_cycle:
            service = service._replace(misses=service.misses + 1, missed_cycle=event.cycle)
        self.changes["service"] = service
        if record := lives.outlived(self.physics, passage.bank, service, event):
            law = lives.prior(self.physics, record.flaw)
            passage.bank, passage.notices, self._unaided = Bank.start(event.cycle, *law), [], None
            self.changes |= lives.begun(self.physics, record.flaw, passage.bank)
            self.changes |= {"uncracked": record, "read_cycle": event.cycle, "overload_cycle": None}
            if service.start_mm > max(event.a90_mm, lives.ASSUMED_MM):
                self.changes["service"] = Service(service.start_mm)
            passage.warn(
                "outlived",
                "The part has outlived its prediction, and inspections keep finding nothing. It "
                "now has no crack known, with a flaw that they could just have missed.",
            )

    def _sense(self, name: str, value: float, may_jump: bool = True) -> None:
        if sizing := evidence.indexed(self.passage, evidence.sensor(self.physics, name), value):
            self._size(sizing._replace(may_jump=may_jump))
        else:  # it is past the sensor's range
            self.changes["service"] = self.state.service._replace(clear=False)

    def _compare(self, wave: Waveform) -> None:
        sensor = evidence.sensor(self.physics, wave.sensor).sensor
        if not (baseline := baselines.nearest(self.state.baselines, wave)):
            self.passage.warn(
                "no_baseline",
                f"Sensor {wave.sensor} has no baseline in this life. The waveform is stored, and "
                "will be used once a baseline is posted for an earlier cycle.",
            )
            return
        index = baseline.damage_index(wave.samples, wave.sample_rate_hz, sensor.compensate)
        self.diagnostics["damage_index"] = index
        if moved := index > sensor.sd and baseline.has_only_moved(wave.samples, index):
            self.passage.warn(
                "waveform_shifted",
                "This wave has only moved: a delay, a gain or an offset explains nearly all of its "
                "change. No jump is believed from it. Check the trigger and the temperature, or "
                "let the sensor compensate.",
            )
        self._sense(wave.sensor, index, may_jump=not moved)

    def _forget(self, name: str | None) -> bool:
        """False if there is no such source."""
        passage, sources = self.passage, self.passage.bank.sources
        passage.pass_cycles()
        own = [
            n for n, each in enumerate(sources) if each.name == name and each.kind != "inspection"
        ]
        for number in reversed(own):
            dismiss(passage.bank, number)
            passage.reshaped = True
        return bool(own)

    def _renew(self, event: NewLife) -> None:
        for each in filter(None, (self._alone(), self.passage)):
            # A repair leaves the same metal, so what was learnt of its law holds.
            metal = each.bank if isinstance(event, Repair) else None
            start = lives.prior(self.physics, event.initial_crack_mm, metal)
            each.bank, each.reshaped = Bank.start(event.cycle, *start), True
        self.changes |= lives.begun(self._rated, event.initial_crack_mm, self.passage.bank)
        if not isinstance(event, Repair):  # nothing is left of what the gauges said
            self._unaided = None
            self.changes |= {"unaided": None, "named": False}
        self._checked_cycle = event.cycle
        self.changes |= {"life_start_cycle": event.cycle, "read_cycle": event.cycle}
        self.changes |= {"baselines": {}, "overload_cycle": None, "odd_start": None}
        self.changes["retarding"] = None
