"""Faulty gauges: on Virkler's panels by the scoring tool in ../shared, and in simulation."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.coverage import Case
from benchmarks.server import Server
from benchmarks.tables import SHARED, percent, table
from striation import Component, CrackLength, Estimate, Tracker
from striation.tracking.simulation import SimulatedCrack, simulate

HANDBOOK = Case(0.3, 0.2, 0.2, "along_crack", 50, 0.2)
COMPONENT = Component(model="m", initial_crack_mm={"mean": 5, "sd": HANDBOOK.initial_sd_mm})


def report() -> str:
    tool, rows = (SHARED / "tools/score_faults.py").resolve(strict=True), []
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        for kind in ("ukf", "particle"):
            command = [sys.executable, "-B", tool, "--url", server.url, "--filter", kind]
            for line in subprocess.check_output(command, text=True).splitlines():
                gauge, figures = line.split(":")
                shares = [word.strip(",").replace("%", " %") for word in figures.split()]
                rows.append((gauge.capitalize(), kind, *(each for each in shares if "%" in each)))
    header = "Gauge", "Filter", "Error", "Coverage", "Late", "Width", "Silent", "Parts alarmed"
    return table(header, sorted(rows, key=lambda row: [each[0] for each in rows].index(row[0])))


def follow(
    truth: SimulatedCrack, gain: Callable[[float], float], rng: np.random.Generator
) -> Iterator[Estimate]:
    """A named gauge reads the crack until it fails, and each check that falls due is made."""
    tracker = Tracker(HANDBOOK.model(), COMPONENT)
    state, step = tracker.start(), truth.life / HANDBOOK.readings
    for cycle in np.arange(rng.uniform(0, step), truth.life, step).astype(int).tolist():
        length = truth.length_at(cycle)
        shown = max(rng.normal(gain(cycle / truth.life) * length, HANDBOOK.sd_mm), 0)
        reading = CrackLength(cycle=cycle, crack_mm=shown, sd_mm=HANDBOOK.sd_mm, source="gauge")
        state, estimate = tracker.update(state, reading)
        yield estimate
        if asks(estimate):
            found = {"crack_mm": rng.normal(length, 0.1), "sd_mm": 0.1, "inspection": True}
            state, _ = tracker.update(state, CrackLength(cycle=cycle, **found))


def asks(estimate: Estimate) -> bool:
    return any(warning.code == "check_due" for warning in estimate.warnings)


def caught(lives: int) -> int:
    """Of lives whose gauge fades, those in which a check or attention is asked for in time."""
    rng, model, count = np.random.default_rng(0), HANDBOOK.model(), 0
    for _ in range(lives):
        truth, loss = simulate(model, COMPONENT.initial_crack_mm, rng), rng.uniform(0, 1)
        estimates = follow(truth, lambda age, loss=loss: 1 - loss * age, rng)
        count += any(asks(each) or each.needs_attention for each in estimates)
    return count


def checks() -> str:
    rng, model = np.random.default_rng(1), HANDBOOK.model()
    counts, early, alarmed = [], [], []
    for _ in range(200):
        truth = simulate(model, COMPONENT.initial_crack_mm, rng)
        estimates = list(follow(truth, lambda _: 1, rng))
        due = [each.cycle / truth.life for each in estimates if asks(each)]
        counts.append(len(due))
        early.append(sum(age < 0.8 for age in due))
        alarmed.append(any(each.needs_attention for each in estimates))
    rows = [
        ("Fading gauges suspected before the part fails", f"{caught(1000):,} of 1,000"),
        ("Checks that a sound gauge costs, up to 80 % of the life", f"{np.mean(early):.1f}"),
        ("The same, right up to failure", f"{np.mean(counts):.1f}"),
        ("Sound gauges that ever need attention", percent(np.mean(alarmed))),
    ]
    return table(("Under a handbook prior", ""), rows)
