"""Do the intervals hold the truth as often as they claim, on cracks drawn from the model?"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from benchmarks.tables import FILTERS, table
from striation import Component, CrackLength, Estimate, Model
from striation.prognosis.samples import statistics
from striation.tracking.engine import Engine
from striation.tracking.physics import Physics
from striation.tracking.simulation import simulate

QUANTITIES = ("crack", "log C", "m", "RUL")
LEVELS = np.array([0.05, 0.25, 0.75, 0.95])


class Case(NamedTuple):
    log10_c_sd: float
    m_sd: float
    initial_sd_mm: float
    scatter: str
    readings: int
    sd_mm: float
    wander_sd_mm: float | None = None
    """As the model states it. The simulated gauge has none."""

    def model(self) -> Model:
        return Model(
            geometry={"kind": "infinite_plate"},
            loading={"kind": "constant", "stress_range_mpa": 100},
            failure={"crack_mm": 30},
            law={
                "kind": "paris",
                "log10_c": {"mean": -10, "sd": self.log10_c_sd},
                "m": {"mean": 3, "sd": self.m_sd},
            },
            scatter={"kind": self.scatter},
            gauge={"wander_sd_mm": self.wander_sd_mm},
        )


CASES = {
    "Typical": Case(0.1, 0.05, 0.2, "along_crack", 20, 0.1),
    "Vague prior": Case(0.5, 0.4, 2.0, "along_crack", 20, 0.1),
    "Vague, no scatter": Case(0.5, 0.4, 2.0, "none", 20, 0.1),
    "Vague, noisy": Case(0.5, 0.4, 2.0, "along_crack", 60, 1.0),
    "Three readings": Case(0.1, 0.05, 0.2, "along_crack", 3, 0.1),
}
LONG = Case(0.1, 0.2, 0.2, "none", 2000, 0.3)


def coverage(case: Case, kind: str, cracks: int, seed: int = 0) -> dict[str, np.ndarray]:
    """The share of truths inside the (50 %, 90 %) intervals, at three stages of each life."""
    rng, model = np.random.default_rng(seed), case.model()
    physics, hits = Physics(model), defaultdict(list)
    for number in range(cracks):
        component = Component(
            model="simulated",
            initial_crack_mm={"mean": 5, "sd": case.initial_sd_mm},
            filter={"kind": kind},
            seed=number,
        )
        truth = simulate(model, component.initial_crack_mm, rng)
        engine = Engine(physics, component)
        state = engine.start()
        cycles = np.sort(rng.uniform(0, 0.85 * truth.life, case.readings)).astype(int)
        for count, cycle in enumerate(cycles.tolist(), 1):
            length = truth.length_at(cycle)
            noisy = max(rng.normal(length, case.sd_mm), 0)
            reading = CrackLength(cycle=cycle, crack_mm=noisy, sd_mm=case.sd_mm)
            progress = engine.advance(state, reading)
            state = progress.state
            if count not in {case.readings * third // 3 for third in (1, 2, 3)}:
                continue
            estimate = engine.estimate(progress, Estimate)
            # Replies hold quartiles for the life alone, so take the others from the belief.
            values, *rest = engine.belief(state).project(physics.reported)
            bounds = [
                statistics(row, *rest, row.argsort(), LEVELS, -np.inf, np.inf)[2:] for row in values
            ]
            bounds.append([q.cycles for q in estimate.rul_cycles.quantiles if q.p in LEVELS])
            truths = np.log(length), truth.log10_c + 10, truth.m - 3, truth.life - cycle
            for name, (p05, p25, p75, p95), value in zip(QUANTITIES, bounds, truths, strict=True):
                hits[name].append((p25 <= value <= p75, p05 <= value <= p95))
    return {name: np.mean(rows, axis=0) for name, rows in hits.items()}


def report() -> str:
    runs = [(name, case, 400) for name, case in CASES.items()] + [("2,000 readings", LONG, 40)]
    rows = [
        (name, cracks, kind, *(f"{100 * a:.0f} / {100 * b:.0f}" for a, b in shares.values()))
        for name, case, cracks in runs
        for kind in FILTERS
        for shares in [coverage(case, kind, cracks)]
    ]
    return table(("Case", "Cracks", "Filter", *QUANTITIES), rows)
