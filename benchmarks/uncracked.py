"""Parts with no crack known: false alarms, intervals once a crack appears, and cost."""

import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.coverage import CASES
from benchmarks.prof import Case
from benchmarks.tables import example, percent, table
from striation import Component, CrackLength, DamageIndex, Estimate, Model, Tracker
from striation.documents import Array
from striation.tracking.engine import Engine
from striation.tracking.events import InitialCrack
from striation.tracking.physics import Physics
from striation.tracking.simulation import SimulatedCrack, simulate

PZT = {"polynomial": [0.02, 0.1, -0.001], "sd": 0.02, "valid_mm": [0, 30]}
MODEL = Model(**CASES["Typical"].model().model_dump() | {"sensors": {"pzt": PZT}})
WEIBULL = {"kind": "weibull", "shape": 0.45, "scale_mm": 0.001}
USUAL = {"kind": "no_crack_known"}
SD_MM, EVERY = 0.2, 1000
# What the board would take for an alarm, besides `needs_attention` and a short life.
ALARMS = {"crack_found", "failed", "may_have_failed", "overdue", "check_due"}


def readings(source: str, rng: np.random.Generator) -> Callable[[int, float], Any]:
    """A reading of a true length at a cycle."""
    offset, wander = rng.normal(), rng.normal()

    def read(cycle: int, true_mm: float) -> CrackLength | DamageIndex:
        nonlocal wander
        error, name = rng.normal(), None
        if source == "A sensor":
            index = np.polyval(PZT["polynomial"][::-1], true_mm) + PZT["sd"] * (offset + error)
            return DamageIndex(cycle=cycle, sensor="pzt", value=index)
        if source == "A named gauge, with an offset":
            error, name = error + offset, "foil"
        elif source == "A gauge that wanders":
            error = wander = 0.9 * wander + 0.436 * error
        elif source == "A gauge three times as noisy as it says":
            error *= 3
        length = max(true_mm + SD_MM * error, -2.99 * SD_MM)
        return CrackLength(cycle=cycle, crack_mm=length, sd_mm=SD_MM, source=name)

    return read


def alarmed(estimate: Estimate) -> bool:
    short = estimate.rul_cycles.quantiles[0].cycles < 5000
    return short or estimate.needs_attention or any(w.code in ALARMS for w in estimate.warnings)


def follow(flaw: dict, events: Iterator[Any]) -> Iterator[Estimate]:
    tracker = Tracker(MODEL, Component(model="m", initial_crack_mm=flaw))
    state = tracker.start()
    for event in events:
        state, estimate = tracker.update(state, event)
        yield estimate


def false_alarms(source: str, parts: int, count: int = 120) -> float:
    rng, found = np.random.default_rng(1), 0
    for _ in range(parts):
        read = readings(source, rng)
        cycles = np.linspace(0, 60_000, count + 1)[1:].astype(int).tolist()
        found += any(map(alarmed, follow(USUAL, (read(cycle, 0) for cycle in cycles))))
    return found / parts


class Story(NamedTuple):
    flaw: dict
    """What the service is told."""
    truth: Any
    delay: int = 0


STORIES = {
    "From the stated flaws": Story(USUAL, None),
    "Far too early for them": Story(WEIBULL, InitialCrack(mean=0.4, sd=0.1)),
    "Suddenly, as from damage": Story(WEIBULL, InitialCrack(mean=3, sd=0.5), 30_000),
    "Later than they allow": Story(
        {"kind": "lognormal", "median_mm": 0.15, "log_sd": 0.5},
        InitialCrack(mean=0.1, sd=0.02),
        400_000,
    ),
}


def appearing(story: Story, source: str, parts: int) -> Array:
    """By part, once its crack is five sds long: its share of lives held, and too long unwarned."""
    rng, rows = np.random.default_rng(2), []
    for _ in range(parts):
        start = Component(model="m", initial_crack_mm=story.flaw).initial_crack_mm
        crack: SimulatedCrack = simulate(MODEL, story.truth or start, rng)
        end, read = story.delay + crack.life, readings(source, rng)
        dense = np.arange(end, max(end - 100_000, 0), -EVERY)[::-1][:-1]
        cycles = [*np.arange(10_000, dense[0], 10_000).astype(int).tolist(), *map(int, dense)]
        lengths = [crack.length_at(n - story.delay) * (n >= story.delay) for n in cycles]
        said = follow(story.flaw, map(read, cycles, lengths))
        seen = [each for each, mm in zip(said, lengths, strict=True) if mm > 5 * SD_MM]
        lives = [(each.rul_cycles.p05, end - each.cycle, each.rul_cycles.p95) for each in seen]
        low, true, high = np.array(lives).T
        silent = np.array([not alarmed(each) for each in seen])
        rows.append((np.mean((low <= true) & (true <= high)), np.mean((true < low) & silent)))
    return np.array(rows)


SOURCES = ("The unnamed gauge", "A named gauge, with an offset", "A sensor")


def healthy() -> str:
    sources = (*SOURCES, "A gauge that wanders", "A gauge three times as noisy as it says")
    rows = [
        (each, percent(false_alarms(each, 300)), percent(false_alarms(each, 100, 1200)))
        for each in sources
    ]
    return table(("Source", "Ever alarmed in 120 readings", "In 1,200"), rows)


def appears() -> str:
    rows = [
        (
            name,
            *(", ".join(map(percent, appearing(story, each, 50).mean(axis=0))) for each in SOURCES),
        )
        for name, story in STORIES.items()
    ]
    return table(("The crack appears", *SOURCES), rows)


def _milliseconds(*calls: Callable[[], object]) -> list[float]:
    """The medians. They take turns."""
    times = np.empty((60, len(calls)))
    for place in np.ndindex(times.shape):
        began = time.perf_counter()
        calls[place[1]]()
        times[place] = time.perf_counter() - began
    return (1000 * np.median(times, axis=0)).tolist()


def cost() -> str:
    def ready(model: Model, start: dict, mm: float) -> tuple[Callable, Callable]:
        component = Component(model="m", initial_crack_mm=start)
        tracker, engine = Tracker(model, component), Engine(Physics(model), component)
        state = tracker.start()
        for number in range(1, 10):
            event = CrackLength(cycle=100 * number, crack_mm=mm + 0.1 * (-1) ** number, sd_mm=SD_MM)
            before, (state, _) = state, tracker.update(state, event)
        # A copy, since an engine keeps what it has worked out for its latest state.
        return lambda: tracker.update(before, event), lambda: engine.risk(state.changed())

    known, _ = ready(MODEL, {"mean": 5, "sd": 0.2}, 5.1)
    cases = {"The plate": MODEL, "The fastener hole": Model(**example("fastener-hole"))}
    rows = []
    for name, model in (cases | {"CP4": Case("cp4").model()}).items():
        usual, update, risk = _milliseconds(known, *ready(model, WEIBULL, 0))
        rows.append((name, f"{update:.2f} ms", f"{update / usual:.1f}", f"{risk:.1f} ms"))
    return table(("Model", "An update", "Over the UKF's with a known crack", "A risk curve"), rows)
