"""Each safeguard has a story that holds with it, and goes wrong with it switched off."""

import inspect

import numpy as np
import pytest

from benchmarks.tables import ROOT
from striation import (
    Baseline,
    Material,
    Usage,
    Waveform,
)
from striation.estimation.priors import PRIORS
from striation.tracking.filtering import safeguards
from tests.support import PZT, codes, model, paris_length, paris_life, run, tracker
from tests.tracking.filtering.calls import gauge, healthy, inspection, miss

# By safeguard: what stands in for it when it is off, and its story.
STORIES = {}


def without(safeguard, stand_in):
    def register(story):
        STORIES[safeguard.__name__] = stand_in, story

    return register


def unchanged(belief, *_):
    return belief


def never(*_):
    return False


def last(events, follower=None):
    return run(follower or tracker(model()), events)[1]


@without(safeguards.inspection_outranks_gauges, unchanged)
def _():
    events = [*gauge(range(100, 1000, 100)), inspection(1000, 8), *gauge(range(1000, 3000, 40))]
    return last(events).crack_mm.p05 > 7.5


@without(safeguards.any_finding_is_a_crack, unchanged)
def _():
    return last([inspection(1000, 1, sd_mm=2)], healthy()).crack_known


@without(safeguards.cracks_do_not_shrink, lambda *_: PRIORS.jump)
def _():
    events = [*gauge(range(500, 10_001, 500)), *gauge(range(10_010, 10_100, 10), lambda _: 3)]
    return last(events).crack_mm.p50 > 7.5


@without(safeguards.misses_are_not_believed_far, never)
def _():
    life = paris_life(1.8)
    events = [inspection(0, 1.8), *(miss(int(life * k / 7)) for k in range(1, 7))]
    return last(events, healthy()).rul_cycles.p05 < life / 7


@without(safeguards.wild_coupons_are_not_used, never)
def _():
    coupon = Material(cycle=0, log10_c={"mean": -11, "sd": 0.1})
    return last([coupon]).rul_cycles.p50 < 1.05 * paris_life(5)


@without(safeguards.repeats_say_nothing_new, never)
def _():
    first, many = (last([miss(0, 2)] * n, tracker(model(), mean=3, sd=1.5)) for n in (1, 50))
    stuck = last([(n, 5.0, 0.1) for n in range(200, 4000, 200)])
    return many.crack_mm.p95 > 0.85 * first.crack_mm.p95 and "stuck_sensor" in codes(stuck)


def _weakened_waves():
    burst = np.sin(np.arange(200) / 3) * np.hanning(200)
    signal = {"sensor": "pzt", "sample_rate_hz": 1e6}
    events = [Baseline(cycle=0, samples=burst.tolist(), **signal)]
    for n in range(1, 7):
        events.append(Waveform(cycle=n, samples=((0.4 + n / 1e4) * burst).tolist(), **signal))
    sensor = PZT | {"polynomial": [0, 0.03], "sd": 0.01}
    return last(events, tracker(model(sensors={"pzt": sensor})))


@without(safeguards.shifted_waves_make_no_crack, never)
def _():
    return _weakened_waves().crack_mm.p50 < 6


@without(safeguards.no_source_is_ignored_for_long, never)
def _():
    return _weakened_waves().needs_attention


@without(safeguards.pauses_earn_no_life, unchanged)
def _():
    trusted = tracker(model(gauge={"fault_probability": 0}))
    paused = gauge(range(200, 8001, 200), lambda n: paris_length(min(n, 2000)))
    return last([*paused, Usage(cycle=18_000)], trusted).crack_mm.p50 > 0.85 * paris_length(12_000)


@without(safeguards.faster_laws_need_evidence, unchanged)
def _():
    return last([inspection(0, 5)]).rul_cycles.quantiles[0].cycles > 0.45 * paris_life(5)


@without(safeguards.one_outlier_makes_no_law, unchanged)
def _():
    return last([(2000, 7.5, 0.1)]).rul_cycles.p05 > 0.5 * paris_life(5)


@without(safeguards.lone_spike_can_wait, never)
def _():
    estimate = last([*gauge(range(100, 1000, 100)), (1000, 8, 0.1)])
    return "unexplained_reading" in codes(estimate) and not estimate.needs_attention


@without(safeguards.strings_of_jumps_are_a_mismatch, never)
def _():
    events = [inspection(n, paris_length(3000 * n)) for n in range(6)]
    return "model_mismatch" in codes(last(events))


@without(safeguards.outlived_cracks_are_given_up, never)
def _():
    return not last(map(miss, (200_000, 205_000, 210_000)), tracker(model(), mean=1.27)).crack_known


@pytest.mark.parametrize("name", STORIES)
def test_its_story_holds_with_it_and_fails_without_it(name, monkeypatch):
    stand_in, story = STORIES[name]
    assert story()
    monkeypatch.setattr(safeguards, name, stand_in)
    assert not story()


def test_every_safeguard_has_a_story_and_a_line_in_the_docs():
    functions = inspect.getmembers(safeguards, inspect.isfunction)
    names = {name for name, each in functions if each.__module__ == safeguards.__name__}
    assert names == STORIES.keys()
    method = (ROOT / "docs/method.md").read_text()
    assert [name for name in names if f"`{name}`" not in method] == []
