"""Does the cost of a durable update depend on the length of the history?"""

import itertools
import tempfile
import time

import numpy as np

from benchmarks.coverage import CASES
from benchmarks.tables import table
from striation import Component, CrackLength
from striation.fleet.fleet import Fleet
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.components import add_component
from striation.fleet.record.intake import record, record_all
from striation.store.database import Database

LENGTHS = {"short": 100, "long": 100_000}
GAP = 2


def costs(fleet: Fleet, kind: str) -> list[str]:
    rng, times = np.random.default_rng(0), {}

    def reading(cycle: int) -> CrackLength:
        length = (0.3**-0.5 - 8.8e-6 * 0.7 * cycle) ** -2
        return CrackLength(cycle=cycle, crack_mm=rng.normal(length, 0.02), sd_mm=0.02)

    crack = {"mean": 0.3, "sd": 0.02}
    for name, count in LENGTHS.items():
        add_component(
            fleet, kind + name, Component(model="m", initial_crack_mm=crack, filter={"kind": kind})
        )
        for first in range(0, count, 1000):
            numbers = range(first, min(first + 1000, count))
            record_all(fleet, [Arrival.of(kind + name, reading(GAP * n)) for n in numbers])
    # The two histories take turns, so that they share the machine's moods.
    for step, late, (name, count) in itertools.product(range(48), (0, 1), LENGTHS.items()):
        event = reading(GAP * (count + step) - late * (10 * GAP - 1))
        began = time.perf_counter()
        record(fleet, kind + name, event)
        times.setdefault((late, name), []).append(1000 * (time.perf_counter() - began))
    medians = [f"{np.median(each):.1f} ms" for each in times.values()]
    return [*medians, f"{max(times[1, 'long']):.0f} ms"]


def report() -> str:
    with tempfile.TemporaryDirectory() as folder:
        fleet = Fleet(Database(f"{folder}/history.db"))
        fleet.database.migrate()
        fleet.add_model("m", CASES["Typical"].model())
        rows = [(kind, *costs(fleet, kind)) for kind in ("ukf", "particle")]
    header = "Filter", "100th", "100,000th", "Late, at 100", "Late, at 100,000", "Slowest late"
    return table(header, rows)
