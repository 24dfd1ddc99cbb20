"""Simulated gauges out of doors: false alarms and honest lives, however often they are read."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.tables import percent, table
from striation import Component, CrackLength, Estimate, Model
from striation.tracking.engine import Engine
from striation.tracking.physics import Physics

FLIGHTS_A_DAY, SD_MM, STRESS_MPA, LOG10_C, CRITICAL_MM = 5, 0.15, 120, -9.8, 25
YEAR = 365 * FLIGHTS_A_DAY
MODEL = Model(
    geometry={"kind": "infinite_plate"},
    loading={"kind": "constant", "stress_range_mpa": STRESS_MPA},
    failure={"crack_mm": CRITICAL_MM},
    law={"kind": "paris", "log10_c": {"mean": LOG10_C, "sd": 0.1}, "m": {"mean": 3, "sd": 0.05}},
)
# With m = 3, one over the root of the length in mm falls by this much in each flight.
FALL = 10**LOG10_C * (STRESS_MPA * math.sqrt(math.pi)) ** 3 / 2 / math.sqrt(1000)
PART_SD = 0.1 * math.log(10)
RATES = {"month": 30 * FLIGHTS_A_DAY, "week": 7 * FLIGHTS_A_DAY, "day": FLIGHTS_A_DAY, "flight": 1}
# Besides `needs_attention`, these change a status.
ALARMS = {"crack_found", "overdue", "may_have_failed", "failed"}


class Crack(NamedTuple):
    first_mm: float
    speed: float
    """Its rate over the model's."""

    def length(self, flights: np.ndarray) -> np.ndarray:
        return (self.first_mm**-0.5 - self.speed * FALL * flights) ** -2

    @property
    def life(self) -> float:
        return (self.first_mm**-0.5 - CRITICAL_MM**-0.5) / (self.speed * FALL)


def errors(flights: int, season_sds: float, rng: np.random.Generator) -> np.ndarray:
    """In mm, for every flight, so that a thinner log is a part of the same one.

    It has an offset, a season, weather that lasts about four days, its stated noise, and a spike in
    every 300 readings.
    """
    memory, weather = math.exp(-1 / (4 * FLIGHTS_A_DAY)), [rng.normal(0, 0.5)]
    for fresh in rng.normal(0, 0.5 * math.sqrt(1 - memory**2), flights):
        weather.append(memory * weather[-1] + fresh)
    season = season_sds * np.sin(math.tau * (np.arange(flights + 1) / YEAR + rng.random()))
    spikes = np.where(rng.random(flights + 1) < 1 / 300, rng.uniform(4, 15, flights + 1), 0)
    return SD_MM * (rng.normal(0, 0.5) + season + weather + spikes + rng.normal(size=flights + 1))


def follow(
    start: dict, shown_mm: np.ndarray, every: int, asked: Callable[[int], bool] = lambda _: True
) -> Iterator[Estimate]:
    """A named gauge reads every so many flights. Gives the estimates at the cycles `asked` for."""
    engine = Engine(Physics(MODEL), Component(model="m", initial_crack_mm=start))
    state = engine.start()
    for cycle in range(every, len(shown_mm), every):
        length = max(shown_mm[cycle], -2.9 * SD_MM)
        reading = CrackLength(cycle=cycle, crack_mm=length, sd_mm=SD_MM, source="foil")
        progress = engine.advance(state, reading)
        state = progress.state
        if asked(cycle):
            yield engine.estimate(progress, Estimate)


def alarms_a_year(cracked: bool, every: int, season_sds: float, parts: int, years: float) -> float:
    """Of sound parts, whose crack of 1.2 mm would last twelve years or more, or which have none."""
    rng, flights, begun = np.random.default_rng(0), int(years * YEAR), 0
    for _ in range(parts):
        crack = Crack(1.2 if cracked else 0.02, math.exp(rng.normal(0, PART_SD)))
        start = {"mean": rng.normal(1.2, 0.1), "sd": 0.1} if cracked else {"kind": "no_crack_known"}
        shown = crack.length(np.arange(flights + 1)) + errors(flights, season_sds, rng)
        ringing = [
            each.needs_attention or any(warning.code in ALARMS for warning in each.warnings)
            for each in follow(start, shown, every)
        ]
        begun += np.count_nonzero(np.diff(ringing, prepend=False) & ringing)
    return begun / parts / years


class Honesty(NamedTuple):
    coverage: float
    silent: float
    """The share of lives that were too long while nothing needed attention."""


def honesty(speed: float, freezes: bool, every: int, parts: int, first_mm: float = 6) -> Honesty:
    """From 20 to 90 % of the life, once a month. A gauge that `freezes` does so at 40 %."""
    rng, held, silent = np.random.default_rng(1), [], []
    for _ in range(parts):
        crack = Crack(first_mm, speed * math.exp(rng.normal(0, PART_SD)))
        life, flights = crack.life, np.arange(int(0.9 * crack.life))
        seen = np.minimum(flights, 0.4 * life) if freezes else flights
        shown = crack.length(seen) + errors(len(flights) - 1, 1, rng)
        start = {"mean": rng.normal(first_mm, 0.1), "sd": 0.1}

        def asked(cycle: int, life: float = life) -> bool:
            return cycle >= 0.2 * life and cycle % RATES["month"] < every

        for each in follow(start, shown, every, asked):
            left, rul = life - each.cycle, each.rul_cycles
            held.append(rul.p05 <= left <= rul.p95)
            silent.append(left < rul.p05 and not each.needs_attention)
    return Honesty(float(np.mean(held)), float(np.mean(silent)))


def false_alarms() -> str:
    rows = [
        (
            f"{'A slow crack' if cracked else 'No crack'}, a season of {sds} sd",
            *(f"{alarms_a_year(cracked, every, sds, 8, 2):.2f}" for every in RATES.values()),
        )
        for cracked in (True, False)
        for sds in (1, 2)
    ]
    return table(("Alarms a part-year", *(f"Each {name}" for name in RATES)), rows)


def lives() -> str:
    cases = {"A sound gauge": (1, False), "It freezes": (1, True), "Four times as fast": (4, False)}
    rows = [
        (name, *(", ".join(map(percent, honesty(*case, every, 8))) for every in RATES.values()))
        for name, case in cases.items()
    ]
    return table(("Coverage, silent", *(f"Each {name}" for name in RATES)), rows)
