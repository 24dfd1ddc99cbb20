"""Random logs of one part, with every kind of event, fault and correction."""

import random

import numpy as np

from tests.fleet.calls import days_ago
from tests.support import paris_length

NO_CRACK = {"kind": "no_crack_known"}
CYCLES_A_DAY = 100
WAVE = np.sin(np.arange(16))


class RandomPart:
    """Its log is a list of bodies, in the order of their cycles. Some are corrections."""

    def __init__(self, seed, loads_reach_back=True):
        self.rng = rng = random.Random(seed)
        self.known, self.speed = rng.random() < 0.6, rng.choice([1, 1, 1, 0.3, 4])
        self.start = {"mean": 5, "sd": 0.1} if self.known else NO_CRACK
        # The crack has the length `start_mm` at the cycle `born`, and before that there is none.
        self.born, self.start_mm = (0, 5) if self.known else (rng.choice([2000, 10**9]), 3)
        self.gauge, self.fault = rng.choice(["foil", "foil", None]), None
        self.cycle, self.dated = 0, rng.random() < 0.5
        self.settings = {"cycles_per_day": CYCLES_A_DAY} if self.dated else {}
        if rng.random() < 0.25:
            self.settings["thresholds"] = {"risk_per_flight": 1e-6}
        gap = rng.choice([200, 600, 1200]) / max(self.speed, 1)
        self.log = []
        for _ in range(24):
            self.cycle += rng.choice([0, 1, 1, 1]) * int(gap * rng.uniform(0.5, 1))
            event = self._any_event()
            if event.get("load") and not loads_reach_back:
                event["cycle"] = self.cycle = self.cycle + 1
                event["load"]["since_cycle"] = None
            self.log.append(event)
        if self.dated:  # so that it ends yesterday
            for each in self.log:
                each["measured_at"] = days_ago(1 + (self.cycle - each["cycle"]) / CYCLES_A_DAY)

    @property
    def crack_mm(self):
        if self.cycle < self.born:
            return 0
        grown = paris_length(min((self.cycle - self.born) * self.speed, 34_000), self.start_mm)
        return round(min(grown, 33), 3)

    def inspection(self):
        if not self.crack_mm:
            return self.event("no_detection", a50_mm=0.3, a90_mm=0.6, source="eddy")
        found = {"crack_mm": self.crack_mm, "sd_mm": 0.1, "source": "eddy", "inspection": True}
        return self.event("crack_length", **found)

    def repair(self, kind="repair"):
        self.born = 10**9
        return self.event(kind, initial_crack_mm=NO_CRACK)

    def mistake(self):
        """A body that comes after the log, and that is wrong."""
        early = {"cycle": self.cycle // 2, "sd_mm": 0.1, "source": self.gauge, "id": "mistake"}
        reading = self.event("crack_length", **early, crack_mm=200)
        return self.rng.choice([reading, reading | {"crack_mm": 1, "measured_at": days_ago(-1)}])

    def amendment(self):
        readings = {"source": self.gauge, "from_cycle": 0, "to_cycle": self.cycle // 2}
        return self.rng.choice(
            [
                {"kind": "retraction", "sequence": self.rng.randint(1, 20), "reason": "?"},
                {"kind": "retraction", **readings, "reason": "?"},
                {"kind": "model_change", "model": "faster"},
                {"kind": "move", "asset": "other"},
                {"kind": "start_change", "initial_crack_mm": {"mean": 4.9, "sd": 0.5}},
                {"kind": "counter_reset", "cycle": self.cycle, "counter": self.cycle},
                {"kind": "retirement"},
            ]
        )

    def event(self, kind, **fields):
        return {"kind": kind, "cycle": self.cycle, "id": str(self.rng.random())} | fields

    def _any_event(self):
        rng, wave = self.rng, {"sensor": "pzt", "sample_rate_hz": 1e6}
        index = 0.1 * self.crack_mm - 0.001 * self.crack_mm**2
        if not self.fault and rng.random() < 0.05:
            self.fault = rng.choice(["stuck", "fades", "high"]), self.crack_mm, self.cycle
        load = {"stress_range_mpa": rng.choice([5, 100, 130, 400]), "since_cycle": self.cycle // 2}
        ways = [
            (24, self._gauged),
            (2, lambda: self._gauged() | {"crack_mm": self.crack_mm + rng.choice([3, 30])}),
            (4, lambda: self.event("damage_index", sensor="pzt", value=rng.gauss(index, 0.04))),
            (1, lambda: self.event("baseline", **wave, samples=WAVE.tolist())),
            (1, lambda: self.event("waveform", **wave, samples=(WAVE * (1 + index)).tolist())),
            (3, self.inspection),
            (1, lambda: self.event("no_detection", a50_mm=2, a90_mm=4)),
            (1, lambda: self.event("material", m={"mean": 3, "sd": 0.1})),
            (2, lambda: self.event("usage")),
            (2, lambda: self.event("usage", load=load | {"since_cycle": None})),
            (1, lambda: self.event("usage", load=load if self.cycle else None)),
            (0.5, lambda: self.repair(rng.choice(["repair", "replacement"]))),
            (0.5, lambda: self.event("recalibration", source=self.gauge)),
            (0.5, lambda: self.event("source_removal", source="pzt")),
        ]
        weights, makers = zip(*ways, strict=True)
        return rng.choices(makers, weights)[0]()

    def _gauged(self):
        mm = self.rng.gauss(self.crack_mm, 0.1)
        if self.fault:
            kind, onset_mm, onset = self.fault
            drifted = mm + (self.cycle - onset) / 2000
            mm = {"stuck": onset_mm, "fades": onset_mm + 0.2 * (mm - onset_mm), "high": drifted}[
                kind
            ]
        return self.event("crack_length", crack_mm=max(mm, -0.2), sd_mm=0.1, source=self.gauge)
