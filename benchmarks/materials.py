"""The library's 2024-T3 sheet on Virkler's panels, with nothing fitted to them."""

import numpy as np

from benchmarks.refits import START, panels, predictions
from benchmarks.spikes import scoring_tool
from benchmarks.tables import percent, table
from striation import Component, Model, Tracker
from striation.tracking.physics import Physics

ALLOY = {"kind": "material", "name": "2024-T3 sheet"}


def unread() -> tuple[list[tuple[float, ...]], float]:
    """Each panel's life with its prediction before any reading, and the mean law's share of the
    mean measured life."""
    tool = scoring_tool()
    lives = [each.cycles[-1] for each in tool.read_specimens(tool.VIRKLER)]
    model = Model(**tool.VIRKLER_TEST, law=ALLOY)
    tracker = Tracker(model, Component(model="m", initial_crack_mm=START))
    life = tracker.estimate(tracker.start()).rul_cycles
    return [(each, life.p05, life.p50, life.p95) for each in lives], life.p50 / np.mean(lives)


def report() -> str:
    tool = scoring_tool()
    physics = Physics(Model(**tool.VIRKLER_TEST, law=ALLOY))
    specimens, (before, share) = tool.read_specimens(tool.VIRKLER), unread()
    scores = {
        "Before any reading": tool.Score.of(before),
        "Read every 10,000 cycles to 0.1 mm": tool.Score.of(
            [row for each in specimens for row in predictions(physics, tool, each)]
        ),
        "The same, after a refit to 24 other panels": panels(24, 0.9, law=ALLOY)[0],
    }
    rows = [
        (name, f"{100 * x.error:.1f} %", *map(percent, (x.coverage, x.late, x.width)))
        for name, x in scores.items()
    ]
    figures = table(("Prediction", "Error", "Coverage", "Late", "Width"), rows)
    return f"{figures}\n\nBefore any reading, the median life is {share:.2f} of the measured mean."
