"""Events that the tests of filtering share."""

import numpy as np

from striation import Component, CrackLength, NoDetection, Tracker
from tests.support import model, paris_length

NO_CRACK = {"kind": "no_crack_known"}


def gauge(cycles, shown=paris_length, sd=0.1, stated=None, seed=0, **fields):
    rng, stated = np.random.default_rng(seed), stated or sd
    lengths = (max(rng.normal(shown(n), sd), -2.9 * stated) for n in cycles)
    return [
        CrackLength(cycle=n, crack_mm=mm, sd_mm=stated, **fields)
        for n, mm in zip(cycles, lengths, strict=True)
    ]


def inspection(cycle, crack_mm, sd_mm=0.1):
    return CrackLength(cycle=cycle, crack_mm=crack_mm, sd_mm=sd_mm, source="eddy", inspection=True)


def miss(cycle, a50_mm=1.0):
    return NoDetection(cycle=cycle, a50_mm=a50_mm, a90_mm=2 * a50_mm, source="eddy")


def healthy(kind="ukf"):
    return Tracker(model(), Component(model="m", initial_crack_mm=NO_CRACK, filter={"kind": kind}))


def each(follower, events):
    state = follower.start()
    for event in events:
        state, estimate = follower.update(state, event)
        yield estimate


def health(estimate, name=None):
    return next(source for source in estimate.sources if source.name == name)


def in_order(*logs):
    return sorted((event for log in logs for event in log), key=lambda event: event.cycle)
