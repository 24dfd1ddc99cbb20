"""A real camera's log of one crack, which stands still for a quarter of its life."""

import numpy as np

from benchmarks.tables import SHARED, percent, table
from striation import Component, CrackLength, Model, Tracker

LIFE = 3_008_773


def follow(every: int) -> np.ndarray:
    """From 10 to 90 % of the life: the median's error, the coverage, silent, and attention."""
    path = (SHARED / "data/camera-log.csv").resolve(strict=True)
    log = np.loadtxt(path, delimiter=",", skiprows=1)
    model = Model.model_validate_json((SHARED / "cases/camera-model.json").read_text())
    tracker = Tracker(model, Component(model="m", initial_crack_mm={"mean": 0.3, "sd": 0.1}))
    state, rows = tracker.start(), []
    for cycle, length in log[log[:, 0] <= 0.9 * LIFE][::every].tolist():
        reading = CrackLength(cycle=int(cycle), crack_mm=length, sd_mm=0.05)
        state, estimate = tracker.update(state, reading)
        left, rul, attention = LIFE - cycle, estimate.rul_cycles, estimate.needs_attention
        if cycle >= 0.1 * LIFE:
            silent = left < rul.p05 and not attention
            rows.append((abs(rul.p50 / left - 1), rul.p05 <= left <= rul.p95, silent, attention))
    return np.mean(rows, axis=0)


def report() -> str:
    thinnings = 1, 2, 5, 10, 20, 50, 200
    rows = [(f"{1000 * every:,}", *map(percent, follow(every))) for every in thinnings]
    return table(("Cycles between readings", "Error", "Coverage", "Silent", "Attention"), rows)
